using NativeNlep.Approximation;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>What the leading process has settled for a piece. A task starts with these numbers.</summary>
/// <param name="Method">The method.</param>
/// <param name="Centre">The centre of the disk on which T is balanced.</param>
/// <param name="Radius">The radius of that disk; 0 if T stays as it was given.</param>
/// <param name="FocusLength">The length over which a black box changes; 0 for a formula.</param>
internal readonly record struct PieceSetting(NonlinearMethod Method, Complex Centre, double Radius, double FocusLength)
{
    public const int Length = 6;

    public static PieceSetting Parse(double[] task) => new((NonlinearMethod)task[1], new(task[2], task[3]), task[4], task[5]);

    public double[] Describe(PieceKind kind) => [(int)kind, (int)Method, Centre.Real, Centre.Imaginary, Radius, FocusLength];
}

/// <summary>
/// For a solve with ranks or a checkpoint: gives each piece a context of its own, so that it depends on none before it.
/// The vectors of a piece are in the unknowns that its task names, which are not those of the solve.
/// </summary>
internal sealed class PieceContexts(SearchContext original)
{
    public const string Advice = "The methods aaa, nleigs, pade, rkfit and contour do; "
        + "so do safeguarded, nonlinear-arnoldi and interpolation on an interval that inertia can count.";

    // The multiplications of a factorization whose factors are too large to keep one for each thread.
    private const double VeryLarge = 2e10;

    private readonly Dictionary<(Complex, double), BalancedFunction?> balances = [];
    private BalancedFunction? joined;

    /// <summary>The solve, on T as it was given.</summary>
    public SearchContext Original => original;

    /// <summary>Whether each thread may solve a piece: not if that calls the user's code, or keeps very large factors.</summary>
    public bool RunSideBySide { get; } = !original.Function.CallsUser && original.Function.FactorizationCost < VeryLarge;

    /// <summary>Null for a plain solve. Otherwise it returns only in the process that leads.</summary>
    public static PieceContexts? Begin(SearchContext original, in Request request)
    {
        if (original.Options.Spread is not { } spread)
            return null;
        var pieces = new PieceContexts(original);
        var cells = new RegionSearch(original, null, pieces, countsCells: false) { Inside = request.Region };
        var slices = new SlicePieces(original, pieces);
        Region region = request.Region ?? Region.Disk(request.Target, original.FirstReach(request.Target));
        spread.Begin(NonlinearFingerprint.Of(original, region, request.Count), pieces.RunSideBySide,
            task => (PieceKind)task[0] == PieceKind.Cell ? cells.SolvePacked(task) : slices.SolvePacked(task));
        return pieces;
    }

    /// <summary>Names the unknowns of the solve.</summary>
    public void JoinIn(BalancedFunction? balance) => joined = balance;

    public MatrixFunction Function(PieceSetting setting) => Balance(setting)?.Scaled ?? original.Function;

    public SearchContext Open(PieceSetting setting)
    {
        if (setting.FocusLength > 0)
            original.Function.Focus(setting.Centre, setting.FocusLength);
        NonlinearOptions options = original.Options with { Method = setting.Method, Spread = null, Progress = null };
        return new(Function(setting), options, original.Monitor.Cancellation) { Inverses = { IsRegular = true } };
    }

    /// <summary>A pair of a piece as a candidate of the solve, which judges it anew.</summary>
    public Candidate Join(PieceSetting setting, Candidate pair)
    {
        Balance(setting)?.Restore(pair.Vector);
        joined?.Transform(pair.Vector);
        return pair;
    }

    private BalancedFunction? Balance(PieceSetting setting)
    {
        lock (balances)
        {
            if (setting.Radius > 0 && !balances.ContainsKey((setting.Centre, setting.Radius)))
            {
                BalancedFunction? balance = BalancedFunction.Of(original.Function, setting.Centre, setting.Radius, asReleased: true);

                // This is worked out when first asked for, which several threads must not do at once.
                _ = balance?.Scaled.FactorizationCost;
                balances[(setting.Centre, setting.Radius)] = balance;
            }
            return balances.GetValueOrDefault((setting.Centre, setting.Radius));
        }
    }
}
