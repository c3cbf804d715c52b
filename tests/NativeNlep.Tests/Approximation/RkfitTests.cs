using NativeNlep.Approximation;
using NativeNlep.Tests.Krylov;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Tests.Approximation;

public class RkfitTests
{
    private const double Infinity = double.PositiveInfinity;
    private static readonly Complex[] TruePoles = [new(-0.2, 0.5), new(-0.2, -0.5), 1.5, new(0.3, 0.1)], TrueResidues = [new(1, 1), new(1, -1), -2, 0.05];
    private static readonly Complex[] Points = [.. Enumerable.Range(0, 120).Select(i => new Complex(-1 + i / 59.5, 0))];

    private static Complex Rational(Complex z) => TruePoles.Zip(TrueResidues).Aggregate(new Complex(3, 0), (sum, term) => sum + term.Second / (z - term.First));

    private static Complex[] Repeat(Complex pole, int count) => [.. Enumerable.Repeat(pole, count)];

    private static ReadOnlyMatrixSpan<Complex> Columns(Complex[] points, params Func<Complex, Complex>[] functions) =>
        new(functions.SelectMany(points.Select).ToArray(), points.Length, functions.Length);

    [Test]
    public void TheSquareRootConvergesWithinNineSweeps([Values("logarithmic", "in the spectrum", "infinite")] string start)
    {
        // Section 5.2 of Berljafa and Güttel. The sine transform diagonalises A.
        const int N = 100;
        var a = new PlainMatrix(N, N, (i, j) => i == j ? 2 : Math.Abs(i - j) == 1 ? -1 : 0);
        var sines = new PlainMatrix(N, N, (i, j) => Math.Sqrt(2.0 / (N + 1)) * double.SinPi((i + 1) * (j + 1) % (2 * N + 2) / (N + 1.0)));
        PlainMatrix root = new PlainMatrix(N, N, (i, j) => sines[i, j] * 2 * double.SinPi((j + 1) / (2.0 * N + 2))) * sines, b = PlainMatrix.Identity(N).Column(0);
        Complex[] poles = [.. Enumerable.Range(0, 16).Select(j => new Complex(start[0..3] switch { "log" => -Math.Pow(10, -8 + 16 * j / 15.0), "in " => 4 * j / 15.0, _ => Infinity }, 0))];
        var options = new RkfitOptions { MaxIterations = 9, Tolerance = 1e-16, ReduceDegree = false };
        RkfitApproximant fit = RkfitApproximant.Fit(a.As<double>(), [root.As<double>()], b.Entries<Complex>(), poles, options);

        Assert.That(fit.Report.Iterations, Is.LessThanOrEqualTo(9));
        Assert.That(fit.Misfit, Is.LessThan(1e-13));
        PlainMatrix.Vector(fit.Apply(a.As<double>(), b.Entries<Complex>())).ShouldBe(root * b, 1e-13);
    }

    [Test]
    public void TheExponentialConvergesWithinTwoSweeps([Values(0, Infinity)] double pole)
    {
        // Section 5.3.
        const int N = 100;
        PlainMatrix a = new(N, N, (i, j) => j - i == -1 ? 5 : j - i is >= 0 and <= 3 ? -5 : 0), exponential = PlainMatrix.Identity(N);
        for (int term = 14; term > 0; term--)
            exponential = PlainMatrix.Identity(N) + 1.0 / (64 * term) * a * exponential;
        for (int squaring = 0; squaring < 6; squaring++)
            exponential *= exponential;

        // A sixteenfold pole magnifies rounding, so the median run is judged, of vectors that differ in their last bits.
        var random = new Random(1);
        var options = new RkfitOptions { MaxIterations = 10, Tolerance = 1e-16 };
        var (b, fit) = Enumerable.Range(0, 41).Select(_ => new PlainMatrix(N, 1, (_, _) => 1 + Math.ScaleB(random.Next(4), -52)))
            .Select(b => (b, fit: RkfitApproximant.Fit(a.As<double>(), [exponential.As<double>()], b.Entries<Complex>(), Repeat(pole, 16), options)))
            .OrderBy(run => run.fit.History[2]).ElementAt(20);

        Assert.That(fit.History[2], Is.LessThan(2 * fit.History.Min()).And.LessThan(1e-11));
        PlainMatrix.Vector(fit.Apply(a.As<double>(), b.Entries<Complex>())).ShouldBe(exponential * b, 1e-11);
    }

