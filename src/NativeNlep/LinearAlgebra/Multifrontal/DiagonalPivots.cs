using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Makes a panel from the next diagonal entries of a front as they come, at the speed of a product of matrices, and
/// only then tests them for stability. It leaves the front as it was, so <see cref="PivotSearch{T}"/> can take over if
/// they fail. Duff, Hogg and Lopez call this a posteriori pivoting, in "A new sparse LDLᵀ solver using a posteriori
/// threshold pivoting".
/// </summary>
internal unsafe struct DiagonalPivots<T> : ILaneKernel where T : unmanaged, INumberBase<T>
{
    // The rows that a thread takes at a time: a multiple of every kernel's, and few enough to be tested in the cache.
    private const int Stretch = 48;

    // Fewer multiplications than this are done before another thread could help.
    private const int SharedFrom = 200_000;

    /// <summary>The first pivot, in a matrix by columns. The last pivot's row must end a tile.</summary>
    public required T* Corner;

    public required nint Stride;

    public required Panel<T> Panel;

    /// <summary>Takes the rows of W = L D below the triangle, or for L D Lᴴ their conjugates.</summary>
    public required Tiles<T> W;

    // The triangle of N, conjugated like W, by columns in whole tiles' heights, and the diagonal of −D⁻¹.
    private T* triangle, scales;
    private int height, firstRow, endRow;
    private bool* isStable;

