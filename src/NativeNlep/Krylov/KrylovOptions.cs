namespace NativeNlep.Krylov;

/// <summary>The settings of a solver that runs a restarted Arnoldi method.</summary>
public sealed record KrylovOptions : SolverOptions
{
    internal static readonly KrylovOptions Default = new();

    /// <summary>The implementation. The default is <see cref="KrylovMethod.KrylovSchur"/>.</summary>
    public KrylovMethod Method { get; init => field = Defined(value, nameof(Method)); }

    /// <summary>The most basis vectors, at least 6 more than the eigenvalues wanted; 0, the default, gives 1.6 times as many as those, and at least 24 more.</summary>
    public int BasisSize { get; init => field = AtLeast(0, value, nameof(BasisSize)); }
}

/// <summary>An implementation of the restarted Arnoldi method.</summary>
public enum KrylovMethod
{
    /// <summary>Our Krylov-Schur method: re-entrant, and free of allocations.</summary>
    KrylovSchur = 0,

    /// <summary>
    /// ARPACK, one run at a time in the process. Where it cannot run (inside another run, for nearly all eigenvalues, or after
    /// it broke down) Krylov-Schur takes over, and the report names that method.
    /// </summary>
    Arpack = 1,
}

/// <summary>The end of the spectrum that is wanted.</summary>
public enum Spectrum
{
    /// <summary>The eigenvalues of largest modulus.</summary>
    LargestMagnitude = 0,

    /// <summary>The rightmost eigenvalues.</summary>
    LargestRealPart = 1,

    /// <summary>The leftmost eigenvalues.</summary>
    SmallestRealPart = 2,
}
