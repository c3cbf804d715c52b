using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Orthonormal R with A = A R Rᴴ, for a matrix of low rank: the columns in which it has entries, and within those, if that pays,
/// a basis from the singular vectors of a random sketch.
/// </summary>
internal sealed class RowSpace
{
    // A sketch is tried on up to so many columns. A sparse matrix gets one only if it has many, with full ones among them.
    private const int MostColumns = 5000, ManyColumns = 100, FullColumn = 8;

    // The first and the widest sketch, and the roundings below which a singular value is noise.
    private const int FirstWidth = 16, WidestSketch = 64, Roundings = 16;

    private readonly int[] columns;
    private readonly Complex[]? basis;

    private RowSpace(int[] columns, Complex[]? basis) => (this.columns, this.basis) = (columns, basis);

    public int Rank => basis is null ? columns.Length : basis.Length / columns.Length;

    private ReadOnlyMatrixSpan<Complex> Basis => new(basis, columns.Length, Rank);

    /// <summary>Null if the rank is above a limit, or would be too costly to find unless it must be <paramref name="exact"/>.</summary>
    public static RowSpace? Of(Matrix a, int[] columns, int mostRank, bool exact)
    {
        var random = new SeededRandom(1);
        int s = columns.Length;
        bool mayShrink = s > 1 && (exact || (a.Structure == MatrixStructure.Dense ? s <= MostColumns : a.Structure != MatrixStructure.Diagonal && s is > ManyColumns and <= MostColumns && a.Nonzeros > FullColumn * s));
        mayShrink &= exact || !HasTriangle(a, Math.Min(mostRank, WidestSketch));
        for (int width = Math.Min(exact ? s + 4 : FirstWidth, s + 4); mayShrink; width *= 4)
        {
            using var scratch = Scratch.Open();
            int least = Math.Min(s, width);
            Span<Complex> probe = scratch.Vector<Complex>(a.Rows), image = scratch.Vector<Complex>(a.Rows);
            MatrixSpan<Complex> sketch = scratch.Matrix<Complex>(s, width), u = scratch.Matrix<Complex>(s, least);
            for (int j = 0; j < width; j++)
            {
                foreach (ref Complex entry in probe)
                    entry = random.Next();
                a.Multiply<Complex>(probe, image, Op.Adjoint);
                for (int i = 0; i < s; i++)
                    sketch[i, j] = image[columns[i]];
            }
            double[] values = new double[least];
            if (a.IsComplex)
                Lapack.Gesdd(sketch, values, u, scratch.Matrix<Complex>(least, width));
            else
                RealSingularVectors(sketch, values, u);
            int rank = values.Count(value => value > Roundings * Scalar.Epsilon * values[0]);
            if (rank < s && rank <= Math.Min(width - 4, mostRank))
            {
                var basis = new Complex[s * rank];
                u[.., ..rank].CopyTo(new(basis, s, rank));
                return new(columns, basis);
            }
            mayShrink = width < Math.Min(s, Math.Min(mostRank, WidestSketch));
        }
        return s <= mostRank ? new(columns, null) : null;
    }

    /// <summary>y ← Rᴴ x. The vectors may be real if the matrix is.</summary>
    public void Restrict<T>(ReadOnlySpan<T> x, Span<T> y) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        Span<T> entries = basis is null ? y : scratch.Vector<T>(columns.Length);
        for (int i = 0; i < columns.Length; i++)
            entries[i] = x[columns[i]];
        if (basis is not null)
            Blas.Gemv<T>(Op.Adjoint, T.One, scratch.Narrowed<T>(Basis), entries, T.Zero, y);
    }

    /// <summary>x ← R y.</summary>
    public void Extend<T>(ReadOnlySpan<T> y, Span<T> x) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        Span<T> entries = scratch.Vector<T>(columns.Length);
        if (basis is null)
            y.CopyTo(entries);
        else
            Blas.Gemv<T>(Op.None, T.One, scratch.Narrowed<T>(Basis), y, T.Zero, entries);
        x.Clear();
        for (int i = 0; i < columns.Length; i++)
            x[columns[i]] = entries[i];
    }

    /// <summary>Whether more than so many columns each reach a row that none before has, which shows a higher rank.</summary>
    private static bool HasTriangle(Matrix a, int order) => a switch
    {
        SparseMatrix<double> real => NewRows(real) > order,
        SparseMatrix<Complex> complex => NewRows(complex) > order,
        _ => false,
    };

    private static int NewRows<T>(SparseMatrix<T> a) where T : unmanaged, INumberBase<T>
    {
        bool[] isReached = new bool[a.Rows];
        int count = 0;
        for (int j = 0; j < a.Columns; j++)
        {
            bool isNew = false;
            for (int k = a.Starts[j]; k < a.Starts[j + 1]; k++)
            {
                if (!isReached[a.RowIndices[k]] && !T.IsZero(a.Values[k]))
                    isNew = isReached[a.RowIndices[k]] = true;
            }
            count += isNew ? 1 : 0;
        }
        return count;
    }

    /// <summary>A real matrix gets a real basis, which keeps its linearization real.</summary>
    private static void RealSingularVectors(MatrixSpan<Complex> sketch, double[] values, MatrixSpan<Complex> u)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<double> real = scratch.Matrix<double>(sketch.Rows, sketch.Columns), vectors = scratch.Matrix<double>(u.Rows, u.Columns);
        Dense.Convert<Complex, double>(sketch, real);
        Lapack.Gesdd(real, values, vectors, scratch.Matrix<double>(u.Columns, sketch.Columns));
        Dense.Convert<double, Complex>(vectors, u);
    }
}
