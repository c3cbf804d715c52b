namespace NativeNlep.LinearAlgebra;

/// <summary>
/// The entries of Σ wₜ |Aₜ| by columns, with ascending rows, and its strongly connected components.
/// A term of weight zero still has its places.
/// </summary>
internal sealed class SizeGraph
{
    public SizeGraph(ReadOnlySpan<Matrix> terms, ReadOnlySpan<double> weights)
    {
        using var scratch = Scratch.Open();
        int n = terms[0].Rows;
        Span<int> listed = scratch.Vector<int>(n), found = scratch.Vector<int>(n), seenIn = scratch.Vector<int>(n);
        Span<double> listedSizes = scratch.Vector<double>(2 * n), sums = scratch.Vector<double>(n);
        List<int> rows = [];
        List<double> sizes = [];
        Starts = new int[n + 1];
        seenIn.Fill(-1);
        for (int j = 0; j < n; j++)
        {
            int count = 0;
            for (int t = 0; t < terms.Length; t++)
            {
                for (int k = 0, length = terms[t].ListSizes(j, listed, listedSizes); k < length; k++)
                {
                    int i = listed[k];
                    if (seenIn[i] != j && listedSizes[k] != 0)
                    {
                        seenIn[i] = j;
                        sums[i] = 0;
                        found[count++] = i;
                    }
                    sums[i] += weights[t] * listedSizes[k];
                }
            }
            found[..count].Sort();
            rows.AddRange(found[..count]);
            foreach (int i in found[..count])
                sizes.Add(sums[i]);
            Starts[j + 1] = rows.Count;
        }
        Rows = [.. rows];
        Sizes = [.. sizes];
        Blocks = FindBlocks();
    }

    public int Order => Starts.Length - 1;

    public int[] Starts { get; }

    public int[] Rows { get; }

    public double[] Sizes { get; }

    /// <summary>
    /// The component of each index, numbered so that no entry's row has a higher one than its column.
    /// </summary>
    public int[] Blocks { get; }

    /// <summary>Where an entry is stored, or a negative number.</summary>
    public int Find(int row, int column) =>
        Array.BinarySearch(Rows, Starts[column], Starts[column + 1] - Starts[column], row);

    /// <summary>The indices block after block, each block in its given order.</summary>
    public int[] ByBlocks() => [.. Enumerable.Range(0, Order).OrderBy(i => Blocks[i])];

    /// <summary>Tarjan, "Depth-first search and linear graph algorithms", with a stack in place of recursion.</summary>
    private int[] FindBlocks()
    {
        int[] blocks = new int[Order], visit = new int[Order], earliest = new int[Order], next = Starts[..^1];
        Stack<int> path = new(), open = new();
        Array.Fill(blocks, -1);
        int visits = 0, count = 0;
        for (int root = 0; root < Order; root++)
        {
            if (visit[root] == 0)
                path.Push(root);
            while (path.TryPeek(out int j))
            {
                if (visit[j] == 0)
                {
                    earliest[j] = visit[j] = ++visits;
                    open.Push(j);
                }
                for (; next[j] < Starts[j + 1] && visit[Rows[next[j]]] != 0; next[j]++)
                {
                    if (blocks[Rows[next[j]]] < 0)
                        earliest[j] = Math.Min(earliest[j], earliest[Rows[next[j]]]);
                }
                if (next[j] < Starts[j + 1])
                {
                    path.Push(Rows[next[j]]);
                    continue;
                }
                path.Pop();
                if (earliest[j] < visit[j])
                    continue;
                while (blocks[j] < 0)
                    blocks[open.Pop()] = count;
                count++;
            }
        }
        return blocks;
    }
}
