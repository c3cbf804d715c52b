using NativeNlep.Separable;
using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.TwoParameter;

/// <summary>The defaults at a target in μ alone, with no count to fall back on.</summary>
public class JacobiDavidsonTests
{
    [Test]
    public void RandomProblemsAgreeWithQz([Values(1, 2, 3)] int seed)
    {
        Check(Problems.Random<double>(14, 9, seed));
        Check(Problems.Random<Complex>(8, 11, seed));

        static void Check<T>(TwoParameterProblem<T> problem) where T : unmanaged, INumberBase<T>
        {
            (Complex, Complex)[] all = [.. problem.SolveAll().Select(pair => (pair.Lambda, pair.Mu))];
            foreach (Complex target in new Complex[] { 0, new(0.3, -1), 30 })
                Expect.Nearest(Solve(problem, 7, target), all, target, 7, 1e-9);
        }
    }

    [Test]
    public void TinyProblemsGiveAllTheirEigenvalues([Values(1, 2, 5)] int n1, [Values(1, 3, 12)] int n2)
    {
        TwoParameterProblem<double> real = Problems.Random<double>(n1, n2, seed: 4);
        TwoParameterProblem<Complex> complex = Problems.Random<Complex>(n1, n2, seed: 5);
        Expect.Nearest(Solve(real, n1 * n2, 0.2), real, 0.2, n1 * n2);
        Expect.Nearest(Solve(complex, n1 * n2, 0.2), complex, 0.2, n1 * n2);
    }

    [Test]
    public void MathieuAgreesWithQz()
    {
        TwoParameterProblem<double> problem = Problems.Mathieu(22, 14);
        (Complex, Complex)[] all = [.. problem.SolveAll().Select(pair => (pair.Lambda, pair.Mu))];
        foreach (double target in new double[] { -300, 0, 100 })
            Expect.Nearest(Solve(problem, 15, target), all, target, 15, 1e-9);
    }

    [Test]
    public void MathieuSkipsNoneOfItsFirstTenAndStaysReal([Values(54, 200)] int points)
    {
        SolveResult<TwoParameterEigenpair> result = Solve(Problems.Mathieu(points, 25), 10, 0);
        Assert.That(result[9].Mu.Real, Is.EqualTo(55.25241046224).Within(1e-8));
        Assert.That(result.Select(pair => pair.Mu.Imaginary), Is.All.Zero);
        Assert.That((result.Report.Method, result.Report.Complete), Is.EqualTo(("jacobi-davidson", false)));
    }

    [Test]
    public void LameByDifferencesIsAccurateDespiteItsNorm()
    {
        SeparableProblem lame = SpecialEquations.Lame(Math.PI / 2);
        TwoParameterProblem<double> problem = lame.Differences(40000, 40000).Matrices;
        Assert.That(Solve(problem, 3, 0).Select(pair => pair.Mu.Real), Is.EqualTo(new[] { 0.384546686318, 3.461450704073, 6.199440334412 }).Within(1e-6));

        var arnoldi = new TwoParameterOptions { Method = TwoParameterMethod.SylvesterArnoldi, Confirm = Confirmation.Never };
        Expect.Nearest(Solve(problem, 5, 100), lame.Collocate(50, 40).Matrices.Solve(5, 100, arnoldi).Select(pair => (pair.Lambda, pair.Mu)), 100, 5, 1e-6);
    }

    [Test]
    public void OneMuWithSeveralLambdaGivesEachOfThem([Values(3, 20)] int n, [Values(1, 5, 9)] int count)
    {
        var exact = from i in Enumerable.Range(1, n) from j in Enumerable.Range(1, n) select ((Complex)((i + j) / 2.0), (Complex)((i - j) / 2.0));
        Expect.Nearest(Solve(Problems.SharedMu(n), count, 0), exact, 0, count, 1e-12);
    }

