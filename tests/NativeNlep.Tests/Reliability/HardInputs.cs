using NativeNlep.Krylov;
using NativeNlep.Nonlinear;
using NativeNlep.Tests.Factorizations;
using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.Reliability;

/// <summary>Singular, huge, tiny and non-finite input for every binding, in fenced memory, and through the solvers. Each call may give a result or one of our errors.</summary>
internal static class HardInputs
{
    private static readonly (string Name, Func<int, int, Complex> Entry)[] Kinds =
    [
        ("zero", (_, _) => 0), ("ones", (_, _) => 1), ("identity", (i, j) => i == j ? 1 : 0), ("nilpotent", (i, j) => j == i + 1 ? 1 : 0), ("plain", Wave),
        ("huge", (i, j) => 1e305 * Wave(i, j)), ("largest", (i, j) => new(Math.CopySign(double.MaxValue, Wave(i, j).Real), double.MaxValue)), ("subnormal", (i, j) => 1e-320 * Wave(i, j)),
        ("graded", (i, j) => Math.Pow(10, 100 * ((i + 2 * j) % 7) - 300) * Wave(i, j)), ("NaN", (i, j) => i + j == 2 ? double.NaN : Wave(i, j)), ("infinite", (i, j) => i + j == 2 ? double.PositiveInfinity : 1),
    ];

    public static void Run()
    {
        foreach ((string name, Func<int, int, Complex> entry) in Kinds)
        {
            foreach (int n in new[] { 1, 2, 7, 34 })
            {
                Bindings<double>($"{name} real {n}", n, entry);
                Bindings<Complex>($"{name} complex {n}", n, entry);
            }
            Solvers(name, entry);
        }
        FactorInAFencedWorkArray('L');
        FactorInAFencedWorkArray('U');
    }

    /// <summary>The blocked <c>zsytrf</c> keeps a matrix in its work array. One spare column behind that must cover what OpenBLAS reads beyond it.</summary>
    private static unsafe void FactorInAFencedWorkArray(char triangle)
    {
        const int N = 200;
        var sytrf = new Routine(NativeComponent.Lapack, "", "zsytrf");
        Complex length = 0;
        fixed (Complex* a = Fence.Copy<Complex>([.. Enumerable.Range(0, N * N).Select(k => Wave(k % N, k / N))]))
        {
            sytrf.Call<Complex>(triangle, N, a, N, Argument.Scratch<int>(N), &length, -1, Argument.Info);
            fixed (Complex* work = Fence.Zeros<Complex>((int)length.Real + N))
                Child.Require(sytrf.Call<Complex>(triangle, N, a, N, Argument.Scratch<int>(N), work, (int)length.Real, Argument.Info) == 0, "zsytrf met a zero pivot.");
        }
        Fence.FreeAll();
    }

    private static Complex Wave(int i, int j) => new(Math.Sin(1 + i + 7 * j + i * j * j), Math.Cos(3 * i * i + j));

    private static void Try(string what, Action call)
    {
        try
        {
            call();
        }
        catch (Exception error)
        {
            bool ours = error is ArgumentException and not ArgumentOutOfRangeException or ArithmeticException or MumpsException or LapackException { Info: > 0 } or ConvergenceException or NotSupportedException;
            Child.Require(ours, $"{what}: {error.GetType().Name} {error.Message}");
        }
    }

