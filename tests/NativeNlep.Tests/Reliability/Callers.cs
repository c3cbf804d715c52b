using NativeNlep.Applications;
using NativeNlep.Approximation;
using NativeNlep.Krylov;
using NativeNlep.Nonlinear;
using NativeNlep.Separable;
using NativeNlep.Tests.Factorizations;

namespace NativeNlep.Tests.Reliability;

/// <summary>What a callback does besides its work. It multiplies its result by what <see cref="Call"/> returns.</summary>
internal sealed class Tap
{
    private int calls;

    public int Calls => calls;

    /// <summary>Takes the number of the call, from 1.</summary>
    public Func<int, double>? Action { get; set { (field, calls) = (value, 0); } }

    public double Call() => Interlocked.Increment(ref calls) is var call && Action is { } action ? action(call) : 1;
}

/// <summary>One solve for each kind of callback and each method that calls it. Making one makes the solver, and each call of the result uses that again.</summary>
internal static class Callers
{
    private static readonly Matrix<double> Small = Grids.Laplacian(5, 4);

    public static readonly Dictionary<string, Func<Tap, Func<Outcome>>> All = Make();

    public static IEnumerable<string> Names => All.Keys;

    private static Dictionary<string, Func<Tap, Func<Outcome>>> Make()
    {
        var all = new Dictionary<string, Func<Tap, Func<Outcome>>>();
        AddOperators(all);
        foreach (NonlinearMethod method in Methods.General)
        {
            Matrix a = method is NonlinearMethod.Dense or NonlinearMethod.NonlinearQr ? Grids.Store(Grids.Laplacian(2, 2), MatrixStructure.Dense) : Small;
            all[$"function {method}"] = tap => Nearest(Solves.Delayed(a, ScalarFunction.From(z => tap.Call() * Complex.Exp(-z), 1)), new() { Method = method });
        }
        foreach (NonlinearMethod method in new[] { NonlinearMethod.Contour, NonlinearMethod.NonlinearArnoldi, NonlinearMethod.JacobiDavidson, NonlinearMethod.InverseIteration, NonlinearMethod.ResidualInverse })
        {
            var options = new NonlinearOptions { Method = method };
            all[$"box Evaluate {method}"] = tap => Nearest(new BlackBoxProblem(Small.Rows) { Evaluate = z => At(z, tap.Call()) }, options);
            all[$"box Apply {method}"] = tap => Nearest(new BlackBoxProblem(Small.Rows) { Apply = z => new Product<Complex>(At(z), tap) }, options);
            all[$"box Inverse {method}"] = tap => Nearest(new BlackBoxProblem(Small.Rows) { Evaluate = z => At(z), Inverse = z => new Division(At(z), tap) }, options);
            all[$"box Derivative {method}"] = tap => Nearest(new BlackBoxProblem(Small.Rows)
            {
                Evaluate = z => At(z),
                Derivative = z => new Product<Complex>(Matrix.Diagonal<Complex>([.. Enumerable.Repeat(-1 - 0.1 * Complex.Exp(-z), Small.Rows)]), tap),
            }, options);
            if (method != NonlinearMethod.Contour)
                all[$"preconditioner {method}"] = tap => Nearest(Solves.Delayed(Small), options with { Inner = new() { CustomPreconditioner = z => new Division(At(z - 0.05), tap) } });
        }
        all["box Inverse alone"] = tap => Nearest(new BlackBoxProblem(Small.Rows) { Inverse = z => new Division(At(z), tap) }, new());
        all["coefficient"] = tap =>
        {
            var problem = new SeparableProblem(new(0, 1) { S = _ => tap.Call(), T = _ => 1 }, new(0, 1) { S = _ => 1, T = _ => -1 });
            return () => Outcome.Of(problem.Collocate(10, 9).Matrices.Solve(2, 1));
        };
        all["kernel"] = tap =>
        {
            WaveKernel kernel = WaveKernel.From(Enumerable.Range(0, 100).Select(i => new Point3(i, 0, 0)), (i, j, k) => tap.Call() * Complex.Exp(Complex.ImaginaryOne * k * Math.Abs(i - j)) / (1 + Math.Abs(i - j)));
            return () =>
            {
                Complex[] x = [.. Enumerable.Repeat(Complex.One, 100)], y = new Complex[100];
                kernel.Assemble(0.1, new() { LeafSize = 8 }).Apply(x, y);
                return new(y, default);
            };
        };
        return all;
    }

