namespace NativeNlep.Tests.Factorizations;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class FactorizationTests<T> where T : unmanaged, INumberBase<T>
{
    private static readonly T Shift = Scalar.From<T>(new Complex(0.3, -0.7));

    [Test]
    public void EveryPairOfStructuresAgreesWithDenseLu([Values] MatrixStructure first, [Values] bool symmetric)
    {
        using var workspace = new Workspace("test");
        var factors = new Factorization<T>(workspace);
        foreach (MatrixStructure second in Enum.GetValues<MatrixStructure>())
        {
            Matrix real = Grids.Random<double>(second, 60, seed: 2, symmetric);
            AssertLikeDenseLu(factors, [Grids.Random<T>(first, 60, seed: 1, symmetric), real], [T.One, Shift]);
            AssertLikeDenseLu(factors, [Grids.Random<double>(first, 60, seed: 3, symmetric), real], [Shift, Shift * Shift]);
        }
    }

    [Test]
    public void TinyOrders([Values] MatrixStructure structure)
    {
        using var workspace = new Workspace("test");
        var factors = new Factorization<T>(workspace);
        for (int n = 1; n <= 4; n++)
            AssertLikeDenseLu(factors, [Grids.Random<T>(structure, n, seed: n)], [Shift]);
    }

    [Test]
    public void ScalingTheMatrixScalesTheAnswers([Values] MatrixStructure structure, [Values(1e-100, 1e100)] double scale)
    {
        using var workspace = new Workspace("test");
        AssertLikeDenseLu(new(workspace), [Grids.Random<T>(structure, 50, seed: 4)], [Scalar.Times(scale, Shift)]);
    }

    [Test]
    public void OneNonsymmetricTermRulesOutLdlt()
    {
        using var workspace = new Workspace("test");
        AssertLikeDenseLu(new(workspace), [Grids.Laplacian(8, 9), Grids.Random<T>(MatrixStructure.Tridiagonal, 72, seed: 1)], [T.One, Shift]);
    }

    [TestCase(MatrixStructure.Tridiagonal, 5000, 1)]
    [TestCase(MatrixStructure.Banded, 6, 300)]
    [TestCase(MatrixStructure.Sparse, 50, 41)]
    [TestCase(MatrixStructure.Dense, 11, 10)]
    public void TheDeterminantIsTheProductOfTheEigenvalues(MatrixStructure structure, int p, int q)
    {
        using var workspace = new Workspace("test");
        var factors = new Factorization<T>(workspace);
        T shift = Scalar.From<T>(new Complex(2.71, 0.01));
        factors.Factor([Grids.Store(Grids.Laplacian(p, q), structure), Matrix.Identity<double>(p * q)], [T.One, -shift]);
        Complex expected = Grids.Spectrum(p, q).Aggregate(Complex.Zero, (sum, value) => sum + Complex.Log(value - Scalar.ToComplex(shift)));
        Assert.That(Complex.Abs(Complex.Exp(factors.LogDeterminant() - expected) - 1), Is.LessThan(1e-8));
        Assert.That(Math.Abs(factors.LogDeterminant().Imaginary), Is.LessThanOrEqualTo(Math.PI));
    }

    [Test]
    public void ASingularMatrixServesInverseIteration([Values] MatrixStructure structure, [Values] bool symmetric, [Values(1, 1e-100, 1e100)] double scale)
    {
        // Row and column 17 vanish; in the nonsymmetric case the column alone.
        const int N = 40, Null = 17;
        var entries = new T[N * N];
        MatrixSpan<T> view = new(entries, N, N);
        Grids.Random<T>(structure, N, seed: 5, symmetric).CopyTo(view);
        for (int i = 0; i < N; i++)
            (view[i, Null], view[Null, i]) = (T.Zero, symmetric || i == Null ? T.Zero : view[Null, i]);
        Matrix a = Grids.Store(Matrix.View(entries, N, N), structure);
        using var workspace = new Workspace("test");
        var factors = new Factorization<T>(workspace);
        Assert.That(factors.Factor([a], [Scalar.From<T>(scale)]), Is.False);
        Assert.That(factors.LogDeterminant().Real, Is.EqualTo(double.NegativeInfinity));
        foreach (Op op in Enum.GetValues<Op>())
        {
            Span<T> x = Grids.RandomEntries<T>(N, seed: 6);
            factors.Solve(x, op);
            Assert.That(Grids.BackwardError<T>([a], [T.One], op, (MatrixSpan<T>)x, new(new T[N], N, 1)), Is.LessThan(1e-12), $"{op}");
        }
    }

    [Test]
    public void TheZeroMatrixGivesFiniteSolves([Values] MatrixStructure structure)
    {
        using var workspace = new Workspace("test");
        var factors = new Factorization<T>(workspace);
        Matrix a = Grids.Random<T>(structure, 30, seed: 1);
        Assert.That(factors.Factor([a, a], [T.One, -T.One]), Is.False);
        Span<T> x = Grids.RandomEntries<T>(30, seed: 2);
        factors.Solve(x);
        Assert.That(Vectors.Norm<T>(x), Is.InRange(1e12, 1e20));
    }

