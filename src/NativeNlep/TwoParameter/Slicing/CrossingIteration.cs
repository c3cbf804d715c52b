using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// Finds the real eigenpair near a good guess of λ and μ, by Neumaier's "Residual inverse iteration for the nonlinear eigenvalue problem"
/// in both equations. Its rate is the error of the guess, so one factorization of each mostly serves all steps. It serves one thread.
/// </summary>
internal sealed class CrossingIteration(Workspace workspace)
{
    private const int MostFactorizations = 4, InverseIterations = 2;

    // Steps that shrink by less than this factor call for new factors, unless they are so small that rounding holds them up.
    private const double SlowestRate = 0.1, RoundingFloor = 1e-8;

    private readonly Factorization<double>[] factors = [new(workspace) { FavoursSolves = true }, new(workspace) { FavoursSolves = true }];

    /// <summary>Returns false if it does not converge, or is cancelled. The vectors may start as anything but zero, and end with norm 1.</summary>
    public bool Iterate(in EquationPair problem, ref double lambda, ref double mu, Span<double> x, Span<double> y, ConvergenceMonitor monitor)
    {
        try
        {
            return TakeSteps(problem, ref lambda, ref mu, x, y, monitor);
        }
        catch (Interrupted)
        {
            return false;
        }
    }

    private bool TakeSteps(in EquationPair problem, ref double lambda, ref double mu, Span<double> x, Span<double> y, ConvergenceMonitor monitor)
    {
        using var scratch = Scratch.Open();
        Side first = new(problem.First, factors[0], x, scratch), second = new(problem.Second, factors[1], y, scratch);
        for (int round = 0; round < MostFactorizations && !monitor.IsCancelled; round++)
        {
            first.Factor(lambda, mu);
            second.Factor(lambda, mu);
            monitor.CountFactorizations(2);
            for (double before = double.PositiveInfinity; ;)
            {
                (double b1, double c1, double r1) = first.Linearize(lambda, mu);
                (double b2, double c2, double r2) = second.Linearize(lambda, mu);
                double determinant = b1 * c2 - c1 * b2, lambdaStep = (r1 * c2 - c1 * r2) / determinant, muStep = (b1 * r2 - r1 * b2) / determinant;
                double turn = Math.Max(first.Correct(lambdaStep, muStep), second.Correct(lambdaStep, muStep)), rate = turn / before;
                (lambda, mu) = (lambda + lambdaStep, mu + muStep);
                if (!double.IsFinite(turn + lambda + mu))
                    return false;
                if (turn <= RoundingFloor && double.IsFinite(before) && (!(rate <= SlowestRate) || turn * rate <= Scalar.Epsilon))
                    return true;
                if (rate > SlowestRate)
                    break;
                before = turn;
            }
        }
        return false;
    }

    /// <summary>One equation, with W = A − λB − μC as it was last factored.</summary>
    private readonly ref struct Side(Equation equation, Factorization<double> factors, Span<double> x, Scratch scratch)
    {
        private readonly Span<double> x = x, left = scratch.Vector<double>(x.Length), residual = scratch.Vector<double>(x.Length);
        private readonly Span<double> bx = scratch.Vector<double>(x.Length), cx = scratch.Vector<double>(x.Length);

        public void Factor(double lambda, double mu)
        {
            equation.Factor(factors, lambda, mu);
            for (int step = 0; step < InverseIterations; step++)
            {
                equation.B.Multiply<double>(x, bx);
                factors.Solve(bx);
                bx.CopyTo(x);
                Vectors.Normalize(x);
            }
            equation.B.Multiply<double>(x, left);
            factors.Solve(left, Op.Transpose);
            Vectors.Normalize(left);
        }

        /// <summary>The equation b Δλ + c Δμ = r that leaves the residual orthogonal to the left vector.</summary>
        public (double B, double C, double R) Linearize(double lambda, double mu)
        {
            equation.B.Multiply<double>(x, bx);
            equation.C.Multiply<double>(x, cx);
            equation.A.Multiply<double>(x, residual);
            Vectors.Add<double>(-lambda, bx, residual);
            Vectors.Add<double>(-mu, cx, residual);
            return (Vectors.Dot<double>(left, bx), Vectors.Dot<double>(left, cx), Vectors.Dot<double>(left, residual));
        }

        /// <summary>x ← x − W⁻¹r for the residual at the new λ and μ. Returns how far x turned.</summary>
        public double Correct(double lambdaStep, double muStep)
        {
            Vectors.Add<double>(-lambdaStep, bx, residual);
            Vectors.Add<double>(-muStep, cx, residual);
            factors.Solve(residual);
            Vectors.Add<double>(-Vectors.Dot<double>(x, residual), x, residual);
            Vectors.Add<double>(-1, residual, x);
            Vectors.Normalize(x);
            return Vectors.Norm<double>(residual);
        }
    }
}
