using NativeNlep.Approximation;
using NativeNlep.Nonlinear;
using NativeNlep.Spectral;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Tests.Spectral;

/// <summary>The way through a solve, with searches that offer whatever a test tells them to.</summary>
public class DriverTests
{
    private const int Order = 30;

    private static readonly Region FirstThree = Region.Interval(0, (Value(3) + Value(4)) / 2);

    [Test]
    public void RoughCandidatesAreRefinedAndCertified([Values(1, 1e20)] double penalty)
    {
        // The last unknown stands alone, so its entry changes no other eigenvalue, but it dwarfs the norm.
        SolveResult<Eigenpair> result = Solve(Chain(penalty), Request.In(FirstThree), Offers(Rough(1), Rough(2), Rough(3)));
        ShouldBe(result, Value(1), Value(2), Value(3));
        Assert.That(result.Report.Certificate, Is.EqualTo(Certificate.Inertia));
    }

    [Test]
    public void ARepeatDoesNotStandInForAMissingValue()
    {
        SolveResult<Eigenpair> result = Solve(Chain(), Request.In(FirstThree), Offers(Exact(1), Exact(1), Exact(3)));
        Assert.That(result.Select(pair => pair.Value.Real), Is.EqualTo(new[] { Value(1), Value(3) }).Within(1e-14));
        Assert.That((result.Report.Status, result.Report.Complete, result.Report.Certificate),
            Is.EqualTo((StopReason.Incomplete, false, (Certificate?)null)));
    }

    [Test]
    public void ASkippedValueIsSeenAmongTheNearest()
    {
        SolveResult<Eigenpair> result = Solve(Chain(), Request.Nearest(2, 0), Offers(Exact(1), Exact(3)));
        Assert.That((result.Report.Status, result.Report.Complete), Is.EqualTo((StopReason.Incomplete, false)));
    }

    [Test]
    public void TheNextMethodTakesOverAndKeepsWhatWasFound()
    {
        SolveResult<Eigenpair> result = Solve(Chain(), Request.In(FirstThree),
            Offers(Exact(1), Exact(3)), new("second", () => throw new NotSupportedException("No.")), Offers(Exact(2), Exact(3)) with { Method = "third" });
        ShouldBe(result, Value(1), Value(2), Value(3));
        Assert.That(result.Report.Method, Is.EqualTo("third"));
        Assert.That(result.Report.Fallback, Does.Contain("scripted stopped short (Incomplete)").And.Contain("second could not take"));
    }

    [Test]
    public void ACandidateThatIsNoEigenvalueIsNeverReturned()
    {
        SolveResult<Eigenpair> result = Solve(Exp(Z) * Matrix.Identity<double>(1), Request.Nearest(1, 0), Offers((0.5, [1])));
        Assert.That((result.Count, result.Report.Status), Is.EqualTo((0, StopReason.Inaccurate)));
    }

    [Test]
    public void OneCopyOfAMultipleValueBringsTheOthers()
    {
        SplitProblem problem = Matrix.Diagonal<double>([2, 2, 2, 5]) - Z * Matrix.Identity<double>(4);
        SolveResult<Eigenpair> result = Solve(problem, Request.In(Region.Disk(2, 1)), Offers((2.001, [1, 1, 0, 0.001])));
        ShouldBe(result, 2, 2, 2);
        double[] sizes = new double[3];
        Lapack.Gesdd<Complex>(new([.. result.SelectMany(pair => pair.Vector.ToArray())], 4, 3), sizes);
        Assert.That(sizes[^1], Is.EqualTo(1).Within(1e-12), "the vectors are orthonormal");
    }

    [Test]
    public void ADefectiveValueGetsItsCopiesFromACount([Values(1, 3, 6)] int offered)
    {
        // The companion matrix of (z − 1)³ (z − 4), whose eigenvector at z is (1, z, z², z³).
        Matrix<double> companion = new double[,] { { 0, 1, 0, 0 }, { 0, 0, 1, 0 }, { 0, 0, 0, 1 }, { -4, 13, -15, 7 } };
        (Complex, Complex[])[] ring = [.. Enumerable.Range(0, offered).Select(k => 1 + Complex.FromPolarCoordinates(1e-5, 2.0 * k))
            .Select(z => (z, new[] { 1, z, z * z, z * z * z }))];
        SolveResult<Eigenpair> result = Solve(companion - Z * Matrix.Identity<double>(4), Request.In(Region.Disk(1, 1)), Offers(ring));
        Assert.That((result.Count, result.Report.Certificate), Is.EqualTo((3, (Certificate?)Certificate.Winding)));
        Assert.That(result.Select(pair => (pair.Value - 1).Magnitude), Has.All.LessThan(1e-10), "the mean is well conditioned");
        Assert.That(result.Select(pair => pair.Uncertainty), Has.All.InRange(1e-6, 1e-3), "about the cube root of the precision");
    }

    [Test]
    public void CloseValuesThatStartFromTheirMiddleAreBothFound()
    {
        const double Split = 1.0 / (1 << 30);
        SplitProblem problem = (Z - 1 - Split) * (Z - 1 + Split) * Matrix.Identity<double>(1);
        SolveResult<Eigenpair> result = Solve(problem, Request.In(Region.Disk(1, 0.5)), Offers((new(1, 1e-8), [1]), (new(1, -1e-8), [1])));
        ShouldBe(result, 1 - Split, 1 + Split);
    }

