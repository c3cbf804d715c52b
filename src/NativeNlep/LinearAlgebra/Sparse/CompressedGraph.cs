using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// The graph of a pattern with one vertex for all unknowns that have the same neighbours, as those of a node of a mesh
/// do. Ashcraft, "Compressed graphs and the minimum degree algorithm".
/// </summary>
internal readonly unsafe struct CompressedGraph
{
    // On a regular mesh many couplings between two nodes cancel, and exporters drop them, which leaves the blocks of a
    // solid 63% full. Blocks that join two different nodes, or two uncoupled fields, are at most half full.
    private const double FullBlocks = 0.58;

    // This many nodes are looked at to tell how full their blocks are, or how far their neighbours.
    private const int SampledNodes = 200;

    // Merging fewer vertices than this share saves less than it costs.
    private const double WorthMerging = 0.05;

    // If neighbours are further apart on average than this share of all vertices, an ordering would mostly wait for
    // memory, so they are numbered anew by a search. A random numbering gives a third.
    private const double Scattered = 0.1;

    public CompressedGraph(Scratch scratch, LowerPattern pattern)
    {
        int size = UnknownsPerNode(pattern), nodes = pattern.Order / size;
        VertexOf = scratch.Pointer<int>(pattern.Order);
        for (int node = 0, i = 0; node < nodes; node++)
        {
            for (int end = i + size; i < end; i++)
                VertexOf[i] = node;
        }
        Graph = GraphOfNodes(scratch, pattern, size, VertexOf);

        if (IsScattered(Graph))
        {
            int* visited = new LevelStructure(scratch, Graph).VisitAll(), placeOf = scratch.Pointer<int>(nodes);
            for (int k = 0; k < nodes; k++)
                placeOf[visited[k]] = k;
            Graph = Graph.Subgraph(scratch, visited, placeOf, 0, nodes);
            MoveUnknowns(pattern.Order, placeOf);
        }

        int* groupOf = scratch.Pointer<int>(nodes), nextMember = scratch.Filled(nodes, -1);
        int groups = FindTwins(Graph, groupOf, nextMember);
        if (groups >= (1 - WorthMerging) * nodes)
            return;
        Graph = Graph.Contract(scratch, groupOf, nextMember, groups);
        MoveUnknowns(pattern.Order, groupOf);
    }

    public WeightedGraph Graph { get; }

    /// <summary>The vertex of each unknown.</summary>
    public int* VertexOf { get; }

    // Shells and frames, flows, solids, and plane problems.
    private static ReadOnlySpan<int> NodeSizes => [6, 4, 3, 2];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool IsScattered(WeightedGraph graph)
    {
        long distances = 0, links = 0;
        for (int v = 0, step = graph.Count / SampledNodes + 1; v < graph.Count; v += step)
        {
            links += graph.Degree(v);
            foreach (int u in graph[v])
                distances += Math.Abs(u - v);
        }
        return distances > Scattered * graph.Count * links;
    }

    /// <summary>The largest usual size of square blocks that the entries nearly fill, or 1.</summary>
    private static int UnknownsPerNode(LowerPattern pattern)
    {
        foreach (int size in NodeSizes)
        {
            if (pattern.Order % size == 0 && FillsBlocks(pattern, size))
                return size;
        }
        return 1;
    }

    /// <summary>
    /// An entry counts only with its mirror image in its block, which blocks across nodes mostly lack.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool FillsBlocks(LowerPattern pattern, int size)
    {
        using var scratch = Scratch.Open();
        int nodes = pattern.Order / size, samples = Math.Min(nodes, SampledNodes);
        ulong* places = scratch.Filled(nodes, 0UL);
        var random = new SeededRandom(size);
        long entries = 0, blocks = 0;
        for (int sample = 0; sample < samples; sample++)
        {
            // Even steps could fall in with the rows of a mesh, and meet only its edge.
            int first = size * (samples == nodes ? sample : random.Next(nodes));
            for (int j = 0; j < size; j++)
            {
                foreach (int row in pattern.RowsOf(first + j, first + j + 1))
                {
                    (int other, int i) = Math.DivRem(row, size);
                    if (row < first + size)
                        continue;
                    blocks += places[other] == 0 ? 1 : 0;
                    entries += i == j ? 1 : 2 * (int)(places[other] >> (j * size + i) & 1);
                    places[other] |= 1UL << (i * size + j);
                }
            }
            foreach (int row in pattern.RowsOf(first, first + size))
                places[row / size] = 0;
        }
        return entries > FullBlocks * blocks * size * size;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static WeightedGraph GraphOfNodes(Scratch scratch, LowerPattern pattern, int size, int* nodeOf)
    {
        int nodes = pattern.Order / size, edges = 0;
        int* later = scratch.Pointer<int>(pattern.Rows.Length + 1L), laterEnds = scratch.Pointer<int>(nodes);
        int* seenBy = scratch.Filled(nodes, -1), degrees = scratch.Filled(nodes, 0);
        for (int node = 0; node < nodes; node++)
        {
            int start = edges;
            seenBy[node] = node;
            foreach (int row in pattern.RowsOf(node * size, (node + 1) * size))
            {
                int other = later[edges] = nodeOf[row];
                edges += seenBy[other] != node ? 1 : 0;
                seenBy[other] = node;
            }
            for (int k = start; k < edges; k++)
                degrees[later[k]]++;
            degrees[node] += edges - start;
            laterEnds[node] = edges;
        }

        var graph = new WeightedGraph(scratch, nodes, MemoryBudget.Indexable(2.0 * edges, "The graph of the matrix"));
        int* next = degrees;
        for (int node = 0; node < nodes; node++)
        {
            graph.Weights[node] = size;
            graph.Starts[node + 1] = graph.Starts[node] + degrees[node];
            next[node] = graph.Starts[node];
        }
        for (int node = 0, k = 0; node < nodes; node++)
        {
            for (int own = next[node]; k < laterEnds[node]; k++)
            {
                graph.Neighbours[own++] = later[k];
                graph.Neighbours[next[later[k]]++] = node;
            }
        }
        return graph;
    }

    /// <summary>Groups the adjacent vertices whose other neighbours are the same, and counts the groups.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int FindTwins(WeightedGraph graph, int* groupOf, int* nextMember)
    {
        // Should two sums of 64 bits agree by chance, the factors only store some zeros.
        using var scratch = Scratch.Open();
        ulong* codes = scratch.Pointer<ulong>(graph.Count), sums = scratch.Pointer<ulong>(graph.Count);
        for (int v = 0; v < graph.Count; v++)
        {
            codes[v] = SeededRandom.Scramble((ulong)v + 1);
            groupOf[v] = -1;
        }
        for (int v = 0; v < graph.Count; v++)
        {
            ulong sum = codes[v];
            foreach (int u in graph[v])
                sum += codes[u];
            sums[v] = sum;
        }

        int groups = 0;
        for (int v = 0; v < graph.Count; v++)
        {
            if (groupOf[v] >= 0)
                continue;
            int last = v;
            foreach (int u in graph[v])
            {
                if (sums[u] != sums[v] || groupOf[u] >= 0)
                    continue;
                groupOf[u] = groups;
                last = nextMember[last] = u;
            }
            groupOf[v] = groups++;
        }
        return groups;
    }

    private void MoveUnknowns(int order, int* newVertexOf)
    {
        for (int i = 0; i < order; i++)
            VertexOf[i] = newVertexOf[VertexOf[i]];
    }
}
