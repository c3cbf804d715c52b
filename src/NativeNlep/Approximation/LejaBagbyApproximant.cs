using NativeNlep.LinearAlgebra;

namespace NativeNlep.Approximation;

/// <summary>
/// Rational Newton interpolation in Leja-Bagby points, from Güttel, Van Beeumen, Meerbergen and Michiels, "NLEIGS: A class of robust fully rational
/// Krylov methods for nonlinear eigenvalue problems": f ≈ Σ dⱼ bⱼ, with bⱼ₊₁ = bⱼ (z − σⱼ) / (βⱼ₊₁ (z − ξⱼ₊₁)). The next node σ is where |bⱼ| is
/// largest on the edge of the region, and the next pole ξ where it is smallest among the singularities.
/// </summary>
public sealed class LejaBagbyApproximant : Approximant
{
    private readonly List<Term> terms;

    private LejaBagbyApproximant(List<Term> terms, double error) : base(terms[0].Coefficients.Length, error) => this.terms = terms;

    /// <summary>The points at which it interpolates.</summary>
    public IReadOnlyList<Complex> Nodes => [.. terms.Select(term => term.Node)];

    /// <inheritdoc/>
    public override int Degree => terms.Count - 1;

    /// <inheritdoc/>
    public override IReadOnlyList<Complex> Poles => [.. terms.Select(term => term.Pole).OfType<Complex>()];

    /// <summary>Interpolates functions on a region.</summary>
    /// <param name="functions">The functions.</param>
    /// <param name="region">The region, which no singularity may touch.</param>
    /// <param name="tolerance">The relative error at which to stop.</param>
    /// <param name="maxDegree">The degree at which to stop regardless.</param>
    /// <param name="singularities">The points among which the poles are chosen. By default they come from the formulas, or else from an AAA fit.</param>
    public static LejaBagbyApproximant Fit(ReadOnlySpan<ScalarFunction> functions, Region region, double tolerance = 1e-13, int maxDegree = 200,
        IEnumerable<Complex>? singularities = null)
    {
        ArgumentNullException.ThrowIfNull(region);
        Complex[] edge = region.SampleEdge(EdgeSamples);
        MatrixSpan<Complex> residuals = Sample(functions, edge);
        double[] scales = Weights(residuals, tolerance, maxDegree);
        Complex[] candidates = [.. singularities ?? FindSingularities(functions, region)];
        foreach (Complex point in candidates)
        {
            if (region.Contains(point))
                throw new ArgumentException($"The region holds the singularity {point}.", nameof(region));
        }

        // The basis function at the edge, and the logarithm of its size at the candidates, where it is infinite once one is taken.
        Complex[] basis = [.. Enumerable.Repeat(Complex.One, edge.Length)];
        double[] logSizes = new double[candidates.Length];
        var terms = new List<Term>();
        (Complex? pole, double scale) = (null, 1);
        while (true)
        {
            int node = Vectors.IndexOfLargest<Complex>(basis);
            var coefficients = new Complex[functions.Length];
            double error = 0;
            for (int f = 0; f < functions.Length; f++)
            {
                Vectors.Add(-(coefficients[f] = residuals[node, f] / basis[node]), basis, residuals.Column(f));
                error = Math.Max(error, scales[f] * residuals[Vectors.IndexOfLargest<Complex>(residuals.Column(f)), f].Magnitude);
            }
            terms.Add(new(edge[node], pole, scale, coefficients));
            if (error <= tolerance || terms.Count > Math.Min(maxDegree, edge.Length / 2))
                return new(terms, error);

            for (int k = 0; k < candidates.Length; k++)
                logSizes[k] += Math.Log(Factor(candidates[k], edge[node], pole).Magnitude is >= 0 and double size ? size : double.PositiveInfinity);
            pole = logSizes.Index().Where(item => item.Item < double.MaxValue).Select(item => ((double, int)?)(item.Item, item.Index)).Min() is var (_, next) ? candidates[next] : null;
            for (int i = 0; i < edge.Length; i++)
                basis[i] *= Factor(edge[i], edge[node], pole);
            scale = 1 / basis[Vectors.IndexOfLargest<Complex>(basis)].Magnitude;
            Vectors.Scale<Complex>(scale, basis);
        }
    }

    /// <inheritdoc/>
    public override Complex Evaluate(Complex z, int function = 0)
    {
        (Complex sum, Complex basis) = (terms[0].Coefficients[function], 1);
        for (int j = 1; j < terms.Count; j++)
        {
            basis *= terms[j].Scale * Factor(z, terms[j - 1].Node, terms[j].Pole);
            sum += terms[j].Coefficients[function] * basis;
        }
        return sum;
    }

    private static Complex Factor(Complex z, Complex node, Complex? pole) => pole is { } finite ? (z - node) / (z - finite) : z - node;

    private static List<Complex> FindSingularities(ReadOnlySpan<ScalarFunction> functions, Region region)
    {
        var points = new List<Complex>();
        foreach (ScalarFunction function in functions)
            points.AddRange(function.Singularities(region.Radius) ?? AaaApproximant.Fit([function], region).Poles);
        return points;
    }

    /// <summary>One basis function, with the pole and the scale that it brings (the first has none), its node, and its coefficient in each function.</summary>
    private sealed record Term(Complex Node, Complex? Pole, double Scale, Complex[] Coefficients);
}
