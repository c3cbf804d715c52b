using NativeNlep.LinearAlgebra;
using NativeNlep.TwoParameter;

namespace NativeNlep.Separable;

/// <summary>
/// Mathieu's system for one class as symmetric band matrices, with λ = a and μ = ω². The angular basis is Fourier's. The radial one,
/// in t = ξ / ξ₀, is φₖ = (Pₖ − Pₖ₊₂) / √(4k + 6) for k of one parity (Shen, "Efficient spectral-Galerkin method I"), whose slopes are
/// orthonormal; a free edge adds P₀ or P₁ in front. Both bases are nested, so a solution is a good start on a larger one.
/// </summary>
internal sealed class MathieuGalerkin
{
    private readonly Ellipse ellipse;
    private readonly MathieuClass kind;

    // 1 if the first radial function is the one that a free edge adds.
    private readonly int extra;

    /// <summary>Sizes the bases for modes up to a frequency and an order, times a factor for refinement.</summary>
    public MathieuGalerkin(Ellipse ellipse, MathieuClass kind, double omega, double order, double refinement)
    {
        (this.ellipse, this.kind, extra) = (ellipse, kind, ellipse.Edge == MembraneEdge.Free ? 1 : 0);
        int Size(double degree) => (int)(refinement * (degree + 4 * Math.Cbrt(degree) + 14) / 2);
        Problem = new(Angular(Size(ellipse.AngularWavenumber(omega, order))),
            Radial(Size(ellipse.RadialDegree(omega, order, -ellipse.EdgeCoordinate) + 3 * ellipse.EdgeCoordinate)), steeper: 1, ellipse.FocusSquared / 2);
    }

    public DefiniteProblem Problem { get; }

    private int RadialParity => kind.IsEven() ? 0 : 1;

    /// <summary>The angular function, for coefficients in the basis that is orthonormal on (0, 2π).</summary>
    public double AngularValue(ReadOnlySpan<double> coefficients, double eta)
    {
        double sum = 0;
        for (int j = 0, k = kind.FirstOrder(); j < coefficients.Length; j++, k += 2)
            sum += coefficients[j] * (k == 0 ? Math.Sqrt(0.5) : kind.IsEven() ? Math.Cos(k * eta) : Math.Sin(k * eta));
        return sum / Math.Sqrt(Math.PI);
    }

    /// <summary>The radial function at t = ξ / ξ₀.</summary>
    public double RadialValue(ReadOnlySpan<double> coefficients, double t)
    {
        (double previous, double legendre, double sum) = (0, 1, 0);
        for (int degree = 0; degree <= Degree(coefficients.Length - extra); degree++)
        {
            // Pₖ is the upper part of one basis function and the lower part of the next.
            for (int j = degree / 2 + extra - 1; degree % 2 == RadialParity && j <= degree / 2 + extra; j++)
                sum += j >= 0 && j < coefficients.Length ? coefficients[j] * Weight(j, degree / 2) * legendre / Math.Sqrt(2 / (2.0 * degree + 1)) : 0;
            (previous, legendre) = (legendre, ((2 * degree + 1) * t * legendre - degree * previous) / (degree + 1));
        }
        return sum;
    }

    /// <summary>−G″ = a G − ω² (h² / 2) cos 2η G.</summary>
    private DefiniteEquation Angular(int size)
    {
        var cosine = new BandMatrix<double>(size, 1, 1);
        double[] squares = new double[size];
        double quarter = -ellipse.FocusSquared / 4;
        for (int j = 0; j < size; j++)
            squares[j] = Math.Pow(kind.FirstOrder() + 2 * j, 2);
        cosine.Diagonal(1).Fill(quarter);
        cosine.Diagonal(1)[0] *= kind == MathieuClass.PiEven ? Math.Sqrt(2) : 1;
        cosine.Diagonal(1).CopyTo(cosine.Diagonal(-1));
        cosine.Diagonal(0)[0] = kind switch { MathieuClass.TwoPiEven => quarter, MathieuClass.TwoPiOdd => -quarter, _ => 0 };
        return new(new(Matrix.Diagonal<double>(squares), Matrix.Identity<double>(size), cosine), Sign: 1, IsSymmetric: true);
    }

