namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Diagonal R and C that bring the largest entry in every row and column of R A C near 1. They hold powers of 2, so scaling by them is exact.
/// Ruiz, "A scaling algorithm to equilibrate both rows and columns norms in matrices".
/// </summary>
internal sealed class Equilibration<T> where T : unmanaged, INumberBase<T>
{
    // Each sweep halves the logarithm of the imbalance, so these suffice for the whole range of doubles.
    private const int Sweeps = 12;

    private readonly double[] r, c;

    /// <summary>For a symmetric matrix R = C, which keeps the symmetry and the inertia.</summary>
    public Equilibration(Matrix<T> matrix, bool symmetric)
    {
        SparseMatrix<T> a = matrix.ToSparse();
        int n = a.Rows;
        T[] values = a.Values.ToArray();
        int[] starts = a.Starts.ToArray(), rowOf = a.RowIndices.ToArray();
        double[] inRow = new double[n], inColumn = symmetric ? inRow : new double[n];
        (r, c) = (new double[n], new double[n]);
        Array.Fill(r, 1);
        Array.Fill(c, 1);
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            Array.Clear(inRow);
            Array.Clear(inColumn);
            for (int j = 0; j < n; j++)
            {
                for (int k = starts[j]; k < starts[j + 1]; k++)
                {
                    double size = r[rowOf[k]] * Scalar.Abs1(values[k]) * c[j];
                    inRow[rowOf[k]] = Math.Max(inRow[rowOf[k]], size);
                    inColumn[j] = Math.Max(inColumn[j], size);
                }
            }
            for (int i = 0; i < n; i++)
                (r[i], c[i]) = (r[i] * Dense.ScaleToUnit(Math.Sqrt(inRow[i])), c[i] * Dense.ScaleToUnit(Math.Sqrt(inColumn[i])));
        }

        for (int j = 0; j < n; j++)
        {
            for (int k = starts[j]; k < starts[j + 1]; k++)
                values[k] = Scalar.Times(c[j], Scalar.Times(r[rowOf[k]], values[k]));
        }
        var scaled = new SparseMatrix<T>(n, n, starts, rowOf, values);
        Scaled = matrix.Structure == MatrixStructure.Sparse ? scaled : scaled.Compact();
    }

    /// <summary>R A C.</summary>
    public Matrix<T> Scaled { get; }

    public ReadOnlySpan<double> RowScales => r;

    public ReadOnlySpan<double> ColumnScales => c;

    /// <summary>The logarithm of det R · det C.</summary>
    public double LogDeterminant() => r.Sum(Math.Log) + c.Sum(Math.Log);

    /// <summary>B ← op(A)⁻¹ B, from the factors of R A C.</summary>
    public void Solve(Factorization<T> factors, MatrixSpan<T> b, Op op)
    {
        Dense.ScaleRows(op.Letter() == 'N' ? r : c, b);
        factors.Solve(b, op);
        Dense.ScaleRows(op == Op.None ? c : r, b);
    }
}
