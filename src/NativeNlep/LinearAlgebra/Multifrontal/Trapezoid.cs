using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// The lower part of the first columns of a symmetric matrix, in strips of columns. A packed one leaves out the rows
/// above each strip.
/// </summary>
internal readonly unsafe struct Trapezoid<T> where T : unmanaged
{
    /// <summary>The columns of a strip. An update fetches each row of a panel once for them all.</summary>
    public const int Strip = 32;

    private readonly T* start;
    private readonly int stride, shrink;

    private Trapezoid(T* start, int stride, int shrink)
    {
        this.start = start;
        this.stride = stride;
        this.shrink = shrink;
    }

    public static Trapezoid<T> Plain(T* start, int stride) => new(start, stride, 0);

    public static Trapezoid<T> Packed(T* start, int order) => new(start, order, Strip);

    /// <summary>The entries that a packed triangle takes.</summary>
    public static long PackedLength(int order)
    {
        long strips = order / Strip, rest = order % Strip;
        return Strip * (strips * order - Strip * strips * (strips - 1) / 2) + rest * rest;
    }

    /// <summary>The distance between the columns in the strip of this one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public nint StrideAt(int column) => stride - (int)((uint)column / Strip) * shrink;

    /// <summary>Where row 0 of a column would be.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T* Column(int column)
    {
        nint strip = (nint)((uint)column / Strip), lost = strip * shrink;
        return start + column * (stride - lost) + lost * ((strip + 1) * (Strip / 2) - 1);
    }
}
