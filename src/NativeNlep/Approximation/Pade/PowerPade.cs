using NativeNlep.LinearAlgebra;

namespace NativeNlep.Approximation;

/// <summary>
/// Padé approximants of P(z) g(z)ᵖ and P(z) log g(z), for a polynomial P, a linear g and |p| &lt; 1. With g = g(α) (1 + x),
/// (1 + x)ᵖ = 1 + p x ∫ dν(t) / (1 + x t), where ν is the beta distribution with parameters 1 − p and 1 + p, and the logarithm is the limit p → 0.
/// The Gauss rule of ν with m nodes gives the approximant of type (m, m).
/// </summary>
internal sealed class PowerPade(ScalarFunction polynomial, ScalarFunction root, double exponent, Complex branchPoint)
{
    public Complex BranchPoint => branchPoint;

    /// <summary>Null for a function of any other shape.</summary>
    public static PowerPade? Of(ScalarFunction function)
    {
        ILookup<bool, ScalarFunction> isPolynomial = function.Factors().ToLookup(factor => factor.AsRational() is { IsPolynomial: true });
        if (isPolynomial[false].ToArray() is not [ScalarFunction root])
            return null;
        ScalarFunction polynomial = isPolynomial[true].Aggregate((ScalarFunction)1.0, (f, g) => f * g), inner = root;
        double sign = 1;
        if (root is Power { Exponent: { Real: -1, Imaginary: 0 } })
        {
            // A divisor that is a root, perhaps times a constant.
            ScalarFunction[] varying = [.. root.Operands[0].Factors().Where(factor => factor.AsRational() is not { Degree: 0 })];
            (inner, sign) = varying is [Power divisor] ? (divisor, -1) : (root, 1);
        }
        if (inner is not (Logarithm or Power { HasCut: true, Exponent: { Imaginary: 0, Real: > -1 and < 1 } }) || inner.Operands[0].AsRational() is not { IsPolynomial: true, Degree: 1 } linear)
            return null;
        return new(polynomial, root, inner is Power power ? sign * power.Exponent.Real : 0, linear.Solve(0)[0]);
    }

    /// <summary>
    /// The expansion point at which the rate of convergence is best at the worst point of an edge. That rate is |δ| = |tanh(u / 4)|,
    /// with u = log((z − b) / (α − b)), so the search is for the shift of these logarithms, by shrinking steps from the middle of their range.
    /// </summary>
    public Complex BestPoint(Complex[] edge)
    {
        Complex[] logs = Array.ConvertAll(edge, z => Complex.Log((z - branchPoint) / (edge[0] - branchPoint)));
        var best = new Complex(logs.Min(u => u.Real) + logs.Max(u => u.Real), logs.Min(u => u.Imaginary) + logs.Max(u => u.Imaginary)) / 2;
        Complex[] few = [.. logs.Where((_, i) => i % (1 + logs.Length / 100) == 0)];
        double Rate(Complex shift) => few.Max(u => Complex.Tanh((u - shift) / 4).Magnitude);
        for (double step = 0.5; step > 0.01; step *= 0.7)
            best = new[] { best, best + step, best - step, best + new Complex(0, step), best - new Complex(0, step) }.MinBy(Rate);
        return branchPoint + (edge[0] - branchPoint) * Complex.Exp(best);
    }

    /// <summary>The error at z relative to the root at the expansion point, by the formula that is exact for square roots.</summary>
    public double ErrorEstimate(Complex point, int order, Complex z)
    {
        Complex ratio = (z - branchPoint) / (point - branchPoint), delta = Complex.Pow((Complex.Sqrt(ratio) - 1) / (Complex.Sqrt(ratio) + 1), 2 * order + 1);
        RationalForm factor = polynomial.AsRational()!;
        Complex monic = polynomial.Evaluate(z) * factor.Denominator[0] / factor.Numerator[^1] / Complex.Pow(point - branchPoint, factor.Degree);
        return (2 * monic * Complex.Pow(ratio, exponent) * delta / (exponent < 0 ? 1 - delta : 1 + delta)).Magnitude;
    }

    public IPadeForm At(Complex point, int order)
    {
        if (point == branchPoint || !Complex.IsFinite(point))
            throw new ArgumentException($"The function is singular at the expansion point {point}.", nameof(point));

        // Golub and Welsch: the nodes are the eigenvalues of the Jacobi matrix, here moved from [−1, 1] to [0, 1].
        using var scratch = Scratch.Open();
        MatrixSpan<double> jacobi = scratch.Matrix<double>(order, order);
        jacobi.Clear();
        for (int k = 0; k < order; k++)
        {
            jacobi[k, k] = k == 0 ? (1 - exponent) / 2 : 0.5;
            if (k > 0)
                jacobi[k, k - 1] = Math.Sqrt((k * k - exponent * exponent) / (4.0 * k * k - 1)) / 2;
        }
        double[] nodes = new double[order];
        Lapack.Syevd(Triangle.Lower, jacobi, nodes);
        Complex value = root.Evaluate(point);
        var weights = new Complex[order];
        for (int j = 0; j < order; j++)
            weights[j] = (exponent == 0 ? 1 : exponent * value) * jacobi[0, j] * jacobi[0, j];
        return new Rule(polynomial, point, point - branchPoint, value, nodes, weights);
    }

    /// <summary>P(z) (value + Σ wⱼ x / (1 + x tⱼ)), with x = (z − point) / reach.</summary>
    private sealed class Rule(ScalarFunction polynomial, Complex point, Complex reach, Complex value, double[] nodes, Complex[] weights) : IPadeForm
    {
        public int Degree => nodes.Length + polynomial.AsRational()!.Degree;

        public Complex[] Poles => Array.ConvertAll(nodes, t => point - reach / t);

        public Complex Evaluate(Complex z)
        {
            Complex x = (z - point) / reach, sum = 0;
            for (int j = 0; j < nodes.Length; j++)
                sum += weights[j] / (1 + x * nodes[j]);
            return polynomial.Evaluate(z) * (value + x * sum);
        }

        public LinearForm Linearize(RationalBasis basis)
        {
            LinearForm factor = basis.Rational(polynomial.AsRational()!, point, reach.Magnitude), sum = value * factor;
            double size = Math.Max(polynomial.Evaluate(point).Magnitude, polynomial.Evaluate(point + reach).Magnitude) is > 0 and double larger ? larger : 1;
            for (int j = 0; j < nodes.Length; j++)
            {
                int index = basis.Quotient(1 / size * factor, 1 - nodes[j] * point / reach, nodes[j] / reach);
                sum += size * weights[j] * LinearForm.Of(index, -point / reach, 1 / reach);
            }
            return sum;
        }
    }
}
