using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// QEPmin: Algorithm 3 of Zhou, "Solution of nonlinear eigenvalue problems arising from constrained Rayleigh quotient optimization and resonant
/// modes computation of accelerator cavity". The leftmost eigenvalue of (T − μI)² w = g gᵀ w is real, so it is the nearest to any real shift on its left.
/// Inverse iteration finds it on the linearization [T, −ggᵀ; −I, T] [y; w] = μ [y; w], with shifts at which the quadratic is still positive definite.
/// </summary>
internal static class LeftmostEigenpair
{
    private const int MostSteps = 300;

    /// <summary>Returns μ, and writes x = −y / gᵀw, which solves (T − μI) x = −g.</summary>
    public static double Solve(ReducedProblem problem, Span<double> x)
    {
        using var scratch = Scratch.Open();
        int k = x.Length;
        ReadOnlySpan<double> g = problem.Gradient;
        Span<double> pair = scratch.Vector<double>(2 * k), y = pair[..k], w = pair[k..], once = scratch.Vector<double>(k), twice = scratch.Vector<double>(k);
        new SeededRandom(k).Fill<double>(pair);

        double high = problem.Lowest, shift = high - 1.25 * Vectors.Norm(g), mu = high;
        for (int step = 0; step < MostSteps && !ReducedProblem.AreAdjacent(shift, high); step++)
        {
            // [y; w] ← (L − σI)⁻¹ [y; w], by Sherman and Morrison's formula.
            double margin = Margin(problem, shift, once), before = Vectors.Norm<double>(w);
            problem.Solve(once, twice);
            problem.Solve(y, y);
            Vectors.Add(1.0, y, w);
            problem.Solve(w, w);
            double weight = Vectors.Dot<double>(g, w) / margin;
            Vectors.Add(weight, once, y);
            Vectors.Add(weight, twice, w);
            double last = mu, distance = before / Vectors.Norm<double>(w);
            mu = Math.Min(shift + distance, high);
            Vectors.Normalize(pair);
            if (margin <= 8 * Scalar.Epsilon || (step > 0 && ReducedProblem.AreAdjacent(shift, Math.Max(mu, last))))
                break;

            // The better the estimate has settled, the closer the shift may come.
            double trial = mu - Math.Clamp(2 * Math.Abs(mu - last), 1e-4 * (mu - shift), (mu - shift) / 2);
            while (!(Margin(problem, trial, once) > 0) && !ReducedProblem.AreAdjacent(shift, high = trial))
                trial = (shift + trial) / 2;
            shift = trial < high ? trial : shift;
        }

        mu = Math.Min(mu, high);
        y.CopyTo(x);
        Vectors.Scale(-1 / Vectors.Dot<double>(g, w), x);
        if (problem.Residual(mu, x) <= 16 * Scalar.Epsilon && Vectors.Norm<double>(x) < 1 + 1e-13)
            return mu;

        // Near the hard case the eigenvalue is defective and gᵀw vanishes. The eigenvector is then of no use, but the last shift is.
        Margin(problem, shift, x);
        Vectors.Scale(-1.0, x);
        return shift;
    }

    /// <summary>Solves (T − σI) u = g for a σ below the spectrum of T, and returns 1 − ‖u‖², which is positive left of the leftmost eigenvalue.</summary>
    private static double Margin(ReducedProblem problem, double shift, Span<double> u)
    {
        problem.TryFactor(shift);
        problem.Solve(problem.Gradient, u);
        return 1 - Vectors.Dot<double>(u, u);
    }
}
