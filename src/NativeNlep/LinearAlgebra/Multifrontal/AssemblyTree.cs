using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// A run of variables that are eliminated together, in a dense matrix that also has the rows of its border.
/// </summary>
/// <param name="First">The first variable.</param>
/// <param name="Pivots">How many there are.</param>
/// <param name="BorderStart">Where the tree keeps the border.</param>
/// <param name="BorderLength">Its length, which is 0 for a root.</param>
/// <param name="LastChild">The last front that hands its remainder to this one, or −1.</param>
/// <param name="Sibling">The child of the same parent before this one, or −1.</param>
/// <param name="Depth">How many fronts are above it.</param>
internal record struct FrontPlan(
    int First, int Pivots, int BorderStart, int BorderLength, int LastChild, int Sibling, int Depth)
{
    public readonly int Order => Pivots + BorderLength;
}

/// <summary>
/// The fronts of a multifrontal factorization, children first, and the numbering of the variables that goes with them.
/// Small fronts are merged at the price of some zeros: Ashcraft and Grimes, "The influence of relaxed supernode
/// partitions on the multifrontal method".
/// </summary>
internal sealed unsafe class AssemblyTree
{
    // What a front costs beside its entries, counted in entries: by itself, for each row of its border, and for each
    // entry of its remainder. The last is small because many solves follow a factorization.
    private const double FrontCost = 80, RowCost = 2, RemainderCost = 0.03;

    private readonly FrontPlan[] fronts;
    private readonly int[] borders;

    public AssemblyTree(CompressedGraph compressed, EliminationTree tree, int order)
    {
        using var scratch = Scratch.Open();
        WeightedGraph graph = compressed.Graph;
        int n = graph.Count;
        int* tops = scratch.Pointer<int>(n), pivots = scratch.Pointer<int>(n), frontAt = scratch.Pointer<int>(n);
        fronts = new FrontPlan[Merge(graph, tree, tops, pivots)];
        int* parents = scratch.Pointer<int>(fronts.Length);
        borders = GC.AllocateUninitializedArray<int>(PlanFronts(graph, tree, tops, pivots, frontAt, parents));

        // Within a front the vertices keep their order.
        int* frontOf = scratch.Pointer<int>(n), firstNumber = scratch.Pointer<int>(n);
        int* filled = scratch.Filled(fronts.Length, 0), vertexAt = scratch.Pointer<int>(order);
        for (int j = 0; j < n; j++)
        {
            int v = tree.Vertices[j], front = frontOf[v] = frontAt[j];
            firstNumber[v] = fronts[front].First + filled[front];
            filled[front] += graph.Weights[v];
            vertexAt[firstNumber[v]] = v;
        }
        ListBorders(graph, vertexAt, order, frontOf, parents);
        Numbers = new int[order];
        for (int i = 0; i < order; i++)
            Numbers[i] = firstNumber[compressed.VertexOf[i]]++;
    }

    public int Order => Numbers.Length;

    /// <summary>The new number of each variable. All other members count in these.</summary>
    public int[] Numbers { get; }

    public ReadOnlySpan<FrontPlan> Fronts => fronts;

    /// <summary>The later variables that the pivots of a front are coupled to, in ascending order.</summary>
    public ReadOnlySpan<int> Border(int front) => borders.AsSpan(fronts[front].BorderStart, fronts[front].BorderLength);

    /// <summary>
    /// Points each place that joins the front of its parent at that, and each other at itself. Returns the number of
    /// fronts, and leaves their pivots at their top places.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Merge(WeightedGraph graph, EliminationTree tree, int* tops, int* pivots)
    {
        using var scratch = Scratch.Open();
        int n = graph.Count, count = n;
        int* borderOf = scratch.Pointer<int>(n), sibling = scratch.Pointer<int>(n);
        int* firstChild = scratch.Filled(n + 1, -1);
        double* zeros = scratch.Filled(n, 0.0);
        for (int j = 0; j < n; j++)
        {
            tops[j] = j;
            pivots[j] = graph.Weights[tree.Vertices[j]];
            borderOf[j] = tree.Heights[j] - pivots[j];
            for (int child = firstChild[j]; child >= 0; child = sibling[child])
            {
                // The zeros that the child has already count too, or a path would grow into one wide front.
                double rows = borderOf[child], added = pivots[child] * (pivots[j] + borderOf[j] - rows);
                if (added > 0 && zeros[child] + added > FrontCost + rows * (RowCost + rows * RemainderCost / 2))
                    continue;
                zeros[j] += zeros[child] + added;
                tops[child] = j;
                pivots[j] += pivots[child];
                count--;
            }

            // The child with the longest border makes the fewest zeros, so it is tried first.
            int* link = firstChild + tree.Parents[j];
            if (*link >= 0 && borderOf[*link] > borderOf[j])
                link = sibling + *link;
            sibling[j] = *link;
            *link = j;
        }
        return count;
    }

    /// <summary>
    /// Makes the fronts in the order of their top places, and returns the length of all their borders.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int PlanFronts(
        WeightedGraph graph, EliminationTree tree, int* tops, int* pivots, int* frontAt, int* parents)
    {
        for (int j = graph.Count - 1, f = fronts.Length; j >= 0; j--)
        {
            frontAt[j] = tops[j] == j ? --f : frontAt[tops[j]];
            if (tops[j] != j)
                continue;
            int border = tree.Heights[j] - graph.Weights[tree.Vertices[j]];
            parents[f] = border > 0 ? frontAt[tree.Parents[j]] : -1;
            fronts[f] = new(0, pivots[j], 0, border, -1, -1, border > 0 ? fronts[parents[f]].Depth + 1 : 0);
        }
        long length = 0;
        for (int f = 0, first = 0; f < fronts.Length; f++)
        {
            fronts[f].First = first;
            fronts[f].BorderStart = (int)length;
            first += fronts[f].Pivots;
            length += fronts[f].BorderLength;
            if (parents[f] < 0)
                continue;
            fronts[f].Sibling = fronts[parents[f]].LastChild;
            fronts[parents[f]].LastChild = f;
        }
        return MemoryBudget.Indexable(length, "The analysis of the sparse matrix");
    }

    /// <summary>
    /// A vertex is in the borders on the way up from each earlier neighbour. Taken in order, they need no sorting.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListBorders(WeightedGraph graph, int* vertexAt, int order, int* frontOf, int* parents)
    {
        using var scratch = Scratch.Open();
        int* ends = scratch.Pointer<int>(fronts.Length), seenBy = scratch.Filled(fronts.Length, -1);
        for (int f = 0; f < fronts.Length; f++)
            ends[f] = fronts[f].BorderStart;
        for (int number = 0, weight; number < order; number += weight)
        {
            int v = vertexAt[number], own = frontOf[v];
            weight = graph.Weights[v];
            foreach (int u in graph[v])
            {
                for (int f = frontOf[u]; f < own && seenBy[f] != v; f = parents[f])
                {
                    seenBy[f] = v;
                    for (int k = 0; k < weight; k++)
                        borders[ends[f] + k] = number + k;
                    ends[f] += weight;
                }
            }
        }
    }
}
