using CommunityToolkit.HighPerformance.Buffers;

namespace NativeNlep.Interop;

/// <summary>Bounds the entries of L for diagonal pivots, by walking the row subtrees of the elimination tree of A + Aᵀ.</summary>
internal static class FillEstimate
{
    /// <summary>Whether they stay within a limit, which also bounds the time of finding out.</summary>
    /// <param name="starts">Where each column starts.</param>
    /// <param name="rows">The row of each entry.</param>
    /// <param name="places">The place of each row and column in the order of elimination.</param>
    /// <param name="limit">The most entries.</param>
    public static bool IsWithin(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows, ReadOnlySpan<int> places, long limit)
    {
        int n = places.Length;
        using var owner = SpanOwner<int>.Allocate(3 * n + 2 * rows.Length);
        Span<int> head = owner.Span[..n], parent = owner.Span.Slice(n, n), visited = owner.Span.Slice(2 * n, n), next = owner.Span.Slice(3 * n, rows.Length), earlier = owner.Span[(3 * n + rows.Length)..];
        owner.Span[..(3 * n)].Fill(-1);

        // Each entry joins the list of the later of its two places.
        for (int j = 0; j < n; j++)
        {
            for (int k = starts[j]; k < starts[j + 1]; k++)
            {
                int later = Math.Max(places[j], places[rows[k]]);
                (earlier[k], next[k], head[later]) = (Math.Min(places[j], places[rows[k]]), head[later], k);
            }
        }
        long count = n;
        for (int row = 0; row < n && count <= limit; row++)
        {
            visited[row] = row;
            for (int k = head[row]; k >= 0; k = next[k])
            {
                for (int node = earlier[k]; visited[node] != row; node = parent[node], count++)
                    (visited[node], parent[node]) = (row, parent[node] < 0 ? row : parent[node]);
            }
        }
        return count <= limit;
    }
}
