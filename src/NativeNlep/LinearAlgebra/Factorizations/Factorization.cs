namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Factors linear combinations Σ cᵢ Aᵢ, such as a shifted matrix, in the way that suits the structure of the terms.
/// An exactly zero pivot gives way to a tiny one, so that inverse iteration can use a singular matrix.
/// </summary>
/// <param name="workspace">Owns the memory.</param>
/// <param name="ldlt">
/// True for LDLᵀ of symmetric terms wider than tridiagonal, whose dense factors keep their zero pivots; false for LU;
/// null for LDLᵀ if the sum is sparse and all terms are symmetric.
/// </param>
internal sealed class Factorization<T>(Workspace workspace, bool? ldlt = null) where T : unmanaged, INumberBase<T>
{
    private DiagonalFactors<T>? diagonal;
    private TridiagonalLu<T>? tridiagonal;
    private BandLu<T>? band;
    private SparseFactors<T>? sparse;
    private IFactors<T>? dense;
    private IFactors<T> factors = null!;
    private bool regular;

    /// <summary>How many sparse patterns have been analysed.</summary>
    public int Analyses => sparse?.Analyses ?? 0;

    /// <summary>The last factors, if they are LDLᵀ at the caller's wish.</summary>
    public ISymmetricFactors<T>? Ldlt => ldlt == true ? factors as ISymmetricFactors<T> : null;

    /// <summary>Does ahead of <see cref="Factor"/> the work that depends on the pattern alone.</summary>
    public void Analyze(Matrix pattern)
    {
        var matrix = new Combination<T>(new(in pattern), [T.One]);
        (Choose(matrix.Structure) as SparseFactors<T>)?.Analyze(matrix);
    }

    /// <summary>Returns false if a pivot was exactly zero.</summary>
    public bool Factor(ReadOnlySpan<Matrix> terms, ReadOnlySpan<T> coefficients)
    {
        var matrix = new Combination<T>(terms, coefficients);
        factors = Choose(matrix.Structure);
        return regular = factors.Factor(matrix);
    }

    /// <summary>B ← op(A)⁻¹ B.</summary>
    public void Solve(MatrixSpan<T> b, Op op = Op.None) => factors.Solve(op, b);

    /// <summary>The principal logarithm of the determinant, with the real part −∞ if a pivot was zero.</summary>
    public Complex LogDeterminant() => regular ? factors.LogDeterminant() : double.NegativeInfinity;

    private IFactors<T> Choose(MatrixStructure structure) => structure switch
    {
        MatrixStructure.Diagonal => diagonal ??= new(workspace),
        MatrixStructure.Tridiagonal => tridiagonal ??= new(workspace),
        MatrixStructure.Banded when ldlt != true => band ??= new(workspace),
        MatrixStructure.Banded or MatrixStructure.Sparse => sparse ??= new(workspace, ldlt),
        _ => dense ??= ldlt == true ? new DenseLdlt<T>(workspace) : new DenseLu<T>(workspace),
    };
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
