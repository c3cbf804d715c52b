using NativeNlep.Approximation;
using NativeNlep.Gallery;
using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Tests.Nonlinear;

public class InertiaCountTests
{
    private static int? Count(SplitProblem problem, Region region)
    {
        using var run = new SearchContext(problem.Prepare(), null, default);
        return new NonlinearCounter(run).Inertia(region)?.Missing(region, []);
    }

    [Test]
    public void CountsAcrossPoles([Range(0, 8)] int seed)
    {
        (SplitProblem problem, double[] values) = HermitianSpectra.Rational(seed, 1 + 5 * seed, seed % 4 == 1 ? 1e100 : seed % 4 == 3 ? 1e-100 : 1);
        foreach ((double start, double end) in ((double, double)[])[(0, 2), (2, 7), (0.7, 4), (-5, 100)])
            Assert.That(Count(problem, Region.Interval(start, end)), Is.EqualTo(values.Count(z => z >= start && z <= end)));
        Assert.That(Count(problem, Region.Disk(3, 2)), Is.EqualTo(values.Count(z => Math.Abs(z - 3) <= 2)));
    }

    [Test]
    public void CountsThroughATurningPointUnlessItIsAnEigenvalue()
    {
        Assert.That(Count(Matrix.Diagonal<double>(1, 4, 9) - Z * Z * Matrix.Identity<double>(3), Region.Interval(-1, 2.5)), Is.EqualTo(3));
        Assert.That(Count(Matrix.Diagonal<double>(0, 4, 9) - Z * Z * Matrix.Identity<double>(3), Region.Interval(-1, 2.5)), Is.Null);
        Assert.That(Count(Sin(Z) * Spectra.One, Region.Interval(-10, 10)), Is.EqualTo(7));
    }

    [Test]
    public void CountsWhereOnlyTheSumOfTheTermsIsMonotone()
    {
        // (z + 1)(z + 10) and (z + 2)(z + 12).
        SplitProblem overdamped = HermitianSpectra.Congruent(1, false, (Z * Z, [1, 1]), (Z, [11, 14]), (1.0, [10, 24]));
        Assert.That(Count(overdamped, Region.Interval(-4, 1)), Is.EqualTo(2));
        Assert.That(Count(overdamped, Region.Interval(-11, -8)), Is.EqualTo(1));
        Assert.That(Count(overdamped, Region.Interval(-13, 0)), Is.Null);

        // The eigenvalues are ±1 and ±2.
        SplitProblem gyroscopic = Z * Z * Matrix.Identity<double>(2) + Complex.ImaginaryOne * Z * Matrix.FromArray(new double[,] { { 0, 1 }, { -1, 0 } }) - 2.0 * Matrix.Identity<double>(2);
        Assert.That(Count(gyroscopic, Region.Interval(0.6, 5)), Is.EqualTo(2));
        gyroscopic.Solve(Region.Interval(0.6, 5), new() { Method = NonlinearMethod.Safeguarded }).ShouldBe([1, 2], 1e-12);
    }

    [Test]
    public void GivesNoCountWhereItWouldBeWrong()
    {
        // Two eigenvalues that cross zero in opposite directions leave the inertia as it was.
        Assert.That(Count(Matrix.Diagonal<double>(1, -2) - Z * Matrix.Diagonal<double>(1, -1), Region.Interval(0, 3)), Is.Null);
        Assert.That(Count(Matrix.Identity<double>(2) - Z * Matrix.FromArray(new double[,] { { 1, 2 }, { 2, 1 } }), Region.Interval(-2, 2)), Is.Null);
        Assert.That(Count(Matrix.FromArray(new double[,] { { 1, 2 }, { 0, 1 } }) - Z * Matrix.Identity<double>(2), Region.Interval(0, 3)), Is.Null);
        Assert.That(Count((Sqrt(Z) - 1) * Spectra.One, Region.Interval(-1, 3)), Is.Null);
        Assert.That(Count((Tan(Z) - 1) * Spectra.One, Region.Interval(0, 3)), Is.Null);

        // A wide disk around the one real root of z = e⁻ᶻ holds others.
        Assert.That(Count((Z - Exp(-Z)) * Spectra.One, Region.Disk(0, 3)), Is.EqualTo(1));
        Assert.That(Count((Z - Exp(-Z)) * Spectra.One, Region.Disk(0, 6)), Is.Null);
        Assert.That(() => Count((Z - 1) * Matrix.Diagonal<double>(1, 0), Region.Interval(0, 3)), Throws.TypeOf<SingularProblemException>());
    }

    [TestCase(NonlinearMethod.Aaa)]
    [TestCase(NonlinearMethod.NonlinearArnoldi)]
    public void ConfirmsALargeProblemWithAFewFactorizations(NonlinearMethod method)
    {
        SolveResult<Eigenpair> result = NonlinearGallery.DelayedDiffusion().Solve(Region.Interval(-1, 1), new() { Method = method });
        result.ShouldBe(HermitianSpectra.DelayedDiffusionValues, 1e-8);
        Assert.That(result.Report.Complete);
        Assert.That(result.Report.Factorizations, Is.LessThan(12));
    }

    [Test]
    public void EveryMethodIsConfirmedAcrossAPole([ValueSource(typeof(Methods), nameof(Methods.General))] NonlinearMethod method)
    {
        SolveResult<Eigenpair> result = NonlinearGallery.LoadedString(100).Solve(Region.Interval(0, 70), new() { Method = method });
        result.ShouldBe(HermitianSpectra.StringValues(4), 1e-3);
        Assert.That(result.Report.Complete);
    }

    [Test]
    public void AMismatchSendsTheSearchBack([Values(NonlinearMethod.Aaa, NonlinearMethod.Contour, NonlinearMethod.NonlinearArnoldi, NonlinearMethod.Safeguarded)] NonlinearMethod method)
    {
        double[] values = [.. Enumerable.Range(0, 120).Select(i => i < 20 ? 1.0 : i - 18)];
        SolveResult<Eigenpair> result = (Matrix.Diagonal<double>(values) - Z * Matrix.Identity<double>(120)).Solve(Region.Interval(1, 4), new() { Method = method });
        result.ShouldBe(values.Where(z => z <= 4).Select(z => (Complex)z), 1e-10);
        Assert.That(result.Report.Complete);
    }
}
