using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// A tall matrix stored as tiles of a few whole rows, each tile by columns. A product needs no packing of it, and a
/// solve reads it as one stream.
/// </summary>
internal readonly unsafe struct Tiles<T>(T* start, int columns) where T : unmanaged
{
    /// <summary>The rows of a tile: at least the four that a kernel takes, and at least a register.</summary>
    public static int Height
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vector512.IsHardwareAccelerated && typeof(T) == typeof(double) ? 8 : 4;
    }

    public T* Start { get; } = start;

    public int Columns { get; } = columns;

    /// <summary>The rows of the tiles that hold so many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Padded(int rows) => (rows + Height - 1) & -Height;

    /// <summary>Asks for a line of memory ahead of its use. The address need not be valid.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
    }

    /// <summary>The first entry of a row. The others follow at steps of <see cref="Height"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T* Row(nint row) => Start + (row & -Height) * Columns + (row & (Height - 1));
}
