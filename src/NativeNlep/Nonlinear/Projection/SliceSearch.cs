using NativeNlep.Approximation;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Searches an interval of a Hermitian problem. Inertia cuts it into slices with few eigenvalues each, between the poles,
/// and a local method starts in the middle of one slice after another. A slice that it fails to empty is cut again.
/// </summary>
/// <param name="context">What it works with.</param>
/// <param name="method">The local method.</param>
/// <param name="inertia">The count by which it plans.</param>
/// <param name="pieces">The slices as pieces, for ranks or a checkpoint.</param>
internal sealed class SliceSearch(SearchContext context, ILocalMethod method, InertiaCount inertia, SlicePieces? pieces = null)
    : LocalSearch(context, method)
{
    private const int MostInSlice = 16, MostIdleCuts = 12, MostFailures = 12;

    // Shares of a slice that are a little off its middle, where symmetric problems have eigenvalues.
    private const double Start = 0.5013, Cut = 0.4937, CutMoves = 0.031;

    private readonly SearchContext context = context;

    /// <summary>The slices that matter; by default all.</summary>
    public Predicate<Slice> IsWanted { get; init; } = static _ => true;

    public override StopReason Offer(in Request request, EigenvalueSet set)
    {
        Region region = request.Region!;
        context.RequireRoomFor(inertia.Slices(region, [])?.Where(slice => IsWanted(slice)).Sum(slice => slice.Count) ?? 0);
        if (pieces is null)
            return Fill(region, set);

        // The pieces are judged first. What they lack shows in the count.
        pieces.Solve(context.Method, region, set);
        return StopReason.Converged;
    }

    public override StopReason? OfferMore(in Request request, Shortfall shortfall, EigenvalueSet set)
    {
        // The method must know the eigenvalues as the judge has left them, or it would take a false one for found.
        Restart(set);
        return Fill(request.Region!, set);
    }

    public override StopReason? LookAround(in Request request, EigenvalueSet set) => pieces is null ? null : OfferMore(request, default, set);

    private StopReason Fill(Region region, EigenvalueSet set) => Passing(set, () => FillSlices(region))!.Value;

    private StopReason FillSlices(Region region)
    {
        int failures = 0, idleCuts = 0, lastMissing = 0;
        while (inertia.Slices(region, [.. Found.Select(pair => new KnownValue(pair.Value))]) is { } slices)
        {
            if (failures > MostFailures || slices.Exists(slice => slice.Missing < 0))
                return StopReason.Incomplete;
            int index = slices.FindIndex(slice => slice.Missing > 0 && IsWanted(slice));
            if (index < 0)
                return StopReason.Converged;

            Slice lacking = slices[index];
            idleCuts = lacking.Missing == lastMissing ? idleCuts + 1 : 0;
            lastMissing = lacking.Missing;
            if (lacking.Missing > MostInSlice && idleCuts < MostIdleCuts)
            {
                inertia.Cut(lacking);
                continue;
            }

            int before = Found.Count;
            double target = lacking.Start + Start * (lacking.End - lacking.Start);
            StopReason status = Method.Find(target, before + lacking.Missing, Found, (Region.Interval(lacking.Start, lacking.End), lacking.Missing));
            int gained = Found.Skip(before).Count(pair => pair.Value.Real > lacking.Start && pair.Value.Real <= lacking.End);
            if (gained == 0 && status == StopReason.IterationLimit && failures >= 2)
                return status;
            failures = gained > 0 ? 0 : failures + 1;
            if (gained < lacking.Missing)
                inertia.Cut(lacking, Cut - CutMoves * (failures % 4));
        }
        return StopReason.Cancelled;
    }
}
