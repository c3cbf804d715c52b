using System.Runtime.ExceptionServices;

namespace NativeNlep.Spectral;

/// <summary>How a solve ended.</summary>
internal readonly record struct Outcome(StopReason Status, Certificate? Certificate = null)
{
    /// <summary>Whether a count has shown that there are no more eigenvalues than the too few that were found.</summary>
    public bool IsExhausted { get; init; }

    public SolveReport Report(ConvergenceMonitor monitor, int found) =>
        monitor.Report(Status, found, Certificate is not null) with { Certificate = Certificate };
}

/// <summary>
/// The one way through a solve. A method of the plan offers candidates, the judge refines and identifies them, and a
/// count says what is missing and where. The method then goes on while it gains, and after it the next one. All
/// eigenvalues that any of them has found are kept.
/// </summary>
/// <param name="general">The judge, bound to the problem, of every search that has none of its own.</param>
/// <param name="counter">The counts that the options allow; null for none.</param>
/// <param name="monitor">Follows the solve.</param>
internal sealed class Driver(IJudge general, IEigenvalueCounter? counter, ConvergenceMonitor monitor)
{
    // The most times that one method is sent back. It is sent back only while it gains.
    private const int MostRounds = 12;

    // That of the method that runs, or ran last.
    private IJudge? own;

    private IJudge Judge => own ?? general;

    private bool IsConfirming => monitor.Options.Confirm != Confirmation.Never;

    /// <summary>Marks a refusal that would hold for any method, so that the plan ends with it.</summary>
    public static Exception ForEveryMethod(Exception refusal)
    {
        refusal.Data[nameof(ForEveryMethod)] = true;
        return refusal;
    }

    /// <summary>Runs the plan, and leaves the answer in the list.</summary>
    public Outcome Solve(in Request request, IEnumerable<PlanStep> plan, EigenvalueSet set)
    {
        Outcome outcome = Search(request, plan, set);
        Conclude(request, set);
        return outcome;
    }

    /// <summary>The same for one method that is set up already. Without a count, it allocates nothing.</summary>
    public Outcome Solve(in Request request, ISearch search, EigenvalueSet set)
    {
        Outcome outcome = new(StopReason.Cancelled);
        try
        {
            outcome = Run(request, search, set);
        }
        catch (Interrupted)
        {
            Judge.Run(set);
        }
        Conclude(request, set);
        return outcome;
    }

    /// <summary>The same, but leaves all that was found, in no order.</summary>
    public Outcome Search(in Request request, IEnumerable<PlanStep> plan, EigenvalueSet set)
    {
        Outcome? outcome = null;
        ExceptionDispatchInfo? refusal = null;
        string? trouble = null, lastToRun = null;
        int tooFew = -1;
        foreach (PlanStep step in plan)
        {
            if (trouble is not null)
                monitor.Fallback = $"{monitor.Fallback}{(monitor.Fallback is null ? "" : " ")}{trouble}, so {step.Method} took over.";
            monitor.Method = step.Method;
            own = null;
            try
            {
                outcome = Run(request, step.Start(), set);
            }
            catch (Interrupted)
            {
                Judge.Run(set);
                return new(StopReason.Cancelled);
            }
            catch (Exception error) when (IsRefusal(error))
            {
                Judge.Run(set);
                refusal ??= ExceptionDispatchInfo.Capture(error);
                trouble = $"{step.Method} could not take the problem";
                continue;
            }

            // A method that has no count and adds nothing does not overrule the count of an earlier one.
            if (outcome.Value is { Status: StopReason.Converged, Certificate: null } && Wanted(request, set) <= tooFew)
                outcome = new(StopReason.Incomplete);
            tooFew = outcome.Value.Status == StopReason.Incomplete ? Wanted(request, set) : tooFew;
            bool isFinal = outcome.Value is { Status: StopReason.Cancelled } or { IsExhausted: true } or { Certificate: not null }
                || (outcome.Value.Status is StopReason.Converged && !step.NeedsCertificate);
            if (isFinal)
                return outcome.Value;
            lastToRun = monitor.Method;
            trouble = outcome.Value.Status == StopReason.Converged
                ? $"No count confirmed the result of {monitor.Method}"
                : $"{monitor.Method} stopped short ({outcome.Value.Status})";
        }
        if (outcome is null)
            refusal?.Throw();
        monitor.Method = lastToRun ?? monitor.Method;
        return outcome ?? throw new ArgumentException("A plan needs at least one method.", nameof(plan));
    }

    private static int Wanted(in Request request, EigenvalueSet set)
    {
        int count = 0;
        for (int i = 0; i < set.Count; i++)
            count += request.Region?.Contains(set.Value(i)) ?? true ? 1 : 0;
        return count;
    }

