using NativeNlep.Applications;
using NativeNlep.Gallery;

namespace NativeNlep.Tests.Applications;

/// <summary>A delay system, and ways to make ones whose answers are known.</summary>
internal sealed record DelayCase(Matrix M, Matrix A, Matrix B)
{
    public static DelayCase Of(PlainMatrix m, PlainMatrix a, PlainMatrix b) => new(Stored(m), Stored(a), Stored(b));

    public static DelayCase Of((Matrix M, Matrix A, Matrix B) system) => new(system.M, system.A, system.B);

    public static DelayCase R1() => Of(DelayGallery.CooledRod(5));

    public static DelayCase R2(int n = 15) => Of(DelayGallery.HeatedRod(n));

    /// <summary>Scalar equations on the diagonal of a triangular system, which random transformations hide.</summary>
    public static DelayCase Hidden<T>((Complex M, Complex A, Complex B)[] modes, int seed, double coupling = 0)
    {
        int n = modes.Length;
        PlainMatrix left = PlainMatrix.WellConditioned<T>(n, seed), right = PlainMatrix.WellConditioned<T>(n, seed + 1);
        PlainMatrix Hide(Func<(Complex M, Complex A, Complex B), Complex> entry, double above, int draw) =>
            left * (PlainMatrix.Diagonal(modes.Select(entry)) + above * PlainMatrix.Random<T>(n, n, seed + draw).Band(-1, n)) * right;
        return Of(Hide(mode => mode.M, 0, 2), Hide(mode => mode.A, coupling, 3), Hide(mode => mode.B, coupling, 4));
    }

    /// <summary>The pairs of scalar equations, from |iωm + a| = |b|.</summary>
    public static IEnumerable<(double Omega, double Tau)> Pairs(IEnumerable<(Complex M, Complex A, Complex B)> modes, bool bothSigns = false) =>
        from mode in modes
        where mode.M != 0
        let alpha = mode.A / mode.M
        let square = Math.Pow((mode.B / mode.M).Magnitude, 2) - alpha.Real * alpha.Real
        where square > 0
        from omega in new[] { -alpha.Imaginary + Math.Sqrt(square), -alpha.Imaginary - Math.Sqrt(square) }
        where omega > 0 || (bothSigns && omega < 0)
        select Pair(omega, -(new Complex(0, omega) * mode.M + mode.A) / mode.B);

    public static (double Omega, double Tau) Pair(double omega, Complex mu) =>
        (omega, (-mu.Phase * Math.Sign(omega) is var phase && phase > 1e-9 ? phase : phase + Math.Tau) / Math.Abs(omega));

    /// <summary>The simple pairs of a system with regular M, by QZ on the thesis's quadratic in μ.</summary>
    public IEnumerable<(double Omega, double Tau)> ByQz()
    {
        PlainMatrix m = Plain(M), a = Plain(A), b = Plain(B);
        static PlainMatrix Cross(PlainMatrix x, PlainMatrix y) => PlainMatrix.Kronecker(x, y.Adjoint.Transpose);
        PlainMatrix constant = Cross(m, b), linear = Cross(a, m) + Cross(m, a), quadratic = Cross(b, m);
        int size = constant.Rows;
        var first = new PlainMatrix(2 * size, 2 * size, (i, j) => i >= size ? (i - size == j ? 1 : 0) : j < size ? -linear[i, j] : -constant[i, j - size]);
        var second = new PlainMatrix(2 * size, 2 * size, (i, j) => i < size && j < size ? quadratic[i, j] : i == j ? 1 : 0);
        return from mu in Oracle.Qz(first, second).Values
               where Math.Abs(mu.Magnitude - 1) < 1e-8
               from lambda in Oracle.Qz(-1 * (a + mu * b), m).Values
               where Math.Abs(lambda.Real) < 1e-7 * lambda.Magnitude && (lambda.Imaginary > 0 || A.IsComplex)
               select Pair(lambda.Imaginary, mu);
    }

    public SolveResult<CriticalDelay> Solve(DelayMethod method, Confirmation confirm = Confirmation.Never) =>
        new DelayProblem(M, A, B).Solve(new() { Method = method, Confirm = confirm });

    /// <summary>Asserts that a method finds exactly these pairs, shortest delay first, with vectors that solve the equation.</summary>
    public SolveResult<CriticalDelay> ShouldGive(DelayMethod method, IEnumerable<(double Omega, double Tau)> pairs, double tolerance = 1e-9)
    {
        SolveResult<CriticalDelay> result = Solve(method);
        List<(double Omega, double Tau)> unused = [.. pairs.OrderBy(pair => pair.Tau)];
        string both = $"found {string.Join(" ", result.Select(delay => (delay.Omega, delay.Tau)))}, expected {string.Join(" ", unused)}";
        Assert.That(result, Has.Count.EqualTo(unused.Count), both);
        Assert.That(result.Select(delay => delay.Tau), Is.Ordered);
        foreach (CriticalDelay delay in result)
        {
            double Error((double Omega, double Tau) pair) => Math.Max(Math.Abs(delay.Omega / pair.Omega - 1), Math.Abs(delay.Tau / pair.Tau - 1));
            (double, double) match = unused.MinBy(Error);
            Assert.That(Error(match), Is.LessThanOrEqualTo(tolerance), both);
            unused.Remove(match);
            Assert.That(delay.Residual, Is.LessThan(1e-10));
            if (A.Rows > 40)
                continue;
            PlainMatrix m = new Complex(0, delay.Omega) * Plain(M), a = Plain(A), b = Complex.FromPolarCoordinates(1, -delay.Omega * delay.Tau) * Plain(B), u = delay.Vector.Plain();
            Assert.That(u.Norm, Is.EqualTo(1).Within(1e-14));
            Assert.That(((m + a + b) * u).Norm, Is.LessThanOrEqualTo(1e-10 * (m.Norm + a.Norm + b.Norm)));
        }
        Assert.That(result.Report.Method, Is.EqualTo(method == DelayMethod.Dense ? "dense" : "jacobi-davidson"));
        Assert.That(result.Report.Complete, Is.EqualTo(method == DelayMethod.Dense));
        Assert.That(result.Report.Certificate, Is.EqualTo(result.Report.Complete ? Certificate.Inertia : null));
        return result;
    }

    public static PlainMatrix Plain(Matrix matrix) => matrix.ToComplex().Plain();

    private static Matrix Stored(PlainMatrix matrix) =>
        matrix.ToArray<Complex>() is var entries && entries.Cast<Complex>().Any(z => z.Imaginary != 0) ? Matrix.FromArray(entries) : Matrix.FromArray(matrix.ToArray<double>());
}
