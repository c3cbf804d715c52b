using NativeNlep.Applications;

namespace NativeNlep.Tests.Applications;

public class BrusselatorTests
{
    private static readonly HopfOptions LowRank = new() { Method = HopfMethod.LowRank };

    [TestCase(1, HopfMethod.Dense, "lyapunov-dense", true)]
    [TestCase(10, HopfMethod.Auto, "lyapunov-dense", true)]
    [TestCase(10, HopfMethod.LowRank, "lyapunov-low-rank", false)]
    [TestCase(60, HopfMethod.Dense, "lyapunov-dense", false)]
    [TestCase(60, HopfMethod.LowRank, "lyapunov-low-rank", false)]
    [TestCase(5_000, HopfMethod.Auto, "lyapunov-low-rank", false)]
    public void MatchesTheClosedForm(int points, HopfMethod method, string name, bool complete)
    {
        var model = new Brusselator(points);
        HopfResult result = HopfExpect.Point(model.Problem(), new() { Method = method }, model.Threshold(), model.Frequency());
        Assert.That((result.Report.Method, result.Report.Complete, result.Report.Found), Is.EqualTo((name, complete, 1)));
        Assert.That(result.SearchRadius, Is.EqualTo(result.Point!.Mu));
        HopfExpect.Passed(result);
    }

    // Here ‖A‖ is 3e8, so a backward error of 1e-16 would still allow an error of 3e-8.
    [Test]
    public void StiffnessCostsNoDigits()
    {
        var model = new Brusselator(50_000);
        HopfExpect.Point(model.Problem(), new(), model.Threshold(), model.Frequency(), tolerance: 1e-12);
    }

    [TestCase(30, HopfMethod.Dense)]
    [TestCase(2_000, HopfMethod.LowRank)]
    public void FromAnUnstableStateTheNearestModeMayLieBehind(int points, HopfMethod method)
    {
        var model = new Brusselator(points, Beta: 7.25);
        Assert.That(model.Threshold(2), Is.InRange(-0.5, 0));
        HopfExpect.Point(model.Problem(), new() { Method = method }, model.Threshold(2), model.Frequency(2));
    }

    [Test]
    public void ModesThatCrossCloseTogetherAreToldApart()
    {
        var model = new Brusselator(1_000, D1: 1.0 / 2048, D2: 1.0 / 4096);
        HopfExpect.Point(model.Problem(), LowRank, model.Threshold(), model.Frequency());
    }

    [TestCase(25, HopfMethod.Dense)]
    [TestCase(2_000, HopfMethod.LowRank)]
    public void GoesPastATuringInstability(int points, HopfMethod method)
    {
        var model = new Brusselator(points, Beta: 3, D1: 1.0 / 64, D2: 1.0 / 16);
        HopfResult result = HopfExpect.Point(model.Problem(), new() { Method = method }, model.Threshold(), model.Frequency());
        double[] turing = [.. Enumerable.Range(1, points).Select(model.Turing).Where(mu => mu < model.Threshold()).Order()];
        Assert.That(turing, Is.Not.Empty);
        Assert.That(result.PassedOver.Where(solution => solution.Kind == PassedSolutionKind.ZeroEigenvalue).Select(solution => solution.Mu.Real),
            Is.EqualTo(turing).Within(1e-7));
    }

