using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// An undirected graph without loops, in scratch memory. Each edge is listed at both its ends. The weight of a vertex
/// is the number of unknowns that it stands for.
/// </summary>
internal readonly unsafe struct WeightedGraph
{
    /// <summary>Makes room for a graph, which the caller then writes.</summary>
    public WeightedGraph(Scratch scratch, int count, int mostLinks, bool weighsLinks = false)
    {
        Count = count;
        Starts = scratch.Pointer<int>(count + 1);
        Weights = scratch.Pointer<int>(count);

        // Loops without branches write one entry past the last that they keep.
        Neighbours = scratch.Pointer<int>(mostLinks + 1L);
        LinkWeights = weighsLinks ? scratch.Pointer<int>(mostLinks + 1L) : null;
        Starts[0] = 0;
    }

    public int Count { get; init; }

    public int* Starts { get; }

    public int* Neighbours { get; }

    public int* Weights { get; }

    /// <summary>How many edges of a finer graph each link stands for, or null for one each.</summary>
    public int* LinkWeights { get; }

    /// <summary>Twice the number of edges.</summary>
    public int Links => Starts[Count];

    public ReadOnlySpan<int> this[int vertex]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateReadOnlySpan(ref Neighbours[Starts[vertex]], Degree(vertex));
    }

    public int Degree(int vertex) => Starts[vertex + 1] - Starts[vertex];

    public int TotalWeight()
    {
        int total = 0;
        for (int v = 0; v < Count; v++)
            total += Weights[v];
        return total;
    }

    /// <summary>The sum of the degrees of some vertices.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int LinksOf(int* vertices, int count)
    {
        int links = 0;
        for (int k = 0; k < count; k++)
            links += Degree(vertices[k]);
        return links;
    }

    /// <summary>The graph of a run of the vertices in some order, given with its inverse.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public WeightedGraph Subgraph(Scratch scratch, int* order, int* placeOf, int first, int count)
    {
        var part = new WeightedGraph(scratch, count, LinksOf(order + first, count));
        int* links = part.Neighbours;
        for (int k = 0, end = 0; k < count; k++)
        {
            int v = order[first + k];
            foreach (int u in this[v])
            {
                int local = links[end] = placeOf[u] - first;
                end += (uint)local < (uint)count ? 1 : 0;
            }
            part.Weights[k] = Weights[v];
            part.Starts[k + 1] = end;
        }
        return part;
    }

    /// <summary>The graph in which each group of vertices has become one.</summary>
    /// <param name="scratch">Owns the result.</param>
    /// <param name="groupOf">The group of each vertex. Groups are numbered in the order of their first members.</param>
    /// <param name="nextMember">The next member of the same group, or −1.</param>
    /// <param name="groups">How many there are.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public WeightedGraph Contract(Scratch scratch, int* groupOf, int* nextMember, int groups)
    {
        var coarse = new WeightedGraph(scratch, groups, Links, weighsLinks: true);
        using var temporary = Scratch.Open();
        int* shared = temporary.Filled(groups, 0), links = coarse.Neighbours, linkWeights = coarse.LinkWeights;
        int end = 0;
        for (int first = 0, group = 0; group < groups; first++)
        {
            if (groupOf[first] != group)
                continue;
            int start = end, weight = 0;

            // The group counts as its own neighbour already, and so stays out of its list.
            shared[group] = 1;
            for (int v = first; v >= 0; v = nextMember[v])
            {
                weight += Weights[v];
                end = ListGroups(v, groupOf, shared, links, end);
            }
            for (nint k = start; k < end; k++)
            {
                linkWeights[k] = shared[links[k]];
                shared[links[k]] = 0;
            }
            shared[group] = 0;
            coarse.Weights[group] = weight;
            coarse.Starts[++group] = end;
        }
        return coarse;
    }

    /// <summary>Adds up the links of a vertex by group, and appends the groups that had none yet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ListGroups(int vertex, int* groupOf, int* shared, int* list, int end)
    {
        int* neighbours = Neighbours, weights = LinkWeights;
        for (nint k = Starts[vertex], last = Starts[vertex + 1]; k < last; k++)
        {
            int group = groupOf[neighbours[k]], before = shared[group];
            shared[group] = before + (weights == null ? 1 : weights[k]);
            list[end] = group;
            end += before == 0 ? 1 : 0;
        }
        return end;
    }
}