    [Test]
    public void MultipleEigenvaluesAreRepeated([Values(6, 30, 200)] int n)
    {
        // Two rings, whose eigenvalues 2 − 2 cos(2πk / n) are double, give λ = aᵢ = μ − aⱼ.
        var ring = new double[n, n];
        for (int i = 0; i < n; i++)
            (ring[i, i], ring[i, (i + 1) % n], ring[(i + 1) % n, i]) = (2, -1, -1);
        Matrix<double> identity = Matrix.Identity<double>(n);
        var problem = new TwoParameterProblem<double>(ring, identity, new double[n, n], ring, Matrix.Diagonal<double>([.. Enumerable.Repeat(-1.0, n)]), identity);
        double[] values = [.. Enumerable.Range(0, n).Select(k => 2 - 2 * Math.Cos(2 * Math.PI * k / n))];
        Expect.Nearest(Solve(problem, 13, 0), from a in values from b in values select ((Complex)a, (Complex)(a + b)), 0, 13, 1e-12);
    }

    [Test]
    public void EquationWithoutLambdaIsSolved()
    {
        TwoParameterProblem<double> random = Problems.Random<double>(10, 9, seed: 6);
        var problem = new TwoParameterProblem<double>(random.A1, new double[10, 10], random.C1, random.A2, random.B2, random.C2);
        Expect.Nearest(Solve(problem, 20, 0), problem, 0, 20);
    }

    [Test]
    public void ScalingAnEquationChangesNothing([Values(1e-100, 1e100)] double scale)
    {
        TwoParameterProblem<double> problem = Problems.Random<double>(10, 9, seed: 7);
        Matrix<double> Scaled(Matrix<double> m) => Matrix.View([.. Enumerable.Range(0, 100).Select(k => scale * m[k % 10, k / 10])], 10, 10);
        Expect.Nearest(Solve(new TwoParameterProblem<double>(Scaled(problem.A1), Scaled(problem.B1), Scaled(problem.C1), problem.A2, problem.B2, problem.C2), 6, 0), problem, 0, 6);
    }

    [Test]
    public void TooFewFiniteEigenvaluesAreReported([Values(3, 9)] int n)
    {
        // Only the first curve of the first equation crosses the others.
        Matrix<double> a = Matrix.Diagonal<double>([.. Enumerable.Range(1, n).Select(i => (double)i)]), identity = Matrix.Identity<double>(n);
        Matrix<double> c = Matrix.Diagonal<double>([2, .. Enumerable.Repeat(1.0, n - 1)]), other = Matrix.Diagonal<double>([.. Enumerable.Range(1, n).Select(i => i + 0.5)]);
        SolveResult<TwoParameterEigenpair> result = new TwoParameterProblem<double>(a, identity, c, other, identity, identity)
            .SolveJacobiDavidson(n + 1, options: new() { AllowPartial = true, MaxIterations = 30 });
        Assert.That(result.Report.Status, Is.EqualTo(n == 3 ? StopReason.TooFewEigenvalues : StopReason.IterationLimit));
        Assert.That(result.Select(pair => pair.Mu.Real), Is.EqualTo(Enumerable.Range(1, n).Select(i => 0.5 - i)).Within(1e-12));
    }

    [Test]
    public void SameEquationTwiceIsSingular([Values(8, 400)] int n)
    {
        TwoParameterProblem<double> lame = SpecialEquations.Lame(1).Differences(n, n).Matrices;
        Assert.Throws<SingularProblemException>(() => Solve(new TwoParameterProblem<double>(lame.A1, lame.B1, lame.C1, lame.A1, lame.B1, lame.C1), 2, 0));
    }

    [Test]
    public void ExtraPairsAreOfferedToo()
    {
        using var workspace = new Workspace("test");
        var (monitor, found) = (new ConvergenceMonitor(), new EigenpairSet(workspace));
        monitor.Start("", new SolverOptions(), default);
        StopReason status = JacobiDavidsonMethod.Solve(Problems.SharedMu(12).Equations(compact: true), 0.1, 13, workspace, monitor, found);
        Assert.That((status, monitor.Method), Is.EqualTo((StopReason.Converged, "jacobi-davidson")));
        Assert.That(Enumerable.Range(0, found.Count).Select(i => found[i].Mu.Real).OrderBy(mu => Math.Abs(mu - 0.1)).Take(23), Is.EqualTo(Enumerable.Repeat(0.0, 12).Concat(Enumerable.Repeat(0.5, 11))).Within(1e-12));
    }

    private static SolveResult<TwoParameterEigenpair> Solve<T>(TwoParameterProblem<T> problem, int count, Complex target) where T : unmanaged, INumberBase<T> =>
        problem.SolveJacobiDavidson(count, TwoParameterTarget.NearestMu(target));
}