    /// <summary>Cuts all that was found down to the answer, in its order.</summary>
    public void Conclude(in Request request, EigenvalueSet set)
    {
        request.Select(Judge, set);
        for (int i = 0; i < set.Count; i++)
        {
            // A residual alone would claim all digits even at a Jordan chain.
            if (set[i].IsOneSided)
                set.Uncertainty(i).Fill(double.PositiveInfinity);
        }
    }

    /// <summary>Whether an exception says only that this method cannot go on.</summary>
    private bool IsRefusal(Exception error) => !Judge.CallsUser && !error.Data.Contains(nameof(ForEveryMethod))
        && error is NotSupportedException or InsufficientMemoryException or (ArithmeticException and not SingularProblemException);

    private Outcome Run(in Request request, ISearch search, EigenvalueSet set)
    {
        own = search.OwnJudge;
        StopReason status = search.Offer(request, set);
        Judge.Run(set);
        bool hasLooked = false, hasReexamined = false, gains = true;
        for (int round = 1; ; round++)
        {
            monitor.Tell(set.Count, request.Count > 0 ? request.Count : set.Count);
            if (status == StopReason.Cancelled || monitor.IsCancelled)
                return new(StopReason.Cancelled);
            bool isShort = set.Count < request.Count;
            if (counter is not null && request.Target.Imaginary == 0 && double.IsFinite(request.Radius(set, out int last)))
                Judge.AddConjugate(set, last);
            bool mayCount = !isShort || status == StopReason.TooFewEigenvalues;
            var found = mayCount ? Certifier.Check(request, set, search.OwnCount) : null;
            bool isOwn = found?.Tally.Missing == 0;

            // A second count by inertia would factor the same matrices.
            if (mayCount && !isOwn && !(own is not null && found?.Tally is { Missing: > 0, Kind: Certificate.Inertia }))
                found = Certifier.Check(request, set, counter) ?? found;

            // Cells that were not counted may have skipped one, so a second opinion comes before the claim that none is left.
            if (isShort && isOwn && found?.Tally.Kind == Certificate.Winding && Certifier.Check(request, set, counter) is ({ Missing: > 0 }, _) more)
                found = more;
            if (found is ({ Missing: 0 } tally, var counted))
            {
                Certifier.CoverTies(request, set, isOwn ? null : counted);
                return isShort ? new(StopReason.TooFewEigenvalues) { IsExhausted = true } : new(StopReason.Converged, IsConfirming ? tally.Kind : null);
            }
            if (monitor.IsCancelled)
                return new(StopReason.Cancelled);

            bool isDoubted = found is null && HasRejectedAWantedValue(request, set);
            if (found is null && !isDoubted && status == (isShort ? StopReason.TooFewEigenvalues : StopReason.Converged))
            {
                if (hasLooked || isShort || search.LookAround(request, set) is not { } looked)
                    return new(status);
                (status, hasLooked) = (looked, true);
                Judge.Run(set);
                continue;
            }

            long missing = found?.Tally.Missing ?? Math.Max(request.Count - set.Count, 1);
            var shortfall = new Shortfall(found?.Region, (int)Math.Min(missing, int.MaxValue));
            bool mayGoOn = missing > 0 && gains && round < MostRounds && status is StopReason.Converged or StopReason.TooFewEigenvalues;
            int before = set.Count;
            if (mayGoOn && search.OfferMore(request, shortfall, set) is { } again)
            {
                status = again;
                Judge.Run(set);
                gains = set.Count > before;
            }
            else if (found is not null && !hasReexamined)
            {
                hasReexamined = true;
                Judge.Reexamine(set);
                gains = set.Count > before;
                if (set.Count == before)
                    return GiveUp(request, set, status, missing);
            }
            else
            {
                return GiveUp(request, set, status, found?.Tally.Missing);
            }
        }
    }

    /// <summary>
    /// What the search cannot find may tie with the last of the nearest, too closely for a count to pass between them.
    /// The answer is then as good as any, but not confirmed.
    /// </summary>
    private Outcome GiveUp(in Request request, EigenvalueSet set, StopReason status, long? missing)
    {
        if (missing > 0 && Certifier.CheckUpToTies(request, set, counter, Judge.Length) is { Missing: 0 })
            return new(StopReason.Converged);
        return new(status is not (StopReason.Converged or StopReason.TooFewEigenvalues) ? status
            : missing > 0 ? StopReason.Incomplete
            : StopReason.Inaccurate);
    }

    /// <summary>Without a count, a candidate that failed may have stood for an eigenvalue that belongs in the answer.</summary>
    private bool HasRejectedAWantedValue(in Request request, EigenvalueSet set)
    {
        double radius = request.Radius(set, out _);
        foreach (Complex value in Judge.Rejected)
        {
            if (request.Region?.Contains(value) ?? (value - request.Target).Magnitude < radius)
                return true;
        }
        return false;
    }
}
