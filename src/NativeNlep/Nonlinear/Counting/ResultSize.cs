using NativeNlep.Approximation;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Refuses a region whose eigenvectors cannot fit, before any is sought. Where T is Hermitian and continuous on the
/// real axis, its inertia changes only at eigenvalues. So the change between two points is a lower bound on their
/// number, whether T is monotone or not.
/// </summary>
internal static class ResultSize
{
    // Enough to place an end of the region to the last bit, and to see a notch in a polygon.
    private const int Bisections = 64, Samples = 256;

    // A multiple pole is known only to a root of the precision. One at 0 keeps the second share of the chord free.
    private const double PoleGap = 1e-3, GapAtZero = 1e-12;

    // A share of a stretch that no problem would single out.
    private const double Generic = 0.4371;

    public static void RequireRoom(SearchContext context, Region region)
    {
        if (context.Function.Split is not { } function || context.HasRoomFor(function.Order)
            || context.IsInexact || context.Options.JacobiDavidson.LeavesSomeOut || !HasOnlyKnownPoles(function))
        {
            return;
        }
        try
        {
            long least = 0;
            foreach ((double start, double end) in Stretches(function, region))
            {
                if (!context.HasRoomFor(Guess(function, start, end)))
                    context.RequireRoomFor(least += InertiaChange(context, start, end));
            }
        }
        catch (Interrupted)
        {
            // The search ends at once too, and reports that.
        }
    }

    private static bool HasOnlyKnownPoles(SplitFunction function) => !function.CallsUser && !function.HasCuts
        && function.Functions.SelectMany(f => f.Denominators()).All(divisor => divisor.AsRational() is not null);

    /// <summary>
    /// A generous guess, which spares a narrow region the two factorizations. A string has the densest spectrum of any
    /// mesh, and its share of the eigenvalues is the root of the share by which T changes.
    /// </summary>
    private static long Guess(SplitFunction function, double start, double end)
    {
        double change = function.Functions.Zip(function.Norms, (f, norm) => norm * Change(f)).Sum();
        double share = change / Math.Min(function.Norm(start), function.Norm(end));
        return (long)(function.Order * Math.Sqrt(double.MinNumber(share, 1)));

        double Change(ScalarFunction f) => (f.Evaluate(end) - f.Evaluate(start)).Magnitude;
    }

    private static int InertiaChange(SearchContext context, double start, double end) =>
        HermitianTerms.Of(context, start + Generic * (end - start)) is { } terms
        && !context.Function.Overflows(start) && !context.Function.Overflows(end)
            ? Math.Abs(terms.CountNegative(terms.Values(end)) - terms.CountNegative(terms.Values(start)))
            : 0;

    /// <summary>The chord that the real axis cuts through the region, in parts that avoid the poles.</summary>
    private static IEnumerable<(double Start, double End)> Stretches(SplitFunction function, Region region)
    {
        double start = LastInside(region, side: -1), end = LastInside(region, side: 1), length = end - start;
        if (!Enumerable.Range(1, Samples - 1).All(k => region.Contains(start + length * k / Samples)))
            yield break;
        foreach (Complex pole in function.Poles.OrderBy(pole => pole.Real))
        {
            double gap = pole == 0 ? GapAtZero * length : PoleGap * pole.Magnitude;
            if (Math.Abs(pole.Imaginary) > gap || pole.Real - gap >= end)
                continue;
            if (start < pole.Real - gap)
                yield return (start, pole.Real - gap);
            start = Math.Max(start, pole.Real + gap);
        }
        if (start < end)
            yield return (start, end);
    }

    private static double LastInside(Region region, int side)
    {
        double inside = region.Centre.Real, outside = inside + side * region.Radius;
        for (int step = 0; step < Bisections; step++)
        {
            double middle = inside / 2 + outside / 2;
            if (region.Contains(middle))
                inside = middle;
            else
                outside = middle;
        }
        return inside;
    }
}
