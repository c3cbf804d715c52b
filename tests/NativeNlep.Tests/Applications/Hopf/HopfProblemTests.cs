using NativeNlep.Applications;
using static NativeNlep.Applications.PassedSolutionKind;

namespace NativeNlep.Tests.Applications;

public class HopfProblemTests
{
    public enum Route { Exhaustive, Krylov, LowRank }

    [Test]
    public void RandomProblemsAgreeWithQzOnTheKroneckerForm([Values] Route route, [Values] bool withMass, [Values] bool singularB)
    {
        var kinds = new HashSet<PassedSolutionKind>();
        for (int seed = 0; seed < 30; seed++)
        {
            var random = new Random(seed);
            int n = 2 + seed % 8;
            double[,] a = Problems.RandomArray<double>(n, n, random), b = Problems.RandomArray<double>(n, n, random), m = Problems.RandomArray<double>(n, n, random);
            for (int i = 0; i < n; i++)
            {
                for (int j = 0; j < n; j++)
                    (m[i, j], b[i, j]) = ((withMass ? m[i, j] : 0) + (i == j ? 1 : 0), singularB && j > seed % 2 ? 0 : b[i, j]);
            }
            (double mu, double omega, (PassedSolutionKind, Complex)[] passed) = HopfExpect.ByKronecker(a, b, m);
            var problem = new HopfProblem(a, b, withMass ? Matrix.FromArray(m) : null);
            HopfResult result = double.IsNaN(omega) ? problem.Solve(Options(route)) : HopfExpect.Point(problem, Options(route), mu, omega, 1e-9);
            Assert.That(result.Report.Status, Is.EqualTo(double.IsNaN(omega) ? StopReason.TooFewEigenvalues : StopReason.Converged), $"seed {seed}");
            Assert.That(result.Report.Complete, Is.EqualTo(route != Route.Krylov), $"seed {seed}");
            HopfExpect.Passed(result, passed);
            kinds.UnionWith(result.PassedOver.Select(solution => solution.Kind));
        }
        Assert.That(kinds, Is.EquivalentTo(new[] { ZeroEigenvalue, RealPair, ComplexMu }));
    }

    [Test]
    public void GoesPastARealPairAndAZeroEigenvalue([Values] Route route) =>
        HopfExpect.Passed(Check(route, 2, 3, Oscillator(-2, 1, 3), Real(5, 0), Real(-5.5, 1), Real(-0.25, -0.25)), (RealPair, 0.5), (ZeroEigenvalue, -1));

    [Test]
    public void GoesPastConjugateValuesOfMu([Values] Route route)
    {
        // The oscillator's −2 + μ ± i meets the constant 1.5 at μ = 0.5 ∓ i.
        HopfExpect.Passed(Check(route, 2, 1, Oscillator(-2, 1, 1), Real(1.5, 0)), (ComplexMu, new(0.5, 1)), (ComplexMu, new(0.5, -1)));
    }

    [Test]
    public void GoesPastAQuadruple([Values] Route route) =>
        HopfExpect.Passed(Check(route, 2, 3, Oscillator(-2, 1, 3), Oscillator(1, 0, 3)), (Quadruple, 1));

    [Test]
    public void OfTwoPointsThatTieThePositiveOneIsGiven([Values] Route route, [Values(-1, 1)] int sign) =>
        Check(route, 1, sign > 0 ? 2 : 7, Oscillator(-1, sign, 2), Oscillator(-1, -sign, 7));

    [Test]
    public void ANearTieIsDecided([Values] Route route) => Check(route, -1, 7, Oscillator(-1.000001, 1, 2), Oscillator(-1, -1, 7));

    [Test]
    public void AHopfPointMayShareItsMuWithOtherSolutions([Values] Route route) =>
        Check(route, 1, 2, Oscillator(-1, 1, 2), Oscillator(-1, 1, 2), Real(-1, 1), Real(4, 0), Real(-5, 1));

    [Test]
    public void ZeroMayBeAHopfPointAlready([Values] Route route, [Values(0, 1)] double slope)
    {
        HopfResult result = Build(route, Oscillator(0, slope, 3), Real(-1, 1)).Solve(Options(route));
        Assert.That(result.Point!.Mu, Is.EqualTo(0).Within(1e-14));
        Assert.That(result.Point.Omega, Is.EqualTo(3).Within(1e-12));
        Assert.That((result.Report.Status, result.Report.Complete), Is.EqualTo((StopReason.Converged, true)));
    }

