using NativeNlep.Applications;
using Mode = (System.Numerics.Complex M, System.Numerics.Complex A, System.Numerics.Complex B);

namespace NativeNlep.Tests.Applications;

/// <summary>What both methods must do, on systems small enough for an outside answer.</summary>
[TestFixture(DelayMethod.Dense)]
[TestFixture(DelayMethod.JacobiDavidson)]
public class DelayProblemTests(DelayMethod method)
{
    private const int Draws = 2;
    private static readonly Mode[] Ordinary = [(1, 1, 2), (2, -1, 3), (1, 3, 1), (0.5, 0.2, -1)];

    private static IEnumerable<int> Seeds => Enumerable.Range(0, Draws).Select(k => 400 * k);

    /// <summary>x″ + c x′ + k x + g x(t − τ) + h x′(t − τ) = 0, beside modes that never cross.</summary>
    private static DelayCase Oscillator(double c, double k, double g, double h, int order, int seed)
    {
        PlainMatrix left = PlainMatrix.WellConditioned<double>(order, seed), right = PlainMatrix.WellConditioned<double>(order, seed + 1);
        PlainMatrix Hide(double[,] corner, Func<int, double> rest) => left * new PlainMatrix(order, order, (i, j) => i < 2 && j < 2 ? corner[i, j] : i == j ? rest(i) : 0) * right;
        return DelayCase.Of(left * right, Hide(new[,] { { 0, -1 }, { k, c } }, i => i), Hide(new[,] { { 0, 0 }, { g, h } }, _ => 1));
    }

    private static (double, double) OscillatorPair(double omega, double c, double k, double g, double h) =>
        DelayCase.Pair(omega, -new Complex(k - omega * omega, c * omega) / new Complex(g, h * omega));

    [Test]
    public void TheHeatEquationsHaveTheirTwoPairs()
    {
        DelayCase.R1().ShouldGive(method, [(0.72616051, 3.20710336), (0.39627408, 14.82744000)], 2e-8);
        DelayCase.R2().ShouldGive(method, [(1.81400820, 0.91507451), (1.98353025, 2.10284461)], 1e-8);
    }

    [TestCase(1, 1, 2)]
    [TestCase(3, -1, 2)]
    [TestCase(1, 0, 1)]
    [TestCase(1, 1, -2)]
    [TestCase(1, 2, 1)]
    [TestCase(1, 1, 1)]
    [TestCase(1, 1, -1)]
    [TestCase(1, 1, 0)]
    [TestCase(1, 0, 0)]
    [TestCase(0, 1, 2)]
    [TestCase(1, 1, 1.000001)]
    [TestCase(1e-100, 1e50, 3e50)]
    public void AScalarEquationHasItsClosedForm(double m, double a, double b) =>
        Assert.That(new DelayCase(Matrix.Diagonal(m), Matrix.Diagonal(a), Matrix.Diagonal(b)).ShouldGive(method, DelayCase.Pairs([(m, a, b)])).Select(delay => delay.Direction), Has.All.EqualTo(1));

    [Test]
    public void RandomSystemsAgreeWithQz([Values(1, 2, 3, 5, 7)] int n, [Values] bool complex, [ValueSource(nameof(Seeds))] int seed)
    {
        PlainMatrix Draw(int k) => complex ? PlainMatrix.Random<Complex>(n, n, seed + 10 * n + k) : PlainMatrix.Random<double>(n, n, seed + 10 * n + k);
        var system = DelayCase.Of(Draw(0), Draw(1), 1.5 * Draw(2));
        system.ShouldGive(method, system.ByQz(), 1e-8);
    }

    [Test]
    public void ComplexSystemsHaveNegativeFrequenciesOfTheirOwn([ValueSource(nameof(Seeds))] int seed)
    {
        PlainMatrix draws = PlainMatrix.Random<Complex>(14, 3, seed);
        Mode[] modes = [.. Enumerable.Range(0, 14).Select(i => (1 + 0.3 * draws[i, 0], 2 * draws[i, 1], 2 * draws[i, 2]))];
        DelayCase system = DelayCase.Hidden<Complex>(modes, seed, coupling: 0.2);
        system.ShouldGive(method, DelayCase.Pairs(modes, bothSigns: true), 1e-8);
        Assert.That(new DelayProblem(system.M, system.A, system.B).Solve(new() { Method = method, NegativeFrequencies = false }), Has.Count.EqualTo(DelayCase.Pairs(modes).Count()));
    }

