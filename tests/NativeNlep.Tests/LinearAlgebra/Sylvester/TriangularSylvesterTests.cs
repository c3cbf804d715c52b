namespace NativeNlep.Tests.LinearAlgebra.Sylvester;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class TriangularSylvesterTests<T> where T : unmanaged, INumberBase<T>
{
    private static StridedMatrix<T> SchurFormOf(PlainMatrix a)
    {
        StridedMatrix<T> form = a;
        Lapack.Gees(form.View, new Complex[a.Rows]);
        return form;
    }

    private static void EveryWidthShouldAgreeWithTrsyl(StridedMatrix<T> a, StridedMatrix<T> b)
    {
        PlainMatrix c = PlainMatrix.Random<T>(a.View.Rows, b.View.Rows, 3);
        StridedMatrix<T> expected = c, narrow = c, middle = c, wide = c, halved = c, quartered = c;
        Lapack.Trsyl(Op.None, Op.None, a.View, b.View, expected.View);
        new SylvesterWavefront<T>(a.View, b.View, narrow.View).Run<Lanes128>();
        new SylvesterWavefront<T>(a.View, b.View, middle.View).Run<Lanes256>();
        new SylvesterWavefront<T>(a.View, b.View, wide.View).Run<Lanes512>();
        TriangularSylvester.Solve<T>(a.View, b.View, halved.View);
        using (Cores.Use(2))
            TriangularSylvester.Solve<T>(a.View, b.View, quartered.View);
        foreach (StridedMatrix<T> x in new[] { narrow, middle, wide, halved, quartered })
            x.Plain.ShouldBe(expected.Plain);
    }

    [Test]
    public void OrdersAroundTheTileEdgesAgreeWithTrsyl([Values(1, 2, 7, 8, 9, 65, 230)] int rows, [Values(1, 3, 16, 17, 64, 97)] int columns) =>
        EveryWidthShouldAgreeWithTrsyl(SchurFormOf(PlainMatrix.WellConditioned<T>(rows, 1)), SchurFormOf(PlainMatrix.WellConditioned<T>(columns, 2)));

    [Test(Description = "With one real eigenvalue before them, the 2 × 2 blocks lie across every place where a split would fall.")]
    public void NoBlockIsCut([Values(0, 1)] int offset, [Values(1, 1e6)] double lopsided)
    {
        StridedMatrix<T> Form(int n) => SchurFormOf(0.1 * PlainMatrix.Random<T>(n, n, n).Band(-2, n) + new PlainMatrix(n, n, (i, j) =>
            i == j ? 1 : (i + offset) / 2 != (j + offset) / 2 ? 0 : i < j ? 0.5 : -0.5 / lopsided));
        EveryWidthShouldAgreeWithTrsyl(Form(226 + offset), Form(226 + offset));
    }
}
