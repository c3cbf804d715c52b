using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// Newton's method for the solutions of the Lyapunov eigenvalue problem, on matrices of order n. It stops on the size of its
/// correction, which estimates the error; a small residual would prove nothing in a stiff problem.
/// </summary>
internal sealed class HopfPolisher(Workspace workspace, BalancedPencil problem, ConvergenceMonitor monitor)
{
    private const int MostSteps = 16;

    // Where rounding errors keep the tolerance out of reach, a value must still be this accurate.
    private const double LeastAccuracy = 1e-6;

    private readonly EigenvalueBranch branch = new(workspace, problem, monitor), mirror = new(workspace, problem, monitor);

    /// <summary>The eigenvector of the last Hopf point.</summary>
    public ReadOnlySpan<Complex> Vector => branch.Vector;

    /// <summary>Whether the last failure was that of a pair that merged into a double zero.</summary>
    public bool Collapsed { get; private set; }

    /// <summary>Solves Re λ(μ) = 0 for the eigenvalue nearest iω. Returns null if that leads to no Hopf point.</summary>
    public (double Mu, double Omega)? Polish(in LyapunovSolution start, double omega)
    {
        double mu = start.Mu.Real, firstOmega = omega, least = omega, tolerance = Math.Max(monitor.Options.Tolerance, 4 * Scalar.Epsilon);
        Collapsed = false;
        branch.Restart();
        for (int i = 0; i < MostSteps && !monitor.IsCancelled && branch.Linearize(mu, new(0, omega)); i++)
        {
            // At μ = 0, and where the pair touches the axis or runs along it, no step is small relative to μ: there the pair need only be on the axis.
            // Far out that would let a pair pass that merely tends to the axis.
            double slope = branch.Slope.Real, noise = Math.Abs(slope) <= LeastAccuracy * branch.SlopeScale ? 4 * branch.Sensitivity : branch.Floor;
            bool onAxis = Math.Abs(branch.Offset.Real) <= noise && noise <= LeastAccuracy * omega
                && !start.MayBeInfinite && Math.Abs(mu) <= start.Mu.Magnitude + start.Blur;

            double step = onAxis ? 0 : -branch.Offset.Real / slope, turn = (branch.Offset + branch.Slope * step).Imaginary;
            if (!branch.Advance(step))
                break;
            (mu, omega) = (mu + step, omega + turn);
            bool muSettled = onAxis
                || (Math.Abs(step) <= Math.Max(tolerance * Math.Abs(mu), branch.Floor / Math.Abs(slope)) && branch.Floor <= LeastAccuracy * Math.Abs(slope * mu));
            if (muSettled && Math.Abs(turn) <= Math.Max(tolerance * omega, branch.Floor) && branch.Floor < LeastAccuracy * omega)
            {
                Collapsed = omega <= 100 * branch.Uncertainty && omega <= 1e-4 * problem.Pencil.LambdaScale(mu);
                return omega > 100 * branch.Uncertainty ? (mu, omega) : null;
            }
            if (omega < 0)
            {
                omega = -omega;
                Vectors.Conjugate(branch.Vector);
            }

            // Rounding scatters the copies of a defective μ over a few times the blur of a double one.
            least = Math.Abs(mu - start.Mu.Real) <= 4 * start.Blur ? Math.Min(least, omega) : least;
        }
        Collapsed = least < 0.03 * firstOmega;
        return null;
    }

    /// <summary>Solves λ₁(μ) + λ₂(μ) = 0 for the eigenvalues nearest ±λ, which may be one and the same. Returns null if that fails.</summary>
    public Complex? PolishMirrored(Complex mu, Complex lambda)
    {
        branch.Restart();
        mirror.Restart();
        for (int i = 0; i < MostSteps / 2 && !monitor.IsCancelled && branch.Linearize(mu, lambda) && mirror.Linearize(mu, -lambda); i++)
        {
            Complex gap = branch.Offset + mirror.Offset, step = -gap / (branch.Slope + mirror.Slope);
            if (step.Magnitude <= LeastAccuracy * mu.Magnitude || gap.Magnitude <= branch.Sensitivity + mirror.Sensitivity)
                return Complex.IsFinite(step) ? mu + step : mu;
            if (!branch.Advance(step) || !mirror.Advance(step))
                break;
            (mu, lambda) = (mu + step, lambda + branch.Offset + branch.Slope * step);
        }
        return null;
    }
}
