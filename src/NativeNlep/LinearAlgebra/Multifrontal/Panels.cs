using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// A part of L D Lᵀ as a list of dense panels, each some columns of L with the rows in which they have entries, and their block of D⁻¹.
/// The sweeps take their vectors as the rows of a matrix, so that all the values of one variable lie together.
/// </summary>
internal sealed unsafe class Panels<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    /// <summary>From this many vectors BLAS is faster than our kernels.</summary>
    private const int Wide = 7;

    private readonly NativeStack<T> values = new(workspace);
    private readonly NativeStack<int> slots = new(workspace);
    private readonly NativeStack<Panel> panels = new(workspace);
    private int tallest;

    public void Reset(long expectedValues)
    {
        (values.Count, slots.Count, panels.Count, tallest) = (0, 0, 0, 0);
        values.Room(expectedValues);
    }

    /// <summary>The place where the next panel is to be built.</summary>
    public T* Begin(int rows, int mostPivots) => values.Room((long)Pages.Stride<T>(rows) * mostPivots + Pages.Stride<T>(2 * mostPivots));

    /// <summary>Keeps the panel that was built, and returns the place for the slots of its rows, pivots first.</summary>
    /// <param name="rows">Its rows.</param>
    /// <param name="inverse">For each pivot the diagonal entry of D⁻¹, and the entry below that.</param>
    public Span<int> End(int rows, ReadOnlySpan<T> inverse)
    {
        var panel = new Panel(values.Count, slots.Count, rows, inverse.Length / 2);
        *panels.Push(1) = panel;
        int length = Pages.Stride<T>(rows) * panel.Pivots;
        inverse.CopyTo(new(values.Push(length + Pages.Stride<T>(inverse.Length)) + length, inverse.Length));
        tallest = Math.Max(tallest, rows);
        return new(slots.Push(rows), rows);
    }

    /// <summary>Xᵀ ← L⁻¹ Xᵀ, or on the way back Xᵀ ← L⁻ᵀ D⁻¹ Xᵀ.</summary>
    public void Sweep(MatrixSpan<T> x, bool back)
    {
        var narrow = new NarrowSweep(this, x, back);
        if (x.Rows >= Wide)
            SweepWide(x, back);
        else
            Lanes.Run(ref narrow);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Forward<TLanes, TWidth>(T* l, int* slots, Panel panel, T* x, nint width, T* local) where TLanes : unmanaged, ILanes<TLanes> where TWidth : struct, IVectorCount
    {
        nint stride = Pages.Stride<T>(panel.Rows);
        Gather<TWidth>(slots, 0, panel.Rows, x, width, local, stride);
        PanelKernels<T, TLanes>.Forward<TWidth>(l, stride, panel.Pivots, local);
        Scatter<TWidth>(slots, panel.Rows, x, width, local, stride);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Backward<TLanes, TWidth>(T* l, int* slots, Panel panel, T* x, nint width, T* local) where TLanes : unmanaged, ILanes<TLanes> where TWidth : struct, IVectorCount
    {
        nint stride = Pages.Stride<T>(panel.Rows);
        T* z = local + 2 * stride, inverse = l + stride * panel.Pivots;
        Gather<TWidth>(slots, panel.Pivots, panel.Rows, x, width, local, stride);
        for (int c = 0; c < (TWidth.IsTwo ? 2 : 1); c++)
        {
            for (int j = 0; j < panel.Pivots; j++)
                (z[c * stride + j], local[c * stride + j]) = (TimesInverse(inverse, slots, j, x + c, width), T.Zero);
        }
        PanelKernels<T, TLanes>.Backward<TWidth>(l, stride, panel.Pivots, z, local);
        Scatter<TWidth>(slots, panel.Pivots, x, width, local, stride);
    }

    /// <summary>One entry of D⁻¹ x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T TimesInverse(T* inverse, int* slots, int j, T* x, nint width)
    {
        T product = inverse[2 * j] * x[slots[j] * width];
        return !T.IsZero(inverse[2 * j + 1]) ? product + inverse[2 * j + 1] * x[slots[j + 1] * width]
            : j > 0 && !T.IsZero(inverse[2 * j - 1]) ? product + inverse[2 * j - 1] * x[slots[j - 1] * width] : product;
    }

    /// <summary>Also clears the padding, where an infinity from another panel would turn a product with zero into NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Gather<TWidth>(int* slots, int first, int end, T* x, nint width, T* local, nint stride) where TWidth : struct, IVectorCount
    {
        Unsafe.InitBlock((byte*)(local + stride) - Pages.Alignment, 0, Pages.Alignment);
        if (TWidth.IsTwo)
            Unsafe.InitBlock((byte*)(local + 2 * stride) - Pages.Alignment, 0, Pages.Alignment);
        for (nint i = first; i < end; i++)
        {
            T* entry = x + slots[i] * width;
            local[i] = entry[0];
            if (TWidth.IsTwo)
                local[stride + i] = entry[1];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Scatter<TWidth>(int* slots, int end, T* x, nint width, T* local, nint stride) where TWidth : struct, IVectorCount
    {
        for (nint i = 0; i < end; i++)
        {
            T* entry = x + slots[i] * width;
            entry[0] = local[i];
            if (TWidth.IsTwo)
                entry[1] = local[stride + i];
        }
    }

    private void SweepWide(MatrixSpan<T> x, bool back)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> gathered = scratch.Matrix<T>(x.Rows, tallest);
        for (int p = 0; p < panels.Count; p++)
        {
            Panel panel = *panels.At(back ? panels.Count - 1 - p : p);
            int k = panel.Pivots, stride = Pages.Stride<T>(panel.Rows);
            int* rows = slots.At(panel.Slots);
            var l = new ReadOnlyMatrixSpan<T>(new ReadOnlySpan<T>(values.At(panel.Values), stride * k), panel.Rows, k, stride);
            MatrixSpan<T> pivots = gathered[.., ..k], rest = gathered[.., k..panel.Rows];

            // Sparse right-hand sides reach few panels on the way up.
            bool isZero = !back;
            for (int j = 0; j < k && isZero; j++)
                isZero = !Scalar.Parts(x.Column(rows[j])).ContainsAnyExcept(0);
            if (isZero)
                continue;
            for (int i = back ? k : 0; i < panel.Rows; i++)
                x.Column(rows[i]).CopyTo(gathered.Column(i));
            if (back)
            {
                T* all = (T*)Unsafe.AsPointer(ref x[0, 0]), inverse = values.At(panel.Values) + stride * k;
                for (int j = 0; j < k; j++)
                {
                    Span<T> z = pivots.Column(j);
                    for (int c = 0; c < z.Length; c++)
                        z[c] = TimesInverse(inverse, rows, j, all + c, x.Stride);
                }
                Blas.Gemm(Op.None, Op.None, -T.One, rest, l[k.., ..], T.One, pivots);
            }
            if (k > 1)
                Blas.Trsm(Side.Right, Triangle.Lower, back ? Op.None : Op.Transpose, T.One, l[..k, ..], pivots, unitDiagonal: true);
            if (!back)
                Blas.Gemm(Op.None, Op.Transpose, -T.One, pivots, l[k.., ..], T.One, rest);
            for (int i = 0; i < (back ? k : panel.Rows); i++)
                gathered.Column(i).CopyTo(x.Column(rows[i]));
        }
    }

    private readonly record struct Panel(int Values, int Slots, int Rows, int Pivots);

    private readonly ref struct NarrowSweep(Panels<T> owner, MatrixSpan<T> x, bool back) : ILaneKernel
    {
        private readonly MatrixSpan<T> x = x;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<TLanes>() where TLanes : unmanaged, ILanes<TLanes>
        {
            using var scratch = Scratch.Open();
            var local = (T*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(scratch.Vector<T>(4 * Pages.Stride<T>(owner.tallest))));
            var all = (T*)Unsafe.AsPointer(ref x[0, 0]);
            for (int p = 0, count = owner.panels.Count; p < count; p++)
            {
                Panel panel = *owner.panels.At(back ? count - 1 - p : p);
                T* l = owner.values.At(panel.Values);
                int* rows = owner.slots.At(panel.Slots);
                for (int c = 0; c < x.Rows; c += 2)
                {
                    if (back && c + 1 < x.Rows)
                        Backward<TLanes, TwoVectors>(l, rows, panel, all + c, x.Stride, local);
                    else if (back)
                        Backward<TLanes, OneVector>(l, rows, panel, all + c, x.Stride, local);
                    else if (c + 1 < x.Rows)
                        Forward<TLanes, TwoVectors>(l, rows, panel, all + c, x.Stride, local);
                    else
                        Forward<TLanes, OneVector>(l, rows, panel, all + c, x.Stride, local);
                }
            }
        }
    }
}
