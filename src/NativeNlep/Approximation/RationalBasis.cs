namespace NativeNlep.Approximation;

/// <summary>Σ (cⱼ + sⱼ z) φⱼ(z) over the functions of a <see cref="RationalBasis"/>. An index may come more than once.</summary>
internal sealed class LinearForm(params LinearForm.Entry[] entries)
{
    public static LinearForm Zero { get; } = new();

    public static LinearForm One { get; } = Of(0, 1);

    public Entry[] Entries => entries;

    public static LinearForm Of(int index, Complex constant, Complex slope = default) => new(new Entry(index, constant, slope));

    public static LinearForm operator +(LinearForm left, LinearForm right) => new([.. left.Entries, .. right.Entries]);

    public static LinearForm operator *(Complex factor, LinearForm form) =>
        new(Array.ConvertAll(form.Entries, entry => new Entry(entry.Index, factor * entry.Constant, factor * entry.Slope)));

    public readonly record struct Entry(int Index, Complex Constant, Complex Slope);
}

/// <summary>
/// Rational functions φ₀ = 1, φ₁, …, φ_d, defined by d relations that are linear in z: (M − zN) φ(z) = 0. This is the part that all
/// linearizations have in common (Lietaert, Meerbergen, Pérez and Vandereycken). Each φ should be of about size 1 where it is used.
/// </summary>
internal sealed class RationalBasis
{
    private readonly List<LinearForm> relations = [];

    /// <summary>The number of functions, with φ₀.</summary>
    public int Count { get; private set; } = 1;

    /// <summary>The forms that are zero for every z.</summary>
    public IReadOnlyList<LinearForm> Relations => relations;

    /// <summary>Adds functions, for each of which a relation must follow, and returns the index of the first.</summary>
    public int Add(int count) => (Count += count) - count;

    public void Relate(LinearForm zero) => relations.Add(zero);

    /// <summary>The index of numerator / (constant + slope · z). One that is there already is not added again.</summary>
    public int Quotient(LinearForm numerator, Complex constant, Complex slope)
    {
        foreach (LinearForm known in relations)
        {
            if (known.Entries is [.. var start, var last] && (last.Constant, last.Slope) == (-constant, -slope) && start.AsSpan().SequenceEqual(numerator.Entries))
                return last.Index;
        }
        Relate(numerator + LinearForm.Of(Add(1), -constant, -slope));
        return Count - 1;
    }

    /// <summary>Σ cₖ wᵏ, with w = (z − centre) / radius.</summary>
    public LinearForm Polynomial(ReadOnlySpan<Complex> coefficients, Complex centre, double radius)
    {
        (LinearForm sum, LinearForm power) = (LinearForm.Zero, LinearForm.One);
        for (int k = 0; k < coefficients.Length; k++)
        {
            if (k > 0)
                power = LinearForm.Of(k == 1 ? 0 : Quotient(power, 1, 0), -centre / radius, 1 / radius);
            if (coefficients[k] != 0)
                sum += coefficients[k] * power;
        }
        return sum;
    }

    /// <summary>A ratio of polynomials, as a product of its zeros and poles, in which nothing cancels. It is scaled for a disk.</summary>
    public LinearForm Rational(RationalForm function, Complex centre, double radius)
    {
        (List<Complex> zeros, List<Complex> poles) = function.ZerosAndPoles();
        Complex factor = function.Numerator[^1] / function.Denominator[^1];
        LinearForm product = LinearForm.One;
        for (int k = 0; k < Math.Max(zeros.Count, poles.Count); k++)
        {
            double below = k < poles.Count ? Math.Max((poles[k] - centre).Magnitude, radius) : 1;
            int index = k < poles.Count ? Quotient(product, -poles[k] / below, 1 / below) : k == 0 ? 0 : Quotient(product, 1, 0);
            double above = k < zeros.Count ? Math.Max((zeros[k] - centre).Magnitude, radius) : 1;
            product = k < zeros.Count ? LinearForm.Of(index, -zeros[k] / above, 1 / above) : LinearForm.Of(index, 1);
            factor *= above / below;
        }
        return factor * product;
    }
}
