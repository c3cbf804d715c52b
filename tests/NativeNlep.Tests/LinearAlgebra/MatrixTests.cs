namespace NativeNlep.Tests.LinearAlgebra;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class MatrixTests<T> where T : unmanaged, INumberBase<T>
{
    private static PlainMatrix Sample(MatrixStructure structure) => structure switch
    {
        MatrixStructure.Diagonal => PlainMatrix.Random<T>(11, 11, 1).Band(0, 0),
        MatrixStructure.Tridiagonal => PlainMatrix.Random<T>(11, 11, 1).Band(1, 1),
        MatrixStructure.Banded => PlainMatrix.Random<T>(27, 27, 1).Band(3, 1),
        MatrixStructure.Sparse => new(201, 205, (i, j) => (7 * i + 3 * j) % 61 == 0 ? Scalar.ToComplex(Scalar.From<T>(new Complex(i + 1, j))) : 0),
        _ => PlainMatrix.Random<T>(9, 6, 1),
    };

    [Test]
    public void EveryFactoryKeepsTheEntriesAndDetectsTheStructure([Values] MatrixStructure structure)
    {
        PlainMatrix a = Sample(structure);
        (int Row, int Column)[] byRows = [.. from i in Enumerable.Range(0, a.Rows) from j in Enumerable.Range(0, a.Columns) where a[i, j] != 0 select (i, j)];
        (int Row, int Column)[] byColumns = [.. byRows.OrderBy(place => place.Column)];
        T[] Values((int Row, int Column)[] places) => [.. places.Select(place => Scalar.From<T>(a[place.Row, place.Column]))];
        static int[] Starts(int lines, int[] indices) => [.. Enumerable.Range(0, lines + 1).Select(line => indices.Count(index => index < line))];
        int[] rows = [.. byRows.Select(place => place.Row)], columns = [.. byRows.Select(place => place.Column)];

        Matrix<T>[] made =
        [
            a.ToArray<T>(),
            Matrix.FromColumns<T>(new StridedMatrix<T>(a).View),
            Matrix.FromTriplets<T>(a.Rows, a.Columns, rows, columns, Values(byRows)),
            Matrix.FromCsr<T>(a.Rows, a.Columns, Starts(a.Rows, rows), columns, Values(byRows)),
            Matrix.FromCsc<T>(a.Rows, a.Columns, Starts(a.Columns, columns), [.. byColumns.Select(place => place.Row)], Values(byColumns)),
        ];
        foreach (Matrix<T> matrix in made)
        {
            Assert.That(matrix.Structure, Is.EqualTo(structure));
            matrix.Plain().ShouldBe(a, 0);
        }
    }

    [Test]
    public void ProductsFollowTheDefinition([Values] MatrixStructure structure, [Values] Op op)
    {
        void Check<TVector>() where TVector : unmanaged, INumberBase<TVector>
        {
            PlainMatrix a = Sample(structure), applied = a.After(op);
            StridedMatrix<TVector> x = PlainMatrix.Random<TVector>(applied.Columns, 3, 2), y = new(applied.Rows, 3);
            Matrix.FromArray(a.ToArray<T>()).Multiply<TVector>(x.View, y.View, op);
            y.Plain.ShouldBe(applied * x.Plain);
        }

        Check<T>();
        Check<Complex>();
    }

    [Test]
    public void CopiesAndTheNormFollowTheDefinition([Values] MatrixStructure structure)
    {
        PlainMatrix a = Sample(structure);
        Matrix<T> matrix = a.ToArray<T>();
        StridedMatrix<Complex> copy = new(a.Rows, a.Columns);
        matrix.CopyTo(copy.View);
        copy.Plain.ShouldBe(a, 0);
        matrix.ToComplex().Plain().ShouldBe(a, 0);
        Assert.That(matrix.Norm(), Is.EqualTo(Enumerable.Range(0, a.Columns).Max(j => Enumerable.Range(0, a.Rows).Sum(i => a[i, j].Magnitude))).Within(1e-12).Percent);
    }

    [Test]
    public void NaNIsLocatedInEveryStructure([Values] MatrixStructure structure)
    {
        T[,] entries = Sample(structure).ToArray<T>();
        int row = structure == MatrixStructure.Diagonal ? 4 : 5;
        entries[row, 4] = Scalar.From<T>(double.NaN);
        Assert.That(() => Matrix.FromArray(entries).RequireFinite("K"), Throws.ArgumentException.With.Message.Contains($"K has NaN in row {row + 1}, column 5"));
    }

    [Test]
    public void TripletsInOnePlaceAddUp() =>
        Matrix.FromTriplets<T>(2, 2, [1, 0, 1], [0, 1, 0], [T.One, T.One, T.One]).Plain().ShouldBe(PlainMatrix.Of(new double[,] { { 0, 1 }, { 2, 0 } }), 0);

    [Test]
    public void AViewSeesLaterChanges()
    {
        var memory = new T[6];
        Matrix<T> view = Matrix.View(memory, 2, 3);
        memory[3] = T.One;
        Assert.That((view[1, 1], view.Structure), Is.EqualTo((T.One, MatrixStructure.Dense)));
    }

    [Test]
    public void BadInputIsRefused()
    {
        Assert.That(() => Matrix.FromTriplets<T>(2, 2, [2], [0], [T.One]), Throws.ArgumentException.With.Message.Contains("row index 2"));
        Assert.That(() => Matrix.FromCsc<T>(2, 2, [0, 2, 1], [0], [T.One]), Throws.ArgumentException.With.Message.Contains("starts"));
        Assert.That(() => Matrix.Tridiagonal<T>([T.One], [T.One], [T.One]), Throws.ArgumentException.With.Message.Contains("one fewer"));
        Assert.That(() => Matrix.View(new T[5], 2, 3), Throws.ArgumentException.With.Message.Contains("needs 6"));
        Assert.That(() => Matrix.Identity<T>(2).Multiply<T>(new T[3].AsSpan(), new T[2].AsSpan()), Throws.ArgumentException.With.Message.Contains("x is 3 x 1"));
        Assert.That(() => Matrix.Identity<Complex>(2).Multiply<double>(new double[2].AsSpan(), new double[2].AsSpan()), Throws.ArgumentException.With.Message.Contains("complex"));
    }
}
