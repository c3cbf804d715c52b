using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// An equation with its rows and columns scaled by powers of 2, which changes no eigenvalue. Unknowns in unlike units, or a convection term,
/// make the eigenvectors nearly parallel and the eigenvalues look ill-conditioned; scaling undoes that. Most equations are left as they are.
/// </summary>
internal sealed class BalancedEquation
{
    // Scales that span fewer bits than this do no harm.
    private const double HarmlessBits = 7;
    private const int MostSweeps = 200;

    // The base-2 logarithms of the column scales; null if there are none.
    private readonly int[]? columnPowers;
    private readonly Equation original;

    private BalancedEquation(Equation original, Equation matrices, int[]? columnPowers) => (this.original, Matrices, this.columnPowers) = (original, matrices, columnPowers);

    public Equation Matrices { get; }

    public bool IsScaled => columnPowers is not null;

    public static BalancedEquation Of(in Equation equation) => equation.IsComplex ? Of<Complex>(equation) : Of<double>(equation);

    /// <summary>Takes an eigenvector back to the original unknowns.</summary>
    public void Restore(in Candidate pair, Span<Complex> x, Factorization<Complex> factors, double tolerance)
    {
        if (columnPowers is null)
            return;
        long top = long.MinValue;
        for (int i = 0; i < x.Length; i++)
            top = x[i] == 0 ? top : Math.Max(top, (long)columnPowers[i] + Math.ILogB(Scalar.Abs1(x[i])));
        for (int i = 0; i < x.Length; i++)
            x[i] = Shift(x[i], (int)(columnPowers[i] - top));
        Vectors.Standardize(x);
        double residual = original.Residual<Complex>(pair.Lambda, pair.Mu, x);
        if (residual <= tolerance)
            return;

        // The scales have magnified the errors of tiny entries. One step of inverse iteration from a neutral start gives a small residual.
        using var scratch = Scratch.Open();
        Span<Complex> fresh = scratch.Vector<Complex>(x.Length);
        var random = new SeededRandom(x.Length);
        foreach (ref Complex entry in fresh)
            entry = random.Next();
        original.Factor(factors, pair.Lambda, pair.Mu);
        factors.Solve(fresh);
        Vectors.Standardize(fresh);
        if (original.Residual<Complex>(pair.Lambda, pair.Mu, fresh) < residual)
            fresh.CopyTo(x);
    }

    private static BalancedEquation Of<T>(in Equation equation) where T : unmanaged, INumberBase<T>
    {
        Matrix<T>[] terms = [(Matrix<T>)equation.A, (Matrix<T>)equation.B, (Matrix<T>)equation.C];
        int n = equation.Order;
        double[] rows = new double[n], columns = new double[n];
        for (int i = 0; i < n; i++)
            rows[i] = -Math.Log2(Scalar.Abs(terms[1][i, i]));
        bool fullDiagonal = Array.TrueForAll(rows, double.IsFinite);

        if (fullDiagonal && Array.TrueForAll(terms, term => term.IsSymmetric(1e-14)))
        {
            // A congruence keeps the symmetry, on which the count relies.
            rows = columns = Array.ConvertAll(rows, power => Math.Round(power / 2));
        }
        else if (fullDiagonal && terms[1].Structure == MatrixStructure.Diagonal)
        {
            if (terms[0].Structure == MatrixStructure.Tridiagonal && terms[2].Structure == MatrixStructure.Diagonal)
                Symmetrize(terms[0], rows, columns);
            else
                Sweep<T>([terms[0], terms[2]], rows, columns, similarity: true);
        }
        else
        {
            Array.Clear(rows);
            Sweep<T>(terms, rows, columns, similarity: false);
        }
        if (!(columns.Max() - columns.Min() > HarmlessBits))
            return new(equation, equation, null);

        // Rounded together, the two scales leave an identity as it is.
        int[] columnPowers = Array.ConvertAll(columns, power => (int)Math.Round(power)), rowPowers = new int[n];
        for (int i = 0; i < n; i++)
            rowPowers[i] = (int)Math.Round(rows[i] + columns[i]) - columnPowers[i];
        Matrix<T>[] scaled = Array.ConvertAll(terms, term => Scale(term, rowPowers, columnPowers));
        return new(equation, new(scaled[0], scaled[1], scaled[2]), columnPowers);
    }