    /// <summary>−F″ = −a F + ω² (h² / 2) cosh 2ξ F, weighed over −1 ≤ t ≤ 1.</summary>
    private DefiniteEquation Radial(int size)
    {
        double[] stiffness = new double[size];
        Array.Fill(stiffness, Math.Pow(ellipse.EdgeCoordinate, -2));
        stiffness[0] *= extra == 1 ? 2 * RadialParity : 1;
        return new(new(Matrix.Diagonal<double>(stiffness), WeightedMass(size, 0, -1), WeightedMass(size, 2 * ellipse.EdgeCoordinate, ellipse.FocusSquared / 2)), Sign: -1, IsSymmetric: true);
    }

    /// <summary>
    /// factor · ∫ cosh(rate · t) φᵢ φⱼ dt. Multiplying by t² is a tridiagonal matrix on the orthonormal Legendre polynomials of one parity,
    /// so the Taylor series gives the band with no quadrature; its terms have one sign, so nothing cancels.
    /// </summary>
    private BandMatrix<double> WeightedMass(int size, double rate, double factor)
    {
        int terms = 0, width = 1;
        for (double term = 1; (term *= rate * rate / ((2 * terms + 1) * (2 * terms + 2))) > 1e-18 * Math.Cosh(rate) || terms < rate / 2;)
            terms++;

        // Row d of column p holds the entry (p + d − terms − 1, p).
        int polynomials = size + 1 - extra;
        double[] coupling = new double[Degree(polynomials + terms) + 2], next = new double[2 * terms + 3];
        double[][] columns = new double[polynomials][];
        for (int k = 1; k < coupling.Length; k++)
            coupling[k] = k / Math.Sqrt(4.0 * k * k - 1);
        for (int p = 0; p < polynomials; p++)
        {
            double[] column = new double[2 * terms + 3];
            column[terms + 1] = 1;
            for (int t = terms, reach = 1; t > 0; t--, reach++)
            {
                Array.Clear(next);
                for (int q = Math.Max(p - reach, 0); q <= p + reach; q++)
                {
                    int k = Degree(q), at = q - p + terms + 1;
                    double product = (coupling[k] * coupling[k] + coupling[k + 1] * coupling[k + 1]) * column[at] + coupling[k + 1] * coupling[k + 2] * column[at + 1]
                        + (q > 0 ? coupling[k - 1] * coupling[k] * column[at - 1] : 0);
                    next[at] = (q == p ? 1 : 0) + product * rate * rate / (2.0 * t * (2 * t - 1));
                }
                (column, next) = (next, column);
            }
            columns[p] = column;
            while (width <= terms && column[terms + 1 + width] > 1e-17 * column[terms + 1])
                width++;
        }

        width = Math.Min(width, size - 1);
        var mass = new BandMatrix<double>(size, width, width);
        for (int j = 0; j < size; j++)
        {
            for (int i = j; i <= Math.Min(j + width, size - 1); i++)
            {
                double sum = 0;
                for (int p = Math.Max(j - extra, 0); p <= j - extra + 1; p++)
                {
                    for (int q = Math.Max(i - extra, 0); q <= Math.Min(i - extra + 1, p + terms); q++)
                        sum += q >= p - terms ? Weight(j, p) * Weight(i, q) * columns[p][q - p + terms + 1] : 0;
                }
                mass.Entries[i, j] = mass.Entries[j, i] = factor * sum;
            }
        }
        return mass;
    }

    private int Degree(int polynomial) => 2 * polynomial + RadialParity;

    /// <summary>The coefficient, in a basis function, of one of its two orthonormal Legendre polynomials.</summary>
    private double Weight(int function, int polynomial)
    {
        double norm = Math.Sqrt(2 / (2.0 * Degree(polynomial) + 1));
        return function < extra ? norm : (polynomial == function - extra ? norm : -norm) / Math.Sqrt(4.0 * Degree(function - extra) + 6);
    }
}
