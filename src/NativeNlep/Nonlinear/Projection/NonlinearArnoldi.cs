using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// The nonlinear Arnoldi method: Voss, "Initializing iterative projection methods for rational symmetric eigenproblems", Algorithm 2.
/// The space grows by T(σ)⁻¹ T(μ) u for a Ritz pair (μ, u), which is the step of residual inverse iteration. With a numbering, safeguarded
/// iteration solves the projected problem.
/// </summary>
internal sealed class NonlinearArnoldi<T>(SearchContext context, NonlinearCounter counter, InertiaCount? numbering)
    : ProjectionMethod<T>(context, counter, twoSided: false, numbering, InnerTolerance)
    where T : unmanaged, INumberBase<T>
{
    // Up to this order, safeguarded iteration works on T itself.
    private const int WholeUpTo = 48;

    // A solve gives only a direction, for which three digits are enough.
    private const double InnerTolerance = 1e-3;

    // A step takes about so many multiplications for each row. No factorization is put off for longer than this.
    private const double StepCost = 800, MostStepsToWait = 25;

    // A followed value is compared with the others once its distance has grown by this share. One that differs
    // from it by half as much is another.
    private const double Drift = 0.2;

    // The second-order estimate of an error leaves out a gap, for which this factor stands.
    private const double GapFactor = 30;

    // A value is beyond a distance if its vector turns by less than this, and its error is within twice this share of
    // the excess. So is one that after some steps is still half as far again.
    private const double Steady = 0.1;
    private const int StepsToStayBeyond = 6;

    // A new shift stops this share of the way short of the Ritz value. Off a locked value it moves by the second share.
    private const double ShortOfValue = 0.02, OffLocked = 0.05;

    // A shift that has come within the clearance of a value goes to this multiple of it.
    private const double WellClear = 30;

    // The steps that take as long as a factorization, and the few that must follow one.
    private readonly double factorizationSteps =
        Math.Min(3 + context.Function.FactorizationCost / (StepCost * context.Function.Order), MostStepsToWait);

    private readonly bool isHermitian = numbering is not null;

    // The space then holds the left vector too, and the error of a Ritz value is of the second order.
    private readonly bool isStationary = numbering is not null || (!Scalar.IsComplex<T>() && context.Function.IsSymmetric);

    protected override void Begin(int count)
    {
        if (Context.Method != NonlinearMethod.Safeguarded || Function.Order > WholeUpTo)
        {
            Probe(Math.Min(count + 3, Room / 2));
            return;
        }
        Regularity.Require(Context, Target, Context.FirstReach(Target));
        for (int i = 0; i < Function.Order; i++)
            Space.Add<double>([.. Enumerable.Range(0, Function.Order).Select(j => i == j ? 1.0 : 0)]);
    }

    protected override StopReason Advance(int count, double within)
    {
        RitzPair? pair = null;
        int before = Found.Count, emptyProbes = 0;
        Pursuit pursuit = default;
        for (int iteration = 1; Found.Count == before; iteration++)
        {
            RitzPair? followed = pair is null ? null : Selector.Follow(pair, Target);
            if (followed is null || (followed.Value - Target).Magnitude > (1 + Drift) * pursuit.Distance)
            {
                if (Selector.Nearest(Target, 1) is not [RitzPair nearest])
                {
                    pair = null;
                    if (within < double.PositiveInfinity || !Replenish(ref emptyProbes))
                        return Context.Monitor.IsCancelled ? StopReason.Cancelled : within < double.PositiveInfinity ? StopReason.Converged : StopReason.TooFewEigenvalues;
                    continue;
                }
                double distance = (nearest.Value - Target).Magnitude;
                if (pair is null || (nearest.Value - pair.Value).Magnitude > Drift / 2 * distance)
                    pursuit = new() { Test = new(Context, Math.Max(distance, (nearest.Value - Shift).Magnitude)) };
                followed = nearest;
                pursuit.Distance = distance;
            }
            pair = IsFull ? Restart([followed])[0] : followed;
            KeepShiftClear(pair);
            Outcome outcome = IsRealAt(pair.Value) && IsRealAt(Shift) && Vectors.IsReal(pair.Coordinates) ? Step<double>(pair, within, ref pursuit) : Step<Complex>(pair, within, ref pursuit);
            StopReason? stop = Context.Monitor.EndIteration(iteration, Found.Count, Wanted);
            if (outcome == Outcome.Beyond)
                break;
            if (stop is { } reason && (Found.Count == before || reason == StopReason.Cancelled))
                return GiveUp(reason, pair);
            pair = outcome == Outcome.Converged ? null : pair;
        }
        return StopReason.Converged;
    }

    private Outcome Step<TVector>(RitzPair pair, double within, ref Pursuit pursuit) where TVector : unmanaged, INumberBase<TVector>
    {
        using var scratch = Scratch.Open();
        Span<TVector> u = scratch.Vector<TVector>(Function.Order), r = scratch.Vector<TVector>(Function.Order), t = scratch.Vector<TVector>(Function.Order);
        Complex value = pair.Value;
        Space.Lift(pair.Coordinates, u);
        Function.Apply<TVector>(value, 0, u, r);
        double norm = Vectors.Norm<TVector>(r), residual = norm == 0 ? 0 : norm / Function.Norm(value), distance = (value - Target).Magnitude;
        Context.Monitor.Residual = residual;
        r.CopyTo(t);
        Inverse.TrySolve<TVector>(t);

        // The angle by which residual inverse iteration would turn u, and the change of the value that goes with it.
        if (!isHermitian)
            Vectors.Conjugate(r);
        double energy = isStationary ? Scalar.Abs(Vectors.Dot<TVector>(r, t)) / Space.Slope(pair, isHermitian ? Op.Adjoint : Op.Transpose) : 0;
        TVector along = Vectors.Dot<TVector>(u, t);
        Vectors.Add<TVector>(-along, u, t);
        double size = Shares.SizeOf(value, distance), angle = 0, error = 0;
        if (Space.Size < Function.Order)
        {
            angle = Vectors.Norm<TVector>(t) / Math.Clamp(Scalar.Abs(TVector.One - along), Shares.Tie, 1);
            error = isStationary
                ? GapFactor * double.MaxNumber(energy, angle * angle * size)
                : angle * size + Scalar.Abs(along) * (value - Shift).Magnitude;
        }
        double excess = distance - within;
        bool isSteady = angle < Thresholds.FewDigits
            || (angle < Steady && error + angle * angle * distance < 2 * Steady * excess);
        if (excess > 0 && (isSteady || (pursuit.Steps >= StepsToStayBeyond && excess > within / 2)))
            return Outcome.Beyond;
        if (pursuit.Test.IsMet(value, residual, error))
        {
            Accept<TVector>(pair, u, residual, Noise(pair));
            return Outcome.Converged;
        }

        int added = Context.Options.Projection.RationalKrylov ? Space.Add<Complex>(RationalKrylovIteration.Run(Context, Inverse, value, u)) : 0;
        added = added > 0 ? added : Space.Add<TVector>(t);
        if (IsSlow(angle, ref pursuit) || (added == 0 && residual > StoppingTest.Rounding))
        {
            // At the Ritz value itself the step would give back u.
            double offset = Math.Max(ShortOfValue * (value - Shift).Magnitude, Thresholds.Slack * Clearance(pair));
            MoveShift(value + (pursuit.Moves++ % 2 == 0 ? offset : -offset));
            pursuit.Steps = 0;
            pursuit.Older = pursuit.Old = 0;
        }
        if (added == 0 && pursuit.Moves > 1)
            Probe(1);
        return Outcome.Expanded;
    }

    private double Clearance(RitzPair pair) =>
        Shares.Tie * pair.Value.Magnitude + ProjectedProblem.Roundings * Noise(pair);

    /// <summary>A shift on an eigenvalue leaves no digits for the step towards it, or for any other.</summary>
    private void KeepShiftClear(RitzPair pair)
    {
        double distance = (pair.Value - Shift).Magnitude;
        if (distance <= Clearance(pair))
            MoveShift(pair.Value + WellClear * Clearance(pair));
        else if (Space.Locked.Exists(old => (old.Value - Shift).Magnitude < Shares.Scatter * distance))
            MoveShift(Shift + OffLocked * distance);
    }

    /// <summary>Judges by the rate over the last two steps.</summary>
    private bool IsSlow(double angle, ref Pursuit pursuit)
    {
        double rate = Math.Sqrt(angle / pursuit.Older), ratio = Context.Options.Projection.ShiftRatio;
        double goal = isStationary
            ? Math.Sqrt(Context.Options.Tolerance) / Thresholds.Slack
            : Context.Options.Tolerance;
        (pursuit.Older, pursuit.Old) = (pursuit.Old, angle);
        if (++pursuit.Steps < 3 || !(angle > 0))
            return false;
        if (ratio > 0)
            return rate > ratio;
        bool arrivesSoon = Math.Pow(rate, factorizationSteps) * angle < goal && rate < StoppingTest.Stall;
        return pursuit.Steps >= factorizationSteps / 3 && !arrivesSoon;
    }

    private enum Outcome
    {
        Expanded,
        Converged,
        Beyond,
    }

    /// <summary>The course of the iteration for one eigenvalue.</summary>
    private struct Pursuit
    {
        public StoppingTest Test;
        public double Distance, Old, Older;
        public int Steps, Moves;
    }
}
