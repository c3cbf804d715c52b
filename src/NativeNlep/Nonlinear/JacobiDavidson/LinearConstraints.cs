using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// The constraints Cᴴx = 0, kept by the projector Π = I − Y (CᴴY)⁻¹ Cᴴ as in Matsuo, Guo and Arbenz, "Experiments on a parallel nonlinear
/// Jacobi-Davidson algorithm". The problem that is solved is Πᴴ T(z) Π on the range of Π.
/// </summary>
internal sealed class LinearConstraints
{
    private readonly Matrix c, y;
    private readonly Factorization<double>? real;
    private readonly Factorization<Complex>? complex;

    private LinearConstraints(Matrix c, Matrix y, Workspace workspace)
    {
        (this.c, this.y) = (c, y);
        if (!(c.IsComplex || y.IsComplex ? Factor(complex = new(workspace), c.ToComplex(), y.ToComplex()) : Factor(real = new(workspace), (Matrix<double>)c, (Matrix<double>)y)))
            throw new ArgumentException(c == y ? "The columns of the constraints are not independent." : "The constraints C and their directions Y give a singular CᴴY.");
    }

    public int Count => c.Columns;

    public bool IsReal => real is not null;

    /// <summary>Null if there are none.</summary>
    public static LinearConstraints? Of(SearchContext context)
    {
        (Matrix? c, int n) = (context.Options.JacobiDavidson.Constraints, context.Function.Order);
        Matrix? y = context.Options.JacobiDavidson.ConstraintDirections ?? c;
        if (c is null)
            return y is null ? null : throw new ArgumentException("The directions of the constraints are given, but no constraints.");
        if (c.Rows != n || c.Columns >= n)
            throw new ArgumentException($"The constraints are {c.Rows} x {c.Columns}, but must have {n} rows and fewer columns.");
        if (y!.Rows != n || y.Columns != c.Columns)
            throw new ArgumentException($"The directions of the constraints are {y.Rows} x {y.Columns}, but must be {n} x {c.Columns}.");
        c.RequireFinite("The matrix of the constraints");
        y.RequireFinite("The matrix of the constraints' directions");
        return c.Columns == 0 ? null : new(c, y, context.Workspace);
    }

    /// <summary>x ← Π x, for a vector, or x ← Πᴴ x, for a residual.</summary>
    public void Project<T>(Span<T> x, Op op = Op.None) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        Span<T> weights = scratch.Vector<T>(Count);
        (op == Op.None ? c : y).Multiply<T>(x, weights, Op.Adjoint);
        real?.SolveAny<T>(weights, op);
        complex?.SolveAny<T>(weights, op);
        (op == Op.None ? y : c).Multiply<T>(Op.None, -T.One, weights, T.One, x);
    }

    /// <summary>Forms CᴴY a column at a time, from the rows of C, and factors it.</summary>
    private static bool Factor<T>(Factorization<T> factors, Matrix<T> c, Matrix<T> y) where T : unmanaged, INumberBase<T>
    {
        (SparseMatrix<T> left, SparseMatrix<T> right, int m) = (c.ToSparse(), y.ToSparse(), c.Columns);
        int[] columnOf = new int[left.Values.Length], placeOf = new int[m];
        for (int j = 0; j < m; j++)
            columnOf.AsSpan(left.Starts[j]..left.Starts[j + 1]).Fill(j);
        var transposed = SparseMatrix<T>.FromTriplets(m, c.Rows, columnOf, left.RowIndices, left.Values);
        (List<int> rows, List<T> values, int[] starts) = ([], [], new int[m + 1]);
        Array.Fill(placeOf, -1);
        for (int j = 0; j < m; starts[++j] = rows.Count)
        {
            for (int k = right.Starts[j]; k < right.Starts[j + 1]; k++)
            {
                for (int q = transposed.Starts[right.RowIndices[k]]; q < transposed.Starts[right.RowIndices[k] + 1]; q++)
                {
                    int i = transposed.RowIndices[q];
                    if (placeOf[i] < starts[j])
                    {
                        placeOf[i] = rows.Count;
                        rows.Add(i);
                        values.Add(T.Zero);
                    }
                    values[placeOf[i]] += Scalar.Conjugate(transposed.Values[q]) * right.Values[k];
                }
            }
        }
        Matrix[] product = [Matrix.FromCsc<T>(m, m, starts, [.. rows], [.. values])];
        return factors.Factor(product, [T.One]) && factors.SolvesHaveDigits(product, [T.One]);
    }
}
