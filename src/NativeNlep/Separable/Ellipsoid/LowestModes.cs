using NativeNlep.Spectral;

namespace NativeNlep.Separable;

/// <summary>
/// Finds the lowest modes of an ellipsoid in ascending order. The frequency rises with each of the three indices, so a
/// mode need only be computed once all its lower neighbours have been passed. Those that are computed but not passed
/// are the front, and every mode that is not yet computed lies above one of them: none below the front can be missing.
/// </summary>
internal sealed class LowestModes
{
    // Fewer modes than this are found sooner than a second thread joins in, unless their bases are large.
    private const int ModesPerThread = 4, LargeBasis = 100;

    // The functions that the bases start with, beyond the zeros of the mode.
    private const int SpareFunctions = 10;

    // About the factor by which one more function cuts the truncation error of a small basis.
    private const double Margin = 1e-3;

    private static readonly Comparer<EllipsoidMode> Ascending = Comparer<EllipsoidMode>.Create(Compare);

    private readonly Ellipsoid ellipsoid;
    private readonly ConvergenceMonitor monitor;
    private readonly ModeNewton[] solvers;
    private readonly Dictionary<ModeIndex, EllipsoidMode> passed = [];
    private readonly PriorityQueue<EllipsoidMode, EllipsoidMode> front = new(Ascending), unconfirmed = new(Ascending);

    // The frequencies that a spheroid or a ball has more than once, by degree, order and radial index.
    private readonly Dictionary<(int Degree, int Order, int Radial), double> multiples = [];
    private readonly List<EllipsoidMode> confirmed = [];

    // The modes to compute in this round, each with the Eta of the neighbour that was passed last.
    private readonly List<(ModeIndex Index, double Below)> due = [];
    private ModeSolution?[] solutions = [];
    private int taken;

    public LowestModes(Ellipsoid ellipsoid, ConvergenceMonitor monitor)
    {
        this.ellipsoid = ellipsoid;
        this.monitor = monitor;
        var ladder = new MatrixLadder(ellipsoid, monitor.Cancellation);
        solvers = new ModeNewton[Cores.Available];
        for (int i = 0; i < solvers.Length; i++)
            solvers[i] = new(ellipsoid, ladder, monitor.Options.Seed, monitor.Cancellation);
    }

    // A few more functions cost next to nothing, so no tolerance loosens this beyond full accuracy.
    private double Truncation => Math.Min(monitor.Options.Tolerance, Thresholds.FullAccuracy / Thresholds.Slack);

    /// <summary>If it stops short, the modes that it returns are still the lowest.</summary>
    public SolveResult<EllipsoidMode> Find(int count)
    {
        StopReason status;
        try
        {
            status = Sweep(count);
        }
        catch (OperationCanceledException) when (monitor.IsCancelled)
        {
            status = StopReason.Cancelled;
        }
        monitor.CountFactorizations(3 * solvers.Sum(solver => solver.Vectors.Steps));
        bool complete = status == StopReason.Converged && monitor.Options.Confirm != Confirmation.Never;
        return new([.. confirmed], new Outcome(status, complete ? Certificate.Index : null).Report(monitor, 0));
    }

    /// <summary>By frequency, and equal ones by degree, order and class.</summary>
    private static int Compare(EllipsoidMode x, EllipsoidMode y) => x.Eta < y.Eta ? -1 : x.Eta > y.Eta ? 1
        : (x.L, x.M ?? 0, x.Index.Class.Bits).CompareTo((y.L, y.M ?? 0, y.Index.Class.Bits));

    private StopReason Sweep(int count)
    {
        for (int bits = 0; bits < SymmetryClass.Count; bits++)
            due.Add((new(new(bits), 0, 0, 0), 0));
        while (true)
        {
            monitor.Cancellation.ThrowIfCancellationRequested();
            if (ComputeDue() is not double rise)
                return StopReason.Inaccurate;
            while (confirmed.Count < count && unconfirmed.Count > 0 && Compare(unconfirmed.Peek(), front.Peek()) <= 0)
                confirmed.Add(unconfirmed.Dequeue());
            monitor.CountIterations(1);
            monitor.Tell(confirmed.Count, count);
            if (confirmed.Count == count)
                return StopReason.Converged;

            // A mode lies about a rise above its neighbours, so nearly all of the front up to there will be needed.
            double limit = front.Peek().Eta + rise;
            do
                Pass(front.Dequeue());
            while (front.Count > 0 && front.Peek().Eta <= limit && confirmed.Count + unconfirmed.Count < count);
        }
    }

