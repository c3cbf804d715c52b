using NativeNlep.Krylov;

namespace NativeNlep.Tests.Factorizations;

public class SparsePencilTests
{
    [TestCase(0, 0, 0)]
    [TestCase(0, 3.3, 0)]
    [TestCase(0, 1.5, 0.001)]
    [TestCase(0.02, 0.7, 0)]
    public void FindsTheEigenvaluesOfALargeLaplacian(double drift, double real, double imaginary) => AssertNearest(110, 101, drift, new(real, imaginary));

    [Test]
    public void TheTargetMayBeAnEigenvalue() => AssertNearest(40, 33, 0, Grids.Spectrum(40, 33)[100]);

    [Test]
    public void FindsTheNullVectorOfAFreeMembrane()
    {
        SolveResult<Eigenpair> found = new MatrixPencil<double>(Grids.Laplacian(50, 40, neumann: true)).Solve(3);
        Assert.That(found.Select(pair => pair.Value.Real), Is.EqualTo((double[])[0, 2 - 2 * Math.Cos(Math.PI / 50), 2 - 2 * Math.Cos(Math.PI / 40)]).Within(1e-11));
    }

    [Test]
    public void SixteenSolvesRunAtOnce()
    {
        Task[] solves = [.. Enumerable.Range(0, 16).Select(i =>
            Task.Factory.StartNew(() => AssertNearest(20 + i, 19, 0.02 * (i % 2), new(0.1 * i, 0.001 * (i % 3))), TaskCreationOptions.LongRunning))];
        Assert.That(() => Task.WaitAll(solves), Throws.Nothing);
    }

    private static void AssertNearest(int p, int q, double drift, Complex target)
    {
        const int Count = 6;
        SolveResult<Eigenpair> found = new MatrixPencil<double>(Grids.Laplacian(p, q, drift)).Solve(Count, target);
        IEnumerable<double> nearest = Grids.Spectrum(p, q, drift).OrderBy(value => Complex.Abs(value - target)).Take(Count);
        Assert.That(found.Zip(nearest, (pair, exact) => Complex.Abs(pair.Value - exact)).ToArray(), Has.Length.EqualTo(Count).And.All.LessThan(1e-10));
        Assert.That(found.Select(pair => pair.Residual), Is.All.LessThan(1e-10));
    }
}
