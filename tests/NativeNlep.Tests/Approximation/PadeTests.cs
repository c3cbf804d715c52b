using NativeNlep.Approximation;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Tests.Approximation;

public class PadeTests
{
    // Zhou's cavities: the centre and the radius, the cutoffs and orders of the TE and of the TM modes, and the printed expansion point.
    private static readonly object[] Cavities =
    [
        new object[] { 65.0 * 65, 65.0 * 65 - 41 * 41, new[] { 19.04, 9, 39.7633, 9 }, Array.Empty<double>(), 2393 },
        new object[] { 260.0 * 260, 0.99 * (260 * 260 - 188.4956 * 188.4956), new[] { 188.4956, 11, 110.2352, 6 }, Array.Empty<double>(), 41067 },
        new object[] { 320.0 * 320, 320.0 * 320 - 264 * 264, new[] { 110.2353, 8 }, new[] { 258.9862, 10 }, 79884 },
        new object[] { 45.0 * 45, 0.99 * (45 * 45 - 39.7619 * 39.7619), new[] { 19.04, 5, 27.7658, 5, 39.7619, 15 }, new[] { 21.8621, 10, 39.7619, 20 }, 1650 },
        new object[]
        {
            (21.8621 * 21.8621 + 27.7658 * 27.7658) / 2, 0.99 * (27.7658 * 27.7658 - 21.8621 * 21.8621) / 2,
            new[] { 19.04, 5, 27.7658, 15, 39.7619, 5 }, new[] { 21.8621, 15, 39.7619, 10 }, 522,
        },
    ];

    [TestCaseSource(nameof(Cavities))]
    public void TheBestExpansionPointsAreThoseOfTheThesis(double centre, double radius, double[] te, double[] tm, int printed)
    {
        (ScalarFunction, int)[] terms =
        [
            .. te.Chunk(2).Select(mode => (Complex.ImaginaryOne * Sqrt(Z - mode[0] * mode[0]), (int)mode[1])),
            .. tm.Chunk(2).Select(mode => (Complex.ImaginaryOne * Z / Sqrt(Z - mode[0] * mode[0]), (int)mode[1])),
        ];
        Assert.That(PadeApproximant.BestExpansionPoint(terms, centre - radius, centre + radius), Is.EqualTo(printed).Within(1));
    }

    [Test]
    public void LowOrdersAreTheTextbookFractions([Values(0.3, -0.4, 2)] double x)
    {
        double At(ScalarFunction f) => PadeApproximant.At(f, 0, 2).Evaluate(x).Real;
        Assert.That(At(Sqrt(1 + Z)), Is.EqualTo((16 + 20 * x + 5 * x * x) / (16 + 12 * x + x * x)).Within(1e-14));
        Assert.That(At(1 / Sqrt(1 + Z)), Is.EqualTo((16 + 12 * x + x * x) / (16 + 20 * x + 5 * x * x)).Within(1e-14));
        Assert.That(At(Log(1 + Z)), Is.EqualTo((6 * x + 3 * x * x) / (6 + 6 * x + x * x)).Within(1e-14));
        Assert.That(At(Exp(Z)), Is.EqualTo((12 + 6 * x + x * x) / (12 - 6 * x + x * x)).Within(1e-13));
    }

    [Test]
    public void AFitMovesItsExpansionPointTowardsTheBranchPoint()
    {
        ScalarFunction root = Z * Pow(Z - 11854.288, 0.675);
        PadeApproximant fit = PadeApproximant.Fit(root, Region.UpperHalfDisk(62500, 50000));
        var inside = new Complex(13000, 500);
        Assert.That(fit.Error, Is.LessThanOrEqualTo(1e-13));
        Assert.That((fit.Evaluate(inside) / root.Evaluate(inside) - 1).Magnitude, Is.LessThan(1e-10));
        Assert.That((PadeApproximant.At(root, 62500, fit.Order).Evaluate(inside) / root.Evaluate(inside) - 1).Magnitude, Is.GreaterThan(1e-8));
    }

    [Test]
    public void ARationalFunctionKeepsItsOwnPoles() =>
        Assert.That(PadeApproximant.At(1 / (Z - 2) + 1 / (Z + 3), 0, 8).Poles.Select(pole => pole.Real).Order(), Is.EqualTo(new[] { -3.0, 2 }).Within(1e-10));

    [Test]
    public void ASingularExpansionPointIsRefused()
    {
        Assert.That(() => PadeApproximant.At(Sqrt(Z), 0, 3), Throws.ArgumentException.With.Message.Contains("singular"));
        Assert.That(() => PadeApproximant.At(Exp(Z) / Z, 0, 3), Throws.ArgumentException.With.Message.Contains("singular"));
        Assert.That(() => PadeApproximant.BestExpansionPoint([(Sqrt(Z), 3)], -1, 1), Throws.ArgumentException.With.Message.Contains("branch point"));
    }
}