    [Test]
    public void SomeCopiesOfALargeEigenspaceAreComplete()
    {
        SplitProblem problem = Matrix.Identity<double>(200) - Z * Matrix.Diagonal<double>([.. Enumerable.Repeat(1.0, 200)]);
        Complex[] x = [1, .. new Complex[199]];
        ShouldBe(Solve(problem, Request.Nearest(6, 0), Offers((1, x))), 1, 1, 1, 1, 1, 1);
    }

    [Test]
    public void AStiffProblemIsRefinedBeyondWhatPlainProductsAllow()
    {
        // The lowest value is 4e-10 of the entries, so a plain residual would leave it six digits.
        const int N = 100_000;
        SplitProblem problem = Tridiagonal(N, 0) - Z * Matrix.Identity<double>(N);
        Eigenpair pair = problem.Solve(1)[0];
        double exact = 4 * Math.Pow(Math.Sin(Math.PI / (2 * N + 2)), 2);
        Assert.That((pair.Value - exact).Magnitude, Is.LessThanOrEqualTo(pair.Uncertainty));
        Assert.That(pair.Uncertainty, Is.LessThan(1e-9 * exact));
    }

    [Test]
    public void EveryMethodGivesLeftVectorsAndConditionNumbers([Values] NonlinearMethod method)
    {
        // T(z) = [1 − z, c; 0, 3 − z] has x = e₁ and y ∝ (2, −c) at 1. The symmetric methods need c = 0.
        double c = method is NonlinearMethod.Safeguarded or NonlinearMethod.Lanczos ? 0 : 1.5;
        Matrix<double> a = new double[,] { { 1, c }, { 0, 3 } };
        var options = new NonlinearOptions { Method = method, LeftVectors = true };
        Eigenpair pair = (a - Z * Matrix.Identity<double>(2)).Solve(1, 0.7, options)[0];
        double length = double.Hypot(2, c);
        Assert.That((pair.LeftVector.Span[0] - 2 / length).Magnitude + (pair.LeftVector.Span[1] + c / length).Magnitude, Is.LessThan(1e-12));
        Assert.That(pair.ConditionNumber, Is.EqualTo(length / 2).Within(1e-12));
    }

    private static double Value(int k) => 4 * Math.Pow(Math.Sin(k * Math.PI / (2 * Order + 2)), 2);

    private static (Complex, Complex[]) Exact(int k) =>
        (Value(k), [.. Enumerable.Range(1, Order).Select(i => (Complex)Math.Sin(i * k * Math.PI / (Order + 1))), 0]);

    private static (Complex, Complex[]) Rough(int k) =>
        (1.05 * Value(k), [.. Exact(k).Item2.Zip(Exact(k + 5).Item2, (x, other) => x + 0.05 * other)]);

    private static SplitProblem Chain(double last = 1) => Tridiagonal(Order, last) - Z * Matrix.Identity<double>(Order + 1);

    /// <summary>tridiag(−1, 2, −1), and after it one more diagonal entry unless that is 0.</summary>
    private static Matrix<double> Tridiagonal(int n, double last)
    {
        List<(int Row, int Column, double Value)> entries = [.. Enumerable.Range(0, n).Select(i => (i, i, 2.0))];
        entries.AddRange(Enumerable.Range(1, n - 1).SelectMany(i => new[] { (i, i - 1, -1.0), (i - 1, i, -1.0) }));
        if (last != 0)
            entries.Add((n, n, last));
        int order = last != 0 ? n + 1 : n;
        return Matrix.FromTriplets<double>(order, order,
            [.. entries.Select(entry => entry.Row)], [.. entries.Select(entry => entry.Column)], [.. entries.Select(entry => entry.Value)]);
    }

    private static PlanStep Offers(params (Complex Value, Complex[] Vector)[] pairs) => new("scripted", () => new Scripted(pairs));

    private static SolveResult<Eigenpair> Solve(SplitProblem problem, Request request, params PlanStep[] plan)
    {
        using var solver = new NonlinearSolver(problem.Prepare(), request, new() { Confirm = Confirmation.Always }, default);
        return solver.Solve(plan);
    }

    private static void ShouldBe(SolveResult<Eigenpair> result, params double[] values)
    {
        Assert.That((result.Count, result.Report.Status, result.Report.Complete), Is.EqualTo((values.Length, StopReason.Converged, true)));
        foreach ((Eigenpair pair, double value) in result.Zip(values))
        {
            Assert.That((pair.Value - value).Magnitude, Is.LessThanOrEqualTo(10 * pair.Uncertainty));
            Assert.That(pair.Uncertainty, Is.LessThan(1e-12 * value));
        }
    }

    private sealed class Scripted((Complex Value, Complex[] Vector)[] pairs) : ISearch
    {
        public StopReason Offer(in Request request, EigenvalueSet set)
        {
            Array.ForEach(pairs, pair => set.Add(pair.Value, pair.Vector));
            return StopReason.Converged;
        }
    }
}
