using NativeNlep.Applications;
using NativeNlep.Gallery;
using Mode = (System.Numerics.Complex M, System.Numerics.Complex A, System.Numerics.Complex B);

namespace NativeNlep.Tests.Applications;

/// <summary>Jacobi-Davidson where its search space is a small part of the whole, the functionals, and the choice of a method.</summary>
public class LargeDelayTests
{
    private const int Draws = 1;

    private static IEnumerable<int> Seeds => Enumerable.Range(0, Draws);

    private static Matrix<double> Sparse(int n, IEnumerable<(int Row, int Column, double Value)> entries)
    {
        (int Row, int Column, double Value)[] all = [.. entries.Where(entry => entry.Column >= 0 && entry.Column < n)];
        return Matrix.FromTriplets<double>(n, n, [.. all.Select(entry => entry.Row)], [.. all.Select(entry => entry.Column)], [.. all.Select(entry => entry.Value)]);
    }

    private static Matrix<double> Rows(int n, Func<int, (int Column, double Value)[]> row) => Sparse(n, Enumerable.Range(0, n).SelectMany(i => row(i).Select(entry => (i, entry.Column, entry.Value))));

    private static void ShouldAgreeWithDense(DelayCase system) =>
        system.ShouldGive(DelayMethod.JacobiDavidson, system.Solve(DelayMethod.Dense).Select(delay => (delay.Omega, delay.Tau)), 1e-8);

    [Test]
    public void ALongChainAtFrequencyZeroEndsAndKeepsTheCrossingsAboveIt()
    {
        // The fourth unknown obeys x′(t) = −2 x(t − τ), which is critical at ω = 2. The first three are nilpotent.
        Matrix<double> a = new double[,] { { 0, 0, 2, 0, 0 }, { 0, 0, -1, 0, 0 }, { 0, 0, 0, 0, 0 }, { 0, 0, 0, 0, 0 }, { 2, 0, 0, 0, 1 } };
        Matrix<double> b = new double[,] { { 0, 2, 2, 0, 0 }, { 0, 0, 0, -1, 0 }, { 0, 0, 0, 0, 0 }, { 0, 0, 0, -2, 0 }, { 0, 0, 0, 0, 0 } };
        var options = new DelayOptions { Method = DelayMethod.Dense, AllowPartial = true };
        SolveResult<CriticalDelay> result = new DelayProblem(Matrix.Identity<double>(5), a, b).Solve(options);
        Assert.That(result.Select(delay => Math.Abs(delay.Omega)), Is.Not.Empty.And.All.EqualTo(2).Within(1e-12));
    }

    [Test]
    public void TheExampleOfTheManualRuns()
    {
        const int n = 2000;
        double h = Math.PI / (n - 1);
        int[] nodes = [.. Enumerable.Range(0, n)];
        double[] beside = [.. Enumerable.Repeat(-1 / (h * h), n - 1)];
        double[] diagonal = [.. nodes.Select(j => (j is 0 or n - 1 ? 1 : 2) / (h * h) - 2 * Math.Sin(j * h))];
        var a = Matrix.Tridiagonal<double>(beside, diagonal, beside);
        var b = Matrix.FromTriplets<double>(n, n, nodes, [.. nodes.Select(j => n - 1 - j)], [.. nodes.Select(j => -2 * Math.Sin(j * h) - 1)]);

        SolveResult<CriticalDelay> delays = new DelayProblem(Matrix.Identity<double>(n), a, b).Solve();

        // From Newton's method on the bordered system, in SciPy.
        Assert.That(delays.SelectMany(delay => new[] { delay.Omega, delay.Tau }), Is.EqualTo(new[] { 1.916624504, 0.861308730, 1.982322234, 2.088540373 }).Within(1e-8));
        Assert.That((delays.Report.Method, delays.Report.Complete), Is.EqualTo(("jacobi-davidson", false)));
    }

    [TestCase(30, 12.0)]
    [TestCase(16, 35.0)]
    public void EveryModeOfASquareIsFoundAsOftenAsItOccurs(int side, double gain)
    {
        int n = side * side;
        double h = Math.PI / (side + 1);
        double Line(int k) => Math.Pow(2 * Math.Sin((k + 1) * h / 2) / h, 2);
        Matrix<double> a = Rows(n, i => [(i, 4 / h / h), (i - side, -1 / h / h), (i + side, -1 / h / h), (i % side > 0 ? i - 1 : -1, -1 / h / h), ((i + 1) % side > 0 ? i + 1 : -1, -1 / h / h)]);
        new DelayCase(Matrix.Identity<double>(n), a, Rows(n, i => [(i, gain)]))
            .ShouldGive(DelayMethod.JacobiDavidson, DelayCase.Pairs(Enumerable.Range(0, n).Select(k => (Mode)(1, Line(k / side) + Line(k % side), gain))));
    }

