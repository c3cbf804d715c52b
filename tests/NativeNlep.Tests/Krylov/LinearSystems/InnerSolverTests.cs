using NativeNlep.Krylov;

namespace NativeNlep.Tests.Krylov;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class InnerSolverTests<T> where T : unmanaged, INumberBase<T>
{
    private const int Side = 12, Order = Side * Side;
    private static readonly T Drift = Scalar.From<T>(new Complex(0.3, 0.2));
    private Workspace workspace = null!;

    [SetUp]
    public void Open() => workspace = new("test");

    [TearDown]
    public void Close() => workspace.Dispose();

    [Test]
    public void KrylovMethodSolvesAnIndefiniteSystem([Values] InnerSolver solver, [Values] bool preconditioned, [Values(1, 1e100, 1e-100)] double scale)
    {
        bool hermitian = solver == InnerSolver.Minres;
        SparseRows<T> a = Rows(Grid(3.8, hermitian), scale);
        var factors = new IncompleteLu<T>(workspace, 1, definite: hermitian);
        factors.Factor(a);
        T[] exact = RandomVector(1), x = Times(a, exact);
        (int steps, _, bool converged) = new IterativeSolver<T>(new() { Solver = solver }, default)
            .Solve(new Operator(v => Times(a, v)), preconditioned ? new Operator(v => Solved(factors, v)) : null, x, x, 2000, 1e-12, 8 * scale);
        Assert.That((converged, steps < (preconditioned ? 70 : 400)), Is.EqualTo((true, true)), $"{steps} steps");
        Assert.That(Distance(x, exact), Is.LessThan(1e-8));
    }

    [Test]
    public void MinresHasTheResidualsOfGmresOnAHermitianMatrix([Values(1, 2, 3, 10)] int steps)
    {
        SparseRows<T> a = Rows(Grid(3, hermitian: true));
        T[] b = RandomVector(2), x = new T[Order], y = new T[Order];
        var op = new Operator(v => Times(a, v));
        Assert.That(Minres.Solve<T>(op, null, b, x, steps).Residual, Is.EqualTo(Gmres.Solve<T>(op, b, y, steps).Residual).Within(1e-12));
        Assert.That(Distance(x, y), Is.LessThan(1e-10));
        Assert.That(() => Minres.Solve<T>(op, new Operator(v => [.. v.Select(entry => -entry)]), b, x, steps), Throws.TypeOf<NotSupportedException>());
    }

    [Test]
    public void RestartsConvergeAndAShortfallIsReported()
    {
        SparseRows<T> a = Rows(Grid(4.5, hermitian: false));
        T[] b = RandomVector(3), x = new T[Order];
        var solver = new IterativeSolver<T>(new() { BasisSize = 4 }, default);
        foreach (int steps in (int[])[6, 1000])
        {
            (_, double residual, bool converged) = solver.Solve(new Operator(v => Times(a, v)), null, b, x, steps, 1e-10, 9);
            Assert.That(converged, Is.EqualTo(steps == 1000));
            Assert.That(residual, Is.EqualTo(Distance(Times(a, x), b) / Vectors.Norm<T>(b)).Within(1e-14));
        }
    }

    // On a five-point grid, level 1 adds one diagonal to each triangle, and level 2 another.
    [TestCase(0, 0)]
    [TestCase(1, (Side - 1) * (Side - 1))]
    [TestCase(2, (Side - 1) * (Side - 1) + (Side - 1) * (Side - 2))]
    public void IncompleteFactorsHaveTheirPatternAndMatchTheMatrixOnIt(int level, int fill)
    {
        Matrix<T> grid = Grid(4, hermitian: false);
        var factors = new IncompleteLu<T>(workspace, level);
        factors.Factor(Rows(grid));
        Assert.That(factors.Entries, Is.EqualTo(grid.Nonzeros + 2 * fill));

        MatrixSpan<T> inverse = new(new T[Order * Order], Order, Order), product = new(new T[Order * Order], Order, Order);
        Dense.SetIdentity(inverse);
        Dense.SetIdentity(product);
        for (int j = 0; j < Order; j++)
            factors.Solve(Op.None, inverse.Column(j));
        int[] pivots = new int[Order];
        Lapack.Getrf(inverse, pivots);
        Lapack.Getrs<T>(Op.None, inverse, pivots, product);
        int differing = 0;
        for (int k = 0; k < Order * Order; k++)
        {
            (int i, int j) = Math.DivRem(k, Order);
            bool differs = Scalar.Abs(product[i, j] - grid[i, j]) > 1e-12;
            Assert.That(!differs || T.IsZero(grid[i, j]));
            differing += differs ? 1 : 0;
        }
        Assert.That(differing, Is.Positive);
    }

