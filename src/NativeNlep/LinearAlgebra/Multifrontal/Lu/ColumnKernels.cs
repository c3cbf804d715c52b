using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Products of a few short columns with a vector, for which a call to BLAS would take longer than the arithmetic. They run in
/// whole registers, and so pass the end of each column by up to <see cref="Overrun"/> entries.
/// </summary>
internal static unsafe class ColumnKernels<T, TLanes> where T : unmanaged, INumberBase<T> where TLanes : unmanaged, ILanes<TLanes>
{
    public static int Overrun => sizeof(TLanes) / sizeof(T);

    /// <summary>y ← y − A c.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Subtract(T* y, nint rows, T* a, nint stride, T* c, nint columns)
    {
        for (T* end = y + rows; y < end; y += Overrun, a += Overrun)
        {
            TLanes first = default, second = default;
            T* entries = a;
            nint j = 0;
            for (; !Scalar.IsComplex<T>() && j + 1 < columns; j += 2, entries += 2 * stride)
            {
                TLanes.Accumulate(ref first, TLanes.Load((double*)entries), TLanes.Broadcast(*(double*)(c + j)));
                TLanes.Accumulate(ref second, TLanes.Load((double*)(entries + stride)), TLanes.Broadcast(*(double*)(c + j + 1)));
            }
            for (; j < columns; j++, entries += stride)
            {
                TLanes loaded = TLanes.Load((double*)entries);
                TLanes.Accumulate(ref first, loaded, TLanes.Broadcast(*(double*)(c + j)));
                if (Scalar.IsComplex<T>())
                    TLanes.Accumulate(ref second, loaded, TLanes.Broadcast(((double*)(c + j))[1]));
            }
            TLanes product = Scalar.IsComplex<T>() ? first.AddProduct(second.SwapPairs(), TLanes.Alternate(-1, 1)) : first + second;
            (TLanes.Load((double*)y) - product).Store((double*)y);
        }
    }

    /// <summary>aᵀ x. Past their ends, x must be zero and a finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Dot(T* a, T* x, nint rows)
    {
        TLanes direct = default, crossed = default;
        for (T* end = a + rows; a < end; a += Overrun, x += Overrun)
        {
            TLanes entries = TLanes.Load((double*)a), given = TLanes.Load((double*)x);
            TLanes.Accumulate(ref direct, entries, given);
            if (Scalar.IsComplex<T>())
                TLanes.Accumulate(ref crossed, entries, given.SwapPairs());
        }
        if (!Scalar.IsComplex<T>())
            return direct.Total<T>();
        Vector128<double> real = direct.Total<T>(), imaginary = crossed.Total<T>();
        return Vector128.Create(real[0] - real[1], imaginary[0] + imaginary[1]);
    }

    /// <summary>The largest size among some entries, without an overrun. NaN may go unseen.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Largest(T* entries, nint count)
    {
        double* part = (double*)entries, end = (double*)(entries + count);
        Vector128<double> first = default, second = default;
        for (; part + 4 <= end; part += 4)
        {
            first = Vector128.MaxNative(first, Vector128.Abs(Vector128.Load(part)));
            second = Vector128.MaxNative(second, Vector128.Abs(Vector128.Load(part + 2)));
        }
        first = Vector128.MaxNative(first, second);
        double largest = double.MaxNative(first[0], first[1]);
        for (; part < end; part++)
            largest = double.MaxNative(largest, Math.Abs(*part));
        return largest;
    }
}
