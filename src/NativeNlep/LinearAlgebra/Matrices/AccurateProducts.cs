using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>y ← A x in double-double for a dense matrix, a register of rows at a time.</summary>
internal readonly unsafe ref struct AccurateDenseProduct<T, TVector>(
    ReadOnlyMatrixSpan<T> matrix, ReadOnlySpan<TVector> input, Span<TVector> output) : ILaneKernel
    where T : unmanaged where TVector : unmanaged
{
    private readonly ReadOnlyMatrixSpan<T> a = matrix;
    private readonly ReadOnlySpan<TVector> x = input;
    private readonly Span<TVector> y = output;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<TLanes>() where TLanes : unmanaged, ILanes<TLanes>
    {
        int step = sizeof(TLanes) / sizeof(TVector);
        if (y.Length < step)
        {
            RowByRow();
            return;
        }
        nint stride = a.Stride;
        fixed (T* entries = a)
        fixed (TVector* result = y)
        {
            for (int next = 0; next < y.Length; next += step)
            {
                // The last register overlaps the one before it.
                int row = Math.Min(next, y.Length - step);
                AccurateSum<TLanes> sum = default;
                T* column = entries + row;
                foreach (TVector factor in x)
                {
                    sum.Add<T, TVector>(column, AccurateSum<TLanes>.Repeat(factor));
                    column += stride;
                }
                sum.Total.Store((double*)(result + row));
            }
        }
    }

    private void RowByRow()
    {
        for (int i = 0; i < y.Length; i++)
        {
            AccurateSum<Lanes128> sum = default;
            for (int j = 0; j < x.Length; j++)
                sum.Add(a[i, j], AccurateSum<Lanes128>.Repeat(x[j]));
            y[i] = sum.First<TVector>();
        }
    }
}

/// <summary>y ← A x in double-double for the diagonals of a <see cref="BandMatrix{T}"/>.</summary>
internal readonly unsafe ref struct AccurateBandProduct<T, TVector>(
    T[] diagonals, int lower, int upper, ReadOnlySpan<TVector> input, Span<TVector> output) : ILaneKernel
    where T : unmanaged where TVector : unmanaged
{
    private readonly ReadOnlySpan<TVector> x = input;
    private readonly Span<TVector> y = output;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<TLanes>() where TLanes : unmanaged, ILanes<TLanes>
    {
        int step = sizeof(TLanes) / sizeof(TVector), n = y.Length, width = lower + upper + 1;
        int row = Math.Min(lower, n);
        RowByRow(0, row);
        fixed (T* entries = diagonals)
        fixed (TVector* factors = x, result = y)
        {
            for (; row + step <= n - upper; row += step)
            {
                AccurateSum<TLanes> sum = default;
                TVector* first = factors + row - lower;
                for (nint d = 0; d < width; d++)
                    sum.Add<T, TVector>(entries + d * n + row, TLanes.Load((double*)(first + d)));
                sum.Total.Store((double*)(result + row));
            }
        }
        RowByRow(row, n);
    }

    private void RowByRow(int first, int end)
    {
        int n = y.Length;
        for (int i = first; i < end; i++)
        {
            AccurateSum<Lanes128> sum = default;
            for (int j = Math.Max(i - lower, 0); j <= Math.Min(i + upper, n - 1); j++)
                sum.Add(diagonals[(j - i + lower) * n + i], AccurateSum<Lanes128>.Repeat(x[j]));
            y[i] = sum.First<TVector>();
        }
    }
}
