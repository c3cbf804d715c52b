namespace NativeNlep.Tests.Orderings;

/// <summary>Graphs as lists of edges, and their elimination by brute force.</summary>
internal sealed unsafe record Patterns(int Count, (int A, int B)[] Edges)
{
    public static Patterns Of(int count, IEnumerable<(int A, int B)> edges) => new(count,
        [.. edges.Where(e => e.A != e.B).Select(e => (Math.Max(e.A, e.B), Math.Min(e.A, e.B))).Distinct()]);

    /// <summary>The nodes of a block of cubes, or of squares if it has one layer.</summary>
    public static Patterns Mesh(int p, int q, int r = 1) => Of(p * q * r,
        from node in Enumerable.Range(0, p * q * r)
        from step in Enumerable.Range(0, 27)
        let x = node / (q * r) + step / 9 - 1
        let y = node / r % q + step / 3 % 3 - 1
        let z = node % r + step % 3 - 1
        where x >= 0 && x < p && y >= 0 && y < q && z >= 0 && z < r
        select (node, (x * q + y) * r + z));

    public static Patterns Random(int count, int edges, int seed)
    {
        var random = new Random(seed);
        return Of(count, Enumerable.Range(0, edges).Select(_ => (random.Next(count), random.Next(count))));
    }

    /// <summary>Several unknowns at each node, of which those pairs are coupled that the rule allows.</summary>
    public Patterns WithUnknowns(int each, Func<int, int, int, bool> couples) => Of(Count * each,
        from edge in Edges.Concat(Enumerable.Range(0, Count).Select(v => (A: v, B: v)))
        from i in Enumerable.Range(0, each)
        from j in Enumerable.Range(0, each)
        where couples(edge.A - edge.B, i, j)
        select (edge.A * each + i, edge.B * each + j));

    public Patterns Beside(Patterns other) =>
        new(Count + other.Count, [.. Edges, .. other.Edges.Select(e => (e.A + Count, e.B + Count))]);

    public Patterns Shuffled()
    {
        int[] number = [.. Enumerable.Range(0, Count)];
        new Random(Count).Shuffle(number);
        return Of(Count, Edges.Select(e => (number[e.A], number[e.B])));
    }

    public LowerPattern Lower()
    {
        ILookup<int, int> below = Edges.ToLookup(e => e.B, e => e.A);
        int[] starts = new int[Count + 1];
        for (int j = 0; j < Count; j++)
            starts[j + 1] = starts[j] + 1 + below[j].Count();
        return new(starts, Enumerable.Range(0, Count).SelectMany(j => below[j].Prepend(j)).ToArray());
    }

    public WeightedGraph Graph(Scratch scratch)
    {
        ILookup<int, int> around = Edges.Concat(Edges.Select(e => (A: e.B, B: e.A))).ToLookup(e => e.A, e => e.B);
        var graph = new WeightedGraph(scratch, Count, 2 * Edges.Length);
        for (int v = 0, end = 0; v < Count; v++)
        {
            foreach (int u in around[v].Order())
                graph.Neighbours[end++] = u;
            graph.Weights[v] = 1;
            graph.Starts[v + 1] = end;
        }
        return graph;
    }

    /// <summary>
    /// The rows below the diagonal in each column of L, for the vertices in an order that has each once.
    /// </summary>
    public HashSet<int>[] Eliminate(int[] order)
    {
        Assert.That(order.Order().SequenceEqual(Enumerable.Range(0, Count)), "The order is a permutation.");
        int[] placeOf = Inverse(order);
        HashSet<int>[] columns = [.. order.Select(_ => new HashSet<int>())];
        foreach ((int a, int b) in Edges)
            columns[Math.Min(placeOf[a], placeOf[b])].Add(Math.Max(placeOf[a], placeOf[b]));
        foreach (HashSet<int> column in columns.Where(column => column.Count > 0))
        {
            int next = column.Min();
            columns[next].UnionWith(column.Where(row => row != next));
        }
        return columns;
    }

    /// <summary>The entries of L below its diagonal.</summary>
    public int Entries(int[] order) => Eliminate(order).Sum(column => column.Count);

    public static int[] Inverse(int[] permutation)
    {
        int[] inverse = new int[permutation.Length];
        for (int i = 0; i < permutation.Length; i++)
            inverse[permutation[i]] = i;
        return inverse;
    }
}
