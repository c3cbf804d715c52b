using NativeNlep.LinearAlgebra;

namespace NativeNlep.Spectral;

/// <summary>
/// Takes a candidate to an eigenvalue by Newton's method on k equations in k parameters, in its two-sided form: inverse
/// iteration for the right and left vectors, and then the step of <see cref="Estimate"/>. Real pairs stay in real
/// arithmetic. It serves one thread.
/// </summary>
internal sealed class Refiner(Workspace workspace, int thread)
{
    // Even if each step only halves the error, these take it from the root of the precision to the precision twice over.
    private const int MostSteps = 60;

    // Steps in a row that do not lower the uncertainty, after which the iteration is wandering. Between two close values
    // it is chaotic for a while, so short steps count for a quarter.
    private const int MostSetbacks = 16, LongSetback = 4;

    // A simple value that is known to three digits settles in two steps, and one more allows for a close neighbour.
    private const int MostFollowingSteps = 3;

    // Factors at a converged value part two close neighbours in one step. The others allow for a third and a fourth.
    private const int MostSecondLooks = 3;

    public Estimate Estimate { get; } = new(workspace, thread);

    /// <summary>The relative uncertainty with which a value may stand if lowering it would take a large factorization.</summary>
    public double Tolerance { get; set; }

    /// <summary>Counts and limits the steps from a guess, which get more patience than those from a search's candidate.</summary>
    public ConvergenceMonitor? Follower { get; set; }

    private EigenSystem System => Estimate.System;

    /// <summary>
    /// Judges a candidate without factoring, if its left vectors are known and that shows it to be accurate.
    /// Returns false, and leaves it as it was, if not.
    /// </summary>
    /// <param name="set">The list.</param>
    /// <param name="index">The candidate.</param>
    /// <param name="evidence">What may be used.</param>
    /// <param name="share">The relative uncertainty that will do.</param>
    public bool TryAccept(EigenvalueSet set, int index, Evidence evidence, double share)
    {
        RealValues.SnapIfNearly(System, set, index, Thresholds.FullAccuracy);
        if (!set[index].HasLeft && !System.IsSymmetricAt(set.Point(index)))
            return false;
        bool hasComplexFactors = evidence == Evidence.FactorsAtHand && System.FactoredAt is Complex shift && !System.IsRealAt([shift]);
        return RealValues.IsReal(System, set, index) && !hasComplexFactors
            ? Glance<double>(set, index, evidence, share)
            : Glance<Complex>(set, index, evidence, share);
    }

    /// <summary>
    /// Accepts a candidate as it stands if the measurements of a search show it to be as accurate as the tolerance or
    /// rounding allows. The arguments are those of <see cref="Estimate.Adopt"/>.
    /// </summary>
    public void AcceptIfMeasured(EigenvalueSet set, int index, ReadOnlySpan<Complex> y,
        ReadOnlyMatrixSpan<Complex> jacobian, ReadOnlySpan<double> bounds, ReadOnlySpan<double> rounding)
    {
        set.Point(index).CopyTo(Estimate.Point);
        Estimate.Obliquity.Clear();
        Estimate.Adopt(jacobian, bounds, rounding);
        double enough = Thresholds.Slack * Math.Max(Tolerance * Estimate.Point[^1].Magnitude, Estimate.Blur[^1]);
        if (HasDigits() && Estimate.Truncation[^1] <= enough)
            Store(set, index, set.Right(index), y, Standing.Accepted);
    }

