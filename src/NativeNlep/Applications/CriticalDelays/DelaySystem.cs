using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>The three matrices of T(ω, μ) = iωM + A + μB.</summary>
internal sealed class DelaySystem(Matrix m, Matrix a, Matrix b)
{
    public Matrix M => m;

    public Matrix A => a;

    public Matrix B => b;

    public int Order => a.Rows;

    public bool IsComplex => m.IsComplex || a.IsComplex || b.IsComplex;

    public (double M, double A, double B) Norms() => (m.Norm(), a.Norm(), b.Norm());

    /// <summary>The frequency at which the derivative weighs as much as the delayed term.</summary>
    public double TypicalFrequency() => Norms() is ( > 0, _, _) and var norms && norms.A + norms.B > 0 ? (norms.B > 0 ? norms.B : norms.A) / norms.M : 1;

    public void RequireFinite()
    {
        m.RequireFinite("M");
        a.RequireFinite("A");
        b.RequireFinite("B");
    }

    /// <summary>‖T(ω, μ) u‖.</summary>
    public double ResidualNorm(double omega, Complex mu, ReadOnlySpan<Complex> u)
    {
        using var scratch = Scratch.Open();
        Span<Complex> r = scratch.Vector<Complex>(Order);
        a.Multiply<Complex>(u, r);
        m.Multiply<Complex>(Op.None, new(0, omega), u, 1, r);
        b.Multiply<Complex>(Op.None, mu, u, 1, r);
        return Vectors.Norm<Complex>(r);
    }

    /// <summary>Calls back with the row, column and value of each stored entry.</summary>
    public static void ForEachEntry(Matrix matrix, Action<int, int, Complex> visit)
    {
        if (matrix is Matrix<double> real)
            Visit(real.ToSparse());
        else
            Visit(((Matrix<Complex>)matrix).ToSparse());

        void Visit<T>(SparseMatrix<T> sparse) where T : unmanaged, INumberBase<T>
        {
            for (int j = 0; j < sparse.Columns; j++)
            {
                for (int k = sparse.Starts[j]; k < sparse.Starts[j + 1]; k++)
                    visit(sparse.RowIndices[k], j, Scalar.ToComplex(sparse.Values[k]));
            }
        }
    }

    public static Complex Entry(Matrix matrix, int row, int column) => matrix is Matrix<double> real ? real[row, column] : ((Matrix<Complex>)matrix)[row, column];
}

/// <summary>Gathers the entries of a real square matrix in any order. Those that share a place add up.</summary>
internal sealed class EntryList(int order)
{
    private readonly List<int> rows = [], columns = [];
    private readonly List<double> values = [];

    public void Add(int row, int column, double value)
    {
        rows.Add(row);
        columns.Add(column);
        values.Add(value);
    }

    public SparseMatrix<double> ToSparse() => SparseMatrix<double>.FromTriplets(order, order, [.. rows], [.. columns], [.. values]);
}
