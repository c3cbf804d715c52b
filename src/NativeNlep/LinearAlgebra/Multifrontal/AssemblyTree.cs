using System.Runtime.InteropServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>A run of variables that are eliminated together, in a dense matrix that also has the rows of its border.</summary>
/// <param name="First">The first variable.</param>
/// <param name="Pivots">How many there are.</param>
/// <param name="BorderStart">Where the tree keeps the border.</param>
/// <param name="BorderLength">Its length, which is 0 for a root.</param>
/// <param name="LastChild">The last front that hands its remainder to this one, or −1.</param>
/// <param name="Sibling">The child of the same parent before this one, or −1.</param>
internal record struct FrontPlan(int First, int Pivots, int BorderStart, int BorderLength, int LastChild, int Sibling)
{
    public readonly int Order => Pivots + BorderLength;
}

/// <summary>
/// The fronts of a multifrontal factorization, children first. Small ones are merged at the price of some zeros:
/// Ashcraft and Grimes, "The influence of relaxed supernode partitions on the multifrontal method".
/// </summary>
internal sealed class AssemblyTree
{
    // A subtree of up to this many variables is one front.
    private const int SmallSubtree = 8;

    private readonly List<FrontPlan> fronts = [];
    private readonly List<int> borders = [];

    public AssemblyTree(EliminationTree variables)
    {
        Variables = variables;
        int n = variables.Order, first = 0, children = -1;

        // The last front that had each row, and the last finished front whose border begins with it.
        int[] seenBy = new int[n], waiting = new int[n];
        Array.Fill(seenBy, -1);
        Array.Fill(waiting, -1);
        List<int> rows = [], added = [];
        long zeros = 0;
        for (int j = 0; j <= n; j++)
        {
            bool small = j > first && j < n && variables.Parents[j - 1] < n && variables.Sizes[variables.Parents[j - 1]] <= SmallSubtree;
            if (j > first && !small && (j == n || variables.Parents[j - 1] != j || !Merges(j - first, rows.Count, zeros + (long)(j - first) * ListNewRows(j))))
            {
                Finish(first, j, rows, children, waiting);
                (first, children, zeros) = (j, -1, 0);
            }
            if (j == n)
                break;
            zeros += (long)(j - first) * ListNewRows(j);
            rows.AddRange(added);
            foreach (int row in added)
                seenBy[row] = fronts.Count;
            for (int child = waiting[j], next; child >= 0; child = next)
                (next, CollectionsMarshal.AsSpan(fronts)[child].Sibling, children) = (fronts[child].Sibling, children, child);
        }

        // The rows that a variable would bring to the open front.
        int ListNewRows(int j)
        {
            added.Clear();
            Add([j]);
            Add(variables.Rows.AsSpan(variables.Starts[j]..variables.Starts[j + 1]));
            for (int child = waiting[j]; child >= 0; child = fronts[child].Sibling)
                Add(Border(child));
            foreach (int row in added)
                seenBy[row] = -1;
            return added.Count;
        }

        void Add(ReadOnlySpan<int> candidates)
        {
            foreach (int row in candidates)
            {
                if (seenBy[row] != fronts.Count)
                {
                    seenBy[row] = fronts.Count;
                    added.Add(row);
                }
            }
        }
    }

    public EliminationTree Variables { get; }

    public ReadOnlySpan<FrontPlan> Fronts => CollectionsMarshal.AsSpan(fronts);

    /// <summary>The later variables that the pivots of a front are coupled to, in ascending order.</summary>
    public ReadOnlySpan<int> Border(int front) => CollectionsMarshal.AsSpan(borders).Slice(fronts[front].BorderStart, fronts[front].BorderLength);

    /// <summary>A narrow front may be largely zeros, since its overhead costs more than its arithmetic.</summary>
    private static bool Merges(int pivots, int rows, long zeros) => zeros <= (pivots < 4 ? 0.8 : pivots < 16 ? 0.25 : 0.04) * pivots * (rows - 0.5 * pivots);

    private void Finish(int first, int end, List<int> rows, int children, int[] waiting)
    {
        rows.Sort();
        ReadOnlySpan<int> border = CollectionsMarshal.AsSpan(rows)[(end - first)..];
        fronts.Add(new(first, end - first, borders.Count, border.Length, children, border.IsEmpty ? -1 : waiting[border[0]]));
        if (!border.IsEmpty)
            waiting[border[0]] = fronts.Count - 1;
        borders.AddRange(border);
        rows.Clear();
    }
}
