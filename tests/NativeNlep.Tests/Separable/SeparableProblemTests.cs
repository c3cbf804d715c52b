using NativeNlep.Separable;
using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.Separable;

public class SeparableProblemTests
{
    private static readonly double[] LameValues = [0.384546686318, 3.461450704073, 6.199440334412];

    [Test]
    public void LameByCollocation([Values] TwoParameterMethod method)
    {
        int points = method == TwoParameterMethod.Dense ? 26 : 44;
        SolveResult<TwoParameterEigenpair> pairs = SpecialEquations.Lame(Math.PI / 2).Collocate(points + 8, points - 8).Matrices.Solve(3, 0, new() { Method = method });
        Assert.That(pairs.Select(pair => pair.Mu.Real), Is.EqualTo(LameValues).Within(1e-9));
        Assert.That(pairs.Report.Complete);
    }

    [Test]
    public void LameByDifferences([Values(TwoParameterMethod.Auto, TwoParameterMethod.SubspaceIteration, TwoParameterMethod.SubspaceProjection)] TwoParameterMethod method)
    {
        SolveResult<TwoParameterEigenpair> pairs = SpecialEquations.Lame(Math.PI / 2).Differences(40000, 40000).Matrices.Solve(3, 0, new() { Method = method });
        Assert.That(pairs.Select(pair => pair.Mu.Real), Is.EqualTo(LameValues).Within(1e-6));
        Assert.That(pairs.Report.Complete);
    }

    [Test]
    [Category("Long")]
    public void AHugeNormDoesNotPassForAccuracy()
    {
        // ‖A‖ is 3e11, so any μ near these has a tiny backward error, and adding λ to the diagonal rounds it by 1e-5.
        SolveResult<TwoParameterEigenpair> pairs = SpecialEquations.Lame(Math.PI / 2).Differences(400_000, 400_000).Matrices.Solve(3);
        Assert.That(pairs.Select(pair => pair.Mu.Real), Is.EqualTo(LameValues).Within(1e-6));
        Assert.That(pairs.Select(pair => pair.MuUncertainty), Is.All.LessThan(1e-8));
    }

    /// <summary>A unit square with u(0) = 0 = u(1) + u′(1) in x, so that tan k = −k, and v′(0) − v(0) = 0 = v(1) in y, its mirror image.</summary>
    [TestCase(true, 1e-10)]
    [TestCase(false, 2e-5)]
    public void RobinEndsGiveTheKnownModeAndItsFunctions(bool collocate, double tolerance)
    {
        const double K = 2.028757838110434;
        var problem = new SeparableProblem(
            new(0, 1) { S = _ => -1, T = _ => 0, Right = BoundaryCondition.Robin(1, 1) },
            new(0, 1) { S = _ => 1, T = _ => -1, Left = BoundaryCondition.Robin(-1, 1) });
        DiscreteProblem discrete = collocate ? problem.Collocate(24, 20) : problem.Differences(600, 500);
        TwoParameterEigenpair pair = discrete.Matrices.Solve(1)[0];
        Assert.That(new[] { pair.Lambda.Real, pair.Mu.Real }, Is.EqualTo(new[] { K * K, 2 * K * K }).Within(tolerance));

        (Eigenfunction u, Eigenfunction v) = discrete.Eigenfunctions(pair);
        foreach (double x in new[] { 0, 0.123, 0.777, 1 })
        {
            Assert.That((u.Evaluate(x) / u.Evaluate(0.5)).Real, Is.EqualTo(Math.Sin(K * x) / Math.Sin(K / 2)).Within(tolerance));
            Assert.That((v.Evaluate(x) / v.Evaluate(0.5)).Real, Is.EqualTo(Math.Sin(K * (1 - x)) / Math.Sin(K / 2)).Within(tolerance));
        }
        Assert.That(() => u.Evaluate(1.1), Throws.TypeOf<ArgumentOutOfRangeException>());
    }

    [Test]
    public void AModeByItsIndicesHasThoseZeros([Values] bool collocate)
    {
        // The reference lists the mode m = 6, r = 3 of the ellipse (2, 1) with this q.
        const double Q = 100.236025878362;
        SeparableProblem mathieu = SpecialEquations.Mathieu(2, 1, MathieuClass.PiEven);
        DiscreteProblem discrete = collocate ? mathieu.Collocate(50, 30) : mathieu.Differences(5000, 4000);
        TwoParameterEigenpair pair = discrete.Matrices.SolveByIndex(3, 2).Single();
        (Eigenfunction angular, Eigenfunction radial) = discrete.Eigenfunctions(pair);
        Assert.That(pair.Mu.Real, Is.EqualTo(Q).Within(Q * (collocate ? 1e-11 : 1e-6)));
        Assert.That((angular.Zeros, radial.Zeros), Is.EqualTo((3, 2)));
    }

    [Test]
    public void ACoefficientThatIsNotFiniteIsNamed()
    {
        var equation = new SeparatedEquation(0, 1) { S = _ => 1, T = x => 1 / x, Left = BoundaryCondition.Neumann };
        Assert.That(() => new SeparableProblem(equation, equation).Differences(10, 10), Throws.ArgumentException.With.Message.Contains("coefficient T"));
    }
}
