namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Scales that give every row and column of W = Σ wₜ |Aₜ| a sum near 1, by the iteration of Knight, Ruiz and Uçar,
/// "A symmetry preserving algorithm for matrix scaling". On a mesh it would take order n² sweeps to undo a similarity,
/// so it also runs from a start that no scaling of W changes. A reducible W has no such scales, and the iteration
/// would drift, so each irreducible block is balanced alone. Scales and sizes are held as logarithms to base 2.
/// </summary>
internal sealed class EvenScales
{
    // Sums that span no more bits than this, three digits of sixteen, do no harm.
    private const double HarmlessBits = 10;

    // The scales are rounded to whole bits, so steps this small no longer matter.
    private const double SettledBits = 0.05;

    // Enough to halve any imbalance away and to smooth what is local. The rest goes too slowly to wait for.
    private const int MostSweeps = 60;

    // A similarity that spans more bits than a double has can lift the errors of a vector above its entries.
    private const double PrecisionBits = 53;

    private readonly SizeGraph graph;
    private readonly int order;

    // Of the entries within blocks; the others are −∞.
    private readonly double[] bits;

    private EvenScales(SizeGraph graph)
    {
        this.graph = graph;
        order = graph.Order;
        bits = new double[graph.Rows.Length];
        for (int j = 0; j < order; j++)
        {
            for (int k = graph.Starts[j]; k < graph.Starts[j + 1]; k++)
                bits[k] = Math.Log2(graph.Blocks[graph.Rows[k]] == graph.Blocks[j] ? graph.Sizes[k] : 0);
        }
    }

    /// <summary>The logarithms of the scales, or null if the sums are even enough. The sum must not overflow.</summary>
    public static (double[] Rows, double[] Columns)? Of(ReadOnlySpan<Matrix> terms, ReadOnlySpan<double> weights)
    {
        if (AreEven(terms, weights, Op.None) && AreEven(terms, weights, Op.Transpose))
            return null;
        var scales = new EvenScales(new(terms, weights));
        Trial plain = scales.Iterate(new double[scales.order], new double[scales.order]);
        Trial invariant = scales.IterateFromDiagonal();

        // The invariant start is preferred unless it is worse, or costs a wide similarity and gains under a bit a row.
        double gain = invariant.Merit - plain.Merit;
        bool wide = invariant.SimilarityBits > plain.SimilarityBits + PrecisionBits;
        Trial best = gain > (wide ? 1 : -SettledBits) ? invariant : plain;
        scales.LimitCouplings(best.Rows, best.Columns);
        return (best.Rows, best.Columns);
    }

    /// <summary>Whether the sizes that are not zero span no more than the harmless bits.</summary>
    public static bool AreEven(ReadOnlySpan<double> sizes)
    {
        double least = Vectors.Largest(sizes) / double.Exp2(HarmlessBits);
        foreach (double size in sizes)
        {
            if (size < least && size > 0)
                return false;
        }
        return true;
    }

    private static bool AreEven(ReadOnlySpan<Matrix> terms, ReadOnlySpan<double> weights, Op op)
    {
        using var scratch = Scratch.Open();
        Span<double> ones = scratch.Vector<double>(terms[0].Rows), sums = scratch.Vector<double>(ones.Length);
        ones.Fill(1);
        sums.Clear();
        for (int t = 0; t < terms.Length; t++)
            terms[t].AddSizes(op, weights[t], ones, sums);
        return AreEven(sums);
    }

    private static double OrZero(double logarithm) => double.IsFinite(logarithm) ? logarithm : 0;

    private double Bits(int row, int column) =>
        graph.Find(row, column) is >= 0 and int k ? bits[k] : double.NegativeInfinity;

