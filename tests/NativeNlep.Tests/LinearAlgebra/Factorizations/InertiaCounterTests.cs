using static NativeNlep.LinearAlgebra.MatrixStructure;

namespace NativeNlep.Tests.Factorizations;

public class InertiaCounterTests
{
    [TestCase(Tridiagonal, 2500, 1)]
    [TestCase(Tridiagonal, 1024, 1)]
    [TestCase(Tridiagonal, 1025, 1)]
    [TestCase(Banded, 5, 60)]
    [TestCase(Sparse, 41, 37)]
    [TestCase(MatrixStructure.Dense, 9, 14)]
    [TestCase(MatrixStructure.Dense, 2, 1)]
    [TestCase(Diagonal, 1, 1)]
    public void CountsTheEigenvaluesOfALaplacianBelowEachShift(MatrixStructure structure, int p, int q)
    {
        using var workspace = new Workspace("test");
        var counter = new InertiaCounter(workspace);
        Matrix[] terms = [Grids.Store(Grids.Laplacian(p, q), structure), Matrix.Identity<double>(p * q)];
        double[] spectrum = Grids.Spectrum(p, q);
        Assert.That(terms[0].Structure, Is.EqualTo(structure));
        foreach (double scale in (double[])[1, 1e-200, 1e200])
        {
            for (double shift = -0.1234; shift < 8.5; shift += 0.4567)
                Assert.That(counter.CountNegative(terms, [scale, -scale * shift]), Is.EqualTo(spectrum.Count(value => value < shift)), $"shift {shift}, scale {scale}");
        }
    }

    // At the shift 4 the whole diagonal vanishes. The spectrum is symmetric about it, and with an even p and an odd q misses it.
    [TestCase(Tridiagonal, 100, 1)]
    [TestCase(Banded, 4, 31)]
    [TestCase(Sparse, 30, 31)]
    [TestCase(MatrixStructure.Dense, 6, 7)]
    public void NeedsNoDiagonal(MatrixStructure structure, int p, int q)
    {
        using var workspace = new Workspace("test");
        Matrix[] terms = [Grids.Store(Grids.Laplacian(p, q), structure), Matrix.Identity<double>(p * q)];
        Assert.That(new InertiaCounter(workspace).CountNegative(terms, [1, -4]), Is.EqualTo(p * q / 2));
    }

    [Test]
    public void AZeroEigenvalueIsNotNegative([Values(Tridiagonal, Banded, Sparse, MatrixStructure.Dense)] MatrixStructure structure)
    {
        // The blocks [1 1; 1 1], [−1 1; 1 −1], [0 1; 1 0] and [−3], among rows of zeros.
        int d = structure == Tridiagonal ? 1 : 2;
        Matrix<double> a = Grids.Store(Grids.Sparse<double>(20,
            [(0, 0, 1), (0, d, 1), (d, 0, 1), (d, d, 1), (4, 4, -1), (4, 4 + d, 1), (4 + d, 4, 1), (4 + d, 4 + d, -1), (9, 9 + d, 1), (9 + d, 9, 1), (15, 15, -3)]), structure);
        using var workspace = new Workspace("test");
        var counter = new InertiaCounter(workspace);
        Assert.That((int[])[counter.CountNegative([a], [1]), counter.CountNegative([a], [-1]), counter.CountNegative([a], [0])], Is.EqualTo((int[])[3, 2, 0]));
    }

    [Test]
    public void RefusesNaN([Values] MatrixStructure structure)
    {
        using var workspace = new Workspace("test");
        Matrix a = Grids.Random<double>(structure, 30, seed: 1, symmetric: true);
        Assert.That(() => new InertiaCounter(workspace).CountNegative([a], [double.NaN]), Throws.ArgumentException.With.Message.Contains("NaN"));
    }

    [Test]
    public void SymmetryIsSeenInEveryStructure([Values] MatrixStructure structure)
    {
        Assert.That(Grids.Random<Complex>(structure, 30, seed: 1, symmetric: true).IsSymmetric(0), Is.True);
        Assert.That(Grids.Random<double>(structure, 30, seed: 1).IsSymmetric(1e-3), Is.EqualTo(structure == Diagonal));
    }

    [Test]
    public void SymmetryIsJudgedBesideTheNeighbouringEntries()
    {
        Matrix rounded = Matrix.FromArray(new[,] { { 2, 1 + 1e-15 }, { 1, 2 } }), graded = Matrix.FromArray(new[,] { { 1e16, 0, 0 }, { 0, 1, 2 }, { 0, 0, 1 } });
        Matrix hermitian = Matrix.FromArray(new[,] { { 1, Complex.ImaginaryOne }, { -Complex.ImaginaryOne, 1 } }), wide = Matrix.FromArray(new double[2, 3]);
        Assert.That(rounded.IsSymmetric(1e-14), Is.True);
        Assert.That((bool[])[rounded.IsSymmetric(0), graded.IsSymmetric(1e-14), hermitian.IsSymmetric(1e-14), wide.IsSymmetric(1)], Is.All.False);
    }
}
