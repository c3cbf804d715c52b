namespace NativeNlep.LinearAlgebra;

/// <summary>The Givens rotation G = [c̄ s̄; −s c], which acts on two neighbouring rows or columns.</summary>
internal readonly struct PlaneRotation<T> where T : unmanaged, INumberBase<T>
{
    private readonly T c, s;

    /// <summary>The rotation that clears the second entry of G (a, b)ᵀ.</summary>
    public PlaneRotation(T a, T b)
    {
        Span<T> pair = [a, b];
        Vectors.Normalize(pair);
        (c, s) = T.IsZero(b) ? (T.One, T.Zero) : (pair[0], pair[1]);
    }

    /// <summary>The rotation that clears the first entry of (a, b) Gᴴ.</summary>
    public static PlaneRotation<T> ClearingLeft(T a, T b) => new(b, -a);

    /// <summary>M ← G M, in the given row and the next.</summary>
    public void TurnRows(MatrixSpan<T> m, int row)
    {
        (T cBar, T sBar) = (Scalar.Conjugate(c), Scalar.Conjugate(s));
        for (int j = 0; j < m.Columns; j++)
        {
            Span<T> pair = m.Column(j).Slice(row, 2);
            (pair[0], pair[1]) = (cBar * pair[0] + sBar * pair[1], c * pair[1] - s * pair[0]);
        }
    }

    /// <summary>M ← M Gᴴ, in the given column and the next.</summary>
    public void TurnColumns(MatrixSpan<T> m, int column)
    {
        (T cBar, T sBar) = (Scalar.Conjugate(c), Scalar.Conjugate(s));
        Span<T> x = m.Column(column), y = m.Column(column + 1);
        for (int i = 0; i < x.Length; i++)
            (x[i], y[i]) = (c * x[i] + s * y[i], cBar * y[i] - sBar * x[i]);
    }
}
