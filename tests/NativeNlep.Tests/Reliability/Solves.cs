using NativeNlep.Applications;
using NativeNlep.Approximation;
using NativeNlep.Krylov;
using NativeNlep.Nonlinear;
using NativeNlep.Separable;
using NativeNlep.Tests.Applications;
using NativeNlep.Tests.Factorizations;
using NativeNlep.TwoParameter;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Tests.Reliability;

/// <summary>The values that a solve gave, and its report.</summary>
internal sealed record Outcome(Complex[] Values, SolveReport Report)
{
    public static Outcome Of(SolveResult result) => new(result switch
    {
        SolveResult<Eigenpair> pairs => [.. pairs.Select(pair => pair.Value)],
        SolveResult<TwoParameterEigenpair> pairs => [.. pairs.Select(pair => pair.Mu)],
        SolveResult<CriticalDelay> delays => [.. delays.Select(delay => new Complex(delay.Omega, delay.Tau))],
        SolveResult<EllipticMode> modes => [.. modes.Select(mode => (Complex)mode.Omega)],
        SolveResult<ConstrainedMinimum> minima => [.. minima.Select(minimum => (Complex)minimum.Minimum)],
        _ => ((HopfResult)result).Point is { } point ? [new(point.Mu, point.Omega)] : [],
    }, result.Report);

    public bool IsPartOf(Outcome whole, double tolerance = 1e-8) => Values.All(value => whole.Values.Any(other => (value - other).Magnitude <= tolerance * (1 + value.Magnitude)));

    public bool Matches(Outcome other) => Report.Status == other.Report.Status && Values.Length == other.Values.Length && IsPartOf(other) && other.IsPartOf(this);
}

/// <summary>What a test may vary in any solve.</summary>
internal sealed record Setting(int Threads = 1, IProgress<SolveProgress>? Progress = null, CancellationToken Cancellation = default)
{
    /// <summary>Any further change to the options.</summary>
    public Func<SolverOptions, SolverOptions> Change { get; init; } = options => options;

    public TOptions On<TOptions>(TOptions options) where TOptions : SolverOptions =>
        (TOptions)Change(options with { Threads = Threads, Progress = Progress });
}

internal sealed class Listener(Action told) : IProgress<SolveProgress>
{
    public void Report(SolveProgress value) => told();
}

/// <summary>One small solve for each method of the library.</summary>
internal static class Solves
{
    public static readonly Matrix<double> Grid = Grids.Laplacian(15, 14), Drifting = Grids.Laplacian(13, 11, drift: 0.2);

    public static readonly Dictionary<string, Func<Setting, Outcome>> All = Make();

    public static IEnumerable<string> Names => All.Keys;

    /// <summary>A − zI + f(z) I / 10, whose eigenvalues are real and numbered for f(z) = exp(−z).</summary>
    public static SplitProblem Delayed(Matrix a, ScalarFunction? f = null) => a - Z * Matrix.Identity<double>(a.Rows) + 0.1 * (f ?? Exp(-Z)) * Matrix.Identity<double>(a.Rows);

    public static Matrix<double> Chain(int order) =>
        Matrix.Tridiagonal<double>([.. Enumerable.Repeat(-1.0, order - 1)], [.. Enumerable.Repeat(2.0, order)], [.. Enumerable.Repeat(-1.0, order - 1)]);

    public static ConstrainedRayleighProblem Constrained(Matrix<double> a) => new(a, Constraint(a.Rows), [0.3]);

    public static Matrix<double> Constraint(int order) => Matrix.View<double>([.. Enumerable.Range(0, order).Select(i => Math.Sin(i + 1))], order, 1);

