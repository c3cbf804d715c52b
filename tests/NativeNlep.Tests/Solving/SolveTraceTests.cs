using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using NativeNlep.Applications;
using NativeNlep.Approximation;
using NativeNlep.Krylov;
using NativeNlep.Nonlinear;
using NativeNlep.Separable;
using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.Solving;

[NonParallelizable]
public class SolveTraceTests
{
    private static readonly Matrix<double> Steps = Matrix.Diagonal<double>(1, 2, 3, 4, 5, 6), Identity = Matrix.Identity<double>(6);

    private static IEnumerable<TestCaseData> Solves()
    {
        static TestCaseData Case(string call, string problem, Func<SolveReport> solve) => new TestCaseData(problem, solve).SetArgDisplayNames(call);
        static SplitProblem Linear() => SplitProblem.Polynomial(Steps, Matrix.Diagonal<double>(-1, -1, -1, -1, -1, -1));
        static TwoParameterProblem<double> Mathieu() => Problems.Mathieu(12, 10);
        static OperatorDeterminantPencil<double> Determinants() => new(new(Steps, Identity, Identity, Matrix.Diagonal<double>(7, 9, 12, 16, 21, 27)), new(Identity, Identity, Identity, Matrix.Diagonal<double>(2, 2, 2, 2, 2, 2)));

        yield return Case("Modes", "ellipse", () => EllipticMembrane.Modes(2, 1, 3).Report);
        yield return Case("Nearest", "two-parameter", () => Mathieu().Solve(2).Report);
        yield return Case("AllPairs", "two-parameter", () => Problems.Random<double>(2, 3, seed: 1).SolveAll().Report);
        yield return Case("ByIndex", "two-parameter", () => Mathieu().SolveByIndex(0, 0).Report);
        yield return Case("Davidson", "two-parameter", () => Mathieu().SolveJacobiDavidson(1).Report);
        yield return Case("Refine", "two-parameter", () => Mathieu().Refine(-2.39, 2.68).Report);
        yield return Case("Arnoldi", "two-parameter", () =>
        {
            TwoParameterProblem<double> problem = Mathieu();
            using var solver = new SylvesterArnoldi<double>(problem.Order1, problem.Order2, 2);
            return solver.Solve(problem, new Complex[2], new Complex[2]);
        });
        yield return Case("SolveSmallest", "determinant-pencil", () => Determinants().SolveSmallest(1).Report);
        yield return Case("Target", "nonlinear", () => Linear().Solve(2).Report);
        yield return Case("Region", "nonlinear", () => Linear().Solve(Region.Disk(0, 2.5)).Report);
        yield return Case("All", "nonlinear", () => Linear().SolveAll().Report);
        yield return Case("Number", "nonlinear", () => Linear().SolveNumber(2, 0, 7).Report);
        yield return Case("Pencil", "pencil", () => new MatrixPencil<double>(Steps, Identity).Solve(2).Report);
        yield return Case("Rational", "pencil", () => new MatrixPencil<double>(Steps, Identity).SolveRational(2).Report);
        yield return Case("Operator", "operator", () =>
        {
            using var solver = new KrylovEigensolver<double>(6, 2);
            return solver.Solve(new Product(Steps), new Complex[2]);
        });
        yield return Case("Delay", "delay", () => new DelayProblem(Matrix.Diagonal(1.0), Matrix.Diagonal(1.0), Matrix.Diagonal(2.0)).Solve().Report);
        yield return Case("Hopf", "hopf", () => new HopfProblem(new double[,] { { -1, 2 }, { -2, -1 } }, Matrix.Identity<double>(2)).Solve().Report);
        yield return Case("Constrained", "constrained", () => new ConstrainedRayleighProblem(Steps, Matrix.View([1.0, 1, 1, 1, 1, 1], 6, 1), [1.0]).Solve().Report);
        yield return Case("Fit", "fit", () => RkfitApproximant.Fit([ScalarFunction.Exp(ScalarFunction.Z)], Region.Disk(0, 1), 1e-6).Report);
        yield return Case("Resonances", "resonances", () => TriangleMesh.Sphere(0).Resonances(0.5, 1).Report);
    }