    // Linear elements keep the sines as modes, and divide each wave number by the mode's mass.
    [TestCase(20, HopfMethod.Dense)]
    [TestCase(5_000, HopfMethod.LowRank)]
    public void FiniteElementsBringAMassMatrix(int points, HopfMethod method)
    {
        var model = new Brusselator(points);
        (Entries a, Entries b) = model.Entries();
        (Entries reaction, _) = (model with { D1 = 0, D2 = 0 }).Entries();
        Entries m = [.. Enumerable.Range(0, model.Order).Select(i => (i, i, 1.0))];
        Entries Weighted(Entries local) => [.. local.SelectMany(entry => new[] { (-2, 1), (0, 4), (2, 1) }
            .Where(side => (uint)(entry.Column + side.Item1) < model.Order).Select(side => (entry.Row, entry.Column + side.Item1, side.Item2 * entry.Value)))];
        a = [.. a.Select(entry => entry with { Value = 6 * entry.Value }),
            .. reaction.Select(entry => entry with { Value = -6 * entry.Value }), .. Weighted(reaction)];

        double mass = (2 + Math.Cos(Math.PI / (points + 1))) / 3;
        Brusselator equivalent = model with { D1 = model.D1 / mass, D2 = model.D2 / mass };
        var problem = new HopfProblem(a.ToMatrix(model.Order), Weighted(b).ToMatrix(model.Order), Weighted(m).ToMatrix(model.Order));
        HopfExpect.Point(problem, new() { Method = method }, equivalent.Threshold(), equivalent.Frequency());
    }

    // On a square, mode (1, 1) has twice the wave number. All of u comes before v here, so the matrices have no narrow band.
    [Test]
    public void ASquareGivesSparseMatrices()
    {
        var line = new Brusselator(23);
        int side = line.Points, nodes = side * side;
        (Entries a, Entries b) = line.Entries();
        Entries reaction = (line with { D1 = 0, D2 = 0 }).Entries().A;
        Entries Spread(Entries entries, int along, int across) => [.. entries.SelectMany(entry => Enumerable.Range(0, side).Select(k =>
            (entry.Row % 2 * nodes + entry.Row / 2 * along + k * across, entry.Column % 2 * nodes + entry.Column / 2 * along + k * across, entry.Value)))];
        Entries square = [.. Spread(a, 1, side), .. Spread([.. a, .. reaction.Select(entry => entry with { Value = -entry.Value })], side, 1)];
        var problem = new HopfProblem(square.ToMatrix(2 * nodes), Spread(b, 1, side).ToMatrix(2 * nodes));
        Assert.That(problem.A.Structure, Is.EqualTo(MatrixStructure.Sparse));
        Brusselator equivalent = line with { D1 = 2 * line.D1, D2 = 2 * line.D2 };
        HopfExpect.Point(problem, new(), equivalent.Threshold(), equivalent.Frequency());
    }

    // A third species that the others feed, and that diffuses between closed ends, keeps an eigenvalue at zero.
    [TestCase(15, HopfMethod.Dense)]
    [TestCase(1_000, HopfMethod.LowRank)]
    public void AConservedQuantityIsNoObstacle(int points, HopfMethod method)
    {
        var model = new Brusselator(points);
        (Entries a, Entries b) = model.Entries();
        double weight = points * points;
        for (int k = 0, i = model.Order; k + 1 < points; k++, i++)
            a.Block(i, new[,] { { -weight, weight }, { weight, -weight } });
        a.Add((model.Order, 0, 1));
        HopfExpect.Point(new(a.ToMatrix(3 * points), b.ToMatrix(3 * points)), new() { Method = method }, model.Threshold(), model.Frequency());
    }

    // With μ scaling the diffusion, B is as stiff as A.
    [Test]
    public void TheParameterMayBeTheDiffusion()
    {
        var model = new Brusselator(3_000, Beta: 5.25);
        (Entries reaction, _) = (model with { D1 = 0, D2 = 0 }).Entries();
        Entries a = model.Entries().A, b = [.. a, .. reaction.Select(entry => entry with { Value = -entry.Value })];
        double factor = 0.25 / ((model.D1 + model.D2) * model.Wave(1));
        Brusselator critical = model with { D1 = factor * model.D1, D2 = factor * model.D2 };
        HopfExpect.Point(new(a.ToMatrix(model.Order), b.ToMatrix(model.Order)), LowRank, factor - 1, critical.Frequency());
    }