    /// <summary>The similarity that gives opposite entries of the tridiagonal B⁻¹A one size. Sweeps would take order n² steps to find it.</summary>
    private static void Symmetrize<T>(Matrix<T> a, double[] rows, double[] columns) where T : unmanaged, INumberBase<T>
    {
        for (int i = 1; i < rows.Length; i++)
        {
            double step = (Math.Log2(Scalar.Abs(a[i, i - 1]) / Scalar.Abs(a[i - 1, i])) + rows[i] - rows[i - 1]) / 2;
            columns[i] = columns[i - 1] + (double.IsFinite(step) ? step : 0);
        }
        Vectors.Add(-1.0, columns, rows);
    }

    /// <summary>
    /// Osborne's iteration, which evens out each row of B⁻¹A and B⁻¹C with its column, or else that of Lemonnier and Van Dooren,
    /// "Balancing regular matrix pencils", which gives all rows and columns one norm.
    /// </summary>
    private static void Sweep<T>(ReadOnlySpan<Matrix<T>> terms, double[] rows, double[] columns, bool similarity) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        int n = rows.Length;
        Span<int> indices = scratch.Vector<int>(n);
        Span<T> values = scratch.Vector<T>(n);
        MatrixSpan<double> rowSums = scratch.Matrix<double>(n, terms.Length), columnSums = scratch.Matrix<double>(n, terms.Length);
        Span<double> rowScales = scratch.Vector<double>(n), rowNorms = scratch.Vector<double>(n), columnNorms = scratch.Vector<double>(n);
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            for (int i = 0; i < n; i++)
                rowScales[i] = double.Exp2(rows[i]);
            rowSums.Clear();
            columnSums.Clear();
            rowNorms.Clear();
            columnNorms.Clear();
            for (int t = 0; t < terms.Length; t++)
            {
                Span<double> ofRows = rowSums.Column(t);
                double total = 0;
                for (int j = 0; j < n; j++)
                {
                    (int count, double scale, double sum) = (terms[t].ListColumn(j, indices, values), double.Exp2(columns[j]), 0);
                    for (int k = 0; k < count; k++)
                    {
                        double size = similarity && indices[k] == j ? 0 : Scalar.Abs1(values[k]) * rowScales[indices[k]] * scale;
                        ofRows[indices[k]] += size;
                        sum += size;
                    }
                    total += columnSums[j, t] = sum;
                }

                // Each matrix counts alike, whatever the units of λ and μ.
                Vectors.Add(total > 0 ? n / total : 0, ofRows, rowNorms);
                Vectors.Add(total > 0 ? n / total : 0, columnSums.Column(t), columnNorms);
            }

            // All scales move at once, so each goes half its way.
            double largest = 0;
            for (int i = 0; i < n; i++)
            {
                (double row, double column) = (-Math.Log2(rowNorms[i] / terms.Length) / 2, -Math.Log2(columnNorms[i] / terms.Length) / 2);
                (row, column) = similarity ? ((row - column) * 0.7, (column - row) * 0.7) : (row, column);
                if (double.IsFinite(row) && double.IsFinite(column))
                    (rows[i], columns[i], largest) = (rows[i] + row, columns[i] + column, Math.Max(largest, Math.Max(Math.Abs(row), Math.Abs(column))));
            }
            if (largest < (sweep == 0 ? 0.6 : 0.03))
                return;
        }
    }

    private static Matrix<T> Scale<T>(Matrix<T> matrix, int[] rowPowers, int[] columnPowers) where T : unmanaged, INumberBase<T>
    {
        SparseMatrix<T> sparse = matrix.ToSparse();
        T[] values = sparse.Values.ToArray();
        for (int j = 0; j < matrix.Columns; j++)
        {
            for (int k = sparse.Starts[j]; k < sparse.Starts[j + 1]; k++)
                values[k] = Scalar.From<T>(Shift(Scalar.ToComplex(values[k]), rowPowers[sparse.RowIndices[k]] + columnPowers[j]));
        }
        return Matrix.FromCsc<T>(matrix.Rows, matrix.Columns, sparse.Starts, sparse.RowIndices, values);
    }

    private static Complex Shift(Complex value, int power) => new(Math.ScaleB(value.Real, power), Math.ScaleB(value.Imaginary, power));
}
