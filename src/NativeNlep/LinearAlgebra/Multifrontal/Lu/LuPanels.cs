using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// A part of L and Uᵀ, which are stored alike so that one pair of sweeps serves A and its transpose. Side 0 is L with the rows
/// of each front, and side 1 is Uᵀ with its columns. A panel of a few pivots holds its packed triangle, with reciprocals on the
/// diagonal, and then the columns below that.
/// </summary>
internal sealed unsafe class LuPanels<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    private const int Width = 8, Spare = FrontLu<T>.SpareRows;

    private readonly NativeStack<T>[] values = [new(workspace), new(workspace)];
    private readonly NativeStack<int>[] variables = [new(workspace), new(workspace)];
    private readonly NativeStack<Place> places = new(workspace);

    public int LargestFront { get; private set; }

    /// <summary>The entries on each side of a front, or before one of its panels.</summary>
    public static long Length(int pivots, int order) => (long)pivots * order - (long)pivots * (pivots - 1) / 2;

    public void Reset(long expectedValues, long expectedVariables)
    {
        places.Count = LargestFront = 0;
        for (int side = 0; side < 2; side++)
        {
            values[side].Count = variables[side].Count = 0;
            values[side].Room(expectedValues + Spare);
            variables[side].Room(expectedVariables);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Keep(in FrontLu<T> front)
    {
        int order = front.Rows.Length, done = front.Done;
        if (done == 0)
            return;
        *places.Push(1) = new(values[0].Count, variables[0].Count, done, order);
        LargestFront = Math.Max(LargestFront, order);
        front.Rows.CopyTo(new(variables[0].Push(order), order));
        front.Columns.CopyTo(new(variables[1].Push(order), order));
        long length = Length(done, order);
        T* lower = values[0].Room(length + Spare), upper = values[1].Room(length + Spare);
        values[0].Count = values[1].Count += (int)length;
        for (nint first = 0, stride = front.Stride; first < done; first += Width)
        {
            nint width = Math.Min(Width, done - first), rows = order - first - width;
            T* corner = front.Entries + first * (stride + 1);
            for (nint j = 0; j < width; j++)
            {
                for (nint i = j; i < width; i++)
                    (*lower++, *upper++) = (i == j ? T.One : corner[j * stride + i], corner[i * stride + j]);
            }
            for (nint j = 0; j < width; j++, lower += rows)
                new ReadOnlySpan<T>(corner + j * stride + width, (int)rows).CopyTo(new(lower, (int)rows));
            for (nint i = 0; i < rows; i++)
            {
                for (T* from = corner + (width + i) * stride, end = from + width, to = upper + i; from < end; from++, to += rows)
                    *to = *from;
            }
            upper += rows * width;
        }

        // The kernels read past the last column.
        new Span<T>(lower, Spare).Clear();
        new Span<T>(upper, Spare).Clear();
    }

    /// <summary>Multiplies by the reciprocals of the pivots, and notes for each column the row of its pivot.</summary>
    public void Tally(ref PivotProduct<T> reciprocals, Span<int> rowOf)
    {
        foreach (Place front in new ReadOnlySpan<Place>(places.At(0), places.Count))
        {
            for (int j = 0; j < front.Pivots; j++)
            {
                int first = j - j % Width;
                reciprocals.Multiply(values[1].At(front.Values)[Length(first, front.Order) + Length(j - first, Math.Min(Width, front.Pivots - first))]);
                rowOf[*variables[1].At(front.Variables + j)] = *variables[0].At(front.Variables + j);
            }
        }
    }

    /// <summary>Y ← L⁻¹ Y, or on side 1 Y ← U⁻ᵀ Y.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward<TLanes>(int side, T* y, nint length, nint count) where TLanes : unmanaged, ILanes<TLanes>
    {
        using var scratch = Scratch.Open();
        T* local = scratch.Filled(MemoryLimit.Entries<T>(LargestFront + Spare, (int)count), T.Zero), panel = values[side].At(0);
        for (Place* front = places.At(0), last = places.At(places.Count); front < last; front++)
        {
            nint order = front->Order, stride = order + Spare;
            int* slots = variables[side].At(front->Variables);
            for (nint c = 0; c < count; c++)
                Gather(y + c * length, slots, 0, order, local + c * stride);
            for (nint first = 0; first < front->Pivots; first += Width)
            {
                nint width = Math.Min(Width, front->Pivots - first), rows = order - first - width;
                T* below = panel + (width * (width + 1) >> 1);
                for (T* x = local + first, end = x + count * stride; x < end; x += stride)
                {
                    T* entry = panel;
                    for (nint j = 0; j < width; j++)
                    {
                        Vector128<double> known = Products.Add(default, entry++, Products.Load(x + j));
                        Products.Store(known, x + j);
                        known = -known;
                        for (nint i = j + 1; i < width; i++)
                            Products.Store(Products.Add(Products.Load(x + i), entry++, known), x + i);
                    }
                    ColumnKernels<T, TLanes>.Subtract(x + width, rows, below, rows, x, width);
                }
                panel = below + rows * width;
            }
            for (nint c = 0; c < count; c++)
                Scatter(local + c * stride, slots, order, y + c * length);
        }
    }

    /// <summary>X ← L⁻ᵀ Y, or on side 1 X ← U⁻¹ Y. Y is numbered as the other side is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Backward<TLanes>(int side, T* y, T* solution, nint length, nint count) where TLanes : unmanaged, ILanes<TLanes>
    {
        using var scratch = Scratch.Open();
        T* local = scratch.Pointer<T>((LargestFront + Spare) * (long)count), panel = values[side].At(values[side].Count);
        for (int f = places.Count - 1; f >= 0; f--)
        {
            Place* front = places.At(f);
            nint order = front->Order, pivots = front->Pivots, stride = order + Spare;
            int* slots = variables[side].At(front->Variables);
            for (nint c = 0; c < count; c++)
            {
                Gather(y + c * length, variables[1 - side].At(front->Variables), 0, pivots, local + c * stride);
                Gather(solution + c * length, slots, pivots, order, local + c * stride);
                default(TLanes).Store((double*)(local + c * stride + order));
            }
            for (nint first = (pivots - 1) & -Width; first >= 0; first -= Width)
            {
                nint width = Math.Min(Width, pivots - first), rows = order - first - width;
                T* below = panel - rows * width;
                for (T* x = local + first, end = x + count * stride; x < end; x += stride)
                {
                    T* entry = below;
                    for (nint j = width - 1; j >= 0; j--)
                    {
                        Vector128<double> sum = ColumnKernels<T, TLanes>.Dot(below + j * rows, x + width, rows) - Products.Load(x + j);
                        for (nint i = width - 1; i > j; i--)
                            sum = Products.Add(sum, --entry, Products.Load(x + i));
                        Products.Store(Products.Add(default, --entry, -sum), x + j);
                    }
                }
                panel = below - (width * (width + 1) >> 1);
            }
            for (nint c = 0; c < count; c++)
                Scatter(local + c * stride, slots, pivots, solution + c * length);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Gather(T* vector, int* slots, nint first, nint end, T* local)
    {
        for (nint i = first; i < end; i++)
            local[i] = vector[slots[i]];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Scatter(T* local, int* slots, nint count, T* vector)
    {
        for (nint i = 0; i < count; i++)
            vector[slots[i]] = local[i];
    }

    private readonly record struct Place(int Values, int Variables, int Pivots, int Order);
}
