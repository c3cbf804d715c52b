namespace NativeNlep.LinearAlgebra;

/// <summary>The reverse Cuthill-McKee order, which brings the entries of sparse matrices near the diagonal.</summary>
internal static class CuthillMcKee
{
    /// <summary>The old index of each new one, for the joint pattern of the matrices and their transposes.</summary>
    public static int[] Order(Matrix[] matrices)
    {
        int n = matrices[0].Rows;
        List<int> rows = [], columns = [];
        foreach (Matrix matrix in matrices)
        {
            if (matrix is Matrix<double> real)
                List(real.ToSparse(), rows, columns);
            else
                List(((Matrix<Complex>)matrix).ToSparse(), rows, columns);
        }
        var graph = SparseMatrix<double>.FromTriplets(n, n, [.. rows, .. columns], [.. columns, .. rows], new double[2 * rows.Count]);
        int[] order = new int[n], lastSearch = new int[n];
        for (int node = 0, placed = 0, search = 0; node < n; node++)
        {
            if (lastSearch[node] > 0)
                continue;

            // Each search starts where the last one ended, which leads to the rim of the component.
            int size = Search(graph, node, order.AsSpan(placed), lastSearch, ++search);
            for (int again = 0; again < 2; again++)
                Search(graph, order[placed + size - 1], order.AsSpan(placed), lastSearch, ++search);
            placed += size;
        }
        Array.Reverse(order);
        return order;
    }

    private static void List<T>(SparseMatrix<T> matrix, List<int> rows, List<int> columns) where T : unmanaged, INumberBase<T>
    {
        rows.AddRange(matrix.RowIndices);
        for (int j = 0; j < matrix.Columns; j++)
        {
            while (columns.Count < rows.Count - matrix.RowIndices.Length + matrix.Starts[j + 1])
                columns.Add(j);
        }
    }

    /// <summary>Lists a component breadth first, the neighbours of each node by ascending degree, and returns its size.</summary>
    private static int Search(SparseMatrix<double> graph, int root, Span<int> queue, int[] lastSearch, int search)
    {
        Comparison<int> byDegree = (a, b) => (graph.Starts[a + 1] - graph.Starts[a]).CompareTo(graph.Starts[b + 1] - graph.Starts[b]);
        int size = 1;
        (queue[0], lastSearch[root]) = (root, search);
        for (int head = 0; head < size; head++)
        {
            int first = size;
            foreach (int neighbour in graph.RowIndices[graph.Starts[queue[head]]..graph.Starts[queue[head] + 1]])
            {
                if (lastSearch[neighbour] != search)
                    (queue[size++], lastSearch[neighbour]) = (neighbour, search);
            }
            queue[first..size].Sort(byDegree);
        }
        return size;
    }
}
