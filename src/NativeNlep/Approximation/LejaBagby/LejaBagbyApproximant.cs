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
        Complex[] candidates = [.. singularities ?? FindSingularities(functions, region)];
        foreach (Complex point in candidates)
        {
            if (region.Contains(point))
                throw new ArgumentException($"The region holds the singularity {point}.", nameof(region));
        }
        return Interpolate(functions, region, tolerance, maxDegree, candidates);
    }

    /// <inheritdoc/>
    public override Complex Evaluate(Complex z, int function = 0)
    {
        (Complex sum, Complex basis) = (terms[0].Coefficients[function], 1);
        for (int j = 1; j < terms.Count; j++)
        {
            basis *= terms[j].Scale * LejaBagbyPoints.Factor(z, terms[j - 1].Node, terms[j].Pole);
            sum += terms[j].Coefficients[function] * basis;
        }
        return sum;
    }

    /// <summary>As <see cref="Fit"/>, where singularities in the region are poles of the functions. With a cycle, the nodes are those points in turn.</summary>
    internal static LejaBagbyApproximant Interpolate(ReadOnlySpan<ScalarFunction> functions, Region region, double tolerance, int maxDegree, Complex[] singularities,
        Complex[]? cycle = null)
    {
        Complex[] edge = region.SampleEdge(EdgeSamples);
        MatrixSpan<Complex> residuals = Sample(functions, edge);
        double[] scales = Weights(residuals, tolerance, maxDegree);
        ILookup<bool, Complex> inside = singularities.ToLookup(region.Contains);
        LejaBagbyPoints Points() => new(edge, [.. inside[false]], [.. inside[true]]);
        Complex[][]? confluent = cycle is null ? null : ConfluentCoefficients(functions, Points(), cycle, maxDegree);

        LejaBagbyPoints points = Points();
        var terms = new List<Term>();
        (Complex? pole, double scale) = (null, 1);
        while (true)
        {
            int node = points.NextNode;
            Complex[] coefficients = confluent?[terms.Count] ?? new Complex[functions.Length];
            double error = 0;
            for (int f = 0; f < functions.Length; f++)
            {
                coefficients[f] = confluent is null ? residuals[node, f] / points.Basis[node] : coefficients[f];
                Vectors.Add(-coefficients[f], points.Basis, residuals.Column(f));
                error = Math.Max(error, scales[f] * residuals[Vectors.IndexOfLargest<Complex>(residuals.Column(f)), f].Magnitude);
            }
            terms.Add(new(cycle?[terms.Count % cycle.Length] ?? edge[node], pole, scale, coefficients));
            if (error <= tolerance || terms.Count > Math.Min(maxDegree, edge.Length / 2))
                return new(terms, error);
            (pole, scale) = points.Advance(terms[^1].Node);
        }
    }

    internal static Complex[] FindSingularities(ReadOnlySpan<ScalarFunction> functions, Region region)
    {
        var points = new List<Complex>();
        foreach (ScalarFunction function in functions)
            points.AddRange(function.Singularities(region.Radius) ?? AaaApproximant.Fit([function], region).Poles);
        return [.. points];
    }

    internal override LinearForm[] Linearize(RationalBasis basis)
    {
        int[] indices = new int[terms.Count];
        for (int j = 1; j < terms.Count; j++)
        {
            LinearForm numerator = LinearForm.Of(indices[j - 1], -terms[j].Scale * terms[j - 1].Node, terms[j].Scale);
            indices[j] = terms[j].Pole is { } pole ? basis.Quotient(numerator, -pole, 1) : basis.Quotient(numerator, 1, 0);
        }
        return [.. Enumerable.Range(0, FunctionCount).Select(f => new LinearForm([.. terms.Select((term, j) => new LinearForm.Entry(indices[j], term.Coefficients[f], 0))]))];
    }

    /// <summary>
    /// The coefficients where nodes repeat. The recurrence of the basis is z K b = H b with bidiagonal K and H,
    /// and they are the first row of f(K⁻¹H): Theorem 2.1 of the paper.
    /// </summary>
    private static Complex[][] ConfluentCoefficients(ReadOnlySpan<ScalarFunction> functions, LejaBagbyPoints points, Complex[] cycle, int degree)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> h = scratch.Matrix<Complex>(degree + 1, degree + 1), k = scratch.Matrix<Complex>(degree + 1, degree + 1);
        h.Clear();
        Dense.SetIdentity(k);
        for (int j = 0; j <= degree; j++)
        {
            (Complex? pole, double scale) = points.Advance(h[j, j] = cycle[j % cycle.Length]);
            if (j < degree)
                (h[j, j + 1], k[j, j + 1]) = pole is { } finite ? (-finite / scale, -1 / scale) : (1 / scale, 0);
        }
        Blas.Trsm<Complex>(Side.Left, Triangle.Upper, Op.None, 1, k, h);

        int count = functions.Length;
        Complex[][] coefficients = [.. Enumerable.Range(0, degree + 1).Select(_ => new Complex[count])];
        for (int f = 0; f < count; f++)
        {
            functions[f].AtTriangle(h, k);
            for (int j = 0; j <= degree; j++)
                coefficients[j][f] = k[0, j];
        }
        return coefficients;
    }

    /// <summary>One basis function, with the pole and the scale that it brings (the first has none), its node, and its coefficient in each function.</summary>
    private sealed record Term(Complex Node, Complex? Pole, double Scale, Complex[] Coefficients);
}
