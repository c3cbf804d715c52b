using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>Takes the pairs of a result to the level of rounding, since a defective or badly scaled value has only a part of the digits of its residual.</summary>
internal static class FinalRefinement
{
    // Flops that take well under a millisecond.
    private const double FreeFactorization = 2e6;

    // Each step halves the error of a double value, so these take it from the root of the tolerance to well below that of rounding.
    private const int MostSteps = 20, MostSetbacks = 3;

    // At a defective value a step leaves under 0.4 of the residual, and 1 − 1/k of the next step if it is k-fold.
    private const double ResidualFalls = 0.7, StepShrinks = 0.9;

    // A residual that more steps would not visibly improve.
    private const double Polished = 10 * StoppingTest.Rounding;

    // Relative moves: one that ends the iteration, and a total for which a polished pair stays as it was, and so real or conjugate to another.
    private const double LastMove = 1e-13, IdleMove = 1e-12;

    // QZ splits a triple value by about the cube root of the precision.
    private const double SplitByQz = 1e-5;

    /// <summary>Newton's method needs factors, and knows nothing of constraints or excluded values.</summary>
    public static bool IsPossible(NonlinearRun run) => !run.IsInexact && run.Original.CanFactor && !run.Options.JacobiDavidson.LeavesSomeOut;

    public static bool IsFree(MatrixFunction function) => function.FactorizationCost <= FreeFactorization;

    /// <summary>The region methods polish in balanced units. The others may have a residual that is small only beside the largest rows.</summary>
    public static List<Eigenpair> OfDoubtful(NonlinearRun run, List<Eigenpair> pairs, double reach) =>
        pairs.ConvertAll(pair => run.IsLocal || pair.Residual > Polished ? Of(run, pair, reach) : pair);

    /// <summary>The list of all eigenvalues from QZ needs no audit, but its defective ones gain from refinement where that is free.</summary>
    public static SolveResult<Eigenpair> OfCopies(NonlinearRun run, SolveResult<Eigenpair> result)
    {
        if (!IsFree(run.Original))
            return result;
        bool IsCopy(Eigenpair pair) => result.Any(other => other != pair && (other.Value - pair.Value).Magnitude <= SplitByQz * pair.Value.Magnitude
            && SplitValue.AreParallel(pair.Vector.Span, other.Vector.Span));
        return new([.. result.Select(pair => IsCopy(pair) ? Of(run, pair, SplitByQz * pair.Value.Magnitude) : pair)], result.Report);
    }

    /// <summary>Newton's method, which converges only linearly at a defective value, for as long as it gains and the value stays within reach.</summary>
    public static Eigenpair Of(NonlinearRun run, Eigenpair start, double reach)
    {
        MatrixFunction function = run.Original;
        ShiftedInverse? inverse = null;
        Eigenpair best = start, current = start;
        var u = new Complex[function.Order];

        // The size of T may overstate its rounding errors, as for a power of z − σ far from 0.
        double enough = IsFree(function) ? 0 : 4 * Scalar.Epsilon, moved = 0;
        for (int step = 0, setbacks = 0; step < MostSteps && setbacks < MostSetbacks && best.Residual > enough && !run.Monitor.IsCancelled; step++)
        {
            (inverse ??= function == run.Function ? run.SharedInverse(function) : function.NewInverse(run.Workspace, run.Monitor)).Factor(current.Value);
            function.Apply<Complex>(current.Value, 1, current.Vector.Span, u.AsSpan());
            inverse.Solve<Complex>(u.AsSpan());
            Complex z = current.Value - 1 / Vectors.Dot<Complex>(current.Vector.Span, u);
            if (!((z - start.Value).Magnitude <= reach) || function.Pair(z, u) is not { } next)
                break;
            (double before, moved, bool falls) = (moved, (z - current.Value).Magnitude, next.Residual < ResidualFalls * current.Residual);
            current = new(next.Value, next.Vector.ToArray(), next.Residual) { LeftVector = start.LeftVector, ConditionNumber = start.ConditionNumber };

            // Under uneven scales the residual reaches rounding long before the value does, but the steps still shrink.
            bool gains = current.Residual < ResidualFalls * best.Residual || (moved < StepShrinks * before && current.Residual <= Math.Max(best.Residual, StoppingTest.Rounding));
            (best, setbacks) = gains ? (current, setbacks) : (best, setbacks + (falls ? 0 : 1));
            if (moved <= LastMove * z.Magnitude)
                break;
        }
        return start.Residual <= Polished && (best.Value - start.Value).Magnitude <= IdleMove * start.Value.Magnitude ? start : best;
    }
}
