using NativeNlep.LinearAlgebra;

namespace NativeNlep.Approximation;

/// <summary>
/// Evaluates a formula where a zero cancels a pole, as in sin(z)/z around 0. It is accurate on a circle at some
/// distance, and Cauchy's formula carries that accuracy inside. A pole whose residue is lost in rounding counts as
/// removable, as that of sin(πz)/(z − 1) does.
/// </summary>
internal static class RemovableSingularity
{
    // A circle costs as many evaluations as it has nodes, and its own error bound is some ten roundings.
    private const double Accurate = 64 * Scalar.Epsilon;

    // An error in proportion to the radius or its inverse changes by 2 from one circle to the next.
    private const double LeastGain = 1.4;

    // The radius doubles or halves at most so often.
    private const int MostCircles = 100;

    // A divisor's zero is near if a point so many times as far from it is a better place to evaluate.
    private const int Farther = 16;

    /// <summary>Replaces those coefficients of a series around z that a circle gives more accurately.</summary>
    public static void Mend(Composite function, Complex z, Span<Ball> series)
    {
        if (series[0].IsPole || AreAccurate(series) || !Complex.IsFinite(z))
            return;
        double distance = DistanceToZero(function.Divisors, z);
        if (!double.IsFinite(distance) || (distance > 0 && !IsBetterAway(function, z, Farther * distance, series)))
            return;

        // A singularity at the origin gives no unit of length, so the search for a radius starts from any.
        double unit = Farther * distance < z.Magnitude ? z.Magnitude : 1;
        double start = Math.Min(Math.ScaleB(1, Math.ILogB(Math.Max(4 * distance, unit / 2))), function.UserRadius / 2);
        using var scratch = Scratch.Open();
        Span<Ball> best = scratch.Vector<Ball>(series.Length);
        series.CopyTo(best);
        if (!Shrink(function, z, start, distance, series, best))
            Grow(function, z, 2 * start, best);

        // What rounding cannot tell from zero is most often exactly that, by symmetry.
        for (int k = 0; k < series.Length; k++)
        {
            if (best[k].Error < series[k].Error)
                series[k] = best[k].MayBeZero ? Ball.Of(0, best[k].Error + best[k].Value.Magnitude) : best[k];
        }
    }

    /// <summary>Whether a function is analytic around a point that is known to within a distance.</summary>
    public static bool IsAt(ScalarFunction function, Complex point, double distance)
    {
        // The smallest circle on which the function is known decides, as a pole stands out most there.
        double radius = Math.Max(Farther * distance, Math.ScaleB(point == 0 ? 1 : point.Magnitude, -MostCircles / 2));
        for (int k = 0; k < MostCircles && radius <= function.UserRadius / 2; k++, radius *= 4)
        {
            if (CauchyCircle.Expand(function, point, radius, []) is var interior and not Interior.Unknown)
                return interior == Interior.Analytic;
        }
        return false;
    }

    /// <summary>The length of the shortest Newton step to a zero of one of the functions.</summary>
    public static double DistanceToZero(ReadOnlySpan<ScalarFunction> functions, Complex z)
    {
        Span<Ball> line = stackalloc Ball[2];
        double distance = double.PositiveInfinity;
        foreach (ScalarFunction function in functions)
        {
            function.Enclose(z, line, mend: false);
            distance = double.MinNumber(distance, line[0].MayBeZero ? 0 : (line[0] / line[1]).Value.Magnitude);
        }
        return distance;
    }

    private static bool AreAccurate(ReadOnlySpan<Ball> series)
    {
        foreach (Ball coefficient in series)
        {
            if (!(coefficient.RelativeError <= Accurate))
                return false;
        }
        return true;
    }

    /// <summary>Spends one value to see if a circle can help. At a true pole or an ordinary zero it cannot.</summary>
    private static bool IsBetterAway(Composite function, Complex z, double distance, ReadOnlySpan<Ball> series)
    {
        distance = Math.Min(distance, function.UserRadius / 2);
        Ball away = function.Enclose(z + distance * CauchyCircle.Oblique, mend: false);
        double least = series[0].Value.Magnitude - series[0].Error, error = away.Error;
        if (least > Farther / 2 * (away.Value.Magnitude + error))
            return false;
        foreach (Ball coefficient in series)
        {
            bool isWorse = double.IsInfinity(coefficient.Error) || 2 * error < coefficient.Error;
            if (isWorse && !(coefficient.RelativeError <= Accurate))
                return true;
            error /= distance;
        }
        return false;
    }

    /// <summary>Tries ever smaller circles, and returns whether one was too large.</summary>
    private static bool Shrink(Composite function, Complex z, double radius, double least, ReadOnlySpan<Ball> direct,
        Span<Ball> best)
    {
        using var scratch = Scratch.Open();
        Span<Ball> series = scratch.Vector<Ball>(best.Length);
        bool metSingularity = false;
        for (int k = 0; k < MostCircles && radius > least; k++, radius /= 2)
        {
            Interior interior = CauchyCircle.Expand(function, z, radius, series);
            if (interior == Interior.Singular)
            {
                // A larger circle that passed has overlooked it.
                direct.CopyTo(best);
                metSingularity = true;
            }
            else if (interior == Interior.Unknown || !Improve(best, series))
            {
                break;
            }
        }
        return metSingularity;
    }

    private static void Grow(Composite function, Complex z, double radius, Span<Ball> best)
    {
        using var scratch = Scratch.Open();
        Span<Ball> series = scratch.Vector<Ball>(best.Length);
        for (int k = 0; k < MostCircles && radius <= function.UserRadius / 2 && !AreAccurate(best); k++, radius *= 2)
        {
            Interior interior = CauchyCircle.Expand(function, z, radius, series);
            if (interior == Interior.Singular || (interior == Interior.Analytic && !Improve(best, series)))
                return;
        }
    }

    /// <summary>Keeps the better of each two coefficients, and returns whether going on may gain more.</summary>
    private static bool Improve(Span<Ball> best, ReadOnlySpan<Ball> series)
    {
        bool gained = false;
        for (int k = 0; k < best.Length; k++)
        {
            gained |= LeastGain * series[k].Error < best[k].Error && !(best[k].RelativeError <= Accurate);
            if (series[k].Error < best[k].Error)
                best[k] = series[k];
        }
        return gained;
    }
}
