using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// Spectrum slicing: many eigenvalues as many small shifted solves, since one solve costs the square of its count.
/// A definite problem is cut into intervals by counting. Any other has the plane around the target covered by disks, nearest first.
/// </summary>
internal static class SlicingMethod
{
    public const string Name = "slicing";

    // About where the fixed cost of a slice and its orthogonalisation balance.
    private const int SliceSize = 40;

    // With ranks or a checkpoint, a round of disks is as large as all before it, within these bounds and however many threads there are.
    private const int LeastSpreadRound = 4, LargestSpreadRound = 1024;

    public static StopReason Solve(in EquationPair problem, EigenvalueCounter counter, Complex target, int count,
        Workspace workspace, ConvergenceMonitor monitor, EigenpairSet found)
    {
        found.Reset(problem, 0);
        var solver = new SliceSolver(problem, counter, workspace, monitor, found) { Mirrors = !problem.IsComplex };
        StopReason status;
        if (counter.Definite is { } definite && !solver.IsSpread && CurveSlicing.Suits(definite, count)
            && new CurveSlicing(problem, workspace, monitor, found).TrySolve(definite, target.Real, count))
        {
            status = monitor.IsCancelled ? StopReason.Cancelled : StopReason.Converged;
        }
        else
        {
            found.Reset(problem, 0);
            List<Slice>? intervals = CutRealAxis(problem, counter, target.Real, count, solver.IsSpread ? 1 : Cores.Available);
            status = intervals is null ? CoverPlane(solver, target, count, monitor, found) : SolveIntervals(solver, intervals, count, monitor, found);
        }
        monitor.Method = Name;
        found.Values.Sweep();
        return status == StopReason.Converged && found.Count < count ? StopReason.TooFewEigenvalues : status;
    }

    private static StopReason SolveIntervals(SliceSolver solver, List<Slice> intervals, int count, ConvergenceMonitor monitor, EigenpairSet found)
    {
        // In rounds, so that memory holds few unjoined slices, and progress can be told. Ranks would only wait at the end of each.
        foreach (Slice[] round in intervals.Chunk(solver.IsSpread ? int.MaxValue : 8 * Cores.Available))
        {
            StopReason status = solver.Solve(round, count);
            if (status != StopReason.Converged)
                return status;
            monitor.EndIteration(0, found.Count, count);
        }
        return StopReason.Converged;
    }

    /// <summary>Intervals around the target that hold the count between them, each with few eigenvalues. Null if they cannot be counted.</summary>
    private static List<Slice>? CutRealAxis(in EquationPair problem, EigenvalueCounter counter, double target, int count, int threads)
    {
        const int MostSteps = 60;
        var below = new SortedList<double, long>();
        bool Count(double mu) => below.ContainsKey(mu) || (counter.EstimateBelow(mu) is long number && below.TryAdd(mu, number));

        // The count grows about linearly with the radius, so a secant finds one that is just large enough. Towards the end of a spectrum it doesn't, and the steps grow.
        (double small, long fewer, double large, long more) = (0, 0, double.PositiveInfinity, 0);
        double radius = 1e-3 * problem.MuScale * count / problem.Order + 1e-6 * Math.Abs(target), leastGrowth = 1.02;
        for (int step = 0; step < MostSteps && (more == 0 || (more > count + Math.Max(4, count / 32) && large - small > 1e-4 * large + 1e4 * counter.Noise(target, 0) + 1e-4 * Math.Abs(target))); step++)
        {
            if (!Count(target + radius) || !Count(target - radius))
                return null;
            long inside = below[target + radius] - below[target - radius];
            (small, fewer, large, more) = inside < count ? (radius, inside, large, more) : (small, fewer, radius, inside);
            double goal = count + Math.Max(2, count / 64.0);
            leastGrowth = inside > count / 2 ? Math.Min(leastGrowth * leastGrowth, 100) : leastGrowth;
            radius = more == 0 ? radius * Math.Clamp(goal / Math.Max(inside, 0.5), leastGrowth, 100) : small + (large - small) * Math.Clamp((goal - fewer) / (more - fewer), 0.02, 0.98);
        }
        if (more == 0)
            return null;

        var slices = new List<Slice>();
        var pending = new Stack<(double Low, double High)>();
        double[] points = [.. below.Keys.Where(mu => mu >= target - large && mu <= target + large)];

        // The points counted so far trim the stretches that are empty.
        pending.Push((points.Last(mu => below[mu] == below[points[0]]), points.First(mu => below[mu] == below[points[^1]])));
        while (pending.TryPop(out (double Low, double High) interval))
        {
            long inside = below[interval.High] - below[interval.Low];
            double half = (interval.High - interval.Low) / 2;
            double middle = interval.Low + half;

            // An interval that spans decades may have its eigenvalues huddled at one end, where a solve from its middle cannot part them.
            bool few = inside <= 3 * SliceSize / 2;
            bool huddled = few && inside > 1 && half > Math.Abs(middle) / 2 && Count(middle) && Math.Abs(2 * (below[middle] - below[interval.Low]) - inside) > 0.6 * inside;
            if ((few && !huddled) || half < 1e-6 * Math.Abs(middle) + 1e-10 * large)
            {
                if (inside > 0)
                    slices.Add(new(middle, (int)inside, half));
                continue;
            }
            long parts = huddled ? 2 : (inside + SliceSize * threads - 1) / (SliceSize * threads) * threads;
            for (double high = interval.High, low; parts > 0; high = low)
            {
                if (!Count(low = --parts == 0 ? interval.Low : high - (high - interval.Low) / (parts + 1)))
                    return null;
                pending.Push((low, high));
            }
        }
        return slices;
    }

