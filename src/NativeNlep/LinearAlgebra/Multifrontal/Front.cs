using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// A dense symmetric matrix in two parts: the columns of its summed variables, which have all their entries and so may
/// be pivots, and the triangle of its border. Spare rows before the first and after the last make both fill whole
/// tiles.
/// </summary>
internal readonly unsafe ref struct Front<T> where T : unmanaged, INumberBase<T>
{
    // Columns that lie a multiple of this many bytes apart would crowd into a few sets of the cache.
    private const int CrowdingStride = 512;

    private readonly T* corner;
    private readonly int stride;

    /// <summary>Clears the summed columns. The triangle is written by the first update.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Front(Scratch scratch, Span<int> variables, int summed, T* triangle)
    {
        Variables = variables;
        Summed = summed;
        BorderRows = Tiles<T>.Padded(variables.Length - summed);
        Border = Trapezoid<T>.Packed(triangle, BorderRows);
        int columns = Tiles<T>.Padded(summed), spare = columns - summed;
        stride = columns + BorderRows;
        stride += stride * sizeof(T) % CrowdingStride == 0 ? Tiles<T>.Height : 0;
        T* memory = scratch.Pointer<T>((long)stride * columns);
        corner = memory + spare * (stride + 1);

        // The kernels pass over some entries above the diagonal, where stale subnormal numbers would slow them.
        const int Strip = Trapezoid<T>.Strip;
        new Span<T>(memory + spare * stride, (Math.Min(columns, Strip) - spare) * stride).Clear();
        for (int j = Strip; j < columns; j++)
            new Span<T>(memory + (nint)j * stride + j - Strip, stride - j + Strip).Clear();
    }

    public Span<int> Variables { get; }

    public int Summed { get; }

    /// <summary>The order of the triangle, with its spare rows.</summary>
    public int BorderRows { get; }

    public Trapezoid<T> Border { get; }

    public Trapezoid<T> Columns => Trapezoid<T>.Plain(corner, stride);

    /// <summary>The rows of the tiles below so many pivots.</summary>
    public int RowsBelow(int done) => Tiles<T>.Padded(Summed - done) + BorderRows;

    /// <summary>How many of them are spare ones before the first variable.</summary>
    public int SpareRowsBelow(int done) => Tiles<T>.Padded(Summed - done) - (Summed - done);

    /// <summary>The summed columns that so many pivots leave.</summary>
    public MatrixSpan<T> Rest(int done) => new(ref *Diagonal(done), Variables.Length - done, Summed - done, stride);

    public bool TryDiagonalPivots(int done, Panel<T> panel, Tiles<T> w) =>
        new DiagonalPivots<T> { Corner = Diagonal(done), Stride = stride, Panel = panel, W = w }.TryTake();

    /// <summary>Applies the panel that comes after so many pivots to all that follows it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Update(int done, Panel<T> panel, Tiles<T> w)
    {
        int columns = panel.Rows - BorderRows;
        new FrontUpdate<T>
        {
            Target = Trapezoid<T>.Plain(Diagonal(Summed - columns), stride),
            Rows = panel.Rows,
            Columns = columns,
            N = panel.Below,
            W = w,
            Overwrites = false,
        }.Apply();
        new FrontUpdate<T>
        {
            Target = Border,
            Rows = BorderRows,
            Columns = BorderRows,
            N = new(panel.Below.Row(columns), panel.Pivots),
            W = new(w.Row(columns), panel.Pivots),
            Overwrites = done == 0,
        }.Apply();
    }

    private T* Diagonal(int index) => corner + index * (nint)(stride + 1);
}
