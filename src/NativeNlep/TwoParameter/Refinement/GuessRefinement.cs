using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>Takes a user's guess to an eigenpair by <see cref="TensorRayleighIteration{T}"/>, and says if it did not get there.</summary>
internal static class GuessRefinement
{
    public const string Name = "tensor-rayleigh";

    // Newton's method that has not arrived by then is wandering.
    private const int MostRealSteps = 20;

    /// <summary>Refines the first entry of the set. A vector that is zero is yet to be found.</summary>
    public static StopReason Refine(in EquationPair problem, EigenpairSet set, Workspace workspace, ConvergenceMonitor monitor)
    {
        int limit = monitor.Options.MaxIterations;
        if (problem.IsComplex || !(Vectors.IsReal([set[0].Lambda, set[0].Mu]) && Vectors.IsReal(set.X(0)) && Vectors.IsReal(set.Y(0))))
            return Refine<Complex>(problem, set, limit, workspace, monitor);
        StopReason status = Refine<double>(problem, set, Math.Min(limit, MostRealSteps), workspace, monitor);
        if (status is StopReason.Converged or StopReason.Cancelled || monitor.Iterations >= limit)
            return status;

        // Real iterates never reach a complex eigenvalue, so the guess is pushed off the real axis.
        set[0].Mu += new Complex(0, 1e-2 * (set[0].Mu != 0 ? set[0].Mu.Magnitude : problem.MuScale));
        return Refine<Complex>(problem, set, limit, workspace, monitor);
    }

    private static StopReason Refine<T>(in EquationPair problem, EigenpairSet set, int limit, Workspace workspace, ConvergenceMonitor monitor)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        (T lambda, T mu) = (Scalar.From<T>(set[0].Lambda), Scalar.From<T>(set[0].Mu));
        Span<T> x = scratch.Vector<T>(problem.First.Order), y = scratch.Vector<T>(problem.Second.Order);
        var factors = new Factorization<T>(workspace);
        try
        {
            Start(problem.First, factors, lambda, mu, set.X(0), x, monitor);
            Start(problem.Second, factors, lambda, mu, set.Y(0), y, monitor);
        }
        catch (Interrupted)
        {
            return StopReason.Cancelled;
        }

        var iteration = new TensorRayleighIteration<T>(workspace);
        double horizon = 1e7 * Math.Max(problem.MuScale, set[0].Mu.Magnitude), before = problem.Residual<T>(lambda, mu, x, y);
        while (true)
        {
            (T, T) previous = (lambda, mu);
            bool settled = iteration.Iterate(problem, ref lambda, ref mu, x, y, 1, monitor);
            monitor.EndIteration(monitor.Iterations + 1, 0, 1);
            if (monitor.IsCancelled)
                return StopReason.Cancelled;
            double residual = problem.Residual<T>(lambda, mu, x, y);
            if (!(Scalar.Abs(mu) <= horizon && double.IsFinite(residual)))
                return StopReason.Breakdown;

            // The vectors of a multiple eigenvalue never settle, but its residual stays at rounding level.
            if (settled ? residual <= Math.Max(monitor.Options.Tolerance, 1e-13) : Math.Max(before, residual) <= 4 * Scalar.Epsilon)
            {
                set[0] = new() { Lambda = Scalar.ToComplex(lambda), Mu = Scalar.ToComplex(mu), Residual = residual, Accepted = true };
                Vectors.Convert<T, Complex>(x, set.X(0));
                Vectors.Convert<T, Complex>(y, set.Y(0));
                Vectors.Standardize(set.X(0));
                Vectors.Standardize(set.Y(0));
                return StopReason.Converged;
            }
            if (previous.Equals((lambda, mu)) && residual == before)
                return StopReason.Breakdown;
            if (monitor.Iterations >= limit)
                return StopReason.IterationLimit;
            before = residual;
        }
    }

    /// <summary>The guessed vector, or else the one that A − λB − μC shrinks most.</summary>
    private static void Start<T>(in Equation equation, Factorization<T> factors, T lambda, T mu, ReadOnlySpan<Complex> guess, Span<T> x, ConvergenceMonitor monitor)
        where T : unmanaged, INumberBase<T>
    {
        const int Solves = 10;
        Vectors.Convert(guess, x);
        if (Vectors.Normalize(x) > 0)
            return;
        equation.Factor(factors, lambda, mu);
        monitor.CountFactorizations(1);
        new SeededRandom(monitor.Options.Seed).Fill<T>(x);
        for (int step = 0; step < Solves; step++)
        {
            factors.Solve(x, step % 2 == 0 ? Op.Adjoint : Op.None);
            Vectors.Normalize(x);
        }
    }
}
