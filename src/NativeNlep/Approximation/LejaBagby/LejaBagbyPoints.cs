using NativeNlep.LinearAlgebra;

namespace NativeNlep.Approximation;

/// <summary>
/// The basis bⱼ₊₁ = βⱼ₊₁ bⱼ (z − σⱼ) / (z − ξⱼ₊₁), a step at a time. The Leja-Bagby node is where |bⱼ| is largest on an edge,
/// and the pole where it is smallest among the singularities.
/// </summary>
/// <param name="edge">Points of the edge.</param>
/// <param name="singularities">The candidates for poles. Once they run out, the poles are infinite.</param>
/// <param name="firstPoles">Poles to take before any other.</param>
internal sealed class LejaBagbyPoints(Complex[] edge, Complex[] singularities, Complex[] firstPoles)
{
    private readonly Complex[] basis = [.. Enumerable.Repeat(Complex.One, edge.Length)];

    // Infinite once a candidate is taken.
    private readonly double[] logSizes = new double[singularities.Length];
    private int steps;

    /// <summary>The last basis function on the edge, where its largest value is 1.</summary>
    public ReadOnlySpan<Complex> Basis => basis;

    /// <summary>The index in the edge of the next Leja-Bagby node.</summary>
    public int NextNode => Vectors.IndexOfLargest<Complex>(basis);

    public static Complex Factor(Complex z, Complex node, Complex? pole) => pole is { } finite ? (z - node) / (z - finite) : z - node;

    /// <summary>Goes on to the basis function with a zero at this node, and returns its ξ and β.</summary>
    public (Complex? Pole, double Scale) Advance(Complex node, bool finitePole = true)
    {
        int best = -1;
        for (int k = 0; finitePole && k < singularities.Length; k++)
        {
            logSizes[k] += Math.Log((singularities[k] - node).Magnitude);
            best = logSizes[k] < (best < 0 ? double.MaxValue : logSizes[best]) ? k : best;
        }
        Complex? pole = steps < firstPoles.Length ? firstPoles[steps] : best >= 0 ? singularities[best] : null;
        steps++;
        for (int k = 0; pole is { } taken && k < singularities.Length; k++)
            logSizes[k] -= Math.Log((singularities[k] - taken).Magnitude);
        for (int i = 0; i < edge.Length; i++)
            basis[i] *= Factor(edge[i], node, pole);
        double scale = 1 / basis[NextNode].Magnitude;
        Vectors.Scale<Complex>(scale, basis);
        return (pole, scale);
    }
}
