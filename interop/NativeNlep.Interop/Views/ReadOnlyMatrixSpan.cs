using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CommunityToolkit.HighPerformance;

namespace NativeNlep.Interop;

/// <summary>A read-only, column-major view of a matrix in someone else's memory.</summary>
/// <typeparam name="T">The type of an entry.</typeparam>
public readonly ref struct ReadOnlyMatrixSpan<T> where T : unmanaged
{
    private readonly MatrixSpan<T> view;

    /// <summary>Views <paramref name="data"/> as columns that follow each other without a gap.</summary>
    public ReadOnlyMatrixSpan(ReadOnlySpan<T> data, int rows, int columns) : this(data, rows, columns, Math.Max(rows, 1)) { }

    /// <summary>Views <paramref name="data"/> as columns that start <paramref name="stride"/> entries apart.</summary>
    public ReadOnlyMatrixSpan(ReadOnlySpan<T> data, int rows, int columns, int stride) =>
        view = new(MemoryMarshal.CreateSpan(ref MemoryMarshal.GetReference(data), data.Length), rows, columns, stride);

    internal ReadOnlyMatrixSpan(MatrixSpan<T> view) => this.view = view;

    /// <inheritdoc cref="MatrixSpan{T}.Rows"/>
    public int Rows => view.Rows;

    /// <inheritdoc cref="MatrixSpan{T}.Columns"/>
    public int Columns => view.Columns;

    /// <inheritdoc cref="MatrixSpan{T}.Stride"/>
    public int Stride => view.Stride;

    /// <inheritdoc cref="MatrixSpan{T}.IsEmpty"/>
    public bool IsEmpty => view.IsEmpty;

    /// <inheritdoc cref="MatrixSpan{T}.this[int, int]"/>
    public ref readonly T this[int row, int column] => ref view[row, column];

    /// <inheritdoc cref="MatrixSpan{T}.this[Range, Range]"/>
    public ReadOnlyMatrixSpan<T> this[Range rows, Range columns] => view[rows, columns];

    /// <inheritdoc cref="MatrixSpan{T}.Column"/>
    public ReadOnlySpan<T> Column(int column) => view.Column(column);

    /// <inheritdoc cref="MatrixSpan{T}.CopyTo"/>
    public void CopyTo(MatrixSpan<T> destination) => view.CopyTo(destination);

    /// <inheritdoc cref="MatrixSpan{T}.ToArray"/>
    public T[,] ToArray() => view.ToArray();

    /// <inheritdoc cref="MatrixSpan{T}.GetPinnableReference"/>
    public ref readonly T GetPinnableReference() => ref view.GetPinnableReference();

    /// <summary>Views a vector as a matrix of one column.</summary>
    public static implicit operator ReadOnlyMatrixSpan<T>(ReadOnlySpan<T> column) => new(column, column.Length, 1);

    /// <summary>Views a vector as a matrix of one column.</summary>
    public static implicit operator ReadOnlyMatrixSpan<T>(Span<T> column) => new(column, column.Length, 1);

    /// <summary>Whether the two views share an entry.</summary>
    internal unsafe bool Overlaps(ReadOnlyMatrixSpan<T> other)
    {
        if (IsEmpty || other.IsEmpty)
            return false;
        long offset = Unsafe.ByteOffset(in GetPinnableReference(), in other.GetPinnableReference()) / sizeof(T);
        if (offset < 0)
            return other.Overlaps(this);
        if (offset >= (long)Stride * (Columns - 1) + Rows)
            return false;
        if (other.Columns > 1 && other.Stride != Stride)
            return true;

        // Blocks of one matrix interleave: they are apart if the other's rows fit in the gap between these columns.
        (long column, long row) = Math.DivRem(offset, Stride);
        return row < Rows || (row + other.Rows > Stride && column + 1 < Columns);
    }
}

/// <summary>Column-major views of row-major memory.</summary>
public static class MatrixSpan
{
    /// <summary>Views a row-major <see cref="Span2D{T}"/>, without a copy, as its transpose.</summary>
    public static MatrixSpan<T> TransposeOf<T>(Span2D<T> matrix) where T : unmanaged =>
        matrix.IsEmpty ? default : Transposed(ref matrix[0, 0], ref matrix[matrix.Height > 1 ? 1 : 0, 0], matrix.Height, matrix.Width);

    /// <summary>Views a row-major <see cref="ReadOnlySpan2D{T}"/>, without a copy, as its transpose.</summary>
    public static ReadOnlyMatrixSpan<T> TransposeOf<T>(ReadOnlySpan2D<T> matrix) where T : unmanaged =>
        matrix.IsEmpty ? default : Transposed(
            ref Unsafe.AsRef(in matrix[0, 0]), ref Unsafe.AsRef(in matrix[matrix.Height > 1 ? 1 : 0, 0]), matrix.Height, matrix.Width);

    private static unsafe MatrixSpan<T> Transposed<T>(ref T firstRow, ref T secondRow, int height, int width) where T : unmanaged =>
        new(ref firstRow, width, height, height > 1 ? (int)(Unsafe.ByteOffset(ref firstRow, ref secondRow) / sizeof(T)) : width);
}
