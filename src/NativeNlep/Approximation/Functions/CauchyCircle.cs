using NativeNlep.LinearAlgebra;

namespace NativeNlep.Approximation;

/// <summary>What the values on a circle say about its inside.</summary>
internal enum Interior
{
    /// <summary>Rounding hides the function on so small a circle.</summary>
    Unknown,

    Analytic,

    /// <summary>There is a singularity inside or close by, or the function changes too fast for the nodes.</summary>
    Singular,
}

/// <summary>
/// Taylor coefficients from values on a circle, by the trapezoidal rule (Bornemann, "Accuracy and stability of
/// computing high-order derivatives of analytic functions by Cauchy integrals").
/// </summary>
internal static class CauchyCircle
{
    // With so many nodes, and so many negative powers that must vanish, a circle passes up to about half the distance
    // to the next singularity.
    private const int LeastNodes = 64, NegativePowers = 16;

    // With less than half of the digits right, a pole could pass for noise.
    private const double MostNoise = 1.5e-8;

    /// <summary>Off the axes and the nodes, so that no symmetry of a function makes it special.</summary>
    public static Complex Oblique => new(0.8, 0.6);

    /// <summary>Writes the series around the centre if the function is analytic.</summary>
    public static Interior Expand(ScalarFunction function, Complex centre, double radius, Span<Ball> series)
    {
        using var scratch = Scratch.Open();
        int count = LeastNodes + series.Length / 2 * 2;
        Span<Complex> roots = scratch.Vector<Complex>(2 * count), values = scratch.Vector<Complex>(count);
        FillRootsOfUnity(roots);
        double size = 0, noise = 0, variation = 0;
        for (int j = 0; j < count; j++)
        {
            Ball ball = function.Enclose(centre + radius * roots[2 * j + 1], mend: false);
            values[j] = ball.Value;
            if (!ball.IsBounded)
                return Interior.Unknown;
            size += values[j].Magnitude / count;
            noise += ball.Error / count;
            variation += j == 0 ? 0 : (values[j] - values[j - 1]).Magnitude / Math.Tau;
        }
        if (!double.IsFinite(size + noise))
            return Interior.Singular;

        // The sums are rounded, and so are the nodes.
        noise += Scalar.Epsilon * (2 * size + variation * (1 + centre.Magnitude / radius));
        if (noise > MostNoise * size)
            return Interior.Unknown;
        for (int k = 1; k <= NegativePowers; k++)
        {
            if (Coefficient(values, roots, 2 * count - k).Magnitude > noise)
                return Interior.Singular;
        }
        if (!Reproduces(function, centre, radius, values, roots, noise))
            return Interior.Singular;
        Ball scale = 1;
        for (int k = 0; k < series.Length; k++)
        {
            series[k] = Ball.Of(Coefficient(values, roots, k), noise) * scale;
            scale /= radius;
        }
        return Interior.Analytic;
    }

    /// <summary>Conjugates are exactly so, which keeps the series of a real function real.</summary>
    private static void FillRootsOfUnity(Span<Complex> roots)
    {
        roots[0] = 1;
        for (int j = 1; j <= roots.Length / 2; j++)
        {
            (double sin, double cos) = double.SinCosPi(2.0 * j / roots.Length);
            roots[j] = new(cos, sin);
            roots[^j] = new(cos, -sin);
        }
    }

    private static Complex Coefficient(ReadOnlySpan<Complex> values, ReadOnlySpan<Complex> roots, int power)
    {
        Complex sum = 0;
        for (int j = 0; j < values.Length / 2; j++)
        {
            Complex root = roots[(int)((2L * j + 1) * power % roots.Length)];
            sum += values[j] * Complex.Conjugate(root) + values[^(j + 1)] * root;
        }
        return sum / values.Length;
    }

    /// <summary>Tests Cauchy's formula halfway out. The nodes alone take a pole of high order for a power.</summary>
    private static bool Reproduces(ScalarFunction function, Complex centre, double radius,
        ReadOnlySpan<Complex> values, ReadOnlySpan<Complex> roots, double noise)
    {
        Complex point = Oblique / 2, sum = 0;
        for (int j = 0; j < values.Length; j++)
            sum += values[j] * roots[2 * j + 1] / (roots[2 * j + 1] - point);
        Ball direct = function.Enclose(centre + radius * point, mend: false);

        // The kernel is at most 2 there, and the point is rounded like a node.
        return !((sum / values.Length - direct.Value).Magnitude > 4 * noise + direct.Error);
    }
}
