using NativeNlep.Applications;

namespace NativeNlep.Tests.Applications;

/// <summary>
/// Problems whose entries are exact in binary, so that their closed forms are those of the stored matrices.
/// </summary>
public class UncertaintyTests
{
    public enum Disguise { None, Penalty, HugePenalty, Units, FastTime, SlowTime }

    // What evaluating a closed form in double precision may lose.
    private const double FormulaError = 2e-15;

    [Test]
    public void AHopfPointIsWithinItsUncertainty([Values] Disguise disguise, [Values(7, 31, 1023)] int points)
    {
        var model = new Brusselator(points);
        (Entries a, Entries b) = model.Entries();
        int n = model.Order;
        double stiffness = model.D1 * (points + 1) * (points + 1);
        if (disguise is Disguise.Penalty or Disguise.HugePenalty)
        {
            // The fixed end of u becomes an unknown. It gives way by the stiffness over the penalty, far below
            // rounding.
            a.AddRange([(0, n, stiffness), (n, 0, stiffness), (n, n, -PenaltyOf(disguise))]);
            b.Add((n, n, 1));
            n++;
        }
        Entries m = [.. Enumerable.Range(0, n).Select(i => (i, i, TimeUnit(disguise)))];
        var problem = new HopfProblem(Stored(a, n, disguise), Stored(b, n, disguise), Stored(m, n, disguise));

        HopfResult result = problem.Solve();

        HopfPoint point = result.Point!;
        double omega = model.Frequency() / TimeUnit(disguise);

        // A hundred rounding errors of a row without a penalty.
        double most = 1e-12 + 100 * Scalar.Epsilon * 4 * stiffness;
        ShouldHold(point.Mu, point.MuUncertainty, model.Threshold(), most, formula: 4 * FormulaError);
        ShouldHold(point.Omega, point.OmegaUncertainty, omega, most);
        Assert.That(result.Report.Certificate, Is.EqualTo(points == 7 ? Certificate.Degree : null));
    }

    [Test]
    public void AHopfPointMayLieWhereMuRivalsAHugeEntry()
    {
        // The trace is 2μ − 2³⁰ − 1, and the determinant is positive there.
        double huge = Math.ScaleB(1, 30), mu = (huge + 1) / 2;
        var problem = new HopfProblem(Matrix.Diagonal(-huge, -1, -3),
            new double[,] { { 1, 2, 0 }, { -2, 1, 0 }, { 0, 0, 0 } });
        HopfPoint point = problem.Solve().Point!;
        ShouldHold(point.Mu, point.MuUncertainty, mu, 1e-12);
    }

    [Test]
    public void APairThatTouchesTheAxisHasHalfTheDigits()
    {
        // λ = −1 ± 5i ± √(1 − (μ − 1)²).
        double[,] a = { { -1, 5, 0, 0 }, { -5, -1, 0, 0 }, { 2, 0, -1, 5 }, { 0, 2, -5, -1 } };
        double[,] b = { { 0, 0, 1, 0 }, { 0, 0, 0, 1 }, { -1, 0, 0, 0 }, { 0, -1, 0, 0 } };
        HopfPoint point = new HopfProblem(a, b).Solve().Point!;
        ShouldHold(point.Mu, point.MuUncertainty, 1, 1e-5);
        ShouldHold(point.Omega, point.OmegaUncertainty, 5, 1e-5);
    }

    [Test]
    public void CriticalDelaysAreWithinTheirUncertainties([Values] Disguise disguise, [Values(7, 31, 1023)] int points)
    {
        // x′ = x″ − 50 x(t − τ) on (0, 1) with fixed ends.
        const double Gain = 50;
        int n = points;
        double stiffness = (points + 1) * (points + 1), time = TimeUnit(disguise);
        Entries a = [];
        for (int i = 0; i < n; i++)
            a.AddRange(i == 0 ? [(0, 0, 2 * stiffness)]
                : [(i, i, 2 * stiffness), (i, i - 1, -stiffness), (i - 1, i, -stiffness)]);
        if (disguise is Disguise.Penalty or Disguise.HugePenalty)
            a.AddRange([(0, n, -stiffness), (n, 0, -stiffness), (n, n++, PenaltyOf(disguise))]);
        Matrix<double> Diagonal(double entry) =>
            Stored([.. Enumerable.Range(0, n).Select(i => (i, i, entry))], n, disguise);

        SolveResult<CriticalDelay> delays =
            new DelayProblem(Diagonal(time), Stored(a, n, disguise), Diagonal(Gain)).Solve();

        Assert.That(delays, Has.Count.EqualTo(2));
        for (int k = 0; k < 2; k++)
        {
            double decay = 4 * stiffness * Math.Pow(Math.Sin((k + 1) * Math.PI / (2 * points + 2)), 2);
            double omega = Math.Sqrt(Gain * Gain - decay * decay) / time, tau = Math.Acos(-decay / Gain) / omega;
            ShouldHold(delays[k].Omega, delays[k].OmegaUncertainty, omega, 1e-10);
            ShouldHold(delays[k].Tau, delays[k].TauUncertainty, tau, 1e-10);
        }
        Assert.That(delays.Report.Certificate, Is.EqualTo(points < 100 ? Certificate.Inertia : null));
    }

