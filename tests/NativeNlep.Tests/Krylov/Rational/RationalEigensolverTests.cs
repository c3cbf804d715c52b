using NativeNlep.Krylov;
using NativeNlep.Tests.Factorizations;

namespace NativeNlep.Tests.Krylov;

[TestFixture(typeof(double), RationalRestart.Reordering)]
[TestFixture(typeof(Complex), RationalRestart.Reordering)]
[TestFixture(typeof(double), RationalRestart.Filtering)]
public class RationalEigensolverTests<T>(RationalRestart restart) where T : unmanaged, INumberBase<T>
{
    private readonly RationalKrylovOptions options = new() { Restart = restart };

    private static PlainMatrix Diagonal(int order, Func<int, double> entry) => new(order, order, (i, j) => i == j ? entry(i) : 0);

    private static MatrixPencil<T> Pencil(PlainMatrix a, bool disguised) => new((disguised ? KnownSpectrum.Disguised<T>(a) : a).As<T>());

    private static SolveResult<Eigenpair> ShouldFind(MatrixPencil<T> pencil, IEnumerable<Complex> exact, int count, Complex target, RationalKrylovOptions options, double unit = 1)
    {
        SolveResult<Eigenpair> found = pencil.SolveRational(count, target * unit, options);
        found.Select(pair => pair.Value / unit).ShouldBeBest(exact, value => (value - target).Magnitude, count);
        Assert.That(found.Select(pair => pair.Residual), Has.All.LessThan(1e-9));
        Assert.That(found.Report.Method, Is.EqualTo("rational-krylov"));
        return found;
    }

    [Test]
    public void ASmallBasisRestartsAndFactorsEachPoleOnce([Values] bool parallel)
    {
        var grid = Grids.Laplacian(25, 17, drift: 0.05);
        var pencil = new MatrixPencil<T>(Scalar.IsComplex<T>() ? (Matrix<T>)(Matrix)grid.ToComplex() : (Matrix<T>)(Matrix)grid);
        SolveReport report = ShouldFind(pencil, [.. Grids.Spectrum(25, 17, drift: 0.05)], 20, 2,
            options with { BasisSize = 30, Poles = [1.87, 2.13], Parallel = parallel ? new() { Width = 3 } : null }).Report;
        Assert.That(report.Iterations, Is.GreaterThan(3));
        Assert.That(report.Factorizations, Is.EqualTo(3 + 20), "one for each pole, and one for the left vector of each value");
    }

    [Test]
    public void RandomPencilsAgreeWithDenseQz([Range(1, 12)] int seed)
    {
        var random = new Random(seed);
        int n = random.Next(30, 70), count = random.Next(1, 10);
        PlainMatrix a = PlainMatrix.Random<T>(n, n, seed), b = PlainMatrix.Random<T>(n, n, -seed - 50);
        Complex[] poles = [0.3, -0.4, double.PositiveInfinity, new(0.2, 0.3)];
        ShouldFind(new(a.As<T>(), b.As<T>()), Oracle.Qz(a, b).Values, count, 0.1, options with { BasisSize = count + 14, Poles = poles[..(seed % 5)] });
    }

    [Test]
    public void AnInvariantSpaceAtOnceIsNoObstacle([Values(0, 1)] double value, [Values(0, 0.5)] double target)
    {
        SolveResult<Eigenpair> found = Pencil(Diagonal(100, _ => value), false).SolveRational(6, target, options with { Poles = [2, double.PositiveInfinity] });
        found.Select(pair => pair.Value).ShouldMatch(Enumerable.Repeat<Complex>(value, 6), 1e-14);
        double[] sizes = new double[6];
        Lapack.Gesdd<Complex>(new([.. found.SelectMany(pair => pair.Vector.ToArray())], 100, 6), sizes);
        Assert.That(sizes[^1], Is.GreaterThan(0.01), "the vectors are independent");
    }

    [Test]
    public void EveryCopyOfAMultipleEigenvalueIsFound([Values(30, 70)] int n, [Values(4, 1.1, 0)] double target, [Values(0, 16)] int basis)
    {
        PlainMatrix ring = new(n, n, (i, j) => i == j ? 2 : (i - j + n) % n == 1 || (j - i + n) % n == 1 ? -1 : 0);
        Complex[] exact = [.. Enumerable.Range(0, n).Select(k => 2 - 2 * Math.Cos(2 * Math.PI * k / n))];
        ShouldFind(Pencil(ring, false), exact, 7, target, options with { BasisSize = basis, Poles = [target - 0.07] });
        ShouldFind(Pencil(Diagonal(n, i => i / 5), true), Enumerable.Range(0, n).Select(i => (Complex)(i / 5)), 8, target, options with { BasisSize = basis });
    }

    [Test]
    public void TheTargetAndThePolesMayBeEigenvalues([Values(10, 45)] int n, [Values(0, 3, 3 + 1e-15, 3 + 1e-10)] double target, [Values] bool disguised)
    {
        foreach (int count in (int[])[1, 4, n])
        {
            ShouldFind(Pencil(Diagonal(n, i => i), disguised), [.. Enumerable.Range(0, n)], count, target, options);
            ShouldFind(Pencil(Diagonal(n, i => i), disguised), [.. Enumerable.Range(0, n)], count, target, options with { Poles = [5, 2 + 1e-12] });
        }
    }

