using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>Runs an iteration for one eigenpair at a time, with damped steps, and deflates what converges.</summary>
internal sealed class SingleNewtonSearch(SearchContext context, NewtonIteration iteration) : NewtonSearch(context)
{
    // A step is idle unless it is shorter than this share of the shortest so far.
    private const double Shorter = 0.95;

    // After so many idle steps a real iterate leaves the axis, and a settled value gets a vector of its own.
    // Damped steps are slow for a reason, and get more time.
    private const int IdleOnAxis = 3, IdleWhenSettled = 5, MoreWhenDamped = 10;

    // The error of a deflated pair passes to its close neighbours, so it goes on to this share of the tolerance.
    private const double ForDeflation = 1e-3;

    // A step is halved until T grows by no more than this over it.
    private const double MostGrowth = 1e4;
    private const int MostHalvings = 12;

    protected override List<Eigenpair> Converge(List<Guess> starts, Func<Complex, bool> strays)
    {
        if ((starts[0].Vector ?? VectorAt(starts[0].Value)) is not { } start)
            return [];
        using var scratch = Scratch.Open();
        Span<Complex> x = scratch.Vector<Complex>(Context.Function.Order);
        iteration.Begin(Deflated, Snap(starts[0].Value, Shares.Aside * Deflated.Length), start);
        var test = new StoppingTest(Context, Deflated.Length);
        double previous = 0, shortest = double.MaxValue, lastResidual = 1;
        (Guess? Iterate, double Residual, int Step) bestCopy = (null, double.MaxValue, 0);
        for (int steps = 1, idle = 0; IsUsable(Context.Function, iteration.Value); steps++)
        {
            Complex from = iteration.Value;
            iteration.Step();
            bool mustEnd = EndStep(steps);
            Complex step = iteration.Value - from;
            if (!Complex.IsFinite(step) || !double.IsFinite(Vectors.Largest<Complex>(iteration.Vector)))
            {
                // A start may be exact already, and T singular or stationary there.
                bool wasExact = steps == 1
                    && Math.Max(Deflated.Recover(from, start, x), Deflated.Residual(from, start)) <= Scalar.Epsilon;
                return wasExact ? Deflate(Deflated.OriginalPair(from, start), start) : [];
            }
            double length = step.Magnitude, share = Damping(from, step);
            Complex z = iteration.Value = Snap(from + share * step, share * length);
            if (!IsUsable(Context.Function, z) || strays(z))
                return [];

            // At a defective value, or a further copy, a step from a backward error of rounding size only leads away.
            double residual = Deflated.Recover(z, iteration.Vector, x);
            bool isCopy = Deflated.Beside(z) != z, isNew = !isCopy || IsNewCopy(z);
            bool atLimit = (isCopy || iteration.HasJumped) && residual <= StoppingTest.Rounding
                && length <= Shares.Aside * Size(z);
            double rate = steps == 1 ? 0.5 : double.MinNumber(length / previous, 0.5);
            double error = atLimit ? 0 : length * rate / (1 - rate);
            bool improves = !mustEnd && residual < lastResidual / 2
                && residual > Math.Max(ForDeflation * Context.Options.Tolerance, StoppingTest.Rounding);
            Context.Monitor.Residual = lastResidual = residual;
            if (test.IsMet(z, residual, error) && isNew && !improves && !MayEscape(z, length))
                return Deflate(Deflated.OriginalPair(z, iteration.Vector), iteration.Vector);

            // Solves beside a defective value have few digits, and the iterates for its copy get worse again.
            // The best is kept if T is singular there.
            double deflated = isCopy && isNew ? Deflated.Residual(z, iteration.Vector) : double.NaN;
            if (deflated < StoppingTest.Stall * bestCopy.Residual)
                bestCopy = (new(z, iteration.Vector.ToArray()), deflated, steps);
            if (bestCopy.Iterate is { } copy && steps == bestCopy.Step + 3
                && NullVector(copy.Value) is { Residual: <= Thresholds.Slack * StoppingTest.Rounding } pair)
            {
                return Deflate(pair, copy.Vector);
            }
            idle = length < Shorter * shortest ? 0 : idle + 1;
            shortest = idle == 0 ? length : shortest;
            previous = length;

            // The value may have settled while rounding keeps the vector from following it.
            if (idle == IdleWhenSettled && !isCopy && length < Shares.Settled * Size(z)
                && NullVector(z) is { Residual: <= StoppingTest.Rounding } settled
                && Lift(z, settled.Vector.Span) is { } lifted)
            {
                return Deflate(settled, lifted.Vector);
            }
            if (mustEnd || idle > MostIdleSteps + (share < 1 ? MoreWhenDamped : 0))
            {
                GiveUp(Context.Function.Pair(z, x), length);
                break;
            }

            // Real iterates cannot reach a complex eigenvalue.
            if (idle == IdleOnAxis && z.Imaginary == 0 && residual > StoppingTest.Stagnation)
                iteration.Value += new Complex(0, Math.Min(shortest, Size(z)) / 2);
        }
        return [];
    }

    /// <summary>
    /// The share of a step that stays among the eigenvalues sought, and over which T does not grow wildly.
    /// </summary>
    private double Damping(Complex from, Complex step)
    {
        MatrixFunction function = Context.Function;
        if (step.Magnitude < Shares.Aside * Deflated.Length && IsUsable(function, from + step))
            return 1;
        double share = Math.Min(1, 4 * Math.Max((from - Target).Magnitude, Deflated.Length) / step.Magnitude);

        // T may all but vanish where the step starts, so its size a little way along counts too.
        double here = function.Norm(from), near = function.Norm(from + Shares.Rough * share * step);
        double most = MostGrowth * (near < StoppingTest.Huge ? Math.Clamp(near, here, here / Shares.Tie) : here);
        bool IsTame(Complex z) => IsUsable(function, z) && function.Norm(z) <= most;
        for (int halvings = 0; halvings < MostHalvings && !IsTame(from + share * step); halvings++)
            share /= 2;
        return share;
    }

    /// <summary>
    /// Drops an imaginary part that is negligible beside the error, so that the factors stay real. It drops all of
    /// such a value, since where T(0) is small, only 0 itself has a small backward error.
    /// </summary>
    private Complex Snap(Complex z, double error)
    {
        if (z.Magnitude < Math.Min(Shares.Aside * error, Shares.RoundOff * Deflated.Length))
            return 0;
        double noise = Shares.Settled * error + Thresholds.Resolved * Scalar.Epsilon * z.Magnitude;
        return z.Imaginary != 0 && Math.Abs(z.Imaginary) <= noise && Context.Function.IsRealAt(z.Real) ? z.Real : z;
    }

    /// <summary>
    /// Beside a deflated value any vector leads back to an eigenvector of T, so the deflated function must be singular
    /// too.
    /// </summary>
    private bool IsNewCopy(Complex z)
    {
        using var scratch = Scratch.Open();
        Span<Complex> slope = scratch.Vector<Complex>(Deflated.Order);
        Deflated.Apply<Complex>(z, 1, iteration.Vector, slope);
        double overSpacing = Deflated.Length * Vectors.Norm<Complex>(slope) / Deflated.Norm(z);
        return Deflated.Residual(z, iteration.Vector) <= Math.Max(Thresholds.FewDigits * overSpacing, Shares.RoundOff);
    }

    private List<Eigenpair> Deflate(Eigenpair pair, ReadOnlySpan<Complex> vector)
    {
        Deflated.Add(pair.Value, vector);
        return [pair];
    }
}