    /// <summary>
    /// Starts with a unit diagonal, and with opposite entries of one size along a tree of the strongest pairs.
    /// </summary>
    private Trial IterateFromDiagonal()
    {
        double[] shared = DiagonalScales(), similarity = new double[order], strongest = new double[order];
        int[] oneWaySteps = new int[order];
        bool[] reached = new bool[order];
        Array.Fill(strongest, double.NegativeInfinity);
        PriorityQueue<int, double> frontier = new();
        for (int root = 0; root < order; root++)
        {
            frontier.Enqueue(root, 0);
            while (frontier.TryDequeue(out int j, out _))
            {
                if (reached[j])
                    continue;
                reached[j] = true;
                for (int k = graph.Starts[j]; k < graph.Starts[j + 1]; k++)
                {
                    int i = graph.Rows[k];
                    if (reached[i] || !double.IsFinite(bits[k]))
                        continue;

                    // An entry without an opposite is the last resort, and for now is brought to 1.
                    double opposite = Bits(j, i), both = shared[i] + shared[j];
                    bool paired = double.IsFinite(opposite);
                    double strength = paired ? (bits[k] + opposite) / 2 + both : double.MinValue;
                    if (strength <= strongest[i])
                        continue;
                    strongest[i] = strength;
                    similarity[i] = similarity[j] + (paired ? (opposite - bits[k]) / 2 : -bits[k] - both);
                    oneWaySteps[i] = oneWaySteps[j] + (paired ? 0 : 1);
                    frontier.Enqueue(i, -strength);
                }
            }
        }
        double[] rows = [.. shared.Zip(similarity, (s, d) => s + d)];
        double[] columns = [.. shared.Zip(similarity, (s, d) => s - d)];
        SpreadOverCycles(rows, columns, oneWaySteps);
        return Iterate(rows, columns);
    }

    /// <summary>
    /// An entry that closes a cycle of one-way steps holds the product of the whole cycle, which no similarity changes.
    /// This gives those steps the largest geometric mean of such a cycle.
    /// </summary>
    private void SpreadOverCycles(double[] rows, double[] columns, int[] oneWaySteps)
    {
        double[] means = [.. Enumerable.Repeat(double.NegativeInfinity, order)];
        for (int j = 0; j < order; j++)
        {
            for (int k = graph.Starts[j]; k < graph.Starts[j + 1]; k++)
            {
                int i = graph.Rows[k], steps = oneWaySteps[j] - oneWaySteps[i];
                ref double mean = ref means[graph.Blocks[j]];
                if (steps > 0)
                    mean = Math.Max(mean, (bits[k] + rows[i] + columns[j]) / (steps + 1));
            }
        }
        for (int i = 0; i < order; i++)
        {
            double shift = oneWaySteps[i] * OrZero(means[graph.Blocks[i]]);
            rows[i] += shift;
            columns[i] -= shift;
        }
    }

    /// <summary>
    /// One scale for row and column that brings the diagonal to 1, or for a constraint its largest pair.
    /// </summary>
    private double[] DiagonalScales()
    {
        double[] diagonal = [.. Enumerable.Range(0, order).Select(i => Bits(i, i))], scales = new double[order];
        for (int j = 0; j < order; j++)
        {
            double size = diagonal[j] / 2;
            for (int k = graph.Starts[j]; k < graph.Starts[j + 1] && !double.IsFinite(diagonal[j]); k++)
            {
                int i = graph.Rows[k];
                if (double.IsFinite(diagonal[i]))
                    size = Math.Max(size, (bits[k] + Bits(j, i) - diagonal[i]) / 2);
            }
            scales[j] = -OrZero(size);
        }
        return scales;
    }

    private Trial Iterate(double[] rows, double[] columns)
    {
        double[] sizes = ScaleIntoRange(rows, columns), ofRow = new double[order], ofColumn = new double[order];
        int[] starts = graph.Starts, rowOf = graph.Rows;
        double[] rowSteps = [.. Enumerable.Repeat(1.0, order)], columnSteps = [.. rowSteps];
        for (int sweep = 0; ; sweep++)
        {
            Array.Clear(ofRow);
            for (int j = 0; j < order; j++)
            {
                double sum = 0;
                for (int k = starts[j]; k < starts[j + 1]; k++)
                {
                    double size = sizes[k] = sizes[k] * rowSteps[rowOf[k]] * columnSteps[j];
                    ofRow[rowOf[k]] += size;
                    sum += size;
                }
                ofColumn[j] = sum;
            }
            if (sweep == MostSweeps || (IsSettled(ofRow) && IsSettled(ofColumn)))
                break;
            Step(ofRow, rowSteps, rows);
            Step(ofColumn, columnSteps, columns);
        }
        CentreBlocks(rows, columns);
        return new(rows, columns, (rows.Sum() + columns.Sum() - ofRow.Sum() / Math.Log(2)) / order);
    }

