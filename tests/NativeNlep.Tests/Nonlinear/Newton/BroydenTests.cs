using NativeNlep.Approximation;
using NativeNlep.Gallery;
using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;
using static NativeNlep.Tests.Nonlinear.NewtonMethodTests;
using static NativeNlep.Tests.Nonlinear.Spectra;

namespace NativeNlep.Tests.Nonlinear;

/// <summary>
/// What is Broyden's own. <see cref="NewtonMethodTests"/> holds it to all that the other Newton methods solve.
/// </summary>
public class BroydenTests
{
    private static readonly NonlinearOptions Options = new() { Method = NonlinearMethod.Broyden };

    [Test]
    public void TheCheckedRootsOfDelayEquationsAreFound()
    {
        ((Z + Exp(-Z)) * One).Solve(Region.Disk(0, 15), Options)
            .ShouldBe(DelayRoots(0, -1, 1, 4).Where(z => z.Magnitude < 15), 1e-12);
        ((Z + Exp(-Z) + 0.5 * Exp(-2 * Z)) * One).Solve(2, 0, Options)
            .ShouldBe(WithConjugates(new Complex(0.0270521270, 1.2198245508)), 1e-10);
        NonlinearGallery.SmallDelay().Solve(1, new(0, 3), Options).ShouldBe([new(-0.6354745913, 2.7175219897)], 1e-10);
    }

    // Rounding in the second difference moves the roots by up to 1e-8.
    [Test]
    public void ALargeSparseProblemIsSolved()
    {
        (SplitProblem problem, Complex[] roots) = InfiniteArnoldiTests.DelayedHeat(10_000, 4);
        SolveResult<Eigenpair> result = problem.Solve(4, 0, Options);
        result.ShouldBe(roots, 1e-8);
        Assert.That(result.Report.Method, Is.EqualTo("broyden"));
        Assert.That(result.Report.Iterations, Is.GreaterThan(4));
    }

    [Test]
    public void ABlackBoxNeedsNoDerivative()
    {
        var box = new BlackBoxProblem(1) { Evaluate = z => Matrix.View(new[] { z + Complex.Exp(-z) }, 1, 1) };
        box.Solve(2, 0, Options).ShouldBe(DelayRoots(0, -1, 1, 1).OrderBy(Complex.Abs).Take(2), 1e-10);
    }

    // In one unknown the update is the secant's, whose order is the golden ratio.
    [Test]
    public void OnAScalarItIsTheSecantMethod()
    {
        double[] errors = Errors((Exp(Z) - 2) * One, 1.2, Math.Log(2), 6, Options, out _);
        Assert.That(Math.Log(errors[5] / errors[4]) / Math.Log(errors[4] / errors[3]), Is.EqualTo(1.618).Within(0.1));
    }

    // With the first Jacobian alone, each step would gain the same factor.
    [Test]
    public void ItIsSuperlinearWithOneFactorizationAndNoDerivative()
    {
        double[] errors = Errors(NonlinearGallery.LoadedString(), 9, 4.4821765459, 7, Options, out Work work);
        Assert.That(errors[^1], Is.LessThan(1e-9));
        Assert.That(errors[5] / errors[4], Is.LessThan(0.1 * errors[1] / errors[0]));
        Assert.That(work, Is.EqualTo(new Work(Factorizations: 1, Products: 8, Derivatives: 0)));
    }

    [Test]
    public void BasisSizeBoundsTheUpdates()
    {
        double[] errors =
            Errors(NonlinearGallery.LoadedString(), 9, 4.4821765459, 7, Options with { BasisSize = 2 }, out Work work);
        Assert.That(errors[^1], Is.LessThan(1e-9));
        Assert.That(work.Factorizations, Is.EqualTo(3));
    }

    private static double[] Errors(
        SplitProblem problem, Complex start, Complex value, int steps, NonlinearOptions options, out Work work)
    {
        using var first = new SearchContext(problem.Prepare(), options, default);
        var counted = new Counted(first.Function);
        using var context = new SearchContext(counted, options, default);
        NewtonIteration iteration =
            NewtonPaperTests.Begin(context, start, new Survey(first).NullVector(start).Vector.ToArray());
        double[] errors = new double[steps];
        for (int i = 0; i < steps; i++)
        {
            iteration.Step();
            errors[i] = (iteration.Value - value).Magnitude;
        }
        work = new(context.Monitor.Factorizations, counted.Products, counted.Derivatives);
        return errors;
    }

    private sealed record Work(long Factorizations, int Products, int Derivatives);

    private sealed class Counted(MatrixFunction function) : MatrixFunction(function.Order)
    {
        public int Products { get; private set; }

        public int Derivatives { get; private set; }

        public override SplitFunction? Split => function.Split;

        public override double FactorizationCost => function.FactorizationCost;

        public override void Apply<T>(
            Complex z, int derivative, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Op op = Op.None)
        {
            Products += derivative == 0 ? 1 : 0;
            Derivatives += derivative == 0 ? 0 : 1;
            function.Apply(z, derivative, x, y, op);
        }

        public override double Norm(Complex z) => function.Norm(z);

        public override ShiftedInverse NewInverse(Workspace workspace, ConvergenceMonitor monitor) =>
            function.NewInverse(workspace, monitor);
    }
}
