using NativeNlep.Applications;
using NativeNlep.Approximation;
using NativeNlep.Gallery;
using NativeNlep.Krylov;
using NativeNlep.Nonlinear;
using NativeNlep.Separable;
using NativeNlep.Tests.Reliability;
using NativeNlep.TwoParameter;
using Setting = NativeNlep.Tests.Reliability.Setting;

namespace NativeNlep.Tests.Solving;

/// <summary>No solve runs away. A limit of zero has passed at the start, so no test races the clock.</summary>
public class TimeLimitTests
{
    private static readonly TimeSpan Never = TimeSpan.MaxValue;

    [Test]
    public void EverySolverEndsAtItsLimit([ValueSource(typeof(Solves), nameof(Solves.Names))] string name)
    {
        Setting spent = new() { Change = options => options with { TimeLimit = TimeSpan.Zero, AllowPartial = true } };
        SolveReport report = Solves.All[name](spent).Report;
        Assert.That((report.Status, report.Complete), Is.EqualTo((StopReason.TimeLimit, false)));
    }

    [TestCase("pencil KrylovSchur")]
    [TestCase("twopar Auto")]
    [TestCase("nonlinear number")]
    [TestCase("hopf Dense")]
    public void AShortResultMustBeAccepted(string name)
    {
        Setting spent = new() { Change = options => options with { TimeLimit = TimeSpan.Zero } };
        ConvergenceException error = Assert.Throws<ConvergenceException>(() => Solves.All[name](spent))!;
        Assert.That(error.Message, Does.Contain("the time limit of 0 s"));
        Assert.That(error.PartialResult.Report.Status, Is.EqualTo(StopReason.TimeLimit));
    }

    [Test]
    public void ASolveThatWouldTakeHoursKeepsWhatItHasFound()
    {
        var told = new Highest();
        TimeSpan limit = TimeSpan.FromSeconds(0.3);
        var options = new EllipseOptions { TimeLimit = limit, AllowPartial = true, Progress = told };
        SolveResult<EllipticMode> modes = EllipticMembrane.Modes(2, 1, 3_000_000, options);
        Assert.That(modes.Report.Status, Is.EqualTo(StopReason.TimeLimit));
        Assert.That(modes.Count, Is.GreaterThanOrEqualTo(told.Converged));
    }

    [Test]
    public void ALimitThatIsNotReachedChangesNothing()
    {
        Outcome limited = Solves.All["twopar Auto"](new() { Change = options => options with { TimeLimit = Never } });
        Assert.That(limited.Report, Is.EqualTo(Solves.All["twopar Auto"](new()).Report));
    }

    [Test]
    public void TheCallersCancellationIsNotBlamedOnTheLimit([Values] bool spent)
    {
        TimeSpan limit = spent ? TimeSpan.Zero : Never;
        var cancelled = new Setting(Cancellation: new(true)) { Change = options => options with { TimeLimit = limit } };
        Assert.That(Solves.All["region Auto"](cancelled).Report.Status, Is.EqualTo(StopReason.Cancelled));
        Assert.That(() => Mathieu.CountInDisk(0, 50, new() { TimeLimit = limit }, cancelled.Cancellation),
            Throws.InstanceOf<OperationCanceledException>()
                .With.Property(nameof(OperationCanceledException.CancellationToken)).EqualTo(cancelled.Cancellation));
    }

    [Test]
    public void TheReusableSolversEndAtTheirLimit()
    {
        using var arnoldi =
            new SylvesterArnoldi<double>(Mathieu.Order1, Mathieu.Order2, 3, new() { TimeLimit = TimeSpan.Zero });
        Assert.That(arnoldi.Solve(Mathieu, new Complex[3], new Complex[3]).Status, Is.EqualTo(StopReason.TimeLimit));
        Assert.That(OnARing(new() { TimeLimit = TimeSpan.Zero }).Status, Is.EqualTo(StopReason.TimeLimit));
    }

    [Test]
    public void WorkWithoutAPartialResultThrows()
    {
        TimeSpan spent = TimeSpan.Zero;
        WaveKernel kernel = WaveKernel.SingleLayer(TriangleMesh.Sphere(1));
        Func<object?>[] calls =
        [
            () => Mathieu.CountInDisk(0, 50, new() { TimeLimit = spent }),
            () => Solves.Delayed(Solves.Grid).Count(Region.Disk(0, 1), new() { TimeLimit = spent }),
            () => kernel.Assemble(1, new() { TimeLimit = spent }),
            () => kernel.Compress(1, 2, new() { TimeLimit = spent }),
        ];
        foreach (Func<object?> call in calls)
            Assert.That(call, Throws.TypeOf<TimeoutException>().With.Message.Contains("the time limit of 0 s"));
    }

    [Test]
    public void TheLimitOfResonancesCoversTheirCompression([Values] Wall wall)
    {
        var options = new NonlinearOptions { TimeLimit = TimeSpan.Zero, AllowPartial = true };
        SolveReport report = TriangleMesh.Sphere(1).Resonances(1, 2, wall, options).Report;
        Assert.That(report.Status, Is.EqualTo(StopReason.TimeLimit));
    }

    [Test]
    public void ANegativeLimitIsRefused() => Assert.That(
        () => new SolverOptions { TimeLimit = TimeSpan.FromSeconds(-1) }, Throws.TypeOf<ArgumentOutOfRangeException>());

    [TestCase(int.MaxValue, StopReason.Stalled)]
    [TestCase(900, StopReason.IterationLimit)]
    public void AnIterationThatGainsNothingEndsByItself(int iterations, StopReason status) =>
        Assert.That(OnARing(new() { MaxIterations = iterations, BasisSize = 7 }).Status, Is.EqualTo(status));

    private static TwoParameterProblem<double> Mathieu => TwoParameterGallery.Mathieu(12, 10);

    /// <summary>The eigenvalues of a cyclic shift all have modulus 1, so no restart singles out the largest.</summary>
    private static SolveReport OnARing(KrylovOptions options)
    {
        const int Order = 500;
        static void Shift(ReadOnlySpan<double> x, Span<double> y)
        {
            x[..^1].CopyTo(y[1..]);
            y[0] = x[^1];
        }
        using var solver = new KrylovEigensolver<double>(Order, 1, Spectrum.LargestMagnitude, options);
        return solver.Solve(LinearOperator.From<double>(Order, Shift), new Complex[1]);
    }

    private sealed class Highest : IProgress<SolveProgress>
    {
        public int Converged { get; private set; }

        public void Report(SolveProgress value) => Converged = Math.Max(Converged, value.Converged);
    }
}