    [Test]
    public void MOrBMayBeSingular([Values(0, 1, 2, 3, 4)] int kind, [Values(0, 0.5)] double coupling, [ValueSource(nameof(Seeds))] int seed)
    {
        // Algebraic equations; undelayed modes, two of them mirrored; a consensus mode; a zero frequency; and all of those.
        Mode[][] extras = [[(0, 1, 0.5), (0, 1, 2)], [(1, 1, 0), (1, -1, 0)], [(1, 0, 0)], [(1, 2, 2)], [(0, 1, 0), (1, 0, 0), (1, 1, 0), (1, 1.5, -1.5)]];
        Mode[] modes = [.. extras[kind], .. Ordinary];
        DelayCase.Hidden<double>(modes, seed, coupling).ShouldGive(method, DelayCase.Pairs(modes));
        modes = [.. extras[kind][..1], Ordinary[0]];
        DelayCase.Hidden<double>(modes, seed, coupling).ShouldGive(method, DelayCase.Pairs(modes));
    }

    [Test]
    public void AMultipleEigenvalueIsRepeated([Values(2, 3)] int copies, [Values(0, 4)] int others, [Values] bool defective, [ValueSource(nameof(Seeds))] int seed)
    {
        Mode[] modes = [.. Enumerable.Repeat<Mode>((1, 0.5, 1.5), copies), .. Ordinary[..others]];
        SolveResult<CriticalDelay> result = DelayCase.Hidden<double>(modes, seed, defective ? 0.5 : 0).ShouldGive(method, DelayCase.Pairs(modes));
        PlainMatrix[] vectors = [.. result.Where(delay => Math.Abs(delay.Tau - DelayCase.Pairs(modes).First().Tau) < 1e-6).Select(delay => delay.Vector.Plain())];
        Assert.That((vectors[0].Adjoint * vectors[1])[0, 0].Magnitude, defective ? Is.GreaterThan(0.999) : Is.LessThan(0.999));
    }

    [Test]
    public void ADiagonalJordanBlockIsRepeatedToo([Values(2, 6)] int n) => DelayCase
        .Of(PlainMatrix.Identity(n), new(n, n, (i, j) => j == i || j == i + 1 ? 1 : 0), 2 * PlainMatrix.Identity(n))
        .ShouldGive(method, DelayCase.Pairs(Enumerable.Repeat<Mode>((1, 1, 2), n)));

    [Test]
    public void NeighboursStayApart([Values(0, 1e-10, 1e-7, 1e-4)] double gap, [Values(0, 4)] int others, [ValueSource(nameof(Seeds))] int seed)
    {
        // The first two nearly share both values, and the third has their frequency at another delay.
        Mode[] modes = [(1, 3, 5), (1, 3, 5 + gap), (1, -3, 5), .. Ordinary[..others]];
        DelayCase.Hidden<double>(modes, seed).ShouldGive(method, DelayCase.Pairs(modes), 1e-9);
    }

    [Test]
    public void ATangencyIsListedOnce([Values(2, 9)] int order, [Values(1, -1)] double sign, [ValueSource(nameof(Seeds))] int seed)
    {
        // |2 − ω² + iω| ≥ |ω| with equality at √2 alone, where μ = ∓1.
        SolveResult<CriticalDelay> result = Oscillator(1, 2, 0, sign, order, seed).ShouldGive(method, [(Math.Sqrt(2), (sign > 0 ? Math.PI : Math.Tau) / Math.Sqrt(2))], 1e-8);
        Assert.That(result[0].Direction, Is.Zero);
    }

