using NativeNlep.Approximation;
using NativeNlep.Gallery;
using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;
using static NativeNlep.Tests.Nonlinear.Spectra;

namespace NativeNlep.Tests.Nonlinear;

/// <summary>What every method for regions must get right, with a count to help it and without.</summary>
[TestFixtureSource(nameof(Settings))]
public class RegionMethodTests(NonlinearMethod method, NleigsVariant variant, Confirmation confirm)
{
    public static readonly NonlinearMethod[] IterativeMethods =
        [NonlinearMethod.Auto, NonlinearMethod.Nleigs, NonlinearMethod.Aaa, NonlinearMethod.Pade, NonlinearMethod.Rkfit, NonlinearMethod.Contour];

    private readonly NonlinearOptions options = new() { Method = method, NleigsVariant = variant, Confirm = confirm };

    private static IEnumerable<object[]> Settings =>
        from method in IterativeMethods.Append(NonlinearMethod.Dense)
        from variant in method == NonlinearMethod.Nleigs ? Enum.GetValues<NleigsVariant>() : [default]
        from confirm in new[] { Confirmation.Always, Confirmation.Never }
        select new object[] { method, variant, confirm };

    [Test]
    public void TheScalarProblemHasThreeRootsAndNoFourth() =>
        Check((0.2 * Sqrt(Z) - 0.6 * Sin(2 * Z)) * One, Region.Interval(0.01, 4), [0.027806432451418396, 1.3703670769132987, 3.4769545317717499], 1e-12);

    [TestCase(-3, 0.5)]
    [TestCase(-3.5, 0.1)]
    [TestCase(-3, 2.5)]
    [TestCase(-3, 2)]
    public void ARegionMayHoldNoneOrFewAndIncludesItsEdge(double centre, double radius)
    {
        int n = method == NonlinearMethod.Dense ? 30 : 1000;
        Region disk = Region.Disk(centre, radius);
        Check(Z * Matrix.Identity<double>(n) + Matrix.Diagonal<double>([.. Enumerable.Range(1, n).Select(k => (double)k)]), disk, Enumerable.Range(1, n).Select(k => (Complex)(-k)).Where(disk.Contains));
    }

    [Test]
    public void ARegionMayHoldMoreThanTheOrder() => Check(Sin(Z) * One, Region.Disk(0, 10), Enumerable.Range(-3, 7).Select(k => (Complex)(k * Math.PI)));

    [Test]
    public void EigenvaluesMayShareAVector() => Check(
        SplitProblem.Polynomial(Matrix.FromArray(new double[,] { { 0, 12 }, { -2, 14 } }), Matrix.FromArray(new double[,] { { -1, -6 }, { 2, -9 } }), Matrix.Identity<double>(2)),
        Region.UpperHalfDisk(2.5, 1.5), [1, 2, 3, 4]);

    [Test]
    public void APoleInTheRegionIsNoEigenvalue()
    {
        Complex[] expected = [0.4573184890, 4.4821765459, 24.223573113];
        Check(NonlinearGallery.LoadedString(), Region.Interval(0, 30), expected, 1e-9);
        Check(NonlinearGallery.LoadedString(), Region.Disk(1, 25), expected, 1e-9);
    }

    [Test]
    public void AHugeRegionHidesNothingBehindAPoleOrABranchPoint()
    {
        Check((1 / (Z - 1) - 100) * One, Region.Disk(0, 1e6), [1.01]);
        Check((1 / Z - 1e9) * One, Region.Interval(-1, 1), [1e-9]);
        Check((Sqrt(Z) - 0.01) * One, Region.Disk(0, 1e6), [1e-4]);
    }

    [Test]
    public void PolesThatNoFormulaShowsAreNoEigenvalues() => Check((Tan(Z) - 1) * One, Region.Rectangle(new(-4, -1), new(4, 1)), [-0.75 * Math.PI, 0.25 * Math.PI, 1.25 * Math.PI]);

    [Test]
    public void ACutMayCrossTheRegion()
    {
        // Of the roots of √z = c, the principal branch has those with Re c > 0 and the upper side of the cut.
        Complex[] c = [1, -1.2, new(0.1, 1), new(-0.1, 1.1), new(0, 1.3), new(0, -1.4), new(0.3, -0.8)];
        SplitProblem problem = Sqrt(Z) * Matrix.Identity<double>(c.Length) - Matrix.Diagonal<Complex>(c);
        Check(problem, Region.Disk(0, 3), [1, c[2] * c[2], -1.69, c[6] * c[6]]);
        Check(problem, Region.UpperHalfDisk(-1.5, 1), [c[2] * c[2], -1.69]);
        Check(problem, Region.Interval(0, 2), [1]);
    }