    private static bool IsSettled(double[] sums)
    {
        double most = double.Exp2(2 * SettledBits);
        return Array.TrueForAll(sums, sum => sum == 0 || (sum < most && sum * most > 1));
    }

    /// <summary>Rows and columns move at once, so each goes half its way.</summary>
    private static void Step(double[] sums, double[] steps, double[] scales)
    {
        for (int i = 0; i < sums.Length; i++)
        {
            steps[i] = sums[i] > 0 ? 1 / Math.Sqrt(sums[i]) : 1;
            scales[i] += Math.Log2(steps[i]);
        }
    }

    /// <summary>A first sweep on the logarithms, after which no entry exceeds 1. Returns the scaled entries.</summary>
    private double[] ScaleIntoRange(double[] rows, double[] columns)
    {
        double[] sizes = new double[bits.Length];
        double[] ofRow = [.. Enumerable.Repeat(double.NegativeInfinity, order)], ofColumn = [.. ofRow];
        for (int j = 0; j < order; j++)
        {
            for (int k = graph.Starts[j]; k < graph.Starts[j + 1]; k++)
            {
                int i = graph.Rows[k];
                ofRow[i] = Math.Max(ofRow[i], bits[k] + rows[i] + columns[j]);
                ofColumn[j] = Math.Max(ofColumn[j], bits[k] + rows[i] + columns[j]);
            }
        }
        for (int i = 0; i < order; i++)
        {
            rows[i] -= OrZero(ofRow[i]) / 2;
            columns[i] -= OrZero(ofColumn[i]) / 2;
        }
        for (int j = 0; j < order; j++)
        {
            for (int k = graph.Starts[j]; k < graph.Starts[j + 1]; k++)
                sizes[k] = double.Exp2(bits[k] + rows[graph.Rows[k]] + columns[j]);
        }
        return sizes;
    }

    /// <summary>A factor may pass from the rows of a block to its columns. This shares it evenly.</summary>
    private void CentreBlocks(double[] rows, double[] columns)
    {
        double[] excess = new double[order];
        int[] members = new int[order];
        for (int i = 0; i < order; i++)
        {
            excess[graph.Blocks[i]] += (rows[i] - columns[i]) / 2;
            members[graph.Blocks[i]]++;
        }
        for (int i = 0; i < order; i++)
        {
            double mean = excess[graph.Blocks[i]] / members[graph.Blocks[i]];
            rows[i] -= mean;
            columns[i] += mean;
        }
    }

    /// <summary>
    /// Passes from the columns of each block to its rows the least factor that makes its couplings harmless.
    /// </summary>
    private void LimitCouplings(double[] rows, double[] columns)
    {
        double[] passed = new double[order];
        int[] blocks = graph.Blocks;
        foreach (int j in graph.ByBlocks())
        {
            for (int k = graph.Starts[j]; k < graph.Starts[j + 1]; k++)
            {
                int i = graph.Rows[k];
                if (blocks[i] == blocks[j])
                    continue;
                double size = Math.Log2(graph.Sizes[k]) + rows[i] + passed[blocks[i]] + columns[j];
                passed[blocks[j]] = Math.Max(passed[blocks[j]], size - HarmlessBits);
            }
        }
        for (int i = 0; i < order; i++)
        {
            rows[i] += passed[blocks[i]];
            columns[i] -= passed[blocks[i]];
        }
    }

    /// <summary>Scales, with the concave function of them that even sums maximise, in bits for each row.</summary>
    private readonly record struct Trial(double[] Rows, double[] Columns, double Merit)
    {
        public double SimilarityBits
        {
            get
            {
                double[] similarity = [.. Rows.Zip(Columns, (row, column) => (row - column) / 2)];
                return similarity.Max() - similarity.Min();
            }
        }
    }
}
