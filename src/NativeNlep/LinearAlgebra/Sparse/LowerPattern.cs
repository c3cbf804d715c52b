namespace NativeNlep.LinearAlgebra;

/// <summary>The places of the entries on and below the diagonal of a symmetric matrix, by columns, each once.</summary>
internal readonly ref struct LowerPattern(ReadOnlySpan<int> starts, ReadOnlySpan<int> rows)
{
    public ReadOnlySpan<int> Starts { get; } = starts;

    public ReadOnlySpan<int> Rows { get; } = rows;

    public int Order => Starts.Length - 1;

    /// <summary>The rows of the entries in a run of columns.</summary>
    public ReadOnlySpan<int> RowsOf(int firstColumn, int endColumn) => Rows[Starts[firstColumn]..Starts[endColumn]];
}
