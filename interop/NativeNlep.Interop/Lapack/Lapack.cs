namespace NativeNlep.Interop;

/// <summary>LAPACK for <see cref="double"/> and <see cref="Complex"/>, named as in its manual without the letter of the type.</summary>
/// <remarks>
/// Shapes, lengths and pivots are checked, and a decomposition refuses NaN and infinity. Work arrays are rented from a pool.
/// An output marked optional is not computed if it is empty. Positions count from 0, except inside arrays of pivots.
/// </remarks>
public static partial class Lapack
{
    private static Routine Bind(string name) => new(NativeComponent.Lapack, "d" + name, "z" + name);

    private static Routine Bind(string real, string complex) => new(NativeComponent.Lapack, real, complex);
}

/// <summary>The outcome of a factorization.</summary>
/// <param name="FailedPivot">The position of the first pivot that is zero or, for Cholesky, not positive; −1 if there is none.</param>
public readonly record struct FactorStatus(int FailedPivot)
{
    /// <summary>Whether the factors can be used to solve.</summary>
    public bool Succeeded => FailedPivot < 0;
}

/// <summary>The outcome of a triangular Sylvester solve.</summary>
/// <param name="Scale">The factor, at most 1, by which the right-hand side was scaled to keep the solution from overflowing.</param>
/// <param name="Perturbed">Whether the equation is singular, or so nearly that a perturbed one was solved.</param>
public readonly record struct SylvesterStatus(double Scale, bool Perturbed);
