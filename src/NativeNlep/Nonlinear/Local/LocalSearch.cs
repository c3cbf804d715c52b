using NativeNlep.Approximation;

namespace NativeNlep.Nonlinear;

/// <summary>A Newton or projection method, which finds a few eigenvalues near a point.</summary>
internal interface ILocalMethod
{
    /// <summary>
    /// Adds pairs, as near the target as it can and none twice, until the list has at least so many. It may be called again with
    /// the same list for more. Each pair has been accepted on the true T.
    /// </summary>
    StopReason Find(Complex target, int count, List<Eigenpair> found);

    /// <summary>
    /// Where no count can be had: looks from fresh starts for all eigenvalues in the region, or without one for any that are nearer than those
    /// that <see cref="Find"/> gave. Null if the method leaves that to <see cref="Find"/>.
    /// </summary>
    StopReason? LookBeyond(Complex target, Region? region, List<Eigenpair> found) => null;
}

/// <summary>Runs a local method, and has it go on while a count shows that it has skipped eigenvalues.</summary>
internal static class LocalSearch
{
    private const int MostReturns = 10, LeastBatch = 8;

    public static SolveResult<Eigenpair> Nearest(NonlinearRun run, ILocalMethod method, int count, Complex target)
    {
        var found = new List<Eigenpair>();
        try
        {
            return Nearest(run, PrincipalBranch.Guard(run, method), count, target, found);
        }
        catch (Interrupted)
        {
            return run.Result(Nearest(found, count, target), StopReason.Cancelled, complete: false);
        }
    }

    private static Eigenpair[] Nearest(List<Eigenpair> found, int count, Complex target) => [.. found.OrderBy(pair => (pair.Value - target).Magnitude).Take(count)];

    private static SolveResult<Eigenpair> Nearest(NonlinearRun run, ILocalMethod method, int count, Complex target, List<Eigenpair> found)
    {
        var counter = new CountAcrossCuts(run);
        Eigenpair[] Nearest() => LocalSearch.Nearest(found, count, target);
        StopReason status = run.Monitor.IsCancelled ? StopReason.Cancelled : method.Find(target, count, found);
        run.Monitor.Tell(found.Count, count);
        bool looked = false;
        for (int returns = 0; found.Count >= count && status != StopReason.Cancelled; returns++)
        {
            double radius = 1.001 * (Nearest()[^1].Value - target).Magnitude + 1e-6 * Math.Max(target.Magnitude, 1e-3);

            // A value from far away can make the disk so large that T overflows on its edge.
            bool overflows = NearestSearch.Overflows(run.Function, target, radius);
            if (overflows && returns == 0 && method.LookBeyond(target, null, found) is not null)
                continue;
            int? missing = overflows || !EigenvalueCount.IsWanted(run, Region.Disk(target, radius)) ? null : counter.Missing(Region.Disk(target, radius), found);
            if (missing is null && (looked || status != StopReason.Converged))
                break;
            if (missing is null)
            {
                // The look may cost so much that a count becomes cheap beside it.
                (status, looked) = (method.LookBeyond(target, null, found) ?? status, true);
                continue;
            }
            if (missing == 0)
                return run.Result(Nearest(), run.Monitor.IsCancelled ? StopReason.Cancelled : StopReason.Converged, complete: true);

            // Where inertia did not give the count, what safeguarded iteration lacks is not real, and it would look in vain.
            bool unreachable = run.Method == NonlinearMethod.Safeguarded && InertiaCount.Over(run, Region.Disk(target, radius)) is null;
            if (missing < 0 || returns >= MostReturns || status != StopReason.Converged || unreachable)
                return run.Result(Nearest(), StopReason.Incomplete, complete: false);

            // A stray far value can make the disk hold many more than are wanted. The first few of them shrink it.
            int batch = (int)Math.Min(missing.Value, Math.Max(count, LeastBatch) * Math.Pow(2, returns));
            run.Hole = (Region.Disk(target, radius), batch);
            status = method.Find(target, found.Count + batch, found);
        }
        status = status == StopReason.TooFewEigenvalues && HasMore(run, counter, target, found) ? StopReason.Incomplete : status;
        return run.Result(Nearest(), run.Monitor.IsCancelled ? StopReason.Cancelled : status, complete: false);
    }