    private static void Bindings<T>(string what, int n, Func<int, int, Complex> entry) where T : unmanaged, INumberBase<T>
    {
        T[] values = [.. Enumerable.Range(0, n * n).Select(k => Scalar.From<T>(entry(k % n, k / n)))];
        MatrixSpan<T> Full() => new(Fence.Copy<T>(values), n, n);
        MatrixSpan<T> Upper() => new(Fence.Copy<T>([.. values.Select((value, k) => k % n <= k / n ? value : T.Zero)]), n, n);
        MatrixSpan<T> Rows(int rows, int columns) => new(Fence.Copy<T>([.. Enumerable.Range(0, rows * columns).Select(k => values[k % values.Length])]), rows, columns);
        Span<T> Column() => Rows(n, 1).Column(0);
        Span<int> Unmoved() => Fence.Copy<int>([.. Enumerable.Range(1, n)]);
        bool[] select = [.. Enumerable.Range(0, n).Select(i => i % 2 == 1)];
        (int[] rows, int[] columns, int[] starts) = ([.. values.Select((_, k) => k % n)], [.. values.Select((_, k) => k / n)], [.. Enumerable.Range(0, n + 1).Select(j => j * n)]);
        (string, Action)[] calls =
        [
            ("getrf", () => Lapack.Getrf(Full(), Fence.Zeros<int>(n))), ("ger", () => Blas.Ger<T>(T.One, Column(), Column(), Full())),
            ("gbtrf", () => Lapack.Gbtrf(1, 1, Rows(4, n), Fence.Zeros<int>(n))), ("gttrf", () => Lapack.Gttrf(Rows(n, 4), Fence.Zeros<int>(n))), ("trcon", () => Lapack.Trcon<T>(Triangle.Upper, Full())),
            ("geqrf", () => Lapack.Geqrf<T>(Full(), Fence.Zeros<T>(n))), ("orgqr", () => Lapack.Orgqr<T>(Full(), Fence.Zeros<T>(n))), ("gehrd", () => Lapack.Hessenberg(Full(), Full())),
            ("gesdd", () => Lapack.Gesdd(Full(), Fence.Zeros<double>(n), Full(), Full())), ("gesdd wide", () => Lapack.Gesdd(Rows(n, 5 * n), Fence.Zeros<double>(n), Full(), Rows(n, 5 * n))),
            ("gesdd tall", () => Lapack.Gesdd(Rows(5 * n, n), Fence.Zeros<double>(n))), ("gesdd nearly square", () => Lapack.Gesdd(Rows(n, n + 3), Fence.Zeros<double>(n), Full(), Rows(n, n + 3))),
            ("gees", () => Lapack.Gees(Full(), Fence.Zeros<Complex>(n), Full())), ("geev", () => Lapack.Geev(Full(), Fence.Zeros<Complex>(n), Full(), Full())),
            ("gges", () => Lapack.Gges<T>(Full(), Upper(), Fence.Zeros<Complex>(n), Fence.Zeros<T>(n), Full(), Full())), ("trexc", () => Lapack.Trexc(Upper(), Full(), n - 1, 0)),
            ("trsen", () => Lapack.Trsen(select, Upper(), Full(), Fence.Zeros<Complex>(n))), ("trevc", () => Lapack.Trevc(Side.Right, Upper(), Full())),
            ("tgsen", () => Lapack.Tgsen<T>(select, Upper(), Upper(), Fence.Zeros<Complex>(n), Fence.Zeros<T>(n), Full(), Full())), ("tgevc", () => Lapack.Tgevc<T>(Side.Left, Upper(), Upper(), Full())),
            ("tgsyl", () => Lapack.Tgsyl<T>(Upper(), Upper(), Full(), Upper(), Upper(), Full())),
            ("mumps", () => ByMumps(symmetric: false)), ("mumps symmetric", () => ByMumps(symmetric: true)), ("superlu", () => BySuperLu(1e-4)), ("superlu pivoting", () => BySuperLu(1)),
            ("arpack", () => ByArpack(symmetric: false)), ("arpack symmetric", () => ByArpack(symmetric: true)),
        ];
        foreach ((string routine, Action call) in calls)
            Try($"{routine} on {what}", call);
        foreach (Triangle triangle in Enum.GetValues<Triangle>())
        {
            Try($"potrf on {what}", () => Lapack.Potrf(triangle, Full()));
            Try($"potrs on {what}", () => Lapack.Potrs<T>(triangle, Full(), Full()));
            Try($"sytrf on {what}", () => Lapack.Sytrf(triangle, Full(), Unmoved()));
            Try($"sytrs on {what}", () => Lapack.Sytrs<T>(triangle, Full(), Unmoved(), Full()));
            Try($"syevd on {what}", () => Lapack.Syevd(triangle, Full(), Fence.Zeros<double>(n)));
            Try($"trsm on {what}", () => Blas.Trsm<T>(Side.Left, triangle, Op.None, T.One, Full(), Full()));
            Try($"trmm on {what}", () => Blas.Trmm<T>(Side.Right, triangle, Op.Adjoint, T.One, Full(), Full()));
        }
        foreach (Op op in new[] { Op.None, Op.Adjoint })
        {
            Try($"gemv on {what}", () => Blas.Gemv<T>(op, T.One, Full(), Column(), T.One, Column()));
            Try($"gemm on {what}", () => Blas.Gemm<T>(op, Op.None, T.One, Full(), Full(), T.One, Full()));
            Try($"getrs on {what}", () => Lapack.Getrs<T>(op, Full(), Unmoved(), Column()));
            Try($"gbtrs on {what}", () => Lapack.Gbtrs<T>(op, 1, 1, Rows(4, n), Unmoved(), Full()));
            Try($"gttrs on {what}", () => Lapack.Gttrs<T>(op, Rows(n, 4), Unmoved(), Full()));
            Try($"trsyl on {what}", () => Lapack.Trsyl<T>(op, op, Upper(), Upper(), Full(), subtract: true));
        }
        Fence.FreeAll();

        void ByMumps(bool symmetric)
        {
            using var mumps = new Mumps<T>(new() { Symmetric = symmetric, ExtraWorkspacePercent = 0 });
            mumps.Analyze(n, rows, columns);
            if (mumps.Factor(values).NullPivots < n)
                mumps.Solve(Op.Adjoint, Full());
        }

        void BySuperLu(double threshold)
        {
            using var lu = new SuperLu<T>();
            if (lu.Factor(starts, rows, values, threshold))
                lu.Solve(Op.Adjoint, Full());
        }

        void ByArpack(bool symmetric)
        {
            using var run = new ArpackIteration<T>(new(2) { Symmetric = symmetric, MaxRestarts = 5 }, values.AsSpan(^n), Rows(n, Math.Min(n, 6)));
            while (run.Next())
                Blas.Gemv<T>(Op.None, T.One, new ReadOnlyMatrixSpan<T>(values, n, n), run.Input, T.Zero, run.Output);
            run.Extract(new Complex[3]);
        }
    }

