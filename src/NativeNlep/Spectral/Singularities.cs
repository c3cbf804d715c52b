using NativeNlep.Approximation;

namespace NativeNlep.Spectral;

/// <summary>
/// Where a determinant is not smooth near the path of a count. No polynomial predicts beyond such a point: the steep
/// flank of a branch point can cancel a zero's turn, and from afar a pole outside the path hides a zero just inside.
/// </summary>
/// <param name="Points">Branch points, and poles that the count does not divide out.</param>
/// <param name="Divisors">Functions whose zeros are further poles or branch points.</param>
internal readonly record struct Singularities(ReadOnlyMemory<Complex> Points, ReadOnlyMemory<ScalarFunction> Divisors = default)
{
    // The shortest steps that each may enforce, as shares of the perimeter. That for a divisor is half of the distance
    // from a circle within which poles are divided out.
    private const double LeastBesidePoint = 1e-5, LeastBesideDivisor = 8e-4;

    /// <summary>Half the distance to the nearest.</summary>
    public double LongestStep(Complex z, double perimeter)
    {
        double step = double.PositiveInfinity;
        foreach (Complex point in Points.Span)
            step = Math.Min(step, Math.Max((point - z).Magnitude / 2, LeastBesidePoint * perimeter));
        foreach (ScalarFunction divisor in Divisors.Span)
            step = Math.Min(step, Math.Max(DistanceToZero(divisor, z) / 2, LeastBesideDivisor * perimeter));
        return step;
    }

    /// <summary>
    /// An estimate from the series of log g, whose terms of degree 2 and 3 an exponential factor leaves alone. A zero at a
    /// distance d gives them the sizes 1/(2d²) and 1/(3d³). A row of zeros, as of a cosine, gives them sizes that fall
    /// exponentially with d, at a rate that their ratio shows.
    /// </summary>
    private static double DistanceToZero(ScalarFunction function, Complex z)
    {
        Span<Complex> series = stackalloc Complex[4];
        function.Taylor(z, series);
        Complex a1 = series[1] / series[0], a2 = series[2] / series[0], a3 = series[3] / series[0];
        double second = (a2 - a1 * a1 / 2).Magnitude, third = (a3 - a1 * a2 + a1 * a1 * a1 / 3).Magnitude;
        if (!(second > Thresholds.FullAccuracy * a2.Magnitude))
            return double.PositiveInfinity;
        double alone = 1 / Math.Sqrt(2 * second), decay = 2 * second / (3 * third);
        return decay < alone ? double.MaxNumber(decay * (1 + Math.Log(alone / decay)), 0) : alone;
    }
}
