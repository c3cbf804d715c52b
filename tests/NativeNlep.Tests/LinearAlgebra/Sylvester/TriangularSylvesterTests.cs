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
        StridedMatrix<T> expected = c, narrow = c, middle = c, wide = c;
        Lapack.Trsyl(Op.None, Op.None, a.View, b.View, expected.View);
        TriangularSylvester.Solve<T, Lanes128>(a.View, b.View, narrow.View);
        TriangularSylvester.Solve<T, Lanes256>(a.View, b.View, middle.View);
        TriangularSylvester.Solve<T, Lanes512>(a.View, b.View, wide.View);
        foreach (StridedMatrix<T> x in new[] { narrow, middle, wide })
            x.Plain.ShouldBe(expected.Plain);
    }

    [Test]
    public void OrdersAroundTheTileEdgesAgreeWithTrsyl([Values(1, 2, 7, 31, 32, 33, 65)] int rows, [Values(1, 3, 32, 33, 64, 97)] int columns) =>
        EveryWidthShouldAgreeWithTrsyl(SchurFormOf(PlainMatrix.WellConditioned<T>(rows, 1)), SchurFormOf(PlainMatrix.WellConditioned<T>(columns, 2)));

    [Test(Description = "With one real eigenvalue before them, the 2 × 2 blocks lie across every place where a split would fall.")]
    public void NoBlockIsCut([Values(0, 1)] int offset, [Values(1, 1e6)] double lopsided)
    {
        StridedMatrix<T> Form(int n) => SchurFormOf(0.1 * PlainMatrix.Random<T>(n, n, n).Band(-2, n) + new PlainMatrix(n, n, (i, j) =>
            i == j ? 1 : (i + offset) / 2 != (j + offset) / 2 ? 0 : i < j ? 0.5 : -0.5 / lopsided));
        EveryWidthShouldAgreeWithTrsyl(Form(66 + offset), Form(40 + offset));
    }
}
