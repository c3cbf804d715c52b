using NativeNlep.Approximation;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>A Newton or projection method, which finds a few eigenvalues near a point.</summary>
internal interface ILocalMethod
{
    /// <summary>Where it was when it gave up, if it did.</summary>
    Eigenpair? LastIterate => null;

    /// <summary>
    /// Adds pairs, as near the target as it can and none twice, until the list has at least so many. It may be called
    /// again with the same list for more.
    /// </summary>
    /// <param name="target">The target.</param>
    /// <param name="count">The length that the list is to reach.</param>
    /// <param name="found">Its pairs so far.</param>
    /// <param name="shortage">The region in which a count has shown eigenvalues that it has yet to find, and their number.</param>
    StopReason Find(Complex target, int count, List<Eigenpair> found, (Region Region, int Missing)? shortage = null);

    /// <summary>
    /// Where no count can be had: looks from fresh starts for all eigenvalues in the region, or without one for any that
    /// are nearer than those that <see cref="Find"/> gave. Null if the method leaves that to <see cref="Find"/>.
    /// </summary>
    StopReason? LookBeyond(Complex target, Region? region, List<Eigenpair> found) => null;
}

/// <summary>Offers what a local method finds. The method keeps its own pairs, which it has deflated or locked.</summary>
internal class LocalSearch(SearchContext context, ILocalMethod method) : ISearch
{
    private const int LeastBatch = 8;

    // Without a count, a region is taken to be exhausted once so many values have come from outside the disk around it.
    private const int FromOutside = 2;

    private int offered, returns;

    public Eigenpair? LastIterate => method.LastIterate;

    protected ILocalMethod Method => method;

    protected List<Eigenpair> Found { get; } = [];

    /// <summary>For a region it waits to be told how many there are.</summary>
    public virtual StopReason Offer(in Request request, EigenvalueSet set)
    {
        (Complex target, int count) = (request.Target, request.Count);
        return count == 0 || context.Monitor.IsCancelled ? StopReason.Converged : Passing(set, () => method.Find(target, count, Found))!.Value;
    }

    public virtual StopReason? OfferMore(in Request request, Shortfall shortfall, EigenvalueSet set)
    {
        // A stray far value can make the disk hold many more than are wanted. The first few of them shrink it.
        int batch = request.Count == 0
            ? shortfall.Missing
            : (int)Math.Min(shortfall.Missing, Math.Max(request.Count, LeastBatch) * Math.Pow(2, returns++));
        Complex target = request.Target;
        return Passing(set, () => method.Find(target, Found.Count + batch, Found, shortfall.Region is { } shortage ? (shortage, batch) : null));
    }

    public virtual StopReason? LookAround(in Request request, EigenvalueSet set)
    {
        (Complex target, Region? region) = (request.Target, request.Region);
        return Passing(set, () => method.LookBeyond(target, region, Found) ?? (region is null ? null : Exhaust(region)));
    }

    /// <summary>Replaces the pairs with the eigenvalues that are known.</summary>
    protected void Restart(EigenvalueSet set)
    {
        Found.Clear();
        for (int i = 0; i < set.Count; i++)
            Found.Add(context.Function.Pair(set.Value(i), set.Right(i)));
        offered = Found.Count;
    }

    /// <summary>Offers what a search adds to the pairs, also if it is interrupted.</summary>
    protected StopReason? Passing(EigenvalueSet set, Func<StopReason?> search)
    {
        try
        {
            return search();
        }
        finally
        {
            set.Reserve(Math.Max(Found.Count - offered, 0));
            foreach (Eigenpair pair in Found.Skip(offered))
            {
                int index = set.Add(pair.Value, pair.Vector.Span);
                set[index].HasLeft = set.KeepsLeft && !pair.LeftVector.IsEmpty;
                if (set[index].HasLeft)
                    pair.LeftVector.Span.CopyTo(set.Left(index));
            }
            offered = Found.Count;
        }
    }

    private StopReason Exhaust(Region region)
    {
        while (Found.Count(pair => (pair.Value - region.Centre).Magnitude > region.Radius) < FromOutside)
        {
            StopReason status = context.Monitor.IsCancelled ? StopReason.Cancelled : method.Find(region.Centre, Found.Count + 1, Found);
            context.Monitor.Tell(Found.Count, Found.Count);

            // A problem with no further eigenvalue has none in the region either.
            if (status != StopReason.Converged)
                return status == StopReason.TooFewEigenvalues ? StopReason.Converged : status;
        }
        return StopReason.Converged;
    }
}
