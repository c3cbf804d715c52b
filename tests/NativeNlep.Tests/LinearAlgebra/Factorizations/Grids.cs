namespace NativeNlep.Tests.Factorizations;

/// <summary>Matrices with known spectra, and any matrix in a storage of the test's choice.</summary>
internal static class Grids
{
    /// <summary>The five-point Laplacian on p × q points, with a drift along the first axis that makes it nonsymmetric.</summary>
    public static SparseMatrix<double> Laplacian(int p, int q, double drift = 0, bool neumann = false)
    {
        List<(int Row, int Column, double Value)> entries = [];
        for (int k = 0; k < p * q; k++)
        {
            (bool Inside, int Step, double Value)[] neighbours = [(k % p > 0, -1, -1 - drift), (k % p < p - 1, 1, -1 + drift), (k >= p, -p, -1), (k < p * q - p, p, -1)];
            entries.AddRange(neighbours.Where(next => next.Inside).Select(next => (k, k + next.Step, next.Value)));
            entries.Add((k, k, neumann ? neighbours.Count(next => next.Inside) : 4));
        }
        return Sparse(p * q, entries);
    }

    /// <summary>The eigenvalues of <see cref="Laplacian"/> with Dirichlet ends, ascending.</summary>
    public static double[] Spectrum(int p, int q, double drift = 0) =>
    [
        .. Enumerable.Range(0, p * q)
            .Select(k => 4 - 2 * Math.Sqrt(1 - drift * drift) * Math.Cos(Math.PI * (k % p + 1) / (p + 1)) - 2 * Math.Cos(Math.PI * (k / p + 1) / (q + 1))).Order(),
    ];

    public static SparseMatrix<T> Sparse<T>(int order, IReadOnlyList<(int Row, int Column, T Value)> entries) where T : unmanaged, INumberBase<T> =>
        SparseMatrix<T>.FromTriplets(order, order, [.. entries.Select(e => e.Row)], [.. entries.Select(e => e.Column)], [.. entries.Select(e => e.Value)]);

    /// <summary>The same entries, stored densely, sparsely, or in the narrowest band that holds them.</summary>
    public static Matrix<T> Store<T>(Matrix<T> matrix, MatrixStructure structure) where T : unmanaged, INumberBase<T>
    {
        int n = matrix.Rows;
        if (structure == MatrixStructure.Sparse)
            return matrix.ToSparse();
        if (structure == MatrixStructure.Dense)
        {
            var entries = new T[n * n];
            matrix.CopyTo(new MatrixSpan<T>(entries, n, n));
            return Matrix.View(entries, n, n);
        }
        Pattern pattern = matrix.Survey();
        var band = new BandMatrix<T>(n, pattern.Lower, pattern.Upper);
        matrix.AddTo(T.One, band.Entries);
        return band;
    }

    /// <summary>Random entries in the places that a structure allows. Nothing favours the diagonal, so factors need pivoting.</summary>
    public static Matrix<T> Random<T>(MatrixStructure structure, int n, int seed, bool symmetric = false) where T : unmanaged, INumberBase<T>
    {
        var random = new Random(seed);
        T[,] entries = Problems.RandomArray<T>(n, n, random);
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < n; j++)
            {
                bool kept = structure switch
                {
                    MatrixStructure.Diagonal => i == j,
                    MatrixStructure.Tridiagonal => Math.Abs(i - j) <= 1,
                    MatrixStructure.Banded => i - j <= 3 && j - i <= 4,
                    MatrixStructure.Sparse => i == j || random.Next(n) < 5,
                    _ => true,
                };
                entries[i, j] = symmetric && j < i ? entries[j, i] : kept ? entries[i, j] : T.Zero;
            }
        }
        return Store(Matrix.FromArray(entries), structure);
    }

    public static T[] RandomEntries<T>(int count, int seed) where T : unmanaged => [.. Problems.RandomArray<T>(count, 1, new Random(seed)).Cast<T>()];

    /// <summary>The largest entry of b − op(Σ cᵢ Aᵢ) x, relative to the sizes of the terms and of x.</summary>
    public static double BackwardError<T>(ReadOnlySpan<Matrix> terms, ReadOnlySpan<T> coefficients, Op op, ReadOnlyMatrixSpan<T> x, ReadOnlyMatrixSpan<T> b)
        where T : unmanaged, INumberBase<T>
    {
        MatrixSpan<T> residual = new(new T[b.Rows * b.Columns], b.Rows, b.Columns);
        b.CopyTo(residual);
        double size = 0;
        for (int i = 0; i < terms.Length; i++)
        {
            terms[i].Multiply(op, op == Op.Adjoint ? -Scalar.Conjugate(coefficients[i]) : -coefficients[i], x, T.One, residual);
            size += Scalar.Abs(coefficients[i]) * terms[i].Norm();
        }
        return Dense.Largest<T>(residual) / (size * Dense.Largest(x));
    }
}
