using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// The two-parameter Jacobi-Davidson method: Hochstenbach and Plestenjak, "A Jacobi-Davidson type method for a right definite
/// two-parameter eigenvalue problem". This file decides where the iteration starts, and when it has found enough.
/// </summary>
internal static class JacobiDavidsonMethod
{
    // Up to this order two Schur forms cost little beside the search.
    private const int LargestTested = 150;

    public const string Name = "jacobi-davidson";

    // A preconditioned search that needs more iterations for one pair is being misled by spurious Ritz values.
    private const int Stalled = 40;

    /// <summary>Leaves in <paramref name="found"/> all that it finds: at least <paramref name="count"/> pairs, if it converged.</summary>
    public static StopReason Solve(in EquationPair problem, Complex target, int count, Workspace workspace, ConvergenceMonitor monitor, EigenpairSet found)
    {
        var options = new JacobiDavidsonOptions { Tolerance = monitor.Options.Tolerance, MaxIterations = monitor.Options.MaxIterations, Seed = monitor.Options.Seed };
        return Solve(problem, TwoParameterTarget.NearestMu(target), count, options, workspace, monitor, found);
    }

    /// <summary>The same for any target and options.</summary>
    public static StopReason Solve(in EquationPair problem, in TwoParameterTarget target, int count, JacobiDavidsonOptions options, Workspace workspace,
        ConvergenceMonitor monitor, EigenpairSet found)
    {
        monitor.Method = Name;
        RequireRoom(problem, count, options);
        var converged = new ConvergedPairs(problem, target, count, options, workspace, monitor, found);
        var search = new JacobiDavidsonSearch(problem, count, options, converged, workspace, monitor);
        if (options.Precondition || options.Polish)
            RequireRegular(problem, workspace, monitor);

        if (monitor.IsCancelled)
            return StopReason.Cancelled;
        bool whole = options.HoldsWhole(problem), maySurvey = options.Precondition && !target.IsExterior;
        bool small = problem.LargerOrder <= EigencurveSurvey.SmallOrder;
        StopReason status;
        if (maySurvey && !target.HasLambda)
        {
            // Where the search spaces can hold everything, a last look at the whole of them leaves nothing to chance.
            status = new SurveyedSearch(problem, target, count, options, converged, search, workspace, monitor).Run();
            if (status == StopReason.Converged ? whole || found.Count < count : status == StopReason.Breakdown && whole)
                status = Search(search, converged, target, count, whole, options);
        }
        else if (maySurvey && small && !whole)
        {
            // Surveys are cheap at this size, so they take over from an iteration that stalls, and check one that does not.
            status = Search(search, converged, target, count, whole, options with { MaxIterations = Math.Min(options.MaxIterations, Stalled) });
            if (status != StopReason.Cancelled)
                status = new SurveyedSearch(problem, target, count, options, converged, search, workspace, monitor).Run();
            if (status == StopReason.Converged && found.Count < count)
                status = Search(search, converged, target, count, whole, options);
        }
        else
        {
            status = Search(search, converged, target, count, whole, options);
        }
        return status is StopReason.Converged or StopReason.TooFewEigenvalues && search.LeftOneOut(target) ? StopReason.Inaccurate : status;
    }

    /// <summary>From a random start, finds one eigenvalue after another, until so many in a row have come too late to be returned.</summary>
    private static StopReason Search(JacobiDavidsonSearch search, ConvergedPairs converged, in TwoParameterTarget target, int count, bool whole, JacobiDavidsonOptions options)
    {
        EigenpairSet found = converged.Found;
        search.StartAtRandom(target, whole);
        for (int late = 0; found.Count < count || late < (whole ? 1 : options.Lookahead);)
        {
            double cutoff = converged.Cutoff(target);
            switch (search.FindNext(options.MaxIterations))
            {
                case SearchOutcome.Found:
                    late = converged.Cutoff(target) < cutoff || found.Count < count ? 0 : late + 1;
                    break;
                case SearchOutcome.Exhausted:
                    return found.Count < count ? StopReason.TooFewEigenvalues : StopReason.Converged;
                case SearchOutcome.Cancelled:
                    return StopReason.Cancelled;
                default:
                    return StopReason.IterationLimit;
            }
        }
        return StopReason.Converged;
    }

    /// <summary>The dense test for a singular problem, at orders where it costs little.</summary>
    private static void RequireRegular(in EquationPair problem, Workspace workspace, ConvergenceMonitor monitor)
    {
        if (problem.LargerOrder > LargestTested)
            return;
        if (problem.IsComplex)
            new SylvesterOperator<Complex>(workspace).RequireRegular(problem, monitor);
        else
            new SylvesterOperator<double>(workspace).RequireRegular(problem, monitor);
    }

    private static void RequireRoom(in EquationPair problem, int count, JacobiDavidsonOptions options)
    {
        (int n1, int n2) = (problem.First.Order, problem.Second.Order);
        double projected = Math.Pow(Math.Min(problem.Order, Math.Pow(options.BasisSize, 2)), 2);
        double vectors = 3.0 * count + 4.0 * Math.Min(options.BasisSize, Math.Max(n1, n2)) + Math.Min(options.InnerSteps, (double)n1 + n2);
        double largest = Math.Max(projected, 2.0 * count * Math.Max(n1, n2)), entries = 4 * projected + vectors * ((double)n1 + n2);
        if (!MemoryLimit.Fits<Complex>(largest, entries))
            throw MemoryLimit.Refusal<Complex>($"Jacobi-Davidson, for {count} eigenvalues,", largest, entries, "Ask for fewer at a time, or for smaller search spaces.");
    }
}
