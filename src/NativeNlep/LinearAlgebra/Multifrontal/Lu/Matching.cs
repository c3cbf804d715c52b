namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Gives each column a row of its own so that the product of those entries is largest, by shortest augmenting paths: Duff
/// and Koster, "On algorithms for permuting large entries to the diagonal of a sparse matrix".
/// </summary>
internal sealed class Matching
{
    // A diagonal entry counts as so many bits larger, since keeping it keeps the symmetry of the pattern.
    private const double DiagonalBits = 1;

    private readonly int[] starts, rows, rowOf, columnOf, reachedFrom;

    // The bits by which each entry falls short of its column's largest, and the dual variables.
    private readonly double[] costs, ofRow, ofColumn, distances;
    private readonly bool[] isSettled;
    private readonly List<int> reached = [];
    private readonly PriorityQueue<int, double> frontier = new();

    private Matching(int[] starts, int[] rows, double[] costs)
    {
        int n = starts.Length - 1;
        this.starts = starts;
        this.rows = rows;
        this.costs = costs;
        rowOf = [.. Enumerable.Repeat(-1, n)];
        columnOf = [.. rowOf];
        reachedFrom = new int[n];
        ofRow = new double[n];
        ofColumn = new double[n];
        distances = [.. Enumerable.Repeat(double.PositiveInfinity, n)];
        isSettled = new bool[n];
    }

    /// <summary>The column of each row. If the matrix is structurally singular, the rows left over go to the columns left over.</summary>
    public static int[] Of<T>(SparseSum<T> matrix, CancellationToken cancellation) where T : unmanaged, INumberBase<T>
    {
        double[] costs = new double[matrix.Rows.Length];
        for (int j = 0; j < matrix.Order; j++)
        {
            Span<double> column = costs.AsSpan(matrix.Starts[j]..matrix.Starts[j + 1]);
            double largest = double.MinValue;
            for (int k = 0; k < column.Length; k++)
                largest = Math.Max(largest, column[k] = Math.Log2(Scalar.Abs1(matrix.Values[matrix.Starts[j] + k])) + (k == 0 ? DiagonalBits : 0));
            foreach (ref double bits in column)
                bits = largest - bits;
        }
        var matching = new Matching(matrix.Starts.ToArray(), matrix.Rows.ToArray(), costs);
        matching.Start();
        for (int j = 0; j < matrix.Order; j++)
        {
            Interrupted.ThrowIf(cancellation);
            if (matching.rowOf[j] < 0)
                matching.Augment(j);
        }
        return matching.Completed();
    }

    /// <summary>Matches what needs no path: the entries that are the best of their rows or, beside those, of their columns.</summary>
    private void Start()
    {
        Array.Fill(ofRow, double.MaxValue);
        for (int k = 0; k < costs.Length; k++)
            ofRow[rows[k]] = Math.Min(ofRow[rows[k]], costs[k]);
        for (int j = 0; j < rowOf.Length; j++)
        {
            ofColumn[j] = double.MaxValue;
            for (int k = starts[j]; k < starts[j + 1]; k++)
                ofColumn[j] = Math.Min(ofColumn[j], costs[k] - ofRow[rows[k]]);
            for (int k = starts[j]; k < starts[j + 1] && rowOf[j] < 0; k++)
            {
                if (columnOf[rows[k]] < 0 && costs[k] - ofRow[rows[k]] == ofColumn[j])
                    columnOf[rowOf[j] = rows[k]] = j;
            }
        }
    }

    /// <summary>Dijkstra's search from a free column for the nearest free row.</summary>
    private void Augment(int first)
    {
        reached.Clear();
        frontier.Clear();
        int free = Reach(first, 0, -1);
        while (frontier.TryDequeue(out int row, out double distance) && (free < 0 || distance < distances[free]))
        {
            if (isSettled[row])
                continue;
            isSettled[row] = true;
            free = Reach(columnOf[row], distance, free);
        }

        // Rows that lead to no free one never will, so they stay settled.
        if (free < 0)
            return;
        double length = distances[free];
        ofColumn[first] += length;
        foreach (int row in reached)
        {
            if (isSettled[row])
            {
                ofRow[row] -= length - distances[row];
                ofColumn[columnOf[row]] += length - distances[row];
            }
            (isSettled[row], distances[row]) = (false, double.PositiveInfinity);
        }
        for (int row = free; row >= 0;)
            (rowOf[columnOf[row] = reachedFrom[row]], row) = (row, rowOf[reachedFrom[row]]);
    }

    /// <summary>Goes on from a column at a distance, and returns the nearest free row so far.</summary>
    private int Reach(int column, double distance, int free)
    {
        for (int k = starts[column]; k < starts[column + 1]; k++)
        {
            int row = rows[k];
            double further = distance + Math.Max(costs[k] - ofRow[row] - ofColumn[column], 0);
            if (isSettled[row] || !(further < distances[row]) || (free >= 0 && further >= distances[free]))
                continue;
            if (double.IsInfinity(distances[row]))
                reached.Add(row);
            (distances[row], reachedFrom[row]) = (further, column);
            if (columnOf[row] < 0)
                free = row;
            else
                frontier.Enqueue(row, further);
        }
        return free;
    }

    private int[] Completed()
    {
        for (int i = 0; i < rowOf.Length; i++)
        {
            if (columnOf[i] < 0 && rowOf[i] < 0)
                columnOf[i] = rowOf[i] = i;
        }
        for (int i = 0, j = 0; i < rowOf.Length; i++)
        {
            while (columnOf[i] < 0 && rowOf[j] >= 0)
                j++;
            if (columnOf[i] < 0)
                rowOf[columnOf[i] = j] = i;
        }
        return columnOf;
    }
}
