namespace NativeNlep.Approximation;

/// <summary>Arithmetic on truncated power series. Each recurrence follows from the differential equation that its function solves.</summary>
internal static class PowerSeries
{
    /// <summary>f ← f g.</summary>
    public static void Multiply(Span<Complex> f, ReadOnlySpan<Complex> g)
    {
        // The series of a polynomial ends in zeros.
        (int lastOfF, int lastOfG) = (Math.Max(f.LastIndexOfAnyExcept(Complex.Zero), 0), Math.Max(g.LastIndexOfAnyExcept(Complex.Zero), 0));
        for (int k = f.Length - 1; k >= 0; k--)
        {
            Complex sum = 0;
            for (int j = Math.Max(k - lastOfF, 0); j <= Math.Min(k, lastOfG); j++)
                sum += g[j] * f[k - j];
            f[k] = sum;
        }
    }

    /// <summary>f ← exp(rate · g), from f′ = rate · g′ f.</summary>
    public static void Exp(Complex rate, ReadOnlySpan<Complex> g, Span<Complex> f)
    {
        f[0] = Complex.Exp(rate * g[0]);
        for (int k = 1; k < f.Length; k++)
        {
            Complex sum = 0;
            for (int j = 1; j <= k; j++)
                sum += j * g[j] * f[k - j];
            f[k] = rate * sum / k;
        }
    }

    /// <summary>All but the first coefficient of f = log g, from g f′ = g′.</summary>
    public static void Log(ReadOnlySpan<Complex> g, Span<Complex> f)
    {
        for (int k = 1; k < f.Length; k++)
        {
            Complex sum = k * g[k];
            for (int j = 1; j < k; j++)
                sum -= j * f[j] * g[k - j];
            f[k] = sum / (k * g[0]);
        }
    }

    /// <summary>The coefficients of f = gᵖ after the first, which is given, from g f′ = p g′ f.</summary>
    public static void ContinuePower(Complex p, ReadOnlySpan<Complex> g, Span<Complex> f)
    {
        for (int k = 1; k < f.Length; k++)
        {
            Complex sum = 0;
            for (int j = 1; j <= k; j++)
                sum += (p * j - (k - j)) * g[j] * f[k - j];
            f[k] = sum / (k * g[0]);
        }
    }
}
