using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// The normalized cut of a graph in which some nodes are labelled, relaxed to a constrained Rayleigh quotient: section 4.2 of Zhou,
/// "Solution of nonlinear eigenvalue problems arising from constrained Rayleigh quotient optimization and resonant modes computation of accelerator cavity".
/// </summary>
public static class NormalizedCut
{
    /// <summary>
    /// The problem for A = I − D^(−1/2) W D^(−1/2), where D holds the degrees. The minimizer is positive on the side of the first labels
    /// and negative on that of the second.
    /// </summary>
    /// <param name="weights">W: symmetric, not negative, and with an edge at every node.</param>
    /// <param name="first">Nodes known to be on one side, counted from 0.</param>
    /// <param name="second">Nodes known to be on the other.</param>
    /// <exception cref="ArgumentException">The weights or the labels are not as described.</exception>
    public static ConstrainedRayleighProblem Problem(Matrix<double> weights, ReadOnlySpan<int> first, ReadOnlySpan<int> second)
    {
        int n = Matrix.CommonOrder((weights, "W")), labels = first.Length + second.Length;
        SymmetricProduct.Require(weights, "W");
        SparseMatrix<double> edges = weights.ToSparse();
        if (edges.Values.ContainsAnyInRange(double.MinValue, -double.Epsilon))
            throw new ArgumentException("W has a negative weight.");
        int[] nodes = [.. first, .. second];
        if (first.IsEmpty || second.IsEmpty || labels >= n || nodes.AsSpan().ContainsAnyExceptInRange(0, n - 1) || nodes.Distinct().Count() < labels)
            throw new ArgumentException($"Each side needs a label, the labelled nodes must be distinct and lie in 0 to {n - 1}, and one node must be left.");
        double[] degrees = new double[n], ones = new double[n];
        Array.Fill(ones, 1);
        weights.Multiply<double>(ones.AsSpan(), degrees.AsSpan());
        if (Array.IndexOf(degrees, 0) is >= 0 and int alone)
            throw new ArgumentException($"Node {alone} has no edge.");

        // With x = D^(−1/2) v, the labels fix entries of x, and the last column asks for (Dx)ᵀ1 = 0.
        // The volumes of the two sides are taken to be in the ratio of those of their labels.
        int split = first.Length;
        double ratio = nodes[split..].Sum(node => degrees[node]) / nodes[..split].Sum(node => degrees[node]), volume = degrees.Sum();
        double[] roots = Array.ConvertAll(degrees, Math.Sqrt);
        double[] b = [.. nodes.Select((node, j) => roots[node] * (j < split ? Math.Sqrt(ratio / volume) : -Math.Sqrt(1 / (ratio * volume)))), 0];
        var c = new SparseMatrix<double>(n, labels + 1, [.. Enumerable.Range(0, labels + 1), labels + n], [.. nodes, .. Enumerable.Range(0, n)], [.. ones[..labels], .. roots]);
        return new(new SymmetricProduct(Laplacian(edges, roots)), c, b);
    }

    /// <summary>
    /// The graph of an image, with pixel (row, column) as node row · width + column. Pixels up to <paramref name="reach"/> apart in both directions
    /// are joined with the weight exp(−d² / (contrast · D²)), where d is their difference in brightness and D the largest in the image.
    /// </summary>
    /// <exception cref="ArgumentException">The image has fewer than two pixels or one that is not finite, or a parameter is not positive.</exception>
    public static Matrix<double> ImageWeights(double[,] brightness, int reach = 1, double contrast = 0.1)
    {
        ArgumentNullException.ThrowIfNull(brightness);
        int height = brightness.GetLength(0), width = brightness.GetLength(1), n = brightness.Length;
        (double darkest, double brightest) = (double.MaxValue, double.MinValue);
        foreach (double pixel in brightness)
            (darkest, brightest) = (Math.Min(darkest, pixel), Math.Max(brightest, pixel));
        if (n < 2 || !double.IsFinite(brightest - darkest) || reach < 1 || !(contrast > 0))
            throw new ArgumentException("The image needs two pixels or more, all finite, and the reach and the contrast must be positive.");
        reach = Math.Min(reach, Math.Max(height, width));
        int most = MemoryLimit.Entries<double>(n, Math.Min(2 * reach + 1, height) * Math.Min(2 * reach + 1, width) - (Math.Min(height, width) > 2 * reach ? 1 : 0));
        int[] starts = new int[n + 1], neighbours = new int[most];
        double[] values = new double[most];
        double range = brightest > darkest ? brightest - darkest : 1;
        for (int node = 0, count = 0; node < n; starts[++node] = count)
        {
            (int row, int column) = Math.DivRem(node, width);
            for (int i = Math.Max(row - reach, 0); i <= Math.Min(row + reach, height - 1); i++)
            {
                for (int j = Math.Max(column - reach, 0); j <= Math.Min(column + reach, width - 1); j++)
                {
                    double difference = (brightness[i, j] - brightness[row, column]) / range;
                    if (i != row || j != column)
                        (neighbours[count], values[count++]) = (i * width + j, Math.Exp(-difference * difference / contrast));
                }
            }
        }
        return new SparseMatrix<double>(n, n, starts, neighbours, values);
    }

    private static SparseMatrix<double> Laplacian(SparseMatrix<double> weights, double[] roots)
    {
        int n = roots.Length, count = 0;
        int[] starts = new int[n + 1], rows = new int[checked(weights.Values.Length + n)];
        double[] values = new double[rows.Length];
        for (int j = 0; j < n; starts[++j] = count)
        {
            int k = weights.Starts[j], end = weights.Starts[j + 1];
            for (; k < end && weights.RowIndices[k] < j; k++)
                Add(k, j);
            (rows[count], values[count++]) = (j, 1 - (k < end && weights.RowIndices[k] == j ? weights.Values[k++] / (roots[j] * roots[j]) : 0));
            for (; k < end; k++)
                Add(k, j);
        }
        return new(n, n, starts, rows, values);

        void Add(int k, int j) => (rows[count], values[count++]) = (weights.RowIndices[k], -weights.Values[k] / (roots[weights.RowIndices[k]] * roots[j]));
    }
}
