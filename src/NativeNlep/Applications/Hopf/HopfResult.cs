namespace NativeNlep.Applications;

/// <summary>What a search for the nearest Hopf point found, and how it went.</summary>
public sealed class HopfResult : SolveResult
{
    internal HopfResult(HopfPoint? point, PassedSolution[] passedOver, double searchRadius, SolveReport report) : base(report) =>
        (Point, PassedOver, SearchRadius) = (point, Array.AsReadOnly(passedOver), searchRadius);

    /// <summary>The Hopf point of smallest |μ| that was found, or null. It is a true one even where the search stopped short.</summary>
    public HopfPoint? Point { get; }

    /// <summary>The solutions of the Lyapunov eigenvalue problem that lie nearer and are no Hopf points, in ascending |μ|, each value once.</summary>
    public IReadOnlyList<PassedSolution> PassedOver { get; }

    /// <summary>The |μ| below which the search saw no Hopf point; infinite where it ran out of solutions.</summary>
    public double SearchRadius { get; }
}

/// <summary>A real μ with (A + μB) x = iω M x.</summary>
public sealed class HopfPoint
{
    internal HopfPoint(Coordinate mu, Coordinate omega, Complex[] vector, double residual)
    {
        Mu = mu.Real;
        MuUncertainty = mu.Uncertainty;
        Omega = omega.Real;
        OmegaUncertainty = omega.Uncertainty;
        Vector = vector;
        Residual = residual;
    }

    /// <summary>The parameter, of either sign.</summary>
    public double Mu { get; }

    /// <summary>The angular frequency, which is positive.</summary>
    public double Omega { get; }

    /// <summary>
    /// The estimated distance from <see cref="Mu"/> to that of an exact Hopf point of the stored matrices. It is about
    /// the root of the precision where the pair only touches the axis, and may be infinite where it stays on the axis.
    /// </summary>
    public double MuUncertainty { get; }

    /// <summary>The same for <see cref="Omega"/>.</summary>
    public double OmegaUncertainty { get; }

    /// <summary>The eigenvector x of iω, of norm 1, with its largest entry real and positive. That of −iω is its conjugate.</summary>
    public ReadOnlyMemory<Complex> Vector { get; }

    /// <summary>‖(A + μB − iωM) x‖ / (‖A‖ + |μ| ‖B‖ + ω ‖M‖) on the original matrices: the backward error.</summary>
    public double Residual { get; }
}

/// <summary>A μ at which two eigenvalues of (A + μB) x = λ M x add up to zero, and which is no Hopf point.</summary>
public readonly record struct PassedSolution
{
    internal PassedSolution(PassedSolutionKind kind, Complex mu) => (Kind, Mu) = (kind, mu);

    /// <summary>Why it is none.</summary>
    public PassedSolutionKind Kind { get; }

    /// <summary>The parameter.</summary>
    public Complex Mu { get; internal init; }
}

/// <summary>Why a solution of the Lyapunov eigenvalue problem is no Hopf point.</summary>
public enum PassedSolutionKind
{
    /// <summary>An eigenvalue is zero, so that stability may change there without oscillation.</summary>
    ZeroEigenvalue = 0,

    /// <summary>Two real eigenvalues are ±λ.</summary>
    RealPair = 1,

    /// <summary>Four eigenvalues are ±λ and their conjugates, off both axes.</summary>
    Quadruple = 2,

    /// <summary>μ is not real.</summary>
    ComplexMu = 3,

    /// <summary>It looks like a Hopf point, but could not be confirmed on the original matrices. The search has then stopped short.</summary>
    Unresolved = 4,
}
