using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.TwoParameter;

/// <summary>The methods that work on whole tensors, on problems with simple eigenvalues.</summary>
[TestFixture(typeof(double), TwoParameterMethod.SylvesterArnoldi)]
[TestFixture(typeof(double), TwoParameterMethod.Arpack)]
[TestFixture(typeof(double), TwoParameterMethod.Dense)]
[TestFixture(typeof(Complex), TwoParameterMethod.SylvesterArnoldi)]
[TestFixture(typeof(Complex), TwoParameterMethod.Arpack)]
[TestFixture(typeof(Complex), TwoParameterMethod.Dense)]
public class OrdinaryProblemTests<T>(TwoParameterMethod method) where T : unmanaged, INumberBase<T>
{
    private readonly TwoParameterOptions options = new() { Method = method, Confirm = Confirmation.Never };

    [TestCase(1, 1)]
    [TestCase(1, 2)]
    [TestCase(2, 1)]
    [TestCase(2, 2)]
    [TestCase(1, 7)]
    [TestCase(5, 3)]
    public void EveryCountAgreesWithQz(int n1, int n2)
    {
        TwoParameterProblem<T> problem = Problems.Random<T>(n1, n2, seed: 3);
        (Complex, Complex)[] exact = Oracle.Qz(problem);
        for (int count = 1; count <= n1 * n2; count++)
            Expect.Nearest(problem.Solve(count, 0, options), exact, 0, count, 1e-10);
    }

    [TestCase(11, 7, 9, 0, 0)]
    [TestCase(6, 13, 20, 0.7, 0)]
    [TestCase(9, 8, 6, -0.3, 1.1)]
    [TestCase(9, 8, 72, 0, -2)]
    [TestCase(9, 8, 4, 1e3, 0)]
    public void ARandomProblemAgreesWithQz(int n1, int n2, int count, double real, double imaginary)
    {
        TwoParameterProblem<T> problem = Problems.Random<T>(n1, n2, seed: count);
        SolveResult<TwoParameterEigenpair> found = problem.Solve(count, new(real, imaginary), options);
        Expect.Nearest(found, Oracle.Qz(problem), new(real, imaginary), count, 1e-10);
        found.ShouldSolve(problem);
    }

    [Test]
    public void KnownEigenvaluesAreFound([Values] bool disguised, [Values(1, 2)] int threads)
    {
        (int n1, int n2, int count) = method == TwoParameterMethod.Dense ? (7, 12, 30) : (21, 34, 110);
        var cores = TriangularCores.Random<T>(n1, n2);
        TwoParameterProblem<T> problem = cores.Problem<T>(disguised);
        SolveResult<TwoParameterEigenpair> found = problem.Solve(count, 0.4, options with { Threads = threads });
        Expect.Nearest(found, cores.Exact, 0.4, count, 1e-12);
        found.ShouldSolve(problem);
    }

    [Test]
    public void TheReportNamesTheMethodAndRunsRepeat()
    {
        TwoParameterProblem<T> problem = Problems.Random<T>(8, 7, seed: 1);
        SolveResult<TwoParameterEigenpair> found = problem.Solve(5, 0, options);
        Assert.That(found.Report.Method, Is.EqualTo(method switch { TwoParameterMethod.Dense => "dense", TwoParameterMethod.Arpack => "arpack", _ => "sylvester-arnoldi" }));
        Assert.That((found.Report.Status, found.Report.Found, found.Report.Complete), Is.EqualTo((StopReason.Converged, 5, false)));
        Assert.That(problem.Solve(5, 0, options).Select(pair => pair.Mu), Is.EqualTo(found.Select(pair => pair.Mu)));
    }

    [Test]
    public void ACancelledSolveSaysSo() =>
        Assert.That(Problems.Random<T>(8, 7, seed: 1).Solve(5, 0, options, new CancellationToken(canceled: true)).Report.Status, Is.EqualTo(StopReason.Cancelled));

    [Test]
    public void AProblemThatCannotFitIsRefusedWithItsSize()
    {
        Matrix<T> identity = Matrix.Identity<T>(50_000);
        Assert.That(() => new TwoParameterProblem<T>(identity, identity, identity, identity, identity, identity).Solve(10, 0, options),
            Throws.TypeOf<InsufficientMemoryException>().With.Message.Contains("2500000000"));
    }
}
