using NativeNlep.Separable;
using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.TwoParameter;

/// <summary>What every method must do through the one-call solve, with its count.</summary>
[TestFixtureSource(nameof(Methods))]
public class EveryMethodTests(TwoParameterMethod method)
{
    private static readonly TwoParameterMethod[] Methods = Enum.GetValues<TwoParameterMethod>();
    private static readonly TwoParameterProblem<double> Mathieu = Problems.Mathieu(26, 16);
    private static readonly Lazy<(Complex, Complex)[]> MathieuByQz = new(() => [.. Mathieu.SolveAll().Select(pair => (pair.Lambda, pair.Mu))]);

    private readonly TwoParameterOptions options = new() { Method = method };

    [Test]
    public void MathieuAgreesWithQz([Values(0, 100)] double target) => AssertNearest(Mathieu, MathieuByQz.Value, target, 8);

    [Test]
    public void ARandomRealProblemAgreesWithQz([Values(0, 6)] double target, [Values(0, 0.4)] double imaginary) => AssertNearest(Problems.Random<double>(13, 9, seed: 5), null, new(target, imaginary), 5);

    [Test]
    public void ARandomComplexProblemAgreesWithQz([Values(0, 6)] double target) => AssertNearest(Problems.Random<Complex>(8, 11, seed: 6), null, target, 5);

    [Test]
    public void ADefiniteProblemGivesItsKnownEigenvalues([Values(0, -5)] double target)
    {
        var cores = new DefiniteCores(20, 16, seed: 1, banded: false);
        AssertNearest(cores.Problem, cores.Eigenvalues, target, 6);
    }

    [Test]
    public void ATieForTheLastPlaceIsStillComplete([Values(2, 9, 12)] int count) => AssertNearest(Problems.SharedMu(9),
        [.. from i in Enumerable.Range(1, 9) from j in Enumerable.Range(1, 9) select ((Complex)((i + j) / 2.0), (Complex)((i - j) / 2.0))], 0, count);

    [Test]
    public void OrdersOfOneAreSolved([Values(1, 4)] int order) => AssertNearest(Problems.Random<double>(1, order, seed: 2), null, 0, order);

    [Test]
    public void TheSameEquationTwiceGivesNoNumbers()
    {
        TwoParameterProblem<double> p = Problems.Random<double>(10, 10, seed: 3);
        Assert.That(() => new TwoParameterProblem<double>(p.A1, p.B1, p.C1, p.A1, p.B1, p.C1).Solve(3, 0, options), Throws.TypeOf<SingularProblemException>());
    }

    [Test]
    public void ACancelledSolveSaysSo() => Assert.That(Mathieu.Solve(8, 0, options, new(canceled: true)).Report, Has.Property("Status").EqualTo(StopReason.Cancelled).And.Property("Complete").False);

    private void AssertNearest<T>(TwoParameterProblem<T> problem, (Complex, Complex)[]? all, Complex target, int count) where T : unmanaged, INumberBase<T>
    {
        SolveResult<TwoParameterEigenpair> pairs = problem.Solve(count, target, options);
        Expect.Nearest(pairs, all ?? problem.SolveAll().Select(pair => (pair.Lambda, pair.Mu)), target, count, 1e-9);
        Assert.That(pairs.Report.Complete);
    }
}

public class AtScaleTests
{
    [Test]
    public void SlicesOfAnIntervalJoinWithNoDuplicateAndNoGap([Values(1, 2)] int threads)
    {
        var cores = new DefiniteCores(45, 30, seed: 4, banded: false);
        SolveResult<TwoParameterEigenpair> pairs = cores.Problem.Solve(500, 0.1, new() { Threads = threads });
        Expect.Nearest(pairs, cores.Eigenvalues, 0.1, 500, 1e-11);
        Assert.That((pairs.Report.Method, pairs.Report.Complete), Is.EqualTo(("slicing", true)));
    }

    [Test]
    public void SlicesJoinAcrossMultipleEigenvalues() => Expect.Nearest(Problems.SharedMu(24).Solve(300, 0, new() { Method = TwoParameterMethod.Slicing }),
        from i in Enumerable.Range(1, 24) from j in Enumerable.Range(1, 24) select ((Complex)((i + j) / 2.0), (Complex)((i - j) / 2.0)), 0, 300, 1e-11);

    [Test]
    public void DisksCoverThePlaneWithNoDuplicateAndNoGap([Values(0, 0.5)] double imaginary)
    {
        TwoParameterProblem<double> problem = Problems.Random<double>(22, 18, seed: 7);
        Expect.Nearest(problem.Solve(200, new(0.2, imaginary), new() { Method = TwoParameterMethod.Slicing }), problem, new(0.2, imaginary), 200);
    }

    [Test]
    public void SlicesReachTheEndOfASpectrumThatSpansDecades()
    {
        TwoParameterProblem<double> problem = SpecialEquations.Mathieu(4, 1, MathieuClass.PiOdd).Collocate(27, 19).Matrices;
        Expect.Nearest(problem.Solve(425, 0, new() { Method = TwoParameterMethod.Slicing }), problem, 0, 425, 1e-7);
    }

