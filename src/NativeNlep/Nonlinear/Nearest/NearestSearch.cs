using NativeNlep.Krylov;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// The eigenvalues of a polynomial or rational problem nearest a target or in a disk, from one factorization there.
/// Only if the iteration stalls does the shift move, to where its Ritz values show the spectrum.
/// </summary>
/// <param name="context">What it works with.</param>
/// <param name="counter">The counts. One that follows will show any copy that a single start misses.</param>
internal sealed class NearestSearch(SearchContext context, NonlinearCounter counter) : ISearch
{
    // The shifts that a search may take for any count, before cells are the better way.
    private const int MostSites = 24;

    // A run away from the target seeks so many more than are lacking, since it ranks them by its own distance.
    private const int Spare = 3;

    // The linearization has eigenvalues of its own within this share of a pole.
    private const double AtPole = 1e-8;

    private readonly ShiftRun<double> real = new(context);
    private readonly ShiftRun<Complex> complex = new(context);
    private readonly EigenvalueSet found = new(context.Workspace);
    private readonly bool isCounted = counter.Winds;
    private Request asked;
    private bool hasMoved;

    public static ISearch Create(Setting setting)
    {
        (SearchContext context, Request request, _, NonlinearCounter counter, _) = setting;
        context.Options.RequirePlain("The method krylov-schur", PieceContexts.Advice);
        if (context.Function.ExactOrder is null)
            throw new NotSupportedException("The method krylov-schur needs a polynomial or rational problem. The method aaa takes any formula.");
        if (request.Count == 0)
            throw new NotSupportedException("The method krylov-schur finds the eigenvalues nearest a target. The method aaa searches a region.");
        if (context.Options.BasisSize > 0)
        {
            new KrylovTask(request.Count, context.Options.Tolerance,
                BasisSize: context.Options.BasisSize).Dimensions(Math.Max(context.Function.ExactOrder.Value,
                request.Count));
        }
        return new NearestSearch(context, counter);
    }

    public StopReason Offer(in Request request, EigenvalueSet set) => Search(asked = request, probes: !isCounted, set);

    /// <summary>A skipped eigenvalue turns up from new starts, or when more are asked for.</summary>
    public StopReason? OfferMore(in Request request, Shortfall shortfall, EigenvalueSet set)
    {
        int count = Math.Max(asked.Count, request.Region is null ? 0 : set.Count);
        asked = Request.Nearest(count + Math.Min(shortfall.Missing, Math.Max(count, Spare)) + (hasMoved ? Spare : 1),
            request.Target);
        return Search(asked, probes: true, set);
    }

    public StopReason? LookAround(in Request request, EigenvalueSet set) =>
        isCounted ? Search(asked, probes: true, set) : null;

    private StopReason Search(in Request request, bool probes, EigenvalueSet set)
    {
        found.Reset(1, context.Function.Order, set.KeepsLeft);
        try
        {
            return Visit(request, probes);
        }
        catch (SingularProblemException)
        {
            // That every shift so far was an eigenvalue is no proof.
            Regularity.Require(context, request.Target, context.Unit(request.Target));
            return StopReason.Breakdown;
        }
        finally
        {
            double radius = hasMoved ? (1 + Thresholds.FewDigits) * Radius(request) : double.PositiveInfinity;
            for (int i = 0; i < found.Count; i++)
            {
                Complex value = found.Value(i);
                found[i].IsGuess |= Array.Exists(context.Function.Poles, pole =>
                    (value - pole).Magnitude <= AtPole * pole.Magnitude);
                found[i].Standing = (value - request.Target).Magnitude > radius ? Standing.Surplus : Standing.Offered;
            }
            found.Sweep();
            set.TakeFrom(found);
        }
    }

    private double Radius(in Request request) => request.Region?.Radius ?? request.Radius(found, out _);

    private StopReason Visit(in Request request, bool probes)
    {
        Complex target = request.Target;
        var map = new SiteMap(target);
        bool mirrors = target.Imaginary == 0 && real.IsRealAt(target.Real);
        int earlier = context.Monitor.Iterations;
        for (Complex? next = target; next is Complex site; next = map.NextSite(Radius(request)))
        {
            if (map.Visits > MostSites || context.Monitor.Iterations - earlier >= context.Options.MaxIterations)
                return StopReason.IterationLimit;
            counter.MaySkip |= hasMoved = map.Visits > 0;
            int first = found.Count;
            int nearer = Enumerable.Range(0, first).Count(i =>
                (found.Value(i) - target).Magnitude < (site - target).Magnitude);
            int count = request.Count == 0 ? nearer + 2 * Spare : hasMoved ? Math.Max(request.Count - nearer, 1) + Spare
                : request.Count;
            RunOutcome run = mirrors && site.Imaginary == 0 ? real.Find(site.Real, count, probes, found)
                : complex.Find(site, count, probes, found);
            if (run.Status == StopReason.Cancelled
                || (!hasMoved && request.Count > 0 && run.Status != StopReason.IterationLimit))
            {
                return run.Status;
            }
            double radius = Enumerable.Range(first, found.Count - first).Select(i =>
                (found.Value(i) - site).Magnitude).DefaultIfEmpty(0).Max();
            DropCleared(map, first);
            map.Add(site, radius, run.Sightings);
            if (!mirrors || site.Imaginary == 0)
                continue;
            int end = found.Count;
            for (int i = first; i < end; i++)
                found.Mirror(i, found.Add());
            DropCleared(map, end);
            map.Add(Complex.Conjugate(site), radius, run.Sightings.Select(Complex.Conjugate));
        }
        return found.Count >= request.Count ? StopReason.Converged : StopReason.IterationLimit;
    }

    private void DropCleared(SiteMap map, int first)
    {
        for (int i = first; i < found.Count; i++)
            found[i].Standing = map.IsCleared(found.Value(i)) ? Standing.Surplus : Standing.Offered;
        found.Sweep();
    }
}
