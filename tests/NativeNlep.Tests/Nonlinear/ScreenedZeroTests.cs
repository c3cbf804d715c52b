using NativeNlep.Approximation;
using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Tests.Nonlinear;

/// <summary>
/// Eigenvalues that crowd around a pole beside the edge of the unit disk. From afar they and the pole cancel, so that a
/// count with long steps sees none of them.
/// </summary>
[TestFixture("z")]
[TestFixture("sin")]
[TestFixture("exp")]
public class ScreenedZeroTests(string divisor)
{
    private const int Problems = 100;

    [Test]
    public void TheCountSeesThem([Values(-1, 1)] int side)
    {
        for (int seed = 0; seed < Problems; seed++)
        {
            (SplitProblem problem, Complex[] roots) = Make(seed, side);
            Assert.That(problem.Count(Region.Disk(0, 1)), Is.EqualTo(roots.Count(z => z.Magnitude < 1)), $"seed {seed}");
        }
    }

    [Test]
    public void TheSolveFindsThem([Values(NonlinearMethod.Auto, NonlinearMethod.Contour)] NonlinearMethod method)
    {
        for (int seed = 0; seed < Problems; seed++)
        {
            (SplitProblem problem, Complex[] roots) = Make(seed, side: 1);
            problem.Solve(Region.Disk(0, 1), new() { Method = method }).ShouldBe(roots.Where(z => z.Magnitude < 1), 1e-10);
        }
    }

    [Test]
    public void TheCounterOfAReusableSolverSeesThem()
    {
        using var workspace = new Workspace("test");
        var monitor = new ConvergenceMonitor();
        monitor.Start("test", NonlinearOptions.Default, default);
        var counter = new DiskCounter(workspace, monitor);
        var none = new NativeNlep.Spectral.EigenvalueSet(workspace);
        for (int seed = 0; seed < Problems; seed++)
        {
            (SplitProblem problem, Complex[] roots) = Make(seed, side: 1);
            var live = new LiveProblem(problem, 0, function => new(function, NonlinearOptions.Default, workspace, monitor));
            none.Reset(live.System, keepsLeft: false);
            counter.Bind(live, 1);
            Assert.That(counter.Missing(Region.Disk(0, 1), none, exact: true)?.Missing,
                Is.EqualTo(roots.Count(z => z.Magnitude < 1)), $"seed {seed}");
        }
    }

    /// <summary>The same with a branch point, whose cut leads away from the disk.</summary>
    [Test]
    public void ABranchPointScreensNone()
    {
        for (int seed = 0; seed < Problems; seed++)
        {
            var random = new Random(seed);
            double offset = 0.03 + 0.05 * random.NextDouble();
            Complex direction = Complex.FromPolarCoordinates(1, Math.Tau * random.NextDouble());
            ScalarFunction f = Pow(VanishingAtZero(1 + offset - Z / direction), -0.9);
            Complex root = direction * (1 - offset * random.NextDouble() / 10);
            SplitProblem problem = (f - f.Evaluate(root)) * Matrix.Identity<double>(1);
            Assert.That(problem.Count(Region.Disk(0, 1)), Is.EqualTo(1), $"seed {seed}");
        }
    }

    /// <summary>Each takes a value only once in the disk.</summary>
    private ScalarFunction VanishingAtZero(ScalarFunction x) => divisor switch
    {
        "z" => x,
        "sin" => Sin(0.3 * x),
        _ => Exp(0.2 * x) - 1,
    };

    /// <summary>I − D / g(z), with the pole on one side of the circle and at least one root on the other.</summary>
    private (SplitProblem Problem, Complex[] Roots) Make(int seed, int side)
    {
        var random = new Random(seed);
        int order = 1 + random.Next(4);
        double offset = side * Math.Pow(10, -2.2 + 1.7 * random.NextDouble());
        Complex Around(double radius) => Complex.FromPolarCoordinates(radius, Math.Tau * random.NextDouble());
        Complex direction = Around(1), pole = direction * (1 + offset);
        Complex[] roots =
        [
            direction * (1 - offset * Math.Pow(10, -2 * random.NextDouble())),
            .. Enumerable.Range(1, order - 1).Select(_ => pole + Around(2 * offset * random.NextDouble())),
        ];
        ScalarFunction g = VanishingAtZero(Z - pole);
        Matrix<Complex> d = Matrix.Diagonal<Complex>([.. roots.Select(g.Evaluate)]);
        return (Matrix.Identity<double>(order) - 1 / g * d, roots);
    }
}
