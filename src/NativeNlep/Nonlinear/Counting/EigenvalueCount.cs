using NativeNlep.Approximation;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>Counts eigenvalues without finding them, by the winding number of det T with its poles divided out.</summary>
internal static class EigenvalueCount
{
    // A count takes about a hundred factorizations. Up to this cost of one, that is a fraction of a second.
    private const double CheapFactorization = 1e7;

    /// <summary>A pole within this share of a cell's radius would bend the path's steps if it were not divided out.</summary>
    public const double NearPole = 0.01;

    public static bool IsCheap(MatrixFunction function) => function.HasDeterminant && function.FactorizationCost <= CheapFactorization;

    /// <summary>How far outside a region the path runs, unless a known value is in the way.</summary>
    public static double LeastMargin(Region region) =>
        Math.Max(Thresholds.PathMargin * region.Radius, Thresholds.FullAccuracy * region.Centre.Magnitude);

    /// <summary>
    /// The eigenvalues in a region and its margin, other than the known ones, which may lie anywhere.
    /// Null where no count can be had, as across a branch cut.
    /// </summary>
    public static int? InRegion(SearchContext context, Region region, IEnumerable<Complex> known, double? margin = null,
        long mostEvaluations = WindingNumber.MostEvaluations)
    {
        double least = LeastMargin(region);
        Complex[] branchPoints = context.Function.BranchPoints;
        if (!context.Function.HasDeterminant)
            return null;

        // An entire function has one sheet and no poles, so it needs no cell to look for them in.
        if (context.Function.Split is not { } split || Array.TrueForAll(split.Functions, f => !f.HoldsCut && !f.Divides))
            return Inside(context, context.Function, [], 0, region.Boundary(margin ?? least), known, mostEvaluations);
        if (Cell.Around(region.Outline()) is not { } hull)
            return null;
        Cell cell = hull.Inflate(Math.Max(margin ?? 0, least), branchPoints);
        return !Array.Exists(branchPoints, cell.Contains) && Sheet.Over(context.Function, cell, hull.Edge) is [Sheet sheet]
            ? Inside(context, sheet, region.Boundary(margin ?? least), known, mostEvaluations)
            : null;
    }

    /// <summary>The eigenvalues in the cell of a sheet, other than the known ones.</summary>
    public static int? Unknown(SearchContext context, Sheet sheet, IEnumerable<Complex> known) =>
        Inside(context, sheet, sheet.Cell.Boundary(0), known, WindingNumber.MostEvaluations);

    /// <summary>
    /// Whether eigenvalues lie too near a pole to be told apart from it in this cell. Then det T has a pole of higher
    /// order when seen from closer.
    /// </summary>
    public static bool HideBehind(SearchContext context, Sheet sheet, Complex pole) =>
        HideBehind(context.Inverses.Shared(sheet.Function).LogDeterminantAt, [], pole, sheet.Resolution);

    /// <summary>The same for eigenvalues other than the known ones, within a distance of the pole.</summary>
    public static bool HideBehind(Func<Complex, Complex> log, ReadOnlySpan<(Complex, int)> known, Complex pole, double resolution)
    {
        double nearest = Thresholds.FullAccuracy * Math.Max(pole.Magnitude, resolution), farthest = 4 * resolution;
        if (farthest < Thresholds.Slack * nearest)
            return false;

        // Rounding may swamp the determinant at the least distance.
        int? close = WindingNumber.PoleOrder(log, known, pole, nearest) ?? WindingNumber.PoleOrder(log, known, pole, Math.Sqrt(nearest * farthest));
        return close > 0 && (WindingNumber.PoleOrder(log, known, pole, farthest) is not int far || far < close);
    }

    private static int? Inside(SearchContext context, Sheet sheet, Arc[] path, IEnumerable<Complex> known, long mostEvaluations)
    {
        Complex[] poles = Array.FindAll(sheet.Poles, pole => sheet.Cell.Distance(pole) <= NearPole * sheet.Cell.Radius);
        return Inside(context, sheet.Function, poles, sheet.Resolution, path, known, mostEvaluations, [.. sheet.Poles.Except(poles)]);
    }

    private static int? Inside(SearchContext context, MatrixFunction function, Complex[] poles, double resolution, Arc[] path,
        IEnumerable<Complex> known, long mostEvaluations, params Complex[] outerPoles)
    {
        Func<Complex, Complex>[] logs = Array.ConvertAll(
            context.Inverses.SideBySide(function), inverse => new Func<Complex, Complex>(inverse.LogDeterminantAt));
        (Complex, int)[] zeros = [.. known.Select(zero => (zero, 1))];
        List<(Complex, int)> divisors = [.. zeros];
        ScalarFunction[] factors = [.. (function.Split?.Functions ?? []).SelectMany(Formula.SingularFactors).Distinct()];
        var singularities = new Singularities((Complex[])[.. context.Function.BranchPoints, .. outerPoles], factors);
        try
        {
            foreach (Complex pole in poles)
            {
                if (WindingNumber.PoleOrder(logs[0], zeros, pole, resolution) is not int order)
                    return null;
                divisors.Add((pole, -order));
            }
            return WindingNumber.Count(logs, path, [.. divisors], singularities, context.Monitor.Cancellation,
                mostEvaluations, turnLength: ScalarFunction.TurnLength(function.Split?.Functions, path[0].Point(0.5)));
        }
        catch (Interrupted)
        {
            return null;
        }
    }
}
