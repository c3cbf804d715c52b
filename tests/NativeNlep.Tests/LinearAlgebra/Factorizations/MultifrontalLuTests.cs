namespace NativeNlep.Tests.Factorizations;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class MultifrontalLuTests<T> where T : unmanaged, INumberBase<T>
{
    private static readonly string[] Kinds = ["mesh", "saddle point", "permuted", "dense rows", "no diagonal", "few zeros", "triangular", "full"];

    [Test]
    public void SolutionsAndDeterminantsAreThoseOfDenseLu([ValueSource(nameof(Kinds))] string kind, [Values(3, 9, 22)] int side, [Values(1, 1e100, 1e-100)] double size)
    {
        // As in a solve. BLAS's own threads would be woken for each of the many small products.
        using var cores = Cores.Use(1);
        using var workspace = new Workspace("test");
        Factorization<T> sparse = New(workspace), dense = new(workspace);
        for (int seed = 0; seed < 3; seed++)
        {
            Matrix<T> a = Make(kind, side, seed);
            T[] coefficients = [Scalar.From<T>(size)];
            Assert.That((sparse.Factor([a], coefficients), dense.Factor([Grids.Store(a, MatrixStructure.Dense)], coefficients)), Is.EqualTo((true, true)));
            Assert.That((Complex.Exp(sparse.LogDeterminant() - dense.LogDeterminant()) - 1).Magnitude, Is.LessThan(1e-8));
            foreach (Op op in Enum.GetValues<Op>())
            {
                int n = a.Rows, columns = seed == 0 ? 1 : seed == 1 ? 3 : 19;
                T[] b = Grids.RandomEntries<T>(n * columns, seed), x = [.. b], expected = [.. b];
                sparse.Solve(new(x, n, columns), op);
                dense.Solve(new(expected, n, columns), op);
                Assert.That(Grids.BackwardError<T>([a], coefficients, op, new(x, n, columns), new(b, n, columns)), Is.LessThan(1e-13));
                Assert.That(x.Zip(expected, (mine, theirs) => Scalar.Abs(mine - theirs)).Max(), Is.LessThan(1e-8 * Vectors.Largest<T>(expected)));
            }
        }
    }

    [Test]
    public void ScalesOfRowsOrOfColumnsChangeNoDigits([ValueSource(nameof(Kinds))] string kind, [Values] bool ofRows)
    {
        using var cores = Cores.Use(1);
        var random = new Random(5);
        Matrix<T> plain = Make(kind, 9, 4);
        int n = plain.Rows;
        double[] rows = [.. Enumerable.Range(0, n).Select(_ => ofRows ? Math.ScaleB(1, random.Next(-332, 333)) : 1)];
        double[] columns = [.. rows.Select(_ => ofRows ? 1 : Math.ScaleB(1, random.Next(-332, 333)))];
        SparseMatrix<T> a = Grids.Sparse(n, [.. Entries(plain).Select(e => (e.Row, e.Column, Scalar.Times(rows[e.Row] * columns[e.Column], e.Value)))]);
        using var workspace = new Workspace("test");
        Factorization<T> factors = New(workspace);
        Assert.That(factors.Factor([a], [T.One]));
        T[] b = Grids.RandomEntries<T>(n, 1), x = [.. b];
        Dense.ScaleRows<T>(rows, x.AsSpan());
        factors.Solve(x.AsSpan());
        Dense.ScaleRows<T>(columns, x.AsSpan());
        Assert.That(Grids.BackwardError<T>([plain], [T.One], Op.None, new(x, n, 1), new(b, n, 1)), Is.LessThan(1e-12));
    }

    [Test]
    public void ASingularMatrixGivesItsNullVectors([ValueSource(nameof(Kinds))] string kind, [Values(1, 60)] int emptied, [Values] bool ofRows, [Values] Op op)
    {
        using var cores = Cores.Use(1);
        Matrix<T> regular = Make(kind, 14, 2);
        int n = regular.Rows;
        SparseMatrix<T> a = Grids.Sparse(n, [.. Entries(regular).Where(e => (ofRows ? e.Row : e.Column) is var line && (line % 3 != 1 || line / 3 >= emptied))]);
        using var workspace = new Workspace("test");
        Factorization<T> factors = New(workspace);
        Assert.That(factors.Factor([a], [T.One]), Is.False);
        Assert.That(factors.LogDeterminant().Real, Is.EqualTo(double.NegativeInfinity));
        T[] x = Grids.RandomEntries<T>(n, 1);
        factors.Solve(x.AsSpan(), op);
        Assert.That(Grids.BackwardError<T>([a], [T.One], op, new(x, n, 1), new(new T[n], n, 1)), Is.LessThan(1e-12));
    }

    [Test]
    public void AMatchingRestoresAPermutedDiagonal()
    {
        SparseMatrix<double> mesh = Grids.Laplacian(30, 30, drift: 0.3);
        int[] places = [.. Enumerable.Range(0, mesh.Rows)];
        new Random(1).Shuffle(places);
        using var workspace = new Workspace("test");
        var sum = new SparseSum<T>(workspace);
        sum.Assemble(new([Grids.Sparse(mesh.Rows, [.. Entries(mesh).Select(e => (places[e.Row], e.Column, e.Value))])], [T.One]), lowerTriangle: false);
        int[] partners = Matching.Of(sum, default);
        Assert.That(places.Select(row => partners[row]), Is.EqualTo(Enumerable.Range(0, mesh.Rows)));
    }

    [Test]
    public void AMatchingHasTheLargestProductOfAllPermutations([Range(0, 19)] int seed)
    {
        const int N = 7;
        var random = new Random(seed);
        SparseMatrix<T> a = Grids.Sparse(N, [.. from i in Enumerable.Range(0, N)
            from j in Enumerable.Range(0, N)
            where i != j && (j == (i + 1) % N || random.Next(2) == 0)
            select (i, j, Scalar.From<T>(Math.Exp(10 * random.NextDouble())))]);
        double Best(int row, int used) => row == N ? 1 : Enumerable.Range(0, N).Where(j => (used >> j & 1) == 0).Max(j => Scalar.Abs(a[row, j]) * Best(row + 1, used | 1 << j));
        using var workspace = new Workspace("test");
        var sum = new SparseSum<T>(workspace);
        sum.Assemble(new([a], [T.One]), lowerTriangle: false);
        int[] partners = Matching.Of(sum, default);
        Assert.That(partners, Is.Unique);
        Assert.That(partners.Select((j, i) => Scalar.Abs(a[i, j])).Aggregate((p, q) => p * q), Is.EqualTo(Best(0, 0)).Within(1e-10).Percent);
    }

    [Test]
    public void LargeFrontsAndBranchesAreSolvedOnAnyThreads([Values("mesh", "saddle point", "no diagonal")] string kind, [Values(1, 2)] int threads)
    {
        using var cores = Cores.Use(threads);
        Matrix<T> a = Make(kind, 110, 1);
        using var workspace = new Workspace("test");
        Factorization<T> factors = New(workspace);
        Assert.That(factors.Factor([a], [T.One]));
        T[] b = Grids.RandomEntries<T>(2 * a.Rows, 1), x = [.. b];
        factors.Solve(new(x, a.Rows, 2), Op.Adjoint);
        Assert.That(Grids.BackwardError<T>([a], [T.One], Op.Adjoint, new(x, a.Rows, 2), new(b, a.Rows, 2)), Is.LessThan(1e-12));
    }

    [Test]
    public void AWarmFactorizationAndItsSolvesAllocateNothing([Values("mesh", "permuted")] string kind)
    {
        using var cores = Cores.Use(1);
        using var workspace = new Workspace("test");
        Factorization<T> factors = New(workspace);
        Matrix[] terms = [Make(kind, 60, 1)];
        T[] one = [T.One], x = Grids.RandomEntries<T>(terms[0].Rows, 1);

        // The runtime itself allocates now and then, as when it compiles a method again.
        long allocated = long.MaxValue;
        for (int run = 0; run < 6; run++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            factors.Factor(terms, one);
            factors.Solve(x.AsSpan());
            allocated = Math.Min(allocated, GC.GetAllocatedBytesForCurrentThread() - before);
        }
        Assert.That((allocated, factors.Analyses), Is.EqualTo((0, 1)));
    }

    private static Factorization<T> New(Workspace workspace) => new(workspace, ldlt: false) { Backend = SparseBackend.Own };

    private static IEnumerable<(int Row, int Column, TEntry Value)> Entries<TEntry>(Matrix<TEntry> matrix) where TEntry : unmanaged, INumberBase<TEntry>
    {
        SparseMatrix<TEntry> a = matrix.ToSparse();
        for (int j = 0; j < a.Columns; j++)
        {
            for (int k = a.Starts[j]; k < a.Starts[j + 1]; k++)
                yield return (a.RowIndices[k], j, a.Values[k]);
        }
    }

    /// <summary>A matrix with random values on the pattern of a grid, changed as its kind says.</summary>
    private static SparseMatrix<T> Make(string kind, int side, int seed)
    {
        var random = new Random(seed);
        int n = side * (side + side % 2), order = n;
        T Next(double centre = 0) => Scalar.From<T>(new Complex(centre + 2 * random.NextDouble() - 1, Scalar.IsComplex<T>() ? random.NextDouble() - 0.5 : 0));
        List<(int Row, int Column, T Value)> entries = [.. Entries(Grids.Laplacian(side, n / side)).Select(e => (e.Row, e.Column, Next(e.Value)))];
        int[] places = [.. Enumerable.Range(0, n)];
        random.Shuffle(places);
        switch (kind)
        {
            case "saddle point":
                for (int i = 0; i + 1 < n; i += 2, order++)
                    entries.AddRange((order, i, Next(2)), (order, i + 1, Next(-2)), (i, order, Next(2)), (i + 1, order, Next(-2)));
                break;
            case "permuted":
                entries = entries.ConvertAll(e => (places[e.Row], e.Column, e.Value));
                break;
            case "dense rows":
                entries.AddRange(places.SelectMany(i => new[] { (places[0], i, Next()), (places[1], i, Next()), (i, places[2], Next()) }));
                break;
            case "no diagonal":
                entries.RemoveAll(e => e.Row == e.Column);
                break;
            case "few zeros":
                entries.RemoveAll(e => e.Row == e.Column && places[e.Row] <= n / 150);
                break;
            case "triangular":
                entries.RemoveAll(e => e.Row > e.Column);
                break;
            case "full":
                entries = [.. places.SelectMany(i => places.Select(j => (i, j, Next())))];
                break;
        }
        return Grids.Sparse(order, entries);
    }
}
