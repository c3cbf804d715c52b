using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// LGopt: section 2.2.2 and Algorithm 1 of Zhou, "Solution of nonlinear eigenvalue problems arising from constrained Rayleigh quotient
/// optimization and resonant modes computation of accelerator cavity". It finds the smallest root of χ(μ) = ‖(T − μI)⁻¹g‖² − 1
/// by matching a/(μ − θ₁)² − b in value and slope. Both come from LDLᵀ, where the thesis diagonalises T.
/// </summary>
internal static class SecularEquation
{
    private const int MostSteps = 200;

    /// <summary>Returns μ, and writes the x of (T − μI) x = −g.</summary>
    public static double Solve(ReducedProblem problem, Span<double> x)
    {
        using var scratch = Scratch.Open();
        Span<double> twice = scratch.Vector<double>(x.Length);
        double pole = problem.Lowest, high = pole, low = pole - Vectors.Norm<double>(problem.Gradient), mu = low;
        for (int step = 1; ; step++)
        {
            problem.TryFactor(mu);
            problem.Solve(problem.Gradient, x);
            double chi = Vectors.Dot<double>(x, x) - 1;
            (low, high) = chi < 0 || mu == low ? (mu, high) : (low, mu);
            bool stuck = ReducedProblem.AreAdjacent(low, high) || step >= MostSteps;
            if (Math.Abs(chi) <= 4 * Scalar.Epsilon || (stuck && mu == low))
                break;
            problem.Solve(x, twice);
            double distance = pole - mu, slope = distance * Vectors.Dot<double>(x, twice), next = pole - distance * Math.Sqrt(slope / (slope - chi));
            if (next == mu && chi < 0)
                break;

            // Where no μ is exact the search ends on the left, since only a short x can always be completed by an eigenvector.
            next = next == mu ? Math.BitDecrement(mu) : next;
            mu = stuck ? low : next > low && next < high ? next : (low + high) / 2;
        }
        Vectors.Scale(-1.0, x);
        return mu;
    }
}