    /// <summary>Squares that no disk covers are quartered until they are small beside a disk, and then get a solve of their own.</summary>
    private static StopReason CoverPlane(SliceSolver solver, Complex target, int count, ConvergenceMonitor monitor, EigenpairSet found)
    {
        StopReason status = solver.Solve([new(target, Math.Min(count, SliceSize), 0)], count);
        if (status != StopReason.Converged)
            return status;
        var squares = new PriorityQueue<Square, double>();
        var round = new List<Slice>();
        void Enqueue(Square square) => squares.Enqueue(square, square.Distance(target));
        Enqueue(new(target, Math.ScaleB(solver.Disks[0].Radius, 60), Tried: false));

        while (status == StopReason.Converged && double.IsFinite(solver.Disks.Max(disk => disk.Radius)))
        {
            double needed = found.Radius(target, count);
            var postponed = new List<Square>();
            round.Clear();
            int size = solver.IsSpread ? Math.Clamp(Math.Min(found.Count, count - found.Count) / SliceSize, LeastSpreadRound, LargestSpreadRound) : Cores.Available;
            while (round.Count < size && postponed.Count < (solver.IsSpread ? 32 * size : 64) && squares.TryPeek(out Square square, out double distance) && distance <= needed)
            {
                squares.Dequeue();
                Disk nearest = solver.Disks.MinBy(disk => (square.Centre - disk.Centre).Magnitude - disk.Radius);
                if (nearest.Contains(square.Centre, square.HalfDiagonal))
                    continue;
                if (square.HalfDiagonal > nearest.Radius / (nearest.Contains(square.Centre) ? 16 : 4))
                {
                    foreach (Complex corner in (ReadOnlySpan<Complex>)[new(1, 1), new(-1, 1), new(1, -1), new(-1, -1)])
                        Enqueue(new(square.Centre + square.HalfSide / 2 * corner, square.HalfSide / 2, square.Tried));
                    continue;
                }

                // A disk that is centred further out overlaps less. If it then misses the square, the next one is centred there.
                Complex outwards = square.Centre - nearest.Centre, centre = square.Centre + (square.Tried || outwards == 0 ? 0 : 0.6 * nearest.Radius * outwards / outwards.Magnitude);
                bool pendingNearby = round.Exists(slice => Math.Min((slice.Centre - centre).Magnitude, solver.Mirrors ? (Complex.Conjugate(slice.Centre) - centre).Magnitude : double.MaxValue) < 1.3 * nearest.Radius);
                postponed.Add(square with { Tried = square.Tried || !pendingNearby });
                if (!pendingNearby)
                    round.Add(new(centre, SliceSize, 0, found.Radius(centre, 1)));
            }
            if (round.Count == 0)
                break;
            postponed.ForEach(Enqueue);
            status = solver.Solve(round, count);
            status = status == StopReason.Converged ? monitor.EndIteration(monitor.Iterations / (1 + count / SliceSize), found.Count, count) ?? status : status;
        }
        return status;
    }

    private readonly record struct Square(Complex Centre, double HalfSide, bool Tried)
    {
        public double HalfDiagonal => Math.Sqrt(2) * HalfSide;

        public double Distance(Complex point) =>
            double.Hypot(Math.Max(Math.Abs(point.Real - Centre.Real) - HalfSide, 0), Math.Max(Math.Abs(point.Imaginary - Centre.Imaginary) - HalfSide, 0));
    }
}
