using NativeNlep.Approximation;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Tests.Approximation;

public class ApproximantTests
{
    private static readonly ScalarFunction[] Gun = [Sqrt(Z), Sqrt(Z - 108.8774 * 108.8774)];
    private static readonly Region GunRegion = Region.UpperHalfDisk(62500, 50000);

    [Test]
    public void SetValuedAaaFitsTheGunWithFewSupports()
    {
        AaaApproximant fit = AaaApproximant.Fit(Gun, GunRegion);
        Assert.That(fit.Supports, Has.Count.LessThanOrEqualTo(19));
        Assert.That(fit.Poles.Any(GunRegion.Contains), Is.False);
        Assert.That(new[] { fit.Error, ErrorInside(fit, Gun, GunRegion) }, Is.All.LessThanOrEqualTo(1e-13));
    }

    [Test]
    public void LejaBagbyPointsNeedAboutThePapersDegrees()
    {
        // Lietaert and others report 31 poles for the gun, and Güttel and others about 65 steps for the scalar problem.
        LejaBagbyApproximant gun = LejaBagbyApproximant.Fit(Gun, GunRegion);
        Assert.That(gun.Degree, Is.InRange(26, 40));
        Assert.That(ErrorInside(gun, Gun, GunRegion), Is.LessThan(2e-13));
        Assert.That(gun.Poles.All(pole => pole.Imaginary == 0 && pole.Real <= 108.8774 * 108.8774));

        ScalarFunction[] scalar = [0.2 * Sqrt(Z) - 0.6 * Sin(2 * Z)];
        LejaBagbyApproximant rational = LejaBagbyApproximant.Fit(scalar, Region.Interval(0.01, 4));
        Assert.That(rational.Degree, Is.InRange(50, 70));
        Assert.That(ErrorInside(rational, scalar, Region.Interval(0.01, 4)), Is.LessThan(2e-13));
        Assert.That(LejaBagbyApproximant.Fit(scalar, Region.Interval(0.01, 4), maxDegree: 70, singularities: []).Error, Is.GreaterThan(1e-7));
    }

    [Test]
    public void PolesThatNoFormulaShowsAreFound()
    {
        Region square = Region.Rectangle(new(-1.4, -1), new(1.4, 1));
        Assert.That(AaaApproximant.Fit([Tan(Z)], square).Poles.Min(pole => (pole - Math.PI / 2).Magnitude), Is.LessThan(1e-10));
        Assert.That(ErrorInside(LejaBagbyApproximant.Fit([Tan(Z)], square, 1e-10), [Tan(Z)], square), Is.LessThan(2e-10));
    }

    [Test]
    public void SpuriousPolesAreRemoved()
    {
        // With a tolerance that cannot be met, AAA goes on to fit rounding errors, at the price of a pole and a zero each.
        AaaApproximant fit = AaaApproximant.Fit([1 / (Z - 2) + 1 / (Z + 3)], Region.Disk(0, 1), tolerance: 0, maxDegree: 30);
        Assert.That(fit.Poles.Select(pole => pole.Real).Order(), Is.EqualTo(new[] { -3.0, 2 }).Within(1e-12));
    }

    [Test]
    public void ASingularityInTheRegionIsRefused() =>
        Assert.That(() => LejaBagbyApproximant.Fit([Sqrt(Z)], Region.Disk(0.5, 1)), Throws.ArgumentException.With.Message.Contains("singularity"));

    [Test]
    public void RegionsIncludeTheirEdgesAndKnowTheirDistances()
    {
        Region half = Region.UpperHalfDisk(1, 2), corner = Region.Polygon(0, 2, new(2, 1), new(1, 1), new(1, 2), new(0, 2));
        Assert.That(new[] { half.Distance(0), half.Distance(new(0, -3)), half.Distance(new(6, -4)), half.Distance(new(1, 5)) }, Is.EqualTo(new[] { 0, 3, 5, 3 }));
        Assert.That(new[] { corner.Distance(new(0.5, 1)), corner.Distance(new(1.5, 1.25)), Region.Interval(1, 3).Distance(new(2, 1)) }, Is.EqualTo(new[] { 0, 0.25, 1 }));
        Assert.That(new[] { half, corner, Region.Disk(3, 0.1), Region.Interval(1, 3) }.All(region => region.SampleEdge(100).All(region.Contains)));
        Assert.That(() => Region.Interval(1, 1), Throws.ArgumentException);
    }

    /// <summary>At random points of the region, none of which was a sample.</summary>
    internal static double ErrorInside(Approximant fit, ScalarFunction[] functions, Region region)
    {
        var random = new Random(1);
        Complex[] edge = region.SampleEdge(333);
        Complex[] points = [.. Enumerable.Range(0, 2000).Select(_ => (From: edge[random.Next(edge.Length)], To: edge[random.Next(edge.Length)]))
            .Select(chord => chord.From + random.NextDouble() * (chord.To - chord.From))];
        return functions.Select((f, index) => points.Max(z => (fit.Evaluate(z, index) - f.Evaluate(z)).Magnitude) / edge.Max(z => f.Evaluate(z).Magnitude)).Max();
    }
}