    [Test]
    public void ASparseJordanBlockGivesItsEigenvector()
    {
        const int N = 300;
        using var workspace = new Workspace("test");
        var factors = new Factorization<T>(workspace);
        Assert.That(factors.Factor([Grids.Sparse(N, [.. Enumerable.Range(1, N - 1).Select(i => (i - 1, i, 1.0))])], [T.One]), Is.False);
        Span<T> x = Grids.RandomEntries<T>(N, seed: 2);
        factors.Solve(x);
        Assert.That(Vectors.Norm<T>(x[1..]) / Scalar.Abs(x[0]), Is.LessThan(1e-12));
    }

    [Test]
    public void APatternIsAnalysedOnceAndThenNothingIsAllocated()
    {
        using var workspace = new Workspace("test");
        var factors = new Factorization<T>(workspace);
        Matrix[][] equations =
        [
            [Grids.Laplacian(12, 13), Matrix.Identity<double>(156)], [Grids.Laplacian(9, 11, drift: 0.2), Matrix.Identity<T>(99)],
            .. Enum.GetValues<MatrixStructure>().Where(structure => structure != MatrixStructure.Sparse)
                .Select(structure => (Matrix[])[Grids.Random<T>(structure, 40, seed: 1), Matrix.Identity<double>(40)]),
        ];
        T[] b = Grids.RandomEntries<T>(156, seed: 1), x = new T[156];
        long allocated = 0;
        for (int round = 0; round < 4; round++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            foreach (Matrix[] terms in equations)
            {
                factors.Factor(terms, [T.One, Scalar.Times((double)round, Shift)]);
                b.CopyTo(x, 0);
                factors.Solve(x.AsSpan(0, terms[0].Rows), Op.Adjoint);
                factors.LogDeterminant();
            }
            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        }
        Assert.That((factors.Analyses, allocated), Is.EqualTo((2, 0L)));
    }

    [Test]
    public void MorePatternsThanAreKeptStillGiveTheRightAnswers()
    {
        using var workspace = new Workspace("test");
        var factors = new Factorization<T>(workspace);
        foreach (int seed in (int[])[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 8, 0, 1, 9])
            AssertLikeDenseLu(factors, [Grids.Random<T>(MatrixStructure.Sparse, 40, seed, symmetric: seed % 2 == 0)], [Shift]);
        Assert.That(factors.Analyses, Is.EqualTo(12));
    }

    [Test]
    public void LongTridiagonalSolvesAreTheSameOnAnyNumberOfThreads([Values] Op op)
    {
        const int N = 30000, Columns = 13;
        Matrix a = Matrix.Tridiagonal<T>(Grids.RandomEntries<T>(N - 1, seed: 1), Grids.RandomEntries<T>(N, seed: 2), Grids.RandomEntries<T>(N - 1, seed: 1));
        using var workspace = new Workspace("test");
        var factors = new Factorization<T>(workspace);
        factors.Factor([a], [T.One]);
        T[] b = Grids.RandomEntries<T>(N * Columns, seed: 3), serial = [.. b], parallel = [.. b];
        factors.Solve(new(serial, N, Columns), op);
        using (Cores.Use(0))
            factors.Solve(new(parallel, N, Columns), op);
        Assert.That(Grids.BackwardError<T>([a], [T.One], op, new(serial, N, Columns), new(b, N, Columns)), Is.LessThan(1e-14));
        Assert.That(parallel.AsSpan().SequenceEqual(serial), Is.True);
    }

    /// <summary>Solves with every op on a block whose columns have gaps between them, and compares with LAPACK on the dense sum.</summary>
    private static void AssertLikeDenseLu(Factorization<T> factors, Matrix[] terms, T[] coefficients)
    {
        const int Columns = 8;
        int n = terms[0].Rows, stride = n + 3;
        MatrixSpan<T> lu = new(new T[n * n], n, n);
        int[] pivots = new int[n];
        for (int i = 0; i < terms.Length; i++)
            terms[i].AddTo(coefficients[i], lu);
        Lapack.Getrf(lu, pivots);
        string what = string.Join(" + ", terms.Select(term => term.Structure));
        Assert.That(factors.Factor(terms, coefficients), Is.True, what);

        Complex logDeterminant = 0;
        for (int i = 0; i < n; i++)
            logDeterminant += Complex.Log(Scalar.ToComplex(lu[i, i]) * (pivots[i] == i + 1 ? 1 : -1));
        Assert.That(Complex.Abs(Complex.Exp(factors.LogDeterminant() - logDeterminant) - 1), Is.LessThan(1e-9), what);
        foreach (Op op in Enum.GetValues<Op>())
        {
            T[] b = Grids.RandomEntries<T>(stride * Columns, seed: 7), x = [.. b], expected = [.. b];
            factors.Solve(new(x, n, Columns, stride), op);
            Lapack.Getrs<T>(op, lu, pivots, new(expected, n, Columns, stride));
            double size = Dense.Largest<T>(new(expected, n, Columns, stride));
            Assert.That(x.Zip(expected, (u, v) => Scalar.Abs(u - v)).Max(), Is.LessThanOrEqualTo(1e-9 * size), $"{what}, {op}");
            Assert.That(Grids.BackwardError<T>(terms, coefficients, op, new(x, n, Columns, stride), new(b, n, Columns, stride)), Is.LessThan(1e-14), $"{what}, {op}");
        }
    }
}
