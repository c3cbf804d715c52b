namespace NativeNlep.Tests.LinearAlgebra;

/// <summary>Products in double-double and products of sizes, against integer arithmetic.</summary>
[TestFixture(typeof(double), typeof(double))]
[TestFixture(typeof(double), typeof(Complex))]
[TestFixture(typeof(Complex), typeof(Complex))]
public class AccurateProductTests<T, TVector>
    where T : unmanaged, INumberBase<T> where TVector : unmanaged, INumberBase<TVector>
{
    private static readonly int[] Orders = [1, 2, 3, 7, 8, 9, 21, 43];

    [Test]
    public void ProductsThatCancelAreRoundedOnce([Values("dense", "band", "sparse")] string storage)
    {
        foreach (int n in Orders)
        {
            (Matrix<T> a, TVector[] x) = Cancelling(storage, n);
            TVector[] y = new TVector[a.Rows], plain = new TVector[a.Rows];
            a.MultiplyAccurately<TVector>(x, y);
            a.Multiply<TVector>(x.AsSpan(), plain.AsSpan());
            AssertExact(a, x, y);
            if (n > 8)
                Assert.That(plain, Is.Not.EqualTo(y), "Plain arithmetic should lose digits here.");
        }
    }

    [Test]
    public void EveryWidthOfRegisterGivesTheSame()
    {
        foreach (int n in Orders)
        {
            AssertExactIn<Lanes128>(n);
            AssertExactIn<Lanes256>(n);
            AssertExactIn<Lanes512>(n);
        }
    }

    [Test]
    public void SizesAreAddedEntryByEntry([Values("dense", "band", "sparse")] string storage, [Values] Op op)
    {
        foreach (int n in Orders)
        {
            Matrix<T> a = Cancelling(storage, n).Matrix;
            double[] x = [.. Enumerable.Range(1, op == Op.None ? a.Columns : a.Rows).Select(k => (double)k)];
            double[] y = [.. Enumerable.Repeat(5.0, op == Op.None ? a.Rows : a.Columns)];
            a.AddSizes(op, 3, x, y);
            for (int i = 0; i < y.Length; i++)
            {
                long sum =
                    x.Select((factor, j) => (long)factor * (long)Scalar.Abs1(op == Op.None ? a[i, j] : a[j, i])).Sum();
                Assert.That(y[i], Is.EqualTo((double)(5 + 3 * sum)));
            }
        }
    }

    [Test]
    public void NothingIsAllocated([Values("dense", "band", "sparse")] string storage)
    {
        (Matrix<T> a, TVector[] x) = Cancelling(storage, 43);
        var y = new TVector[a.Rows];
        double[] ones = new double[a.Columns], sizes = new double[a.Rows];
        long before = 0;
        for (int round = 0; round < 2; round++)
        {
            before = GC.GetAllocatedBytesForCurrentThread();
            a.MultiplyAccurately<TVector>(x, y);
            a.AddSizes(Op.None, 1, ones, sizes);
        }
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.Zero);
    }

    private static void AssertExactIn<TLanes>(int n) where TLanes : unmanaged, ILanes<TLanes>
    {
        (Matrix<T> a, TVector[] x) = Cancelling("dense", n);
        var y = new TVector[a.Rows];
        new AccurateDenseProduct<T, TVector>(((DenseMatrix<T>)a).View, x, y).Run<TLanes>();
        AssertExact(a, x, y);

        (a, x) = Cancelling("band", n);
        (int lower, int upper) = a.Bandwidth;
        var diagonals = new T[n * (lower + upper + 1)];
        a.AddTo(T.One, EntryMap<T>.BandByDiagonals(new(diagonals, n, lower + upper + 1), lower));
        y = new TVector[n];
        new AccurateBandProduct<T, TVector>(diagonals, lower, upper, x, y).Run<TLanes>();
        AssertExact(a, x, y);
    }

    // All terms are integers below 2⁸², so their errors add up exactly and the result is the nearest double.
    private static void AssertExact(Matrix<T> a, TVector[] x, TVector[] y)
    {
        for (int i = 0; i < a.Rows; i++)
        {
            Int128 real = 0, imaginary = 0;
            for (int j = 0; j < a.Columns; j++)
            {
                Complex p = Scalar.ToComplex(a[i, j]), q = Scalar.ToComplex(x[j]);
                real += (Int128)p.Real * (Int128)q.Real - (Int128)p.Imaginary * (Int128)q.Imaginary;
                imaginary += (Int128)p.Real * (Int128)q.Imaginary + (Int128)p.Imaginary * (Int128)q.Real;
            }
            Assert.That(Scalar.ToComplex(y[i]), Is.EqualTo(new Complex((double)real, (double)imaginary)), $"row {i}");
        }
    }

    /// <summary>Nearly equal integers of 40 bits, with signs that alternate along each row.</summary>
    private static (Matrix<T> Matrix, TVector[] X) Cancelling(string storage, int n)
    {
        var random = new Random(n);
        Complex Large() => new(987_654_321_987 + random.Next(999), -876_543_219_876 + random.Next(999));
        TVector[] x = [.. Enumerable.Range(0, n).Select(_ => Scalar.From<TVector>(Large()))];
        int rows = storage == "band" ? n : n + 2, lower = Math.Min(2, n - 1), upper = Math.Min(1, n - 1);
        var entries = new T[(rows + 1) * n];
        for (int j = 0; j < n; j++)
        {
            for (int i = 0; i < rows; i++)
            {
                if (storage == "dense" || (i - j <= lower && j - i <= upper))
                    entries[j * (rows + 1) + i] = Scalar.From<T>(j % 2 == 0 ? Large() : -Large());
            }
        }
        Matrix<T> dense = Matrix.View<T>(entries, rows, n, rows + 1);
        if (storage != "band")
            return (storage == "dense" ? dense : dense.ToSparse(), x);
        var band = new BandMatrix<T>(n, lower, upper);
        dense.AddTo(T.One, band.Entries);
        return (band, x);
    }
}
