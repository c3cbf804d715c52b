using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Uninitialised, aligned temporaries that last until the end of a <c>using</c>, like a stack without its size limit.
/// Each thread has its own arena, so a loop body may open one. Take memory only from the innermost open scope.
/// </summary>
internal readonly unsafe ref struct Scratch
{
    private const int Alignment = Pages.Alignment;

    // A thread keeps no more than this between solves.
    private const long MostKept = 16 << 20;

    [ThreadStatic] private static Arena? threadArena;

    private readonly Arena arena;
    private readonly long used;
    private readonly void** overflow;

    private Scratch(Arena arena)
    {
        this.arena = arena;
        used = arena.Used;
        overflow = arena.Overflow;
    }

    public static Scratch Open() => new(threadArena ??= new());

    public Span<T> Vector<T>(int length) where T : unmanaged => new(Take((long)length * sizeof(T)), length);

    /// <summary>A vector for a loop in which checks of the bounds would show in the time.</summary>
    public T* Pointer<T>(long length) where T : unmanaged => (T*)Take(length * sizeof(T));

    public T* Filled<T>(long length, T value) where T : unmanaged
    {
        T* vector = Pointer<T>(length);
        new Span<T>(vector, checked((int)length)).Fill(value);
        return vector;
    }

    public MatrixSpan<T> Matrix<T>(int rows, int columns) where T : unmanaged => new(Vector<T>(MemoryLimit.Entries<T>(rows, columns)), rows, columns);

    public MatrixSpan<T> Copy<T>(ReadOnlyMatrixSpan<T> source) where T : unmanaged
    {
        MatrixSpan<T> copy = Matrix<T>(source.Rows, source.Columns);
        source.CopyTo(copy);
        return copy;
    }

    /// <summary>A complex matrix as it is, or a copy of its real parts.</summary>
    public ReadOnlyMatrixSpan<T> Narrowed<T>(ReadOnlyMatrixSpan<Complex> source) where T : unmanaged
    {
        if (Scalar.IsComplex<T>())
            return Dense.As<Complex, T>(source);
        MatrixSpan<T> copy = Matrix<T>(source.Rows, source.Columns);
        Dense.Convert(source, copy);
        return copy;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Dispose()
    {
        if (arena.Overflow != overflow)
            FreeOverflow();
        arena.Used = used;
    }

    /// <summary>Inlined, its native call would cost every user of a scope a frame, needed or not.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void FreeOverflow()
    {
        while (arena.Overflow != overflow)
        {
            void** block = arena.Overflow;
            arena.Overflow = (void**)*block;
            Pages.Free(block, (long)block[1]);
        }
    }

    private void* Take(long bytes)
    {
        long start = arena.Used;
        arena.Used += (bytes + Alignment - 1) & -Alignment;
        if (arena.Used <= MostKept)
            return arena.Memory + start;
        arena.Used = start;
        return TakeOverflow(bytes);
    }

    /// <summary>
    /// What doesn't fit gets a block of its own, whose first bytes chain it to the others and hold its size.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void* TakeOverflow(long bytes)
    {
        var block = (void**)Pages.Allocate(bytes + Alignment);
        block[0] = arena.Overflow;
        block[1] = (void*)(bytes + Alignment);
        arena.Overflow = block;
        return (byte*)block + Alignment;
    }

    private sealed class Arena
    {
        // Pages that are never touched cost nothing.
        public readonly byte* Memory = (byte*)Pages.Reserve(MostKept);
        public long Used;
        public void** Overflow;

        ~Arena() => NativeMemory.AlignedFree(Memory);
    }
}
