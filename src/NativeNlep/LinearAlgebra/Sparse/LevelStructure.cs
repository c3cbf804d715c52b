using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>Breadth-first searches of a graph, and the ways to divide it that they show.</summary>
internal readonly unsafe struct LevelStructure(Scratch scratch, WeightedGraph graph)
{
    private const int Unseen = -1;

    private readonly int* visited = scratch.Pointer<int>(graph.Count + 1L), levelOf = scratch.Pointer<int>(graph.Count);

    /// <summary>The vertex that the last search of a connected graph reached last.</summary>
    public int Farthest => visited[graph.Count - 1];

    /// <summary>All vertices, component after component, each in the order of a search.</summary>
    public int* VisitAll()
    {
        Forget();
        for (int root = 0, end = 0; end < graph.Count; root++)
            end = levelOf[root] == Unseen ? Search(root, end) : end;
        return visited;
    }

    /// <summary>Deals whole components to two sides. Returns false if there is only one.</summary>
    public bool SplitComponents(byte* sides)
    {
        Forget();
        int end = Search(0, 0), largestStart = 0, largestEnd = end;
        if (end == graph.Count)
            return false;
        for (int root = 1; root < graph.Count; root++)
        {
            if (levelOf[root] != Unseen)
                continue;
            int start = end;
            end = Search(root, start);
            if (end - start > largestEnd - largestStart)
                (largestStart, largestEnd) = (start, end);
        }

        // The largest is dealt first, so that it is soon alone.
        int lead = largestEnd - largestStart;
        for (int k = 0, side = 0; k < graph.Count; k++)
        {
            bool inLargest = k >= largestStart && k < largestEnd;
            if (levelOf[visited[k]] == 0)
                side = inLargest || lead <= 0 ? 0 : 1;
            sides[visited[k]] = (byte)side;
            lead += inLargest ? 0 : 1 - 2 * side;
        }
        return true;
    }

    /// <summary>
    /// Grows a side from a root of a connected graph to half the weight, with its rim as the separator.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void GrowHalf(int root, int totalWeight, byte* sides)
    {
        Forget();
        Search(root, 0);
        new Span<byte>(sides, graph.Count).Fill(1);
        sides[root] = Bisection.Separator;
        for (int k = 0, grown = 0, rest = totalWeight - graph.Weights[root]; grown < rest; k++)
        {
            int v = visited[k];
            sides[v] = 0;
            grown += graph.Weights[v];
            foreach (int u in graph[v])
            {
                if (sides[u] != 1)
                    continue;
                sides[u] = Bisection.Separator;
                rest -= graph.Weights[u];
            }
        }
    }

    private void Forget() => new Span<int>(levelOf, graph.Count).Fill(Unseen);

    /// <summary>Appends the component of a root to the visited vertices, and returns their new number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Search(int root, int start)
    {
        int* queue = visited, levels = levelOf;
        int end = start;
        queue[end++] = root;
        levels[root] = 0;
        for (int k = start; k < end; k++)
        {
            int next = levels[queue[k]] + 1;
            foreach (int u in graph[queue[k]])
            {
                if (levels[u] != Unseen)
                    continue;
                levels[u] = next;
                queue[end++] = u;
            }
        }
        return end;
    }
}