    /// <summary>
    /// Adds the modes that are due to the front. Returns their least rise in Eta, or null if one fails.
    /// </summary>
    private double? ComputeDue()
    {
        if (solutions.Length < due.Count)
            solutions = new ModeSolution?[2 * due.Count];
        taken = 0;
        bool isCostly = front.Count == 0 || front.Peek().Solution.Size > LargeBasis;
        int threads = Math.Clamp(isCostly ? due.Count : due.Count / ModesPerThread, 1, solvers.Length);
        Cores.For(threads, this, static (self, thread) =>
        {
            for (int k; (k = Interlocked.Increment(ref self.taken) - 1) < self.due.Count;)
                self.solutions[k] = self.Compute(self.due[k].Index, self.solvers[thread]);
        });

        double rise = due.Count == 0 ? 0 : double.PositiveInfinity;
        for (int k = 0; k < due.Count; k++)
        {
            if (solutions[k] is not { } solution)
                return null;
            EllipsoidMode mode = WithExactMultiplicity(new(ellipsoid, due[k].Index, solution));
            front.Enqueue(mode, mode);
            rise = Math.Min(rise, mode.Eta - due[k].Below);
        }
        due.Clear();
        return rise;
    }

    private void Pass(EllipsoidMode mode)
    {
        passed.Add(mode.Index, mode);
        unconfirmed.Enqueue(mode, mode);
        for (int up = 0; up < 3; up++)
        {
            ModeIndex next = mode.Index.Moved(up, 1);
            bool isDue = true;
            for (int down = 0; down < 3 && isDue; down++)
                isDue = down == up || next[down] == 0 || passed.ContainsKey(next.Moved(down, -1));
            if (isDue)
                due.Add((next, mode.Eta));
        }
    }

    private ModeSolution? Compute(ModeIndex index, ModeNewton solver)
    {
        if (index == default && ellipsoid.Edge == MembraneEdge.Free)
            return new(default, SpareFunctions, 0, 0);

        // A neighbour that only just met the bound would leave too few functions for one more zero.
        int size = index.Zeros + SpareFunctions;
        for (int down = 0; down < 3; down++)
        {
            if (index[down] == 0)
                continue;
            ModeSolution below = passed[index.Moved(down, -1)].Solution;
            bool isTight = below.Truncation > Margin * Math.Max(Truncation, below.Rounding);
            size = Math.Max(size, below.Size + (isTight ? 1 + below.Size / 64 : 0));
        }
        return solver.Find(index, Extrapolate(index), Math.Min(size, MatrixLadder.LargestSize), Truncation);
    }

    /// <summary>
    /// The constants are nearly quadratic in the indices, so a third difference of them nearly vanishes. It is taken
    /// along as many different indices as are not zero.
    /// </summary>
    private SeparationConstants Extrapolate(ModeIndex index)
    {
        Span<int> directions = stackalloc int[3];
        int order = 0;
        for (int depth = 1; depth <= 3; depth++)
        {
            for (int direction = 0; direction < 3 && order < 3; direction++)
            {
                if (index[direction] >= depth)
                    directions[order++] = direction;
            }
        }

        SeparationConstants guess = default;
        for (uint subset = 1; subset < 1 << order; subset++)
        {
            ModeIndex corner = index;
            for (int k = 0; k < order; k++)
                corner = corner.Moved(directions[k], -(int)((subset >> k) & 1));
            guess = guess.Plus(uint.PopCount(subset) % 2 == 1 ? 1 : -1, passed[corner].Solution.Constants);
        }
        return guess;
    }

    /// <summary>Gives the modes that share a frequency by symmetry the very same number.</summary>
    private EllipsoidMode WithExactMultiplicity(EllipsoidMode mode)
    {
        if (mode.M is not int order)
            return mode;
        var key = (mode.L, ellipsoid.IsProlate && ellipsoid.IsOblate ? 0 : order, mode.N3);
        if (multiples.TryAdd(key, mode.Eta))
            return mode;

        // The uncertainty is that of the mode's own value, and must cover the move to the shared one.
        return new(ellipsoid, mode.Index, mode.Solution with
        {
            Constants = mode.Solution.Constants with { Eta = multiples[key] },
            Rounding = mode.Solution.Rounding + Math.Abs(multiples[key] / mode.Eta - 1),
        });
    }
}