    [Test]
    public void ANearTangencyIsTwoCrossingsOrNone([Values(2, 9)] int order, [Values(1e-3, 1e-6, 1e-9)] double excess, [ValueSource(nameof(Seeds))] int seed)
    {
        Oscillator(1, 2, 0, 1 - excess, order, seed).ShouldGive(method, []);
        double h = 1 + excess, half = Math.Sqrt(h * h - 1) / 2, middle = Math.Sqrt(2 + half * half);
        SolveResult<CriticalDelay> result = Oscillator(1, 2, 0, h, order, seed)
            .ShouldGive(method, [OscillatorPair(middle + half, 1, 2, 0, h), OscillatorPair(middle - half, 1, 2, 0, h)], 1e-8);
        Assert.That(result.OrderBy(delay => delay.Omega).Select(delay => delay.Direction), Is.EqualTo(new[] { -1, 1 }));
    }

    [Test]
    public void AnUndampedOscillatorCrossesAtMuPlusAndMinusOne([Values(2, 9)] int order, [Values(1, 1e-6)] double g, [ValueSource(nameof(Seeds))] int seed) =>
        Oscillator(0, 4, g, 0, order, seed).ShouldGive(method, [(Math.Sqrt(4 + g), Math.Tau / Math.Sqrt(4 + g)), (Math.Sqrt(4 - g), Math.PI / Math.Sqrt(4 - g))], 1e-8);

    [Test]
    public void ScalesChangeNothing([Values(1e-100, 1e100)] double whole, [Values(1e-9, 1e9)] double time, [ValueSource(nameof(Seeds))] int seed)
    {
        Mode[] modes = [.. Ordinary, (1, 0.1, 0.3), (1, -2, 4)];
        DelayCase plain = DelayCase.Hidden<double>(modes, seed, coupling: 0.5);
        PlainMatrix draws = PlainMatrix.Random<double>(6, 2, seed);
        PlainMatrix Scaled(Matrix term, double factor) => new(6, 6, (i, j) => factor * Math.Pow(10, 8 * (draws[i, 0] + draws[j, 1]).Real) * DelayCase.Plain(term)[i, j]);
        DelayCase.Of(Scaled(plain.M, whole * time), Scaled(plain.A, whole), Scaled(plain.B, whole))
            .ShouldGive(method, DelayCase.Pairs(modes).Select(pair => (pair.Omega / time, pair.Tau * time)));
    }

    [Test]
    public void FastAndSlowModesAreBothFound()
    {
        // Jacobi-Davidson resolves frequencies down to about 1e-9 ‖B‖ / ‖M‖, and the dense method has no such limit.
        double slow = method == DelayMethod.Dense ? 1e-9 : 1e-4;
        Mode[] modes = [(1, slow, 2 * slow), (1, 1, 3), (slow, 1, 2), (1, 1e4, 1)];
        DelayCase.Of(PlainMatrix.Diagonal(modes.Select(mode => mode.M)), PlainMatrix.Diagonal(modes.Select(mode => mode.A)), PlainMatrix.Diagonal(modes.Select(mode => mode.B)))
            .ShouldGive(method, DelayCase.Pairs(modes), 1e-8);
    }

    [Test]
    public void AContinuumIsRefused([Values(2, 7)] int order, [ValueSource(nameof(Seeds))] int seed)
    {
        Assert.That(() => Oscillator(0, 4, 0, 0, order, seed).Solve(method), Throws.TypeOf<SingularProblemException>().With.Message.Contains("every delay"));
        Assert.That(() => DelayCase.Hidden<double>([(0, 1, 1), .. Ordinary[..(order / 2)]], seed).Solve(method), Throws.TypeOf<SingularProblemException>().With.Message.Contains("continuum"));
        Assert.That(() => DelayCase.Hidden<double>([(0, 0, 0), .. Ordinary[..(order / 2)]], seed).Solve(DelayMethod.Dense), Throws.TypeOf<SingularProblemException>());
    }

    [Test]
    public void ACancelledSearchSaysSo()
    {
        DelayCase system = DelayCase.R2(30);
        SolveReport report = new DelayProblem(system.M, system.A, system.B).Solve(new() { Method = method }, new(canceled: true)).Report;
        Assert.That((report.Status, report.Complete), Is.EqualTo((StopReason.Cancelled, false)));
    }
}
