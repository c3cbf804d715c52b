using NativeNlep.Gallery;
using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Tests.Nonlinear;

public class NonlinearQrTests
{
    private static readonly NonlinearOptions Qr = new() { Method = NonlinearMethod.NonlinearQr };

    [TestCase(1, 0, 0)]
    [TestCase(9, 0, 0)]
    [TestCase(50, 0, 3)]
    [TestCase(50, 2, 5)]
    [TestCase(12, 11, 11)]
    [TestCase(70, 69, 69)]
    [TestCase(301, 30, 7)]
    [TestCase(90, 2, 89)]
    public void TheFactorsSolveSystems(int n, int lower, int upper)
    {
        var random = new Random(n);
        Matrix a = Entries(n, (i, j) => i - j > lower || j - i > upper ? 0 : random.NextDouble() - 0.5 + (i == j ? 2 : 0));
        using var run = new SearchContext((a + Z * Matrix.Identity<double>(n)).Prepare(), Qr, default);
        var factors = new QrInverse(run, run.RequireSplit());
        foreach ((Complex z, Op op) in (ReadOnlySpan<(Complex, Op)>)[(0.5, Op.None), (0.5, Op.Adjoint), (new(1, 2), Op.None), (new(1, 2), Op.Adjoint)])
        {
            Complex[] x = new Complex[n], b = new Complex[n];
            run.Random.Fill<Complex>(x.AsSpan());
            run.Function.Apply<Complex>(z, 0, x.AsSpan(), b.AsSpan(), op);
            factors.Factor(z);
            factors.Solve<Complex>(b.AsSpan(), op);
            Assert.That(b.Zip(x, (p, q) => (p - q).Magnitude).Max(), Is.LessThan(1e-11));
        }
    }

    [Test]
    public void AShuffledChainIsReorderedToABand()
    {
        const int N = 300;
        int[] place = [.. Enumerable.Range(0, N)];
        new Random(1).Shuffle(place);
        SplitProblem problem = Entries(N, (i, j) => Math.Abs(place[i] - place[j]) switch { 0 => 2, 1 => -1, _ => 0 }) - Z * Z * Matrix.Identity<double>(N);

        Assert.That(Band(problem), Is.EqualTo((1, 1)));
        problem.Solve(3, 0.02, Qr).ShouldBe(Enumerable.Range(1, 3).Select(k => new Complex(2 * Math.Sin(k * Math.PI / (2 * N + 2)), 0)), 1e-11);
    }

    [Test]
    public void AMatrixWithFewDiagonalsAboveIsTurnedRound() =>
        Assert.That(Band(Entries(40, (i, j) => j > i + 1 ? 0 : 1 + Math.Sin(i * j)) + Z * Entries(40, (i, j) => j > i ? 0 : 2 + Math.Cos(i + j * j))), Is.EqualTo((1, 39)));

    [TestCase(true, false, 2, 2)]
    [TestCase(true, true, 2, 2)]
    [TestCase(false, false, 2, 47)]
    public void TermsOfLowRankAreReducedToABand(bool symmetric, bool mass, int lower, int upper)
    {
        const int N = 48;
        Matrix a = Entries(N, (i, j) => Math.Sin(symmetric ? (i + 1) * (j + 1) : (i + 1) * (j + 3)) / 3 + (i == j ? i : 0));
        Matrix b = mass ? Entries(N, (i, j) => Math.Pow(0.3, Math.Abs(i - j))) : Matrix.Identity<double>(N);
        SplitProblem problem = a - Z * b + 1 / (Z + 2) * Entries(N, (i, j) => Math.Cos(i) * Math.Cos(j) / N) + Z * Z * Entries(N, (i, j) => 0.1 / (i + 1) / (symmetric ? j + 1 : j + 5));

        Assert.That(Band(problem), Is.EqualTo((lower, upper)));
        problem.Solve(4, 10.2, Qr).ShouldBe(problem.SolveAll().Select(pair => pair.Value).OrderBy(z => (z - 10.2).Magnitude).Take(4), 1e-10);
    }

    [Test]
    public void SuppressionLeadsFromOneGuessToOneRootAfterAnother()
    {
        using var run = new SearchContext((Z * (Z - 1) * (Z - 3) * Spectra.One).Prepare(), Qr, default);
        var deflated = new DeflatedFunction(run.Function, run.Workspace, 1);
        var iteration = new NonlinearQr(run) { MayBorder = false };
        foreach (double root in (double[])[0, 1, 3])
        {
            var start = new Complex[deflated.Order];
            deflated.Lift(-0.5, [1], start);
            iteration.Begin(deflated, -0.5, start);
            for (int step = 0; step < 10; step++)
                iteration.Step();
            Assert.That((iteration.Value - root).Magnitude, Is.LessThan(1e-13));
            deflated.Add(iteration.Value, iteration.Vector);
        }
    }

    [Test]
    public void ABandedStepAllocatesNothing([Values(0, 0.5)] double imaginary)
    {
        using var run = new SearchContext(NonlinearGallery.DelayedString(10_000).Prepare(), Qr, default);
        NewtonIteration iteration = NewtonPaperTests.Begin(run, 3);
        Assert.That(Allocations.WhenWarm(() =>
        {
            iteration.Value = new(3, imaginary);
            iteration.Step();
        }), Is.Zero);
        Assert.That((iteration.Value - 2.612).Magnitude, Is.LessThan(0.05));
    }

    // The limit solves √z cos √z + e⁻ᶻ sin √z = 0. Forming T(z) alone would round the eigenvalue to about 1e-6.
    [Test]
    public void ALongStringKeepsItsAccuracy()
    {
        double z = NonlinearGallery.DelayedString(30_000).Solve(1, 3, Qr with { Confirm = Confirmation.Never })[0].Value.Real;
        Assert.That(Math.Sqrt(z) * Math.Cos(Math.Sqrt(z)) + Math.Exp(-z) * Math.Sin(Math.Sqrt(z)), Is.Zero.Within(2e-8));
    }

    private static (int, int) Band(SplitProblem problem) => BandForm.Of(problem.Prepare()) is var form ? (form.Lower, form.Upper) : default;

    private static Matrix<double> Entries(int n, Func<int, int, double> entry) => Matrix.View([.. Enumerable.Range(0, n * n).Select(k => entry(k % n, k / n))], n, n);
}
