using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NativeNlep.Interop;

/// <summary>A column-major view of a matrix in someone else's memory: the layout that BLAS and LAPACK take.</summary>
/// <typeparam name="T">The type of an entry.</typeparam>
public readonly ref struct MatrixSpan<T> where T : unmanaged
{
    private readonly ref T origin;
    private readonly int stride;

    /// <summary>Views <paramref name="data"/> as columns that follow each other without a gap.</summary>
    public MatrixSpan(Span<T> data, int rows, int columns) : this(data, rows, columns, Math.Max(rows, 1)) { }

    /// <summary>Views <paramref name="data"/> as columns that start <paramref name="stride"/> entries apart.</summary>
    public MatrixSpan(Span<T> data, int rows, int columns, int stride) : this(ref MemoryMarshal.GetReference(data), rows, columns, stride)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rows);
        ArgumentOutOfRangeException.ThrowIfNegative(columns);
        ArgumentOutOfRangeException.ThrowIfLessThan(stride, Math.Max(rows, 1));
        long needed = IsEmpty ? 0 : (long)stride * (columns - 1) + rows;
        if (data.Length < needed)
            ThrowTooShort(data.Length, rows, columns, needed);
    }

    internal MatrixSpan(ref T origin, int rows, int columns, int stride)
    {
        this.origin = ref origin;
        this.stride = stride;
        Rows = rows;
        Columns = columns;
    }

    /// <summary>The number of rows.</summary>
    public int Rows { get; }

    /// <summary>The number of columns.</summary>
    public int Columns { get; }

    /// <summary>The leading dimension: how many entries apart the columns start.</summary>
    public int Stride => Math.Max(stride, 1);

    /// <summary>Whether the matrix has no entries.</summary>
    public bool IsEmpty => Rows == 0 || Columns == 0;

    /// <summary>The entry in a row and a column, both counted from 0.</summary>
    public ref T this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if ((uint)row >= (uint)Rows || (uint)column >= (uint)Columns)
                ThrowOutside(row, column, Rows, Columns);
            return ref Unsafe.Add(ref origin, (nint)column * stride + row);
        }
    }

    /// <summary>A block of the matrix, in the same memory.</summary>
    public MatrixSpan<T> this[Range rows, Range columns]
    {
        get
        {
            (int row, int rowCount) = rows.GetOffsetAndLength(Rows);
            (int column, int columnCount) = columns.GetOffsetAndLength(Columns);
            nint offset = rowCount == 0 || columnCount == 0 ? 0 : (nint)column * stride + row;
            return new(ref Unsafe.Add(ref origin, offset), rowCount, columnCount, stride);
        }
    }

    /// <summary>One column, in the same memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Column(int column)
    {
        if ((uint)column >= (uint)Columns)
            ThrowOutside(0, column, Rows, Columns);
        return MemoryMarshal.CreateSpan(ref Unsafe.Add(ref origin, Rows == 0 ? 0 : (nint)column * stride), Rows);
    }

    /// <summary>Sets every entry to zero.</summary>
    public void Clear()
    {
        for (int j = 0; j < Columns; j++)
            Column(j).Clear();
    }

    /// <summary>Copies the entries to a matrix of the same shape.</summary>
    public void CopyTo(MatrixSpan<T> destination)
    {
        Check.Shape<T>(destination, Rows, Columns);
        bool backwards = Unsafe.IsAddressLessThan(ref origin, ref destination.origin);
        for (int step = 0; step < Columns; step++)
        {
            int j = backwards ? Columns - 1 - step : step;
            Column(j).CopyTo(destination.Column(j));
        }
    }

    /// <summary>Copies the entries to a new array, indexed by row and then column.</summary>
    public T[,] ToArray()
    {
        var result = new T[Rows, Columns];
        for (int j = 0; j < Columns; j++)
        {
            for (int i = 0; i < Rows; i++)
                result[i, j] = this[i, j];
        }
        return result;
    }

    /// <summary>The first entry, for a <c>fixed</c> statement.</summary>
    public ref T GetPinnableReference() => ref origin;

    /// <summary>The same matrix, read-only.</summary>
    public static implicit operator ReadOnlyMatrixSpan<T>(MatrixSpan<T> matrix) => new(matrix);

    /// <summary>Views a vector as a matrix of one column.</summary>
    public static implicit operator MatrixSpan<T>(Span<T> column) => new(column, column.Length, 1);

    private static void ThrowTooShort(int length, int rows, int columns, long needed) =>
        throw new ArgumentException($"A {rows} x {columns} matrix with this stride needs {needed} entries, but the span has {length}.");

    private static void ThrowOutside(int row, int column, int rows, int columns) =>
        throw new ArgumentOutOfRangeException(nameof(row), $"Entry ({row}, {column}) is outside a {rows} x {columns} matrix.");
}