    /// <summary>The last word on a candidate for which nothing can be factored, because solves are iterative or cancelled.</summary>
    public void JudgeByResidual(EigenvalueSet set, int index, bool solves)
    {
        using var scratch = Scratch.Open();
        Span<Complex> x = set.Right(index), y = scratch.Vector<Complex>(x.Length);
        bool known = Load(set, index, x, y);
        set[index].IsOneSided = !known && !solves;
        if (!known && solves)
        {
            // Just beside the value an inner iteration still converges, and x stays as the search gave it.
            for (int j = 0; j < System.Parameters; j++)
                Estimate.Point[j] += Thresholds.FewDigits * Thresholds.Independent * Scale(j);
            NullVectors.Factor(Estimate);
            NullVectors.Improve(Estimate, scratch.Copy<Complex>(x).Column(0), y, hasLeft: false);
            set.Point(index).CopyTo(Estimate.Point);
        }
        for (int i = 0; i < System.Parameters && !known && !solves; i++)
        {
            NullVectors.Slope<Complex>(System[i], Op.None, Estimate.Point, x[System.Part(i)], y[System.Part(i)]);
            Estimate.Obliquity[i] = 1;
        }
        Estimate.Advance(x, y, Evidence.Residual);

        // With a rough left vector, a step within the bound is more likely to spoil the search's value than to mend it.
        if (!known && Estimate.Step[^1].Magnitude <= Estimate.Truncation[^1])
        {
            set.Point(index).CopyTo(Estimate.Point);
            for (int j = 0; j < System.Parameters; j++)
                Estimate.Uncertainty[j] += Estimate.Step[j].Magnitude;
        }
        bool small = true;
        for (int j = 0; j < System.Parameters; j++)
            small &= Estimate.Truncation[j] <= Math.Max(Math.Sqrt(Tolerance) * Scale(j), Thresholds.Slack * Estimate.Blur[j]);
        Store<Complex>(set, index, x, y, small && double.IsFinite(Estimate.Uncertainty[^1]) ? Standing.Accepted : Standing.Rejected);
        RealValues.SnapWithinBlur(System, set, index);

        double Scale(int j) => Math.Max(Estimate.Point[j].Magnitude, System.Length(j));
    }

    /// <summary>Iterates until the value is as accurate as rounding allows, and says whether it is an eigenvalue.</summary>
    public void Refine(EigenvalueSet set, int index)
    {
        try
        {
            IterateOnOrOffAxis(set, index);
        }
        catch (Interrupted) when (set[index].Standing == Standing.Rejected)
        {
            // A cancellation is no verdict.
            set[index].Standing = Standing.Offered;
            throw;
        }
    }

    /// <summary>
    /// Takes Newton's steps and judges nothing, for a search that measures its candidates itself. Returns false if the
    /// value seems multiple, or does not settle at once.
    /// </summary>
    public bool TryFollow(EigenvalueSet set, int index) =>
        RealValues.IsReal(System, set, index) ? TryFollow<double>(set, index) : TryFollow<Complex>(set, index);

    /// <summary>Writes the estimate into an entry.</summary>
    public void Store<T>(EigenvalueSet set, int index, ReadOnlySpan<T> x, ReadOnlySpan<T> y, Standing standing) where T : unmanaged
    {
        Estimate.Point.CopyTo(set.Point(index));
        Estimate.Uncertainty.CopyTo(set.Uncertainty(index));
        for (int j = 0; j < System.Parameters; j++)
            set.Blur(index)[j] = Math.Max(Estimate.Blur[j], Estimate.Uncertainty[j]);
        Vectors.Convert(x, set.Right(index));
        set[index].Standing = standing;
        set[index].HasLeft = set.KeepsLeft && !Estimate.Obliquity.ContainsAnyExcept(0);
        if (set[index].HasLeft)
            Vectors.Convert(y, set.Left(index));
    }

