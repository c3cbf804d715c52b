using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Estimates the distance between the eigenvalues near a target, which scales deflation and every step.
/// </summary>
internal static class Spacing
{
    // The deflation bears a length that is off by this factor.
    private const double Tolerated = 1e3;

    // The share of the unit that serves where surveys show nothing, and for the longest step aside.
    private const double Fallback = 0.1;

    // The length follows the eigenvalues once they lie so many times farther, or nearer. The spread gets some room.
    private const double TooShort = 10, TooLong = 30, Room = 1.5;

    /// <summary>
    /// The distance of the first few starts. At an eigenvalue, a pole or a stationary point the survey shows none,
    /// and moves aside.
    /// </summary>
    public static double First(Survey survey, DeflatedFunction deflated, Complex target)
    {
        // The lowest eigenvalues of a discretized operator lie below its own scale by up to the square of the order.
        MatrixFunction function = deflated.Original;
        double share = Math.Max(Thresholds.FewDigits, Math.Pow(function.Order, -2));
        double unit = Math.Max(target.Magnitude, share * function.LeastLength(target));
        double floor = Math.Max(Shares.Nudge * target.Magnitude, Tolerated * function.Resolution(target));
        foreach (double offset in (ReadOnlySpan<double>)[0, Shares.Aside, Fallback])
        {
            Complex point = target + offset * unit;
            double[] distances = Distances(survey.At(deflated, point, 3).Select(guess => guess.Value), target);

            // Rounding splits a defective value by far more than the resolution.
            if (offset == 0 && distances is [double nearest, ..] && nearest < Shares.Scatter * unit
                && survey.NullVector(target).Residual <= Thresholds.Slack * StoppingTest.Rounding)
            {
                continue;
            }
            if (distances is [double only])
                return Math.Max(Math.Min(only, Tolerated * unit),
                    Fallback * double.MinNumber(unit, Bend(function, point)));
            if (distances is [double first, double second, ..] && second > Math.Max(floor, Shares.Tie * distances[^1]))
                return Math.Min(second, Math.Max(Tolerated * first, unit));
        }
        return Fallback * unit;
    }

    /// <summary>Fits the deflation to the wanted values so far. A few from far away must not set its scales.</summary>
    public static void Follow(DeflatedFunction deflated, List<Eigenpair> found, Complex target, int wanted)
    {
        double[] distances = [.. Distances(found.Select(pair => pair.Value), target).Take(wanted)];
        double length = deflated.Length, middle = distances[distances.Length / 2];
        double reach = Math.Max(distances[2 * distances.Length / 3], length);
        bool areCopies = !(middle > Thresholds.FewDigits * Math.Max(length, target.Magnitude));
        bool isOff = middle > TooShort * length || (found.Count > 2 && middle < length / TooLong && !areCopies);
        if (isOff || deflated.Spread < reach || deflated.Spread > 2 * Room * reach)
            deflated.Rescale(isOff ? middle : length, Room * reach);
    }

    private static double[] Distances(IEnumerable<Complex> values, Complex target) =>
        [.. values.Select(z => (z - target).Magnitude).Order()];

    /// <summary>The distance over which T′ changes by its own size.</summary>
    private static double Bend(MatrixFunction function, Complex z)
    {
        double Size(int derivative) => function.Split is { } split
            ? split.Functions.Select((f, i) => f.Derivative(z, derivative).Magnitude * split.Norms[i]).Sum()
            : 0;
        return Size(1) / Size(2);
    }
}
