using System.Text.Json;
using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>What the parts of one solve share: the function, the settings, the memory and the monitor.</summary>
internal sealed partial class NonlinearRun : IDisposable
{
    private const int MostSideBySide = 8;

    public SeededRandom Random;
    private readonly List<SplitInverse> sideBySide = [];
    private ShiftedInverse? shared;
    private BalancedFunction? balanced;

    public NonlinearRun(MatrixFunction function, NonlinearOptions? options, CancellationToken cancellation)
    {
        (Original, Function, Options) = (function, function, options ?? NonlinearOptions.Default);
        Method = Enum.IsDefined(Options.Method) ? Options.Method : throw new ArgumentException($"There is no method {Options.Method}.", nameof(options));
        if (Start.Any(pair => pair?.Vector.Length != function.Order))
            throw new ArgumentException($"Each pair to start from must have a vector of length {function.Order}.", nameof(options));
        if (Options.JacobiDavidson.LeavesSomeOut || (IsInexact && function is SplitFunction && Method == NonlinearMethod.Auto))
        {
            Method = Method is NonlinearMethod.Auto or NonlinearMethod.JacobiDavidson ? NonlinearMethod.JacobiDavidson
                : throw new NotSupportedException($"The method {Name(Method)} takes no excluded values and no constraints. The method jacobi-davidson does.");
        }
        Monitor.Start(Name(Method), Options, cancellation);
        Workspace.Cancellation = Monitor.Cancellation;
        Random = new(Options.Seed);
    }

    public MatrixFunction Function { get; private set; }

    /// <summary>T as it was given, whereas <see cref="Function"/> may be balanced.</summary>
    public MatrixFunction Original { get; }

    public NonlinearOptions Options { get; }

    public Workspace Workspace { get; } = new("nonlinear solver");

    public ConvergenceMonitor Monitor { get; } = new();

    /// <summary>The method that runs, once <c>auto</c> has chosen.</summary>
    public NonlinearMethod Method { get; set => Monitor.Method = Name(field = value); }

    /// <summary>Whether T has been seen to be regular at some z.</summary>
    public bool IsRegular { get; set; }

    /// <summary>Whether the method is a Newton or projection method.</summary>
    public bool IsLocal => Method is not (NonlinearMethod.Auto or NonlinearMethod.Aaa or NonlinearMethod.Nleigs or NonlinearMethod.Pade or NonlinearMethod.Rkfit or NonlinearMethod.Dense or NonlinearMethod.Contour);

    /// <summary>The cells after which a search gives up.</summary>
    public int MostCells { get; init; } = 20_000;

    /// <summary>The cells searched so far.</summary>
    public int Cells { get; set; }

    /// <summary>Whether T has been refused as singular for every z. That tells the refusal from the same exception out of a user's callback.</summary>
    public bool IsSingular { get; set; }

    /// <summary>The pairs to start from, if any.</summary>
    public IReadOnlyList<Eigenpair> Start => Options.Start ?? [];

    /// <summary>Where a local method was when it gave up. A result that stops short carries it.</summary>
    public Eigenpair? LastIterate { get; set; }

    /// <summary>The region in which a count has shown eigenvalues that a local method has yet to find, and their number.</summary>
    public (Region Region, int Missing)? Hole { get; set; }

    /// <summary>The count by inertia, once it has been asked for, and whether it has.</summary>
    public (InertiaCount? Count, bool IsKnown) Inertia { get; set; }

    /// <summary>What to suggest when the memory runs out.</summary>
    public string MemoryAdvice => Method is NonlinearMethod.JacobiDavidson or NonlinearMethod.Auto && IsInexact
        ? "Lower BasisSize, the fill level or the restart length of GMRES, or ask for fewer eigenvalues."
        : "The method jacobi-davidson, with the preconditioner ilu and a small BasisSize, needs the least: no factors and few vectors.";

    /// <summary>The name on the command line.</summary>
    public static string Name(NonlinearMethod method) => JsonNamingPolicy.KebabCaseLower.ConvertName(method.ToString());

    /// <summary>Refuses a result that alone would not fit.</summary>
    public void RequireRoomFor(int eigenpairs)
    {
        // The objects of a pair take as much as some ten numbers.
        double entries = (Function.Order + 10.0) * eigenpairs;
        if (!MemoryLimit.Fits<Complex>(0, entries))
            throw MemoryLimit.Refusal<Complex>($"A result of {eigenpairs} eigenvectors", 0, entries, "Ask for fewer at a time.");
    }

