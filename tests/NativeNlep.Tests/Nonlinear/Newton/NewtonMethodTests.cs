using NativeNlep.Approximation;
using NativeNlep.Gallery;
using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;
using static NativeNlep.Tests.Nonlinear.Spectra;

namespace NativeNlep.Tests.Nonlinear;

/// <summary>What every Newton method must get right, with a count to help it and without.</summary>
[TestFixtureSource(nameof(Settings))]
public class NewtonMethodTests(NonlinearMethod method, ValueUpdate update, Confirmation confirm)
{
    public static readonly NonlinearMethod[] Methods =
        [NonlinearMethod.InverseIteration, NonlinearMethod.ResidualInverse, NonlinearMethod.SuccessiveLinear, NonlinearMethod.NonlinearQr, NonlinearMethod.BlockNewton, NonlinearMethod.Broyden];

    public static readonly Complex[] HadelerValues =
    [
        0.217461384, 0.884961520, 1.394724184, 1.726304141, 2.007943631, 2.335424784, 2.731077006, 3.182595890,
        -7.642558349, -4.521556148, -3.968169057, -3.801274897, -3.702761577, -3.627468151, -3.571755851, -3.491852633,
    ];

    private readonly NonlinearOptions options = new() { Method = method, Newton = new() { Update = update }, Confirm = confirm };

    private static IEnumerable<object[]> Settings =>
        from method in Methods
        from update in Enum.GetValues<ValueUpdate>()
        from confirm in (Confirmation[])[Confirmation.Auto, Confirmation.Never]
        where update == ValueUpdate.Newton || (method == NonlinearMethod.InverseIteration && confirm == Confirmation.Never)
        select new object[] { method, update, confirm };

    public static IEnumerable<Complex> WithConjugates(params Complex[] values) => values.Concat(values.Select(Complex.Conjugate));

    [Test]
    public void HadelersProblemHasSixteenRealEigenvalues()
    {
        SolveResult<Eigenpair> result = NonlinearGallery.Hadeler().Solve(Region.Interval(-8, 4), options);
        result.ShouldBe(HadelerValues, 2e-9);
        Assert.That((result.Report.Method, result.Report.Complete), Is.EqualTo((NonlinearMethods.Name(method), confirm == Confirmation.Auto)));
    }

    [Test]
    public void RuhesQuadraticIsSolvedFromHisStart() => NonlinearGallery.DampedQuadratic().Solve(6, new(-1, 1), options)
        .ShouldBe(WithConjugates(new(-0.917998172, 1.760584204), new(0.094721726, 2.522876588), new(-0.884830246, 8.441512159)), 1e-9);

    // The last case has Jordan chains of length 3, whose values rounding moves by its cube root.
    [TestCase(0.5, -1, -2, 1e-10)]
    [TestCase(0.1, -1, -1, 1e-9)]
    [TestCase(0.02, -0.1, -1.1, 1e-8)]
    [TestCase(0, -0.01, -1.01, 1e-4)]
    public void CoalescingEigenvaluesAreAllFound(double a, double re, double im, double tolerance) => NonlinearGallery.CoalescingQuadratic(a).Solve(8, new(re, im), options)
        .ShouldBe([0, -a, .. WithConjugates(new(0, 1), new(0, 1 + a), new(-a, 1 + a))], tolerance);

    [Test]
    public void EigenvaluesThatShareAVectorAreKept([Values(0, 3, 3.5)] double target) => NonlinearGallery.SharedEigenvector().Solve(4, target, options).ShouldBe([1, 2, 3, 4], 1e-10);

    [Test]
    public void APoleIsNoEigenvalue([Values(0, 1, 30)] double target) =>
        NonlinearGallery.LoadedString().Solve(3, target, options).ShouldBe([0.4573184890, 4.4821765459, 24.223573113], 2e-10);

    [Test]
    public void ScalingChangesNothing([Values(1e-100, 1e100)] double scale, [Values(1e-8, 1e8)] double unit)
    {
        SplitProblem problem = scale * Hidden(1, (1.0, [1, 4, 9, 16, 25]), (Z * Z / (unit * unit), [-1, -1, -1, -1, -1]));
        problem.Solve(4, 0, options).ShouldBe([-2 * unit, -unit, unit, 2 * unit], 1e-10, floor: 0);
    }

    [Test]
    public void AScalarProblemHasMoreEigenvaluesThanItsOrder()
    {
        (Sin(Z) * One).Solve(Region.Disk(0, 10), options).ShouldBe(Enumerable.Range(-3, 7).Select(k => new Complex(k * Math.PI, 0)), 1e-10);
        (Sin(Z) * One).Solve(5, 0, options).ShouldBe(Enumerable.Range(-2, 5).Select(k => new Complex(k * Math.PI, 0)), 1e-10);
        ((Z * Z + 1) * One).Solve(2, 0, options).ShouldBe(WithConjugates(Complex.ImaginaryOne), 1e-12);
        (Z * One).Solve(1, 0, options).ShouldBe([0], 1e-14);
    }

