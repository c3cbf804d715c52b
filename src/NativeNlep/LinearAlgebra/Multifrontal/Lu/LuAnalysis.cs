using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// The tree of a multifrontal LU: that of B + Bᵀ, where B is the matrix with its rows in the order of a matching. It never
/// changes, so any number of factorizations may share it, on any threads.
/// </summary>
internal sealed unsafe class LuAnalysis
{
    private readonly int[] givenStarts, givenRows;

    /// <param name="starts">Where each column starts.</param>
    /// <param name="rows">The rows of the entries.</param>
    /// <param name="partners">The column on whose diagonal each row is to lie; null for its own.</param>
    /// <param name="cancellation">Ends the ordering.</param>
    public LuAnalysis(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, int[]? partners, CancellationToken cancellation)
    {
        // The analysis keeps four integers for each entry, and some dozens for each row.
        int n = starts.Length - 1;
        long bytes = 16L * rows.Length + 120L * n;
        MemoryBudget.Take(bytes, $"The analysis of a sparse matrix of order {n}");
        MemoryBudget.Return(bytes);
        givenStarts = starts.ToArray();
        givenRows = rows.ToArray();
        Partners = partners;
        using (var scratch = Scratch.Open())
        {
            var compressed = new CompressedGraph(scratch, Symmetrized(scratch, starts, rows, partners));
            Tree = new(compressed, FillOrdering.Choose(compressed.Graph, cancellation), n);
        }
        Schedule = new(Tree);
        RowNumbers = partners is null ? Tree.Numbers : Array.ConvertAll(partners, column => Tree.Numbers[column]);
        Starts = new int[n + 1];
        Entries = GC.AllocateUninitializedArray<Entry>(rows.Length);
        SortEntries();
    }

    public AssemblyTree Tree { get; }

    public FrontSchedule Schedule { get; }

    public int[]? Partners { get; }

    /// <summary>The new number of each row. Those of the columns are the tree's.</summary>
    public int[] RowNumbers { get; }

    /// <summary>Where the entries start whose row or column, whichever comes first, is a given variable.</summary>
    public int[] Starts { get; }

    public Entry[] Entries { get; }

    /// <summary>The share of the entries off the diagonal that have one opposite them, in a pattern that holds its diagonal.</summary>
    public static double Symmetry(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows)
    {
        using var scratch = Scratch.Open();
        int n = starts.Length - 1;
        return 2 - 2.0 * (Symmetrized(scratch, starts, rows, null).Rows.Length - n) / Math.Max(rows.Length - n, 1);
    }

    public bool Fits(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows) => starts.SequenceEqual(givenStarts) && rows.SequenceEqual(givenRows);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static LowerPattern Symmetrized(Scratch scratch, ReadOnlySpan<int> givenStarts, ReadOnlySpan<int> givenRows, int[]? partners)
    {
        int n = givenStarts.Length - 1, count = 0;
        int* ends = scratch.Filled(n + 1, 0), seenIn = scratch.Filled(n, -1), folded = scratch.Pointer<int>(givenRows.Length);
        for (int pass = 0; pass < 2; pass++)
        {
            for (int j = 0; j < n; j++)
            {
                foreach (int given in givenRows[givenStarts[j]..givenStarts[j + 1]])
                {
                    int row = partners is null ? given : partners[given], column = Math.Min(row, j);
                    if (pass == 0)
                        ends[column + 1]++;
                    else
                        folded[ends[column]++] = Math.Max(row, j);
                }
            }
            for (int j = 0; j < n && pass == 0; j++)
                ends[j + 1] += ends[j];
        }

        Span<int> starts = scratch.Vector<int>(n + 1), rows = scratch.Vector<int>(checked(givenRows.Length + n));
        for (int j = 0, k = 0; j < n; j++)
        {
            starts[j] = count;
            rows[count++] = seenIn[j] = j;
            for (; k < ends[j]; k++)
            {
                if (seenIn[folded[k]] != j)
                    seenIn[rows[count++] = folded[k]] = j;
            }
        }
        starts[n] = count;
        return new(starts, rows[..count]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortEntries()
    {
        int[] numbers = Tree.Numbers;
        for (int j = 0; j < numbers.Length; j++)
        {
            for (int k = givenStarts[j]; k < givenStarts[j + 1]; k++)
                Starts[Math.Min(RowNumbers[givenRows[k]], numbers[j])]++;
        }
        for (int j = 0; j < numbers.Length; j++)
            Starts[j + 1] += Starts[j];
        for (int j = numbers.Length - 1; j >= 0; j--)
        {
            for (int k = givenStarts[j + 1] - 1; k >= givenStarts[j]; k--)
            {
                int row = RowNumbers[givenRows[k]];
                Entries[--Starts[Math.Min(row, numbers[j])]] = new(row, numbers[j], k);
            }
        }
    }

    /// <param name="Row">Its new row.</param>
    /// <param name="Column">Its new column.</param>
    /// <param name="Source">Where it stood in the pattern as that was given.</param>
    public readonly record struct Entry(int Row, int Column, int Source);
}