    [Test]
    public void AClusterAtTheTargetDoesNotSpoilTheStepsWithOtherPoles([Values(3e-6, 2e-5)] double gap, [Values(4.495, double.PositiveInfinity)] double pole)
    {
        double Entry(int i) => i / 5 + gap * (1 + i % 5);
        ShouldFind(Pencil(Diagonal(45, Entry), true), Enumerable.Range(0, 45).Select(i => (Complex)Entry(i)), 9, 5, options with { BasisSize = 20, Poles = [pole] });
    }

    [Test]
    public void ChangesOfPoleBetweenMultipleEigenvaluesCostNoDigits([Range(1, 8)] int seed)
    {
        var random = new Random(seed);
        Complex[] exact = [.. Enumerable.Range(0, 52).Select(_ => (Complex)random.Next(8))];
        ShouldFind(Pencil(PlainMatrix.Diagonal(exact), true), exact, 9, 1, options with { Poles = [4, 4.495] });
    }

    [Test]
    public void GivingUpTheOtherPolesIsReported()
    {
        string? Fallback(PlainMatrix a, params Complex[] poles) => Pencil(a, true).SolveRational(9, 1, options with { Poles = poles }).Report.Fallback;
        PlainMatrix[] multiple = [.. Enumerable.Range(1, 8).Select(seed => new Random(seed)).Select(random => PlainMatrix.Diagonal([.. Enumerable.Range(0, 52).Select(_ => (Complex)random.Next(8))]))];
        Assert.That(multiple.Select(a => Fallback(a, 4, 4.495)), Has.Some.Contains("only pole"));
        Assert.That(new[] { Fallback(multiple[0]), Fallback(Diagonal(52, i => i + 0.3), 4.8) }, Is.All.Null);
    }

    [Test]
    public void AnyCountMaySplitAPair([Values(1, 3, 15)] int blocks)
    {
        foreach (int count in new[] { 1, 3, 2 * blocks - 1, 2 * blocks }.Where(count => count <= 2 * blocks))
            ShouldFind(Pencil(KnownSpectrum.Rotations(blocks), true), KnownSpectrum.RotationValues(blocks), count, 0.2, options with { Poles = [2] });
        ShouldFind(Pencil(Diagonal(1, _ => 3), false), [3], 1, 0, options with { Poles = [2] });
    }

    [Test]
    public void ScalingChangesNothingButTheUnit([Values(1e100, 1e-100)] double a, [Values(1, 1e100)] double b, [Values] bool parallel) =>
        ShouldFind(new((a * KnownSpectrum.Disguised<T>(KnownSpectrum.Rotations(30))).As<T>(), Diagonal(60, _ => b).As<T>()), KnownSpectrum.RotationValues(30), 6, 7.2,
            options with { BasisSize = 16, Poles = [8.5 * a / b], Parallel = parallel ? new() { Width = 2 } : null }, a / b);

    [Test]
    public void InfiniteEigenvaluesAreLeftOutAndTheStatusSaysSo([Values] bool disguised)
    {
        PlainMatrix turn = disguised ? PlainMatrix.WellConditioned<T>(40, 1) : PlainMatrix.Identity(40);
        var pencil = new MatrixPencil<T>((Diagonal(40, i => i + 1) * turn).As<T>(), (Diagonal(40, i => i < 4 ? 1 : 0) * turn).As<T>());
        SolveResult<Eigenpair> found = pencil.SolveRational(6, 0, options with { AllowPartial = true, Poles = [2.5] });
        found.Select(pair => pair.Value).ShouldMatch([1, 2, 3, 4]);
        Assert.That(found.Report.Status, Is.EqualTo(StopReason.TooFewEigenvalues));
        Assert.That(() => pencil.SolveRational(2, 0, options with { Poles = [double.PositiveInfinity] }), Throws.TypeOf<SingularProblemException>().With.Message.Contains("B is singular"));
    }

    [Test]
    public void AShortRunSaysSo()
    {
        MatrixPencil<T> pencil = Pencil(KnownSpectrum.Laplacian(200), false);
        Assert.That(() => pencil.SolveRational(8, -5, options with { MaxIterations = 2 }), Throws.TypeOf<ConvergenceException>().With.Message.Contains("IterationLimit"));
        Assert.That(pencil.SolveRational(8, -5, options, new(canceled: true)).Report.Status, Is.EqualTo(StopReason.Cancelled));
        Assert.That(() => pencil.SolveRational(8, 0, options with { BasisSize = 9 }), Throws.ArgumentException.With.Message.Contains("basis size"));
        Assert.That(() => options with { Poles = [double.NaN] }, Throws.ArgumentException.With.Message.Contains("NaN"));
    }

    [Test]
    public void FurtherRestartsAllocateNothing()
    {
        MatrixPencil<T> pencil = Pencil(KnownSpectrum.Laplacian(200), false);
        long Bytes(int restarts)
        {
            RationalKrylovOptions limited = options with { MaxIterations = restarts, AllowPartial = true, Poles = [-6], BasisSize = 12, Threads = 1 };
            Assert.That(pencil.SolveRational(3, -5, limited).Report.Iterations, Is.EqualTo(restarts));
            return Allocations.WhenWarm(() => pencil.SolveRational(3, -5, limited));
        }
        Assert.That(Bytes(12), Is.EqualTo(Bytes(2)));
    }
}
