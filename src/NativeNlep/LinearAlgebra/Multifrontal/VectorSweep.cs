using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// x ← D⁻¹ L⁻¹ x, or on the way back x ← L⁻ᵀ x, for one vector. The registers run down the rows of L.
/// </summary>
internal readonly unsafe struct VectorSweep<T>(Panels<T> panels, T* x, bool back) : ILaneKernel
    where T : unmanaged, INumberBase<T>
{
    // A kernel reads three tiles side by side, so the lines that it asks for lie beyond those of the widest panel.
    private const int Ahead = 8192;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<TLanes>() where TLanes : unmanaged, ILanes<TLanes>
    {
        using var scratch = Scratch.Open();
        T* pivots = scratch.Pointer<T>(Panel<T>.MostPivots + 1), rows = scratch.Pointer<T>(panels.Tallest);
        LaneSum<T, TLanes>* sums = scratch.Pointer<LaneSum<T, TLanes>>(Panel<T>.MostPivots + 1);
        for (int index = 0; !back && index < panels.Count; index++)
            Forward<TLanes>(panels[index], panels.SlotsOf(index), x, pivots, rows);
        for (int index = panels.Count - 1; back && index >= 0; index--)
            Backward(panels[index], panels.SlotsOf(index), x, pivots, rows, sums);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Forward<TLanes>(in Panel<T> panel, int* slots, T* x, T* pivots, T* rows)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        nint k = panel.Pivots, step = sizeof(TLanes) / sizeof(T), row = 0, height = panel.Rows;
        for (nint j = 0; j < k; j++)
            pivots[j] = x[slots[j]];
        T* n = panel.Triangle;
        for (nint j = 0; j < k; j++)
        {
            T known = pivots[j];
            for (nint i = j + 1; i < k; i++)
                pivots[i] += *n++ * known;
            x[slots[j]] = panel.Inverse[j] * known;
        }
        for (nint j = 0; panel.HasPairs && j < k; j++)
        {
            if (T.IsZero(panel.BelowInverse[j]))
                continue;
            x[slots[j]] += panel.BelowInverse[j] * pivots[j + 1];
            x[slots[j + 1]] += panel.BelowInverse[j] * pivots[j];
        }

        Tiles<T> below = panel.Below;
        for (; row + 3 * step <= height; row += 3 * step)
            Multiply<TLanes, ThreeRegisters>(below, row, pivots, rows);
        for (; row < height; row += step)
            Multiply<TLanes, OneRegister>(below, row, pivots, rows);
        slots += k;
        for (row = 0; row < height; row += 4)
        {
            x[slots[row]] += rows[row];
            x[slots[row + 1]] += rows[row + 1];
            x[slots[row + 2]] += rows[row + 2];
            x[slots[row + 3]] += rows[row + 3];
        }
    }

    /// <summary>Some rows of N times the pivots' values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Multiply<TLanes, TCount>(Tiles<T> below, nint row, T* pivots, T* rows)
        where TLanes : unmanaged, ILanes<TLanes>
        where TCount : struct, IRegisterCount
    {
        nint step = sizeof(TLanes) / sizeof(T);
        T* n = below.Row(row);
        nint second = (nint)(below.Row(row + step) - n), third = (nint)(below.Row(row + 2 * step) - n);
        byte* ahead = (byte*)(below.Start + row * below.Columns) + Ahead;
        Registers<T, TLanes, TCount> sum = default, byImaginary = default;
        for (T* end = pivots + below.Columns; pivots < end; pivots++, n += Tiles<T>.Height)
        {
            Prefetch(ahead, TCount.Value * sizeof(TLanes));
            ahead += TCount.Value * sizeof(TLanes);
            var column = Registers<T, TLanes, TCount>.Load(n, second, third);
            sum.AddScaled(column, (double*)pivots);
            if (Scalar.IsComplex<T>())
                byImaginary.AddScaled(column, (double*)pivots + 1);
        }
        if (Scalar.IsComplex<T>())
            sum.Add(byImaginary.TimesI());
        sum.Store(rows + row);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Backward<TLanes>(
        in Panel<T> panel, int* slots, T* x, T* pivots, T* rows, LaneSum<T, TLanes>* sums)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        nint k = panel.Pivots, step = sizeof(TLanes) / sizeof(T), row = panel.Rows;
        int* rowSlots = slots + k;
        for (nint i = row - 4; i >= 0; i -= 4)
        {
            rows[i] = x[rowSlots[i]];
            rows[i + 1] = x[rowSlots[i + 1]];
            rows[i + 2] = x[rowSlots[i + 2]];
            rows[i + 3] = x[rowSlots[i + 3]];
        }
        for (nint j = 0; j < k; j++)
            sums[j] = default;
        Tiles<T> below = panel.Below;
        for (; row >= 3 * step; row -= 3 * step)
            MultiplyTransposed<TLanes, ThreeRegisters>(below, row - 3 * step, rows, sums);
        for (; row > 0; row -= step)
            MultiplyTransposed<TLanes, OneRegister>(below, row - step, rows, sums);

        T* n = panel.TriangleEnd;
        for (nint j = k - 1; j >= 0; j--)
        {
            T sum = x[slots[j]] + sums[j].Total;
            for (nint i = k - 1; i > j; i--)
                sum += *--n * pivots[i];
            x[slots[j]] = pivots[j] = sum;
        }
    }

    /// <summary>Adds to the sum of each column the products of some of its rows with their values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void MultiplyTransposed<TLanes, TCount>(Tiles<T> below, nint row, T* rows, LaneSum<T, TLanes>* sums)
        where TLanes : unmanaged, ILanes<TLanes>
        where TCount : struct, IRegisterCount
    {
        nint step = sizeof(TLanes) / sizeof(T);
        T* n = below.Row(row);
        nint second = (nint)(below.Row(row + step) - n), third = (nint)(below.Row(row + 2 * step) - n);
        byte* ahead = (byte*)(below.Start + (row + TCount.Value * step) * below.Columns) - Ahead;
        var values = Registers<T, TLanes, TCount>.Load(rows + row);
        for (LaneSum<T, TLanes>* end = sums + below.Columns; sums < end; sums++, n += Tiles<T>.Height)
        {
            ahead -= TCount.Value * sizeof(TLanes);
            Prefetch(ahead, TCount.Value * sizeof(TLanes));
            var column = Registers<T, TLanes, TCount>.Load(n, second, third);
            LaneSum<T, TLanes> sum = *sums;
            sum.Add(column.First, values.First);
            if (TCount.Value > 1)
                sum.Add(column.Second, values.Second);
            if (TCount.Value > 2)
                sum.Add(column.Third, values.Third);
            *sums = sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Prefetch(byte* address, int bytes)
    {
        Tiles<T>.Prefetch(address);
        if (bytes > Pages.Alignment)
            Tiles<T>.Prefetch(address + Pages.Alignment);
        if (bytes > 2 * Pages.Alignment)
            Tiles<T>.Prefetch(address + 2 * Pages.Alignment);
    }
}
