namespace NativeNlep.Tests.LinearAlgebra.Sylvester;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class SylvesterSolverTests<T> where T : unmanaged, INumberBase<T>
{
    private static MatrixSpan<T> View(PlainMatrix a) => new StridedMatrix<T>(a).View;

    private static PlainMatrix Solve(PlainMatrix a, PlainMatrix b, PlainMatrix c)
    {
        using var solver = new SylvesterSolver<T>();
        StridedMatrix<T> x = new(c.Rows, c.Columns);
        solver.Factor(View(a), View(b));
        solver.Solve(View(c), x.View);
        return x.Plain;
    }

    [Test]
    public void ItAgreesWithTheKroneckerSystem([Values(1, 2, 7)] int m, [Values(1, 6)] int n)
    {
        PlainMatrix a = PlainMatrix.Random<T>(m, m, 1), b = PlainMatrix.Random<T>(n, n, 2), c = PlainMatrix.Random<T>(m, n, 3);
        PlainMatrix system = PlainMatrix.Kronecker(PlainMatrix.Identity(n), a) + PlainMatrix.Kronecker(b.Transpose, PlainMatrix.Identity(m));
        Solve(a, b, c).Stacked.ShouldBe(system.Solve(c.Stacked), 1e-12);
    }

    [Test]
    public void OneSolverServesManyOrdersAndRightHandSidesInPlace()
    {
        using var solver = new SylvesterSolver<T>();
        foreach ((int m, int n) in new[] { (33, 5), (90, 70), (0, 3), (4, 40) })
        {
            PlainMatrix a = PlainMatrix.WellConditioned<T>(m, 1), b = PlainMatrix.WellConditioned<T>(n, 2);
            solver.Factor(View(a), View(b));
            foreach (PlainMatrix expected in new[] { PlainMatrix.Random<T>(m, n, 3), PlainMatrix.Zero(m, n) })
            {
                StridedMatrix<T> x = a * expected + expected * b;
                solver.Solve(x.View, x.View);
                x.Plain.ShouldBe(expected);
            }
        }
    }

    [Test]
    public void ScalingChangesNothingButTheUnit([Values(1, 1e100, 1e-100, 1e-200)] double coefficients, [Values(1, 1e100, 1e-100)] double solution)
    {
        PlainMatrix a = coefficients * PlainMatrix.WellConditioned<T>(9, 1), b = coefficients * PlainMatrix.WellConditioned<T>(6, 2), x = PlainMatrix.Random<T>(9, 6, 3);
        (1 / solution * Solve(a, b, solution * (a * x + x * b))).ShouldBe(x);
    }

    [Test]
    public void ASolutionThatOverflowsOnTheWayIsStillFound()
    {
        // Each row of this Jordan block multiplies the solution by 2³⁰, which takes it from 2⁻⁵⁷⁰ to 2⁶⁰⁰.
        const int N = 40;
        PlainMatrix a = new(N, N, (i, j) => i == j ? Math.ScaleB(1, -30) : j == i + 1 ? -1 : 0), zero = PlainMatrix.Zero(1, 1);
        PlainMatrix Last(double value) => new(N, 1, (i, _) => i == N - 1 ? value : 0);
        PlainMatrix x = Solve(a, zero, Last(Math.ScaleB(1, -600)));
        new PlainMatrix(N, 1, (i, _) => x[i, 0] * Math.ScaleB(1, 600 - 30 * (N - i))).ShouldBe(new(N, 1, (_, _) => 1));
        Assert.That(() => Solve(a, zero, Last(1)), Throws.TypeOf<OverflowException>());
    }

    [Test]
    public void ASingularEquationSaysSo()
    {
        PlainMatrix a = PlainMatrix.Random<T>(8, 8, 1);
        Assert.That(() => Solve(PlainMatrix.Vector(1), PlainMatrix.Vector(-1), PlainMatrix.Vector(1)), Throws.TypeOf<SingularProblemException>());
        Assert.That(() => Solve(a, -1 * a.Transpose, a), Throws.TypeOf<SingularProblemException>());
        Assert.That(() => Solve(0 * a, 0 * a, a), Throws.TypeOf<SingularProblemException>());
    }

    [Test]
    public void BadInputIsNamed()
    {
        PlainMatrix one = PlainMatrix.Identity(2), bad = PlainMatrix.Diagonal([1, double.NaN]);
        Assert.That(() => Solve(one, bad, one), Throws.ArgumentException.With.Message.Contains("B has NaN in row 2, column 2"));
        Assert.That(() => Solve(one, one, bad), Throws.ArgumentException.With.Message.Contains("C has NaN"));
        Assert.That(() => Solve(PlainMatrix.Zero(2, 3), one, one), Throws.ArgumentException.With.Message.Contains("A is 2 x 3"));
        Assert.That(() => Solve(one, one, PlainMatrix.Zero(2, 3)), Throws.ArgumentException.With.Message.Contains("2 x 3, but must be 2 x 2"));
        using var solver = new SylvesterSolver<T>();
        Assert.That(() => solver.Solve(View(one), View(one)), Throws.InvalidOperationException);
    }

    [Test]
    public void LyapunovGivesAKnownSolution([Values(1, 2, 9, 45)] int n, [Values(1, 1e100, 1e-100)] double unit)
    {
        PlainMatrix a = -unit * PlainMatrix.WellConditioned<T>(n, 1), expected = PlainMatrix.Random<T>(n, n, 2);
        StridedMatrix<T> x = a * expected + expected * a.Adjoint;
        using var solver = new LyapunovSolver<T>();
        solver.Factor(View(a));
        solver.Solve(x.View, x.View);
        x.Plain.ShouldBe(expected);
    }

    [Test]
    public void LyapunovRefusesImaginaryEigenvalues()
    {
        using var solver = new LyapunovSolver<T>();
        Assert.That(() => solver.Factor(View(KnownSpectrum.Rotations(3) - PlainMatrix.Identity(6))), Throws.TypeOf<SingularProblemException>());
    }

    [Test]
    public void WarmSolversAllocateNothing()
    {
        StridedMatrix<T> a = PlainMatrix.WellConditioned<T>(40, 1), b = PlainMatrix.WellConditioned<T>(40, 2), x = new(40, 40);
        using var sylvester = new SylvesterSolver<T> { Threads = 1 };
        using var lyapunov = new LyapunovSolver<T> { Threads = 1 };
        using var generalized = new GeneralizedSylvesterSolver<T> { Threads = 1 };
        Assert.That(Allocations.WhenWarm(() =>
        {
            sylvester.Factor(a.View, b.View);
            sylvester.Solve(a.View, x.View);
            lyapunov.Factor(a.View);
            lyapunov.Solve(b.View, x.View);
            generalized.Factor(a.View, a.View, b.View, b.View);
            generalized.Solve(a.View, x.View);
        }), Is.Zero);
    }
}

public class MixedSylvesterTests
{
    [Test]
    public void ARealRotationMeetsAComplexCoefficient()
    {
        PlainMatrix a = PlainMatrix.Of(new double[,] { { 0, 1 }, { -1, 0 } }), b = PlainMatrix.Vector(new Complex(1, 2)), expected = PlainMatrix.Vector(3, Complex.ImaginaryOne);
        StridedMatrix<Complex> x = a * expected + expected * b;
        using var solver = new SylvesterSolver<Complex>();
        solver.Factor(new StridedMatrix<Complex>(a).View, new StridedMatrix<Complex>(b).View);
        solver.Solve(x.View, x.View);
        x.Plain.ShouldBe(expected);
    }
}
