using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Finds modes of a definite pencil with one shift after another. Each run of Lanczos clears a window around its shift,
/// and the next shift goes to the nearest end of what is cleared: across a gap if the target is far from the spectrum,
/// and into the next slice if many are wanted. Where the count shows that one was skipped, it walks again with a
/// wider block. Once warm, it allocates nothing.
/// </summary>
internal sealed class ShiftWalk<T> : ISearch where T : unmanaged, INumberBase<T>
{
    /// <summary>The smallest basis with which a run gets anywhere.</summary>
    public const int LeastBasis = 24;

    // Up to the first number one run finds all. Beyond it, a new factorization costs less than a longer basis.
    private const int MostInOneRun = 80, Slice = 64, MostSlices = 100;

    // The basis of a run, for each wanted value and for each column of the block. It is seldom used up.
    private const int VectorsPerValue = 4, SpareSteps = 16;

    // The first shift keeps these shares of the pencil's scale and of its own size off the target, which is often an
    // eigenvalue. That is far beyond rounding for a rigid mode, and yet close beside the lowest elastic one.
    private const double OffScale = 1.03e-8, OffTarget = 1.07e-7;

    // A shift that aims at an eigenvalue stops this share short of it.
    private const double Short = 1e-11;

    // A slice is centred a little early, since a gap behind it would take a run of its own.
    private const double Ahead = 0.4;

    // A run that only crosses a gap leaves a fiftieth of it, so these cross any on both sides.
    private const int MostIdleRuns = 24, MostSingularShifts = 4;

    private readonly DefinitePencil<T> pencil;
    private readonly BlockLanczos<T> lanczos;
    private readonly ModeCounter<T> counter;
    private readonly NativeMatrix<Window> cleared;
    private readonly ConvergenceMonitor monitor;
    private ModeRequest request;
    private int power, block, runs;
    private bool hasArrived, seemsSingular;

    public ShiftWalk(Workspace workspace, ConvergenceMonitor monitor)
    {
        this.monitor = monitor;
        pencil = new(workspace);
        Judge = new(workspace, pencil);
        lanczos = new(workspace, pencil, Judge, monitor);
        counter = new(workspace, pencil, Judge);
        cleared = workspace.Matrix<Window>();
    }

    /// <summary>The largest basis of a run, or 0.</summary>
    public int BasisSize { get; init; }

    /// <summary>Called with the target if the pencil was singular at every shift that was tried. It may refuse.</summary>
    public required Action<Complex> WhenSingular { get; init; }

    public ModeJudge<T> Judge { get; }

    public IJudge OwnJudge => Judge;

    /// <summary>A region is counted even where no confirmation is asked for, since its count steers the walk.</summary>
    public IEigenvalueCounter? OwnCount =>
        hasArrived && (request.Count == 0 || monitor.Options.Confirm != Confirmation.Never) ? counter : null;

    private ReadOnlySpan<Mode> Modes => Judge.Modes;

    /// <summary>Takes in the matrices of a solve. Returns false if the pencil is not definite.</summary>
    public bool TryBind(PencilTerms terms)
    {
        power = terms.Power;
        return pencil.TryBind(terms, monitor);
    }

    public StopReason Offer(in Request request, EigenvalueSet set)
    {
        this.request = ModeRequest.Of(request, power);
        Judge.Reset(this.request, monitor.Options.Tolerance);
        counter.Reset(this.request);
        block = pencil.FreeColumns;
        runs = 0;
        seemsSingular = false;
        StopReason status = Resume(missing: null);
        if (seemsSingular)
            WhenSingular(request.Target);
        bool hasAll = Modes.Length == pencil.Order && Modes.Length * power < request.Count;
        return hasAll ? StopReason.TooFewEigenvalues : status;
    }

    public StopReason? OfferMore(in Request request, Shortfall shortfall, EigenvalueSet set)
    {
        if (!hasArrived || Modes.Length == pencil.Order)
            return null;
        block = Math.Min(2 * block, BlockLanczos<T>.WidestBlock);
        return Resume(shortfall.Missing);
    }

    /// <summary>Walks for so many more modes, or for all that are wanted.</summary>
    private StopReason Resume(int? missing)
    {
        hasArrived = false;
        try
        {
            StopReason status = missing is int more ? Walk(more) : Begin();
            hasArrived = status == StopReason.Converged;
            return status;
        }
        catch (Interrupted)
        {
            return StopReason.Cancelled;
        }
    }

    private StopReason Begin()
    {
        if (request.Count > 0)
        {
            Reserve(Math.Min(request.Lacking([], request.Centre), pencil.Order));
            return Walk(int.MaxValue);
        }
        if (pencil.MayBeSingular && !TryFactor(Beside(request.Fixed.IsEmpty ? 0 : request.Centre)))
            return StopReason.Breakdown;
        int inside = counter.Missing(counter.Goal);
        Reserve(Math.Max(inside, 0));
        return inside > 0 ? Walk(inside) : StopReason.Converged;
    }

    private void Reserve(int modes)
    {
        int vectors = modes + Capacity(Wanted(modes), BlockLanczos<T>.WidestBlock) + 3 * BlockLanczos<T>.WidestBlock;
        double entries = (double)pencil.Order * vectors, result = 4.0 * pencil.Order * modes * request.Power;
        if (!MemoryLimit.Fits<T>(entries, entries + result))
        {
            throw Driver.ForEveryMethod(MemoryLimit.Refusal<T>($"A result of {modes} modes", entries, entries + result,
                "Ask for fewer at a time."));
        }
        lanczos.Reset(vectors);
    }

