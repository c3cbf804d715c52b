using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace NativeNlep.LinearAlgebra;

/// <summary>Asks for the lines of a factor before a sweep reads them.</summary>
internal static unsafe class Streaming
{
    /// <summary>The bytes that are asked for ahead of their use. They fit the second-level cache twice over.</summary>
    public const int Window = 64 << 10;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Ahead(void* reading) => Fetch((nint)reading + Window);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Behind(void* reading) => Fetch((nint)reading - Window);

    /// <summary>
    /// Memory serves two streams faster than one. So the even lines of a window stand for those of its first half, and
    /// the odd ones for those of its second.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Fetch(nint address)
    {
        const int Line = Pages.Alignment;
        nint half = (address & Line) * (Window / 2 / Line), within = (address & (Window - 2 * Line)) >> 1;
        if (Sse.IsSupported)
            Sse.Prefetch0((void*)((address & -Window) + half + within));
    }
}
