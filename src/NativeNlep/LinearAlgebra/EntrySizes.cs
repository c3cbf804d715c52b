using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace NativeNlep.LinearAlgebra;

/// <summary>Products with the sizes |re| + |im| of a run of entries, which is written |a|.</summary>
internal static class EntrySizes
{
    private const int Step = 4;

    /// <summary>y ← y + weight |a|.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add<T>(double weight, ReadOnlySpan<T> a, Span<double> y) where T : unmanaged
    {
        Span<Vector256<double>> ys = MemoryMarshal.Cast<double, Vector256<double>>(y[..a.Length]);
        for (int k = 0; k < ys.Length; k++)
            ys[k] += weight * Load(a, k);
        for (int i = ys.Length * Step; i < a.Length; i++)
            y[i] += weight * Scalar.Abs1(a[i]);
    }

    /// <summary>y ← y + weight |a| ∘ x, over the length of a.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add<T>(double weight, ReadOnlySpan<T> a, ReadOnlySpan<double> x, Span<double> y)
        where T : unmanaged
    {
        ReadOnlySpan<Vector256<double>> xs = MemoryMarshal.Cast<double, Vector256<double>>(x[..a.Length]);
        Span<Vector256<double>> ys = MemoryMarshal.Cast<double, Vector256<double>>(y[..a.Length]);
        for (int k = 0; k < ys.Length; k++)
            ys[k] += weight * xs[k] * Load(a, k);
        for (int i = ys.Length * Step; i < a.Length; i++)
            y[i] += weight * x[i] * Scalar.Abs1(a[i]);
    }

    /// <summary>|a|ᵀ x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot<T>(ReadOnlySpan<T> a, ReadOnlySpan<double> x) where T : unmanaged
    {
        ReadOnlySpan<Vector256<double>> xs = MemoryMarshal.Cast<double, Vector256<double>>(x[..a.Length]);
        Vector256<double> sums = default;
        for (int k = 0; k < xs.Length; k++)
            sums += xs[k] * Load(a, k);
        double sum = Vector256.Sum(sums);
        for (int i = xs.Length * Step; i < a.Length; i++)
            sum += x[i] * Scalar.Abs1(a[i]);
        return sum;
    }

    /// <summary>The sizes of a group of four entries, which must exist.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Load<T>(ReadOnlySpan<T> a, int group) where T : unmanaged
    {
        ref double parts = ref Unsafe.As<T, double>(ref Unsafe.Add(ref MemoryMarshal.GetReference(a), group * Step));
        Vector256<double> first = Vector256.Abs(Vector256.LoadUnsafe(ref parts));
        if (!Scalar.IsComplex<T>())
            return first;
        Vector256<double> second = Vector256.Abs(Vector256.LoadUnsafe(ref parts, Step));
        if (!Vector256.IsHardwareAccelerated)
            return Vector256.Create(AddPairs(first), AddPairs(second));
        first += Vector256.Shuffle(first, Vector256.Create(1, 0, 3, 2));
        second += Vector256.Shuffle(second, Vector256.Create(1, 0, 3, 2));
        Vector256<double> mixed = Vector256.ConditionalSelect(Vector256.Create(-1, 0, -1, 0).AsDouble(), first, second);
        return Vector256.Shuffle(mixed, Vector256.Create(0, 2, 1, 3));
    }

    /// <summary>With 128-bit registers a wider vector is computed in halves, but would be shuffled lane by lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> AddPairs(Vector256<double> parts)
    {
        Vector128<double> lower = parts.GetLower(), upper = parts.GetUpper();
        return lower.WithElement(1, upper[0]) + upper.WithElement(0, lower[1]);
    }
}