    [Test]
    public void TheLyapunovEquationMayBeSingularAtZero([Values] Route route, [Values(0, 1e-13, 1e-9)] double offset)
    {
        HopfExpect.Passed(Check(route, 2, 9, Oscillator(-2, 1, 9), Real(offset, 1)), (ZeroEigenvalue, 0));
        HopfExpect.Passed(Check(route, 2, 9, Oscillator(-2, 1, 9), Real(4, 0), Real(offset - 4, 1)), (RealPair, 0));
    }

    [Test]
    public void TheLyapunovEquationMayBeSingularAtEveryMu([Values] Route route)
    {
        Assert.That(Check(route, 2, 9, Oscillator(-2, 1, 9), Real(0, 0)).Report.Complete, Is.False);
        Assert.Throws<SingularProblemException>(
            () => Build(route, (new double[,] { { 0, 1 }, { 1, 0 } }, new double[,] { { 0, 0 }, { -1, 0 } })).Solve(Options(route)));
    }

    [Test]
    public void ADoubleZeroIsNoHopfPoint([Values] Route route)
    {
        // The trace and the determinant vanish together: a Takens-Bogdanov point.
        (double[,], double[,]) fold = (new double[,] { { 0, 1 }, { -1, -1 } }, new double[,] { { 0, 0 }, { 1, 1 } });
        HopfResult result = Check(route, 3, 20, fold, Oscillator(-3, 1, 20));
        Assert.That(result.PassedOver.Select(solution => (solution.Mu - 1).Magnitude), Is.Not.Empty.And.All.LessThan(1e-4));
    }

    // Each A has a defective zero eigenvalue, near which the inverse iteration has a huge norm and pairs of tiny frequency abound.
    // The answers are roots of the determinant of the bialternate product, found in rational arithmetic.
    [TestCase("0 0 0 0 0 -1 0 0 -1 3 0 3 0 -3 0 0", "0 1 0 -1 0 0 0 -2 0 -1 0 0 -1 0 0 0", -1.732050807568876)]
    [TestCase("0 -1 0 1 0 -1 0 0 -2 1 0 3 0 3 0 -3", "-1 0 0 0 0 1 0 -1 0 0 0 0 0 0 0 0", 4.0)]
    [TestCase("-2 0 0 0 0 -3 0 0 0 0 0 -2 0 0 0 -3 -1 0 0 0 0 0 1 -2 0", "0 1 0 0 2 2 -1 0 2 1 0 0 0 0 0 0 0 0 0 1 1 0 1 0 -1", 2.053283948598705)]
    [TestCase("-2 0 0 0 3 -3 0 0 0 0 2 0 0 0 0 0 2 0 0 -2 3 1 -2 0 0",
        "-1 0 -2 0 0 0 0 0 0 1 1 0 0 0 -1 0 0 2 0 2 0 0 0 2 0",
        1.2133799806177632)]
    [TestCase("0 0 0 -2 0 -1 0 0 0 0 0 -2 -1 3 1 -2", "-1 2 2 1 -2 0 0 -2 0 1 -1 -1 2 -2 -2 0",
        -0.08386140796471747)]
    [TestCase("2 0 0 0 3 0 0 1 -2 0 1 0 3 0 0 0", "0 0 -1 0 -1 0 0 -2 0 2 0 0 -1 2 2 0",
        null)]
    [TestCase("-3 0 0 0 0 3 0 0 1 -1 2 0 0 1 0 1 0 0 0 0 -1 1 -3 0 -2 0 0 0 0 0 0 0 0 0 0 0",
        "0 0 0 2 0 0 0 2 0 1 2 0 0 0 1 0 1 0 0 -2 0 2 -2 1 1 0 2 2 0 2 0 0 0 -2 1 0",
        0.9920958722652762)]
    [TestCase("0 3 0 0 0 0 0 0 -1 0 0 0 0 0 0 -1 0 0 0 0 0 0 0 0 1 -1 0 0 0 1 0 2 0 3 0 0",
        "0 0 0 1 0 0 0 0 0 2 0 -2 0 1 0 0 2 0 0 0 0 0 0 0 0 -1 0 -2 0 0 -1 0 -1 0 0 0",
        -0.43864508884247283)]
    [TestCase("0 0 0 0 0 1 0 2 0 0 0 0 0 1 0 -1 0 0 0 0 -2 0 -2 0 0",
        "-2 -2 0 0 -1 0 0 0 0 0 1 0 0 0 0 0 0 0 2 0 0 0 0 2 2",
        null)]
    [TestCase("-3 1 2 0 0 0 0 0 0 0 0 0 0 -1 0 1", "-2 2 2 -2 0 -1 0 0 2 0 0 0 2 1 -2 0",
        null)]
    [TestCase("-2 0 0 2 0 -2 0 0 1 0 0 0 0 0 0 0 0 1 3 0 -2 -2 0 2 -1 3 -2 0 0 0 0 0 0 -2 0 0",
        "0 1 0 0 0 -2 0 1 0 1 -1 -1 0 -1 0 0 0 1 -1 0 -1 1 1 -1 0 -2 0 0 0 0 0 2 0 0 0 0",
        6.31115486671393)]
    [TestCase("-2 0 0 -2 0 0 2 0 -1 0 0 -2 0 0 0 0", "0 -2 0 -1 0 0 1 0 0 0 0 0 1 0 0 0", null)]
    public void ADefectiveZeroNeitherHidesNorFakesAPoint(string a, string b, double? mu)
    {
        static Matrix<double> Parse(string rows)
        {
            int[] entries = [.. rows.Split(' ').Select(entry => int.Parse(entry, System.Globalization.CultureInfo.InvariantCulture))];
            int n = (int)Math.Sqrt(entries.Length);
            Entries matrix = [.. entries.Select((entry, k) => (k / n, k % n, (double)entry))];
            return matrix.ToMatrix(n);
        }
        Assert.That(new HopfProblem(Parse(a), Parse(b)).Solve().Point?.Mu,
            mu is null ? Is.Null : Is.EqualTo(mu).Within(1e-10));
    }

