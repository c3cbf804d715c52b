namespace NativeNlep.Nonlinear;

/// <summary>The variants of the Newton methods.</summary>
public sealed record NewtonOptions
{
    /// <summary>Where inverse iteration takes its next value from.</summary>
    public ValueUpdate Update { get; init => field = SolverOptions.Defined(value, nameof(Update)); }

    /// <summary>
    /// The length of the longest Jordan chain, with which inverse iteration converges quadratically to a defective eigenvalue.
    /// 0, the default, estimates it from the steps, and 1 gives the plain iteration.
    /// </summary>
    public int ChainLength { get; init => field = SolverOptions.AtLeast(0, value, nameof(ChainLength)); }

    /// <summary>Values to start from, where no vectors are known. They do not change which eigenvalues are sought.</summary>
    public IReadOnlyList<Complex> Guesses
    {
        get;
        init => field = value?.All(Complex.IsFinite) == true ? [.. value] : throw new ArgumentException("The guesses must be finite numbers.", nameof(Guesses));
    } = [];
}

/// <summary>Where inverse iteration takes its next value from.</summary>
public enum ValueUpdate
{
    /// <summary>Newton's step, which converges quadratically.</summary>
    Newton = 0,

    /// <summary>The Rayleigh functional, which converges cubically if T = Tᵀ.</summary>
    Rayleigh = 1,

    /// <summary>The two-sided Rayleigh functional, which takes a second solve in each step and converges cubically to any simple eigenvalue.</summary>
    TwoSided = 2,
}