    [Test]
    public void CopiesComeWithIndependentVectors([Values(2, 2.2)] double target)
    {
        SolveResult<Eigenpair> result = Hidden(2, (1.0, [1, 4, 4, 4, 9, 16]), (Z * Z, [-1, -1, -1, -1, -1, -1])).Solve(5, target, options);
        result.ShouldBe([1, 2, 2, 2, 3], 1e-10);
        double[] singularValues = new double[3];
        Lapack.Gesdd(new MatrixSpan<Complex>([.. result.Take(3).SelectMany(pair => pair.Vector.ToArray())], 6, 3), singularValues);
        Assert.That(singularValues[2], Is.GreaterThan(1e-2));
    }

    [Test]
    public void ACutGivesNoEigenvalue() =>
        Hidden(3, (Sqrt(Z), [1, 1, 1, 1]), (1.0, [-1, -2, -3, 0.5])).Solve(3, 0, options).ShouldBe([1, 4, 9], 1e-10);

    [Test]
    public void AnEmptyRegionIsEmpty() => Assert.That(NonlinearGallery.SharedEigenvector().Solve(Region.Disk(2.5, 0.3), options), Is.Empty);

    [Test]
    public void TooFewEigenvaluesAreReported()
    {
        SolveResult<Eigenpair> result = Hidden(4, (1.0, [1, 2, 3]), (Z, [-1, -1, 0])).Solve(3, 0, options with { AllowPartial = true });
        result.ShouldBe([1, 2], 1e-10);
        Assert.That(result.Report.Status, Is.EqualTo(StopReason.TooFewEigenvalues));
    }

    [Test]
    public void ASingularProblemIsRefused() => Assert.Throws<SingularProblemException>(() => Hidden(5, (1.0, [1, 2, 0]), (Z, [1, 1, 0])).Solve(1, 0, options));

    [Test]
    public void RandomProblemsGiveTheNearest([Values] RandomKind kind, [Range(0, 2)] int seed) => GivesTheNearest(kind, seed);

    // Roots in the shadow of an exponential, a first root from far away, a close neighbour of a rough pair, and a value that settles before its vector.
    [TestCase(RandomKind.Delay, 24)]
    [TestCase(RandomKind.Delay, 62)]
    [TestCase(RandomKind.Clustered, 36)]
    [TestCase(RandomKind.Defective, 7)]
    public void GivesTheNearest(RandomKind kind, int seed)
    {
        var random = new Random(seed);
        (SplitProblem problem, Complex[] values, double tolerance) = RandomProblems.Make(kind, random);
        Complex target = new(4 * random.NextDouble() - 2, seed % 2 * (2 * random.NextDouble() - 1));
        int count = 1 + random.Next(Math.Min(values.Length, 8));
        SolveResult<Eigenpair> result = problem.Solve(count, target, options);
        Assert.That(result.Select(pair => (pair.Value - target).Magnitude), Is.EqualTo(values.Select(z => (z - target).Magnitude).Order().Take(count)).Within(tolerance));
        Assert.That(result.Max(pair => pair.Residual), Is.LessThanOrEqualTo(options.Tolerance));
    }

    [Test]
    public void ARootBesideAPoleIsNotDenied()
    {
        Complex pole = new(0.95, 0.44);
        SplitProblem problem = (1e5 - 1 / (Z - pole)) * Matrix.Identity<double>(1);
        SolveResult<Eigenpair> result = problem.Solve(1, 0, options with { AllowPartial = true });
        Assert.That(result.Report.Status, Is.Not.EqualTo(StopReason.TooFewEigenvalues));
        result.ShouldBe(result.Report.Status == StopReason.Converged ? [pole + 1e-5] : [], 1e-12);
    }

    // On these, some of the iterations have passed over a root that only a count shows.
    [TestCase(RandomKind.Delay, 28)]
    [TestCase(RandomKind.Clustered, 70)]
    [TestCase(RandomKind.Clustered, 89)]
    [TestCase(RandomKind.Clustered, 64)]
    [TestCase(RandomKind.Rational, 759)]
    public void WithACountNoRootIsSkippedInSilence(RandomKind kind, int seed)
    {
        try
        {
            new NewtonMethodTests(method, update, Confirmation.Auto).GivesTheNearest(kind, seed);
        }
        catch (ConvergenceException stopped) when (method == NonlinearMethod.BlockNewton && kind == RandomKind.Clustered)
        {
            // Block Newton may fail to get all of a tight cluster, but must say so.
            Assert.That(stopped.PartialResult.Report.Status, Is.EqualTo(StopReason.Incomplete));
        }
    }
}
