namespace NativeNlep.Properties;

/// <summary>A sparse square matrix that knows whether any operation that made it was rounded.</summary>
internal sealed class ExactMatrix(int order)
{
    private readonly List<(int Column, Complex Value)>[] rows =
        [.. Enumerable.Range(0, order).Select(_ => new List<(int, Complex)>())];

    public int Order => rows.Length;

    public bool IsExact { get; private set; } = true;

    public IEnumerable<(int Row, int Column, Complex Value)> Entries =>
        rows.SelectMany((row, i) => row.Select(entry => (i, entry.Column, entry.Value)));

    /// <summary>sum + a b. Clears <paramref name="exact"/> if anything is rounded.</summary>
    public static Complex AddProduct(Complex sum, Complex a, Complex b, ref bool exact)
    {
        double real = AddProduct(sum.Real, a.Real, b.Real, ref exact);
        double imaginary = AddProduct(sum.Imaginary, a.Real, b.Imaginary, ref exact);
        real = AddProduct(real, -a.Imaginary, b.Imaginary, ref exact);
        return new(real, AddProduct(imaginary, a.Imaginary, b.Real, ref exact));
    }

    /// <summary>Sets an entry that has not been set before.</summary>
    public void Put(int row, int column, Complex value)
    {
        if (value != 0)
            rows[row].Add((column, value));
    }

    public ExactMatrix Times(ExactMatrix other)
    {
        var product = new ExactMatrix(Order);
        var sums = new Complex[Order];
        var touched = new List<int>();
        bool exact = IsExact && other.IsExact;
        for (int i = 0; i < Order; i++)
        {
            foreach ((int k, Complex a) in rows[i])
            {
                foreach ((int j, Complex b) in other.rows[k])
                {
                    if (sums[j] == 0)
                        touched.Add(j);
                    sums[j] = AddProduct(sums[j], a, b, ref exact);
                }
            }
            foreach (int j in touched)
            {
                product.Put(i, j, sums[j]);
                sums[j] = 0;
            }
            touched.Clear();
        }
        product.IsExact = exact;
        return product;
    }

    public ExactMatrix Times(double factor) => Scaled((_, _) => factor);

    /// <summary>Each entry times a factor that depends on its row and column.</summary>
    public ExactMatrix Scaled(Func<int, int, double> factor)
    {
        var scaled = new ExactMatrix(Order);
        bool exact = IsExact;
        foreach ((int i, int j, Complex value) in Entries)
            scaled.Put(i, j, AddProduct(0, value, new Complex(factor(i, j), 0), ref exact));
        scaled.IsExact = exact;
        return scaled;
    }

    public ExactMatrix Transposed()
    {
        var transposed = new ExactMatrix(Order) { IsExact = IsExact };
        foreach ((int i, int j, Complex value) in Entries)
            transposed.Put(j, i, value);
        return transposed;
    }

    public Complex[] Apply(Complex[] x) => Array.ConvertAll(rows, row =>
    {
        Complex sum = 0;
        foreach ((int j, Complex value) in row)
            sum += value * x[j];
        return sum;
    });

    /// <summary>yᵀ |A| x.</summary>
    public double Weigh(double[] y, double[] x)
    {
        double sum = 0;
        for (int i = 0; i < Order; i++)
        {
            if (y[i] != 0)
                sum += y[i] * rows[i].Sum(entry => entry.Value.Magnitude * x[entry.Column]);
        }
        return sum;
    }

    public Matrix<T> Store<T>() where T : unmanaged, INumberBase<T>
    {
        if (!IsExact)
            throw new InvalidOperationException("The generator rounded a matrix.");
        (int Row, int Column, Complex Value)[] entries = [.. Entries];
        return Matrix.FromTriplets<T>(Order, Order,
            Array.ConvertAll(entries, entry => entry.Row),
            Array.ConvertAll(entries, entry => entry.Column),
            Array.ConvertAll(entries, entry => T.CreateChecked(entry.Value)));
    }

    private static double AddProduct(double sum, double a, double b, ref bool exact)
    {
        double product = a * b;
        double result = sum + product;
        exact &= Math.FusedMultiplyAdd(a, b, -product) == 0 && result - sum == product && result - product == sum;
        return result;
    }
}
