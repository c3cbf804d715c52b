namespace NativeNlep.Applications;

/// <summary>A block whose rows and columns can be had one at a time.</summary>
internal interface IBlockEntries
{
    int Rows { get; }

    int Columns { get; }

    void Row(int row, Span<Complex> entries);

    void Column(int column, Span<Complex> entries);
}

/// <summary>A block of a kernel at one wavenumber, with its phase or extracted.</summary>
internal readonly record struct KernelBlock(WaveKernel Kernel, ClusterTree Tree, ClusterPair Pair, bool Extracted, Complex Wavenumber) : IBlockEntries
{
    public int Rows => Pair.Rows.Count;

    public int Columns => Pair.Columns.Count;

    public void Row(int row, Span<Complex> entries) => Fill(row, 0, new(entries, 1, Columns), entries, isRow: true);

    public void Column(int column, Span<Complex> entries) => Fill(0, column, entries, entries, isRow: false);

    public Complex Entry(int row, int column)
    {
        Complex entry = 0;
        Fill(row, column, new Span<Complex>(ref entry), new(ref entry), isRow: false);
        return entry;
    }

    /// <summary>The entry whose elements are about the nearest or the farthest. The others vary with the wavenumber at rates between theirs.</summary>
    public (int Row, int Column) ExtremeEntry(bool farthest)
    {
        (int row, int column) = (0, 0);
        for (int sweep = 0; sweep < 2; sweep++)
        {
            row = Extreme(Pair.Rows, Pair.Columns.Start + column, farthest);
            column = Extreme(Pair.Columns, Pair.Rows.Start + row, farthest);
        }
        return (row, column);
    }

    /// <summary>All entries of a near block; a far one by cross approximation, whose pivots join the list.</summary>
    public Block Assemble(double tolerance, int seed, List<(int Row, int Column)>? pivots, CancellationToken cancellation)
    {
        if (Pair.IsFar)
            return CrossApproximation<KernelBlock>.Compress(this, tolerance, seed, pivots, cancellation);
        var all = new Panel(Rows, Columns);
        for (int j = 0; j < Columns; j++)
            Column(j, all.View.Column(j));
        return new(null, all, null);
    }

    private int Extreme(Cluster cluster, int other, bool farthest)
    {
        (int best, double extreme) = (0, double.NegativeInfinity);
        for (int i = 0; i < cluster.Count; i++)
        {
            double distance = (farthest ? 1 : -1) * (Kernel.Centres[Tree.Indices[cluster.Start + i]] - Kernel.Centres[Tree.Indices[other]]).Length;
            (best, extreme) = distance > extreme ? (i, distance) : (best, extreme);
        }
        return best;
    }

    /// <summary>Part of a row or a column, given both as a matrix and as its entries.</summary>
    private void Fill(int row, int column, MatrixSpan<Complex> line, Span<Complex> entries, bool isRow)
    {
        (row, column) = (Pair.Rows.Start + row, Pair.Columns.Start + column);
        ReadOnlySpan<int> rows = Tree.Indices.AsSpan(row, line.Rows), columns = Tree.Indices.AsSpan(column, line.Columns);
        Kernel.Fill(rows, columns, Wavenumber, line);
        if (Extracted != Kernel.OmitsPhase)
            Tree.Phase.Multiply(Extracted ? -Wavenumber : Wavenumber, isRow ? column : row, isRow ? row : column, entries);
        if (Check.FirstNonFinite<Complex>(entries) is >= 0 and int bad)
            throw new ArgumentException($"Entry ({rows[isRow ? 0 : bad]}, {columns[isRow ? bad : 0]}) of the kernel is not finite at the wavenumber {Wavenumber}.");
    }
}

/// <summary>An extracted far block X Yᵀ, times its phase.</summary>
internal readonly ref struct RestoredBlock(ReadOnlyMatrixSpan<Complex> x, ReadOnlyMatrixSpan<Complex> y, PhaseMatrix phase, ClusterPair pair, Complex wavenumber) : IBlockEntries
{
    private readonly ReadOnlyMatrixSpan<Complex> x = x, y = y;

    public int Rows => x.Rows;

    public int Columns => y.Rows;

    public void Row(int row, Span<Complex> entries)
    {
        LowRank.AddColumn(1, y, x, row, 0, entries);
        phase.Multiply(wavenumber, pair.Columns.Start, pair.Rows.Start + row, entries);
    }

    public void Column(int column, Span<Complex> entries)
    {
        LowRank.AddColumn(1, x, y, column, 0, entries);
        phase.Multiply(wavenumber, pair.Rows.Start, pair.Columns.Start + column, entries);
    }
}
