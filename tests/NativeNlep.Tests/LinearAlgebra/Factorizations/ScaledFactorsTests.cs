namespace NativeNlep.Tests.Factorizations;

public enum FactorKind { Tridiagonal, Band, Dense, SmallLu, DenseLdlt, SparseLdlt, SparseLu, Mumps, SuperLu }

/// <summary>
/// Factors of S (L − zI) S, for a Laplacian L with a known spectrum, beside a penalty and in unlike units.
/// </summary>
[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class ScaledFactorsTests<T> where T : unmanaged, INumberBase<T>
{
    public enum Units { Alike, Graded, Random, Tiny, Huge }

    [Test]
    public void InverseIterationFindsTheVectorOfAnExactEigenvalue(
        [Values] FactorKind kind, [Values] Units units, [Values(1e12, 1e30)] double penalty, [Values(1, 2, 8)] int q)
    {
        var pencil = new Pencil(kind, units, penalty, kind == FactorKind.Tridiagonal ? 1 : q);
        using var workspace = new Workspace("test");
        Factorization<T> factors = New(kind, workspace);
        factors.Factor(pencil.Terms, [T.One, Scalar.From<T>(-pencil.Exact)]);
        foreach (Op op in Enum.GetValues<Op>())
        {
            T[] x = Grids.RandomEntries<T>(pencil.Order, seed: 3);
            Dense.ScaleRows<T>(pencil.Scales, x.AsSpan());
            factors.Solve(x.AsSpan(), op);
            Dense.ScaleRows<T>(pencil.Scales, x.AsSpan());
            for (int i = 0; i < x.Length; i++)
                Assert.That(Scalar.Abs(x[i] / x[0] - Scalar.From<T>(pencil.Mode(i))),
                    Is.LessThan(1e-10), $"{op}, entry {i}");
        }
        Assert.That(factors.SolvesHaveDigits(pencil.Terms, [T.One, Scalar.From<T>(-pencil.Exact)]), Is.False);
    }

    [Test]
    public void DeterminantAndInertiaAreRightBesideAnEigenvalue(
        [Values] FactorKind kind, [Values] Units units, [Values(1e12, 1e30)] double penalty,
        [Values(-1e-6, 1e-6)] double offset)
    {
        var pencil = new Pencil(kind, units, penalty, kind == FactorKind.Tridiagonal ? 1 : 8);
        double z = pencil.Exact + offset;
        using var workspace = new Workspace("test");
        Factorization<T> factors = New(kind, workspace);
        Assert.That(factors.Factor(pencil.Terms, [T.One, Scalar.From<T>(-z)]), Is.True);
        Assert.That(factors.SolvesHaveDigits(pencil.Terms, [T.One, Scalar.From<T>(-z)]), Is.True);
        int below = pencil.Spectrum.Count(value => value < z);
        double log = pencil.Spectrum.Sum(value => Math.Log(Math.Abs(value - z))) + 2 * pencil.Scales.Sum(Math.Log);
        Assert.That((Complex.Exp(factors.LogDeterminant() - log) - (below % 2 == 0 ? 1 : -1)).Magnitude,
            Is.LessThan(1e-7));
        var counter = new InertiaCounter(workspace);
        Assert.That(counter.CountNegative(pencil.Terms, [1, -z]), Is.EqualTo(below));
        Assert.That(counter.CountNegative(pencil.Terms, [1, -pencil.Exact]) - below,
            Is.InRange(offset < 0 ? 0 : -1, offset < 0 ? 1 : 0));
    }

    [Test]
    public void ADiagonalOverManyDecadesGivesItsUnitVectors(
        [Values] FactorKind kind, [Values(0, 1, 20)] int index, [Values] bool banded)
    {
        double[] values = [0, .. Enumerable.Range(1, 39).Select(i => Math.Pow(10, i - 30)), 1e30];
        MatrixStructure storage = banded ? MatrixStructure.Diagonal : StorageOf(kind);
        Matrix[] terms = [Diagonal(values, storage), Diagonal([.. values.Select(_ => 1.0)], storage)];
        using var workspace = new Workspace("test");
        Factorization<T> factors = New(kind, workspace);
        Assert.That(factors.Factor(terms, [T.One, Scalar.From<T>(-values[index])]), Is.False);
        T[] x = [.. values.Select(_ => T.One)];
        factors.Solve(x.AsSpan());
        Assert.That(x.Where((_, i) => i != index).Max(Scalar.Abs), Is.LessThan(1e-13 * Scalar.Abs(x[index])));
    }

    [Test]
    public void RowsAndColumnsInUnlikeUnitsKeepTheDigitsOfASolve(
        [Values(FactorKind.Tridiagonal, FactorKind.Band, FactorKind.Dense, FactorKind.SmallLu,
            FactorKind.SparseLu, FactorKind.Mumps, FactorKind.SuperLu)] FactorKind kind,
        [Values] bool graded, [Values] Op op)
    {
        // The shifted Laplacian has a condition number under 1000, and integer entries, so that b is exact.
        int q = kind == FactorKind.Tridiagonal ? 1 : 10, p = 100 / q, n = p * q;
        var random = new Random(1);
        double[] rows = [.. Enumerable.Range(0, n).Select(i => Math.ScaleB(1, graded ? 2 * i : random.Next(-40, 41)))];
        double[] columns = [.. rows.Select(_ => graded ? 1 : Math.ScaleB(1, random.Next(-40, 41)))];
        SparseMatrix<double> grid = Grids.Laplacian(p, q);
        double Shifted(int i, int j) => grid[i, j] - (i == j ? 1 : 0);
        double[] Row(int i) => [.. columns.Select((scale, j) => rows[i] * Shifted(i, j) * scale)];
        Matrix a = Grids.Store(Matrix.FromJagged([.. Enumerable.Range(0, n).Select(Row)]), StorageOf(kind));
        double[] exact = [.. rows.Select(_ => (double)random.Next(1, 10))];
        T[] x = [.. rows.Select((_, i) => Scalar.From<T>(exact.Select((value, j) => Shifted(i, j) * value).Sum()))];
        using var workspace = new Workspace("test");
        Factorization<T> factors = New(kind, workspace);
        Assert.That(factors.Factor([a], [T.One]), Is.True);
        Dense.ScaleRows<T>(op == Op.None ? rows : columns, x.AsSpan());
        factors.Solve(x.AsSpan(), op);
        Dense.ScaleRows<T>(op == Op.None ? columns : rows, x.AsSpan());
        Assert.That(x.Zip(exact, (found, value) => Scalar.Abs(found - Scalar.From<T>(value))).Max(), Is.LessThan(1e-9));
    }

    [Test]
    public void AZeroPivotInABlockedDenseLdltIsNotNegative()
    {
        // Each block [−1 1; 1 −1] has the eigenvalues −2 and 0.
        const int N = 200;
        List<(int, int, double)> entries = [];
        for (int i = 0; i < N; i++)
            entries.AddRange([(i, i, -1), (i, i ^ 1, 1)]);
        using var workspace = new Workspace("test");
        Matrix a = Grids.Store(Grids.Sparse(N, entries), MatrixStructure.Dense);
        Assert.That(new InertiaCounter(workspace).CountNegative([a], [1]), Is.EqualTo(N / 2));
    }

    private static Factorization<T> New(FactorKind kind, Workspace workspace) =>
        new(workspace, ldlt: kind is FactorKind.DenseLdlt or FactorKind.SparseLdlt)
        {
            Backend = kind == FactorKind.SuperLu ? SparseBackend.SuperLu : kind == FactorKind.Mumps ? SparseBackend.Mumps : SparseBackend.Own,
            FavoursSolves = kind == FactorKind.SmallLu,
        };

    private static MatrixStructure StorageOf(FactorKind kind) => kind switch
    {
        FactorKind.Tridiagonal or FactorKind.Band => MatrixStructure.Banded,
        FactorKind.Dense or FactorKind.SmallLu or FactorKind.DenseLdlt => MatrixStructure.Dense,
        _ => MatrixStructure.Sparse,
    };

    private static Matrix<double> Diagonal(double[] values, MatrixStructure storage) =>
        Grids.Store(Grids.Sparse<double>(values.Length, [.. values.Select((value, i) => (i, i, value))]), storage);

    /// <summary>
    /// A grid of 5 × q points and one more that holds the penalty, scaled alike on both sides by powers of 2.
    /// </summary>
    private sealed class Pencil
    {
        private const int P = 5;
        private readonly int q;

        public Pencil(FactorKind kind, Units units, double penalty, int q)
        {
            this.q = q;
            var random = new Random(q);
            Scales = [.. Enumerable.Range(0, Order).Select(i => Math.ScaleB(1, units switch
            {
                Units.Graded => 40 * i / Order,
                Units.Random => random.Next(-40, 41),
                Units.Tiny => -166,
                Units.Huge => 166,
                _ => 0,
            }))];
            SparseMatrix<double> grid = Grids.Laplacian(P, q);
            List<(int Row, int Column, double Value)> entries = [(Order - 1, Order - 1, penalty)];
            for (int j = 0; j < P * q; j++)
                entries.AddRange(Enumerable.Range(0, P * q).Select(i => (i, j, grid[i, j])));
            entries.RemoveAll(e => e.Value == 0);
            entries = entries.ConvertAll(e => e with { Value = Scales[e.Row] * e.Value * Scales[e.Column] });
            Matrix mass = Diagonal([.. Scales.Select(s => s * s)], StorageOf(kind));
            Terms = [Grids.Store(Grids.Sparse(Order, entries), StorageOf(kind)), mass];
            Spectrum = [.. Grids.Spectrum(P, q), penalty];
        }

        public int Order => P * q + 1;

        public double[] Scales { get; }

        public Matrix[] Terms { get; }

        public double[] Spectrum { get; }

        /// <summary>A simple eigenvalue, with the angle π/3 along each axis that is longer than one point.</summary>
        public double Exact => q == 1 ? 3 : 2;

        public double Mode(int i) => i == P * q ? 0 : Wave(i % P) * Wave(i / P);

        private static double Wave(int k) => Math.Sin((k + 1) * Math.PI / 3) / Math.Sin(Math.PI / 3);
    }
}
