namespace NativeNlep.LinearAlgebra;

/// <summary>
/// The elimination tree of a symmetric pattern, with the variables renumbered so that each subtree is a run that ends in its root.
/// Liu, "The role of elimination trees in sparse factorization".
/// </summary>
internal sealed class EliminationTree
{
    /// <param name="rows">The rows of the entries of one triangle.</param>
    /// <param name="columns">Their columns.</param>
    /// <param name="places">The place of each variable in an ordering that keeps the fill low.</param>
    public EliminationTree(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, int[] places)
    {
        int n = places.Length;
        int[] parents = FindParents(rows, columns, places), sizes = new int[n + 1], heaviest = new int[n + 1];
        Array.Fill(heaviest, -1);
        for (int j = 0; j < n; j++)
        {
            int parent = parents[j];
            sizes[parent] += ++sizes[j];
            heaviest[parent] = heaviest[parent] < 0 || sizes[j] >= sizes[heaviest[parent]] ? j : heaviest[parent];
        }

        // The largest child comes just before its parent, which is where their fronts can merge.
        int[] numbers = new int[n + 1], nextFree = new int[n + 1];
        numbers[n] = n;
        (Parents, Sizes, Numbers) = (new int[n], new int[n], new int[n]);
        for (int j = n - 1; j >= 0; j--)
        {
            int parent = parents[j];
            numbers[j] = heaviest[parent] == j ? numbers[parent] - 1 : (nextFree[parent] += sizes[j]) - 1;
            nextFree[j] = numbers[j] + 1 - sizes[j];
            (Parents[numbers[j]], Sizes[numbers[j]]) = (numbers[parent], sizes[j]);
        }
        for (int i = 0; i < n; i++)
            Numbers[i] = numbers[places[i]];

        int[] earlier = new int[rows.Length];
        for (int k = 0; k < rows.Length; k++)
            earlier[k] = Math.Min(Numbers[rows[k]], Numbers[columns[k]]);
        (Starts, Sources) = Group(earlier, n);
        Rows = earlier;
        for (int k = 0; k < rows.Length; k++)
            Rows[k] = Math.Max(Numbers[rows[Sources[k]]], Numbers[columns[Sources[k]]]);
    }

    public int Order => Numbers.Length;

    /// <summary>The new number of each variable. All other members count in these.</summary>
    public int[] Numbers { get; }

    /// <summary>The parent of each variable, which is <see cref="Order"/> for a root.</summary>
    public int[] Parents { get; }

    /// <summary>How many variables each subtree has.</summary>
    public int[] Sizes { get; }

    /// <summary>Where each column of the lower triangle starts in <see cref="Rows"/> and <see cref="Sources"/>.</summary>
    public int[] Starts { get; }

    public int[] Rows { get; }

    /// <summary>Where each entry stood in the pattern as it was given.</summary>
    public int[] Sources { get; }

    private static int[] FindParents(ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, int[] places)
    {
        int n = places.Length;
        int[] later = new int[rows.Length], parents = new int[n], ancestors = new int[n];
        for (int k = 0; k < rows.Length; k++)
            later[k] = Math.Max(places[rows[k]], places[columns[k]]);
        (int[] starts, int[] entries) = Group(later, n);
        for (int j = 0; j < n; j++)
        {
            parents[j] = ancestors[j] = n;
            foreach (int k in entries.AsSpan(starts[j]..starts[j + 1]))
            {
                for (int i = Math.Min(places[rows[k]], places[columns[k]]), next; i < j; i = next)
                {
                    (next, ancestors[i]) = (ancestors[i], j);
                    if (next == n)
                        parents[i] = j;
                }
            }
        }
        return parents;
    }

    /// <summary>Sorts the indices of some keys by counting.</summary>
    private static (int[] Starts, int[] Indices) Group(int[] keys, int count)
    {
        int[] starts = new int[count + 1], indices = new int[keys.Length];
        foreach (int key in keys)
            starts[key]++;
        for (int j = 0; j < count; j++)
            starts[j + 1] += starts[j];
        for (int k = keys.Length - 1; k >= 0; k--)
            indices[--starts[keys[k]]] = k;
        return (starts, indices);
    }
}
