namespace NativeNlep.Tests.LinearAlgebra.Sylvester;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class GeneralizedSylvesterSolverTests<T> where T : unmanaged, INumberBase<T>
{
    private static MatrixSpan<T> View(PlainMatrix a) => new StridedMatrix<T>(a).View;

    private static PlainMatrix Tame(int order, int seed) => PlainMatrix.WellConditioned<T>(order, seed);

    private static PlainMatrix Solve(PlainMatrix a, PlainMatrix b, PlainMatrix c, PlainMatrix d, PlainMatrix e, Op op = Op.Transpose)
    {
        using var solver = new GeneralizedSylvesterSolver<T>();
        StridedMatrix<T> x = e;
        solver.Factor(View(a), View(b), View(c), View(d), op);
        solver.Solve(x.View, x.View);
        return x.Plain;
    }

    private static void ShouldRecover(PlainMatrix a, PlainMatrix b, PlainMatrix c, PlainMatrix d)
    {
        PlainMatrix x = PlainMatrix.Random<T>(a.Rows, b.Rows, 9);
        Solve(a, b, c, d, a * x * b.Transpose + c * x * d.Transpose).ShouldBe(x);
    }

    [Test]
    public void ItAgreesWithTheKroneckerSystem([Values(1, 7)] int m, [Values(1, 6)] int n, [Values] Op op)
    {
        PlainMatrix a = PlainMatrix.Random<T>(m, m, 1), b = PlainMatrix.Random<T>(n, n, 20), c = PlainMatrix.Random<T>(m, m, 300), d = PlainMatrix.Random<T>(n, n, 4000);
        PlainMatrix e = PlainMatrix.Random<T>(m, n, 5), system = PlainMatrix.Kronecker(b.After(op).Transpose, a) + PlainMatrix.Kronecker(d.After(op).Transpose, c);
        Solve(a, b, c, d, e, op).Stacked.ShouldBe(system.Solve(e.Stacked), 1e-11);
    }

    [Test(Description = "From A R − L B = F and D R − L E = 0 with E = I follows A R − D R B = F.")]
    public void ItAgreesWithTgsyl()
    {
        StridedMatrix<T> a = Tame(21, 1), d = Tame(21, 2), b = -1 * Tame(18, 3), r = PlainMatrix.Random<T>(21, 18, 4);
        Lapack.Gges<T>(a.View, d.View, new Complex[21], new T[21]);
        Lapack.Gees(b.View, new Complex[18]);
        PlainMatrix x = Solve(a.Plain, PlainMatrix.Identity(18), -1 * d.Plain, b.Plain, r.Plain, Op.None);
        Lapack.Tgsyl(a.View, b.View, r.View, d.View, View(PlainMatrix.Identity(18)), View(PlainMatrix.Zero(21, 18)));
        x.ShouldBe(r.Plain);
    }

    [Test]
    public void OrdersAroundTheTileEdgesGiveAKnownSolution([Values(2, 15, 16, 17, 35)] int m, [Values(3, 16, 17, 33)] int n) =>
        ShouldRecover(Tame(m, 1), Tame(n, 2), Tame(m, 3), Tame(n, 4));

    [Test]
    public void AnyOneMatrixMayBeSingularOrZero([Range(0, 3)] int which, [Values(0, 4)] int rank)
    {
        PlainMatrix[] m = [.. Enumerable.Range(0, 4).Select(k => Tame(7, k) * new PlainMatrix(7, 7, (i, j) => i == j && (k != which || i < rank) ? 1 : 0))];
        ShouldRecover(m[0], m[1], m[2], m[3]);
    }

    [TestCase(1e100, 1e100, 1e100, 1e100)]
    [TestCase(1e-100, 1e-100, 1e-100, 1e-100)]
    [TestCase(1e100, 1e-100, 1e-100, 1e100)]
    [TestCase(1e100, 1e100, 1e-100, 1e-100)]
    [TestCase(1e-100, 1, 1, 1)]
    public void EachMatrixMayHaveItsOwnScale(double a, double b, double c, double d) => ShouldRecover(a * Tame(9, 1), b * Tame(6, 2), c * Tame(9, 3), d * Tame(6, 4));

    [Test]
    public void ASingularEquationSaysSo()
    {
        PlainMatrix a = Tame(5, 1), b = Tame(5, 2), deficient = PlainMatrix.Diagonal([0, 1, 1, 1, 1]);
        Assert.That(() => Solve(a, b, -1 * b, a, a), Throws.TypeOf<SingularProblemException>());
        Assert.That(() => Solve(a * deficient, a, b * deficient, b, a), Throws.TypeOf<SingularProblemException>());
        Assert.That(() => Solve(0 * a, a, b, 0 * b, a), Throws.TypeOf<SingularProblemException>());
    }

    [Test]
    public void OverflowAndBadInputAreNamed()
    {
        PlainMatrix one = PlainMatrix.Identity(2), tiny = 1e-200 * one;
        Assert.That(() => Solve(tiny, tiny, tiny, tiny, one), Throws.TypeOf<OverflowException>());
        Assert.That(() => Solve(one, one, PlainMatrix.Identity(3), one, one), Throws.ArgumentException.With.Message.Contains("C is 3 x 3"));
        Assert.That(() => Solve(one, one, one, double.NaN * one, one), Throws.ArgumentException.With.Message.Contains("D has NaN"));
    }
}
