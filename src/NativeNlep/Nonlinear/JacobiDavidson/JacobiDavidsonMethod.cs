using NativeNlep.Approximation;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Nonlinear Jacobi-Davidson: Algorithm 1 of Matsuo, Guo and Arbenz, "Experiments on a parallel nonlinear Jacobi-Davidson algorithm",
/// with the forms of Hochstenbach and Sleijpen, "Two-sided and alternating Jacobi-Davidson". Converged vectors stay in the space.
/// Once there are enough, it looks for a nearer eigenvalue from a fresh start, and goes on if there is one.
/// </summary>
internal sealed class JacobiDavidsonMethod<T>(
    SearchContext context, CorrectionPreconditioner preconditioner, LinearConstraints? constraints, double unit)
    : ILocalMethod where T : unmanaged, INumberBase<T>
{
    // A fresh start takes so many steps of inverse iteration, and gives up after so many more without any Ritz value.
    private const int StartSteps = 3, MostBlindSteps = 20;

    // A full space cannot grow, so a pair is as good after so many steps in it as it will get.
    private const int StepsInFullSpace = 8;

    // So many stray Ritz values on the way to one eigenvalue make the default form harmonic.
    private const int MostStrays = 16;

    // The inner iteration leaves aside so many unconverged Ritz vectors.
    private const int DeflatedNeighbours = 4;

    // Another value takes the place of the followed one only if that is this many times as far.
    private const double ClearlyNearer = 1.02;

    private readonly NonlinearJacobiDavidsonOptions options = context.Options.JacobiDavidson;
    private readonly RitzVector right = new(context, constraints, Op.None, unit);
    private readonly RitzVector? left = context.Options.JacobiDavidson.Form >= JacobiDavidsonForm.TwoSided
        ? new(context, constraints, Op.Adjoint, unit)
        : null;
    private DavidsonSpace<T> space = null!;
    private DavidsonExpansion<T> expansion = null!;

    // Since the last eigenvalue was found.
    private int iterations, strays;

    private enum Goal
    {
        /// <summary>The next eigenvalue, wherever it is.</summary>
        Converge,

        /// <summary>To converge to a Ritz value in the disk, or to see it leave.</summary>
        Settle,

        /// <summary>To show from a fresh start that the next eigenvalue lies outside the disk, or else to converge to it.</summary>
        Probe,
    }

    public Eigenpair? LastIterate { get; private set; }

    public StopReason Find(Complex target, int count, List<Eigenpair> found, (Region Region, int Missing)? shortage = null)
    {
        if (space is null)
            Begin(count);
        for (bool probed = false; ;)
        {
            int before = found.Count, locked = space!.Space.Locked.Count;
            IEnumerable<double> distances = found.Select(pair => (pair.Value - target).Magnitude).Order();
            double radius = before < count
                ? double.PositiveInfinity
                : (1 - Shares.Tie) * distances.ElementAt(count - 1);

            // Nothing can be told to be nearer than a value that is the target but for rounding.
            radius = radius <= Shares.RoundOff * target.Magnitude ? 0 : radius;
            RitzPair? inside = before < count || radius == 0 ? null : space.Inside(target, radius);
            Goal goal = before < count ? Goal.Converge : inside is null ? Goal.Probe : Goal.Settle;
            if (goal == Goal.Probe && (probed || radius == 0 || space.IsFull))
                return context.Monitor.IsCancelled ? StopReason.Cancelled : StopReason.Converged;
            if (goal == Goal.Probe)
                StartAfresh();
            if (Iterate(goal, goal == Goal.Converge ? Conjugate() : inside, target, radius, count, found) is { } stop)
                return stop;
            bool nearer = space.Space.Locked.Count > locked && (space.Space.Locked[^1].Value - target).Magnitude < radius;
            probed = !nearer && (probed || goal == Goal.Probe);
        }
    }

    /// <summary>Works until one pair is locked or the goal is otherwise met, and gives the reason to stop if there is one.</summary>
    private StopReason? Iterate(Goal goal, RitzPair? pair, Complex target, double radius, int count, List<Eigenpair> found)
    {
        // A shift that moves early would draw a probe away from the target.
        NonlinearJacobiDavidsonOptions shifts = goal == Goal.Probe && options.Shift != CorrectionShift.Fixed ? options with { Shift = CorrectionShift.Switched, SwitchAfter = 0 } : options;
        var history = new RitzHistory(context, shifts, target);
        RitzPair? previous = null;
        for (int blind = 0; ;)
        {
            bool given = goal == Goal.Settle && history.Steps == 0 && pair is not null;
            (List<RitzPair> pairs, bool continues) = given ? ([pair!], false) : Choose(pair, history, target, goal == Goal.Settle ? radius : 0);
            if ((pair = pairs.FirstOrDefault()) is not null)
                Measure(pair);
            if (goal == Goal.Settle
                && !(pair is not null && (pair.Value - target).Magnitude <= radius * (1 + Shares.Scatter)))
            {
                return null;
            }
            if (pair is null || (goal != Goal.Settle && right.IsInfinite(preconditioner.Pole)))
            {
                if (space.IsFull || ++blind > MostBlindSteps)
                    return goal != Goal.Converge ? null : space.IsFull || (preconditioner.IsFactorization && options.Excluded.Count == 0) ? StopReason.TooFewEigenvalues : StopReason.Breakdown;
                pair = null;
                preconditioner.Avoid(space.Space.Locked, null);
                expansion.AddInverseIterate(fresh: blind % 4 == 0);
            }
            else
            {
                context.Monitor.Residual = right.BackwardError;

                // Newton's method cannot follow a defective eigenvalue that a count has shown, or that a full space
                // holds.
                bool converged = history.HasConverged(right, left, continues);
                bool isStuck = space.IsFull && history.Steps > StepsInFullSpace;
                if (converged || (history.IsWithinTolerance
                    && (isStuck || (given && space.Selector.Follow(pair, target) is null))))
                {
                    return Lock(pair, target, count, found);
                }
                if (isStuck && ++blind > MostBlindSteps)
                    return Abandon(pair, StopReason.Breakdown);
                if (goal == Goal.Probe && history.IsBeyond(radius))
                    return null;
                space.Observe(right, target);
                if (space.IsCrowded)
                    space.Restart(target, pairs, previous);
                previous = pair = pairs[0];
                preconditioner.Avoid(space.Space.Locked,
                    Math.Max((pair.Value - target).Magnitude, right.Margin / Thresholds.FewDigits));
                Expand(pairs, history);
            }
            if (context.Monitor.EndIteration(++iterations, found.Count, count) is { } stop)
                return Abandon(pair, stop);
            strays += history.IsStray ? 1 : 0;
            if (options.Form == JacobiDavidsonForm.Auto && !space.IsHarmonic && strays >= MostStrays)
            {
                TurnHarmonic(count);
                pair = previous = null;
                history = new(context, shifts, target);
            }
        }
    }

    /// <summary>The pair to work on, which is the last one followed unless another is clearly nearer, and after it its neighbours.</summary>
    private (List<RitzPair> Pairs, bool Continues) Choose(RitzPair? last, RitzHistory history, Complex target, double heldWithin)
    {
        RitzPair? followed = last is null ? null : space.Selector.Follow(last, target);
        double distance = followed is null || space.IsExcluded(followed.Value, target, 0) ? double.NaN : (followed.Value - target).Magnitude;
        bool holds = distance < (history.IsHeld ? double.PositiveInfinity : heldWithin);
        int neighbours = space.Block - 1 + (expansion.Iterates(history.IsSwitched) ? DeflatedNeighbours : 0);
        List<RitzPair> near = holds && neighbours == 0 ? [] : space.Nearest(target, 1 + neighbours);
        double nearest = near.Count > 0 ? (near[0].Value - target).Magnitude : double.PositiveInfinity;
        return holds || distance <= ClearlyNearer * nearest
            ? ([space.Sharpen(followed!, target), .. DavidsonSpace<T>.Without(near, [followed!], target)], true)
            : (near, false);
    }

    /// <summary>A real space holds the conjugate of the pair last locked, unless that is real.</summary>
    private RitzPair? Conjugate() => Scalar.IsComplex<T>() || space.Space.Locked is not [.., { Value.Imaginary: not 0 } last] ? null
        : new(Complex.Conjugate(last.Value), Array.ConvertAll(last.Coordinates, Complex.Conjugate));

    private void Begin(int count)
    {
        space = new(context, constraints, options.Form, count, unit) { Centre = preconditioner.Pole };
        expansion = new(context, preconditioner, constraints) { Davidson = space };
        foreach (Eigenpair start in context.Start)
            space.Expand(start.Vector.ToArray(), start.LeftVector.ToArray());
        if (context.Start.Count == 0)
            StartAfresh();
    }

    /// <summary>Where the spectrum surrounds the target, stray Ritz values near it can lead the standard form astray for ever.</summary>
    private void TurnHarmonic(int count)
    {
        var harmonic = new DavidsonSpace<T>(context, constraints, JacobiDavidsonForm.Harmonic, count, unit)
        {
            Centre = preconditioner.Pole,
        };
        harmonic.Inherit(space);
        expansion.Davidson = space = harmonic;
        StartAfresh();
    }

    private void StartAfresh()
    {
        space.Purge();
        for (int step = 0; step < StartSteps + space.Block - 1 && !space.IsFull; step++)
            expansion.AddInverseIterate(fresh: step < space.Block);
    }

    private void Measure(RitzPair pair)
    {
        space.Space.Lift(pair.Coordinates, right.Vector);
        right.Measure(pair.Value);
        if (left is null)
            return;
        space.Space.LiftLeft(space.Space.Left(pair), left.Vector);
        left.Measure(pair.Value);
    }

    /// <summary>Corrects the first pair, which has been measured, and the rest of its block.</summary>
    private void Expand(List<RitzPair> pairs, RitzHistory history)
    {
        // Left Ritz vectors of the block can be had only until the space grows.
        Complex[][] lefts = left is null ? [] : [.. pairs.Take(space.Block).Skip(1).Select(space.Space.Left)];
        for (int j = 0; j < Math.Min(space.Block, pairs.Count) && !space.IsFull; j++)
        {
            if (j > 0)
            {
                space.Space.Lift(pairs[j].Coordinates, right.Vector);
                right.Measure(pairs[j].Value);
                if (right.BackwardError <= StoppingTest.Rounding && left is null)
                    continue;
                if (left is not null)
                    space.Space.LiftLeft(lefts[j - 1], left.Vector);
                left?.Measure(pairs[j].Value);
            }
            bool switched = j == 0 ? history.IsSwitched : history.WouldSwitch(right);
            expansion.AddCorrection(right, left, [pairs[j], .. space.Space.Locked, .. pairs.Where(other => !ReferenceEquals(other, pairs[j]))], switched, history.Steps - 1);
        }
    }

    private StopReason? Lock(RitzPair pair, Complex target, int count, List<Eigenpair> found)
    {
        space.Space.Locked.Add(pair);
        double uncertainty = ProjectedProblem.Roundings * (right.Noise + Math.Min(right.Distance, right.Margin));
        if (space.IsExcluded(pair.Value, target, uncertainty))
        {
            space.Slack = Math.Max(space.Slack, uncertainty);
            return context.Monitor.EndIteration(++iterations, found.Count, count);
        }
        iterations = strays = 0;
        found.Add(new(pair.Value, right.Standardized(), right.BackwardError) { LeftVector = left?.Standardized() });
        context.Monitor.Tell(found.Count, count);
        return context.Monitor.IsCancelled ? StopReason.Cancelled : null;
    }

    private StopReason Abandon(RitzPair? pair, StopReason reason)
    {
        if (pair is null)
            return reason;
        space.Space.Lift(pair.Coordinates, right.Vector);
        right.Measure(pair.Value);
        LastIterate = new(pair.Value, right.Standardized(), right.BackwardError);
        return reason;
    }
}