    [Test]
    public void WithoutDroppingOrCuttingTheFactorsAreExact([Values(Op.None, Op.Transpose, Op.Adjoint)] Op op, [Values] bool schwarz)
    {
        IIncompleteFactors<T> factors = schwarz ? new AdditiveSchwarz<T>(workspace, 3, 2 * Side, int.MaxValue) : new IncompleteLu<T>(workspace, int.MaxValue);
        SparseRows<T> rows = Rows(Matrix.Identity<T>(Order));
        factors.Factor(rows);
        Matrix<T> grid = Grid(4, hermitian: false);
        rows.Assemble(new([grid], [T.One]));
        factors.Factor(rows);
        T[] exact = RandomVector(4), b = new T[Order];
        grid.Multiply<T>(exact, b, op);
        Assert.That(Distance(Times(rows, exact, op), b), Is.LessThan(1e-13));
        Assert.That(Distance(Solved(factors, b, op), exact), Is.LessThan(1e-11));
    }

    [Test]
    public void SchwarzGainsFromOverlapAndHasAnAdjoint([Values(2, 5, 1000)] int parts)
    {
        using var cores = Cores.Use(2);
        SparseRows<T> a = Rows(Grid(4, hermitian: false));
        T[] x = RandomVector(5), y = RandomVector(6);
        int[] steps = Array.ConvertAll([0, 2], overlap =>
        {
            var schwarz = new AdditiveSchwarz<T>(workspace, parts, overlap, Order);
            schwarz.Factor(a);
            Assert.That(Scalar.Abs(Vectors.Dot<T>(y, Solved(schwarz, x)) - Vectors.Dot<T>(Solved(schwarz, y, Op.Adjoint), x)), Is.LessThan(1e-11));
            return Gmres.Solve<T>(new Operator(v => Times(a, Solved(schwarz, v))), x, new T[Order], Order, 1e-10).Steps;
        });
        Assert.That(steps[1], Is.LessThan(0.7 * steps[0]));
    }

    /// <summary>The five-point stencil with a drift, which is Hermitian or not.</summary>
    private static Matrix<T> Grid(double diagonal, bool hermitian)
    {
        var entries = new T[Order, Order];
        for (int k = 0; k < Order; k++)
        {
            entries[k, k] = Scalar.From<T>(diagonal);
            if (k % Side > 0)
                (entries[k, k - 1], entries[k - 1, k]) = (Drift - T.One, (hermitian ? Scalar.Conjugate(Drift) : -Drift) - T.One);
            if (k >= Side)
                entries[k, k - Side] = entries[k - Side, k] = -T.One;
        }
        return entries;
    }

    private static T[] RandomVector(int seed) => [.. Problems.RandomArray<T>(Order, 1, new(seed)).Cast<T>()];

    private static double Distance(T[] x, T[] y) => Vectors.Norm<T>([.. x.Zip(y, (a, b) => a - b)]);

    private static T[] Times(SparseRows<T> a, T[] x, Op op = Op.None)
    {
        var y = new T[Order];
        a.Multiply<T>(op, x, y);
        return y;
    }

    private static T[] Solved(IIncompleteFactors<T> factors, T[] b, Op op = Op.None)
    {
        T[] x = [.. b];
        factors.Solve<T>(op, x);
        return x;
    }

    private SparseRows<T> Rows(Matrix<T> matrix, double scale = 1)
    {
        var rows = new SparseRows<T>(workspace);
        rows.Assemble(new([matrix], [Scalar.From<T>(scale)]));
        return rows;
    }

    private sealed class Operator(Func<T[], T[]> times) : ILinearOperator<T>
    {
        public int Order => InnerSolverTests<T>.Order;

        public void Apply(ReadOnlySpan<T> x, Span<T> y) => times(x.ToArray()).CopyTo(y);
    }
}