    [Test]
    public void APairThatOnlyTouchesTheAxisCounts([Values] Route route)
    {
        // λ = −1 ± 5i ± √(1 − (μ − 1)²), whose real part is at most 0.
        double[,] a = { { -1, 5, 0, 0 }, { -5, -1, 0, 0 }, { 2, 0, -1, 5 }, { 0, 2, -5, -1 } };
        double[,] b = { { 0, 0, 1, 0 }, { 0, 0, 0, 1 }, { -1, 0, 0, 0 }, { 0, -1, 0, 0 } };
        HopfExpect.Point(Build(route, (a, b)), Options(route), 1, 5, tolerance: 1e-6);
    }

    [Test]
    public void SaysThatThereIsNoHopfPoint([Values(Route.Exhaustive, Route.Krylov)] Route route)
    {
        // Real eigenvalues; a pair that moves along the axis at a distance; a pair that does not move.
        HopfProblem[] problems =
            [Build(route, Real(-1, 1), Real(-3, 2), Real(2, 5)), Build(route, (Oscillator(-1, 0, 2).A, Oscillator(0, 0, 1).A)), Build(route, Oscillator(-1, 0, 2))];
        foreach (HopfProblem problem in problems)
        {
            HopfResult result = problem.Solve(Options(route));
            Assert.That((result.Point, result.Report.Status, result.Report.Found), Is.EqualTo(((HopfPoint?)null, StopReason.TooFewEigenvalues, 0)));
            Assert.That((result.Report.Complete, result.SearchRadius), Is.EqualTo((route == Route.Exhaustive, double.PositiveInfinity)));
        }
    }

    [TestCase(40, HopfMethod.Dense)]
    [TestCase(2_000, HopfMethod.LowRank)]
    public void ALargeSearchWithoutAHopfPointEndsAtItsLimit(int n, HopfMethod method)
    {
        var problem = new HopfProblem(Convection(n, 0.99), Matrix.Identity<double>(n));
        var options = new HopfOptions { Method = method, MaxSolutions = 12 };
        Assert.Throws<ConvergenceException>(() => problem.Solve(options));
        HopfResult result = problem.Solve(options with { AllowPartial = true });
        Assert.That((result.Point, result.Report.Status, result.Report.Complete), Is.EqualTo(((HopfPoint?)null, StopReason.IterationLimit, false)));
        Assert.That(result.PassedOver[0].Mu.Real, Is.EqualTo(2 - 2 * Math.Sqrt(1 - 1e-4 * 1600 / n / n) * Math.Cos(Math.PI / (n + 1))).Within(1e-12));
        Assert.That(result.SearchRadius, Is.InRange(result.PassedOver[0].Mu.Real, 4));
    }

    [Test]
    public void ASymmetricProblemNeedsNoSearch()
    {
        SolveReport report = new HopfProblem(Convection(50_000, 1), Matrix.Identity<double>(50_000)).Solve().Report;
        Assert.That((report.Status, report.Complete, report.OperatorApplications), Is.EqualTo((StopReason.TooFewEigenvalues, true, 0L)));
    }

