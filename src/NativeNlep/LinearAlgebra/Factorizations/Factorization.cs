namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Factors linear combinations Σ cᵢ Aᵢ, such as a shifted matrix, in the way that suits the structure of the terms.
/// An exactly zero pivot gives way to a tiny one, so that inverse iteration can use a singular matrix.
/// </summary>
internal sealed class Factorization<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    private DiagonalFactors<T>? diagonal;
    private TridiagonalLu<T>? tridiagonal;
    private BandLu<T>? band;
    private SparseFactors<T>? sparse;
    private DenseLu<T>? dense;
    private IFactors<T> factors = null!;
    private bool regular;

    /// <summary>How many sparse patterns have been analysed.</summary>
    public int Analyses => sparse?.Analyses ?? 0;

    /// <summary>Returns false if a pivot was exactly zero.</summary>
    public bool Factor(ReadOnlySpan<Matrix> terms, ReadOnlySpan<T> coefficients)
    {
        var matrix = new Combination<T>(terms, coefficients);
        factors = matrix.Structure switch
        {
            MatrixStructure.Diagonal => diagonal ??= new(workspace),
            MatrixStructure.Tridiagonal => tridiagonal ??= new(workspace),
            MatrixStructure.Banded => band ??= new(workspace),
            MatrixStructure.Sparse => sparse ??= new(workspace),
            _ => dense ??= new(workspace),
        };
        return regular = factors.Factor(matrix);
    }

    /// <summary>B ← op(A)⁻¹ B.</summary>
    public void Solve(MatrixSpan<T> b, Op op = Op.None) => factors.Solve(op, b);

    /// <summary>The principal logarithm of the determinant, with the real part −∞ if a pivot was zero.</summary>
    public Complex LogDeterminant() => regular ? factors.LogDeterminant() : double.NegativeInfinity;
}

/// <summary>The factors of one structure.</summary>
internal interface IFactors<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>Returns false if a pivot was exactly zero.</summary>
    bool Factor(Combination<T> matrix);

    void Solve(Op op, MatrixSpan<T> b);

    /// <summary>The principal logarithm of the determinant of a matrix that had no zero pivot.</summary>
    Complex LogDeterminant();
}

/// <summary>The factors of a symmetric matrix, of which only the lower triangle is read.</summary>
internal interface ISymmetricFactors<T> : IFactors<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The number of negative eigenvalues of a real matrix, by Sylvester's law of inertia.</summary>
    int CountNegative();
}
