namespace NativeNlep.Properties;

/// <summary>A zero of a scalar equation, and a bound on the error with which we know it.</summary>
internal readonly record struct Zero(Complex Value, double Error);

/// <summary>A factor Σ cᵢ fᵢ of a determinant, by its coefficients. With one variable, its zeros are listed.</summary>
internal sealed record Factor(Complex[] Coefficients, params Zero[] Zeros)
{
    /// <summary>A bound on the error of the first coefficient. The others are exact.</summary>
    public double Error { get; init; }

    public Factor Conjugate => new(Array.ConvertAll(Coefficients, Complex.Conjugate),
        Array.ConvertAll(Zeros, zero => zero with { Value = Complex.Conjugate(zero.Value) }));

    public bool IsReal => Array.TrueForAll(Coefficients, c => c.Imaginary == 0);

    public Complex At(Complex[] functions) => Coefficients.Zip(functions, Complex.Multiply).Aggregate(Complex.Add);
}

/// <summary>A factor that occurs <c>Chain</c> times in one Jordan chain.</summary>
/// <param name="Factor">It equals yᵀ T x.</param>
/// <param name="Chain">The length of the chain.</param>
/// <param name="Shape">Gives |y| and |x|, summed over the chain.</param>
internal sealed record Mode(Factor Factor, int Chain, Func<(double[] Left, double[] Right)> Shape);

/// <summary>The exact matrices of T = Σ fᵢ Aᵢ, and the factors of its determinant.</summary>
internal sealed record Model(ExactMatrix[] Terms, Mode[] Modes)
{
    public const double Epsilon = 1.0 / (1L << 52);

    private readonly Dictionary<Mode, double[]> weights = [];

    /// <summary>The modes that are not listed have a first coefficient above this.</summary>
    public double Unlisted { get; init; } = double.PositiveInfinity;

    public int Order => Terms[0].Order;

    /// <summary>How far rounding each entry of each term can change a factor: ε |y|ᵀ (Σ |fᵢ| |Aᵢ|) |x|.</summary>
    public double Noise(Mode mode, Complex[] functions)
    {
        if (!weights.TryGetValue(mode, out double[]? sizes))
        {
            (double[] left, double[] right) = mode.Shape();
            sizes = Array.ConvertAll(Terms, term => term.Weigh(left, right));
            weights[mode] = sizes;
        }
        double size = sizes.Zip(functions, (weight, f) => weight * f.Magnitude).Sum();
        return size * Math.Pow(Epsilon, 1.0 / mode.Chain);
    }

    /// <summary>‖T x‖ / (Σ |fᵢ| ‖Aᵢ‖ ‖x‖) with Frobenius norms, where |fᵢ| is taken from the sizes.</summary>
    public double Residual(Complex[] functions, Complex[] sizes, Complex[] x)
    {
        var sum = new Complex[Order];
        double size = 0;
        for (int t = 0; t < Terms.Length; t++)
        {
            Complex[] image = Terms[t].Apply(x);
            for (int i = 0; i < Order; i++)
                sum[i] += functions[t] * image[i];
            size += sizes[t].Magnitude * Norm(Terms[t].Entries.Select(entry => entry.Value));
        }
        return size == 0 ? 0 : Norm(sum) / (size * Norm(x));
    }

    /// <summary>The terms with each row and column scaled by a power of two. Symmetry is kept.</summary>
    public ExactMatrix[] Rescaled(Random random, bool symmetric)
    {
        double[] Scales() => [.. Enumerable.Range(0, Order).Select(_ => random.PowerOfTwo(-20, 20))];
        double[] rows = Scales();
        double[] columns = symmetric ? rows : Scales();
        double whole = random.PowerOfTwo(-100, 100);
        return Array.ConvertAll(Terms, term => term.Scaled((i, j) => whole * rows[i] * columns[j]));
    }

    private static double Norm(IEnumerable<Complex> entries) =>
        Math.Sqrt(entries.Sum(z => z.Real * z.Real + z.Imaginary * z.Imaginary));
}
