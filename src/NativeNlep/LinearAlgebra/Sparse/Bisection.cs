using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Two sides of a graph with no edge between them, and the separator that is the rest. It is improved by the moves of
/// Fiduccia and Mattheyses, in the form for vertices of Ashcraft and Liu, "A partition improvement algorithm for
/// generalized nested dissection".
/// </summary>
internal unsafe struct Bisection
{
    /// <summary>The sides are 0 and 1.</summary>
    public const byte Separator = 2;

    // A pass gives up after this many moves without gain for each vertex of the separator, or this many in all.
    private const int PatiencePerVertex = 2, MostPatience = 1000;

    // A pass also ends when one side is this many times the other.
    private const long MostImbalance = 4;

    // Later passes gain next to nothing.
    private const int MostPasses = 10;

    private readonly int* members, moved, pulled, pulledBefore;
    private WeightedGraph graph;
    private GainHeap heap;
    private SideWeights weights;

    // The separator is listed in the members.
    private int size;

    /// <summary>Makes room for graphs of up to so many vertices.</summary>
    public Bisection(Scratch scratch, int vertices)
    {
        members = scratch.Pointer<int>(vertices + 1L);
        moved = scratch.Pointer<int>(vertices);
        pulled = scratch.Pointer<int>(vertices);
        pulledBefore = scratch.Pointer<int>(vertices + 1L);
        heap = new(scratch, vertices);
    }

    public byte* Sides { get; private set; }

    /// <summary>
    /// The weight of the separator over that of each side, added up. It is infinite if a side is empty.
    /// </summary>
    public readonly double Cost
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (weights[Separator] + 0.5) * (weights[0] + weights[1]) / ((double)weights[0] * weights[1]);
    }

    /// <summary>Takes up the sides of a graph, and improves them in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Refine(WeightedGraph divided, byte* sides)
    {
        graph = divided;
        Sides = sides;
        int listed = 0, second = 0, separator = 0, total = 0;
        for (int v = 0; v < divided.Count; v++)
        {
            int side = sides[v], weight = divided.Weights[v];
            total += weight;
            second += weight & -(side & 1);
            separator += weight & -(side >> 1);
            members[listed] = v;
            listed += side >> 1;
        }
        size = listed;
        weights[0] = total - second - separator;
        weights[1] = second;
        weights[Separator] = separator;

        int growing = weights[0] < weights[1] ? 0 : 1;
        for (int pass = 0, failures = 0; pass < MostPasses && failures < 2; pass++, growing ^= 1)
            failures = Grow(growing) ? 0 : failures + 1;
    }

    /// <summary>
    /// Moves the separator's vertices to one side, the best first, each pulling in its neighbours from the other.
    /// It keeps the moves up to the lowest cost, and tells whether there were any.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Grow(int side)
    {
        int other = side ^ 1, moves = 0, bestMoves = 0, pulls = 0;
        int patience = Math.Min(PatiencePerVertex * size, MostPatience);
        heap.Clear();
        for (int k = 0; k < size; k++)
            heap.Add(members[k], Gain(members[k], other));
        SideWeights best = weights;
        double lowest = Cost;
        while (heap.Count > 0 && moves - bestMoves < patience && MostImbalance * weights[other] > weights[side])
        {
            int v = heap.TakeBest();
            pulledBefore[moves] = pulls;
            moved[moves++] = v;
            Move(v, Separator, side);
            foreach (int u in graph[v])
            {
                if (Sides[u] == other)
                    Pull(pulled[pulls++] = u, other);
            }
            if (!(Cost < lowest))
                continue;
            lowest = Cost;
            best = weights;
            bestMoves = moves;
        }
        pulledBefore[moves] = pulls;
        weights = best;
        Undo(bestMoves, moves, other);
        return bestMoves > 0;
    }

    /// <summary>By how much the separator gets lighter if a vertex leaves it, away from the other side.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int Gain(int vertex, int other)
    {
        byte* sides = Sides;
        int* weightOf = graph.Weights;
        int gain = weightOf[vertex];
        foreach (int u in graph[vertex])
            gain -= weightOf[u] & -(sides[u] == other ? 1 : 0);
        return gain;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pull(int vertex, int other)
    {
        byte* sides = Sides;
        int* weightOf = graph.Weights;
        int weight = weightOf[vertex], gain = weight;
        foreach (int u in graph[vertex])
        {
            gain -= weightOf[u] & -(sides[u] == other ? 1 : 0);
            if (sides[u] == Separator)
                heap.Raise(u, weight);
        }
        Move(vertex, other, Separator);
        heap.Add(vertex, gain);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Move(int vertex, int from, int to)
    {
        Sides[vertex] = (byte)to;
        weights[from] -= graph.Weights[vertex];
        weights[to] += graph.Weights[vertex];
    }

    /// <summary>Takes back the moves after those that are kept, and lists the separator anew.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Undo(int kept, int moves, int other)
    {
        for (int k = kept; k < moves; k++)
            Sides[moved[k]] = Separator;
        for (int k = pulledBefore[kept]; k < pulledBefore[moves]; k++)
            Sides[pulled[k]] = (byte)other;
        int listed = 0;
        for (int k = 0; k < size + pulledBefore[kept]; k++)
        {
            int v = members[listed] = k < size ? members[k] : pulled[k - size];
            listed += Sides[v] >> 1;
        }
        size = listed;
    }

    [InlineArray(3)]
    private struct SideWeights
    {
        private int first;
    }
}
