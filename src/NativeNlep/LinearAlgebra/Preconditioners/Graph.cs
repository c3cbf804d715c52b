namespace NativeNlep.LinearAlgebra;

/// <summary>The graph of a matrix in compressed rows, cut into subdomains by breadth-first searches.</summary>
internal readonly ref struct Graph(ReadOnlySpan<int> starts, ReadOnlySpan<int> neighbours)
{
    private readonly ReadOnlySpan<int> starts = starts, neighbours = neighbours;

    // The vertices that the current search may still enter; none between searches.
    private readonly bool[] open = new bool[starts.Length - 1];

    /// <summary>Parts of nearly equal size. Each cut goes across the longest way through its part, so that a mesh falls into boxes and not strips.</summary>
    public List<int[]> Partition(int parts)
    {
        var pieces = new List<int[]>(parts);
        Bisect([.. Enumerable.Range(0, open.Length)], parts, pieces);
        return pieces;
    }

    /// <summary>A part with so many layers of its neighbours, ascending.</summary>
    public int[] Widen(int[] part, int layers)
    {
        List<int> members = [.. part];
        var known = new HashSet<int>(part);
        for (int layer = 0, first = 0; layer < layers && first < members.Count; layer++)
        {
            for (int end = members.Count; first < end; first++)
            {
                foreach (int other in neighbours[starts[members[first]]..starts[members[first] + 1]])
                {
                    if (known.Add(other))
                        members.Add(other);
                }
            }
        }
        members.Sort();
        return [.. members];
    }

    private void Bisect(int[] vertices, int parts, List<int[]> pieces)
    {
        if (parts == 1)
        {
            pieces.Add(vertices);
            return;
        }
        int[] ordered = Search(vertices, Search(vertices, vertices[0])[^1]);
        int cut = (int)((long)vertices.Length * (parts / 2) / parts);
        Bisect(ordered[..cut], parts / 2, pieces);
        Bisect(ordered[cut..], parts - parts / 2, pieces);
    }

    /// <summary>The vertices by distance from a root, and then those of the other components likewise.</summary>
    private int[] Search(int[] vertices, int root)
    {
        foreach (int vertex in vertices)
            open[vertex] = true;
        int[] queue = new int[vertices.Length];
        for (int head = 0, tail = 0, unseen = 0; head < queue.Length; head++)
        {
            if (head == tail)
            {
                while (!open[root])
                    root = vertices[unseen++];
                open[queue[tail++] = root] = false;
            }
            foreach (int other in neighbours[starts[queue[head]]..starts[queue[head] + 1]])
            {
                if (open[other])
                    open[queue[tail++] = other] = false;
            }
        }
        return queue;
    }
}
