using System.Runtime.CompilerServices;

namespace NativeNlep.Spectral;

/// <summary>Vectors entry by entry in size, where that of a complex number is |re| + |im|.</summary>
internal static class Sizes
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Of<T>(ReadOnlySpan<T> x, Span<double> sizes) where T : unmanaged
    {
        int i = 0;
        for (; !Scalar.IsComplex<T>() && i + Vector<double>.Count <= x.Length; i += Vector<double>.Count)
            Vector.Abs(new Vector<double>(Scalar.Parts(x)[i..])).CopyTo(sizes[i..]);
        for (; i < x.Length; i++)
            sizes[i] = Scalar.Abs1(x[i]);
    }

    /// <summary>|x|ᵀ |y|.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot<T>(ReadOnlySpan<T> x, ReadOnlySpan<T> y) where T : unmanaged
    {
        Vector<double> lanes = default;
        int i = 0;
        for (; !Scalar.IsComplex<T>() && i + Vector<double>.Count <= x.Length; i += Vector<double>.Count)
            lanes += Vector.Abs(new Vector<double>(Scalar.Parts(x)[i..]) * new Vector<double>(Scalar.Parts(y)[i..]));
        double sum = Vector.Sum(lanes);
        for (; i < x.Length; i++)
            sum += Scalar.Abs1(x[i]) * Scalar.Abs1(y[i]);
        return sum;
    }
}
