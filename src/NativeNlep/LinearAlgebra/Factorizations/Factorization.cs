namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Factors linear combinations Σ cᵢ Aᵢ, such as a shifted matrix, in the way that suits the structure of the terms.
/// An exactly zero pivot gives way to a tiny one, so that inverse iteration can use a singular matrix.
/// </summary>
internal sealed class Factorization<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    private DenseLu<T>? dense;
    private BandLu<T>? band;
    private TridiagonalLu<T>? tridiagonal;
    private IFactors<T> factors = null!;

    /// <summary>Returns false if a pivot was exactly zero.</summary>
    public bool Factor(ReadOnlySpan<Matrix> terms, ReadOnlySpan<T> coefficients)
    {
        (int lower, int upper) = (0, 0);
        foreach (Matrix term in terms)
            (lower, upper) = (Math.Max(lower, term.Bandwidth.Lower), Math.Max(upper, term.Bandwidth.Upper));

        factors = Math.Max(lower, upper) <= 1 ? tridiagonal ??= new(workspace)
            : 2L * lower + upper < terms[0].Rows ? band ??= new(workspace)
            : dense ??= new(workspace);
        return factors.Factor(new(terms, coefficients, lower, upper));
    }

    /// <summary>B ← op(A)⁻¹ B.</summary>
    public void Solve(MatrixSpan<T> b, Op op = Op.None) => factors.Solve(op, b);
}

/// <summary>The factors of one structure.</summary>
internal interface IFactors<T> where T : unmanaged, INumberBase<T>
{
    bool Factor(Combination<T> matrix);

    void Solve(Op op, MatrixSpan<T> b);
}

/// <summary>Σ cᵢ Aᵢ, with the band that holds all the terms.</summary>
internal readonly ref struct Combination<T>(ReadOnlySpan<Matrix> terms, ReadOnlySpan<T> coefficients, int lower, int upper) where T : unmanaged, INumberBase<T>
{
    public ReadOnlySpan<Matrix> Terms { get; } = terms;

    public ReadOnlySpan<T> Coefficients { get; } = coefficients;

    public int Lower => lower;

    public int Upper => upper;

    public int Order => Terms[0].Rows;

    public void AddTo(EntryMap<T> target)
    {
        for (int i = 0; i < Terms.Length; i++)
            Terms[i].AddTo(Coefficients[i], target);
    }

    /// <summary>Replaces zero pivots by the rounding error of the sum.</summary>
    public bool MendPivots(FactorStatus status, EntryMap<T> factors)
    {
        if (status.Succeeded)
            return true;
        double size = 0;
        for (int i = 0; i < Terms.Length; i++)
            size += Scalar.Abs(Coefficients[i]) * Terms[i].Norm();
        for (int i = status.FailedPivot; i < Order; i++)
        {
            if (T.IsZero(factors[i, i]))
                factors[i, i] = Scalar.From<T>(Scalar.Epsilon * (size > 0 ? size : 1));
        }
        return false;
    }
}
