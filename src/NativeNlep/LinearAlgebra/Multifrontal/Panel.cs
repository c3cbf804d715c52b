using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Some columns of L with their block of D⁻¹. It holds N = −L, so that every kernel only adds. In memory come the
/// diagonal of D⁻¹, the entries below that if there are 2 × 2 pivots, the triangle of N by columns, and the rows below
/// in tiles.
/// </summary>
internal readonly unsafe struct Panel<T>(T* start, int pivots, int rows, bool hasPairs, bool isHermitian) where T : unmanaged, INumberBase<T>
{
    /// <summary>Wider panels make the update more efficient, and the triangles of a solve less so.</summary>
    public const int MostPivots = 96;

    public T* Inverse { get; } = start;

    public int Pivots { get; } = pivots;

    /// <summary>The rows below the triangle, which fill whole tiles.</summary>
    public int Rows { get; } = rows;

    public bool HasPairs { get; } = hasPairs;

    /// <summary>Whether it belongs to L D Lᴴ.</summary>
    public bool IsHermitian => Scalar.IsComplex<T>() && isHermitian;

    public T* BelowInverse => Inverse + Pivots;

    public T* Triangle
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Inverse + (HasPairs ? 2 * Pivots : Pivots);
    }

    public T* TriangleEnd => Triangle + (Pivots * (Pivots - 1) >> 1);

    public Tiles<T> Below
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Inverse + HeadLength(Pivots, HasPairs), Pivots);
    }

    /// <summary>The entry of D⁻¹ to the right of its diagonal.</summary>
    public T AboveInverse(nint row) => IsHermitian ? Scalar.Conjugate(BelowInverse[row]) : BelowInverse[row];

    public static long Length(int pivots, int rows, bool hasPairs) =>
        HeadLength(pivots, hasPairs) + (long)rows * pivots;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int HeadLength(int pivots, bool hasPairs) =>
        Tiles<T>.Padded((pivots * (pivots + 1) >> 1) + (hasPairs ? pivots : 0));
}
