namespace NativeNlep.Testing;

/// <summary>Complex matrix arithmetic by the definitions, so that an expected answer owes nothing to the code under test.</summary>
internal sealed class PlainMatrix
{
    private readonly Complex[,] entries;

    public PlainMatrix(int rows, int columns, Func<int, int, Complex> entry)
    {
        entries = new Complex[rows, columns];
        for (int j = 0; j < columns; j++)
        {
            for (int i = 0; i < rows; i++)
                entries[i, j] = entry(i, j);
        }
    }

    public int Rows => entries.GetLength(0);

    public int Columns => entries.GetLength(1);

    public double Norm => Math.Sqrt(entries.Cast<Complex>().Sum(z => z.Real * z.Real + z.Imaginary * z.Imaginary));

    public PlainMatrix Transpose => new(Columns, Rows, (i, j) => this[j, i]);

    public PlainMatrix Adjoint => new(Columns, Rows, (i, j) => Complex.Conjugate(this[j, i]));

    public PlainMatrix Upper => Band(0, Columns);

    /// <summary>The columns one below the other.</summary>
    public PlainMatrix Stacked => new(Rows * Columns, 1, (k, _) => this[k % Rows, k / Rows]);

    public Complex this[int row, int column] => entries[row, column];

    public static PlainMatrix Of<T>(T[,] array) where T : unmanaged => new(array.GetLength(0), array.GetLength(1), (i, j) => Scalar.ToComplex(array[i, j]));

    public static PlainMatrix Vector(params Complex[] values) => new(values.Length, 1, (i, _) => values[i]);

    public static PlainMatrix Diagonal(IEnumerable<Complex> values)
    {
        Complex[] diagonal = [.. values];
        return new(diagonal.Length, diagonal.Length, (i, j) => i == j ? diagonal[i] : 0);
    }

    public static PlainMatrix Identity(int order) => new(order, order, (i, j) => i == j ? 1 : 0);

    public static PlainMatrix Zero(int rows, int columns) => new(rows, columns, (_, _) => 0);

    /// <summary>Entries uniform in (−1, 1), in both parts if the type is complex.</summary>
    public static PlainMatrix Random<T>(int rows, int columns, int seed)
    {
        var random = new Random(seed);
        return new(rows, columns, (_, _) => new(2 * random.NextDouble() - 1, typeof(T) == typeof(Complex) ? 2 * random.NextDouble() - 1 : 0));
    }

    /// <summary>A full matrix whose singular values lie near 1, for hiding a known structure.</summary>
    public static PlainMatrix WellConditioned<T>(int order, int seed) => Identity(order) + 0.4 / Math.Sqrt(order) * Random<T>(order, order, seed);

    public static PlainMatrix Kronecker(PlainMatrix a, PlainMatrix b) =>
        new(a.Rows * b.Rows, a.Columns * b.Columns, (i, j) => a[i / b.Rows, j / b.Columns] * b[i % b.Rows, j % b.Columns]);

    public static PlainMatrix operator +(PlainMatrix a, PlainMatrix b) => (a.Rows, a.Columns) == (b.Rows, b.Columns)
        ? new(a.Rows, a.Columns, (i, j) => a[i, j] + b[i, j])
        : throw new ArgumentException("The shapes differ.");

    public static PlainMatrix operator -(PlainMatrix a, PlainMatrix b) => a + -1 * b;

    public static PlainMatrix operator *(Complex alpha, PlainMatrix a) => new(a.Rows, a.Columns, (i, j) => alpha * a[i, j]);

    public static PlainMatrix operator *(PlainMatrix a, PlainMatrix b) => new(a.Rows, b.Columns, (i, j) =>
    {
        Complex sum = 0;
        for (int k = 0; k < Math.Max(a.Columns, b.Rows); k++)
            sum += a.entries[i, k] * b.entries[k, j];
        return sum;
    });

    public PlainMatrix After(Op op) => op switch { Op.None => this, Op.Transpose => Transpose, _ => Adjoint };

    public PlainMatrix Band(int lower, int upper) => new(Rows, Columns, (i, j) => i - j <= lower && j - i <= upper ? this[i, j] : 0);

    public PlainMatrix Column(int column) => new(Rows, 1, (i, _) => this[i, column]);

    public PlainMatrix Corner(int rows, int columns) => new(rows, columns, (i, j) => this[i, j]);

    /// <summary>This inverse times B, by Gauss-Jordan elimination with partial pivoting.</summary>
    public PlainMatrix Solve(PlainMatrix b)
    {
        int n = Rows;
        Complex[][] rows = [.. Enumerable.Range(0, n).Select(i => Enumerable.Range(0, n + b.Columns).Select(j => j < n ? this[i, j] : b[i, j - n]).ToArray())];
        for (int k = 0; k < n; k++)
        {
            int pivot = Enumerable.Range(k, n - k).MaxBy(i => rows[i][k].Magnitude);
            (rows[k], rows[pivot]) = (rows[pivot], rows[k]);
            for (int i = 0; i < n; i++)
            {
                Complex factor = rows[i][k] / rows[k][k];
                for (int j = k; i != k && j < n + b.Columns; j++)
                    rows[i][j] -= factor * rows[k][j];
            }
        }
        return new(n, b.Columns, (i, j) => rows[i][n + j] / rows[i][i]);
    }

    public T[,] ToArray<T>() where T : unmanaged => new StridedMatrix<T>(this).View.ToArray();

    /// <summary>Asserts equality within a share of the expected norm, or of 1 if that is smaller.</summary>
    public void ShouldBe(PlainMatrix expected, double tolerance = 1e-13) =>
        Assert.That((this - expected).Norm, Is.LessThanOrEqualTo(tolerance * Math.Max(expected.Norm, 1)), "the distance from the expected matrix");

    public void ShouldBeOrthonormal() => (Adjoint * this).ShouldBe(Identity(Columns));
}
