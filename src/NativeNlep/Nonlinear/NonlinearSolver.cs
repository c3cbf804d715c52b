using NativeNlep.Approximation;
using NativeNlep.Krylov;

namespace NativeNlep.Nonlinear;

/// <summary>Chooses the method, and hands each kind of request to the search that answers it.</summary>
internal static class NonlinearSolver
{
    // Up to this order of the linearization, QZ on all of it is faster than a Krylov method.
    private const int DenseUpTo = 120;

    public static SolveResult<Eigenpair> InRegion(NonlinearRun run, Region region)
    {
        using var cores = Cores.Use(run.Options.Threads);
        if (Local(run, region.Centre, region.Radius) is { } local)
            return LocalSearch.InRegion(run, local, region);
        var search = new RegionSearch(run, Begin(run, region.Centre, region.Radius));
        search.Search(region);

        // A value on the edge may have been computed just outside it.
        IEnumerable<Candidate> inside = search.Found.Where(pair => region.Contains(pair.Value)
            || region.Distance(pair.Value) <= Math.Min(10 * pair.Error, 1e-4 * region.Radius) + 1e-11 * region.Radius + 1e-13 * pair.Value.Magnitude);
        return run.Result(inside.OrderBy(pair => pair.Value.Real).ThenBy(pair => pair.Value.Imaginary).Select(pair => run.Function.Pair(pair.Value, pair.Vector)), search.Status, search.Complete);
    }

    public static SolveResult<Eigenpair> Nearest(NonlinearRun run, int count, Complex target)
    {
        using var cores = Cores.Use(run.Options.Threads);
        if (DenseMethod.ExactOrder(run.Function) is int order && (run.Method == NonlinearMethod.Dense || (run.Method == NonlinearMethod.Auto && order <= Math.Clamp(3L * count, DenseUpTo, 3000))))
        {
            SolveResult<Eigenpair> all = All(run);
            StopReason status = all.Report.Status == StopReason.Converged && all.Count < count ? StopReason.TooFewEigenvalues : all.Report.Status;
            return run.Result(all.OrderBy(pair => (pair.Value - target).Magnitude).Take(count), status, all.Report.Complete);
        }
        double reach = Math.Max(target.Magnitude, 1) / 100;
        return Local(run, target, reach) is { } local ? LocalSearch.Nearest(run, local, count, target) : NearestSearch.Run(run, Begin(run, target, reach), count, target);
    }

    public static SolveResult<Eigenpair> All(NonlinearRun run)
    {
        using var cores = Cores.Use(run.Options.Threads);
        if (run.Method is not (NonlinearMethod.Auto or NonlinearMethod.Dense))
            throw new NotSupportedException($"The method {NonlinearRun.Name(run.Method)} does not find all eigenvalues. The method dense does.");
        run.Method = NonlinearMethod.Dense;
        (List<Eigenpair> pairs, StopReason status) = new DenseMethod(run).All();
        return run.Result(pairs.OrderBy(pair => pair.Value.Magnitude), status, run.Options.Confirm != Confirmation.Never);
    }

    public static int? Count(NonlinearRun run, Region region)
    {
        using var cores = Cores.Use(run.Options.Threads);
        (run.Function as BlackBoxFunction)?.Length = region.Radius;
        Regularity.Require(run, region.Centre, region.Radius);
        return EigenvalueCount.InRegion(run, region, []);
    }

    /// <summary>The method, if it is one that works near a point.</summary>
    private static ILocalMethod? Local(NonlinearRun run, Complex centre, double radius)
    {
        (run.Function as BlackBoxFunction)?.Length = radius;
        return run.Method switch
        {
            _ => null,
        };
    }

    private static ICellMethod Begin(NonlinearRun run, Complex centre, double radius)
    {
        if (run.Method == NonlinearMethod.Auto)
            run.Method = run.Function is not SplitFunction ? NonlinearMethod.Contour : (DenseMethod.ExactOrder(run.Function) ?? 20L * run.Function.Order) <= DenseUpTo ? NonlinearMethod.Dense : NonlinearMethod.Aaa;
        if (run.Method != NonlinearMethod.Contour)
            run.RequireSplit();
        ICellMethod method = run.Method switch
        {
            NonlinearMethod.Dense => new DenseMethod(run),
            NonlinearMethod.Contour => new ContourMethod(run),
            NonlinearMethod.Nleigs or NonlinearMethod.Aaa or NonlinearMethod.Pade or NonlinearMethod.Rkfit => new CompactRationalKrylov(run),
            _ => throw new NotSupportedException($"The method {NonlinearRun.Name(run.Method)} is not available."),
        };

        // Rational Krylov notices a singular problem by itself, without a further factorization.
        if (method is not CompactRationalKrylov)
            Regularity.Require(run, centre, radius);
        return method;
    }
}
