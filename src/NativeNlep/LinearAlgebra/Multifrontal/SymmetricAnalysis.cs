using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// All that the multifrontal factorization derives from a pattern alone. It never changes, so any number of
/// factorizations may share it, on any threads.
/// </summary>
internal sealed unsafe class SymmetricAnalysis
{
    private readonly int[] givenStarts, givenRows;

    public SymmetricAnalysis(LowerPattern pattern, CancellationToken cancellation)
    {
        // The analysis keeps three integers for each entry, and some dozens for each row.
        long bytes = 12L * pattern.Rows.Length + 120L * pattern.Order;
        MemoryBudget.Take(bytes, $"The analysis of a sparse matrix of order {pattern.Order}");
        MemoryBudget.Return(bytes);
        using (var scratch = Scratch.Open())
        {
            var compressed = new CompressedGraph(scratch, pattern);
            Tree = new(compressed, FillOrdering.Choose(compressed.Graph, cancellation), pattern.Order);
        }
        Schedule = new(Tree);
        givenStarts = pattern.Starts.ToArray();
        givenRows = pattern.Rows.ToArray();
        Starts = new int[pattern.Order + 1];
        Entries = GC.AllocateUninitializedArray<Entry>(pattern.Rows.Length);
        Renumber(pattern);
    }

    public AssemblyTree Tree { get; }

    public FrontSchedule Schedule { get; }

    /// <summary>Where each column of the renumbered lower triangle starts in <see cref="Entries"/>.</summary>
    public int[] Starts { get; }

    public Entry[] Entries { get; }

    public bool Fits(LowerPattern pattern) =>
        pattern.Starts.SequenceEqual(givenStarts) && pattern.Rows.SequenceEqual(givenRows);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Renumber(LowerPattern pattern)
    {
        int n = pattern.Order;
        fixed (int* numbers = Tree.Numbers, ends = Starts, starts = pattern.Starts, rows = pattern.Rows)
        fixed (Entry* entries = Entries)
        {
            for (int j = 0; j < n; j++)
            {
                for (int k = starts[j], column = numbers[j]; k < starts[j + 1]; k++)
                    ends[Lower(numbers[rows[k]], column)]++;
            }
            for (int j = 0; j < n; j++)
                ends[j + 1] += ends[j];
            for (int j = n - 1; j >= 0; j--)
            {
                for (int k = starts[j + 1] - 1, column = numbers[j]; k >= starts[j]; k--)
                {
                    int row = numbers[rows[k]], lower = Lower(row, column);
                    entries[--ends[lower]] = new(row ^ column ^ lower, k);
                }
            }
        }
    }

    /// <summary>The minimum without a branch, which would often be mispredicted here.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Lower(int a, int b) => b + ((a - b) & ((a - b) >> 31));

    /// <param name="Row">Its new row.</param>
    /// <param name="Source">Where it stood in the pattern as that was given.</param>
    public readonly record struct Entry(int Row, int Source);
}
