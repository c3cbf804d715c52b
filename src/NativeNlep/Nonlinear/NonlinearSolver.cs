using NativeNlep.Approximation;

namespace NativeNlep.Nonlinear;

/// <summary>Chooses the method, and hands each kind of request to the search that answers it.</summary>
internal static class NonlinearSolver
{
    private const string Spreadable = "The methods aaa, nleigs, pade, rkfit and contour do; so do safeguarded, nonlinear-arnoldi and interpolation on an interval that inertia can count.";

    public static SolveResult<Eigenpair> InRegion(NonlinearRun run, Region region)
    {
        using var cores = Cores.Use(run.Options.Threads);
        using var advice = MemoryBudget.Advise(run.MemoryAdvice);
        return MethodChoice.TriesSafeguarded(run, region) && Confirmed(run, () => InRegion(run, region)) is { } quick
            ? quick
            : InRegion(run, region, Local(run, region.Centre, region.Radius, region));
    }

    public static SolveResult<Eigenpair> Nearest(NonlinearRun run, int count, Complex target)
    {
        using var cores = Cores.Use(run.Options.Threads);
        using var advice = MemoryBudget.Advise(run.MemoryAdvice);
        double reach = NonlinearRun.FirstReach(target);
        run.RequireRoomFor(Math.Min(count, DenseMethod.ExactOrder(run.Function) ?? count));
        if (run.Options.Spread is not null)
            run.BeginSpread(Region.Disk(target, reach), count);
        if (MethodChoice.FindsAll(run, count))
        {
            if (run.Method != NonlinearMethod.Auto)
                run.Options.RequirePlain("Dense QZ for the nearest eigenvalues", Spreadable);
            SolveResult<Eigenpair> all = ByQz(run);
            StopReason status = all.Report.Status == StopReason.Converged && all.Count < count ? StopReason.TooFewEigenvalues : all.Report.Status;
            return run.Result(all.OrderBy(pair => (pair.Value - target).Magnitude).Take(count), status, all.Report.Complete);
        }
        reach = (run.Function as BlackBoxFunction)?.Focus(target, reach, isGuess: true) ?? reach;
        if (run.Options.Spread is null && MethodChoice.TriesSafeguarded(run, Region.Disk(target, reach)) && Confirmed(run, () => Nearest(run, count, target)) is { } quick)
            return quick;
        if (Local(run, target, reach) is not { } local)
            return NearestSearch.Run(run, Begin(run, target, reach), count, target);
        run.Options.RequirePlain($"The method {run.Monitor.Method}", Spreadable);
        return LocalSearch.Nearest(run, local, count, target);
    }

    public static SolveResult<Eigenpair> All(NonlinearRun run)
    {
        using var cores = Cores.Use(run.Options.Threads);
        using var advice = MemoryBudget.Advise(run.MemoryAdvice);
        if (run.Method is not (NonlinearMethod.Auto or NonlinearMethod.Dense))
            throw new NotSupportedException($"The method {NonlinearRun.Name(run.Method)} does not find all eigenvalues. The method dense does.");
        run.Options.RequirePlain("Dense QZ for all eigenvalues", "Ask for those in a region.");
        return ByQz(run);
    }

    private static SolveResult<Eigenpair> ByQz(NonlinearRun run)
    {
        run.Method = NonlinearMethod.Dense;
        (List<Eigenpair> pairs, StopReason status) = new DenseMethod(run).All();
        return run.Result(pairs.OrderBy(pair => pair.Value.Magnitude), status, run.Options.Confirm != Confirmation.Never);
    }

    public static int? Count(NonlinearRun run, Region region)
    {
        using var cores = Cores.Use(run.Options.Threads);
        using var advice = MemoryBudget.Advise(run.MemoryAdvice);
        (run.Function as BlackBoxFunction)?.Focus(region.Centre, region.Radius);
        if (InertiaCount.Over(run, region) is null)
            Regularity.Require(run, region.Centre, region.Radius);
        int? count = EigenvalueCount.InRegion(run, region, []);
        run.Monitor.Cancellation.ThrowIfCancellationRequested();
        return count;
    }

    /// <summary>The result of safeguarded iteration if a count confirms it. Otherwise the choice is open again.</summary>
    private static SolveResult<Eigenpair>? Confirmed(NonlinearRun run, Func<SolveResult<Eigenpair>> solve)
    {
        run.Method = NonlinearMethod.Safeguarded;
        SolveResult<Eigenpair> result = solve();
        (run.Method, run.Hole, run.LastIterate) = (NonlinearMethod.Auto, null, null);
        return result.Report is { Complete: true } or { Status: StopReason.Cancelled } ? result : null;
    }

