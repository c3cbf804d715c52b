namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Orders a graph by minimum degree and, where that could pay, by nested dissection, and keeps the better.
/// </summary>
internal static unsafe class FillOrdering
{
    // An entry of L costs as much time as this many operations, since some dozens of solves read it from memory.
    private const double OperationsPerEntry = 300;

    // An attempt at dissection takes as long as this many operations for each link of the graph.
    private const double DissectionPerLink = 6000;

    // From this many operations for each link, as on a solid, dissection is always worth its time.
    private const double AlwaysFrom = 2500;

    // A factorization of fewer operations is over in a millisecond.
    private const double NeverBelow = 2e7;

    // In between, dissection is first tried on a subtree of up to this share of the vertices, where it must save this
    // share of the work. It does not on a regular plane mesh that is numbered row by row.
    private const double SampleShare = 0.125, LeastSaving = 0.02;

    // A smaller sample would be little more than leaves.
    private const int SmallestSample = 4 * NestedDissection.Leaf;

    // A further attempt saves up to a tenth of the work, and often nothing, so it may cost this share.
    private const double ShareOfAnAttempt = 0.05;

    private const int MostAttempts = 4;

    // No vertex of a mesh has this many times the mean degree, and the root of the order on top.
    private const double DenseOverMean = 10;

    public static EliminationTree Choose(WeightedGraph graph, CancellationToken cancellation)
    {
        using var scratch = Scratch.Open();
        int* original = scratch.Pointer<int>(graph.Count);
        WeightedGraph sparse = WithoutDenseRows(scratch, graph, original);
        Span<int> order = scratch.Vector<int>(graph.Count);
        MinimumDegree.Order(sparse, order[..sparse.Count], cancellation);
        EliminationTree byDegree = TreeOf(graph, order, sparse.Count, original);

        if (sparse.Count <= NestedDissection.Leaf || !DissectionMayPay(graph, byDegree, cancellation))
            return byDegree;
        double affordable = ShareOfAnAttempt * Work(byDegree) / (DissectionPerLink * graph.Links);
        int attempts = (int)Math.Min(1 + affordable, MostAttempts);
        NestedDissection.Order(sparse, order[..sparse.Count], attempts, cancellation);
        EliminationTree byDissection = TreeOf(graph, order, sparse.Count, original);
        return Work(byDissection) < Work(byDegree) ? byDissection : byDegree;
    }

    private static double Work(EliminationTree tree) => tree.Operations + OperationsPerEntry * tree.Entries;

    private static bool DissectionMayPay(WeightedGraph graph, EliminationTree byDegree, CancellationToken cancellation)
    {
        if (byDegree.Operations < NeverBelow)
            return false;
        if (byDegree.Operations > AlwaysFrom * graph.Links || SampleShare * graph.Count < SmallestSample)
            return true;
        Range sample = LargestSubtree(byDegree.Parents, (int)(SampleShare * graph.Count));
        double before = 0;
        for (int j = sample.Start.Value; j < sample.End.Value; j++)
        {
            double height = byDegree.Heights[j];
            before += graph.Weights[byDegree.Vertices[j]] * height * (height + OperationsPerEntry);
        }
        int[] order = [.. byDegree.Vertices];
        order.AsSpan(sample).Sort();
        NestedDissection.Reorder(graph, order, sample, attempts: 1, cancellation);
        return Work(byDegree) - Work(new(graph, order)) > LeastSaving * before;
    }

    /// <summary>The places of the largest subtree that has at most so many.</summary>
    private static Range LargestSubtree(int[] parents, int most)
    {
        using var scratch = Scratch.Open();
        int* sizes = scratch.Filled(parents.Length + 1, 0);
        int root = 0;
        for (int j = 0; j < parents.Length; j++)
        {
            sizes[parents[j]] += ++sizes[j];
            root = sizes[j] > sizes[root] && sizes[j] <= most ? j : root;
        }
        return (root + 1 - sizes[root])..(root + 1);
    }

    private static EliminationTree TreeOf(WeightedGraph graph, Span<int> order, int ordered, int* original)
    {
        for (int k = 0; k < order.Length; k++)
            order[k] = original[k < ordered ? order[k] : k];
        return new(graph, order);
    }

    /// <summary>
    /// Leaves out the vertices with so many neighbours that minimum degree would take quadratic time. They belong last
    /// in any case. Lists the vertices that stay, and then those.
    /// </summary>
    private static WeightedGraph WithoutDenseRows(Scratch scratch, WeightedGraph graph, int* original)
    {
        double dense = Math.Sqrt(graph.Count) + DenseOverMean * graph.Links / graph.Count;
        int* placeOf = scratch.Pointer<int>(graph.Count);
        int kept = 0;
        for (int v = 0, last = graph.Count; v < graph.Count; v++)
            original[placeOf[v] = graph.Degree(v) > dense ? --last : kept++] = v;
        return kept == graph.Count ? graph : graph.Subgraph(scratch, original, placeOf, 0, kept);
    }
}
