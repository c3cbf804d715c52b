using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// The last check of every result, whatever its method, for two faults that a small residual does not show: a value that is listed more
/// often than it occurs, and one so far out, or so near a pole, that rounding alone made it. They are left out, and the status says so.
/// Values are judged after their <see cref="FinalRefinement"/>.
/// </summary>
internal sealed class Audit
{
    // Only where T is this many times larger than at the centre can one term hide the others from the tolerance.
    private const double Dwarfs = 1e6;

    // A true value loses its small residual when it moves by this share of its distance from the centre or a pole.
    private const double Nudge = 0.03;

    // Shares of the list's extent: a move that a count cannot have allowed for, since its margin is 1e-6, and the disk that keeps clear of the last value.
    private const double CountedMove = 1e-5, InnerDisk = 0.995;

    // Below this share of the length over which T changes, rounding may swamp the determinant around a defective value.
    private const double SmallestRecount = 1e-4;

    // About the cube root of the tolerance, by which a triple value splits. Near the centre it is taken of a hundredth of the extent.
    private const double Split = 1e-3, Central = 1e-2;

    // Copies that agree to the tolerance, or to rounding errors magnified by their condition, belong together whatever the extent.
    private const double RelativeTie = 1e-9, TieInResolutions = 1e4;

    // A vector with less than this share outside the span of others is no further eigenvector.
    private const double Independent = 1e-2;

    // From this order on, two residuals are spent to see whether a tight list is one value, since the test for surplus copies costs more.
    private const int LongVectors = 2000;

    // The disks around a copy. The factors are odd so that no edge runs through a value of a regular grid.
    private const double FirstDiskInGaps = 8.3, DiskGrowth = 13;
    private const int MostDisks = 6;

    private readonly NonlinearRun run;
    private readonly Complex centre;
    private readonly double resolution;
    private List<Eigenpair> kept;

    private Audit(NonlinearRun run, IEnumerable<Eigenpair> pairs, Complex centre)
    {
        (this.run, this.centre) = (run, centre);
        double moderate = Dwarfs * run.Original.Norm(centre);
        kept = [.. pairs.Where(pair => !IsRoundingAlone(pair, moderate))];
        resolution = run.Original.Resolution(centre);
    }

    /// <summary>How far the list reaches from the centre.</summary>
    private double Extent => kept.Select(pair => (pair.Value - centre).Magnitude).DefaultIfEmpty().Max();

    /// <summary>The distance over which T changes by its own size.</summary>
    private double Length => resolution / Scalar.Epsilon;

    public static SolveResult<Eigenpair> Apply(NonlinearRun run, SolveResult<Eigenpair> result, Complex centre, bool nearest)
    {
        if (!run.Original.CanApply || result.Count == 0)
            return result;
        var audit = new Audit(run, result, centre);
        List<Eigenpair> rough = audit.kept;
        if (FinalRefinement.IsPossible(run) && FinalRefinement.IsFree(run.Original))
            audit.kept = FinalRefinement.OfDoubtful(run, rough, 2 * audit.Extent);
        bool hasHole = nearest && result.Report.Complete && audit.HasHoleAfterMoves(rough);
        audit.DropSurplusCopies();
        SolveReport report = audit.kept.Count == result.Count && !hasHole ? result.Report
            : result.Report with { Status = result.Report.Status == StopReason.Cancelled ? StopReason.Cancelled : StopReason.Inaccurate, Complete = false };
        return new([.. audit.kept], report) { LastIterate = result.LastIterate };
    }

    /// <summary>The pairs whose vectors lie in the span of more accurate ones. Each claims that the eigenvalue is defective, or has a close neighbour.</summary>
    private static List<Eigenpair> Dependent(List<Eigenpair> group)
    {
        using var scratch = Scratch.Open();
        int n = group[0].Vector.Length, rank = 0;
        MatrixSpan<Complex> basis = scratch.Matrix<Complex>(n, Math.Min(n, group.Count));
        Span<Complex> coefficients = scratch.Vector<Complex>(basis.Columns);
        var random = new SeededRandom(1);
        var dependent = new List<Eigenpair>();
        foreach (Eigenpair pair in group.OrderBy(pair => pair.Residual))
        {
            if (rank < n)
            {
                pair.Vector.Span.CopyTo(basis.Column(rank));
                GramSchmidt.Extend<Complex>(basis[.., ..(rank + 1)], rank, coefficients[..(rank + 1)], ref random);
            }
            if (rank < n && coefficients[rank].Magnitude > Independent)
                rank++;
            else
                dependent.Insert(0, pair);
        }
        return dependent;
    }