    private static SolveResult<Eigenpair> InRegion(NonlinearRun run, Region region, ILocalMethod? local)
    {
        if (local is null)
            run.Balance(region.Centre, region.Radius);
        InertiaCount? inertia = run.Method == NonlinearMethod.Safeguarded ? InertiaCount.Over(run, region) : InertiaCount.IfWanted(run, region);
        if (local is not null && (inertia is null || run.Method is not (NonlinearMethod.Safeguarded or NonlinearMethod.NonlinearArnoldi or NonlinearMethod.Interpolation)))
            run.Options.RequirePlain($"The method {run.Monitor.Method}", Spreadable);
        if (local is not null)
            return inertia is null ? LocalSearch.InRegion(run, local, region) : SliceSearch.InRegion(run, local, inertia, region);
        ICellMethod method = Begin(run, region.Centre, region.Radius);
        var search = new RegionSearch(run, method, countsCells: inertia is null ? null : false);
        search.Search(region);

        // Inertia confirms the whole region at once. Only if it disagrees is each cell counted.
        bool Agrees() => search.Status != StopReason.Cancelled && inertia?.Missing(region, search.Found.Select(pair => pair.Value)) == 0;
        if (inertia is not null && !Agrees() && !run.Monitor.IsCancelled)
        {
            var again = new RegionSearch(run, method, countsCells: true);
            run.Monitor.Earlier = 0;
            again.Search(region);
            search = again.Status == StopReason.Cancelled && again.Found.Count < search.Found.Count ? search : again;
        }
        StopReason status = Agrees() ? StopReason.Converged : run.Monitor.IsCancelled ? StopReason.Cancelled
            : inertia is not null && search.Status == StopReason.Converged ? StopReason.Incomplete : search.Status;

        // A value on the edge may have been computed just outside it.
        IEnumerable<Candidate> inside = search.Found.Where(pair => region.Contains(pair.Value)
            || region.Distance(pair.Value) <= Math.Min(10 * pair.Error, 1e-4 * region.Radius) + 1e-11 * region.Radius + 1e-13 * pair.Value.Magnitude);
        return run.Result(Ties.Sorted(inside, pair => (pair.Value.Real, pair.Value), upperFirst: false).Select(run.Pair), status, search.Complete || inertia is not null);
    }

    /// <summary>Settles the method, and returns it if it is one that works near a point.</summary>
    private static ILocalMethod? Local(NonlinearRun run, Complex centre, double radius, Region? region = null)
    {
        (run.Function as BlackBoxFunction)?.Focus(centre, radius);
        if (run.Method == NonlinearMethod.Auto)
            run.Method = MethodChoice.General(run);
        return run.Method switch
        {
            NonlinearMethod.NonlinearArnoldi or NonlinearMethod.Safeguarded or NonlinearMethod.Interpolation => ProjectionMethods.Create(run, centre, radius, region),
            NonlinearMethod.JacobiDavidson => DavidsonSetup.Create(run, centre, radius),
            NonlinearMethod.InverseIteration => new SingleNewtonSearch(run, new InverseIteration(run)),
            NonlinearMethod.ResidualInverse => new SingleNewtonSearch(run, new ResidualInverseIteration(run)),
            NonlinearMethod.SuccessiveLinear => new SingleNewtonSearch(run, new SuccessiveLinearProblems(run)),
            NonlinearMethod.NonlinearQr => new SingleNewtonSearch(run, new NonlinearQr(run)),
            NonlinearMethod.BlockNewton => new BlockNewtonSearch(run),
            _ => null,
        };
    }

    public static ICellMethod CellMethod(NonlinearRun run) => run.Method switch
    {
        NonlinearMethod.Dense => new DenseMethod(run),
        NonlinearMethod.Contour => new ContourMethod(run),
        _ => new CompactRationalKrylov(run),
    };

    private static ICellMethod Begin(NonlinearRun run, Complex centre, double radius)
    {
        if (run.IsInexact && run.Function.CanFactor)
            throw new NotSupportedException($"The method {NonlinearRun.Name(run.Method)} factors T(z), and takes no inner iteration in its place. The method jacobi-davidson does.");
        if (run.Method != NonlinearMethod.Contour)
            run.RequireSplit();
        if (run.Method == NonlinearMethod.Dense)
            DenseMethod.RequireSmall(run.Function.Order);
        ICellMethod method = CellMethod(run);

        // Rational Krylov notices a singular problem by itself, without a further factorization. The run of a piece does not look.
        if (method is not CompactRationalKrylov || run.Options.Spread is not null)
            Regularity.Require(run, centre, radius);
        return method;
    }
}