    [Test]
    public void SparePolesGoAndTheTrueOnesRemain([Values(4, 5, 14)] int degree, [Values(1, 1e-100, 1e100)] double scale, [Values(0, 1024)] double offset)
    {
        Complex[] points = [.. Points.Select(z => scale * (z + offset))];
        RkfitApproximant fit = RkfitApproximant.Fit(points, Columns(points, z => scale * Rational((z - scale * offset) / scale)), Repeat(Infinity, degree));
        Assert.That((fit.Degree, fit.Report.Status), Is.EqualTo((4, StopReason.Converged)));
        foreach ((Complex pole, Complex residue) in fit.Poles.Zip(fit.Residues()))
        {
            int nearest = TruePoles.Index().MinBy(exact => (exact.Item + offset - pole / scale).Magnitude).Index;
            Assert.That((TruePoles[nearest] + offset - pole / scale).Magnitude, Is.LessThan(1e-9));
            Assert.That((TrueResidues[nearest] - residue / scale / scale).Magnitude, Is.LessThan(1e-8));
        }
        Assert.That(fit.Roots().Select(root => Rational(root / scale - offset).Magnitude), Has.Exactly(4).Items.And.All.LessThan(1e-7));
        Assert.That((fit.Evaluate(Infinity) / scale - 3).Magnitude, Is.LessThan(1e-8));
    }

    [Test]
    public void FunctionsOfUnlikeSizeShareTheirPoles()
    {
        Func<Complex, Complex>[] functions = [z => 1e12 / (z - 2), z => 1e-9 * z / (z * z + 1), _ => 0];
        RkfitApproximant fit = RkfitApproximant.Fit(Points, Columns(Points, functions), Repeat(-3, 8));
        Assert.That(fit.Degree, Is.EqualTo(3));
        Complex z = new(0.3, 0.4);
        for (int f = 0; f < 3; f++)
            Assert.That((fit.Evaluate(z, f) - functions[f](z)).Magnitude, Is.LessThanOrEqualTo(1e-11 * functions[f](z).Magnitude));
        Assert.That(() => fit.Roots(2), Throws.InvalidOperationException);
    }

    [Test]
    public void WeightsDecideWhereTheFitIsGood()
    {
        Complex[] points = [.. Enumerable.Range(0, 200).Select(i => new Complex(Math.Pow(10, -6 + i * 0.03), 0))];
        double RelativeError(RkfitApproximant fit) => points.Max(z => (fit.Evaluate(z) / Complex.Sqrt(z) - 1).Magnitude);
        RkfitApproximant plain = RkfitApproximant.Fit(points, Columns(points, Complex.Sqrt), Repeat(-1, 8));
        RkfitApproximant weighted = RkfitApproximant.Fit(points, Columns(points, Complex.Sqrt), Repeat(-1, 8), [.. points.Select(z => 1 / Math.Sqrt(z.Real))]);

        // Zolotarev's best relative error at this degree is 4 exp(−17 π² / ln(16e6)) = 1.6e-4.
        Assert.That(RelativeError(weighted), Is.InRange(1.5e-4, 6e-4).And.LessThan(RelativeError(plain) / 5));
        Assert.That(weighted.Report.Status, Is.EqualTo(StopReason.Inaccurate));
        Assert.That(weighted.Misfit, Is.EqualTo(Math.Sqrt(points.Average(z => Math.Pow((weighted.Evaluate(z) / Complex.Sqrt(z) - 1).Magnitude, 2)))).Within(1e-10));
    }

    [Test]
    public void AJordanBlockFitsDerivatives()
    {
        double[] taylor = [1, 1, 1 / 2.0, 1 / 6.0, 1 / 24.0];
        PlainMatrix jordan = new(5, 5, (i, j) => j == i + 1 ? 1 : 0), exponential = new(5, 5, (i, j) => j >= i ? taylor[j - i] : 0);
        RkfitApproximant fit = RkfitApproximant.Fit(jordan.As<double>(), [exponential.As<double>()], [0, 0, 0, 0, 1], Repeat(Infinity, 2));

        // The Padé approximant (12 + 6z + z²) / (12 − 6z + z²).
        Assert.That((fit.Evaluate(1) - 19 / 7.0).Magnitude, Is.LessThan(1e-12));
    }

