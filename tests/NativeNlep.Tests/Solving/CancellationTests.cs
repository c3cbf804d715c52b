using NativeNlep.Applications;
using NativeNlep.Approximation;
using NativeNlep.Gallery;
using NativeNlep.Nonlinear;
using NativeNlep.Separable;
using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.Solving;

/// <summary>Every method reports its progress and, cancelled as soon as it has something, returns that and stops.</summary>
public class CancellationTests
{
    [Test]
    public void ATwoParameterMethodKeepsItsValues([Values] TwoParameterMethod method)
    {
        TwoParameterProblem<double> problem = method == TwoParameterMethod.Dense ? TwoParameterGallery.Mathieu(12, 10) : TwoParameterGallery.Mathieu(40, 30);
        using var stop = new StopOnceFound();
        SolveResult<TwoParameterEigenpair> pairs = problem.Solve(method is TwoParameterMethod.Slicing or TwoParameterMethod.Auto ? 200 : 60, 0, new() { Method = method, Threads = 1, Progress = stop }, stop.Token);
        stop.ShouldHaveKept(pairs);
        pairs.ShouldSolve(problem, 1e-10);
    }

    [Test]
    public void ANonlinearMethodKeepsItsValues([Values] NonlinearMethod method, [Values] bool inRegion)
    {
        // The roots are the square roots of 1, 2, 3, and so on.
        inRegion &= method != NonlinearMethod.KrylovSchur;
        SplitProblem problem = Matrix.Diagonal<double>([.. Enumerable.Range(1, 60).Select(k => (double)k)]) - ScalarFunction.Z * ScalarFunction.Z * Matrix.Identity<double>(60);
        using var stop = new StopOnceFound();
        var options = new NonlinearOptions { Method = method, Threads = 1, Progress = stop };
        SolveResult<Eigenpair> pairs = inRegion ? problem.Solve(Region.Interval(0.5, 4.4), options, stop.Token) : problem.Solve(19, 2.7, options, stop.Token);
        stop.ShouldHaveKept(pairs, inRegion ? 1 : Math.Min(stop.Told, 19));
        Assert.That(pairs.Select(pair => pair.Value * pair.Value).Select(square => (square - Math.Round(square.Real)).Magnitude), Is.All.LessThan(1e-8));
        Assert.That(pairs.Select(pair => Math.Round(pair.Value.Real, 6)), Is.Unique);
    }

    [Test]
    public void TheEllipseKeepsItsModes([Values(TwoParameterMethod.Auto, TwoParameterMethod.SylvesterArnoldi)] TwoParameterMethod method)
    {
        using var stop = new StopOnceFound();
        SolveResult<EllipticMode> modes = EllipticMembrane.Modes(2, 1, 100, new() { Method = method, Threads = 1, Progress = stop }, stop.Token);
        stop.ShouldHaveKept(modes);
        Assert.That(modes.Count, Is.LessThan(100));
        Assert.That(modes[0].Omega, Is.EqualTo(1.88857793138881).Within(1e-9));
    }

    [Test]
    public void ADelayMethodKeepsItsDelays([Values(DelayMethod.Dense, DelayMethod.JacobiDavidson)] DelayMethod method)
    {
        (Matrix m, Matrix a, Matrix b) = DelayGallery.HeatedRod(15);
        using var stop = new StopOnceFound();
        SolveResult<CriticalDelay> delays = new DelayProblem(m, a, b).Solve(new() { Method = method, Progress = stop }, stop.Token);
        stop.ShouldHaveKept(delays);
        Assert.That(delays.Select(delay => Math.Round(delay.Tau, 6)), Is.SubsetOf(new[] { 0.915075, 2.102845 }));
    }

    private sealed class StopOnceFound : IProgress<SolveProgress>, IDisposable
    {
        private readonly CancellationTokenSource source = new();
        private int later;

        public CancellationToken Token => source.Token;

        public int Told { get; private set; }

        public void Report(SolveProgress value)
        {
            if (source.IsCancellationRequested)
                later++;
            else if ((Told = value.Converged) > 0)
                source.Cancel();
        }

        /// <summary>A solve that had all it needed by then may still end as converged.</summary>
        public void ShouldHaveKept(SolveResult result, int? least = null)
        {
            Assert.That(Told, Is.Positive);
            Assert.That(result.Report.Status, Is.AnyOf(StopReason.Cancelled, StopReason.Converged));
            Assert.That(result.Report.Found, Is.GreaterThanOrEqualTo(least ?? Told));
            Assert.That(later, Is.LessThan(8), "steps after the cancellation");
        }

        public void Dispose() => source.Dispose();
    }
}
