namespace NativeNlep.LinearAlgebra;

/// <summary>Where the nonzero entries of a matrix lie.</summary>
internal struct Pattern
{
    public int Lower, Upper;
    public long Nonzeros;

    public void Add(int row, int column)
    {
        Lower = Math.Max(Lower, row - column);
        Upper = Math.Max(Upper, column - row);
        Nonzeros++;
    }
}

/// <summary>Chooses the storage in which a matrix is cheapest to multiply and factor.</summary>
internal static class StructureDetection
{
    // A band this narrow beats a sparse factorization however empty it is; a wider one must be this full.
    private const int NarrowBand = 16;
    private const double FullBand = 0.125;

    // Dense LU wins below the first order, and above the first share of nonzero entries. From the second order, sparse
    // products gain more than sparse factors can lose, up to the second share.
    private const int SparseFromOrder = 200, LargeOrder = 800;
    private const double SparseShare = 0.05, SparseShareIfLarge = 0.1;

    public static Matrix<T> Compact<T>(Matrix<T> matrix) where T : unmanaged, INumberBase<T>
    {
        Pattern pattern = matrix.Survey();
        int n = matrix.Rows;
        long width = pattern.Lower + 1L + pattern.Upper;
        bool narrow = Math.Max(pattern.Lower, pattern.Upper) <= 1 || 4 * width <= n;
        if (n == matrix.Columns && narrow && (width <= NarrowBand || pattern.Nonzeros >= FullBand * width * n))
        {
            if (matrix is BandMatrix<T> && matrix.Bandwidth == (pattern.Lower, pattern.Upper))
                return matrix;
            var band = new BandMatrix<T>(n, pattern.Lower, pattern.Upper);
            matrix.AddTo(T.One, band.Entries);
            return band;
        }
        if (Math.Max(n, matrix.Columns) >= SparseFromOrder && pattern.Nonzeros <= (n < LargeOrder ? SparseShare : SparseShareIfLarge) * n * matrix.Columns)
            return matrix.ToSparse();
        if (matrix is DenseMatrix<T>)
            return matrix;
        var entries = new T[MemoryLimit.Entries<T>(n, matrix.Columns)];
        matrix.AddTo(T.One, new MatrixSpan<T>(entries, n, matrix.Columns));
        return Matrix.View(entries, n, matrix.Columns);
    }
}
