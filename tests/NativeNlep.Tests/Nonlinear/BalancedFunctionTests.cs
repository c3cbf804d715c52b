using NativeNlep.Approximation;
using NativeNlep.Nonlinear;
using NativeNlep.Tests.Factorizations;
using Entries = System.Collections.Generic.List<(int Row, int Column, double Value)>;

namespace NativeNlep.Tests.Nonlinear;

public class BalancedFunctionTests
{
    private static readonly string[] Irreducible =
        ["path", "grid", "penalty", "graded", "decades", "saddle", "noisy", "unsymmetric grid", "cycle", "full"];

    [Test]
    [Category("Long")]
    public void NoScalingChangesTheBalancedMatrices(
        [ValueSource(nameof(Irreducible))] string family, [Values(36, 20_164)] int order,
        [Values(1e-100, 1, 1e100)] double factor)
    {
        int n = family == "full" ? Math.Min(order, 150) : order;
        Entries entries = Family(family, n);
        Matrix<double> first = Balanced(Pencil(entries, n, seed: 1));
        Matrix<double> second = Balanced(Pencil(entries, n, seed: 2, factor));
        foreach ((int i, int j, _) in entries)
        {
            // Each of the four scales is rounded to a power of 2.
            if (!(second[i, j] / first[i, j] is > 0.2 and < 5))
                Assert.Fail($"Entry ({i}, {j}) is {first[i, j]} and {second[i, j]}.");
        }
    }

    [Test]
    public void RowsAndColumnsGetEvenSums(
        [ValueSource(nameof(Irreducible))] string family, [Values(36, 20_164)] int order, [Values(0, 1)] int seed)
    {
        int n = family == "full" ? Math.Min(order, 150) : order;
        SplitFunction given = Pencil(Family(family, n), n, seed);
        SplitFunction scaled = BalancedFunction.Of(given, 0, 2)?.Scaled ?? given;
        foreach (Op op in (Op[])[Op.None, Op.Transpose])
        {
            double[] sums = new double[n], ones = [.. Enumerable.Repeat(1.0, n)];
            Array.ForEach(scaled.Matrices, term => term.AddSizes(op, 1, ones, sums));
            Assert.That(sums.Max() / sums.Min(), Is.LessThan(8));
        }
        Assert.That(scaled.IsSymmetric || !given.IsSymmetric, Is.True);
        Assert.That(scaled.Matrices[0].Structure, Is.EqualTo(given.Matrices[0].Structure));
    }

    [Test]
    public void AScaledLaplacianGetsItsSymmetryBack([Values("path", "grid", "noisy")] string family)
    {
        const int N = 20_164;
        SplitFunction given = Pencil(Family(family, N), N, seed: 1);
        BalancedFunction balanced = BalancedFunction.Of(given, 0, 2)!;
        Complex[] x = [.. Scales(N, seed: -1).Select(scale => (Complex)(1 / scale))];
        balanced.Transform(x);
        Assert.That(x.Max(Complex.Abs) / x.Min(Complex.Abs), Is.LessThan(8));
    }

    [Test]
    public void AHermitianMatrixStaysSo()
    {
        Complex[,] a = { { 1e20, new(1, 2), 0.3 }, { new(1, -2), 3, new(0, 1e-7) }, { 0.3, new(0, -1e-7), 1e-9 } };
        var given = new SplitFunction([1.0], [Matrix.FromArray(a)]);
        var scaled = (Matrix<Complex>)BalancedFunction.Of(given, 0, 1)!.Scaled.Matrices[0];
        for (int k = 0; k < 9; k++)
            Assert.That(scaled[k / 3, k % 3], Is.EqualTo(Complex.Conjugate(scaled[k % 3, k / 3])));
    }

    [Test]
    public void WhatIsEvenAndInOrderIsLeftAlone(
        [Values("path", "grid", "cycle", "full", "upper band")] string family) =>
        Assert.That(BalancedFunction.Of(Pencil(Family(family, 100), 100, seed: 0, factor: 1e100), 0, 2), Is.Null);