    private static Dictionary<string, Func<Setting, Outcome>> Make()
    {
        var all = new Dictionary<string, Func<Setting, Outcome>>();
        void Add(string name, Func<Setting, SolveResult> solve) => all[name] = setting => Outcome.Of(solve(setting));

        var pencil = new MatrixPencil<double>(Drifting);
        foreach (KrylovMethod engine in Enum.GetValues<KrylovMethod>())
            Add($"pencil {engine}", s => pencil.Solve(8, 2.5, s.On(new KrylovOptions { Method = engine, BasisSize = 16 }), s.Cancellation));
        Add("pencil rational", s => pencil.SolveRational(8, 2.5, s.On(new RationalKrylovOptions { Poles = [2.7], BasisSize = 16 }), s.Cancellation));
        Add("pencil side by side", s => pencil.SolveRational(8, 2.5, s.On(new RationalKrylovOptions { Poles = [2.7, 2.3], BasisSize = 16, Parallel = new() { Width = 2 } }), s.Cancellation));

        TwoParameterProblem<double> mathieu = Problems.Mathieu(36, 34), small = Problems.Mathieu(9, 8), random = Problems.Random<double>(9, 8, 1);
        foreach (TwoParameterMethod method in Enum.GetValues<TwoParameterMethod>())
            Add($"twopar {method}", s => (method == TwoParameterMethod.Dense ? small : mathieu).Solve(6, 0, s.On(new TwoParameterOptions { Method = method }), s.Cancellation));
        Add("twopar locking", s => mathieu.Solve(14, 0, s.On(new TwoParameterOptions { Method = TwoParameterMethod.SylvesterArnoldi, BasisSize = 14 }), s.Cancellation));
        Add("twopar indefinite", s => random.Solve(5, 0, s.On(new TwoParameterOptions { Confirm = Confirmation.Always }), s.Cancellation));
        Add("twopar all", s => small.SolveAll(s.On(new TwoParameterOptions()), s.Cancellation));
        Add("twopar index", s => mathieu.SolveByIndex(2, 1, s.On(new TwoParameterOptions()), s.Cancellation));
        Add("twopar davidson", s => mathieu.SolveJacobiDavidson(3, default, s.On(new JacobiDavidsonOptions()), s.Cancellation));
        Add("twopar refine", s => mathieu.Refine(1, 2.7, options: s.On(new TwoParameterOptions()), cancellation: s.Cancellation));
        var determinants = new OperatorDeterminantPencil<double>(new(random.B1, random.A1, random.B2, random.A2), new(random.B1, random.C1, random.B2, random.C2));
        Add("indefinite determinants", s => determinants.SolveSmallest(5, s.On(new KrylovOptions()), s.Cancellation));
        Add("ellipse", s => EllipticMembrane.Modes(2, 1, 12, s.On(new EllipseOptions()), s.Cancellation));
        Add("ellipse collocated", s => EllipticMembrane.Modes(2, 1, 4, s.On(new EllipseOptions { Points = (14, 12) }), s.Cancellation));

        SplitProblem sparse = Delayed(Grid), dense = Delayed(Grids.Store(Grids.Laplacian(3, 2), MatrixStructure.Dense));
        foreach (NonlinearMethod method in Methods.General)
        {
            (SplitProblem problem, double reach) = method is NonlinearMethod.Dense or NonlinearMethod.NonlinearQr ? (dense, 3.8) : (sparse, 0.4);
            Add($"region {method}", s => problem.Solve(Region.Interval(0, reach), s.On(new NonlinearOptions { Method = method }), s.Cancellation));
            Add($"nearest {method}", s => problem.Solve(3, 0.1, s.On(new NonlinearOptions { Method = method }), s.Cancellation));
        }
        foreach (NonlinearMethod method in Enum.GetValues<NonlinearMethod>().Except(Methods.General))
        {
            SplitProblem square = Grid - ScalarFunction.Z * ScalarFunction.Z * Matrix.Identity<double>(Grid.Rows);
            Add($"nearest {method}", s => square.Solve(3, 0.1, s.On(new NonlinearOptions { Method = method }), s.Cancellation));
        }
        Add("nonlinear all", s => SplitProblem.Polynomial(Chain(12), Matrix.Identity<double>(12), Chain(12)).SolveAll(s.On(new NonlinearOptions()), s.Cancellation));
        Add("nonlinear sparse", s => Delayed(Grids.Store(Grid, MatrixStructure.Sparse)).Solve(Region.Disk(0.1, 0.2), s.On(new NonlinearOptions()), s.Cancellation));
        Add("nonlinear number", s => sparse.SolveNumber(2, 0, 0.4, s.On(new NonlinearOptions()), s.Cancellation));
        var box = new BlackBoxProblem(40) { Evaluate = z => Matrix.Tridiagonal<Complex>([.. Enumerable.Repeat(-Complex.One, 39)], [.. Enumerable.Repeat(2 - z, 40)], [.. Enumerable.Repeat(-Complex.One, 39)]) };
        Add("black box", s => box.Solve(Region.Disk(0, 0.1), s.On(new NonlinearOptions()), s.Cancellation));
        Add("nonlinear ilu", s => sparse.Solve(3, 0.1, s.On(new NonlinearOptions { Inner = new() { Preconditioner = Preconditioner.Ilu } }), s.Cancellation));

        DelayCase heat = DelayCase.R2(15);
        foreach (DelayMethod method in new[] { DelayMethod.Dense, DelayMethod.JacobiDavidson })
            Add($"delay {method}", s => new DelayProblem(heat.M, heat.A, heat.B).Solve(s.On(new DelayOptions { Method = method }), s.Cancellation));
        foreach ((HopfMethod method, int points) in new[] { (HopfMethod.Dense, 5), (HopfMethod.LowRank, 40) })
            Add($"hopf {method}", s => new Brusselator(points).Problem().Solve(s.On(new HopfOptions { Method = method }), s.Cancellation));
        foreach (ConstrainedRayleighMethod method in Enum.GetValues<ConstrainedRayleighMethod>())
            Add($"constrained {method}", s => Constrained(Grid).Solve(s.On(new ConstrainedRayleighOptions { Method = method }), s.Cancellation));

        Complex[] samples = [.. Enumerable.Range(1, 60).Select(i => (Complex)(i * i / 36.0))], roots = [.. samples.Select(Complex.Sqrt)];
        all["rkfit"] = s =>
        {
            var fit = RkfitApproximant.Fit(samples, roots.AsSpan(), [-1, -2, -3, -4, -5], default, s.On(new RkfitOptions { Tolerance = 1e-4 }), s.Cancellation);
            return new(fit.Report.Status == StopReason.Converged ? [fit.Evaluate(2)] : [], fit.Report);
        };
        return all;
    }
}
