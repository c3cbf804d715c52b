using NativeNlep.LinearAlgebra;

namespace NativeNlep.Approximation;

/// <summary>
/// A Padé approximant p(w) / q(w), with w = (z − point) / unit, from a Taylor series. The denominator is a null vector of a Toeplitz matrix,
/// and the order drops while that has several: Gonnet, Güttel and Trefethen, "Robust Padé approximation via SVD".
/// </summary>
internal sealed class SeriesPade(RationalForm form, Complex point, double unit) : IPadeForm
{
    /// <summary>Coefficients in double precision determine no more.</summary>
    public const int HighestUsefulOrder = 20;

    public int Degree => form.Degree;

    public Complex[] Poles => [.. form.ZerosAndPoles().Poles.Select(w => point + unit * w)];

    /// <summary>Whether the series that an order needs is finite, as it is not where z has a tiny unit.</summary>
    public static bool Reaches(ScalarFunction function, Complex point, int order)
    {
        var series = new Complex[2 * order + 1];
        function.Taylor(point, series);
        return Array.TrueForAll(series, Complex.IsFinite);
    }

    /// <summary>The unit should be about the distance over which it is used. By default it comes from the decay of the series.</summary>
    public static SeriesPade At(ScalarFunction function, Complex point, int order, double? unit = null)
    {
        var series = new Complex[2 * order + 1];
        function.Taylor(point, series);
        if (!Array.TrueForAll(series, Complex.IsFinite))
            throw new ArgumentException($"The function is singular at the expansion point {point}, or its series overflows.", nameof(point));
        double Size(int k) => Math.Max(series[k].Magnitude, series[k - 1].Magnitude);
        double decay = order > 1 && Math.Pow(Size(2) / Size(2 * order), 1.0 / (2 * order - 2)) is > 0 and < double.PositiveInfinity and double ratio ? ratio : 1;
        double length = Math.Min(unit ?? decay, order > 1 ? decay : double.MaxValue);
        for (int k = 1; k < series.Length; k++)
            Vectors.Scale<Complex>(length, series.AsSpan(k));

        Complex[] denominator = Denominator(series, ref order), numerator = series[..(order + 1)];
        PowerSeries.Multiply(numerator, denominator);
        return new(new(Trim(numerator), Trim(denominator)), point, length);
    }

    public Complex Evaluate(Complex z)
    {
        static Complex Horner(Complex[] polynomial, Complex w)
        {
            Complex sum = 0;
            for (int k = polynomial.Length - 1; k >= 0; k--)
                sum = sum * w + polynomial[k];
            return sum;
        }
        return Horner(form.Numerator, (z - point) / unit) / Horner(form.Denominator, (z - point) / unit);
    }

    /// <summary>The basis is φₖ = wᵏ / q(w) up to the degree, with the relations w φₖ = φₖ₊₁ and Σ qₖ φₖ = 1.</summary>
    public LinearForm Linearize(RationalBasis basis)
    {
        int count = Math.Max(form.Degree, 1), first = basis.Add(count);
        LinearForm Power(int k) => k < count ? LinearForm.Of(first + k, 1) : LinearForm.Of(first + k - 1, -point / unit, 1 / unit);
        LinearForm Sum(Complex[] polynomial) => polynomial.Select((coefficient, k) => coefficient * Power(k)).Aggregate((f, g) => f + g);
        basis.Relate(Sum(form.Denominator) + LinearForm.Of(0, -1));
        for (int k = 1; k < count; k++)
            basis.Relate(LinearForm.Of(first + k - 1, -point / unit, 1 / unit) + LinearForm.Of(first + k, -1));
        return Sum(form.Numerator);
    }

    private static Complex[] Denominator(Complex[] series, ref int order)
    {
        double noise = 1e-15 * Vectors.Norm<Complex>(series);
        while (order > 0)
        {
            // A row of zeros makes the matrix square, so that the thin decomposition holds the null vector.
            using var scratch = Scratch.Open();
            MatrixSpan<Complex> toeplitz = scratch.Matrix<Complex>(order + 1, order + 1), vAdjoint = scratch.Matrix<Complex>(order + 1, order + 1);
            Span<double> values = scratch.Vector<double>(order + 1);
            for (int j = 0; j <= order; j++)
            {
                for (int i = 0; i <= order; i++)
                    toeplitz[i, j] = i < order ? series[order + 1 + i - j] : 0;
            }
            Lapack.Gesdd(toeplitz, values, scratch.Matrix<Complex>(order + 1, order + 1), vAdjoint);
            if (values[order - 1] <= noise)
            {
                order--;
                continue;
            }
            var denominator = new Complex[order + 1];
            for (int j = 0; j <= order; j++)
                denominator[j] = Complex.Conjugate(vAdjoint[order, j]);
            return denominator;
        }

        // No pole is needed, so the series itself is the approximant.
        order = series.Length / 2;
        return [1];
    }

    private static Complex[] Trim(Complex[] polynomial)
    {
        double noise = Scalar.Epsilon / 4 * Vectors.Largest<Complex>(polynomial);
        return polynomial[..Math.Max(Array.FindLastIndex(polynomial, coefficient => coefficient.Magnitude > noise) + 1, 1)];
    }
}
