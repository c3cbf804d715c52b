namespace NativeNlep.Tests.Factorizations;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class MultifrontalLdltTests<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// The widths take the kernels for one vector, for one register, two and three, and several blocks.
    /// </summary>
    private static T[] ShouldSolve(Factorization<T> factors, Matrix[] terms, T[] coefficients)
    {
        int n = terms[0].Rows;
        T[] x = [];
        Assert.That((factors.Factor(terms, coefficients), factors.Maker), Is.EqualTo((true, SparseBackend.Own)));
        foreach ((int width, Op op) in new[] { (1, Op.None), (2, Op.Adjoint), (5, Op.Transpose), (9, Op.Adjoint), (50, Op.None) })
        {
            T[] b = Grids.RandomEntries<T>(width * n, width);
            factors.Solve(new(x = [.. b], n, width), op);
            Assert.That(Grids.BackwardError<T>(terms, coefficients, op, new(x, n, width), new(b, n, width)), Is.LessThan(1e-13), $"{width} vectors");
        }
        return x;
    }

    private static void ShouldAgreeWithDenseFactors(Matrix<T> a)
    {
        using var workspace = new Workspace("test");
        Factorization<T> sparse = new(workspace), dense = new(workspace, ldlt: true);
        ShouldSolve(sparse, [a], [T.One]);
        dense.Factor([Grids.Store(a, MatrixStructure.Dense)], [T.One]);
        Assert.That((Complex.Exp(sparse.LogDeterminant() - dense.LogDeterminant()) - 1).Magnitude, Is.LessThan(1e-8));
        Assert.That(sparse.NegativePivots, Is.EqualTo(Scalar.IsComplex<T>() ? null : dense.Ldlt!.CountNegative()));
    }

    private static SparseMatrix<T> Symmetric(int n, IEnumerable<(int Row, int Column, T Value)> half) =>
        Grids.Sparse(n, [.. half.SelectMany(entry => new[] { entry, (entry.Column, entry.Row, entry.Value) })]);

    /// <summary>The Laplacian of a block by differences, and the identity.</summary>
    private static Matrix[] Solid(out double[] spectrum)
    {
        const int P = 19, Q = 18, R = 17, N = P * Q * R;
        static IEnumerable<(int, int, double)> Column(int k) =>
            new[] { (k % P > 0, 1), (k / P % Q > 0, P), (k >= P * Q, P * Q) }
                .Where(step => step.Item1).Select(step => (k, k - step.Item2, -1.0))
                .SelectMany(entry => new[] { entry, (entry.Item2, k, -1.0) })
                .Append((k, k, 6));
        spectrum = [.. Grids.Spectrum(P, Q).SelectMany(inPlane =>
            Enumerable.Range(1, R).Select(k => inPlane + 2 - 2 * Math.Cos(k * Math.PI / (R + 1))))];
        return [Grids.Sparse<double>(N, [.. Enumerable.Range(0, N).SelectMany(Column)]), Matrix.Identity<double>(N)];
    }

    [Test]
    public void RandomMatricesAgreeWithDenseFactors([Values(1, 2, 3, 9, 70, 400)] int n, [Range(0, 3)] int seed) =>
        ShouldAgreeWithDenseFactors(Grids.Random<T>(MatrixStructure.Sparse, n, seed, symmetric: true));

    [Test(Description = "No 1 × 1 pivot exists at first, and many a front has no 2 × 2 pivot either.")]
    public void AZeroDiagonalPutsPivotsOff([Values(2, 12, 300)] int n, [Values(0, 1, 4)] int othersInRow)
    {
        var random = new Random(n);
        T[] values = Grids.RandomEntries<T>((othersInRow + 1) * n, 1);
        ShouldAgreeWithDenseFactors(Symmetric(n, values.Select((value, k) => k < n ? (k, (k + n / 2) % n, value) : (random.Next(n), random.Next(n), value)).Where(entry => entry.Item1 != entry.Item2)));
    }

    [Test]
    public void ArrowheadsAndUnconnectedPartsAreFactored([Values(1, 7, 600)] int hubs) =>
        ShouldAgreeWithDenseFactors(Symmetric(600, Grids.RandomEntries<T>(1200, 2).Select((value, k) => (k / 2, k % 2 == 0 ? k / 2 : k / 2 % hubs, value))));

    [Test]
    public void RowsOfUnlikeSizeKeepTheirDigits()
    {
        const int Side = 12, N = Side * Side;
        using var workspace = new Workspace("test");
        SparseMatrix<double> plain = Grids.Laplacian(Side, Side);
        double[] sizes = [.. Enumerable.Range(0, N).Select(i => Math.ScaleB(1, i * 37 % 300 - 150))];
        var graded = Grids.Sparse(N, [.. Enumerable.Range(0, N * N).Select(k => (k / N, k % N, sizes[k / N] * (plain[k / N, k % N] - (k / N == k % N ? 3.3 : 0)) * sizes[k % N])).Where(entry => entry.Item3 != 0)]);
        T[] expected = [.. Grids.RandomEntries<T>(N, 1).Select((value, i) => Scalar.Times(1 / sizes[i], value))], x = new T[N];
        graded.Multiply<T>(expected, x);
        var factors = new Factorization<T>(workspace);
        factors.Factor([graded], [T.One]);
        factors.Solve(x.AsSpan());
        Assert.That(Enumerable.Range(0, N).Max(i => Scalar.Abs(x[i] - expected[i]) * sizes[i]), Is.LessThan(1e-10));
    }

    [Test(Description = "The grid is large enough for branches and wide panels, and the shift 4 clears its diagonal.")]
    public void ThreadsChangeNoBitAndTheInertiaIsThatOfTheClosedForm([Values(-1, 0.3, 3.1, 4)] double shift)
    {
        const int P = 72, Q = 61;
        T[] Solve(int threads)
        {
            using var cores = Cores.Use(threads);
            using var workspace = new Workspace("test");
            var factors = new Factorization<T>(workspace);
            T[] x = ShouldSolve(factors, [Grids.Laplacian(P, Q), Matrix.Identity<double>(P * Q)], [T.One, Scalar.From<T>(-shift)]);
            Assert.That(factors.NegativePivots, Is.EqualTo(Scalar.IsComplex<T>() ? null : Grids.Spectrum(P, Q).Count(value => value < shift)));
            return x;
        }
        Assert.That(Solve(1).SequenceEqual(Solve(2)));
    }

    [Test(Description = "The block is large enough for dissection, and for fronts that the threads share.")]
    public void ASolidHasTheInertiaOfTheClosedForm()
    {
        const double Shift = 0.77;
        using var cores = Cores.Use(2);
        using var workspace = new Workspace("test");
        Matrix[] terms = Solid(out double[] spectrum);
        var factors = new Factorization<T>(workspace);
        ShouldSolve(factors, terms, [T.One, Scalar.From<T>(-Shift)]);
        double logarithm = spectrum.Sum(value => Math.Log(Math.Abs(value - Shift)));
        Assert.That(factors.LogDeterminant().Real, Is.EqualTo(logarithm).Within(1e-8));
        Assert.That(new InertiaCounter(workspace).CountNegative(terms, [1, -Shift]),
            Is.EqualTo(spectrum.Count(value => value < Shift)));
    }

    [Test]
    public void ACountMakesNoSecondAnalysisAndWarmSolvesAllocateNothing()
    {
        using var cores = Cores.Use(1);
        using var workspace = new Workspace("test");
        Matrix[] terms = [Grids.Laplacian(100, 100)];
        var factors = new Factorization<T>(workspace);
        T[] b = Grids.RandomEntries<T>(8 * 10_000, 1);
        factors.Factor(terms, [T.One]);
        Assert.That(Allocations.WhenWarm(() => factors.Solve(new(b, 10_000, 8))), Is.Zero);

        // An analysis holds several integers for each unknown.
        long before = GC.GetAllocatedBytesForCurrentThread();
        new InertiaCounter(workspace).CountNegative(terms, [1]);
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(10_000 * sizeof(int)));
    }

    [Test]
    public void ACancelledFactorizationLeavesNoFactorsAndTheNextSucceeds()
    {
        using var source = new CancellationTokenSource();
        using var workspace = new Workspace("test") { Cancellation = source.Token };
        var factors = new Factorization<T>(workspace) { KeepsSolving = true };
        Matrix[] terms = [Grids.Laplacian(20, 20)];
        NativeCalls.Observer = (_, _) => source.Cancel();
        Assert.That(() => factors.Factor(terms, [T.One]), Throws.TypeOf<Interrupted>());
        NativeCalls.Observer = null;
        Assert.That(() => factors.Solve(new T[400].AsSpan()), Throws.TypeOf<Interrupted>());
        workspace.Cancellation = default;
        ShouldSolve(factors, terms, [T.One]);
    }

    [Test]
    public void ASingularMatrixGivesANullVectorWithoutMumps()
    {
        using var workspace = new Workspace("test");
        var factors = new Factorization<T>(workspace);
        Matrix[] terms = [Symmetric(40, Enumerable.Range(0, 13).SelectMany(k => new[] { (3 * k, 3 * k + 1, T.One), (3 * k, 3 * k + 2, T.One) })), Matrix.Identity<double>(40)];
        Assert.That((factors.Factor(terms, [T.One, T.Zero]), factors.Maker), Is.EqualTo((false, SparseBackend.Own)));
        T[] x = Grids.RandomEntries<T>(40, 1), product = new T[40];
        factors.Solve(x.AsSpan());
        terms[0].Multiply<T>(x, product);
        Assert.That(Vectors.Norm<T>(product) / Vectors.Norm<T>(x), Is.LessThan(1e-14));
        ShouldSolve(factors, terms, [T.One, T.One]);
    }
}
