using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Multiparameter;

/// <summary>
/// All eigenvalues, each at the end of a path from a diagonal problem of the same orders. For such methods see
/// Rodriguez, Du, You and Lim, "Fiber product homotopy method for multiparameter eigenvalue problems". Its time goes
/// with n₁⋯nₖ and not with the cube of that. No problem has more than n₁⋯nₖ isolated eigenvalues, which is the count.
/// </summary>
internal sealed class HomotopySearch(LinearSystem system, ConvergenceMonitor monitor) : ISearch, IEigenvalueCounter
{
    // Ends that agree to this share may belong to one path, onto which another has jumped.
    private const double SameEnd = 1e-6;

    // A further homotopy misses other values than the first, so few are worth trying.
    private const int MostHomotopies = 3;

    // The measured seconds of a path for each equation, and for each cube of its order. Forming the equation costs as
    // much as so many more rows for each parameter.
    private const double PerEquation = 3e-5, PerCube = 1.7e-8, RealRows = 3, ComplexRows = 6;

    private SeededRandom random = new(monitor.Options.Seed);
    private int homotopies;

    /// <summary>Whether Δ₀ is known to be regular. It is asked only on suspicion, and may end the search.</summary>
    public required Func<bool> IsRegular { get; init; }

    /// <summary>Whether another method follows, which is to find the nearest if some paths lead nowhere.</summary>
    public bool HasSuccessor { get; init; }

    public IEigenvalueCounter OwnCount => this;

    /// <summary>About how many seconds a core with wide registers takes, as measured for three equations.</summary>
    public static double Seconds(int[] orders, bool isComplex) => orders.Aggregate(1.0, (paths, n) => paths * n)
        * orders.Sum(n => PerEquation + PerCube * n * n * (n + (isComplex ? ComplexRows : RealRows) * orders.Length));

    public StopReason Offer(in Request request, EigenvalueSet set)
    {
        homotopies++;
        int first = set.Count, count = (int)system.Order;
        set.Resize(first + count);
        for (int i = first; i < set.Count; i++)
            set[i].Standing = Standing.Surplus;
        var tracker = new PathTracker(system.Matrices, monitor, ref random);
        tracker.Track([.. Enumerable.Range(0, count)], careful: false, set, first);
        if (!monitor.IsCancelled && Enumerable.Range(first, count).Any(i => set[i].IsRough || IsFar(set.Point(i))))
            IsRegular();

        // Jumps are rare, so many paths that end together have met at multiple values, unless a count says otherwise.
        if (!monitor.IsCancelled && Suspects(set, first) is var suspects
            && (suspects.Length <= Math.Sqrt(count) || homotopies > 1))
            tracker.Track(suspects, careful: true, set, first);
        monitor.CountIterations(1);
        return monitor.IsCancelled ? StopReason.Cancelled : StopReason.Converged;
    }

    public StopReason? OfferMore(in Request request, Shortfall shortfall, EigenvalueSet set)
    {
        IsRegular();
        bool leavesIt = HasSuccessor && IsMostlyDefective(set);
        return MayGain((long)system.Order - set.Count) && !leavesIt ? Offer(request, set) : null;
    }

    public Tally? Missing(Region region, EigenvalueSet known, bool exact) =>
        MissingAnywhere(known) is { } tally && (tally.Missing == 0 || !HasSuccessor || (MayGain(tally.Missing) && !IsMostlyDefective(known)))
            ? tally
            : null;

    /// <summary>A point of a continuum, or one at infinity, may pass for a defective value.</summary>
    public Tally? MissingAnywhere(EigenvalueSet known)
    {
        bool isPlain = Enumerable.Range(0, known.Count).All(i => !known[i].IsDefective && !IsFar(known.Point(i)));
        if (!isPlain || known.Count != system.Order)
            isPlain |= IsRegular();
        return isPlain ? new((long)system.Order - known.Count, Certificate.Degree) : null;
    }

    /// <summary>Whether a path may have ended at infinity.</summary>
    public static bool IsFar(ReadOnlySpan<Complex> point) => !(Vectors.Largest(point) * Thresholds.Parallel < 1);

    /// <summary>Where many are missing, the paths do not lead to them: they are infinite, or too far out.</summary>
    private bool MayGain(long missing) =>
        homotopies < Math.Min(MostHomotopies, monitor.Options.MaxIterations) && missing <= Math.Sqrt(system.Order);

    /// <summary>What is missing then is mostly copies that could not be counted, to which further paths add nothing.</summary>
    private static bool IsMostlyDefective(EigenvalueSet set) =>
        2 * Enumerable.Range(0, set.Count).Count(i => set[i].IsDefective) > set.Count;

    /// <summary>The paths that were lost, or that end near infinity or where another does.</summary>
    private static int[] Suspects(EigenvalueSet set, int first)
    {
        int[] paths = [.. Enumerable.Range(0, set.Count - first)];
        bool[] isSuspect = Array.ConvertAll(paths, path => set[first + path].IsRough || IsFar(set.Point(first + path)));
        Complex[] keys = Array.ConvertAll(paths, path => Enumerable.Range(0, set.Parameters)
            .Aggregate(Complex.Zero, (sum, j) =>
                sum + Complex.FromPolarCoordinates(1, j + 1) * set.Point(first + path)[j]));
        int[] order = [.. paths.OrderBy(path => keys[path].Real)];
        for (int a = 0; a < order.Length; a++)
        {
            Complex key = keys[order[a]];
            double reach = SameEnd * (1 + key.Magnitude);
            for (int b = a + 1; b < order.Length && keys[order[b]].Real - key.Real <= reach; b++)
            {
                if ((keys[order[b]] - key).Magnitude <= reach)
                    isSuspect[order[a]] = isSuspect[order[b]] = true;
            }
        }
        return Array.FindAll(paths, path => isSuspect[path]);
    }
}