    [Test]
    public void DisksCoverAPlaneThatIsEmptyOffTheAxis()
    {
        var cores = new DefiniteCores(24, 20, seed: 6, banded: false);
        TwoParameterProblem<double> p = cores.Problem;
        var typedComplex = new TwoParameterProblem<Complex>(p.A1.ToComplex(), p.B1.ToComplex(), p.C1.ToComplex(), p.A2.ToComplex(), p.B2.ToComplex(), p.C2.ToComplex());
        Expect.Nearest(typedComplex.Solve(120, new(0, 0.2), new() { Method = TwoParameterMethod.Slicing }), cores.Eigenvalues, new(0, 0.2), 120, 1e-10);
    }

    [Test]
    public void ABasisSmallerThanTheCountStillGivesACompleteSet()
    {
        var cores = new DefiniteCores(16, 12, seed: 5, banded: false);
        SolveResult<TwoParameterEigenpair> pairs = cores.Problem.Solve(50, 0, new() { Method = TwoParameterMethod.SylvesterArnoldi, BasisSize = 24 });
        Expect.Nearest(pairs, cores.Eigenvalues, 0, 50, 1e-11);
        Assert.That(pairs.Report.Complete);
    }

    [TestCase(10, 55.25241046224)]
    [TestCase(100, 589.21274756)]
    public void LargeMathieuMatricesGoToTheLowRankMethod(int count, double last)
    {
        SolveResult<TwoParameterEigenpair> pairs = Problems.Mathieu(502, 502).Solve(count);
        Assert.That(pairs[^1].Mu.Real, Is.EqualTo(last).Within(1e-10 * last));
        Assert.That((pairs.Report.Method, pairs.Report.Complete), Is.EqualTo(("subspace-projection", true)));
    }

    [Test]
    public void ProjectionFindsInteriorEigenvaluesOfLargeEquations([Values(300, 1200)] double target)
    {
        SolveResult<TwoParameterEigenpair> pairs = Problems.Mathieu(202, 202).Solve(12, target, new() { Method = TwoParameterMethod.SubspaceProjection });
        Expect.Nearest(pairs, Problems.Mathieu(100, 50).Solve(20, target, new() { Method = TwoParameterMethod.SylvesterArnoldi }).Select(pair => (pair.Lambda, pair.Mu)), target, 12, 1e-8);
    }

    [Test]
    public void TheCountSendsProjectionBackForWhatItSkipped()
    {
        // Both spectra run the same way, so every mode of one equation meets one of the other, and the nearest μ is (3600.0004 − 3600) / 2.
        Matrix<double> a1 = Matrix.Diagonal<double>([.. Enumerable.Range(1, 400).Select(i => i == 60 ? 3600.0004 : i * i + 0.2 * i)]);
        Matrix<double> a2 = Matrix.Diagonal<double>([.. Enumerable.Range(1, 400).Select(i => (double)i * i)]), identity = Matrix.Identity<double>(400);
        var problem = new TwoParameterProblem<double>(a1, identity, identity, a2, identity, Matrix.Diagonal<double>([.. Enumerable.Repeat(-1.0, 400)]));
        var options = new TwoParameterOptions { Method = TwoParameterMethod.SubspaceProjection };

        SolveResult<TwoParameterEigenpair> unconfirmed = problem.Solve(1, 0, options with { Confirm = Confirmation.Never }), confirmed = problem.Solve(1, 0, options);
        Assert.That((unconfirmed[0].Mu.Real > 0.05, unconfirmed.Report.Complete, confirmed.Report.Complete), Is.EqualTo((true, false, true)));
        Assert.That(confirmed[0].Mu.Real, Is.EqualTo((3600.0004 - 3600) / 2).Within(1e-12));
    }

    [Test]
    public void ProjectionGrowsItsSpacesWhereNothingIsOfLowRank()
    {
        TwoParameterProblem<double> problem = Problems.Random<double>(70, 50, seed: 8);
        Expect.Nearest(problem.Solve(4, 0, new() { Method = TwoParameterMethod.SubspaceProjection, Confirm = Confirmation.Never }),
            problem.Solve(8, 0, new() { Method = TwoParameterMethod.SylvesterArnoldi }).Select(pair => (pair.Lambda, pair.Mu)), 0, 4, 1e-9);
    }

    [Test]
    public void WhatCannotFitIsRefusedWithTheMethodThatWould([Values(TwoParameterMethod.Dense, TwoParameterMethod.SylvesterArnoldi, TwoParameterMethod.Arpack)] TwoParameterMethod method) => Assert.That(
        () => SpecialEquations.Lame(1).Differences(50000, 50000).Matrices.Solve(3, 0, new() { Method = method }),
        Throws.TypeOf<InsufficientMemoryException>().With.Message.Contains("subspace-projection").And.Message.Contains("2500000000"));
}
