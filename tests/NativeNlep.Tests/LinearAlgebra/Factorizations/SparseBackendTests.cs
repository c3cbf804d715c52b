namespace NativeNlep.Tests.Factorizations;

[TestFixture(typeof(double), "Own")]
[TestFixture(typeof(Complex), "Own")]
[TestFixture(typeof(double), "Mumps")]
[TestFixture(typeof(Complex), "Mumps")]
[TestFixture(typeof(double), "SuperLu")]
[TestFixture(typeof(Complex), "SuperLu")]
public class SparseBackendTests<T>(string name) where T : unmanaged, INumberBase<T>
{
    private SparseBackend Backend => Enum.Parse<SparseBackend>(name);

    private static T[] ShouldSolve(Factorization<T> factors, Matrix[] terms, T[] coefficients)
    {
        int n = terms[0].Rows;
        T[] b = Grids.RandomEntries<T>(2 * n, 1), x = [];

        // As in a solve. BLAS's own threads would be woken for each of SuperLU's many small products.
        using var cores = Cores.Use(1);
        Assert.That(factors.Factor(terms, coefficients));

        // A single vector takes a way of its own.
        factors.Solve((x = b[..n]).AsSpan());
        Assert.That(Grids.BackwardError<T>(terms, coefficients, Op.None, new(x, n, 1), new(b, n, 1)), Is.LessThan(1e-13));
        foreach (Op op in Enum.GetValues<Op>())
        {
            factors.Solve(new(x = [.. b], n, 2), op);
            Assert.That(Grids.BackwardError<T>(terms, coefficients, op, new(x, n, 2), new(b, n, 2)), Is.LessThan(1e-13), op.ToString());
        }
        return x;
    }

    [Test]
    public void SolvesAndDeterminantsAgreeWithDenseLu([Values(1, 2, 7, 150)] int n, [Values(1, 1e-150)] double size)
    {
        using var workspace = new Workspace("test");
        Factorization<T> sparse = new(workspace, ldlt: false) { Backend = Backend }, dense = new(workspace);
        for (int seed = 0; seed < 6; seed++)
        {
            Matrix<T> a = Grids.Random<T>(MatrixStructure.Sparse, n, seed);
            ShouldSolve(sparse, [a], [Scalar.From<T>(size)]);
            Assert.That(sparse.Maker, Is.EqualTo(Backend));
            dense.Factor([Grids.Store(a, MatrixStructure.Dense)], [Scalar.From<T>(size)]);
            Assert.That((Complex.Exp(sparse.LogDeterminant() - dense.LogDeterminant()) - 1).Magnitude, Is.LessThan(1e-9));
        }
    }

    // The shift 4 clears the diagonal, and the others inside the spectrum make small pivots.
    [Test]
    public void AnIndefiniteMatrixIsSolvedToWorkingPrecision([Values(0.3, 2, 3.1, 3.98, 4)] double shift)
    {
        using var workspace = new Workspace("test");
        var factors = new Factorization<T>(workspace, ldlt: false) { Backend = Backend };
        ShouldSolve(factors, [Grids.Laplacian(40, 36), Matrix.Identity<double>(1440)], [T.One, Scalar.From<T>(-shift)]);
        Assert.That(factors.Maker, Is.EqualTo(Backend));
    }

    [Test]
    public void ALargeMatrixIsFactoredAgainAndAgain()
    {
        using var workspace = new Workspace("test");
        var factors = new Factorization<T>(workspace, ldlt: false) { Backend = Backend };
        foreach (double shift in new[] { -1, 0.3, 4, 2 })
            ShouldSolve(factors, [Grids.Laplacian(80, 70), Matrix.Identity<double>(5600)], [T.One, Scalar.From<T>(-shift)]);
    }

    [Test]
    public void ASingularMatrixStillServesInverseIteration([Range(0, 9)] int seed)
    {
        const int N = 60;
        var random = new Random(seed);
        using var workspace = new Workspace("test");
        var factors = new Factorization<T>(workspace, ldlt: false) { Backend = Backend };
        var a = Grids.Sparse(N, [.. Enumerable.Range(0, 30 * seed).Select(_ => (random.Next(N - 1), random.Next(N), T.One))]);
        Assert.That(factors.Factor([a], [T.One]), Is.False);
        T[] x = Grids.RandomEntries<T>(N, seed);
        factors.Solve(x.AsSpan());
        Assert.That(Vectors.Largest<T>(x), Is.InRange(1e10, double.MaxValue));
    }

    [Test]
    public void AnArrowheadIsSolvedAndNaNIsNamed()
    {
        const int N = 500;
        using var workspace = new Workspace("test");
        var factors = new Factorization<T>(workspace, ldlt: false) { Backend = Backend };
        var arrow = Grids.Sparse(N, [.. Enumerable.Range(0, N).SelectMany(i => new[] { (i, i, 3.0), (0, i, 1.0), (i, 0, 1.0) })]);
        ShouldSolve(factors, [arrow], [T.One]);
        Assert.That(factors.Maker, Is.EqualTo(Backend == SparseBackend.SuperLu ? SparseBackend.Own : Backend));
        Assert.That(() => factors.Factor([Grids.Laplacian(9, 9)], [Scalar.From<T>(double.NaN)]), Throws.ArgumentException.With.Message.Contains("NaN"));
    }

    [Test]
    public void SixteenAtOnceGiveWhatEachGivesAlone()
    {
        Matrix[] terms = [Grids.Laplacian(50, 41, drift: 0.2), Matrix.Identity<double>(2050)];
        T[] Solve(int i)
        {
            using var workspace = new Workspace("test");
            return ShouldSolve(new(workspace, ldlt: false) { Backend = Backend }, terms, [T.One, Scalar.From<T>(new Complex(0.1 * i, 1))]);
        }
        Task<T[]>[] together = [.. Enumerable.Range(0, 16).Select(i => Task.Factory.StartNew(() => Solve(i), TaskCreationOptions.LongRunning))];
        Task.WaitAll(together);
        for (int i = 0; i < together.Length; i++)
            Assert.That(together[i].Result.SequenceEqual(Solve(i)));
    }
}