    [Test]
    public void ASymmetricProblemWithAnIndefiniteMassMayHaveAHopfPoint() =>
        HopfExpect.Point(new(new double[,] { { 1, 2 }, { 2, 0 } }, new double[,] { { 0, 0 }, { 0, 1 } }, new double[,] { { 1, 0 }, { 0, -1 } }),
            new(), 1, Math.Sqrt(3));

    [Test]
    public void BadInputIsNamed()
    {
        Matrix<double> two = Matrix.Identity<double>(2), three = Matrix.Identity<double>(3);
        Assert.That(() => new HopfProblem(two, three), Throws.ArgumentException.With.Message.StartWith("B is 3 x 3"));
        Assert.That(() => new HopfProblem(two, two, three), Throws.ArgumentException.With.Message.StartWith("M is 3 x 3"));
        Assert.That(() => new HopfProblem(new double[2, 3], two), Throws.ArgumentException.With.Message.StartWith("A is 2 x 3"));
        Assert.That(() => new HopfProblem(two, null!), Throws.ArgumentNullException);
        Assert.That(() => new HopfProblem(two, two, Matrix.Diagonal(1, double.NaN)), Throws.ArgumentException.With.Message.Match(@"\bM\b"));
        Assert.That(() => new HopfProblem(two, two, Matrix.Diagonal(1.0, 0)).Solve(),
            Throws.TypeOf<SingularProblemException>().With.Message.StartWith("M is singular"));
        Assert.That(() => new HopfOptions { MaxSolutions = 0 }, Throws.TypeOf<ArgumentOutOfRangeException>());

        double[] entries = [1, 0, 0, 1];
        var viewed = new HopfProblem(two, Matrix.View(entries, 2, 2));
        entries[1] = double.PositiveInfinity;
        Assert.That(() => viewed.Solve(), Throws.ArgumentException.With.Message.Match(@"\bB\b"));
    }

    private static HopfOptions Options(Route route) => new()
    {
        Method = route == Route.LowRank ? HopfMethod.LowRank : HopfMethod.Dense,
        Confirm = route == Route.Krylov ? Confirmation.Never : Confirmation.Auto,
    };

    /// <summary>tridiag(1 + c, −2, 1 − c) with c = 40 (1 − ratio) / n, whose eigenvalues are real.</summary>
    private static Matrix<double> Convection(int n, double ratio) => Matrix.Tridiagonal<double>(
        [.. Enumerable.Repeat(1 + 40 * (1 - ratio) / n, n - 1)], [.. Enumerable.Repeat(-2.0, n)], [.. Enumerable.Repeat(1 - 40 * (1 - ratio) / n, n - 1)]);

    /// <summary>A block with λ = damping + μ slope ± iω.</summary>
    private static (double[,] A, double[,] B) Oscillator(double damping, double slope, double omega) =>
        (new[,] { { damping, omega }, { -omega, damping } }, new[,] { { slope, 0 }, { 0, slope } });

    private static (double[,] A, double[,] B) Real(double value, double slope) => (new[,] { { value } }, new[,] { { slope } });

    private static HopfResult Check(Route route, double mu, double omega, params (double[,] A, double[,] B)[] blocks) =>
        HopfExpect.Point(Build(route, blocks), Options(route), mu, omega);

    /// <summary>A problem with the eigenvalues of the blocks, mixed by a similarity. For the low-rank method, many stable modes join them.</summary>
    private static HopfProblem Build(Route route, params (double[,] A, double[,] B)[] blocks)
    {
        (Entries a, Entries b, int n) = ([], [], 0);
        foreach ((double[,] first, double[,] second) in blocks.Concat(Enumerable.Range(0, route == Route.LowRank ? 300 : 0).Select(k => Real(-30 - k * k, 1))))
        {
            a.Block(n, first);
            b.Block(n, second);
            n += first.GetLength(0);
        }
        Matrix<double> Mixed(Entries entries)
        {
            double[,] c = new double[n, n];
            foreach ((int i, int j, double value) in entries)
                c[i, j] = value;
            for (int i = 1; i < Math.Min(n, 12); i++)
            {
                for (int j = 0; j < n; j++)
                    c[i, j] += 0.3 * c[i - 1, j];
                for (int j = 0; j < n; j++)
                    c[j, i - 1] -= 0.3 * c[j, i];
            }
            return c;
        }
        return new(Mixed(a), Mixed(b));
    }
}
