using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// The elimination tree of a graph in some order, and the size of the factor that follows from it, in time about
/// proportional to the graph. Liu, "The role of elimination trees in sparse factorization". The vertices are placed
/// anew, with the same fill, so that each subtree is a run that ends in its root.
/// </summary>
internal sealed unsafe class EliminationTree
{
    public EliminationTree(WeightedGraph graph, ReadOnlySpan<int> order)
    {
        using var scratch = Scratch.Open();
        int n = graph.Count;
        Vertices = new int[n];
        Parents = new int[n];
        Heights = new int[n];
        int* placeOf = scratch.Pointer<int>(n), parents = scratch.Pointer<int>(n), sizes = scratch.Filled(n + 1, 0);
        for (int j = 0; j < n; j++)
            placeOf[order[j]] = j;
        FindParents(graph, order, placeOf, parents);
        for (int j = 0; j < n; j++)
            sizes[parents[j]] += ++sizes[j];

        // From the roots down, each subtree takes the last places that its parent has left.
        int* newPlace = scratch.Pointer<int>(n + 1), firstTaken = scratch.Pointer<int>(n + 1);
        int* firstDescendant = scratch.Pointer<int>(n);
        newPlace[n] = firstTaken[n] = n;
        for (int j = n - 1; j >= 0; j--)
        {
            int place = newPlace[j] = firstTaken[j] = firstTaken[parents[j]] - 1;
            firstDescendant[place] = firstTaken[parents[j]] -= sizes[j];
            Vertices[place] = order[j];
            Parents[place] = newPlace[parents[j]];
            placeOf[order[j]] = place;
        }
        FindHeights(graph, placeOf, firstDescendant);
        for (int j = 0; j < n; j++)
        {
            for (int k = 0; k < graph.Weights[Vertices[j]]; k++)
            {
                Entries += Heights[j] - k;
                Operations += (double)(Heights[j] - k) * (Heights[j] - k);
            }
        }
    }

    /// <summary>The vertex at each place.</summary>
    public int[] Vertices { get; }

    /// <summary>The place of the parent of each place, which is the number of vertices for a root.</summary>
    public int[] Parents { get; }

    /// <summary>How many entries L has in the column of the first unknown at each place, with the diagonal.</summary>
    public int[] Heights { get; }

    /// <summary>The entries of L, with the diagonal.</summary>
    public double Entries { get; }

    /// <summary>About how many additions and multiplications the factorization takes.</summary>
    public double Operations { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FindParents(WeightedGraph graph, ReadOnlySpan<int> order, int* placeOf, int* parents)
    {
        using var scratch = Scratch.Open();
        int n = graph.Count;
        int* ancestors = scratch.Pointer<int>(n);
        for (int j = 0; j < n; j++)
        {
            parents[j] = ancestors[j] = n;
            foreach (int u in graph[order[j]])
            {
                for (int i = placeOf[u], next; i < j; i = next)
                {
                    next = ancestors[i];
                    ancestors[i] = j;
                    if (next == n)
                        parents[i] = j;
                }
            }
        }
    }

    /// <summary>
    /// A row of L has its entries on the paths from those of A up to the diagonal. So its weight is added where a path
    /// starts, and taken off where two meet and above the diagonal; sums over subtrees then give the heights. Gilbert,
    /// Ng and Peyton, "An efficient algorithm to compute row and column counts for sparse Cholesky factorization".
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindHeights(WeightedGraph graph, int* placeOf, int* firstDescendant)
    {
        using var scratch = Scratch.Open();
        int n = graph.Count;
        int* lastInRow = scratch.Filled(n, -1), ancestors = scratch.Pointer<int>(n), sums = scratch.Filled(n + 1, 0);
        for (int j = 0; j < n; j++)
            ancestors[j] = j;
        for (int j = 0; j < n; j++)
        {
            int v = Vertices[j], height = sums[j] + (lastInRow[j] < 0 ? graph.Weights[v] : 0);
            foreach (int u in graph[v])
            {
                int row = placeOf[u], last = lastInRow[row];
                lastInRow[row] = j;
                if (row < j || last >= firstDescendant[j])
                    continue;
                height += graph.Weights[u];
                if (last < 0)
                    continue;
                while (ancestors[last] != last)
                    last = ancestors[last] = ancestors[ancestors[last]];
                sums[last] -= graph.Weights[u];
            }
            Heights[j] = height;
            sums[Parents[j]] += height - graph.Weights[v];
            ancestors[j] = Parents[j];
        }
    }
}