    [TestCaseSource(nameof(Solves))]
    public void ASolvePublishesItsReport(string problem, Func<SolveReport> solve)
    {
        using var listener = new Listener();
        SolveReport report = solve();

        Activity span = listener.Spans.Single(span => span.Parent == listener.Root);
        Assert.That(span.DisplayName, Is.EqualTo("solve " + problem));
        Assert.That((span.GetTagItem("nlep.method"), span.GetTagItem("nlep.status"), span.GetTagItem("nlep.complete"), span.Status),
            Is.EqualTo((report.Method, "Converged", report.Complete, ActivityStatusCode.Unset)));
        Assert.That(new[] { "solves", "found", "iterations", "applications", "factorizations" }.Select(name => listener.Sums[("nlep." + name, problem)]),
            Is.EqualTo(new[] { 1, report.Found, report.Iterations, report.OperatorApplications, report.Factorizations }));
        Assert.That(listener.Sums[("nlep.solve.duration", problem)], Is.Positive);
        Assert.That(Activity.Current, Is.SameAs(listener.Root));
    }

    [Test]
    public void ASolveThatThrowsIsAnErrorWithItsReason()
    {
        using var listener = new Listener();
        Assert.That(() => Problems.Random<double>(20, 20, seed: 1).Solve(10, 0, new() { Method = TwoParameterMethod.JacobiDavidson, MaxIterations = 1 }), Throws.TypeOf<ConvergenceException>());
        Assert.That(() => new MatrixPencil<double>(Steps, Identity).Solve(1, double.NaN), Throws.ArgumentException);
        Assert.That(listener.Spans.Select(span => (span.Status, span.GetTagItem("nlep.status"), span.GetTagItem("nlep.order"))),
            Is.EqualTo(new[] { (ActivityStatusCode.Error, "IterationLimit", 400L), (ActivityStatusCode.Error, "Failed", 6L) }));
    }

    [Test]
    public void ASolveInsideAnotherIsItsChildOnAnyThread()
    {
        using var listener = new Listener();
        EllipticMembrane.Modes(2, 1, 8, new() { Points = (20, 14) });
        Assert.That(listener.Spans.SkipLast(1).Select(span => span.Parent), Is.Not.Empty.And.All.SameAs(listener.Spans.Last()));
    }

    [Test]
    public void ASylvesterSolveIsPublishedAndAllocatesOnlyWhileSomeoneListens()
    {
        using var solver = new SylvesterSolver<double>();
        double[] entry = [2];
        solver.Factor(entry.AsSpan(), entry.AsSpan());
        void Solve() => solver.Solve(entry.AsSpan(), entry.AsSpan());
        using (var listener = new Listener())
        {
            Solve();
            Assert.That(listener.Sums[("nlep.solves", "sylvester")], Is.EqualTo(1));
        }
        Assert.That(Allocations.WhenWarm(Solve), Is.Zero);
    }

    private sealed class Product(Matrix<double> matrix) : ILinearOperator<double>
    {
        public int Order => matrix.Rows;

        public void Apply(ReadOnlySpan<double> x, Span<double> y) => matrix.Multiply<double>(x, y);
    }

    private sealed class Listener : IDisposable
    {
        private readonly MeterListener meters = new();
        private readonly ActivityListener activities;

        public Listener()
        {
            ActivitySource.AddActivityListener(activities = new()
            {
                ShouldListenTo = source => source.Name == "NativeNlep",
                Sample = (ref _) => ActivitySamplingResult.AllData,
                ActivityStopped = Spans.Enqueue,
            });
            meters.InstrumentPublished = (instrument, _) =>
            {
                if (instrument.Meter.Name == "NativeNlep")
                    meters.EnableMeasurementEvents(instrument);
            };
            meters.SetMeasurementEventCallback<long>((instrument, value, tags, _) => Add(instrument, value, tags));
            meters.SetMeasurementEventCallback<double>((instrument, value, tags, _) => Add(instrument, value, tags));
            meters.Start();
        }

        public Activity Root { get; } = new Activity("caller").Start();

        public ConcurrentQueue<Activity> Spans { get; } = new();

        public ConcurrentDictionary<(string Instrument, object? Problem), double> Sums { get; } = new();

        public void Dispose()
        {
            Root.Dispose();
            meters.Dispose();
            activities.Dispose();
        }

        private void Add(Instrument instrument, double value, ReadOnlySpan<KeyValuePair<string, object?>> tags) =>
            Sums.AddOrUpdate((instrument.Name, tags.ToArray().Single(tag => tag.Key == "nlep.problem").Value), value, (_, sum) => sum + value);
    }
}
