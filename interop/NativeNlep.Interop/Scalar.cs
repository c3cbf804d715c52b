using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

[module: SkipLocalsInit]

namespace NativeNlep.Interop;

/// <summary>What code written once for <see cref="double"/> and <see cref="Complex"/> needs. Each test folds away when compiled.</summary>
internal static class Scalar
{
    /// <summary>The distance from 1 to the next double.</summary>
    public const double Epsilon = 2.220446049250313e-16;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsComplex<T>() =>
        typeof(T) == typeof(Complex) || (typeof(T) != typeof(double) && ThrowUnsupported(typeof(T)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T From<T>(double value) where T : unmanaged =>
        IsComplex<T>() ? Unsafe.BitCast<Complex, T>(new Complex(value, 0)) : Unsafe.BitCast<double, T>(value);

    /// <summary>The value itself, or its real part where <typeparamref name="T"/> is real.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T From<T>(Complex value) where T : unmanaged =>
        IsComplex<T>() ? Unsafe.BitCast<Complex, T>(value) : Unsafe.BitCast<double, T>(value.Real);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TTo Convert<TFrom, TTo>(TFrom value) where TFrom : unmanaged where TTo : unmanaged => From<TTo>(ToComplex(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex ToComplex<T>(T value) where T : unmanaged =>
        IsComplex<T>() ? Unsafe.BitCast<T, Complex>(value) : new Complex(Unsafe.BitCast<T, double>(value), 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Real<T>(T value) where T : unmanaged => ToComplex(value).Real;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Conjugate<T>(T value) where T : unmanaged =>
        IsComplex<T>() ? From<T>(Complex.Conjugate(ToComplex(value))) : value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Abs<T>(T value) where T : unmanaged =>
        IsComplex<T>() ? Complex.Abs(ToComplex(value)) : Math.Abs(Real(value));

    /// <summary>|re| + |im|: within √2 of the modulus, and without a square root.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Abs1<T>(T value) where T : unmanaged =>
        IsComplex<T>() ? Math.Abs(Real(value)) + Math.Abs(ToComplex(value).Imaginary) : Math.Abs(Real(value));

    /// <summary>The product of <paramref name="value"/> and a <paramref name="factor"/> that is real or of the same type.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Times<TFactor, T>(TFactor factor, T value) where TFactor : unmanaged where T : unmanaged
    {
        if (IsComplex<TFactor>())
            return From<T>(ToComplex(factor) * ToComplex(value));
        double real = Real(factor);
        return IsComplex<T>()
            ? From<T>(new Complex(real * Real(value), real * ToComplex(value).Imaginary))
            : From<T>(real * Real(value));
    }

    /// <summary>The real and imaginary parts in memory order.</summary>
    public static Span<double> Parts<T>(Span<T> values) where T : unmanaged => MemoryMarshal.Cast<T, double>(values);

    /// <inheritdoc cref="Parts{T}(Span{T})"/>
    public static ReadOnlySpan<double> Parts<T>(ReadOnlySpan<T> values) where T : unmanaged => MemoryMarshal.Cast<T, double>(values);

    private static bool ThrowUnsupported(Type type) =>
        throw new NotSupportedException($"The scalar type is {type.Name}; it must be double or Complex.");
}
