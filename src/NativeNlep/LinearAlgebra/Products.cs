using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace NativeNlep.LinearAlgebra;

/// <summary>Products of real or complex numbers in vector registers, where the compiler would take them part by part.</summary>
internal static unsafe class Products
{
    /// <summary>A real or complex number in a register.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Load<T>(T* number) where T : unmanaged =>
        Scalar.IsComplex<T>() ? Vector128.Load((double*)number) : Vector128.CreateScalar(*(double*)number);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store<T>(Vector128<double> number, T* place) where T : unmanaged
    {
        if (Scalar.IsComplex<T>())
            number.Store((double*)place);
        else
            *(double*)place = number.ToScalar();
    }

    /// <summary>sum + a · b. The first factor may be real where the others are complex.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Add<TFactor>(Vector128<double> sum, TFactor* a, Vector128<double> b) where TFactor : unmanaged
    {
        sum = Vector128.MultiplyAddEstimate(Vector128.Create(*(double*)a), b, sum);
        return Scalar.IsComplex<TFactor>() ? Vector128.MultiplyAddEstimate(Vector128.Create(((double*)a)[1]), TimesI(b), sum) : sum;
    }

    /// <summary>sum − a · b, for numbers of one type.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Subtract<T>(Vector128<double> sum, Vector128<double> a, Vector128<double> b) where T : unmanaged
    {
        if (!Scalar.IsComplex<T>())
            return Vector128.MultiplyAddEstimate(-a, b, sum);
        sum = Vector128.MultiplyAddEstimate(-Vector128.Shuffle(a, Vector128.Create(0L, 0L)), b, sum);
        return Vector128.MultiplyAddEstimate(-Vector128.Shuffle(a, Vector128.Create(1L, 1L)), TimesI(b), sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Multiplier<T, TLanes> Factor<T, TLanes>(T* number) where T : unmanaged where TLanes : unmanaged, ILanes<TLanes> =>
        new(TLanes.Broadcast(*(double*)number), Scalar.IsComplex<T>() ? TLanes.Alternate(-1, 1) * TLanes.Broadcast(((double*)number)[1]) : default);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Multiplier<T, TLanes> Factors<T, TLanes>(TLanes numbers) where T : unmanaged where TLanes : unmanaged, ILanes<TLanes> =>
        Scalar.IsComplex<T>() ? new(numbers.EvenTwice(), TLanes.Alternate(-1, 1) * numbers.SwapPairs().EvenTwice()) : new(numbers, default);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> TimesI(Vector128<double> z) => Vector128.Shuffle(z, Vector128.Create(1L, 0L)) ^ Vector128.Create(-0.0, 0.0);
}

/// <summary>A register of numbers, made ready to multiply others by.</summary>
internal readonly struct Multiplier<T, TLanes>(TLanes direct, TLanes crossed) where T : unmanaged where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>The sum, plus these times the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TLanes Add(TLanes sum, TLanes others) => Scalar.IsComplex<T>()
        ? sum.AddProduct(direct, others).AddProduct(crossed, others.SwapPairs())
        : sum.AddProduct(direct, others);
}
