namespace NativeNlep.Applications;

/// <summary>A minimizer of vᵀAv subject to ‖v‖ = 1 and Cᵀv = b.</summary>
public sealed class ConstrainedMinimum
{
    internal ConstrainedMinimum(double[] vector, double minimum, double multiplier, double residual, bool isHardCase) =>
        (Vector, Minimum, Multiplier, Residual, IsHardCase) = (vector, minimum, multiplier, residual, isHardCase);

    /// <summary>v.</summary>
    public ReadOnlyMemory<double> Vector { get; }

    /// <summary>vᵀAv.</summary>
    public double Minimum { get; }

    /// <summary>The λ for which Av − λv lies in the range of C. It is NaN where the constraints leave only one v, since then none need exist.</summary>
    public double Multiplier { get; }

    /// <summary>
    /// The estimated distance from <see cref="Multiplier"/> to the exact one, for well-conditioned constraints. The
    /// Lanczos method makes rounding errors in proportion to ‖A‖, and this includes them. It is NaN if the multiplier
    /// is.
    /// </summary>
    public double MultiplierUncertainty { get; internal init; }

    /// <summary>The same for <see cref="Minimum"/>, which always has one.</summary>
    public double MinimumUncertainty { get; internal init; }

    /// <summary>
    /// The largest of ‖P(Av − λv)‖ / (‖A‖ + |λ|), of |‖v‖ − 1| and of |cⱼᵀv − bⱼ| / ‖cⱼ‖, on the original data.
    /// P projects onto the null space of Cᵀ, and ‖A‖ is estimated from below.
    /// </summary>
    public double Residual { get; }

    /// <summary>Whether λ is, within the tolerance, the lowest eigenvalue of A on the null space of Cᵀ. The minimizer is then not unique, or nearly so.</summary>
    public bool IsHardCase { get; }
}

/// <summary>The constraints Cᵀv = b and ‖v‖ = 1 cannot be used.</summary>
public sealed class ConstraintException : ArgumentException
{
    internal ConstraintException(ConstraintFault fault, string message) : base(message) => Fault = fault;

    /// <summary>What is wrong with them.</summary>
    public ConstraintFault Fault { get; }
}

/// <summary>What is wrong with a set of constraints.</summary>
public enum ConstraintFault
{
    /// <summary>No unit vector meets them.</summary>
    Infeasible = 0,

    /// <summary>A column of C is a combination of the others, to working precision.</summary>
    Dependent = 1,
}
