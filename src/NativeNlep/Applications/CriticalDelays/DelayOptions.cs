namespace NativeNlep.Applications;

/// <summary>
/// The settings of a search for critical delays. For Jacobi-Davidson the tolerance bounds the last correction of an eigenvector,
/// and an iteration is one window of frequencies. The dense method always works to rounding error.
/// </summary>
public sealed record DelayOptions : SolverOptions
{
    internal static readonly DelayOptions Default = new();

    /// <summary>The method. The default picks one from the order.</summary>
    public DelayMethod Method { get; init => field = Defined(value, nameof(Method)); }

    /// <summary>
    /// Whether to search ω &lt; 0 too if a matrix is complex, which is the default. Real matrices have −ω at the same delay as ω, and it is never listed.
    /// </summary>
    public bool NegativeFrequencies { get; init; } = true;

    /// <summary>The most vectors in the search space of Jacobi-Davidson; at least 48, and by default 256.</summary>
    public int BasisSize { get; init => field = AtLeast(48, value, nameof(BasisSize)); } = 256;
}

/// <summary>A way to find critical delays.</summary>
public enum DelayMethod
{
    /// <summary>Dense for small problems and Jacobi-Davidson for large ones. In between, dense takes over where Jacobi-Davidson stops short.</summary>
    Auto = 0,

    /// <summary>Finds all pairs and confirms that none is missing, in steps of order n³.</summary>
    Dense = 1,

    /// <summary>For large sparse matrices, where the delayed term outweighs the others in few modes.</summary>
    JacobiDavidson = 2,
}
