using NativeNlep.Gallery;
using NativeNlep.Krylov;
using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;
using static NativeNlep.Tests.Nonlinear.Spectra;

namespace NativeNlep.Tests.Nonlinear;

/// <summary>Starts, failures, inexact solves, black boxes and the problems of the collection.</summary>
[TestFixtureSource(typeof(NewtonMethodTests), nameof(NewtonMethodTests.Methods))]
public class NewtonUseTests(NonlinearMethod method)
{
    private readonly NonlinearOptions options = new() { Method = method };

    [Test]
    public void EigenvaluesAreFollowedAsAParameterMoves()
    {
        SolveResult<Eigenpair>? earlier = null;
        (long warm, long cold) = (0, 0);
        foreach (double load in (double[])[0, 0.001, 0.002, 0.003])
        {
            double[] squares = [.. Enumerable.Range(1, 30).Select(k => k * k + load)];
            SplitProblem problem = Hidden(1, (1.0, squares), (-Z * Z, [.. Enumerable.Repeat(1.0, 30)]));
            earlier = problem.Solve(4, 5.4, options with { Start = earlier });
            earlier.ShouldBe(squares[3..7].Select(square => new Complex(Math.Sqrt(square), 0)), 1e-10);
            (warm, cold) = (warm + earlier.Report.OperatorApplications, cold + problem.Solve(4, 5.4, options).Report.OperatorApplications);
        }
        Assert.That(warm, Is.LessThan(cold));
    }

    [Test]
    public void AStartDoesNotChangeWhatIsSought()
    {
        SplitProblem problem = NonlinearGallery.LoadedString();
        SolveResult<Eigenpair> far = problem.Solve(1, 200, options);
        problem.Solve(1, 5, options with { Start = [far[0], far[0]], Confirm = Confirmation.Never }).ShouldBe([4.4821765459], 1e-10);
        Assert.Throws<ArgumentException>(() => NonlinearGallery.LoadedString(99).Solve(1, 5, options with { Start = far }));
    }

    [Test]
    public void AFailureCarriesItsLastIterateFromWhichASolveGoesOn()
    {
        SplitProblem problem = NonlinearGallery.LoadedString(400);
        var partial = (SolveResult<Eigenpair>)Assert.Throws<ConvergenceException>(() => problem.Solve(1, 20, options with { MaxIterations = 1, Tolerance = 1e-300 }))!.PartialResult;

        Assert.That((partial.Count, partial.Report.Status), Is.EqualTo((0, StopReason.IterationLimit)));
        Assert.That(partial.LastIterate!.Residual, Is.LessThan(0.1));
        SolveResult<Eigenpair> resumed = problem.Solve(1, 20, options with { Start = [partial.LastIterate] });
        resumed.ShouldBe([24.219005847], 1e-10);
        Assert.That(resumed.LastIterate, Is.Null);
    }

    [Test]
    public void ACancelledSolveSaysSo() =>
        Assert.That(NonlinearGallery.Hadeler().Solve(4, 0, options, new CancellationToken(canceled: true)).Report.Status, Is.EqualTo(StopReason.Cancelled));

    [Test]
    public void InexactSolvesGiveTheSameValues()
    {
        SplitProblem problem = NonlinearGallery.DelayedDiffusion(16);
        NonlinearOptions inexact = options with { Inner = new() { Solver = InnerSolver.Gmres, FillLevel = 1 }, Confirm = Confirmation.Never };
        if (method == NonlinearMethod.NonlinearQr)
            Assert.That(() => problem.Solve(2, 0.2, inexact), Throws.TypeOf<NotSupportedException>().With.Message.Contains("inverse-iteration"));
        else
            problem.Solve(2, 0.2, inexact).ShouldBe(problem.Solve(2, 0.2, new() { Method = NonlinearMethod.Aaa }).Select(pair => pair.Value), 1e-9);
    }

    [Test]
    public void ABlackBoxIsSolvedOrRefused()
    {
        var box = new BlackBoxProblem(2) { Evaluate = z => Matrix.FromArray(new[,] { { z * z - z, 12 - 6 * z }, { 2 * z - 2, z * z - 9 * z + 14 } }) };
        if (method is NonlinearMethod.NonlinearQr or NonlinearMethod.BlockNewton)
            Assert.Throws<NotSupportedException>(() => box.Solve(3, 3.4, options));
        else
            box.Solve(3, 3.4, options).ShouldBe([2, 3, 4], 1e-9);
    }

    [Test]
    public void TheEigenvalueBehindAPoleIsNotSkipped() =>
        NonlinearGallery.LoadedString(10_000).Solve(3, 10, options with { Confirm = Confirmation.Never }).ShouldBe([0.457318, 4.482024, 24.218701], 2e-6);

    [Test]
    public void TheSandwichBeamHasItsLowestResonances() => Sandwich().Solve(3, 1500, options).ShouldBe(SandwichValues[..3], 1e-7);
}
