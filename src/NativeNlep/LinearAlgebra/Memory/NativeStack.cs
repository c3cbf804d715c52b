using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>A stack in aligned native memory. Making room may move it, and so ends the life of all pointers into it.</summary>
internal sealed unsafe class NativeStack<T>(Workspace workspace) where T : unmanaged
{
    // As a matrix, a length beyond the range of an int gets the usual refusal.
    private const int Chunk = 64;

    private readonly NativeMatrix<T> memory = workspace.Matrix<T>();
    private T* bottom;

    public int Count { get; set; }

    public T* At(int index) => bottom + index;

    /// <summary>Makes room on top, and returns where it begins.</summary>
    public T* Room(long length)
    {
        if (Count + length > Chunk * memory.Columns)
            Grow(length);
        return At(Count);
    }

    public T* Push(long length)
    {
        T* top = Room(length);
        Count += (int)length;
        return top;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Grow(long length)
    {
        int chunks = (int)Math.Min((Count + length) / Chunk + 1, int.MaxValue);
        bottom = (T*)Unsafe.AsPointer(ref memory.Reshape(Chunk, chunks, keep: Count > 0)[0, 0]);
    }
}