    // An oscillator that is far from 0, and far from the axis until μ moves it fast, behind hundreds of slower modes.
    [TestCase(3_000, -0.5, 1)]
    [TestCase(3_000, -400, -800)]
    [TestCase(1e6, -2, 4)]
    public void FindsAFastOscillator(double omega, double damping, double slope)
    {
        var model = new Brusselator(1_500);
        (Entries a, Entries b) = model.Entries();
        a.Block(model.Order, new[,] { { damping, omega }, { -omega, damping } });
        b.Block(model.Order, new[,] { { slope, 0 }, { 0, slope } });
        a.Add((model.Order - 1, model.Order, 1));
        HopfExpect.Point(new(a.ToMatrix(model.Order + 2), b.ToMatrix(model.Order + 2)), LowRank, -damping / slope, omega);
    }

    [Test]
    public void ScalingChangesOnlyTheUnits([Values(HopfMethod.Dense, HopfMethod.LowRank)] HopfMethod method,
        [Values(1e-100, 1e100)] double scale, [Values] bool unknownsToo)
    {
        var model = new Brusselator(method == HopfMethod.Dense ? 8 : 100);
        (Entries a, Entries b) = model.Entries();
        Entries m = [.. Enumerable.Range(0, model.Order).Select(i => (i, i, 1.0))];
        double Unit(int i, int j) => unknownsToo ? Math.Pow(10, 6 * (i % 3) - 9 * (j % 2)) : 1;
        var problem = new HopfProblem(a.ToMatrix(model.Order, (i, j) => scale * Unit(i, j)), b.ToMatrix(model.Order, (i, j) => 1e-30 * scale * Unit(i, j)),
            m.ToMatrix(model.Order, (i, j) => 1e16 * scale * Unit(i, j)));
        HopfExpect.Point(problem, new() { Method = method }, 1e30 * model.Threshold(), 1e-16 * model.Frequency());
    }

    [Test]
    public void ABasisThatIsTooSmallIsReported()
    {
        HopfProblem problem = new Brusselator(2_000).Problem();
        var partial = (HopfResult)Assert.Throws<ConvergenceException>(() => problem.Solve(LowRank with { BasisSize = 16 }))!.PartialResult;
        Assert.That((partial.Report.Status, partial.Report.Complete), Is.EqualTo((StopReason.IterationLimit, false)));
    }

    [Test]
    public void AutoTurnsToTheDenseMethodWhenLowRankStopsShort()
    {
        var model = new Brusselator(55);
        HopfResult result = HopfExpect.Point(model.Problem(), new() { BasisSize = 16 }, model.Threshold(), model.Frequency());
        Assert.That(result.Report.Method, Is.EqualTo("lyapunov-dense"));
    }

    [Test]
    public void TheDenseMethodRefusesWhatCannotFit()
    {
        var problem = new HopfProblem(Matrix.Identity<double>(100_000), Matrix.Identity<double>(100_000));
        Assert.That(() => problem.Solve(new() { Method = HopfMethod.Dense }), Throws.TypeOf<InsufficientMemoryException>().With.Message.Contains("low-rank"));
    }

    [TestCase(10, HopfMethod.Dense)]
    [TestCase(40, HopfMethod.Dense)]
    [TestCase(500, HopfMethod.LowRank)]
    public void CancellationEndsTheSearch(int points, HopfMethod method)
    {
        HopfResult result = new Brusselator(points).Problem().Solve(new() { Method = method }, new(canceled: true));
        Assert.That((result.Report.Status, result.Report.Complete, result.Point), Is.EqualTo((StopReason.Cancelled, false, (HopfPoint?)null)));
    }

    [Test]
    public void CancellationKeepsThePointFoundSoFar()
    {
        using var source = new CancellationTokenSource();
        var model = new Brusselator(500);
        HopfResult result = model.Problem().Solve(LowRank with { Progress = new CancelWhenFound(source) }, source.Token);
        Assert.That(result.Report.Status, Is.EqualTo(StopReason.Cancelled));
        Assert.That(result.Point!.Mu, Is.EqualTo(model.Threshold()).Within(1e-10));
    }

    private sealed class CancelWhenFound(CancellationTokenSource source) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value)
        {
            if (value is { Converged: 1, Wanted: 1 })
                source.Cancel();
        }
    }
}