    private static void AddOperators(Dictionary<string, Func<Tap, Func<Outcome>>> all)
    {
        Complex[] start = [.. Enumerable.Range(1, Small.Rows).Select(i => (Complex)Math.Sin(i))];
        foreach (KrylovMethod engine in Enum.GetValues<KrylovMethod>())
        {
            all[$"operator {engine}"] = tap =>
            {
                var solver = new KrylovEigensolver<double>(Solves.Grid.Rows, 3, options: new() { Method = engine });
                return () =>
                {
                    var values = new Complex[3];
                    return new(values, solver.Solve(new Product<double>(Solves.Grid, tap), values, residuals: new double[3]));
                };
            };
        }
        all["operator constrained"] = tap =>
        {
            var problem = new ConstrainedRayleighProblem(new Product<double>(Solves.Grid, tap), Solves.Constraint(Solves.Grid.Rows), [0.3]);
            return () => Outcome.Of(problem.Solve());
        };
        all["operator rkfit"] = tap => () => new([RkfitApproximant.Fit(Small, [new Product<Complex>(At(1), tap)], start, [-1], new() { AllowPartial = true }).Evaluate(2)], default);
        foreach (bool parallel in new[] { false, true })
        {
            all[parallel ? "pencil side by side" : "pencil Arnoldi"] = tap =>
            {
                var arnoldi = new RationalArnoldi<Complex>(new Pencil(tap));
                return () =>
                {
                    arnoldi.Start(start);
                    if (parallel)
                        arnoldi.ExtendInParallel([-1, -2, -1, -2, -1, -2], new() { Width = 2 });
                    else
                        arnoldi.Extend(-1, -2, -1, -2);
                    return new([.. arnoldi.RitzPairs().Select(pair => pair.Value)], default);
                };
            };
        }
        all["pencil Lanczos"] = tap =>
        {
            var lanczos = new RationalLanczos<Complex>(new Pencil(tap));
            return () =>
            {
                lanczos.Start(start, start);
                lanczos.Extend(-1, -2, -1, -2);
                return new([.. lanczos.Eigentriples().Select(triple => triple.Value)], default);
            };
        };
    }

    private static Func<Outcome> Nearest(NonlinearProblem problem, NonlinearOptions options) => () => Outcome.Of(problem.Solve(2, 0.4, options));

    private static Matrix<Complex> At(Complex z, double factor = 1) => Combination(factor, factor * (0.1 * Complex.Exp(-z) - z));

    private static Matrix<Complex> Combination(Complex alpha, Complex beta)
    {
        int n = Small.Rows;
        var entries = new Complex[n * n];
        Small.CopyTo(new MatrixSpan<Complex>(entries, n, n));
        for (int k = 0; k < entries.Length; k++)
            entries[k] = alpha * entries[k] + (k % (n + 1) == 0 ? beta : 0);
        return Matrix.View(entries, n, n);
    }

    private sealed class Product<T>(Matrix matrix, Tap tap) : ILinearOperator<T> where T : unmanaged, INumberBase<T>
    {
        public int Order => matrix.Rows;

        public void Apply(ReadOnlySpan<T> x, Span<T> y)
        {
            matrix.Multiply<T>(x, y);
            Vectors.Scale(Scalar.From<T>(tap.Call()), y);
        }
    }

    private sealed class Division : ILinearOperator<Complex>
    {
        private readonly Complex[] factors;
        private readonly int[] pivots;
        private readonly Tap tap;

        public Division(Matrix matrix, Tap tap)
        {
            (Order, factors, pivots, this.tap) = (matrix.Rows, new Complex[matrix.Rows * matrix.Rows], new int[matrix.Rows], tap);
            matrix.CopyTo(Factors);
            Lapack.Getrf(Factors, pivots);
        }

        public int Order { get; }

        private MatrixSpan<Complex> Factors => new(factors, Order, Order);

        public void Apply(ReadOnlySpan<Complex> x, Span<Complex> y)
        {
            x.CopyTo(y);
            Lapack.Getrs<Complex>(Op.None, Factors, pivots, y);
            Vectors.Scale<Complex>(tap.Call(), y);
        }
    }

    /// <summary>The matrix is real and symmetric, and the poles are real, so each operation is its own adjoint.</summary>
    private sealed class Pencil(Tap tap) : IPencilOperator<Complex>
    {
        public int Order => Small.Rows;

        public void Apply(Complex alpha, Complex beta, ReadOnlySpan<Complex> x, Span<Complex> y, Op op = Op.None) => new Product<Complex>(Combination(alpha, beta), tap).Apply(x, y);

        public void Solve(Complex alpha, Complex beta, Span<Complex> x, Op op = Op.None) => new Division(Combination(alpha, beta), tap).Apply(x.ToArray(), x);
    }
}
