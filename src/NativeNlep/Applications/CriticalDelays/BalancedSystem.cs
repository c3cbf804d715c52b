using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>The system in units of time, of its unknowns and of its equations that bring its entries near 1. All factors are powers of 2, so it is the same system exactly.</summary>
internal sealed class BalancedSystem
{
    // Scales that differ by less are made equal, which keeps any symmetry.
    private const double HarmlessSpread = 64;

    private readonly double[] rows, columns;

    /// <param name="original">The system.</param>
    /// <param name="conjugate">Whether to conjugate it, which turns its negative frequencies into positive ones.</param>
    public BalancedSystem(DelaySystem original, bool conjugate)
    {
        // Ratios of entries in one place don't depend on the scales of rows and columns.
        (double logarithms, int count) = (0, 0);
        DelaySystem.ForEachEntry(original.M, (i, j, entry) =>
        {
            double others = Scalar.Abs1(DelaySystem.Entry(original.A, i, j)) + Scalar.Abs1(DelaySystem.Entry(original.B, i, j));
            if (entry != 0 && others > 0)
                (logarithms, count) = (logarithms + Math.Log2(others) - Math.Log2(Scalar.Abs1(entry)), count + 1);
        });
        FrequencyUnit = Math.ScaleB(1, (int)Math.Clamp(count > 0 ? logarithms / count : Math.Log2(original.TypicalFrequency()), -1000, 1000));

        var sizes = new EntryList(original.Order);
        foreach ((Matrix term, double weight) in new[] { (original.M, FrequencyUnit), (original.A, 1), (original.B, 1) })
            DelaySystem.ForEachEntry(term, (i, j, entry) => sizes.Add(i, j, weight * Scalar.Abs1(entry)));
        SparseMatrix<double> sum = sizes.ToSparse();
        var scales = new Equilibration<double>(sum, symmetric: false);
        (rows, columns) = (Evened(scales.RowScales), Evened(scales.ColumnScales));
        Symmetrize(sum);
        System = new(Scaled(original.M, FrequencyUnit, conjugate), Scaled(original.A, 1, conjugate), Scaled(original.B, 1, conjugate));
    }

    public DelaySystem System { get; }

    /// <summary>What a frequency here must be multiplied by.</summary>
    public double FrequencyUnit { get; }

    public Complex[] OriginalVector(ReadOnlySpan<Complex> u)
    {
        var original = new Complex[u.Length];
        for (int i = 0; i < u.Length; i++)
            original[i] = u[i] * columns[i];
        Vectors.Standardize(original);
        return original;
    }

    private static double[] Evened(ReadOnlySpan<double> scales)
    {
        double[] evened = scales.ToArray();
        double least = evened.Min();
        if (evened.Max() <= HarmlessSpread * least)
            Array.Fill(evened, least);
        return evened;
    }

    /// <summary>
    /// Convection grades the eigenvectors exponentially although all entries are of one size, and costs the eigenvalues their digits.
    /// The similarity that evens out each pair of mirrored entries along a spanning tree undoes that. It is used if it matters and lowers the norm.
    /// </summary>
    private void Symmetrize(SparseMatrix<double> sizes)
    {
        const double LeastBits = 10, MostBits = 600;
        double Size(int i, int j) => sizes[i, j] * rows[i] * columns[j];
        double[] bits = new double[rows.Length];
        bool[] reached = new bool[rows.Length];
        var queue = new Queue<int>();
        for (int root = 0; root < rows.Length; root++)
        {
            if (!reached[root])
                queue.Enqueue(root);
            reached[root] = true;
            while (queue.TryDequeue(out int j))
            {
                foreach (int i in sizes.RowIndices[sizes.Starts[j]..sizes.Starts[j + 1]])
                {
                    if (reached[i] || !(Size(i, j) > 0 && Size(j, i) > 0))
                        continue;
                    (bits[i], reached[i]) = (bits[j] + Math.Log2(Size(i, j) / Size(j, i)) / 2, true);
                    queue.Enqueue(i);
                }
            }
        }
        double lowest = bits.Min(), highest = bits.Max(), growth = 0;
        if (highest - lowest is < LeastBits or > MostBits)
            return;
        DelaySystem.ForEachEntry(sizes, (i, j, _) => growth += Size(i, j) * (Math.Pow(2, bits[j] - bits[i]) - 1));
        for (int i = 0; i < bits.Length && growth < 0; i++)
        {
            int exponent = (int)Math.Round(bits[i] - (lowest + highest) / 2);
            (rows[i], columns[i]) = (Math.ScaleB(rows[i], -exponent), Math.ScaleB(columns[i], exponent));
        }
    }

    private Matrix Scaled(Matrix term, double factor, bool conjugate) =>
        term is Matrix<double> real ? Scaled(real.ToSparse(), factor, conjugate) : Scaled(((Matrix<Complex>)term).ToSparse(), factor, conjugate);

    private Matrix<T> Scaled<T>(SparseMatrix<T> term, double factor, bool conjugate) where T : unmanaged, INumberBase<T>
    {
        T[] values = term.Values.ToArray();
        for (int j = 0; j < term.Columns; j++)
        {
            for (int k = term.Starts[j]; k < term.Starts[j + 1]; k++)
                values[k] = Scalar.Times(columns[j], Scalar.Times(rows[term.RowIndices[k]], Scalar.Times(factor, values[k])));
        }
        if (conjugate)
            Vectors.Conjugate(values.AsSpan());
        return new SparseMatrix<T>(term.Rows, term.Columns, term.Starts.ToArray(), term.RowIndices.ToArray(), values).Compact();
    }
}
