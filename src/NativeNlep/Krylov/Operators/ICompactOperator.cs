namespace NativeNlep.Krylov;

/// <summary>
/// An operator whose vectors are coordinates in a space of its own, which grows with each application. Only it can make
/// a new direction, and it must be told when vectors are given up.
/// </summary>
internal interface ICompactOperator<T> : ILinearOperator<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The length of the vectors behind the coordinates.</summary>
    int Rows { get; }

    /// <summary>
    /// Keeps the columns before <paramref name="first"/>, and fills the others with random orthonormal ones.
    /// </summary>
    void Start(MatrixSpan<T> basis, int first, ref SeededRandom random);

    /// <inheritdoc cref="LinearAlgebra.GramSchmidt.Extend"/>
    void Extend(MatrixSpan<T> basis, int first, MatrixSpan<T> coefficients, ref SeededRandom random, double bearable);

    /// <summary>Cuts the space down to what these vectors need, and rewrites their coordinates.</summary>
    void Compress(MatrixSpan<T> basis);
}
