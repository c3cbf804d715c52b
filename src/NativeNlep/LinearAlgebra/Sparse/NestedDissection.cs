using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Orders a separator after the two sides that it leaves, and those in the same way, until minimum degree does as well.
/// George, "Nested dissection of a regular finite element mesh". A piece is a run of the order, and what becomes of it
/// depends on no other, so threads change nothing.
/// </summary>
internal readonly unsafe struct NestedDissection
{
    /// <summary>A piece of up to this many vertices goes to minimum degree.</summary>
    public const int Leaf = 200;

    // A cut that leaves more than this share on one side makes too little progress.
    private const double LargestSide = 0.95;

    // A piece that is this many times smaller than the graph has too little of the work for a second attempt.
    private const int SmallShare = 16;

    private readonly WeightedGraph graph;
    private readonly int* order, placeOf;
    private readonly int attempts;
    private readonly CancellationToken cancellation;

    private NestedDissection(
        WeightedGraph graph, int* order, int* placeOf, int attempts, CancellationToken cancellation)
    {
        this.graph = graph;
        this.order = order;
        this.placeOf = placeOf;
        this.attempts = attempts;
        this.cancellation = cancellation;
    }

    /// <summary>
    /// Orders a graph, with the best of so many attempts at each large separator.
    /// </summary>
    public static void Order(WeightedGraph graph, Span<int> order, int attempts, CancellationToken cancellation)
    {
        for (int v = 0; v < order.Length; v++)
            order[v] = v;
        Reorder(graph, order, .., attempts, cancellation);
    }

    /// <summary>Orders one run anew, in an order of all vertices. Its neighbours outside must come after it.</summary>
    public static void Reorder(
        WeightedGraph graph, Span<int> order, Range run, int attempts, CancellationToken cancellation)
    {
        using var scratch = Scratch.Open();
        int* placeOf = scratch.Pointer<int>(graph.Count);
        for (int k = 0; k < order.Length; k++)
            placeOf[order[k]] = k;
        (int first, int count) = run.GetOffsetAndLength(order.Length);
        fixed (int* result = order)
        {
            var dissection = new NestedDissection(graph, result, placeOf, attempts, cancellation);
            for (Piece[] pieces = [new(first, count)]; pieces.Length > 0;)
            {
                var sides = new Piece[2 * pieces.Length];
                Cores.For(pieces.Length, (dissection, pieces, sides), static (round, k) =>
                    (round.sides[2 * k], round.sides[2 * k + 1]) = round.dissection.Divide(round.pieces[k]));
                pieces = Array.FindAll(sides, side => side.Count > 0);
            }
        }
    }

    /// <summary>Returns the sides that are still to be ordered, which are empty for a leaf.</summary>
    private (Piece, Piece) Divide(Piece piece)
    {
        using var scratch = Scratch.Open();
        int* moves = scratch.Pointer<int>(piece.Count);
        if (piece.Count > Leaf)
        {
            WeightedGraph part = graph.Subgraph(scratch, order, placeOf, piece.First, piece.Count);
            byte* sides = Separate(scratch, part, out double cost);
            var all = new ReadOnlySpan<byte>(sides, piece.Count);
            int first = all.Count((byte)0), second = all.Count((byte)1);
            if (cost == 0 || (double.IsFinite(cost) && Math.Max(first, second) <= LargestSide * piece.Count))
            {
                Span<int> next = [0, first, first + second];
                for (int v = 0; v < piece.Count; v++)
                    moves[next[sides[v]]++] = v;
                Rearrange(piece, moves);
                return (new(piece.First, first), new(piece.First + first, second));
            }
        }
        MinimumDegree.Order(SubgraphWithHalo(scratch, piece), new(moves, piece.Count), cancellation);
        Rearrange(piece, moves);
        return default;
    }

    private byte* Separate(Scratch scratch, WeightedGraph part, out double cost)
    {
        int count = (long)part.Count * SmallShare >= graph.Count ? attempts : 1;
        Attempt* all = scratch.Pointer<Attempt>(count);
        for (int k = 0; k < count; k++)
            all[k].Sides = scratch.Pointer<byte>(part.Count);
        Cores.For(count, (part, all: (nint)all, cancellation), static (state, k) =>
        {
            Attempt* attempt = (Attempt*)state.all + k;
            attempt->Cost = MultilevelSeparator.Find(state.part, k, attempt->Sides, state.cancellation);
        });
        Attempt best = all[0];
        for (int k = 1; k < count; k++)
            best = all[k].Cost < best.Cost ? all[k] : best;
        cost = best.Cost;
        return best.Sides;
    }

    /// <summary>Gives each place of a piece the vertex that was at the place named for it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rearrange(Piece piece, int* moves)
    {
        for (int k = 0; k < piece.Count; k++)
            moves[k] = order[piece.First + moves[k]];
        for (int k = 0; k < piece.Count; k++)
        {
            order[piece.First + k] = moves[k];
            placeOf[moves[k]] = piece.First + k;
        }
    }

    /// <summary>The graph of a piece, followed by its neighbours in separators with their edges to the piece.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private WeightedGraph SubgraphWithHalo(Scratch scratch, Piece piece)
    {
        int links = graph.LinksOf(order + piece.First, piece.Count);
        int mostHalo = Math.Min(links, graph.Count - piece.Count), count = piece.Count, end = 0;
        var part = new WeightedGraph(scratch, count + mostHalo, (int)Math.Min(2L * links, graph.Links));

        // Other pieces have the same neighbours, so their numbers here go into a hash table.
        int mask = (int)BitOperations.RoundUpToPowerOf2((uint)(mostHalo + mostHalo / 2 + 1)) - 1;
        int* table = scratch.Filled(mask + 1, -1), halo = scratch.Pointer<int>(mostHalo) - piece.Count;
        int* next = scratch.Filled(mostHalo, 0) - piece.Count;
        for (int k = 0; k < piece.Count; k++)
        {
            int v = order[piece.First + k];
            foreach (int u in graph[v])
            {
                int local = placeOf[u] - piece.First;
                if ((uint)local >= (uint)piece.Count)
                {
                    int slot = (int)SeededRandom.Scramble((ulong)u) & mask;
                    while (table[slot] >= 0 && halo[table[slot]] != u)
                        slot = (slot + 1) & mask;
                    if (table[slot] < 0)
                        halo[table[slot] = count++] = u;
                    next[local = table[slot]]++;
                }
                part.Neighbours[end++] = local;
            }
            part.Weights[k] = graph.Weights[v];
            part.Starts[k + 1] = end;
        }

        for (int h = piece.Count; h < count; h++)
        {
            part.Weights[h] = graph.Weights[halo[h]];
            part.Starts[h + 1] = part.Starts[h] + next[h];
            next[h] = part.Starts[h];
        }
        for (int k = 0; k < piece.Count; k++)
        {
            foreach (int local in part[k])
            {
                if (local >= piece.Count)
                    part.Neighbours[next[local]++] = k;
            }
        }
        return part with { Count = count };
    }

    private readonly record struct Piece(int First, int Count);

    private struct Attempt
    {
        public byte* Sides;
        public double Cost;
    }
}
