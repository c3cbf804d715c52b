using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static NativeNlep.LinearAlgebra.Products;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// <see cref="PanelSweep{T}"/> for a single vector, which cannot fill a register. Here the rows of L do, and the entries
/// of x are gathered.
/// </summary>
internal readonly unsafe struct VectorSweep<T>(Panels<T> panels, T* x, bool back) : ILaneKernel
    where T : unmanaged, INumberBase<T>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<TLanes>() where TLanes : unmanaged, ILanes<TLanes>
    {
        using var scratch = Scratch.Open();
        int step = sizeof(TLanes) / sizeof(T);
        T* local = scratch.Pointer<T>(Panel<T>.MostPivots + 1), spare = scratch.Pointer<T>(step * Panel<T>.MostPivots);
        for (int k = 0, count = panels.Count; k < count; k++)
        {
            int index = back ? count - 1 - k : k;
            if (back)
                Backward<TLanes>(panels[index], panels.SlotsOf(index), x, local, spare);
            else
                Forward<TLanes>(panels[index], panels.SlotsOf(index), x, local, spare);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Forward<TLanes>(in Panel<T> panel, int* slots, T* x, T* local, T* sums)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        nint k = panel.Pivots, step = sizeof(TLanes) / sizeof(T), tile = Tiles<T>.Height;
        T* n = panel.Triangle;
        Vector128<double> bits = default;
        for (nint j = 0; j < k; j++)
        {
            Vector128<double> entry = Load(x + slots[j]);
            bits |= entry;
            Store(entry, local + j);
        }

        // Sparse right-hand sides reach few panels on the way up.
        if (bits == default)
            return;

        // The registers end with the triangle, so that each load meets an earlier store whole.
        for (nint j = 0; j < k - 1; j++)
        {
            Vector128<double> known = Load(local + j);
            nint i = j + 1;
            for (; ((k - i) & (step - 1)) != 0; i++)
                Store(Add(Load(local + i), n++, known), local + i);
            for (var factor = Factor<T, TLanes>(local + j); i < k; i += step, n += step)
            {
                Streaming.Ahead(n);
                factor.Add(TLanes.Load((double*)(local + i)), TLanes.Load((double*)n)).Store((double*)(local + i));
            }
        }

        Tiles<T> below = panel.Below;
        for (nint row = 0, rows = panel.Rows; row < rows; row += step)
        {
            TLanes a = default, b = default, c = default, d = default;
            n = below.Row(row);
            nint j = 0;
            for (; j + 1 < k; j += 2, n += 2 * tile)
            {
                Accumulate(ref a, ref b, n, local + j);
                Accumulate(ref c, ref d, n + tile, local + j + 1);
            }
            if (j < k)
                Accumulate(ref a, ref b, n, local + j);
            (Scalar.IsComplex<T>() ? (a + c).AddProduct((b + d).SwapPairs(), TLanes.Alternate(-1, 1)) : a + c).Store((double*)sums);
            for (nint i = 0; i < step; i++)
            {
                T* target = x + slots[k + row + i];
                Store(Load(target) + Load(sums + i), target);
            }
        }

        for (nint j = 0; j < k; j++)
        {
            Vector128<double> z = Add(default, panel.Inverse + j, Load(local + j));
            if (panel.HasPairs && !T.IsZero(panel.BelowInverse[j]))
            {
                T above = panel.AboveInverse(j);
                z = Add(z, &above, Load(local + j + 1));
            }
            else if (panel.HasPairs && j > 0 && !T.IsZero(panel.BelowInverse[j - 1]))
            {
                z = Add(z, panel.BelowInverse + j - 1, Load(local + j - 1));
            }
            Store(z, x + slots[j]);
        }
    }

    /// <summary>Adds the products of some rows with the real part of a number, and with its imaginary part.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate<TLanes>(ref TLanes direct, ref TLanes crossed, T* rows, T* number)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        Streaming.Ahead(rows);
        TLanes entries = TLanes.Load((double*)rows);
        TLanes.Accumulate(ref direct, entries, TLanes.Broadcast(*(double*)number));
        if (Scalar.IsComplex<T>())
            TLanes.Accumulate(ref crossed, entries, TLanes.Broadcast(((double*)number)[1]));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Backward<TLanes>(in Panel<T> panel, int* slots, T* x, T* local, T* sums)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        nint k = panel.Pivots, step = sizeof(TLanes) / sizeof(T), tile = Tiles<T>.Height;
        Tiles<T> below = panel.Below;
        for (nint j = 0; j < k; j++)
            default(TLanes).Store((double*)(sums + j * step));
        for (nint row = panel.Rows - step; row >= 0; row -= step)
        {
            var factors = Factors<T, TLanes>(TLanes.Gather(x, slots + k + row));
            T* entries = below.Row(row) + (k - 1) * tile;
            for (T* sum = sums + (k - 1) * step; sum >= sums; sum -= step, entries -= tile)
            {
                Streaming.Behind(entries);
                factors.Add(TLanes.Load((double*)sum), TLanes.Load((double*)entries)).Store((double*)sum);
            }
        }

        T* n = panel.TriangleEnd;
        for (nint j = k - 1; j >= 0; j--)
        {
            TLanes sum = TLanes.Load((double*)(sums + j * step));
            nint i = k;

            // The last entries are too fresh to be loaded together.
            for (; i - 2 * step > j; i -= step)
            {
                Streaming.Behind(n -= step);
                sum = Factors<T, TLanes>(TLanes.Load((double*)(local + i - step))).Add(sum, TLanes.Load((double*)n));
            }
            Vector128<double> total = Load(x + slots[j]) + sum.Total<T>();
            while (--i > j)
                total = Add(total, --n, Load(local + i));
            Store(total, local + j);
            Store(total, x + slots[j]);
        }
    }
}
