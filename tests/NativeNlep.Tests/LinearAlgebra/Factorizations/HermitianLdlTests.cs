namespace NativeNlep.Tests.Factorizations;

public class HermitianLdlTests
{
    // The shift 4 clears the diagonal, so that every pivot is a pair or is put off.
    [Test]
    public void AMagneticLaplacianIsFactoredAsHermitian([Values(4, 20, 90)] int side, [Values(-1, 0.7, 3.9, 4)] double shift)
    {
        Matrix[] terms = [Magnetic(side), Matrix.Identity<double>(side * side)];
        Complex[] coefficients = [1, -shift];
        int n = side * side;
        using var cores = Cores.Use(2);
        using var workspace = new Workspace("test");
        var sum = new SparseSum<Complex>(workspace);
        sum.Assemble(new(terms, coefficients), lowerTriangle: false);
        Assert.That(sum.TryHalveHermitian());

        Factorization<Complex> factors = new(workspace), general = new(workspace, ldlt: false);
        Assert.That((factors.Factor(terms, coefficients), general.Factor(terms, coefficients)), Is.EqualTo((true, true)));
        Assert.That((Complex.Exp(factors.LogDeterminant() - general.LogDeterminant()) - 1).Magnitude, Is.LessThan(1e-8));
        foreach (Op op in Enum.GetValues<Op>())
        {
            foreach (int width in new[] { 1, 2, 5, 30 })
            {
                Complex[] b = Grids.RandomEntries<Complex>(width * n, width), x = [.. b];
                factors.Solve(new(x, n, width), op);
                Assert.That(Grids.BackwardError<Complex>(terms, coefficients, op, new(x, n, width), new(b, n, width)), Is.LessThan(1e-13), $"{op}, {width}");
            }
        }
    }

    [TestCase(3, 3)]
    [TestCase(3, 4)]
    [TestCase(2, 20)]
    [TestCase(20, 2)]
    public void OneEntryWithoutItsMirrorKeepsTheWholeMatrix(int row, int column)
    {
        using var workspace = new Workspace("test");
        var sum = new SparseSum<Complex>(workspace);
        sum.Assemble(new([Magnetic(5), Grids.Sparse<Complex>(25, [(row, column, new(0, 1e-9))])], [1, 1]), lowerTriangle: false);
        Assert.That(sum.TryHalveHermitian(), Is.False);
    }

    /// <summary>The five-point Laplacian with a random phase on each edge.</summary>
    private static SparseMatrix<Complex> Magnetic(int side)
    {
        var random = new Random(side);
        List<(int, int, Complex)> entries = [];
        for (int i = 0; i < side * side; i++)
        {
            entries.Add((i, i, 4));
            foreach (int j in new[] { i % side > 0 ? i - 1 : -1, i - side }.Where(j => j >= 0))
            {
                Complex hop = Complex.FromPolarCoordinates(1, 7 * random.NextDouble());
                entries.AddRange((i, j, hop), (j, i, Complex.Conjugate(hop)));
            }
        }
        return Grids.Sparse(side * side, entries);
    }
}
