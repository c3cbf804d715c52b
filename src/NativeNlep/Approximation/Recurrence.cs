namespace NativeNlep.Approximation;

/// <summary>Evaluates the functions of a Hessenberg recurrence z (r₀ r₁ …) K = (r₀ r₁ …) H by forward substitution.</summary>
internal static class Recurrence
{
    /// <summary>Fills in the values after the one at <paramref name="known"/>. At a pole they are not finite; z itself may be infinite.</summary>
    public static void Continue<T>(ReadOnlyMatrixSpan<T> h, ReadOnlyMatrixSpan<T> k, ReadOnlySpan<T> poles, T z, Span<T> values, int known)
        where T : unmanaged, INumberBase<T>
    {
        for (int j = known; j + 1 < values.Length; j++)
        {
            values[j + 1] = T.IsInfinity(z)
                ? -Sum<T>(values[..(j + 1)], k.Column(j)) / (T.IsInfinity(poles[j]) ? T.Zero : k[j + 1, j])
                : Numerator<T>(h, k, z, values[..(j + 1)]) / (T.IsInfinity(poles[j]) ? -h[j + 1, j] : k[j + 1, j] * (z - poles[j]));
        }
    }

    /// <summary>The next function times z k − h, for the entries below the diagonal in its column.</summary>
    public static T Numerator<T>(ReadOnlyMatrixSpan<T> h, ReadOnlyMatrixSpan<T> k, T z, ReadOnlySpan<T> values) where T : unmanaged, INumberBase<T> =>
        Sum(values, h.Column(values.Length - 1)) - z * Sum(values, k.Column(values.Length - 1));

    /// <summary>Σ valueⱼ coefficientⱼ, without conjugation.</summary>
    public static T Sum<T>(ReadOnlySpan<T> values, ReadOnlySpan<T> coefficients) where T : unmanaged, INumberBase<T>
    {
        T sum = T.Zero;
        for (int j = 0; j < values.Length; j++)
            sum += values[j] * coefficients[j];
        return sum;
    }
}