    private bool TryFollow<T>(EigenvalueSet set, int index) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        Span<T> x = scratch.Vector<T>(System.TotalOrder), y = scratch.Vector<T>(System.TotalOrder);
        bool hasLeft = Load(set, index, x, y);
        for (int step = 0; step < MostFollowingSteps; step++)
        {
            NullVectors.Factor(Estimate);
            bool suspect = NullVectors.Improve(Estimate, x, y, hasLeft || step > 0);
            Estimate.Advance(x, y, Evidence.None);
            double turn = NullVectors.Correct(Estimate, x);

            // Only from very close by does a random vector that leads elsewhere show a second null vector.
            if (!Complex.IsFinite(Estimate.Step[^1]) || (suspect && turn <= Thresholds.Parallel))
                return false;
            if (!(turn <= Thresholds.FewDigits))
                continue;
            Store<T>(set, index, x, y, Standing.Offered);
            return true;
        }
        return false;
    }

    private bool Glance<T>(EigenvalueSet set, int index, Evidence evidence, double share) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        Span<T> x = scratch.Vector<T>(System.TotalOrder), y = scratch.Vector<T>(System.TotalOrder);
        Load(set, index, x, y);
        Estimate.Advance(x, y, evidence);
        bool accurate = !Estimate.IsNonlinear && HasDigits() && !IsAtPole();
        for (int j = 0; j < System.Parameters; j++)
            accurate &= Estimate.Truncation[j] <= Math.Max(share * Estimate.Point[j].Magnitude, j < System.Parameters - 1 ? Estimate.Blur[j] : 0);
        if (!accurate)
            return false;
        Store<T>(set, index, x, y, Standing.Accepted);
        if (Scalar.IsComplex<T>())
            RealValues.SnapWithinBlur(System, set, index);
        return true;
    }

    private void IterateOnOrOffAxis(EigenvalueSet set, int index)
    {
        using var scratch = Scratch.Open();
        Span<Complex> point = scratch.Copy<Complex>(set.Point(index)).Column(0);
        Span<Complex> vector = scratch.Copy<Complex>(set.Right(index)).Column(0);
        RealValues.SnapIfNearly(System, set, index, Math.Sqrt(Scalar.Epsilon));
        if (RealValues.IsReal(System, set, index))
        {
            Iterate<double>(set, index);
            if (set[index].Standing != Standing.Rejected)
                return;

            // Real iterates cannot reach a complex value, so they start again as far off the axis as they have wandered.
            for (int j = 0; j < point.Length; j++)
            {
                double aside = double.MinNumber(Estimate.Step[j].Magnitude, point[j].Magnitude) * NullVectors.Generic(j);
                set.Point(index)[j] = point[j].Imaginary != 0 ? point[j] : point[j] + new Complex(0, aside);
            }
            vector.CopyTo(set.Right(index));
            set[index].HasLeft = false;
        }
        Iterate<Complex>(set, index);
        if (set[index].Standing == Standing.Accepted)
            RealValues.SnapWithinBlur(System, set, index);
    }

    private void Iterate<T>(EigenvalueSet set, int index) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        int k = System.Parameters;
        Span<T> x = scratch.Vector<T>(System.TotalOrder), y = scratch.Vector<T>(System.TotalOrder);
        Span<T> sides = scratch.Vector<T>(System.TotalOrder);
        Span<Complex> from = scratch.Vector<Complex>(k), previous = scratch.Vector<Complex>(k);
        Span<double> first = scratch.Vector<double>(k), smallest = scratch.Vector<double>(k);
        bool hasLeft = Load(set, index, x, y), isLinear = false;
        set[index].Standing = Standing.Rejected;
        double best = double.PositiveInfinity;
        Complex lastRatio = 0;
        int secondLooks = 0;
        for (int step = 0, setbacks = 0; step < MostSteps && setbacks < (Follower is null ? MostSetbacks : LongSetback * MostSteps / 2); step++)
        {
            if (Follower?.Iterations >= Follower?.Options.MaxIterations)
                return;
            if (!(System.Clearance(Estimate.Point) > 0))
                return;
            Estimate.Point.CopyTo(from);
            bool suspect = !NullVectors.Factor(Estimate);
            suspect |= NullVectors.Improve(Estimate, x, y, hasLeft, sides);
            Estimate.Advance<T>(x, y, Evidence.OwnFactors, sides);
            Follower?.EndIteration(Follower.Iterations + 1, 0, 1);
            hasLeft = true;
            if (!double.IsFinite(Estimate.Uncertainty[^1]))
            {
                // Where W is stationary or not smooth there is no step, and only a probe can tell whether it is singular.
                bool mayBeSingular = suspect || !(Estimate.Step[^1].Magnitude > Estimate.Blur[^1]);
                if (mayBeSingular && (set[index].Standing == Standing.Rejected || isLinear))
                {
                    from.CopyTo(Estimate.Point);
                    Store<T>(set, index, x, y, Standing.Doubtful);
                }
                return;
            }

            // A value that tends to 0 has no size of its own. It has arrived once it is rounding error beside its start.
            for (int j = 0; j < k; j++)
            {
                bool tendsToZero = Estimate.Point[j].Magnitude <= Thresholds.Slack * (Estimate.Step[j].Magnitude + Estimate.Uncertainty[j]);
                first[j] = step == 0 ? Math.Max(from[j].Magnitude, Estimate.Step[j].Magnitude) : first[j];
                smallest[j] = tendsToZero ? Scalar.Epsilon * Math.Min(first[j], System.Length(j)) : 0;
            }
            bool converged = HasConverged(smallest), atFloor = converged || IsAtFloor(smallest);
            double error = Estimate.Uncertainty[^1] + (Estimate.IsNonlinear ? Estimate.Step[^1].Magnitude : 0);
            bool gains = error < best || step == 0;

            // A step that is all rounding error leads nowhere if W is far from linear, unless it shows a gain. It gains
            // nothing at a multiple value.
            bool isNoise = atFloor && IsWithinBlur() && (Estimate.IsNonlinear || suspect);
            if (isNoise && Estimate.IsNonlinear && !(Thresholds.Slack * Estimate.Uncertainty[^1] < Estimate.Step[^1].Magnitude))
            {
                from.CopyTo(Estimate.Point);
                Vectors.Add<Complex>(1, Estimate.SureStep, Estimate.Point);

                // The uncertainty was that of the point that the whole step reaches.
                for (int j = 0; j < k; j++)
                    Estimate.Uncertainty[j] += (Estimate.Step[j] - Estimate.SureStep[j]).Magnitude;
            }
            if (atFloor && (gains || set[index].Standing == Standing.Rejected) && !IsAtPole())
            {
                bool plain = (converged || IsFarBelowBlur()) && smallest[^1] == 0 && !suspect && !isLinear && !Estimate.IsNonlinear && HasDigits();
                Store<T>(set, index, x, y, plain ? Standing.Accepted : Standing.Doubtful);
                for (int j = 0; j < k && Estimate.IsNonlinear; j++)
                    set.Blur(index)[j] = Math.Max(set.Blur(index)[j], Estimate.Step[j].Magnitude);
            }

            // Factors from a long step away cannot see that x mixes two close neighbours, whose values then pass for exact.
            if (converged && suspect && !IsAtFloor(smallest) && secondLooks++ < MostSecondLooks)
                continue;
            if (converged || isNoise || (atFloor && !(error < best / 2)))
                return;
            bool isShort = Estimate.Step[^1].Magnitude <= Thresholds.FewDigits * Estimate.Point[^1].Magnitude;
            setbacks = gains ? 0 : setbacks + (isShort ? 1 : LongSetback);
            if (setbacks == 1 && Estimate.IsNonlinear && Scalar.IsComplex<T>())
                StepAside();
            best = Math.Min(best, error);

            Complex ratio = step == secondLooks ? 0 : Estimate.Step[^1] / previous[^1];
            Estimate.Step.CopyTo(previous);
            isLinear = Extrapolate(ratio, lastRatio) || (isLinear && !(ratio.Magnitude < Thresholds.Independent && lastRatio != 0));
            lastRatio = ratio;
        }
    }

    /// <summary>
    /// At a Jordan chain the steps shrink by a constant factor. Once two such factors agree, Aitken's extrapolation takes
    /// all the steps that remain. Returns whether it did.
    /// </summary>
    private bool Extrapolate(Complex ratio, Complex lastRatio)
    {
        const double Agree = 0.02;
        if (ratio.Magnitude is not (> Thresholds.Nonlinear and < 1) || !((ratio - lastRatio).Magnitude < Agree * (1 - ratio).Magnitude))
            return false;
        for (int j = 0; j < System.Parameters; j++)
            Estimate.Point[j] += Estimate.Step[j] * ratio / (1 - ratio);
        return true;
    }

    /// <summary>Newton's method never leaves the line that lies halfway between two values, where QZ often puts both.</summary>
    private void StepAside()
    {
        for (int j = 0; j < System.Parameters; j++)
            Estimate.Point[j] += Estimate.Step[j] * Complex.ImaginaryOne / 2;
    }

    private bool HasConverged(ReadOnlySpan<double> smallest)
    {
        double share = System.FactorizationCost > Thresholds.FreeFactorization ? Math.Min(Tolerance, Thresholds.FullAccuracy) : 0;
        for (int j = 0; j < System.Parameters; j++)
        {
            double enough = Math.Max(Estimate.Uncertainty[j] / 2, Math.Max(share * Estimate.Point[j].Magnitude, smallest[j]));
            if (!(Estimate.Truncation[j] <= enough) || (Estimate.IsNonlinear && Estimate.Step[j].Magnitude > enough))
                return false;
        }
        return true;
    }

    /// <summary>Whether rounding explains both the step and the errors of the vectors.</summary>
    private bool IsAtFloor(ReadOnlySpan<double> smallest)
    {
        for (int j = 0; j < System.Parameters; j++)
        {
            double noise = Thresholds.Slack * Math.Max(Estimate.Blur[j], smallest[j]);
            if (!(Estimate.Step[j].Magnitude <= noise))
                return false;
        }
        return true;
    }

    private bool IsWithinBlur()
    {
        for (int j = 0; j < System.Parameters; j++)
        {
            if (!(Estimate.Step[j].Magnitude <= Estimate.Blur[j]))
                return false;
        }
        return true;
    }

    /// <summary>On a fine mesh double-double may stall short of full accuracy, yet within the tolerance and far beyond any probe.</summary>
    private bool IsFarBelowBlur() =>
        Estimate.Truncation[^1] <= Math.Min(Tolerance * Estimate.Point[^1].Magnitude, Thresholds.FewDigits * Estimate.Blur[^1]);

    private bool HasDigits() => Estimate.Blur[^1] <= Thresholds.FewDigits * Estimate.Point[^1].Magnitude;

    /// <summary>Beside a pole rounding explains any residual, and Newton's steps are short. No model holds as far as the pole.</summary>
    private bool IsAtPole() => System.Clearance(Estimate.Point) is var clearance
        && clearance <= Thresholds.Slack * Math.Min(Math.Max(Estimate.Blur[^1], Estimate.Uncertainty[^1]), Thresholds.FewDigits * Estimate.Point[^1].Magnitude);

    /// <summary>Starts the estimate at an entry, and returns whether its left vectors are known.</summary>
    private bool Load<T>(EigenvalueSet set, int index, Span<T> x, Span<T> y) where T : unmanaged
    {
        set.Point(index).CopyTo(Estimate.Point);
        Estimate.Obliquity.Clear();
        Estimate.Step.Clear();
        Vectors.Convert<Complex, T>(set.Right(index), x);
        if (set[index].HasLeft)
            Vectors.Convert<Complex, T>(set.Left(index), y);
        bool known = true;
        for (int i = 0; i < System.Parameters; i++)
        {
            Span<T> right = x[System.Part(i)], left = y[System.Part(i)];
            if (Vectors.Normalize(right) is not (> 0 and < double.PositiveInfinity))
            {
                NullVectors.FillRandom<T>(right);
                Vectors.Normalize(right);
            }
            known &= System[i].TryReflect<T>(Estimate.Point, right, left)
                || (set[index].HasLeft && Vectors.Normalize(left) is > 0 and < double.PositiveInfinity);
        }
        return known;
    }
}
