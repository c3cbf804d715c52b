using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Finds a small separator on a coarse copy of a graph, and improves it on each finer one. Karypis and Kumar, "A fast
/// and high quality multilevel scheme for partitioning irregular graphs".
/// </summary>
internal static unsafe class MultilevelSeparator
{
    // A graph of this many vertices still shows the shape of the mesh.
    private const int Coarsest = 60;

    // A matching that leaves more than this share of the vertices is not worth its level, as on a star.
    private const double SlowestShrinking = 0.85;

    // Enough for any graph that shrinks at that rate.
    private const int MostLevels = 128;

    // Twice as many starts on the coarsest graph gain under 1%.
    private const int Roots = 3;

    /// <summary>
    /// Writes the side of each vertex, and returns the cost. Attempt 0 follows the numbering, and others are random.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Find(WeightedGraph graph, int attempt, byte* sides, CancellationToken cancellation)
    {
        using var scratch = Scratch.Open();
        var random = new SeededRandom(attempt);
        int total = graph.TotalWeight(), depth = 0;
        Level* levels = stackalloc Level[MostLevels];
        levels[0] = new() { Graph = graph, Sides = sides };
        while (levels[depth].Graph.Count > Coarsest)
        {
            Interrupted.ThrowIf(cancellation);
            WeightedGraph fine = levels[depth].Graph;
            int* groupOf = levels[depth].GroupOf = scratch.Pointer<int>(fine.Count);
            int* partners = scratch.Pointer<int>(fine.Count);
            int groups = Match(fine, 2 * (total / Coarsest + 1), attempt == 0 ? null : &random, groupOf, partners);
            if (groups > SlowestShrinking * fine.Count)
                break;
            levels[++depth].Graph = fine.Contract(scratch, groupOf, partners, groups);
            levels[depth].Sides = scratch.Pointer<byte>(groups);
        }

        var bisection = new Bisection(scratch, graph.Count);
        var search = new LevelStructure(scratch, levels[depth].Graph);
        bool fallsApart = search.SplitComponents(levels[depth].Sides);
        double cost = fallsApart ? 0 : Start(levels[depth], total, search, ref bisection, ref random);
        for (depth--; depth >= 0; depth--)
        {
            Level level = levels[depth];
            byte* coarse = levels[depth + 1].Sides;
            for (int v = 0; v < level.Graph.Count; v++)
                level.Sides[v] = coarse[level.GroupOf[v]];
            if (fallsApart)
                continue;
            bisection.Refine(level.Graph, level.Sides);
            cost = bisection.Cost;
        }
        return cost;
    }

    /// <summary>The best of some halves grown from different roots, of which the first two are far apart.</summary>
    private static double Start(
        Level level, int total, LevelStructure search, ref Bisection bisection, ref SeededRandom random)
    {
        using var scratch = Scratch.Open();
        int count = level.Graph.Count;
        byte* trial = scratch.Pointer<byte>(count);
        double lowest = double.PositiveInfinity;
        for (int k = 0; k < Roots; k++)
        {
            search.GrowHalf(k < 2 ? search.Farthest : random.Next(count), total, trial);
            bisection.Refine(level.Graph, trial);
            if (k > 0 && !(bisection.Cost < lowest))
                continue;
            lowest = bisection.Cost;
            new Span<byte>(trial, count).CopyTo(new(level.Sides, count));
        }
        return lowest;
    }

    /// <summary>
    /// Pairs each vertex with the free neighbour that it has the heaviest link to, and counts the groups.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Match(WeightedGraph graph, int heaviest, SeededRandom* random, int* groupOf, int* partners)
    {
        using var scratch = Scratch.Open();
        int count = graph.Count;
        int* visits = groupOf, neighbours = graph.Neighbours, linkWeights = graph.LinkWeights;

        // A vertex that is taken is too heavy for any other.
        int* weights = scratch.Pointer<int>(count);
        for (int v = 0; v < count; v++)
        {
            int place = random == null ? v : random->Next(v + 1);
            visits[v] = visits[place];
            visits[place] = v;
            weights[v] = graph.Weights[v];
        }
        for (int i = 0; i < count; i++)
        {
            int v = visits[i], partner = v, strongest = 0, room = heaviest - weights[v];
            if (weights[v] == int.MaxValue)
                continue;
            for (nint k = graph.Starts[v], end = graph.Starts[v + 1]; k < end; k++)
            {
                int strength = (linkWeights == null ? 1 : linkWeights[k]) & -(weights[neighbours[k]] <= room ? 1 : 0);
                if (strength <= strongest)
                    continue;
                strongest = strength;
                partner = neighbours[k];
                if (linkWeights == null)
                    break;
            }
            weights[v] = weights[partner] = int.MaxValue;
            partners[v] = partner;
            partners[partner] = v;
        }

        int groups = 0;
        for (int v = 0; v < count; v++)
        {
            int partner = partners[v];
            groupOf[v] = partner < v ? groupOf[partner] : groups++;
            partners[v] = partner > v ? partner : -1;
        }
        return groups;
    }

    private struct Level
    {
        public WeightedGraph Graph;
        public byte* Sides;

        /// <summary>The vertex of the next coarser level that each belongs to.</summary>
        public int* GroupOf;
    }
}