    [Test]
    public void TriangularMatricesBecomeUpperAndTheirScalesStayTogether(
        [Values("lower", "shuffled", "lower band", "upper band")] string family, [Values(1, 2)] int seed)
    {
        int n = family.EndsWith("band", StringComparison.Ordinal) ? 20_000 : 60;
        SplitFunction given = Pencil(Family(family, n), n, seed);
        BalancedFunction balanced = BalancedFunction.Of(given, 0, 2)!;
        var scaled = (Matrix<double>)balanced.Scaled.Matrices[0];
        Assert.That(scaled.Survey().Lower, Is.Zero);
        Assert.That(scaled.Structure, Is.EqualTo(given.Matrices[0].Structure));
        Assert.That(scaled.ToSparse().Values.ToArray().Max(Math.Abs), Is.LessThan(4096));
        Complex[] x = [.. Enumerable.Repeat(Complex.One, n)];
        balanced.Restore(x);
        Assert.That(x.Min(Complex.Abs), Is.GreaterThan(1e-48), "The given scales span 1e24 on each side.");
    }

    [Test]
    public void ABandIsNotWidened()
    {
        // In a tridiagonal matrix, the couplings point left and right in turn.
        Entries entries = [.. Enumerable.Range(0, 300).Select(i => (i, i, 2.0 + i % 3))];
        entries.AddRange(Enumerable.Range(1, 299).Select(i => i % 4 < 2 ? (i, i - 1, 1.0) : (i - 1, i, 1.0)));
        Assert.That(TriangularOrder.Of([Grids.Sparse(300, entries).Compact()]), Is.Null);
        Assert.That(TriangularOrder.Of([Grids.Sparse(300, entries)]), Is.Not.Null);
    }

    [Test]
    public void BlocksAreFoundInTheJointPattern()
    {
        // 0 and 2 are joined by both terms together, and 1 depends on them.
        Matrix a = Grids.Sparse<double>(3, [(0, 2, 1), (1, 0, 1)]), b = Grids.Sparse<double>(3, [(2, 0, 1), (1, 1, 1)]);
        Assert.That(TriangularOrder.Of([a, b]), Is.EqualTo((int[])[1, 0, 2]));
    }

    [Test]
    public void VectorsGoBackAndForth([Values(0, 1)] int seed)
    {
        const int N = 12;
        SplitFunction given = Pencil(Family("shuffled", N), N, seed);
        BalancedFunction balanced = BalancedFunction.Of(given, 0, 2)!;
        const double Eigenvalue = 7;
        using var workspace = new Workspace("test");
        var factors = new Factorization<Complex>(workspace);
        Assert.That(factors.Factor(balanced.Scaled.Matrices, [1, -Eigenvalue]), Is.False);
        foreach (Op op in (Op[])[Op.None, Op.Adjoint])
        {
            Complex[] x = Grids.RandomEntries<Complex>(N, seed: 1), residual = new Complex[N];
            for (int step = 0; step < 4; step++)
                factors.Solve(x.AsSpan(), op);
            Vectors.Standardize(x);
            Complex[] found = [.. x];
            if (op == Op.None)
                balanced.Restore(x);
            else
                balanced.RestoreLeft(x);
            given.Apply<Complex>(Eigenvalue, 0, x.AsSpan(), residual.AsSpan(), op);
            double[] sizes = new double[N];
            given.Matrices[0].AddSizes(op, 1, [.. x.Select(Complex.Abs)], sizes);
            Assert.That(residual.Max(Complex.Abs), Is.LessThan(1e-13 * sizes.Max()));
            if (op != Op.None)
                continue;
            balanced.Transform(x);
            Assert.That(x.Zip(found, (a, b) => (a - b).Magnitude).Max(), Is.LessThan(1e-14));
        }
    }

