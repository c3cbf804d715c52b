namespace NativeNlep.LinearAlgebra;

/// <summary>A diagonal matrix, which is its own factorization.</summary>
internal sealed class DiagonalFactors<T>(Workspace workspace) : IFactors<T> where T : unmanaged, INumberBase<T>
{
    private readonly NativeMatrix<T> diagonal = workspace.Matrix<T>();

    public bool Factor(Combination<T> matrix)
    {
        Span<T> entries = diagonal.Resize(matrix.Order);
        matrix.CopyDiagonal(0, 0, entries);
        if (Check.FirstNonFinite<T>(entries) is >= 0 and int bad)
            throw Check.NotFinite("The matrix", entries[bad], bad, bad);
        int zero = 0;
        while (zero < entries.Length && !T.IsZero(entries[zero]))
            zero++;
        var map = EntryMap<T>.BandByDiagonals(diagonal.View, lower: 0);
        var zeros = new ZeroPivots<T> { Matrix = matrix, Upper = map, Multipliers = map, Interchanges = [] };
        return zeros.Mend(new(zero < entries.Length ? zero : -1));
    }

    public void Solve(Op op, MatrixSpan<T> b)
    {
        ReadOnlySpan<T> entries = diagonal.Span;
        Check.Shape<T>(b, entries.Length, b.Columns);
        bool conjugate = op.Letter() == 'C';
        for (int j = 0; j < b.Columns; j++)
        {
            Span<T> x = b.Column(j);
            for (int i = 0; i < x.Length; i++)
                x[i] /= conjugate ? Scalar.Conjugate(entries[i]) : entries[i];
        }
    }

    public Complex LogDeterminant()
    {
        var product = new PivotProduct<T>();
        foreach (T entry in diagonal.Span)
            product.Multiply(entry);
        return product.Log;
    }
}
