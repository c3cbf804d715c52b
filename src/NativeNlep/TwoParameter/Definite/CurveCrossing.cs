using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// Finds one eigenvalue of a definite problem by its indices, as the crossing of one curve of each equation. Their difference is
/// monotone in μ, so Newton's method with a bracket cannot fail. With banded matrices it takes time linear in their order. It serves one thread.
/// </summary>
internal sealed class CurveCrossing(DefiniteProblem problem, Workspace workspace)
{
    // Convergence is quadratic, so a step of this share leaves only rounding error, of about so many roundings of λ.
    private const double LastStep = 1e-9, Roundings = 8;

    // Curves that have not crossed by here never do, and further out their products would overflow.
    private const double Farthest = 1e150;

    public const string Name = "by-index";
    private const int MostSteps = 200;

    private readonly int[] directions = [problem[0].Direction, problem[1].Direction];

    public Eigencurves First { get; } = problem.Curves(0, workspace);

    public Eigencurves Second { get; } = problem.Curves(1, workspace);

    /// <summary>The number of steps of Newton's method so far.</summary>
    public long Steps { get; private set; }

    /// <summary>From a guess; the indices count the curves from the end at which the spectra begin. Returns false if the curves don't cross.</summary>
    public bool Find(int index1, int index2, ref double lambda, ref double mu, CancellationToken cancellation)
    {
        int rank1 = directions[0] > 0 ? index1 : First.Order - 1 - index1, rank2 = directions[1] > 0 ? index2 : Second.Order - 1 - index2;
        (double low, double high, double guess1, double guess2, double before) = (double.NegativeInfinity, double.PositiveInfinity, lambda, lambda, double.MaxValue);
        for (int step = 0; step < MostSteps && !cancellation.IsCancellationRequested; step++, Steps++)
        {
            First.MoveTo(mu, countsOnly: false);
            Second.MoveTo(mu, countsOnly: false);
            (double lambda1, double slope1) = First.Curve(rank1, guess1);
            (double lambda2, double slope2) = Second.Curve(rank2, guess2);
            double change = lambda1 == lambda2 ? 0 : (lambda2 - lambda1) / (slope1 - slope2);
            if (!double.IsFinite(change))
                return false;

            // Convergence is quadratic down to the rounding in λ, which shows as a step that has stopped shrinking.
            double noise = Roundings * Scalar.Epsilon * (First.Extent + Second.Extent) / Math.Abs(slope1 - slope2);
            if (Math.Abs(change) <= LastStep * Math.Abs(mu) || (Math.Abs(change) <= noise && Math.Abs(change) > before / 4))
            {
                (lambda, mu) = (Math.Abs(slope1) < Math.Abs(slope2) ? lambda1 + slope1 * change : lambda2 + slope2 * change, mu + change);
                Steps++;
                return true;
            }
            (low, high) = (lambda1 < lambda2) == (problem.Steeper == 0) ? (mu, high) : (low, mu);
            if (!(mu + change > low && mu + change < high) || (Math.Abs(change) > before && double.IsFinite(high - low)))
                change = (low + high) / 2 - mu;
            if (!(Math.Abs(mu + change) < Farthest))
                return false;
            (mu, before, guess1, guess2) = (mu + change, Math.Abs(change), lambda1 + slope1 * change, lambda2 + slope2 * change);
        }
        return false;
    }

    /// <summary>Offers the crossing as a candidate, whose vectors the refiner finds.</summary>
    public static StopReason Offer(in EquationPair problem, DefiniteProblem definite, int index1, int index2, Workspace workspace,
        ConvergenceMonitor monitor, EigenpairSet found)
    {
        var crossing = new CurveCrossing(definite, workspace);
        double lambda = 0, mu = 0;
        bool crossed = crossing.Find(index1, index2, ref lambda, ref mu, monitor.Cancellation);
        monitor.CountIterations((int)crossing.Steps);
        if (!crossed || !crossing.First.IsSoundBeside(crossing.Second) || !crossing.Second.IsSoundBeside(crossing.First))
            return StopReason.Breakdown;
        found.Reset(problem, 1);
        found[0] = new(lambda, mu);
        found.Values.Right(0).Clear();
        return StopReason.Converged;
    }
}
