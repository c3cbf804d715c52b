using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// C ← C + N Wᵀ on and below the diagonal, where nearly all the arithmetic of a large factorization is. Unlike
/// <c>gemm</c> it packs nothing and keeps to the triangle.
/// </summary>
internal unsafe struct FrontUpdate<T> : ILaneKernel where T : unmanaged
{
    // Fewer multiplications than this are done before another thread could help.
    private const long SharedFrom = 200_000;

    public required Trapezoid<T> Target;

    /// <summary>The size of C, in whole tiles.</summary>
    public required int Rows, Columns;

    public required Tiles<T> N, W;

    /// <summary>Whether C counts as zero, and is not read.</summary>
    public required bool Overwrites;

    private int first, end;

    public void Apply()
    {
        const int Strip = Trapezoid<T>.Strip;
        if ((long)Rows * Columns * N.Columns < 2 * SharedFrom)
        {
            RunOn(0, Columns);
            return;
        }
        Cores.For((Columns + Strip - 1) / Strip, this, static (update, strip) =>
            update.RunOn(strip * Strip, Math.Min((strip + 1) * Strip, update.Columns)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public readonly void Run<TLanes>() where TLanes : unmanaged, ILanes<TLanes>
    {
        int step = sizeof(TLanes) / sizeof(T);
        for (int column = first; column < end; column += Trapezoid<T>.Strip)
        {
            // The odd registers come first, where the triangle is narrow.
            int row = column, width = Math.Min(Trapezoid<T>.Strip, end - column), odd = (Rows - row) / step % 3;
            if (odd == 1)
                UpdateRows<TLanes, OneRegister>(row, column, width);
            if (odd == 2)
                UpdateRows<TLanes, TwoRegisters>(row, column, width);
            for (row += odd * step; row < Rows; row += 3 * step)
                UpdateRows<TLanes, ThreeRegisters>(row, column, width);
        }
    }

    private void RunOn(int firstColumn, int endColumn)
    {
        first = firstColumn;
        end = endColumn;
        Lanes.Run(ref this);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void UpdateRows<TLanes, TCount>(int row, int column, int width)
        where TLanes : unmanaged, ILanes<TLanes>
        where TCount : struct, IRegisterCount
    {
        int step = sizeof(TLanes) / sizeof(T), length = Registers<T, TLanes, TCount>.Length;
        T* rows = N.Row(row), rowsEnd = rows + N.Columns * Tiles<T>.Height, c = Target.Column(column) + row;
        nint second = (nint)(N.Row(row + step) - rows), third = (nint)(N.Row(row + 2 * step) - rows);

        // The next rows of N are asked for bit by bit, while these go along the strip.
        nint stride = Target.StrideAt(column), ahead = length * N.Columns, aheadStep = ahead / (Trapezoid<T>.Strip / 4);
        for (int j = column, last = Math.Min(column + width, row + length); j < last; j += 4, c += 4 * stride)
        {
            PrefetchColumn(c, length);
            PrefetchColumn(c + stride, length);
            PrefetchColumn(c + 2 * stride, length);
            PrefetchColumn(c + 3 * stride, length);
            Registers<T, TLanes, TCount> c0 = default, c1 = default, c2 = default, c3 = default;
            for (T* n = rows, w = W.Row(j); n < rowsEnd; n += Tiles<T>.Height, w += Tiles<T>.Height)
            {
                Tiles<T>.Prefetch(n + ahead);
                FourSums.Add(Registers<T, TLanes, TCount>.Load(n, second, third), w, ref c0, ref c1, ref c2, ref c3);
            }
            ahead += aheadStep;
            if (!Overwrites)
            {
                c0.AddTo(c);
                c1.AddTo(c + stride);
                c2.AddTo(c + 2 * stride);
                c3.AddTo(c + 3 * stride);
                continue;
            }
            c0.Store(c);
            c1.Store(c + stride);
            c2.Store(c + 2 * stride);
            c3.Store(c + 3 * stride);
        }
    }

    /// <summary>Asks for the entries of C in the next rows. Their first line has come with these.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void PrefetchColumn(T* c, int length)
    {
        byte* last = (byte*)(c + 2 * length) - 1;
        Tiles<T>.Prefetch(last);
        if (length * sizeof(T) > Pages.Alignment)
            Tiles<T>.Prefetch(last - Pages.Alignment);
        if (length * sizeof(T) > 2 * Pages.Alignment)
            Tiles<T>.Prefetch(last - 2 * Pages.Alignment);
    }
}