    [Test]
    public void FiniteElementsHaveAMassMatrix()
    {
        const int n = 3000;
        double h = Math.PI / (n + 1);
        Matrix<double> Mass(double factor) => Rows(n, i => [(i - 1, factor * h / 6), (i, factor * 4 * h / 6), (i + 1, factor * h / 6)]);
        new DelayCase(Mass(1), Rows(n, i => [(i - 1, -1 / h), (i, 2 / h), (i + 1, -1 / h)]), Mass(20)).ShouldGive(DelayMethod.JacobiDavidson,
            DelayCase.Pairs(Enumerable.Range(1, n).Select(k => (Mode)(1, Math.Pow(2 * Math.Sin(k * h / 2) / h, 2) * 3 / (2 + Math.Cos(k * h)), 20))), 1e-8);
    }

    [TestCase(60, DelayMethod.Dense)]
    [TestCase(500, DelayMethod.JacobiDavidson)]
    public void StrongConvectionCostsNoDigits(int n, DelayMethod method)
    {
        double diffusion = (n + 1.0) * (n + 1), drift = 40.0 * (n + 1), mean = Math.Sqrt(diffusion * diffusion - drift * drift), gain = 2 * (diffusion - mean) + 100;
        new DelayCase(Matrix.Identity<double>(n), Rows(n, i => [(i - 1, -diffusion - drift), (i, 2 * diffusion), (i + 1, drift - diffusion)]), Rows(n, i => [(i, gain)]))
            .ShouldGive(method, DelayCase.Pairs(Enumerable.Range(1, n).Select(k => (Mode)(1, 2 * diffusion - 2 * mean * Math.Cos(k * Math.PI / (n + 1)), gain))));
    }

    [Test]
    public void OneNarrowResonanceAmongManyIsNotMissed()
    {
        // Sixty rotations with damping 1e-4, of which the delayed term outweighs that in one.
        const int n = 120;
        double Gain(int i) => i / 2 == 37 ? 1.2e-4 : 0.8e-4;
        new DelayCase(Matrix.Identity<double>(n), Rows(n, i => [(i, 1e-4), (i ^ 1, (i % 2 == 0 ? 1 : -1) * (1 + i / 2))]), Rows(n, i => [(i, Gain(i))]))
            .ShouldGive(DelayMethod.JacobiDavidson, DelayCase.Pairs([(1, new(1e-4, -38), 1.2e-4)]), 1e-8);
    }

    [Test]
    public void UnsymmetricSystemsAgreeWithTheDenseMethod([Values("convection", "boundary", "chain", "scattered", "algebraic", "consensus")] string kind, [ValueSource(nameof(Seeds))] int seed)
    {
        const int n = 48, half = n / 2;
        var random = new Random(seed);
        double Draw(double low, double high) => low + (high - low) * random.NextDouble();
        double diffusion = Draw(50, 300), drift = Draw(0, 0.3), damping = Math.Pow(10, Draw(-3, -1)), gain = Draw(1, 6);
        Matrix<double> identity = Matrix.Identity<double>(n), transport = Rows(n, i => [(i - 1, -diffusion * (1 + drift)), (i, 2 * diffusion + Draw(-3, 3)), (i + 1, -diffusion * (1 - drift))]);
        ShouldAgreeWithDense(kind switch
        {
            "convection" => new(identity, transport, Rows(n, i => [(i, gain * Draw(0, 6)), (n - 1 - i, Draw(-5, 5))])),
            "boundary" => new(identity, transport, Sparse(n, [(0, random.Next(n), gain * diffusion), (n - 1, half, -diffusion)])),
            "chain" => new(identity, Rows(n, i => i < half ? [(i + half, -1)] : [(i > half ? i - half - 1 : -1, -50), (i - half, 100), (i < n - 1 ? i - half + 1 : -1, -50), (i, damping)]),
                Sparse(n, [(half + random.Next(half), random.Next(half), 30 * gain * damping)])),
            "scattered" => new(identity, Rows(n, i => [(i, Draw(0, 30)), (random.Next(n), Draw(-8, 8)), (random.Next(n), Draw(-8, 8))]), Rows(n, i => [(random.Next(n), gain * Draw(-3, 3)), (i, Draw(-3, 3))])),
            "algebraic" => new(Rows(n, i => [(i, i % 3 == 0 ? 0 : 1)]), transport, Rows(n, i => [(n - 1 - i, gain * Draw(0, 6))])),
            _ => new(identity, Rows(n, i => [(i, 200), ((i + 1) % n, -110), ((i + n - 1) % n, -90)]), Rows(n, i => [(i, 3 * gain), ((i + 17) % n, -3 * gain)])),
        });
    }

