namespace NativeNlep.Interop;

/// <summary>What an <see cref="ArpackIteration{T}"/> is to find.</summary>
public readonly record struct ArpackSettings
{
    /// <summary>Asks for so many eigenvalues.</summary>
    public ArpackSettings(int count) => Count = count;

    /// <summary>How many eigenvalues (<c>nev</c>).</summary>
    public int Count { get; init; }

    /// <summary>Which end of the spectrum.</summary>
    public ArpackWhich Which { get; init; }

    /// <summary>Whether the operator is real and symmetric, so that the Lanczos driver serves.</summary>
    public bool Symmetric { get; init; }

    /// <summary>The relative residual to reach; 0 stands for the machine precision.</summary>
    public double Tolerance { get; init; }

    /// <summary>The most restarts to make.</summary>
    public int MaxRestarts { get; init; } = 300;
}

/// <summary>The eigenvalues that ARPACK looks for.</summary>
public enum ArpackWhich
{
    /// <summary>Those of largest modulus.</summary>
    LargestMagnitude = 0,

    /// <summary>Those of smallest modulus.</summary>
    SmallestMagnitude = 1,

    /// <summary>Those of largest real part.</summary>
    LargestRealPart = 2,

    /// <summary>Those of smallest real part.</summary>
    SmallestRealPart = 3,
}

/// <summary>Where an <see cref="ArpackIteration{T}"/> stands.</summary>
public enum ArpackStatus
{
    /// <summary>It has not ended.</summary>
    Running = 0,

    /// <summary>All wanted eigenvalues have converged.</summary>
    Converged = 1,

    /// <summary>The restarts ran out.</summary>
    RestartLimit = 2,

    /// <summary>No shift could be applied; a larger basis may help.</summary>
    NoShifts = 3,

    /// <summary>No Arnoldi factorization could be built, or its eigenvalues could not be computed.</summary>
    Breakdown = 4,
}