    [Test]
    public void ScalingChangesNoEigenvalue([Values(1e-100, 1, 1e100)] double factor)
    {
        double[] k = [1e10, 2e10, 5e10, 9e10], m = [1e-6, 3e-6, 1e-6, 2e-6];
        Region disk = Region.Disk(1e8, 1.2e8);
        Check(factor * Hidden(1, (1, k), (-Z * Z, m)), disk, k.Zip(m, (a, b) => (Complex)Math.Sqrt(a / b)).Where(disk.Contains));
    }

    [TestCase(0.3, 0)]
    [TestCase(3, 10)]
    [TestCase(12, 25)]
    [TestCase(53, 100)]
    [Category("Long")]
    public void DelayProblemsAgreeWithLambertsFunction(double radius, int about)
    {
        double[] a = [-1, -2, 0.5, -0.3, -3, 1], b = [2, -1, -1.5, 1.2, 4, -3];
        Region disk = Region.Disk(-0.4, radius);
        Complex[] expected = [.. a.Zip(b).SelectMany(pair => DelayRoots(pair.First, pair.Second, 1, 20)).Where(disk.Contains)];
        Assert.That(expected.Length, Is.EqualTo(about).Within(0.2 * about));
        Check(Hidden(2, (-Z, [1, 1, 1, 1, 1, 1]), (1, a), (Exp(-Z), b)), disk, expected);
    }

    [Test]
    public void EveryCopyOfAMultipleEigenvalueIsFound()
    {
        double[] a = [.. Enumerable.Range(0, 14).Select(i => i < 10 ? -1 : i < 12 ? -2 : -0.3 * i)], b = [.. a.Select(_ => 2.0)];
        Region square = Region.Rectangle(new(-2, -1), new(2, 6));
        Check(Hidden(3, (-Z, [.. a.Select(_ => 1.0)]), (1, a), (Exp(-Z), b)), square, a.SelectMany(value => DelayRoots(value, 2, 1, 3)).Where(square.Contains));
    }

    [Test]
    public void ADefectiveEigenvalueOnTheEdgeIsRepeated() => Check(Hidden(4, (Pow(Z - 1, 2), [1, 0, 0]), (Exp(Z), [0, 1, 1]), (1, [0, -2, -30])), Region.Interval(0, 2), [1, 1, Math.Log(2)], 1e-6);

    [Test]
    public void APolygonNeedNotBeConvex()
    {
        Complex[] values = [new(0.5, 0.5), new(1.5, 1.5), new(0.5, 1.5), new(1, 1), new(3, 0)];
        Check(Matrix.Diagonal<Complex>(values) - Z * Matrix.Identity<double>(5), Region.Polygon(0, 2, new(2, 1), new(1, 1), new(1, 2), new(0, 2)), [values[0], values[2], values[3]]);
    }

    [Test]
    [Category("Long")]
    public void TheNearestAreFoundInOrder([Values(1, 7, 30)] int count)
    {
        double[] a = [-1, -2, 0.5, -0.3], b = [2, -1, -1.5, 1.2];
        var target = new Complex(0.2, 1);
        Complex[] expected = [.. a.Zip(b).SelectMany(pair => DelayRoots(pair.First, pair.Second, 1, 20)).OrderBy(z => (z - target).Magnitude).Take(count)];
        SolveResult<Eigenpair> result = Hidden(5, (-Z, [1, 1, 1, 1]), (1, a), (Exp(-Z), b)).Solve(count, target, options);
        result.ShouldBe(expected, 1e-10);
        Assert.That(result.Select(pair => (pair.Value - target).Magnitude), Is.Ordered);
        Assert.That(result.Report.Complete, Is.EqualTo(confirm == Confirmation.Always));
    }

    [Test]
    public void AProblemThatIsSingularEverywhereIsRefused()
    {
        Assert.That(() => Hidden(6, (1, [1, 2, 0]), (Exp(Z), [1, 1, 0])).Solve(Region.Disk(0, 1), options), Throws.TypeOf<SingularProblemException>());
        Assert.That(() => (Matrix.Diagonal(1.0, 0) - Z * Matrix.Diagonal(1.0, 0)).Solve(Region.Disk(0, 2), options), Throws.TypeOf<SingularProblemException>());
    }

    private void Check(SplitProblem problem, Region region, IEnumerable<Complex> expected, double tolerance = 1e-10)
    {
        SolveResult<Eigenpair> result = problem.Solve(region, options with { AllowPartial = true });
        result.ShouldBe(expected, tolerance);
        Assert.That(result.Report.Status, Is.EqualTo(StopReason.Converged));
        Assert.That(result.Report.Complete, Is.EqualTo(confirm == Confirmation.Always));
        Assert.That(result.Select(pair => pair.Residual), Is.All.LessThan(1e-12));
    }
}