    private static Matrix<double> Balanced(SplitFunction function) =>
        (Matrix<double>)BalancedFunction.Of(function, 0, 2)!.Scaled.Matrices[0];

    /// <summary>From 1e-12 to 1e12, or ones for the seed 0.</summary>
    private static double[] Scales(int n, int seed)
    {
        var random = new Random(1000 + seed);
        return [.. Enumerable.Range(0, n).Select(_ => seed == 0 ? 1 : Math.Pow(10, 24 * random.NextDouble() - 12))];
    }

    /// <summary>R (A − zB) C, where B is the identity but for the rows in which A has no diagonal entry.</summary>
    private static SplitFunction Pencil(Entries entries, int n, int seed, double factor = 1)
    {
        double[] rows = Scales(n, seed), columns = Scales(n, -seed);
        Matrix Scaled(IEnumerable<(int Row, int Column, double Value)> term) => Grids.Sparse<double>(
            n, [.. term.Select(e => e with { Value = factor * rows[e.Row] * columns[e.Column] * e.Value })]).Compact();
        Matrix b = Scaled(entries.Where(e => e.Row == e.Column).Select(e => e with { Value = 1 }));
        return new([1.0, -ScalarFunction.Z], [Scaled(entries), b]);
    }

    private static Entries Family(string family, int n)
    {
        var random = new Random(n);
        int side = (int)Math.Sqrt(n);
        double Stiffness(int i) => 1 / (Math.Pow((i + 1.0) / n, 4) - Math.Pow((double)i / n, 4));
        Entries Band(int[] offsets, Func<int, int, double> entry) =>
        [
            .. Enumerable.Range(0, n).SelectMany(i => offsets.Select(offset => (Row: i, Column: i + offset)))
                .Where(e => e.Column >= 0 && e.Column < n)
                .Select(e => (e.Row, e.Column, Value: entry(e.Row, e.Column))).Where(e => e.Value != 0),
        ];
        int[] three = [-1, 0, 1], five = [-side, -1, 0, 1, side];
        return family switch
        {
            "path" => Band(three, (i, j) => i == j ? 2 : -1),
            "grid" => Band(five, (i, j) => i == j ? 4 : -1),
            "penalty" => Band(three, (i, j) => i != j ? -1 : i == 0 ? 1e30 : i == n - 1 ? 1e12 : 2),
            "graded" => Band(three, (i, j) => i == j ? Stiffness(i) + Stiffness(i + 1) : -Stiffness(Math.Max(i, j))),
            "decades" => Band(three, (i, j) => i == j ? Math.Pow(10, 12.0 * i / n) : 1),
            "saddle" => Band([-2, -1, 0, 1, 2], (i, j) =>
                i % 3 == 2 && j % 3 == 2 ? 0 : i == j ? 4e9 : i % 3 == 2 || j % 3 == 2 ? 1 : -1e9),
            "noisy" => Band([-1, 0, 1, 2], (i, j) => i == j ? 2 : j == i + 2 ? 1e-17 : -1),
            "unsymmetric grid" => Band(five, (i, j) => i == j ? 4 : -0.5 - random.NextDouble()),
            "cycle" => Band([1 - n, 0, 1], (_, _) => 1),
            "full" => Band([.. Enumerable.Range(1 - n, 2 * n - 1)], (_, _) => random.NextDouble() - 0.5),
            "lower" => Band([.. Enumerable.Range(1 - n, n)], (i, j) => i == j ? i + 1 : random.Next(1, 100)),
            "shuffled" => Family("lower", n).ConvertAll(e => (7 * e.Row % n, 7 * e.Column % n, e.Value)),
            "lower band" => Band([-2, -1, 0], (i, j) => i == j ? 1 + i % 7 : 3),
            "upper band" => Band([0, 1, 2], (i, j) => i == j ? 1 + i % 7 : 3),
            _ => throw new ArgumentException(family),
        };
    }
}