    [Test]
    public void MultipleCrossingsHaveTheDigitsOfTheirKind(
        [Values(DelayMethod.Dense, DelayMethod.JacobiDavidson)] DelayMethod method)
    {
        Matrix<double> identity = Matrix.Identity<double>(2), twice = Matrix.Diagonal(2.0, 2);
        double omega = Math.Sqrt(3), tau = Math.Tau / 3 / omega;
        Check(identity, twice, 2, omega, tau, 1e-12);
        Check(new double[,] { { 1, 1 }, { 0, 1 } }, twice, 2, omega, tau, 1e-5);

        // |2 − ω² + iω| ≥ |ω|, with equality at √2 alone.
        Check(new double[,] { { 0, -1 }, { 2, 1 } }, Matrix.Diagonal(0.0, 1),
            1, Math.Sqrt(2), Math.PI / Math.Sqrt(2), 1e-5);

        void Check(Matrix<double> a, Matrix<double> b, int copies, double omega, double tau, double most)
        {
            SolveResult<CriticalDelay> delays = new DelayProblem(identity, a, b).Solve(new() { Method = method });
            Assert.That(delays, Has.Count.EqualTo(copies));
            foreach (CriticalDelay delay in delays)
            {
                ShouldHold(delay.Omega, delay.OmegaUncertainty, omega, most);
                ShouldHold(delay.Tau, delay.TauUncertainty, tau, most);
            }
        }
    }

    [Test]
    public void AConstrainedMinimumIsWithinItsUncertainty(
        [Values(20, 800)] int n, [Values(1e-30, 1, 1e30)] double unit,
        [Values(1e-3, 1e-10)] double tolerance, [Values(0, 1e-3, 1)] double lowestShare)
    {
        double[] h = [.. Enumerable.Range(1, n).Select(i => unit * i)];
        double[] g = [.. Enumerable.Range(0, n).Select(i => unit * (i == 0 ? lowestShare : 0.3))];
        var known = new KnownMinimum(h, g, constraints: 3);
        (double multiplier, double minimum) = known.Exact();

        SolveResult<ConstrainedMinimum> result = known.Problem.Solve(new() { Tolerance = tolerance });

        // The example is rounded as it is turned, by about what the solver's own rounding amounts to.
        ShouldHold(result[0].Multiplier, result[0].MultiplierUncertainty, multiplier, 100 * tolerance);
        ShouldHold(result[0].Minimum, result[0].MinimumUncertainty, minimum, 100 * tolerance);
        Assert.That(result.Report.Certificate, Is.EqualTo(Certificate.Inertia));
    }

    [Test]
    public void APenaltyDoesNotSpoilAConstrainedMinimum([Values(15, 255)] int n, [Values(1e12, 1e20)] double penalty)
    {
        // A string whose left end is held by the penalty, with the share ½ of its second mode prescribed.
        Entries a = [(0, n, -1), (n, 0, -1), (n, n, penalty)];
        double[,] c = new double[n + 1, 1];
        for (int i = 0; i < n; i++)
        {
            a.AddRange(i == 0 ? [(0, 0, 2)] : [(i, i, 2), (i, i - 1, -1), (i - 1, i, -1)]);
            c[i, 0] = Math.Sqrt(2.0 / (n + 1)) * Math.Sin(Math.Tau * (i + 1) / (n + 1));
        }
        double Mode(int k) => Math.Pow(2 * Math.Sin(k * Math.PI / (2 * n + 2)), 2);

        ConstrainedMinimum best = new ConstrainedRayleighProblem(a.ToMatrix(n + 1), c, [0.5]).Solve()[0];

        double most = 1e-7 + 100 / penalty / Mode(1);
        ShouldHold(best.Multiplier, best.MultiplierUncertainty, Mode(1), most, FormulaError + 1 / penalty);
        ShouldHold(best.Minimum, best.MinimumUncertainty, 0.75 * Mode(1) + 0.25 * Mode(2),
            most, FormulaError + 1 / penalty);
    }

    [Test]
    public void APenaltyThatCannotBeLeftOutIsNotPassedInSilence()
    {
        // The constraint keeps the held unknown from zero, and rounding in its row drowns the others.
        var problem = new ConstrainedRayleighProblem(Matrix.Diagonal(1e20, 1, 2, 3),
            new double[,] { { 1 }, { 0 }, { 0 }, { 0 } }, [0.1]);
        SolveResult<ConstrainedMinimum> result = problem.Solve(new() { AllowPartial = true });
        Assert.That(result[0].Multiplier, Is.EqualTo(1).Within(result[0].MultiplierUncertainty));
        Assert.That((result.Report.Status, result.Report.Certificate),
            Is.EqualTo((StopReason.Inaccurate, (Certificate?)null)));
    }

    private static void ShouldHold(
        double value, double uncertainty, double exact, double most, double formula = FormulaError)
    {
        Assert.That(value, Is.EqualTo(exact).Within(10 * uncertainty + formula * Math.Abs(exact)));
        Assert.That(uncertainty / Math.Abs(exact), Is.InRange(1e-17, most));
    }

    private static double PenaltyOf(Disguise disguise) => disguise == Disguise.Penalty ? 1e20 : 1e30;

    private static double TimeUnit(Disguise disguise) =>
        Math.ScaleB(1, disguise switch { Disguise.FastTime => -60, Disguise.SlowTime => 60, _ => 0 });

    /// <summary>With unlike units, rows and columns are scaled by up to 2³⁰ either way.</summary>
    private static Matrix<double> Stored(Entries entries, int n, Disguise disguise) => entries.ToMatrix(
        n, (i, j) => disguise == Disguise.Units ? Math.ScaleB(1, 37 * i % 61 + 23 * j % 61 - 60) : 1);
}