    /// <summary>The function as a formula, for a method that needs one.</summary>
    public SplitFunction RequireSplit() => Function as SplitFunction
        ?? throw new NotSupportedException($"The method {Name(Method)} needs T(z) as a formula over matrices. The method contour takes a black box.");

    /// <summary>Refuses a black box that cannot apply T, for a method that needs to.</summary>
    public void RequireProducts()
    {
        if (!Function.CanApply)
            throw new NotSupportedException($"The method {Name(Method)} needs products with T(z), which the black box does not give. The method contour does without.");
    }

    /// <summary>The radius of the disk in which a search near a target first looks at T.</summary>
    public static double FirstReach(Complex target) => Math.Max(target.Magnitude, 1) / 100;

    /// <summary>Whether the options or the problem rule out factoring T.</summary>
    public bool IsInexact => !Options.Inner.Factors || !Function.CanFactor;

    /// <summary>An inverse that is accurate to working precision: a factorization, unless the problem is matrix-free.</summary>
    public ShiftedInverse NewInverse() => Function.CanFactor ? Function.NewInverse(Workspace, Monitor) : new IterativeInverse(this);

    /// <summary>The inverse that the options ask for: a factorization, or an <see cref="IterativeInverse"/>.</summary>
    public ShiftedInverse NewInnerInverse() => IsInexact ? new IterativeInverse(this) : NewInverse();

    /// <summary>The one inverse that the stages of a solve take in turn, so that one analysis and one set of factors serve all.</summary>
    /// <param name="function">The function of the run, or a continuation of it across its cuts.</param>
    public ShiftedInverse SharedInverse(MatrixFunction function)
    {
        shared ??= NewInverse();
        (shared as SplitInverse)?.Rebind((SplitFunction)function);
        return shared;
    }

    /// <summary>
    /// An inverse for each thread, for poles or nodes that are independent. There is only the shared one where a factorization is too cheap
    /// to hand over, too large to have several of, or calls the user's code.
    /// </summary>
    public ShiftedInverse[] SideBySide(MatrixFunction function)
    {
        int threads = Math.Min(Cores.Available, MostSideBySide);
        if (threads == 1 || function is not SplitFunction { FactorizationCost: > 1e5 } split || Array.Exists(split.Functions, Formula.CallsUser)
            || (split.FactorizationCost > 2e9 && (double)split.Order * split.Order * threads > MemoryLimit.Bytes / 64))
        {
            return [SharedInverse(function)];
        }
        while (sideBySide.Count < threads)
            sideBySide.Add(new(split, Workspace, Monitor) { Reentrant = true });
        sideBySide.ForEach(inverse => inverse.Rebind(split));
        return [.. sideBySide.Take(threads)];
    }

    /// <summary>Puts a balanced T in the place of one that is badly scaled on a disk. Pairs must then leave through <see cref="Pair"/>.</summary>
    public void Balance(Complex centre, double radius)
    {
        balancedOn = (centre, radius);
        if ((balanced = BalancedFunction.Of(Function, centre, radius, asReleased: true)) is not null)
            (Function, shared, Inertia) = (balanced.Scaled, null, default);
    }

    /// <summary>A pair as a result gives it.</summary>
    public Eigenpair Pair(Candidate pair) => balanced?.Restore(pair, this) ?? Function.Pair(pair.Value, pair.Vector);

    public SolveResult<Eigenpair> Result(IEnumerable<Eigenpair> pairs, StopReason status, bool complete) =>
        new([.. pairs], Monitor.Report(status, 0, complete && status == StopReason.Converged)) { LastIterate = status == StopReason.Converged ? null : LastIterate };

    /// <summary>Runs a search and audits its result. A search catches an interruption itself once it has something to lose.</summary>
    public SolveResult<Eigenpair> Answer(Func<SolveResult<Eigenpair>> search, Func<SolveResult<Eigenpair>, SolveResult<Eigenpair>> audit)
    {
        SolveResult<Eigenpair>? result = null;
        try
        {
            return audit(result = search());
        }
        catch (Interrupted)
        {
            // Now the audit does only what needs no factors.
            return audit(Result(result?.AsEnumerable() ?? [], StopReason.Cancelled, complete: false));
        }
    }

    public void Dispose() => Workspace.Dispose();
}
