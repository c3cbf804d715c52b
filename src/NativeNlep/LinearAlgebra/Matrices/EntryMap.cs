using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>Where entry (i, j) lies in a dense or banded layout, so that one loop adds a matrix to any of them.</summary>
internal readonly ref struct EntryMap<T> where T : unmanaged
{
    private readonly Span<T> memory;
    private readonly long origin, rowStep, columnStep;

    private EntryMap(MatrixSpan<T> storage, long origin, long rowStep, long columnStep)
    {
        memory = MemoryMarshal.CreateSpan(ref storage.GetPinnableReference(), storage.IsEmpty ? 0 : storage.Stride * (storage.Columns - 1) + storage.Rows);
        (this.origin, this.rowStep, this.columnStep) = (origin, rowStep, columnStep);
    }

    public ref T this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref memory[(int)(origin + row * rowStep + column * columnStep)];
    }

    public static EntryMap<T> Dense(MatrixSpan<T> matrix) => new(matrix, 0, 1, matrix.Stride);

    /// <summary>LAPACK's layout: each column in a column, with the diagonal in one row.</summary>
    public static EntryMap<T> BandByColumns(MatrixSpan<T> band, int diagonalRow) => new(band, diagonalRow, 1, band.Stride - 1);

    /// <summary>Each diagonal in a column, from the lowest, with every entry in its own row.</summary>
    public static EntryMap<T> BandByDiagonals(MatrixSpan<T> band, int lower) => new(band, (long)lower * band.Stride, 1 - band.Stride, band.Stride);

    /// <summary>The memory from one entry to the last of so many down its diagonal, which lie a step apart.</summary>
    public Span<T> AlongDiagonal(int row, int column, int count, out int step)
    {
        step = (int)(rowStep + columnStep);
        return memory.Slice((int)(origin + row * rowStep + column * columnStep), (count - 1) * step + 1);
    }

    /// <summary>The first entries of a column, if they follow each other in memory.</summary>
    public bool TryGetColumn(int column, int rows, out Span<T> entries)
    {
        bool contiguous = origin == 0 && rowStep == 1 && columnStep >= rows;
        entries = contiguous ? memory.Slice((int)(column * columnStep), rows) : default;
        return contiguous;
    }
}