    [Test]
    public void ManyCrossingsOfAFullSystemKeepTheirVectors([ValueSource(nameof(Seeds))] int seed)
    {
        PlainMatrix Draw(int k) => PlainMatrix.Random<Complex>(24, 24, 3 * seed + k);
        ShouldAgreeWithDense(DelayCase.Of(Draw(0), Draw(1), Draw(2)));
    }

    [TestCase(12)]
    [TestCase(5000)]
    public void ASystemThatIsStableAtEveryDelayHasNoneAndThatIsConfirmed(int n)
    {
        SolveResult<CriticalDelay> result = DelayCase.Of(DelayGallery.Rod(n, _ => 3.5, x => 2 * Math.Sin(x) + 1)).Solve(DelayMethod.Auto, Confirmation.Auto);
        Assert.That((result.Count, result.Report.Status, result.Report.Complete), Is.EqualTo((0, StopReason.Converged, true)));
    }

    [TestCase(15, Confirmation.Auto, true)]
    [TestCase(64, Confirmation.Auto, false)]
    [TestCase(64, Confirmation.Always, true)]
    public void OnlyTheDenseMethodConfirmsASet(int n, Confirmation confirm, bool complete)
    {
        SolveReport report = DelayCase.R2(n).Solve(DelayMethod.JacobiDavidson, confirm).Report;
        Assert.That((report.Method, report.Found, report.Complete), Is.EqualTo(("jacobi-davidson", 2, complete)));
    }

    [Test]
    public void TooManyCrossingsAreNotPassedInSilence()
    {
        const int n = 700;
        var problem = new DelayProblem(Matrix.Identity<double>(n), Rows(n, i => [(i, 1 + i / 1000.0)]), Rows(n, i => [(i, 5 + i / 100.0)]));
        Assert.That(() => problem.Solve(new() { BasisSize = 48 }), Throws.TypeOf<ConvergenceException>().With.Message.Contains("IterationLimit"));
    }

    [TestCase(1, false, 2)]
    [TestCase(2, false, 1)]
    [TestCase(2, true, 2)]
    public void TheFunctionalsHaveTheirOrders(int example, bool transpose, double order)
    {
        DelayCase system = example == 1 ? DelayCase.R1() : DelayCase.R2();
        CriticalDelay exact = system.Solve(DelayMethod.Dense)[0];
        PlainMatrix u = exact.Vector.Plain(), e = PlainMatrix.Random<Complex>(u.Rows, 1, 5);
        e -= (u.Adjoint * e)[0, 0] * u;
        (double Omega, double Tau) Errors(double size)
        {
            PlainMatrix w = u + size / e.Norm * e;
            Complex Form(Matrix term) => ((transpose ? w.Transpose : w.Adjoint) * DelayCase.Plain(term) * w)[0, 0];
            (double omega, Complex mu) = DelayFunctionals.Nearest(Form(system.M), Form(system.A), Form(system.B), Complex.FromPolarCoordinates(1, -exact.Omega * exact.Tau))!.Value;
            return (Math.Abs(omega - exact.Omega), Math.Abs(DelayCase.Pair(omega, mu).Tau - exact.Tau));
        }
        double small = Math.Pow(1e-8, 1 / order);
        Assert.That(Math.Log10(Errors(small).Omega / Errors(small / 10).Omega), Is.EqualTo(order).Within(0.05));
        Assert.That(Math.Log10(Errors(small).Tau / Errors(small / 10).Tau), Is.EqualTo(order).Within(0.05));
    }

    [Test]
    public void TheKroneckerQuadraticHasTheFrequenciesAmongItsEigenvalues()
    {
        using var workspace = new Workspace("test");
        var spectrum = new CircleSpectrum(workspace, new());
        DelayCase system = DelayCase.R1();
        spectrum.Load(new(system.M, system.A, system.B), 0);
        spectrum.Evaluate(1);
        Assert.That(KroneckerQuadratic.Eigenvalues(spectrum)!.Where(omega => Math.Abs(omega.Imaginary) < 1e-9).Select(omega => omega.Real).Order(),
            Is.EqualTo(new[] { -0.72616051, -0.39627408, 0.39627408, 0.72616051 }).Within(1e-8));
    }

    [Test]
    public void BadMatricesAreNamed()
    {
        Matrix<double> two = Matrix.Identity<double>(2);
        Assert.That(() => new DelayProblem(two, two, Matrix.Identity<double>(3)), Throws.ArgumentException.With.Message.StartsWith("B is 3 x 3"));
        Assert.That(() => new DelayProblem(two, Matrix.Diagonal(1, double.NaN), two), Throws.ArgumentException.With.Message.StartsWith("A "));
    }
}
