using NativeNlep.Approximation;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>The counts that the options allow: by inertia where T is Hermitian and monotone, and otherwise by winding.</summary>
internal sealed class NonlinearCounter(SearchContext context) : IEigenvalueCounter
{
    // After so many factorizations, as Newton's methods take, a count is cheap beside the solve.
    private const int ManyFactorizations = 30;

    // The multiplications of a factorization of which a hundred take a millisecond or two, and some seconds.
    private const double Negligible = 1e5, Bearable = 1e9;

    // Two disks in which to look for further eigenvalues, in multiples of the distance of the known ones. They are no
    // simple multiples, which would put the edge through a regular spectrum.
    private const double Near = 1.3, Far = 37;

    private (InertiaCount? Count, bool IsKnown) inertia;
    private (Region? Region, IEigenvalueCounter? Cells) acrossCuts;
    private NonlinearMethod method = context.Method;

    /// <summary>Whether a count by winding is to be made.</summary>
    public bool Winds => !context.Options.JacobiDavidson.LeavesSomeOut && context.Function.HasDeterminant && context.Options.Confirm switch
    {
        Confirmation.Always => true,

        // Until a method of the plan runs, the search is a pencil's own, which takes one factorization.
        Confirmation.Auto when method == NonlinearMethod.Auto => context.Function.FactorizationCost <= Negligible,

        Confirmation.Auto when MaySkip && context.Function.FactorizationCost <= Bearable => true,

        // Safeguarded iteration sees only real eigenvalues, so whoever names it needs a count at any price.
        Confirmation.Auto => EigenvalueCount.IsCheap(context.Function) || context.Method == NonlinearMethod.Safeguarded
            || (IsLocal && !context.IsInexact && context.Monitor.Factorizations >= ManyFactorizations),
        _ => false,
    };

    /// <summary>Set by a search that has had to guess where to look, so that a count is worth a longer wait.</summary>
    public bool MaySkip { get; set; }

    private bool IsLocal => NonlinearMethods.Has(method, Traits.Local) && (method != NonlinearMethod.Safeguarded || context.Method == method);

    /// <summary>Names the method whose result is counted from now on, since a count must be cheap beside that.</summary>
    public void Serve(NonlinearMethod running) => method = running;

    /// <summary>The count by inertia, or null if T is not Hermitian on the real axis near a point.</summary>
    public InertiaCount? InertiaNear(double centre, double radius)
    {
        if (!inertia.IsKnown)
            inertia = (InertiaCount.Near(context, centre, radius), true);
        return inertia.Count;
    }

    /// <summary>The same, if it gives all the eigenvalues in the region.</summary>
    public InertiaCount? Inertia(Region region) =>
        InertiaCount.MaySuit(region) && InertiaNear(region.Centre.Real, region.Radius) is { } count && count.Covers(region) ? count : null;

    /// <summary>The same where the options ask for a count. It is always cheap, unless factoring is to be avoided.</summary>
    public InertiaCount? InertiaIfWanted(Region region) =>
        Winds || (context.Options is { Confirm: Confirmation.Auto, JacobiDavidson.LeavesSomeOut: false } && !context.IsInexact) ? Inertia(region) : null;

    public Tally? Missing(Region region, EigenvalueSet known, bool exact)
    {
        if (Growth.Overflows(context.Function, region.Centre, region.Radius) && region.Boundary(0).Length == 1)
            return null;
        InertiaCount? byInertia = context.Method == NonlinearMethod.Safeguarded && context.Options.Confirm != Confirmation.Never
            ? Inertia(region)
            : InertiaIfWanted(region);
        if (byInertia?.Missing(region, KnownValue.In(known), exact) is int missing)
            return new(missing, Certificate.Inertia);
        return Winds ? ByWinding(region, known, exact) : null;
    }

    /// <summary>That a search runs dry does not show that nothing is left. Where counts are cheap, a few wide ones may show the opposite.</summary>
    public Tally? MissingAnywhere(EigenvalueSet known)
    {
        MatrixFunction function = context.Function;
        if (context.IsInexact || context.Options.JacobiDavidson.LeavesSomeOut || !EigenvalueCount.IsCheap(function))
            return null;
        double[]? byQz = AllEigenvalues.Sizes(context);
        if (function.Poles.Length == 0 && byQz?.Length <= known.Count + known.Infinite && known.Count <= function.ExactOrder)
            return AllEigenvalues.TakenForInfinite(context, known) is > 0 and int skipped ? new(skipped, Certificate.Winding) : new(0, Certificate.Degree);
        double scale = Enumerable.Range(0, known.Count).Select(i => known.Value(i).Magnitude).Append(function.LeastLength(0))
            .Append(function.Resolution(0) / Scalar.Epsilon).Append(AllEigenvalues.LargestScale(function)).Max();
        Tally? Within(double radius) => Growth.Overflows(function, 0, radius) ? null : ByWinding(Region.Disk(0, radius), known, exact: false);
        if (byQz?.ElementAtOrDefault(known.Count) is > 0 and double next && Within(Near * next) is { Missing: > 0 } seen)
            return seen;
        if (Within(Near * scale) is { Missing: > 0 } near)
            return near;

        // Where T grows faster than a power its eigenvalues mostly have no end, so the lack of a count does not excuse the claim.
        bool growsFast = function.Overflows(-Far * scale) || function.Overflows(Far * scale) || (function.Split is { } split && Growth.Swings(split, 0, Far * scale));
        return Within(Far * scale) is { } far ? far.Missing > 0 ? far : null : known.Count > 0 && growsFast ? new(1, Certificate.Winding) : null;
    }

    private Tally? ByWinding(Region region, EigenvalueSet known, bool exact)
    {
        double margin = exact ? 0 : Certifier.Margin(region, known, EigenvalueCount.LeastMargin(region));
        if (EigenvalueCount.InRegion(context, region, KnownValue.In(known).ConvertAll(value => value.Value), margin) is int missing)
            return new(missing, Certificate.Winding);

        // The argument principle fails where a cut crosses the region, which is also where an iteration most easily misses
        // an eigenvalue. There the number comes from cells, each of which is counted on its own sheets.
        if (!context.Function.HasCuts || !IsLocal || !(EigenvalueCount.IsCheap(context.Function) || context.Options.Confirm == Confirmation.Always))
            return null;
        if (!ReferenceEquals(acrossCuts.Region, region))
            acrossCuts = (region, CountCells(region));
        return acrossCuts.Cells?.Missing(region, known, exact);
    }

    private RegionSearch CountCells(Region region)
    {
        NonlinearOptions options = new() { Method = NonlinearMethod.Aaa, Confirm = Confirmation.Always, Seed = context.Options.Seed };
        using var own = new SearchContext(context.Function, options, context.Monitor.Cancellation);
        var cells = new RegionSearch(own, CellSearch.Method(own), null, countsCells: true);
        cells.Search(region);
        return cells;
    }
}

/// <summary>An eigenvalue that a count is to leave out, and the distance within which the count cannot place it.</summary>
internal readonly record struct KnownValue(Complex Value, double Reach = 0)
{
    public static List<KnownValue> In(EigenvalueSet set) => [.. Enumerable.Range(0, set.Count).Select(i => new KnownValue(set.Value(i), set.Reach(i)))];
}