    /// <summary>Returns whether the pivots are stable. If not, the panel holds nothing of use.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryTake()
    {
        using var scratch = Scratch.Open();
        bool stable = true;
        int k = Panel.Pivots;
        isStable = &stable;
        height = Tiles<T>.Padded(k);
        triangle = scratch.Pointer<T>(2 * height * k + k) + (height - k);
        scales = triangle + 2 * height * k - (height - k);
        bool shared = (long)Panel.Rows * k * k >= 2 * SharedFrom;
        RunOn(-k, shared ? 0 : Panel.Rows);
        if (shared && stable)
        {
            Cores.For((Panel.Rows + Stretch - 1) / Stretch, this, static (pivots, stretch) =>
                pivots.RunOn(stretch * Stretch, Math.Min((stretch + 1) * Stretch, pivots.Panel.Rows)));
        }
        return stable;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public readonly void Run<TLanes>() where TLanes : unmanaged, ILanes<TLanes>
    {
        if (firstRow < 0 && !FactorTriangle<TLanes>())
            *isStable = false;
        int step = sizeof(TLanes) / sizeof(T), first = Math.Max(firstRow, 0), row = first;
        if (!*isStable)
            return;
        for (; row + 3 * step <= endRow; row += 3 * step)
            SolveRows<TLanes, ThreeRegisters>(row);
        if (row + 2 * step == endRow)
            SolveRows<TLanes, TwoRegisters>(row);
        if (row + step == endRow)
            SolveRows<TLanes, OneRegister>(row);
        if (!AreSmall(Panel.Below.Row(first), Panel.Below.Row(endRow)))
            *isStable = false;
        if (Panel.IsHermitian)
            Vectors.Conjugate(new Span<T>(W.Row(first), (endRow - first) * Panel.Pivots));
    }

    /// <summary>Whether all these multipliers are within the bound, which NaN is not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool AreSmall(T* first, T* end)
    {
        const double Bound = 1 / PivotSearch<T>.Threshold;
        Vector<long> all = Vector<long>.AllBitsSet;
        var part = (double*)first;
        for (; part + Vector<double>.Count <= end; part += Vector<double>.Count)
            all &= Vector.LessThanOrEqual(Vector.Abs(Vector.Load(part)), new Vector<double>(Bound));
        while (part < end && Math.Abs(*part) <= Bound)
            part++;
        return part == end && all == Vector<long>.AllBitsSet;
    }

    /// <summary>Rows count from the end of the triangle, so its own are negative.</summary>
    private void RunOn(int first, int end)
    {
        firstRow = first;
        endRow = end;
        Lanes.Run(ref this);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly bool FactorTriangle<TLanes>() where TLanes : unmanaged, ILanes<TLanes>
    {
        nint k = Panel.Pivots, stride = height, step = sizeof(TLanes) / sizeof(T);
        T* n = triangle, w = n + stride * k, packed = Panel.Triangle;
        for (nint j = 0; j < k; j++)
        {
            T* wj = w + j * stride, nj = n + j * stride;
            nint top = k - ((k - j + step - 1) & -step);
            for (nint i = top; i < k; i += step)
            {
                var sum = Registers<T, TLanes, OneRegister>.Load(Corner + j * Stride + i);
                for (nint at = 0; at < j * stride; at += stride)
                    sum.AddProduct(Registers<T, TLanes, OneRegister>.Load(w + at + i), n + at + j);
                sum.Store(wj + i);
            }
            if (Panel.IsHermitian)
                wj[j] = Scalar.From<T>(Scalar.Real(wj[j]));
            if (!(Scalar.Abs1(wj[j]) >= PivotSearch<T>.Null))
                return false;
            scales[j] = -(Panel.Inverse[j] = T.One / wj[j]);
            for (nint i = top; i < k; i += step)
                Registers<T, TLanes, OneRegister>.Load(wj + i).Times(scales + j).Store(nj + i);
            for (nint i = j + 1; i < k; i++)
                *packed++ = nj[i];
            if (Panel.IsHermitian)
                Vectors.Conjugate(new Span<T>(nj + j, (int)(k - j)));
        }
        return AreSmall(Panel.Triangle, packed);
    }

    /// <summary>Solves W Lᵀ = F for some rows, and scales them to those of N.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private readonly void SolveRows<TLanes, TCount>(int row)
        where TLanes : unmanaged, ILanes<TLanes>
        where TCount : struct, IRegisterCount
    {
        nint k = Panel.Pivots, step = sizeof(TLanes) / sizeof(T), tile = Tiles<T>.Height, j = 0, stride = height;
        T* w = W.Row(row), front = Corner + k + row;
        nint second = (nint)(W.Row(row + step) - w), third = (nint)(W.Row(row + 2 * step) - w);
        for (; j < (k & 3); j++, front += Stride)
        {
            var sum = Registers<T, TLanes, TCount>.Load(front);
            T* factor = triangle + j;
            for (nint p = 0; p < j; p++, factor += stride)
                sum.AddProduct(Registers<T, TLanes, TCount>.Load(w + p * tile, second, third), factor);
            sum.Store(w + j * tile, second, third);
        }
        for (; j < k; j += 4, front += 4 * Stride)
        {
            var a = Registers<T, TLanes, TCount>.Load(front);
            var b = Registers<T, TLanes, TCount>.Load(front + Stride);
            var c = Registers<T, TLanes, TCount>.Load(front + 2 * Stride);
            var d = Registers<T, TLanes, TCount>.Load(front + 3 * Stride);
            T* known = w, factors = triangle + j;
            for (T* end = w + j * tile; known < end; known += tile, factors += stride)
            {
                var column = Registers<T, TLanes, TCount>.Load(known, second, third);
                FourSums.Add(column, factors, ref a, ref b, ref c, ref d);
            }
            b.AddProduct(a, factors + 1);
            c.AddProduct(a, factors + 2);
            d.AddProduct(a, factors + 3);
            a.Store(known, second, third);
            c.AddProduct(b, factors + stride + 2);
            d.AddProduct(b, factors + stride + 3);
            b.Store(known + tile, second, third);
            d.AddProduct(c, factors + 2 * stride + 3);
            c.Store(known + 2 * tile, second, third);
            d.Store(known + 3 * tile, second, third);
        }
        T* n = Panel.Below.Row(row), scale = scales;
        for (j = 0; j < k; j++, w += tile, n += tile)
            Registers<T, TLanes, TCount>.Load(w, second, third).Times(scale + j).Store(n, second, third);
    }
}
