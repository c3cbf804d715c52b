using NativeNlep.Approximation;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Many of the nearest eigenvalues of a Hermitian problem. Inertia finds an interval that holds about as many, which is
/// then searched slice by slice, since one basis for all would cost the square of their number.
/// </summary>
internal sealed class NumberedNearest(ISearch slices, Request interval) : ISearch
{
    /// <summary>Up to so many values, one shift for all is as fast.</summary>
    public const int From = 60;

    // The interval grows by this factor, often enough to span any choice of units, and is then halved a few times.
    private const int Growth = 8, MostGrowths = 40, MostBisections = 20;

    // It may hold this share more than is wanted.
    private const double Spare = 0.03;

    /// <exception cref="NotSupportedException">Inertia numbers too few eigenvalues around the target.</exception>
    public static ISearch Create(Setting setting)
    {
        (double target, int wanted) = (setting.Request.Target.Real, setting.Request.Count);
        Region Around(double radius) => Region.Interval(target - radius, target + radius);
        int Count(double radius) => setting.Counter.Inertia(Around(radius))?.Missing(Around(radius), [])
            ?? throw new NotSupportedException("The eigenvalues cannot be numbered as far as they are wanted. The method aaa needs no numbering.");
        (double low, double high) = (0, setting.Reach);
        int count = Count(high);
        for (int growths = 0; count < wanted; growths++)
        {
            (low, high) = (high, Growth * high);
            count = growths < MostGrowths ? Count(high)
                : throw new NotSupportedException("There are fewer real eigenvalues than are wanted. The method aaa finds the others.");
        }
        for (int bisections = 0; bisections < MostBisections && count > (1 + Spare) * wanted + 1; bisections++)
        {
            double middle = (low + high) / 2;
            int inside = Count(middle);
            (low, high, count) = inside < wanted ? (middle, high, count) : (low, middle, inside);
        }
        var interval = Request.In(Around(high));
        return new NumberedNearest(ProjectionMethods.Search(setting with { Request = interval, Reach = high }),
            interval);
    }

    public StopReason Offer(in Request request, EigenvalueSet set) => slices.Offer(interval, set);

    public StopReason? OfferMore(in Request request, Shortfall shortfall, EigenvalueSet set) =>
        slices.OfferMore(interval, shortfall, set);
}
