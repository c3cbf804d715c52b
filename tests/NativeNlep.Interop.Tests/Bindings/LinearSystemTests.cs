namespace NativeNlep.Interop.Tests.Bindings;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class LinearSystemTests<T> where T : unmanaged, INumberBase<T>
{
    private static PlainMatrix Random(int rows, int columns, int seed) => PlainMatrix.Random<T>(rows, columns, seed);

    [Test]
    public void GetrfAndGetrs([Values] Op op, [Values(0, 1, 9)] int n)
    {
        PlainMatrix a = Random(n, n, 1), x = Random(n, 3, 2);
        StridedMatrix<T> factors = a, b = a.After(op) * x;
        int[] pivots = new int[n];
        Assert.That(Lapack.Getrf(factors.View, pivots).Succeeded);
        Lapack.Getrs(op, factors.View, pivots, b.View);
        b.Plain.ShouldBe(x, 1e-12);
    }

    [Test]
    public void PotrfAndPotrsReadOneTriangle([Values] Triangle triangle)
    {
        PlainMatrix root = Random(9, 6, 1), a = root.Adjoint * root, x = Random(6, 2, 2);
        StridedMatrix<T> factor = new PlainMatrix(6, 6, (i, j) => (triangle == Triangle.Upper ? i <= j : i >= j) ? a[i, j] : double.NaN), b = a * x;
        Assert.That(Lapack.Potrf(triangle, factor.View).Succeeded);
        Lapack.Potrs(triangle, factor.View, b.View);
        b.Plain.ShouldBe(x, 1e-12);
    }

    [Test]
    public void GbtrfAndGbtrs([Values] Op op, [Values(0, 3)] int lower, [Values(0, 2)] int upper)
    {
        const int N = 11;
        PlainMatrix a = (Random(N, N, 1) + 0.5 * PlainMatrix.Identity(N)).Band(lower, upper), rightSide = Random(N, 2, 2);
        StridedMatrix<T> band = new PlainMatrix(2 * lower + upper + 1, N, (row, j) => row - lower - upper + j is >= 0 and < N and int i ? a[i, j] : 0), x = rightSide;
        int[] pivots = new int[N];
        Assert.That(Lapack.Gbtrf(lower, upper, band.View, pivots).Succeeded);
        Lapack.Gbtrs(op, lower, upper, band.View, pivots, x.View);
        (a.After(op) * x.Plain).ShouldBe(rightSide, 1e-15 * a.Norm * x.Plain.Norm);
    }

    [Test]
    public void GttrfAndGttrs([Values] Op op, [Values(1, 2, 10)] int n)
    {
        PlainMatrix a = Random(n, n, 1).Band(1, 1), x = Random(n, 2, 2);
        StridedMatrix<T> b = a.After(op) * x;
        StridedMatrix<T> diagonals = new PlainMatrix(n, 4, (i, k) => k == 1 ? a[i, i] : k == 3 || i + 1 == n ? 0 : k == 0 ? a[i + 1, i] : a[i, i + 1]);
        int[] pivots = new int[n];
        Assert.That(Lapack.Gttrf(diagonals.View, pivots).Succeeded);
        Lapack.Gttrs(op, diagonals.View, pivots, b.View);
        b.Plain.ShouldBe(x, 1e-12);
    }

    [Test]
    public void AFailedFactorizationNamesItsPivot()
    {
        static MatrixSpan<T> Fresh(PlainMatrix a) => new StridedMatrix<T>(a).View;
        Assert.That(Lapack.Getrf(Fresh(PlainMatrix.Diagonal([1, 2, 0, 4])), new int[4]).FailedPivot, Is.EqualTo(2));
        Assert.That(Lapack.Potrf(Triangle.Lower, Fresh(PlainMatrix.Diagonal([1, -2, 3]))).FailedPivot, Is.EqualTo(1));
        Assert.That(Lapack.Gbtrf(0, 0, Fresh(PlainMatrix.Vector(0, 1).Transpose), new int[2]).FailedPivot, Is.Zero);
        Assert.That(Lapack.Gttrf(Fresh(PlainMatrix.Zero(3, 4)), new int[3]).Succeeded, Is.False);
    }

    [Test]
    public void TrconIsExactForADiagonalMatrix([Values] Triangle triangle) =>
        Assert.That(Lapack.Trcon<T>(triangle, new StridedMatrix<T>(PlainMatrix.Diagonal([4, -0.002, 1])).View), Is.EqualTo(0.0005).Within(1e-17));
}
