using NativeNlep.Approximation;
using NativeNlep.Gallery;
using NativeNlep.Krylov;
using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Tests.Nonlinear;

public class SafeguardedTests
{
    private static readonly NonlinearOptions Safeguarded = new() { Method = NonlinearMethod.Safeguarded };

    [Test]
    public void IntervalAcrossAPole([Range(0, Stress.Last)] int seed, [Values(NonlinearMethod.Safeguarded, NonlinearMethod.NonlinearArnoldi)] NonlinearMethod method)
    {
        (SplitProblem problem, double[] values) = HermitianSpectra.Rational(seed, ((int[])[1, 12, 55, 90])[seed % 4], Math.Pow(1e100, seed / 3 % 3 - 1));
        SolveResult<Eigenpair> result = problem.Solve(Region.Interval(0.3, 9), new() { Method = method });
        result.ShouldBe(values.Where(z => z is >= 0.3 and <= 9).Select(z => (Complex)z), 1e-9);
        Assert.That(result.Report.Complete);
        foreach ((Eigenpair a, Eigenpair b) in result.Zip(result.Skip(1)).Where(two => (two.First.Value - two.Second.Value).Magnitude < 1e-9))
            Assert.That(Vectors.Dot(a.Vector.Span, b.Vector.Span).Magnitude, Is.LessThan(0.999));
    }

    [Test]
    public void NearestWithAndWithoutACount([Range(0, Stress.Last)] int seed)
    {
        (SplitProblem problem, double[] values) = HermitianSpectra.Rational(seed, seed % 2 == 0 ? 20 : 80);
        ProjectionMethodTests.ShouldFindNearest(problem, 1 + seed % 9, seed % 5, Safeguarded with { Confirm = seed % 4 < 2 ? Confirmation.Never : Confirmation.Auto }, values.Select(z => (Complex)z));
    }

    [Test]
    public void RefusesWhatItCannotNumber()
    {
        SplitProblem indefinite = Matrix.Diagonal<double>(1, -2) - Z * Matrix.Diagonal<double>(1, -1), delay = (Z - Exp(-Z)) * Spectra.One;
        foreach (Action solve in (Action[])[
            () => indefinite.Solve(Region.Interval(0, 3), Safeguarded), () => indefinite.Solve(1, 0, Safeguarded), () => delay.Solve(1, Complex.ImaginaryOne, Safeguarded),
            () => delay.Solve(Region.Disk(0, 6), Safeguarded), () => Spectra.Hidden(1, (1.0, [1, 2]), (Z, [1, 1])).Solve(1, 0, Safeguarded)])
        {
            Assert.That(() => solve(), Throws.TypeOf<NotSupportedException>().With.Message.Contains("nonlinear-arnoldi"));
        }
    }

    [Test]
    public void SaysSoIfANearerEigenvalueIsNotReal()
    {
        SplitProblem problem = Z * Matrix.Identity<double>(2) - Matrix.Diagonal<double>(0, 20) - Exp(-Z) * Matrix.Diagonal<double>(1, 0);
        Assert.That(problem.Solve(2, 0, Safeguarded with { AllowPartial = true }).Report.Status, Is.EqualTo(StopReason.Incomplete));
    }

    [Test]
    public void ArnoldiTakesAPreconditionerAndAStart()
    {
        SplitProblem problem = NonlinearGallery.DelayedDiffusion(30);
        var options = new NonlinearOptions { Method = NonlinearMethod.NonlinearArnoldi };
        SolveResult<Eigenpair> direct = problem.Solve(4, 0.2, options), again = problem.Solve(4, 0.2, options with { Start = direct });
        Complex[] expected = [.. problem.Solve(4, 0.2, new() { Method = NonlinearMethod.Aaa }).Select(pair => pair.Value)];
        again.ShouldBe(expected, 1e-9);
        Assert.That(again.Report.Iterations, Is.LessThan(direct.Report.Iterations / 2));
        problem.Solve(4, 0.2, options with { Inner = new() { Preconditioner = Preconditioner.Ilu } }).ShouldBe(expected, 1e-8);
    }

    [Test]
    public void ArnoldiFindsResonancesOfTheGun() =>
        ProjectionMethodTests.ShouldFindNearest(Spectra.Gun(), 4, 62500, new() { Method = NonlinearMethod.NonlinearArnoldi }, Spectra.GunValues, 1e-9);
}
