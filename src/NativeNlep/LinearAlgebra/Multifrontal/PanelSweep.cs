using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// X ← D⁻¹ L⁻¹ X, or on the way back X ← L⁻ᵀ X. The values of each slot lie together and fill
/// whole registers, so L is read once and nothing is gathered.
/// </summary>
internal readonly unsafe struct PanelSweep<T>(Panels<T> panels, T* x, nint width, bool back) : ILaneKernel
    where T : unmanaged, INumberBase<T>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<TLanes>() where TLanes : unmanaged, ILanes<TLanes>
    {
        using var scratch = Scratch.Open();
        int step = sizeof(TLanes) / sizeof(T);
        T* local = scratch.Pointer<T>(2 * step * (Panel<T>.MostPivots + 1));
        for (int k = 0, count = panels.Count; k < count; k++)
        {
            int index = back ? count - 1 - k : k;
            Panel<T> panel = panels[index];
            int* slots = panels.SlotsOf(index);
            for (nint c = 0; c < width; c += 2 * step)
            {
                bool isLast = c + step == width;
                if (back && isLast)
                    Backward<TLanes, OneRegister>(panel, slots, x + c, width, local);
                else if (back)
                    Backward<TLanes, TwoRegisters>(panel, slots, x + c, width, local);
                else if (isLast)
                    Forward<TLanes, OneRegister>(panel, slots, x + c, width, local);
                else
                    Forward<TLanes, TwoRegisters>(panel, slots, x + c, width, local);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Forward<TLanes, TCount>(in Panel<T> panel, int* slots, T* x, nint width, T* local)
        where TLanes : unmanaged, ILanes<TLanes>
        where TCount : struct, IRegisterCount
    {
        nint k = panel.Pivots, length = Registers<T, TLanes, TCount>.Length;
        T* end = local + k * length, n = panel.Triangle;
        for (nint j = 0; j < k; j++)
            Registers<T, TLanes, TCount>.Load(x + slots[j] * width).Store(local + j * length);

        // Sparse right-hand sides reach few panels on the way up.
        if (AreZero(local, end))
            return;
        for (nint j = 0; j < k; j++)
        {
            PrefetchRun(n, n + (k - j), Streaming.Window);
            T* pivot = local + j * length;
            var known = Registers<T, TLanes, TCount>.Load(pivot);
            for (T* later = pivot + length; later < end; later += length)
                AddTo(later, known, n++);
        }
        ForwardBelow<TLanes, TCount>(panel, slots + k, x, width, local);
        for (nint j = 0; j < k; j++)
        {
            T* pivot = local + j * length;
            var z = Registers<T, TLanes, TCount>.Load(pivot).Times(panel.Inverse + j);
            if (panel.HasPairs && !T.IsZero(panel.BelowInverse[j]))
            {
                T above = panel.AboveInverse(j);
                z.AddProduct(Registers<T, TLanes, TCount>.Load(pivot + length), &above);
            }
            else if (panel.HasPairs && j > 0 && !T.IsZero(panel.BelowInverse[j - 1]))
            {
                z.AddProduct(Registers<T, TLanes, TCount>.Load(pivot - length), panel.BelowInverse + j - 1);
            }
            z.Store(x + slots[j] * width);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void ForwardBelow<TLanes, TCount>(in Panel<T> panel, int* slots, T* x, nint width, T* local)
        where TLanes : unmanaged, ILanes<TLanes>
        where TCount : struct, IRegisterCount
    {
        nint length = Registers<T, TLanes, TCount>.Length, tile = Tiles<T>.Height;
        T* last = local + (panel.Pivots - 1) * length;
        Tiles<T> below = panel.Below;
        for (nint row = 0, rows = panel.Rows; row < rows; row += 4, slots += 4)
        {
            Registers<T, TLanes, TCount> a = default, b = default, c = default, d = default;
            Registers<T, TLanes, TCount> e = default, f = default, g = default, h = default;
            T* n = below.Row(row), pivot = local;
            for (; pivot < last; pivot += 2 * length, n += 2 * tile)
            {
                PrefetchTwoColumns(n, Streaming.Window);
                FourSums.Add(Registers<T, TLanes, TCount>.Load(pivot), n, ref a, ref b, ref c, ref d);

                // It takes eight independent sums to keep the multipliers busy.
                var next = Registers<T, TLanes, TCount>.Load(pivot + length);
                if (TCount.Value == 1)
                    FourSums.Add(next, n + tile, ref e, ref f, ref g, ref h);
                else
                    FourSums.Add(next, n + tile, ref a, ref b, ref c, ref d);
            }
            if (pivot == last)
                FourSums.Add(Registers<T, TLanes, TCount>.Load(pivot), n, ref a, ref b, ref c, ref d);
            if (TCount.Value == 1)
            {
                a.Add(e);
                b.Add(f);
                c.Add(g);
                d.Add(h);
            }
            a.AddTo(x + slots[0] * width);
            b.AddTo(x + slots[1] * width);
            c.AddTo(x + slots[2] * width);
            d.AddTo(x + slots[3] * width);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Backward<TLanes, TCount>(in Panel<T> panel, int* slots, T* x, nint width, T* local)
        where TLanes : unmanaged, ILanes<TLanes>
        where TCount : struct, IRegisterCount
    {
        nint k = panel.Pivots, length = Registers<T, TLanes, TCount>.Length;
        for (nint j = 0; j < k; j++)
            Registers<T, TLanes, TCount>.Load(x + slots[j] * width).Store(local + j * length);
        BackwardBelow<TLanes, TCount>(panel, slots + k, x, width, local);
        T* n = panel.TriangleEnd, last = local + (k - 1) * length;
        for (nint j = k - 1; j >= 0; j--)
        {
            PrefetchRun(n - (k - j), n, -Streaming.Window);
            T* pivot = local + j * length, later = last;
            Registers<T, TLanes, TCount> sum = Registers<T, TLanes, TCount>.Load(pivot), other = default;
            for (; later > pivot + length; later -= 2 * length, n -= 2)
            {
                other.AddProduct(Registers<T, TLanes, TCount>.Load(later), n - 1);
                sum.AddProduct(Registers<T, TLanes, TCount>.Load(later - length), n - 2);
            }
            sum.Add(other);
            if (later > pivot)
                sum.AddProduct(Registers<T, TLanes, TCount>.Load(later), --n);
            sum.Store(pivot);
            sum.Store(x + slots[j] * width);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void BackwardBelow<TLanes, TCount>(in Panel<T> panel, int* slots, T* x, nint width, T* local)
        where TLanes : unmanaged, ILanes<TLanes>
        where TCount : struct, IRegisterCount
    {
        nint length = Registers<T, TLanes, TCount>.Length, tile = Tiles<T>.Height, last = panel.Pivots - 1;
        Tiles<T> below = panel.Below;
        for (nint row = panel.Rows - 4; row >= 0; row -= 4)
        {
            var a = Registers<T, TLanes, TCount>.Load(x + slots[row] * width);
            var b = Registers<T, TLanes, TCount>.Load(x + slots[row + 1] * width);
            var c = Registers<T, TLanes, TCount>.Load(x + slots[row + 2] * width);
            var d = Registers<T, TLanes, TCount>.Load(x + slots[row + 3] * width);
            T* n = below.Row(row) + last * tile, pivot = local + last * length;
            for (; pivot > local; pivot -= 2 * length, n -= 2 * tile)
            {
                PrefetchTwoColumns(n, -Streaming.Window);
                AddCombination(a, b, c, d, n, pivot);
                AddCombination(a, b, c, d, n - tile, pivot - length);
            }
            if (pivot == local)
                AddCombination(a, b, c, d, n, pivot);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddCombination<TLanes, TCount>(
        Registers<T, TLanes, TCount> a,
        Registers<T, TLanes, TCount> b,
        Registers<T, TLanes, TCount> c,
        Registers<T, TLanes, TCount> d,
        T* weights,
        T* target)
        where TLanes : unmanaged, ILanes<TLanes>
        where TCount : struct, IRegisterCount
    {
        var sum = Combine(a, b, c, d, (double*)weights);
        if (Scalar.IsComplex<T>())
            sum.Add(Combine(a, b, c, d, (double*)weights + 1).TimesI());
        sum.AddTo(target);
    }

    /// <summary>The sum of four vectors, weighted by the real parts, or the imaginary ones, of four numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Registers<T, TLanes, TCount> Combine<TLanes, TCount>(
        Registers<T, TLanes, TCount> a,
        Registers<T, TLanes, TCount> b,
        Registers<T, TLanes, TCount> c,
        Registers<T, TLanes, TCount> d,
        double* weights)
        where TLanes : unmanaged, ILanes<TLanes>
        where TCount : struct, IRegisterCount
    {
        var sum = default(Registers<T, TLanes, TCount>);
        sum.AddScaled(a, weights);
        sum.AddScaled(b, (double*)((T*)weights + 1));
        sum.AddScaled(c, (double*)((T*)weights + 2));
        sum.AddScaled(d, (double*)((T*)weights + 3));
        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTo<TLanes, TCount>(T* target, Registers<T, TLanes, TCount> term, T* factor)
        where TLanes : unmanaged, ILanes<TLanes>
        where TCount : struct, IRegisterCount
    {
        var sum = Registers<T, TLanes, TCount>.Load(target);
        sum.AddProduct(term, factor);
        sum.Store(target);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void PrefetchTwoColumns(T* reading, nint ahead)
    {
        Streaming.Fetch((nint)reading + ahead);
        if (2 * Tiles<T>.Height * sizeof(T) > Pages.Alignment)
            Streaming.Fetch((nint)reading + ahead + Pages.Alignment);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void PrefetchRun(T* first, T* end, nint ahead)
    {
        for (; first < end; first += Pages.Alignment / sizeof(T))
            Streaming.Fetch((nint)first + ahead);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool AreZero(T* first, T* end)
    {
        var part = (double*)first;
        while (part < end && *part == 0)
            part++;
        return part == end;
    }
}