    private static void Solvers(string what, Func<int, int, Complex> entry)
    {
        Matrix<double> Make(int n, MatrixStructure structure) => Grids.Store(Matrix.View<double>([.. Enumerable.Range(0, n * n).Select(k => entry(k % n, k / n).Real)], n, n), structure);
        foreach (KrylovMethod engine in Enum.GetValues<KrylovMethod>())
        {
            var options = new KrylovOptions { Method = engine, MaxIterations = 3 };
            Try($"{engine} on {what}", () => new MatrixPencil<double>(Make(12, MatrixStructure.Sparse)).Solve(2, 0, options));
            Try($"{engine} on singular {what}", () => new MatrixPencil<double>(Make(12, MatrixStructure.Sparse), Make(12, MatrixStructure.Sparse)).Solve(2, 0, options));
        }
        Try($"poles on {what}", () => new MatrixPencil<double>(Make(12, MatrixStructure.Sparse)).SolveRational(2, 0, new() { Poles = [1, 2], Parallel = new(), MaxIterations = 3 }));
        Try($"quadratic on {what}", () => SplitProblem.Polynomial(Make(4, MatrixStructure.Dense), Make(4, MatrixStructure.Dense), Matrix.Identity<double>(4)).SolveAll());
        foreach (TwoParameterMethod method in new[] { TwoParameterMethod.Dense, TwoParameterMethod.Arpack })
        {
            Matrix<double> one = Matrix.Identity<double>(3);
            Try($"{method} on {what}", () => new TwoParameterProblem<double>(Make(3, MatrixStructure.Dense), one, one, Solves.Chain(3), one, Make(3, MatrixStructure.Dense)).Solve(2, 0, new() { Method = method, MaxIterations = 3 }));
        }
    }
}