    /// <summary>Runs until the goal is cleared, or so many more modes are found in it.</summary>
    private StopReason Walk(int missing)
    {
        cleared.Resize(0);
        LanczosRun run = new(0);
        double lastFrontier = double.NaN;
        int known = request.Count == 0 ? counter.Holds(counter.Goal) : 0;
        for (int idle = 0; ;)
        {
            Window goal = counter.Goal, done = counter.Searched = Cleared();
            int lacking = request.Count == 0 ? missing + known - counter.Holds(goal) : missing;
            if (done.Contains(goal) || lacking <= 0)
                return Modes.Length * request.Power >= request.Count ? StopReason.Converged : StopReason.Breakdown;
            if (cleared.Rows > 0 && monitor.EndIteration(runs, Modes.Length,
                Math.Max(request.Count / request.Power, Modes.Length)) is { } reason)
            {
                return reason;
            }

            int side = goal.Low < done.Low
                && (goal.High <= done.High || request.Distance(done.Low) < request.Distance(done.High)) ? -1 : 1;
            double frontier = done.IsEmpty ? request.Centre : done.End(side);
            if (request.Count > 0)
                lacking = Math.Min(lacking, request.Lacking(Modes, frontier) is > 0 and var more ? more : block);
            int wanted = Wanted(lacking), before = Modes.Length;
            double shift = cleared.Rows == 0 ? Beside(frontier)
                : frontier + side * ((frontier == lastFrontier || done.IsEmpty ? 0
                : Lead(frontier, side, wanted)) - Short * Math.Abs(frontier));
            if (idle > MostIdleRuns || !(run.KeepsShift || TryFactor(shift)))
                return StopReason.Breakdown;

            bool widens = run.FillsBlock || (wanted >= Slice / 2 && pencil.FreeColumns > 2);
            int width = Math.Min(widens ? 2 * block : block, BlockLanczos<T>.WidestBlock);
            width = BasisSize > 0 ? Math.Clamp(BasisSize / LeastBasis, 2, width) : width;
            run = lanczos.Run(wanted, width, Capacity(wanted, width));
            Clear(new(pencil.Shift - run.Radius, pencil.Shift + run.Radius));
            Clear(counter.TakeShift());
            (runs, lastFrontier, idle) = (runs + 1, frontier, Modes.Length > before ? 0 : idle + 1);
            monitor.CountIterations(runs == 1 ? 1 : 0);
            monitor.Tell(Modes.Length, Math.Max(request.Count / request.Power, Modes.Length));
        }
    }

    private double Beside(double point) => point - OffScale * pencil.Scale - OffTarget * Math.Abs(point);

    private int Wanted(int lacking)
    {
        int wanted = lacking <= MostInOneRun ? lacking : Math.Max(Slice, lacking / MostSlices);
        return BasisSize > 0 ? Math.Min(wanted, BasisSize / VectorsPerValue) : wanted;
    }

    private int Capacity(int wanted, int width) =>
        Math.Min(BasisSize > 0 ? BasisSize
            : VectorsPerValue * wanted + Math.Max(SpareSteps * width, 2 * LeastBasis), pencil.Order + width);

    /// <summary>The first factors also show whether a semidefinite pencil is regular.</summary>
    private bool TryFactor(double shift)
    {
        double move = Short * Math.Abs(shift) + ModeCounter<T>.Noise * pencil.Scale;
        for (int tries = 0; tries < MostSingularShifts
            && double.IsFinite(shift); tries++, move *= Thresholds.ProbeDistance)
        {
            if (pencil.Factor(shift - tries * move) && (runs > 0 || !pencil.MayBeSingular || pencil.SolvesHaveDigits()))
                return true;
        }
        seemsSingular = runs == 0 && pencil.MayBeSingular;
        return false;
    }

    /// <summary>How far beyond the frontier to centre a slice, if the spectrum goes on as dense as it was.</summary>
    private double Lead(double frontier, int side, int wanted)
    {
        using var scratch = Scratch.Open();
        Span<double> behind = scratch.Vector<double>(Modes.Length);
        int found = 0;
        foreach (Mode mode in Modes)
        {
            if (side * (frontier - mode.Value) >= 0)
                behind[found++] = side * (frontier - mode.Value);
        }
        behind[..found].Sort();
        int steps = Math.Min(found - 1, wanted / 2);
        return steps < 1 ? 0 : Ahead * (wanted - 1) * (behind[steps] - behind[0]) / steps;
    }

    private void Clear(Window window) => cleared.Resize(cleared.Rows + 1, keep: true)[^1] = window;

    /// <summary>What is cleared without a gap around the centre.</summary>
    private Window Cleared()
    {
        Window joined = Window.Empty;
        for (bool grows = true; grows;)
        {
            grows = false;
            foreach (Window window in cleared.Span)
            {
                bool touches = joined.IsEmpty ? window.Contains(request.Centre)
                    : window.Low <= joined.High && window.High >= joined.Low;
                if (touches && !joined.Contains(window))
                    (joined, grows) = (joined.Hull(window), true);
            }
        }
        return joined;
    }
}
