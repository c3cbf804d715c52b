using NativeNlep.Krylov;
using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.TwoParameter;

[TestFixture(KrylovMethod.KrylovSchur)]
[TestFixture(KrylovMethod.Arpack)]
public class LowRankLockingTests(KrylovMethod engine)
{
    [Test]
    public void RealProblemWithConjugatePairsAgreesWithQz([Values(12, 30)] int basis) => AgreesWithQz(Problems.Random<double>(14, 9, seed: 1), 41, basis);

    [Test]
    public void ComplexProblemAgreesWithQz([Values(12, 30)] int basis) => AgreesWithQz(Problems.Random<Complex>(8, 11, seed: 2), 35, basis);

    [Test]
    public void EveryEigenvalueCanBeLocked() => AgreesWithQz(Problems.Random<double>(6, 5, seed: 3), 30, 12);

    [Test]
    public void OneMuWithMoreLambdaThanTheBasisHolds([Values(8, 70)] int n, [Values(0, 0.2, -1)] double target) =>
        Expect.Nearest(Nearest(Problems.SharedMu(n), 20, target, 12), LowRankRuns.SharedMuValues(n), target, 20, 1e-11);

    [Test]
    public void MultipleEigenvaluesAreRepeatedAsOftenAsTheyOccur([Range(1, 5)] int seed)
    {
        var (problem, all) = LowRankRuns.Repeated(seed, infinite: false);
        Expect.Nearest(Nearest(problem, 17, 0.3, 12), all, 0.3, 17, 1e-9);
    }

    [Test]
    public void InfiniteEigenvaluesAreLeftOut()
    {
        var (problem, finite) = LowRankRuns.Repeated(seed: 1, infinite: true);
        var (status, pairs, _) = Run(problem, finite.Length + 1, 0, 12);
        Assert.That(status, Is.EqualTo(StopReason.TooFewEigenvalues));
        Expect.Nearest(pairs, finite, 0, finite.Length, 1e-9);
    }

    /// <summary>The values by rank are from expansions in Fourier and Legendre bases.</summary>
    [Test]
    public void MathieuGives260ValuesInABasisOf60()
    {
        TwoParameterProblem<double> problem = Problems.Mathieu(93, 45);
        TwoParameterEigenpair[] pairs = Nearest(problem, 260, 0, 60);
        foreach ((int rank, double q) in ((int, double)[])[(10, 55.2524104622396), (100, 589.212747557659), (200, 1188.72341767267), (250, 1481.19506897278)])
            Assert.That(pairs[rank - 1].Mu.Real, Is.EqualTo(q).Within(1e-10 * q));
        var options = new TwoParameterOptions { Method = TwoParameterMethod.SylvesterArnoldi, Confirm = Confirmation.Never };
        Expect.Nearest(pairs, LowRankRuns.Values(problem.Solve(260, 0, options)), 0, 260, 1e-9);
    }

    [Test]
    public void SaysWhyItStopped()
    {
        TwoParameterProblem<double> problem = Problems.Mathieu(40, 30);
        Assert.That(Run(problem, 60, 0, 12, new() { MaxIterations = 1 }).Status, Is.EqualTo(StopReason.IterationLimit));
        Assert.That(Run(problem, 60, 0, 12, cancellation: new(canceled: true)).Status, Is.EqualTo(StopReason.Cancelled));
    }

    private void AgreesWithQz<T>(TwoParameterProblem<T> problem, int count, int basis) where T : unmanaged, INumberBase<T>
    {
        var all = LowRankRuns.Values(problem.SolveAll());
        foreach (Complex target in (Complex[])[0, new(0.3, -0.4), all[3].Mu])
            Expect.Nearest(Nearest(problem, count, target, basis), all, target, count, 1e-9);
    }

    private TwoParameterEigenpair[] Nearest<T>(TwoParameterProblem<T> problem, int count, Complex target, int basis) where T : unmanaged, INumberBase<T>
    {
        var (status, pairs, _) = Run(problem, count, target, basis);
        Assert.That(status, Is.EqualTo(StopReason.Converged));
        return pairs[..count];
    }

    private (StopReason Status, TwoParameterEigenpair[] Pairs, string Name) Run<T>(TwoParameterProblem<T> problem, int count, Complex target, int basis,
        SolverOptions? options = null, CancellationToken cancellation = default) where T : unmanaged, INumberBase<T>
    {
        var task = new KrylovTask(count, 1e-10, engine, basis);
        return LowRankRuns.Run(problem, target, (equations, workspace, monitor, found) => equations.IsComplex || target.Imaginary != 0
            ? new LowRankLockingMethod<Complex>(workspace).Solve(equations, target, task, monitor, found)
            : new LowRankLockingMethod<double>(workspace).Solve(equations, target.Real, task, monitor, found), options, cancellation);
    }
}