    /// <summary>That an iteration runs dry does not show that nothing is left. Where counts are cheap, a few wide ones may show the opposite.</summary>
    private static bool HasMore(NonlinearRun run, CountAcrossCuts counter, Complex target, List<Eigenpair> found)
    {
        if (run.IsInexact || run.Options.JacobiDavidson.LeavesSomeOut || !EigenvalueCount.IsCheap(run.Function))
            return false;
        double scale = found.Select(pair => (pair.Value - target).Magnitude).Append(run.Function.Resolution(target) / Scalar.Epsilon).Max();
        int? Missing(double radius) => NearestSearch.Overflows(run.Function, target, radius) ? null : counter.Missing(Region.Disk(target, radius), found);

        // Where T grows faster than a power its eigenvalues mostly have no end, so the lack of a count does not excuse the claim.
        return scale > 0 && (Missing(1.3 * scale) > 0 || (Missing(37 * scale) is int far ? far > 0
            : found.Count > 0 && GrowsFast(37 * scale)));

        bool GrowsFast(double radius) => run.Function.Overflows(target - radius) || run.Function.Overflows(target + radius)
            || (run.Function is SplitFunction split && NearestSearch.Swings(split, target, radius));
    }

    /// <summary>A value on the edge may have been computed just outside it.</summary>
    public static bool Holds(Region region, Eigenpair pair) => region.Distance(pair.Value) <= 1e-9 * region.Radius + 1e-13 * pair.Value.Magnitude;

    /// <summary>Without a count, the search ends once two values have come from outside the disk around the region, or there are no more.</summary>
    public static SolveResult<Eigenpair> InRegion(NonlinearRun run, ILocalMethod method, Region region)
    {
        var found = new List<Eigenpair>();
        (StopReason Status, bool Complete) outcome;
        try
        {
            outcome = Fill(run, PrincipalBranch.Guard(run, method), region, found);
        }
        catch (Interrupted)
        {
            outcome = (StopReason.Cancelled, false);
        }
        return run.Result(found.Where(pair => Holds(region, pair)).OrderBy(pair => pair.Value.Real).ThenBy(pair => pair.Value.Imaginary), outcome.Status, outcome.Complete);
    }

    private static (StopReason Status, bool Complete) Fill(NonlinearRun run, ILocalMethod method, Region region, List<Eigenpair> found)
    {
        var counter = new CountAcrossCuts(run);
        bool counts = EigenvalueCount.IsWanted(run), exhausted = false;
        int Outside() => found.Count(pair => (pair.Value - region.Centre).Magnitude > region.Radius);
        StopReason status = StopReason.Converged;
        int? missingBefore = null;
        while (true)
        {
            int? missing = counts ? counter.Missing(region, found) : null;
            counts = missing is not null;
            status = run.Monitor.IsCancelled ? StopReason.Cancelled : missing == 0 ? StopReason.Converged : missing < 0 || (Outside() > 2 + MostReturns && missing >= missingBefore) ? StopReason.Incomplete : status;
            missingBefore = missing;
            StopReason? looked = counts || status != StopReason.Converged ? null : method.LookBeyond(region.Centre, region, found);
            status = looked ?? status;
            if (missing == 0 || status != StopReason.Converged || looked is not null || (!counts && (exhausted || Outside() >= 2)))
                return (status, missing == 0);
            run.Hole = missing is null ? null : (region, missing.Value);
            status = method.Find(region.Centre, found.Count + (missing ?? 1), found);
            run.Monitor.Tell(found.Count, found.Count);

            // A problem with no further eigenvalue has none in the region either, unless a count says otherwise.
            exhausted = status == StopReason.TooFewEigenvalues;
            status = !exhausted ? status : counts ? StopReason.Incomplete : StopReason.Converged;
        }
    }
}
