using NativeNlep.LinearAlgebra;
using NativeNlep.TwoParameter;

namespace NativeNlep.Separable;

/// <summary>The modes of an elliptic membrane: −Δψ = ω²ψ inside (x/α)² + (y/β)² = 1.</summary>
public static class EllipticMembrane
{
    /// <summary>The lowest modes, in ascending ω. Either semi-axis may be the longer, or they may be equal.</summary>
    /// <exception cref="ConvergenceException">The solve stopped short, or the given points are far too few.</exception>
    public static SolveResult<EllipticMode> Modes(double alpha, double beta, int count, EllipseOptions? options = null, CancellationToken cancellation = default)
    {
        const int MostModes = 10_000_000;
        options ??= new();
        if (count is < 1 or > MostModes)
            throw new ArgumentException($"The count is {count}, but must lie between 1 and {MostModes}.", nameof(count));
        var ellipse = new Ellipse(alpha, beta, options.Edge);
        MathieuClass[] classes = [.. Enum.GetValues<MathieuClass>().Where(kind => options.Parity == Parity.Both || kind.IsEven() == (options.Parity == Parity.Even))];

        using var trace = SolveTrace.Start("ellipse", order: 0);
        using var cores = Cores.Use(options.Threads);
        var monitor = new ConvergenceMonitor();
        monitor.Start(CurveCrossing.Name, options, cancellation);
        if (options.Points is var (angular, radial))
            CollocatedModes.RequireEnough(angular, radial, classes.Length, count);
        using var workspace = new Workspace(nameof(EllipticMembrane));
        var sweep = new IndexSweep(ellipse, classes, count, monitor, workspace);
        if (options.Spread is not null)
            BeginSpread(Fingerprint.Of("ellipse", options).Add(alpha, beta, count), ellipse, sweep, monitor);
        SolveResult<EllipticMode> modes = sweep.Run();
        if (modes.Report.Status == StopReason.Converged && options.Collocates)
            modes = CollocatedModes.Find(ellipse, classes, modes, monitor);
        return trace.End(modes).Checked(options);
    }

    private static void BeginSpread(Fingerprint problem, Ellipse ellipse, IndexSweep sweep, ConvergenceMonitor monitor)
    {
        var options = (EllipseOptions)monitor.Options;
        problem.Add($"{options.Parity} {options.Edge} {options.Method}").Add(options.Points?.Angular ?? 0, options.Points?.Radial ?? 0);
        options.Spread!.Begin(problem, sideBySide: true, task => (PieceKind)task[0] == PieceKind.EllipseRow ? sweep.SolvePacked(task) : CollocatedModes.SolvePacked(ellipse, monitor, task));
    }
}

/// <summary>The symmetry of a mode about the major axis.</summary>
public enum Parity
{
    /// <summary>Either, in a request.</summary>
    Both = 0,

    /// <summary>Symmetric: a product of the Mathieu functions ce and Ce.</summary>
    Even = 1,

    /// <summary>Antisymmetric: a product of se and Se.</summary>
    Odd = 2,
}

/// <summary>The settings of <see cref="EllipticMembrane.Modes"/>.</summary>
public sealed record EllipseOptions : SolverOptions
{
    /// <summary>Which modes to find. The default is both kinds.</summary>
    public Parity Parity { get; init => field = Defined(value, nameof(Parity)); }

    /// <summary>The condition on the edge. The default is a fixed edge; a free one has the constant as its first mode, with ω = 0.</summary>
    public MembraneEdge Edge { get; init => field = Defined(value, nameof(Edge)); }

    /// <summary>Asks for Chebyshev collocation on so many points, ends included.</summary>
    public (int Angular, int Radial)? Points { get; init; }

    /// <summary>
    /// The method for the collocation matrices; naming one asks for collocation, on points chosen automatically unless given.
    /// With neither this nor <see cref="Points"/>, each mode is found by its indices on banded matrices, which is the quickest and most accurate way.
    /// </summary>
    public TwoParameterMethod Method { get; init => field = Defined(value, nameof(Method)); }

    internal bool Collocates => Points is not null || Method != TwoParameterMethod.Auto;

    internal override bool HasPieces => true;
}

/// <summary>One mode of an elliptic membrane.</summary>
public sealed class EllipticMode
{
    private readonly Ellipse ellipse;

    /// <summary>Makes a mode from an eigenvalue of the ellipse scaled to a major semi-axis of 1.</summary>
    internal EllipticMode(Ellipse ellipse, MathieuClass kind, int angularIndex, int radialIndex, double a, double omegaSquared, double error)
    {
        (this.ellipse, Class, AngularIndex, R, Error) = (ellipse, kind, angularIndex, radialIndex + 1, error);
        (A, ScaledOmegaSquared) = (ellipse.IsCircle ? (double)M * M : a, omegaSquared);
    }

    /// <summary>The frequency ω.</summary>
    public double Omega => Math.Sqrt(ScaledOmegaSquared) / ellipse.Major;

    /// <summary>Even or odd.</summary>
    public Parity Parity => Class.IsEven() ? Parity.Even : Parity.Odd;

    /// <summary>The order m of its Mathieu functions.</summary>
    public int M => Class.FirstOrder() + 2 * AngularIndex;

    /// <summary>Its place among the modes of that order and parity, counted from 1.</summary>
    public int R { get; }

    /// <summary>Mathieu's parameter q = |α² − β²| ω² / 4.</summary>
    public double Q => ellipse.IsCircle ? 0 : ellipse.FocusSquared * ScaledOmegaSquared / 4;

    /// <summary>Mathieu's characteristic value a, the separation constant.</summary>
    public double A { get; }

    /// <summary>The relative change in ω under refinement of the discretisation, which estimates its error.</summary>
    public double Error { get; }

    internal MathieuClass Class { get; }

    internal int AngularIndex { get; }

    internal double ScaledOmegaSquared { get; }

    /// <summary>Computes the shape of the mode.</summary>
    public ModeShape Shape() => new(ellipse, this);
}