    /// <summary>Where a singular term dwarfs the others, far out or beside a pole, its null vector has a small residual at any z.</summary>
    private bool IsRoundingAlone(Eigenpair pair, double moderate) => moderate > 0 && run.Original.Norm(pair.Value) > moderate
        && (run.Original is SplitFunction split ? Sheet.RationalPoles(split) : []).Append(centre).MinBy(point => (point - pair.Value).Magnitude) is var nearest
        && run.Original.Residual(pair.Value + Nudge * (pair.Value - nearest), pair.Vector.Span) <= Math.Max(2 * pair.Residual, 4 * Scalar.Epsilon);

    /// <summary>A value that was far off may have stood in for a missing one when the set was counted.</summary>
    private bool HasHoleAfterMoves(List<Eigenpair> rough) => Extent is > 0 and var extent
        && kept.Zip(rough).Any(both => (both.First.Value - both.Second.Value).Magnitude > CountedMove * extent)
        && extent > SmallestRecount * Length && !NearestSearch.Overflows(run.Function, centre, extent) && Missing(centre, InnerDisk * extent) > 0;

    private int? Missing(Complex middle, double radius) => EigenvalueCount.InRegion(run, Region.Disk(middle, radius), [.. kept.Select(pair => pair.Value)]);

    private void DropSurplusCopies()
    {
        // If the whole list is one defective value that rounding has split, its extent says nothing about the scale.
        double extent = Extent;
        bool isOne = extent < Split * Length && kept is [{ } first, .., { } last] && (run.Original.Order <= LongVectors || AreOneValue(first, last));
        var settled = new HashSet<Eigenpair>();
        foreach (Eigenpair pair in kept.ToArray())
        {
            double near = isOne ? 2 * extent
                : Split * Math.Min(extent, (pair.Value - centre).Magnitude + Central * extent) + RelativeTie * pair.Value.Magnitude + TieInResolutions * resolution;

            // Rounding splits a value near the centre as widely as any other, and then the vectors tell it from close neighbours.
            bool Belongs(Eigenpair other) => (other.Value - pair.Value).Magnitude is var apart && (apart <= near || (apart <= Split * extent && AreOneValue(pair, other)));
            if (!settled.Contains(pair) && kept.Contains(pair) && !run.Monitor.IsCancelled && kept.FindAll(Belongs) is { Count: > 1 } group)
            {
                near = group.Max(other => (other.Value - pair.Value).Magnitude) is var width && width > near ? 2 * width : near;
                if (FinalRefinement.IsPossible(run) && Dependent(group).Count > 0)
                    group = group.ConvertAll(copy => kept[kept.IndexOf(copy)] = FinalRefinement.Of(run, copy, near));
                settled.UnionWith(group);
                foreach (Eigenpair copy in Dependent(group))
                    DropIfSurplus(copy, group);
            }
        }
    }

    /// <summary>Between the parts of one value, the mean vector does far better than either, or about as well as they do at their own values.</summary>
    private bool AreOneValue(Eigenpair first, Eigenpair second)
    {
        const double FarBetter = 0.05, AboutAsWell = 100;
        double between = SplitValue.ResidualBetween(run.Original, first.Value, first.Vector.Span, second.Value, second.Vector.Span);
        return double.IsFinite(between) && between <= Math.Max(
            FarBetter * run.Original.Residual((first.Value + second.Value) / 2, first.Vector.Span), AboutAsWell * Math.Max(first.Residual + second.Residual, Scalar.Epsilon));
    }

    /// <summary>
    /// Counts in a disk that holds the copy and its nearest twin. Ever wider ones are tried while rounding swamps the determinant, and while
    /// they hold too few, since an inaccurate value may lie some way from its eigenvalue.
    /// </summary>
    private void DropIfSurplus(Eigenpair copy, List<Eigenpair> group)
    {
        // The least disk leaves the determinant five digits on its edge.
        double least = 1e5 * resolution + 1e-10 * copy.Value.Magnitude;
        double radius = Math.Max(FirstDiskInGaps * group.Where(other => other != copy).Min(other => (other.Value - copy.Value).Magnitude), least);
        int shortfalls = 0;
        for (int tries = 0; tries < MostDisks && shortfalls < 2 && radius > 0; tries++, radius *= DiskGrowth)
        {
            int? missing = NearestSearch.Overflows(run.Function, copy.Value, radius) ? null
                : Missing(copy.Value, radius) ?? EigenvalueCount.OnPoorestSheet(run, Region.Disk(copy.Value, radius), kept);
            if (missing == 0 || (missing > 0 && shortfalls == 0))
                return;
            shortfalls += missing is null ? 0 : missing < 0 ? 1 : 2;
        }
        if (shortfalls > 0)
            kept.Remove(copy);
    }
}
