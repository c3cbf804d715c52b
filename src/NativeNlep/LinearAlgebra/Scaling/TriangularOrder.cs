namespace NativeNlep.LinearAlgebra;

/// <summary>
/// The order of rows and columns in which reducible matrices are block upper triangular. Partial pivoting then stays
/// within the blocks, so that the rounding errors of one do not move the eigenvalues of another.
/// </summary>
internal static class TriangularOrder
{
    /// <summary>
    /// The index that comes to each place. Null if the joint pattern is irreducible, block diagonal or in that form
    /// already, or if band matrices would need a wider band.
    /// </summary>
    public static int[]? Of(ReadOnlySpan<Matrix> terms)
    {
        var sum = new Combination<Complex>(terms, new Complex[terms.Length]);
        if (sum.Lower == 0)
            return null;
        foreach (Matrix term in terms)
        {
            if (term is Matrix<double> real ? LinksNeighbours(real) : LinksNeighbours((Matrix<Complex>)term))
                return null;
        }
        if (sum.IsSymmetric())
            return null;

        var graph = new SizeGraph(terms, new double[terms.Length]);
        (bool above, bool below) = Couplings(graph);
        if (!above && !below)
            return null;
        int changes = Enumerable.Range(1, graph.Order - 1).Count(i => graph.Blocks[i] != graph.Blocks[i - 1]);
        bool contiguous = changes == graph.Blocks.Max();
        if (contiguous && !below)
            return null;
        if (contiguous && !above)
            return [.. Enumerable.Range(0, graph.Order).Reverse()];
        int[] order = graph.ByBlocks();
        bool banded = sum.Structure is not (MatrixStructure.Dense or MatrixStructure.Sparse);
        return banded && Width(graph, order) > Math.Max(sum.Lower, sum.Upper) ? null : order;
    }

    /// <summary>The place to which each index comes.</summary>
    public static int[] Inverse(int[] order)
    {
        int[] places = new int[order.Length];
        for (int place = 0; place < order.Length; place++)
            places[order[place]] = place;
        return places;
    }

    /// <summary>
    /// Whether both neighbours of the diagonal are full, which shows at little cost that it is irreducible.
    /// </summary>
    private static bool LinksNeighbours<T>(Matrix<T> matrix) where T : unmanaged, INumberBase<T>
    {
        if (matrix.Bandwidth is not ( > 0, > 0))
            return false;
        if (matrix is BandMatrix<T> band)
            return !band.Diagonal(-1).Contains(T.Zero) && !band.Diagonal(1).Contains(T.Zero);
        for (int i = 1; i < matrix.Rows; i++)
        {
            if (T.IsZero(matrix[i, i - 1]) || T.IsZero(matrix[i - 1, i]))
                return false;
        }
        return true;
    }

    /// <summary>On which sides of the diagonal there are entries that join two blocks.</summary>
    private static (bool Above, bool Below) Couplings(SizeGraph graph)
    {
        bool above = false, below = false;
        for (int j = 0; j < graph.Order; j++)
        {
            foreach (int i in graph.Rows.AsSpan(graph.Starts[j]..graph.Starts[j + 1]))
            {
                above |= i < j && graph.Blocks[i] != graph.Blocks[j];
                below |= i > j && graph.Blocks[i] != graph.Blocks[j];
            }
        }
        return (above, below);
    }

    private static int Width(SizeGraph graph, int[] order)
    {
        int[] places = Inverse(order);
        int width = 0;
        for (int j = 0; j < graph.Order; j++)
        {
            foreach (int i in graph.Rows.AsSpan(graph.Starts[j]..graph.Starts[j + 1]))
                width = Math.Max(width, Math.Abs(places[i] - places[j]));
        }
        return width;
    }
}
