using NativeNlep.LinearAlgebra;

namespace NativeNlep.Approximation;

/// <summary>A ratio of two polynomials, each with its constant coefficient first. Common factors are not cancelled.</summary>
internal sealed record RationalForm(Complex[] Numerator, Complex[] Denominator)
{
    private Tuple<Complex[], Complex[]>? allRoots;

    public RationalForm Plus(RationalForm other) => Denominator.AsSpan().SequenceEqual(other.Denominator)
        ? new(Add(Numerator, 1, other.Numerator), Denominator)
        : new(Add(Multiply(Numerator, other.Denominator), 1, Multiply(other.Numerator, Denominator)), Multiply(Denominator, other.Denominator));

    public RationalForm Times(RationalForm other) => new(Multiply(Numerator, other.Numerator), Multiply(Denominator, other.Denominator));

    public RationalForm Power(int power) =>
        Enumerable.Repeat(power < 0 ? new RationalForm(Denominator, Numerator) : this, Math.Abs(power)).Aggregate(new RationalForm([1], [1]), (product, factor) => product.Times(factor));

    public bool IsPolynomial => Denominator.Length == 1;

    public int Degree => Math.Max(Numerator.Length, Denominator.Length) - 1;

    /// <summary>The roots of the two polynomials, without those that they share.</summary>
    public (List<Complex> Zeros, List<Complex> Poles) ZerosAndPoles()
    {
        allRoots ??= new(Solve(0), new RationalForm(Denominator, [1]).Solve(0));
        List<Complex> zeros = [.. allRoots.Item1], poles = [];
        foreach (Complex pole in allRoots.Item2)
        {
            if (zeros.FindIndex(zero => (zero - pole).Magnitude <= 8 * Scalar.Epsilon * pole.Magnitude) is >= 0 and int shared)
                zeros.RemoveAt(shared);
            else
                poles.Add(pole);
        }
        return (zeros, poles);
    }

    /// <summary>About how much the function changes over a distance.</summary>
    public double Size(double distance)
    {
        double Bound(Complex[] polynomial, int from) => polynomial.Select((coefficient, k) => k < from ? 0 : coefficient.Magnitude * Math.Pow(distance, k)).Sum();
        return Bound(Numerator, Numerator.Length > 1 && Denominator.Length == 1 ? 1 : 0) / Bound(Denominator, 0);
    }

    /// <summary>The points at which the function has a value: the eigenvalues of a companion matrix.</summary>
    public Complex[] Solve(Complex value)
    {
        Complex[] polynomial = Add(Numerator, -value, Denominator), roots = new Complex[polynomial.Length - 1];
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> companion = scratch.Matrix<Complex>(roots.Length, roots.Length);
        companion.Clear();
        for (int i = 0; i < roots.Length; i++)
        {
            companion[i, roots.Length - 1] = -polynomial[i] / polynomial[^1];
            if (i > 0)
                companion[i, i - 1] = 1;
        }
        if (!double.IsFinite(Dense.Largest<Complex>(companion)))
            throw new ArithmeticException($"A polynomial of degree {roots.Length} in a function has coefficients beyond the range of double precision, so its roots cannot be found. Write it as a sum of smaller parts, or rescale z.");
        Lapack.Geev(companion, roots);
        return roots;
    }

    /// <summary>p + factor · q, without leading zeros.</summary>
    private static Complex[] Add(Complex[] p, Complex factor, Complex[] q)
    {
        var sum = new Complex[Math.Max(p.Length, q.Length)];
        p.CopyTo(sum, 0);
        Vectors.Add<Complex>(factor, q, sum);
        return sum[..Math.Max(Array.FindLastIndex(sum, coefficient => coefficient != 0) + 1, 1)];
    }

    private static Complex[] Multiply(Complex[] p, Complex[] q)
    {
        var product = new Complex[p.Length + q.Length - 1];
        p.CopyTo(product, 0);
        PowerSeries.Multiply(product, q);
        return product;
    }
}
