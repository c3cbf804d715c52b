using NativeNlep.Krylov;
using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.TwoParameter;

[TestFixture(TwoParameterMethod.SylvesterArnoldi)]
[TestFixture(TwoParameterMethod.Arpack)]
public class SylvesterArnoldiTests(TwoParameterMethod method)
{
    private readonly TwoParameterOptions options = new() { Method = method, Confirm = Confirmation.Never };

    [Test]
    public void OneMuWithSeveralLambdaGivesEachOfThem([Values(3, 8)] int n, [Values(1, 3, 5, 9)] int count)
    {
        var exact = from i in Enumerable.Range(1, n) from j in Enumerable.Range(1, n) select ((Complex)((i + j) / 2.0), (Complex)((i - j) / 2.0));
        Expect.Nearest(Problems.SharedMu(n).Solve(count, 0, options), exact, 0, count, 1e-12);
    }

    [Test(Description = "Both A of Mathieu's π-even class are close to singular, and the first is so exactly.")]
    public void ASingularANeedsNoShiftFromTheCaller() =>
        Assert.That(Problems.Mathieu(54, 25).Solve(10, 0, options)[9].Mu.Real, Is.EqualTo(55.25241046224).Within(1e-9));

    [Test(Description = "At this target the reduced equations have complex eigenvectors.")]
    public void AnInteriorTargetAgreesWithTheListFromZero()
    {
        TwoParameterProblem<double> problem = Problems.Mathieu(93, 45);
        SolveResult<TwoParameterEigenpair> found = problem.Solve(12, 800, options);
        Expect.Nearest(found, problem.Solve(170, 0, options with { Method = TwoParameterMethod.SylvesterArnoldi }).Select(pair => (pair.Lambda, pair.Mu)), 800, 12, 1e-9);
        found.ShouldSolve(problem);
    }

    [Test]
    public void RunningOutOfRestartsIsNoSilentResult()
    {
        TwoParameterProblem<double> problem = Problems.Random<double>(20, 20, seed: 1);
        TwoParameterOptions brief = options with { MaxIterations = 1, BasisSize = 26 };
        Assert.That(() => problem.Solve(20, 0, brief), Throws.TypeOf<ConvergenceException>());
        SolveResult<TwoParameterEigenpair> partial = problem.Solve(20, 0, brief with { AllowPartial = true });
        Assert.That(partial.Report.Status, Is.EqualTo(StopReason.IterationLimit));
        partial.ShouldSolve(problem);
    }

    [Test]
    public void SixteenSolvesAtOnceEachGetTheirOwnAnswer() => Parallel.For(0, 16, seed =>
    {
        var cores = TriangularCores.Random<double>(9, 8, seed);
        Expect.Nearest(cores.Problem<double>().Solve(6, 0, options), cores.Exact, 0, 6, 1e-12);
    });
}

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class ReusedSylvesterArnoldiTests<T> where T : unmanaged, INumberBase<T>
{
    private const int N1 = 12, N2 = 9, Count = 7;
    private static readonly KrylovOptions Options = new() { Threads = 1, Confirm = Confirmation.Never };

    [Test]
    public void OneSolverServesManyProblemsAndTargets()
    {
        using var solver = new SylvesterArnoldi<T>(N1, N2, Count, Options);
        foreach ((int seed, Complex target) in ((Complex[])[0, new(0.2, 0.1), -1]).Index())
        {
            var cores = TriangularCores.Random<T>(N1, N2, seed);
            TwoParameterProblem<T> problem = cores.Problem<T>(disguised: seed != 2);
            (Complex[] lambda, Complex[] mu, double[] residuals) = (new Complex[Count], new Complex[Count], new double[Count]);
            StridedMatrix<Complex> x = new(N1, Count), y = new(N2, Count);
            Assert.That(solver.Solve(problem, lambda, mu, x.View, y.View, residuals, target).Found, Is.EqualTo(Count));
            TwoParameterEigenpair[] pairs = [.. mu.Select((_, i) => new TwoParameterEigenpair(lambda[i], mu[i], x.View.Column(i).ToArray(), y.View.Column(i).ToArray(), residuals[i]))];
            Expect.Nearest(pairs, cores.Exact, target, Count, 1e-12);
            pairs.ShouldSolve(problem);
        }
    }

    [Test]
    public void AWarmSolveAllocatesNothing([Values("random", "real spectrum", "multiple")] string kind)
    {
        var cores = TriangularCores.Random<T>(N1, N2);
        TwoParameterProblem<T> problem = kind == "random" ? Problems.Random<T>(N1, N2, seed: 1) : (kind == "multiple" ? cores.Repeating(0, 6) : cores).Problem<T>();
        using var solver = new SylvesterArnoldi<T>(N1, N2, Count, Options);
        Complex[] lambda = new Complex[Count], mu = new Complex[Count], x = new Complex[N1 * Count], y = new Complex[N2 * Count];
        SolveReport report = default;
        Assert.That(Allocations.WhenWarm(() => report = solver.Solve(problem, lambda, mu, new(x, N1, Count), new(y, N2, Count))), Is.Zero);
        Assert.That(report.Status, Is.EqualTo(StopReason.Converged));
    }

    [Test]
    public void MisuseIsRefused()
    {
        TwoParameterProblem<T> problem = Problems.Random<T>(N1, N2, seed: 1);
        var room = new Complex[Count];
        var solver = new SylvesterArnoldi<T>(N1, N2, Count, Options);
        Assert.That(() => solver.Solve(Problems.Random<T>(N2, N1, seed: 1), room, room), Throws.ArgumentException.With.Message.Contains("orders 9 and 12"));
        Assert.That(() => solver.Solve(problem, room, new Complex[1]), Throws.ArgumentException.With.Message.Contains("mu has 1"));
        Assert.That(() => solver.Solve(problem, room, room, target: double.NaN), Throws.ArgumentException.With.Message.Contains("target"));
        Assert.That(() => new SylvesterArnoldi<T>(2, 3, 7), Throws.ArgumentException.With.Message.Contains("6 eigenvalues"));
        Assert.That(() => new SylvesterArnoldi<T>(10_000, 10_000, 20), Throws.TypeOf<InsufficientMemoryException>().With.Message.Contains("32-bit"));
        solver.Dispose();
        Assert.That(() => solver.Solve(problem, room, room), Throws.TypeOf<ObjectDisposedException>());
    }

    [Test]
    public void NaNThatEntersAViewLaterIsNamed()
    {
        TwoParameterProblem<T> p = Problems.Random<T>(N1, N2, seed: 1);
        var entries = new T[N2 * N2];
        var problem = new TwoParameterProblem<T>(p.A1, p.B1, p.C1, p.A2, Matrix.View(entries, N2, N2), p.C2);
        entries[N2 + 2] = Scalar.From<T>(double.NaN);
        using var solver = new SylvesterArnoldi<T>(N1, N2, Count, Options);
        Assert.That(() => solver.Solve(problem, new Complex[Count], new Complex[Count]), Throws.ArgumentException.With.Message.Contains("B2 has NaN in row 3, column 2"));
    }
}
