using NativeNlep.Approximation;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Finds all eigenvalues on an interval of a Hermitian problem. Inertia cuts it into slices with few each, between the poles, and a local method
/// starts in the middle of one slice after another. A slice that it fails to empty is cut again.
/// </summary>
internal static class SliceSearch
{
    private const int MostInSlice = 16, MostIdleCuts = 12, MostFailures = 12;

    public static SolveResult<Eigenpair> InRegion(NonlinearRun run, ILocalMethod method, InertiaCount inertia, Region region)
    {
        var found = new List<Eigenpair>();
        run.RequireRoomFor(inertia.Missing(region, []) ?? 0);
        if (run.Options.Spread is not null)
            new SlicePieces(run, found).Solve(inertia, region);
        StopReason status = Fill(run, method, inertia, region, found, static _ => true);
        IEnumerable<Eigenpair> inside = found.Where(pair => region.Distance(pair.Value) is var distance
            && distance <= 1e-9 * region.Radius + 1e-13 * pair.Value.Magnitude + inertia.Noise(pair.Value.Real, region.Radius) / 16);
        return run.Result(inside.OrderBy(pair => pair.Value.Real), status, complete: true);
    }

    /// <summary>The eigenvalue with a number, if an interval without poles holds it.</summary>
    public static SolveResult<Eigenpair> ByNumber(NonlinearRun run, ILocalMethod method, InertiaCount inertia, Region region, int number)
    {
        var found = new List<Eigenpair>();
        bool Holds(Slice slice) => slice.Before < number && number <= slice.Before + slice.Count;
        StopReason status = Fill(run, method, inertia, region, found, Holds);
        Slice home = inertia.Slices(region, found.Select(pair => pair.Value))?.Find(Holds) ?? default;
        status = run.Monitor.IsCancelled && home.Count == 0 ? StopReason.Cancelled : status;
        IEnumerable<Eigenpair> inside = found.Where(pair => pair.Value.Real > home.Start && pair.Value.Real <= home.End).OrderBy(pair => pair.Value.Real);
        return status == StopReason.Converged && home.Count > 0
            ? run.Result(inside.Skip(number - home.Before - 1).Take(1), status, complete: true)
            : run.Result([], status == StopReason.Converged ? StopReason.TooFewEigenvalues : status, complete: false);
    }

    private static StopReason Fill(NonlinearRun run, ILocalMethod method, InertiaCount inertia, Region region, List<Eigenpair> found, Predicate<Slice> isWanted)
    {
        try
        {
            return FillSlices(run, method, inertia, region, found, isWanted);
        }
        catch (Interrupted)
        {
            return StopReason.Cancelled;
        }
    }

    private static StopReason FillSlices(NonlinearRun run, ILocalMethod method, InertiaCount inertia, Region region, List<Eigenpair> found, Predicate<Slice> isWanted)
    {
        (int failures, int idleCuts, int lastMissing) = (0, 0, 0);
        while (inertia.Slices(region, found.Select(pair => pair.Value)) is { } slices)
        {
            if (failures > MostFailures || slices.Exists(slice => slice.Missing < 0))
                return StopReason.Incomplete;
            int index = slices.FindIndex(slice => slice.Missing > 0 && isWanted(slice));
            if (index < 0)
                return StopReason.Converged;
            Slice hole = slices[index];
            (idleCuts, lastMissing) = (hole.Missing == lastMissing ? idleCuts + 1 : 0, hole.Missing);
            if (hole.Missing > MostInSlice && idleCuts < MostIdleCuts)
            {
                inertia.Cut(hole);
                continue;
            }
            int before = found.Count;
            run.Hole = (Region.Interval(hole.Start, hole.End), hole.Missing);
            StopReason status = method.Find(hole.Start + 0.5013 * (hole.End - hole.Start), before + hole.Missing, found);
            int gained = found.Skip(before).Count(pair => pair.Value.Real > hole.Start && pair.Value.Real <= hole.End);
            if (gained == 0 && status == StopReason.IterationLimit && failures >= 2)
                return status;
            failures = gained > 0 ? 0 : failures + 1;
            if (gained < hole.Missing)
                inertia.Cut(hole, 0.4937 - 0.031 * (failures % 4));
        }
        return StopReason.Cancelled;
    }
}
