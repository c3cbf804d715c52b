using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>A disk whose eigenvalues have all been found. Its edge runs through the middle of a gap, so each is clearly inside or outside.</summary>
internal readonly record struct Disk(Complex Centre, double Radius)
{
    public bool Contains(Complex point, double margin = 0) => (point - Centre).Magnitude + margin < Radius;
}

/// <summary>One small solve: at least so many eigenvalues nearest a centre, and all within a radius. One without a radius is told how far the nearest known eigenvalue is.</summary>
internal readonly record struct Slice(Complex Centre, int Count, double LeastRadius, double NearestKnown = double.PositiveInfinity);

/// <summary>Solves slices on all cores, or ranks, and joins them. An eigenvalue belongs to the first disk that holds it, so none is counted twice.</summary>
internal sealed partial class SliceSolver(EquationPair problem, EigenvalueCounter counter, Workspace workspace, ConvergenceMonitor monitor, EigenpairSet found)
    : Pieces<Slice, SliceSolver.Outcome>(monitor)
{
    // Empty disks are tried from the first share of the way to the nearest known value down to the second, and kept a
    // little smaller.
    private const double WidestEmpty = 0.97, NarrowestEmpty = 0.1, Narrowing = 0.7, Kept = 0.99;

    // A slice that does not converge may grow to about so many times its size.
    private const long MostGrowth = 16;

    // Eigenvalues closer in distance than this share of it may change places from one solve to the next.
    private const double NarrowestGap = 1e-6;

    private const int MostAttempts = 3, PatientRestarts = 20;

    private readonly TwoParameterMethod method = MethodChoice.ForSlices(problem, counter.Definite);
    private readonly List<Disk> disks = [];
    private readonly Stack<NearestSolver> idle = [];
    private readonly Stack<Outcome> spare = [];
    private StopReason status;

    public IReadOnlyList<Disk> Disks => disks;

    /// <summary>Whether the eigenvalues are their own conjugates, so that one solve serves two disks.</summary>
    public bool Mirrors { get; init; }

    /// <summary>Solves a round of slices, on the way to so many eigenvalues.</summary>
    public StopReason Solve(IReadOnlyList<Slice> slices, int wanted)
    {
        status = StopReason.Converged;
        return SolveRound(slices, (found.Count, wanted)) ? status : StopReason.Cancelled;
    }

    // A slice finds one value more than it keeps.
    protected override int? CountOf(Outcome outcome) => Math.Max(outcome.Pairs.Count - 1, 0);

    protected override void Join(Slice slice, Outcome outcome)
    {
        status = status == StopReason.Converged ? outcome.Status : status;
        Monitor.Count(outcome.Work);
        Join(outcome, mirrored: false);
        if (Mirrors && outcome.Disk.Centre.Imaginary != 0)
            Join(outcome, mirrored: true);
        Return(outcome);
    }

    private void Join(Outcome outcome, bool mirrored)
    {
        Disk disk = mirrored ? outcome.Disk with { Centre = Complex.Conjugate(outcome.Disk.Centre) } : outcome.Disk;
        List<Disk> overlapping = disks.FindAll(other => other.Contains(disk.Centre, -disk.Radius));
        for (int i = 0; i < outcome.Pairs.Count; i++)
        {
            Complex mu = mirrored ? Complex.Conjugate(outcome.Pairs[i].Mu) : outcome.Pairs[i].Mu;
            if (!disk.Contains(mu) || overlapping.Exists(other => other.Contains(mu)))
                continue;
            int place = found.Add(outcome.Pairs, i);
            if (mirrored)
                found.Values.Mirror(place, place);
        }
        disks.Add(disk);
    }

    protected override Outcome Solve(Slice slice)
    {
        Outcome outcome = Rent();
        if (Monitor.IsCancelled)
        {
            outcome.Pairs.Reset(problem, 0);
            (outcome.Status, outcome.Disk, outcome.Work) = (StopReason.Cancelled, new(slice.Centre, 0), default);
            return outcome;
        }
        (long applications, long factorizations) = (0, 0);
        NearestSolver? runner;
        lock (idle)
            runner = idle.TryPop(out NearestSolver? used) ? used : new(workspace, isSlice: true);
        ConvergenceMonitor inner = runner.Monitor;
        for (long count = slice.Count + 1, attempt = 1; ; count += count / 2 + 2)
        {
            count = Math.Min(count, problem.Order);
            inner.Start("", Monitor.Options with { Progress = null, MaxIterations = Math.Min(Monitor.Options.MaxIterations, PatientRestarts) }, Monitor.Cancellation);
            outcome.Status = runner.Solve(method, problem, slice.Centre, (int)count, outcome.Pairs);
            (applications, factorizations) = (applications + inner.Report(outcome.Status, 0).OperatorApplications, factorizations + inner.Factorizations);

            // Far from all eigenvalues they are at nearly one distance, and only a larger basis tells them apart. A count may spare that.
            if (outcome.Status == StopReason.IterationLimit && slice.LeastRadius == 0 && EmptyRadius(slice.Centre, slice.NearestKnown) is > 0 and double empty)
            {
                outcome.Pairs.Reset(problem, 0);
                (outcome.Status, outcome.Disk) = (StopReason.Converged, new(slice.Centre, empty));
                break;
            }
            if (outcome.Status == StopReason.IterationLimit && count < Math.Min(problem.Order, MostGrowth * (slice.Count + MostGrowth)) && Monitor.Options.MaxIterations > PatientRestarts)
                continue;
            bool everything = outcome.Status == StopReason.TooFewEigenvalues || (outcome.Status == StopReason.Converged && count == problem.Order);
            outcome.Status = everything ? StopReason.Converged : outcome.Status;
            outcome.Disk = new(slice.Centre, everything ? double.PositiveInfinity : outcome.Status == StopReason.Converged ? Radius(slice, outcome.Pairs)
                : outcome.Status == StopReason.Cancelled ? Radius(slice with { LeastRadius = 0 }, outcome.Pairs) : 0);

            // An interval's count is known, so a skipped eigenvalue shows at once.
            bool skipped = slice.LeastRadius > 0 && !everything && outcome.Pairs.Radius(slice.Centre, slice.Count) > slice.LeastRadius * (1 + NarrowestGap);
            if (outcome.Status != StopReason.Converged || (outcome.Disk.Radius > 0 && !(skipped && ++attempt <= MostAttempts)))
                break;
        }
        lock (idle)
            idle.Push(runner);
        outcome.Work = new() { OperatorApplications = applications, Factorizations = factorizations };
        return outcome;
    }

    private Outcome Rent()
    {
        lock (spare)
            return spare.TryPop(out Outcome? used) ? used : new(new(workspace));
    }

    private void Return(Outcome outcome)
    {
        lock (spare)
            spare.Push(outcome);
    }

    /// <summary>The radius of a disk that a count shows to be empty, and that reaches much of the way to the nearest known eigenvalue; or 0.</summary>
    private double EmptyRadius(Complex centre, double known)
    {
        for (double radius = WidestEmpty * known; radius > NarrowestEmpty * known; radius *= Narrowing)
        {
            if (counter.ByWinding(centre, radius, [], CountBudget.Generous) == 0)
                return Kept * radius;
        }
        return 0;
    }

    /// <summary>The middle of the last clear gap that lies far enough out, or 0.</summary>
    private static double Radius(Slice slice, EigenpairSet pairs)
    {
        for (int i = pairs.Count - 1; i > 0; i--)
        {
            double outer = (pairs[i].Mu - slice.Centre).Magnitude, inner = Math.Max((pairs[i - 1].Mu - slice.Centre).Magnitude, slice.LeastRadius);
            if (outer - inner > NarrowestGap * outer + 2 * (pairs.Values.Reach(i) + pairs.Values.Reach(i - 1)))
                return (inner + outer) / 2;
        }
        return 0;
    }

    internal sealed class Outcome(EigenpairSet pairs)
    {
        public EigenpairSet Pairs => pairs;

        public StopReason Status { get; set; }

        public Disk Disk { get; set; }

        public SolveReport Work { get; set; }
    }
}