    [Test]
    public void RegionsAreFitted([Range(0, 5)] int example)
    {
        (ScalarFunction[] functions, Region region, int mostPoles) = example switch
        {
            0 => ([Sqrt(Z), Sqrt(Z - 108.8774 * 108.8774)], Region.UpperHalfDisk(62500, 50000), 18),
            1 => ([0.2 * Sqrt(Z) - 0.6 * Sin(2 * Z)], Region.Interval(0.01, 4), 22),
            2 => ([Z * Z * Z, Z / (Z - 1)], Region.Disk(5, 2), 4),
            3 => ([Sin(Z)], Region.Disk(0, 10), 30),
            4 => ([Exp(-Z)], Region.Rectangle(new(-1, -40), new(1, 40)), 45),
            _ => (new[] { Z - Z + 2 }, Region.Disk(0, 1), 0),
        };
        RkfitApproximant fit = RkfitApproximant.Fit(functions, region);
        Assert.That(fit.Degree, Is.LessThanOrEqualTo(mostPoles));
        Assert.That(fit.Poles.Any(region.Contains), Is.False);
        Assert.That(new[] { fit.Error, ApproximantTests.ErrorInside(fit, functions, region) }, Is.All.LessThanOrEqualTo(2e-13));
    }

    [Test]
    public void APoleThatLandsOnASampleIsMovedAndCounted()
    {
        // A spike is a pole on its sample, from where it moves by the root of the rounding error.
        Complex[] points = [.. Enumerable.Range(1, 12).Select(i => new Complex(i, 0))];
        RkfitApproximant[] fits = [.. points.Select(spike => RkfitApproximant.Fit(points, Columns(points, z => z == spike ? 5 : 0), [Infinity]))];
        Assert.That(fits.Select(fit => fit.NudgedPoles), Is.All.Positive);
        new PlainMatrix(12, 12, (i, j) => fits[j].Evaluate(points[i])).ShouldBe(5 * PlainMatrix.Identity(12), 1e-6);
    }

    [Test]
    public void AnInvariantSpaceLimitsTheDegree()
    {
        RkfitApproximant fit = RkfitApproximant.Fit(Matrix.Diagonal(1.0, 4, 1, 4, 1, 4), [Matrix.Diagonal(1.0, 2, 1, 2, 1, 2)], Repeat(1, 6), Repeat(-1, 4));
        Assert.That(fit.Degree, Is.EqualTo(1));
        Assert.That(new[] { fit.Evaluate(1).Real, fit.Evaluate(4).Real }, Is.EqualTo(new[] { 1, 2 }).Within(1e-14));
    }

    [Test]
    public void ACancelledFitSaysSo()
    {
        RkfitApproximant fit = RkfitApproximant.Fit(Points, Columns(Points, Rational), Repeat(Infinity, 4), cancellation: new(canceled: true));
        Assert.That((fit.Report.Status, fit.Report.Iterations), Is.EqualTo((StopReason.Cancelled, 0)));
    }

    [Test]
    public void BadInputIsNamed()
    {
        static void Refused(Complex[] points, Complex[] poles, double[] weights, string cause) =>
            Assert.That(() => RkfitApproximant.Fit(points, Columns(points, z => 1 / z), poles, weights), Throws.ArgumentException.With.Message.Contains(cause));
        Refused([1, 2, 1], [5], [], "repeated");
        Refused([1, 2, 3], [2], [], "lies on a node");
        Refused([1, 2, 3], [5], [1, 0, 1], "zero weight");
        Refused([1, 2, 3], [5, 6, 7], [], "fewer than");
        Refused([1, 2, 3], [double.NaN], [], "NaN");
        Refused([1, 2, 0], [5], [], "row 3");
        Matrix a = Matrix.Diagonal(1.0, 2, 3);
        Assert.That(() => RkfitApproximant.Fit(a, [a], [1, 1, 1], [2]), Throws.TypeOf<SingularProblemException>().With.Message.Contains("is an eigenvalue"));
    }
}
