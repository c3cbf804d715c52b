using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.TwoParameter;

/// <summary>
/// Finds the real eigenpair near a good guess of λ and μ, by Neumaier's "Residual inverse iteration for the nonlinear eigenvalue problem"
/// in both equations. Its rate is the error of the guess, so one factorization of each mostly serves all steps. It serves one thread.
/// </summary>
internal sealed class CrossingIteration(EquationPair problem, PairSystem system, int thread, Workspace workspace, ConvergenceMonitor monitor)
{
    private const int MostFactorizations = 4, InverseIterations = 2;

    // Steps that shrink by less than this factor call for new factors, unless they are so small that rounding holds them up.
    private const double SlowestRate = 0.1, RoundingFloor = 1e-8;

    // The factors stand within a quarter of a gap of the value, so they understate no error by more than this.
    private const double Magnification = 2;

    private readonly Refiner refiner = new(workspace, thread);

    /// <summary>
    /// Takes an entry from its guess to a candidate with left vectors, or makes it surplus if it does not converge. The
    /// refiner looks at it while the factors are at hand, so that the judge need not factor again.
    /// </summary>
    public void Iterate(EigenpairSet set, int index)
    {
        using var scratch = Scratch.Open();
        Span<double> right = scratch.Vector<double>(system.TotalOrder), left = scratch.Vector<double>(system.TotalOrder);
        new SeededRandom(monitor.Options.Seed).Fill<double>(right);
        double lambda = set[index].Lambda.Real, mu = set[index].Mu.Real;
        EigenvalueSet values = set.Values;
        values[index].Standing = Standing.Surplus;
        try
        {
            if (!TakeSteps(ref lambda, ref mu, right, left))
                return;
            set[index] = new(lambda, mu);
            Vectors.Convert<double, Complex>(right, values.Right(index));
            if (values.KeepsLeft)
                Vectors.Convert<double, Complex>(left, values.Left(index));
            values[index] = new() { HasLeft = values.KeepsLeft };
            refiner.Estimate.Bind(system);
            refiner.Estimate.Magnification = Magnification;
            refiner.TryAccept(values, index, Evidence.FactorsAtHand, Thresholds.FullAccuracy);
        }
        catch (Interrupted)
        {
            // What has converged stays a candidate.
        }
    }

    private bool TakeSteps(ref double lambda, ref double mu, Span<double> right, Span<double> left)
    {
        using var scratch = Scratch.Open();
        Side first = new(problem.First, system.Factors(0, thread), right[system.Part(0)], left[system.Part(0)], scratch);
        Side second = new(problem.Second, system.Factors(1, thread), right[system.Part(1)], left[system.Part(1)], scratch);
        for (int round = 0; round < MostFactorizations && !monitor.IsCancelled; round++)
        {
            first.Factor(lambda, mu);
            second.Factor(lambda, mu);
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
    private readonly ref struct Side(Equation equation, IEquationFactors factors, Span<double> x, Span<double> left, Scratch scratch)
    {
        private readonly Span<double> x = x, left = left, residual = scratch.Vector<double>(x.Length);
        private readonly Span<double> bx = scratch.Vector<double>(x.Length), cx = scratch.Vector<double>(x.Length);

        public void Factor(double lambda, double mu)
        {
            factors.Factor([lambda, mu]);
            for (int step = 0; step < InverseIterations; step++)
            {
                equation.B.Multiply<double>(x, bx);
                factors.Solve<double>(bx, Op.None);
                bx.CopyTo(x);
                Vectors.Normalize(x);
            }
            equation.B.Multiply<double>(x, left);
            factors.Solve<double>(left, Op.Transpose);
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
            factors.Solve<double>(residual, Op.None);
            Vectors.Add<double>(-Vectors.Dot<double>(x, residual), x, residual);
            Vectors.Add<double>(-1, residual, x);
            Vectors.Normalize(x);
            return Vectors.Norm<double>(residual);
        }
    }
}
