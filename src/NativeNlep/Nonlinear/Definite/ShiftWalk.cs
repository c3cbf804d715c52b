using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Finds modes of a definite pencil with one shift after another. Each run of Lanczos clears a window around its shift,
/// and the next shift goes to the nearest end of what is cleared: across a gap if the target is far from the spectrum,
/// and into the next slice if many are wanted. Inertia then shows whether any was skipped. Once warm, it allocates
/// nothing.
/// </summary>
internal sealed class ShiftWalk<T> where T : unmanaged, INumberBase<T>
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

    // Rounding in a factorization moves an eigenvalue by no more than this share of the pencil's scale.
    private const double Noise = 1e3 * Scalar.Epsilon;

    private readonly BlockLanczos<T> lanczos;
    private readonly ModeCount<T> count;
    private readonly NativeMatrix<Window> cleared;
    private ConvergenceMonitor monitor = null!;
    private ModeRequest request;
    private int basisSize, runs;

    public ShiftWalk(Workspace workspace)
    {
        Pencil = new(workspace);
        lanczos = new(workspace, Pencil);
        count = new(workspace, Pencil);
        cleared = workspace.Matrix<Window>();
    }

    /// <summary>The caller binds it before a search.</summary>
    public DefinitePencil<T> Pencil { get; }

    /// <summary>All that were found, which may be more than were wanted, in no order.</summary>
    public ReadOnlySpan<Mode> Modes => lanczos.Modes;

    public ReadOnlyMatrixSpan<T> Vectors => lanczos.Vectors;

    /// <summary>
    /// The window in which inertia leaves no room for another eigenvalue, but for ties at its ends; null if none.
    /// </summary>
    public Window? Confirmed { get; private set; }

    /// <summary>Whether the pencil was singular at every shift that was tried.</summary>
    public bool SeemsSingular { get; private set; }

    /// <param name="wanted">The request.</param>
    /// <param name="watcher">Has the options, and follows the search.</param>
    /// <param name="mostVectors">The largest basis of a run, or 0.</param>
    public StopReason Find(in ModeRequest wanted, ConvergenceMonitor watcher, int mostVectors = 0)
    {
        (request, monitor, basisSize, runs, Confirmed, SeemsSingular) = (wanted, watcher, mostVectors, 0, null, false);
        lanczos.Reset(monitor, 0);
        count.Reset();
        try
        {
            return Search();
        }
        catch (Interrupted)
        {
            return StopReason.Cancelled;
        }
    }

    private StopReason Search()
    {
        bool confirms = monitor.Options.Confirm != Confirmation.Never;
        if (request.Count == 0 && Pencil.MayBeSingular
            && !TryFactor(Beside(request.Fixed.IsEmpty ? 0 : request.Centre)))
        {
            return StopReason.Breakdown;
        }
        int missing = request.Count > 0 ? Math.Min(request.Lacking([], request.Centre), Pencil.Order)
            : count.Missing(Goal(), []);
        Reserve(missing);
        for (int block = Pencil.FreeColumns; missing > 0; block = Math.Min(2 * block, BlockLanczos<T>.WidestBlock))
        {
            int before = Modes.Length;
            StopReason status = Walk(block, before == 0 && request.Count > 0 ? int.MaxValue : missing);
            if (status != StopReason.Converged || (!confirms && request.Count > 0))
                return status;
            missing = Missing();
            if (missing < 0 || (missing > 0 && Modes.Length == before))
                return StopReason.Incomplete;
        }
        Confirmed = confirms ? request.WindowFor(Modes) : null;
        return StopReason.Converged;
    }

    private void Reserve(int modes)
    {
        int vectors = modes + Capacity(Wanted(modes), BlockLanczos<T>.WidestBlock) + 3 * BlockLanczos<T>.WidestBlock;
        double entries = (double)Pencil.Order * vectors, result = 4.0 * Pencil.Order * modes * request.Power;
        if (!MemoryLimit.Fits<T>(entries, entries + result))
        {
            throw Driver.ForEveryMethod(MemoryLimit.Refusal<T>($"A result of {modes} modes", entries, entries + result,
                "Ask for fewer at a time."));
        }
        lanczos.Reset(monitor, vectors);
    }

    /// <summary>Runs until the goal is cleared, or so many more modes are found in it.</summary>
    private StopReason Walk(int block, int missing)
    {
        cleared.Resize(0);
        LanczosRun run = new(0);
        double lastFrontier = double.NaN;
        int known = request.Count == 0 ? CountIn(Goal()) : 0;
        for (int idle = 0; ;)
        {
            (Window goal, Window done) = (Goal(), Cleared());
            int lacking = request.Count == 0 ? missing + known - CountIn(goal) : missing;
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

            bool widens = run.FillsBlock || (wanted >= Slice / 2 && Pencil.FreeColumns > 2);
            int width = Math.Min(widens ? 2 * block : block, BlockLanczos<T>.WidestBlock);
            width = basisSize > 0 ? Math.Clamp(basisSize / LeastBasis, 2, width) : width;
            run = lanczos.Run(wanted, width, Capacity(wanted, width));
            Clear(new(Pencil.Shift - run.Radius, Pencil.Shift + run.Radius));
            Clear(count.TakeShift(Modes));
            (runs, lastFrontier, idle) = (runs + 1, frontier, Modes.Length > before ? 0 : idle + 1);
            monitor.CountIterations(runs == 1 ? 1 : 0);
            monitor.Tell(Modes.Length, Math.Max(request.Count / request.Power, Modes.Length));
        }
    }

    private double Beside(double point) => point - OffScale * Pencil.Scale - OffTarget * Math.Abs(point);

    private int Wanted(int lacking)
    {
        int wanted = lacking <= MostInOneRun ? lacking : Math.Max(Slice, lacking / MostSlices);
        return basisSize > 0 ? Math.Min(wanted, basisSize / VectorsPerValue) : wanted;
    }

    private int Capacity(int wanted, int block) =>
        Math.Min(basisSize > 0 ? basisSize
            : VectorsPerValue * wanted + Math.Max(SpareSteps * block, 2 * LeastBasis), Pencil.Order + block);

    /// <summary>The first factors also show whether a semidefinite pencil is regular.</summary>
    private bool TryFactor(double shift)
    {
        double move = Short * Math.Abs(shift) + Noise * Pencil.Scale;
        for (int tries = 0; tries < MostSingularShifts
            && double.IsFinite(shift); tries++, move *= Thresholds.ProbeDistance)
        {
            if (Pencil.Factor(shift - tries * move) && (runs > 0 || !Pencil.MayBeSingular || Pencil.SolvesHaveDigits()))
                return true;
        }
        SeemsSingular = runs == 0 && Pencil.MayBeSingular;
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

    /// <summary>
    /// The window to clear. Whatever ties with the last of the nearest is outside, and whatever reaches a region
    /// inside.
    /// </summary>
    private Window Goal()
    {
        Window window = request.WindowFor(Modes);
        if (window.IsEmpty)
            return window;
        int outwards = request.Count > 0 ? -1 : 1;
        double margin = request.Count > 0 ? 0 : Noise * Pencil.Scale;
        return new(End(window.Low, -outwards, margin), End(window.High, outwards, margin));
    }

    private double End(double point, int direction, double margin)
    {
        double least =
            Thresholds.Tie / 4 * Math.Abs(point) + Thresholds.ProbeDistance * Scalar.Epsilon * Math.Abs(request.Centre);
        return double.IsFinite(point)
            ? ModeCount<T>.Clear(point + direction * (least + margin), direction, least, Modes)
            : point;
    }

    /// <summary>
    /// The nearest are first counted in the gaps beyond them, where the factors are far from singular.
    /// </summary>
    private int Missing()
    {
        (Window wanted, Window done) = (request.WindowFor(Modes), Cleared());
        double Beyond(int side)
        {
            double end = wanted.End(side), room = Math.Min(side * (done.End(side) - end), wanted.High - wanted.Low);
            foreach (Mode mode in Modes)
                room = side * (mode.Value - end) > mode.Reach ? Math.Min(room, side * (mode.Value - end)) : room;
            double point = End(end + side * Math.Max(room, 0) / 2, side, 0);
            return done.Contains(point) ? point : Goal().End(side);
        }
        return request.Count > 0 && !Goal().IsEmpty && count.Missing(new(Beyond(-1), Beyond(1)), Modes) == 0 ? 0
            : count.Missing(Goal(), Modes);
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

    private int CountIn(Window window)
    {
        int inside = 0;
        foreach (Mode mode in Modes)
            inside += window.Contains(mode.Value) ? 1 : 0;
        return inside;
    }
}
