using NativeNlep.Approximation;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>Counts eigenvalues without finding them.</summary>
internal static class EigenvalueCount
{
    // A count takes about a hundred factorizations. Up to this cost of one, that is a fraction of a second.
    private const double CheapFactorization = 1e7;

    // After so many, as Newton's methods take, a count is cheap beside the solve.
    private const int ManyFactorizations = 30;

    // QZ takes a second or two at this order.
    private const int LargestLinearization = 400;

    public static bool IsCheap(MatrixFunction function) => function.HasDeterminant && function.FactorizationCost <= CheapFactorization;

    public static bool IsWanted(NonlinearRun run) => !run.Options.JacobiDavidson.LeavesSomeOut && run.Options.Confirm switch
    {
        Confirmation.Always => run.Function.HasDeterminant,
        Confirmation.Auto => IsCheap(run.Function) || (run.Function.HasDeterminant && !run.IsInexact && run.Monitor.Factorizations >= ManyFactorizations),
        _ => false,
    };

    /// <summary>The same for one region, which inertia may count cheaply. Safeguarded iteration sees only real eigenvalues, so it needs a count at any price.</summary>
    public static bool IsWanted(NonlinearRun run, Region region) =>
        IsWanted(run) || InertiaCount.IfWanted(run, region) is not null || (run.Options.Method == NonlinearMethod.Safeguarded && run.Options.Confirm != Confirmation.Never);

    /// <summary>
    /// The eigenvalues in a region, or within a millionth of its radius, other than the known ones, which may lie anywhere.
    /// Null where no count can be had, as across a branch cut.
    /// </summary>
    public static int? InRegion(NonlinearRun run, Region region, Complex[] known)
    {
        if (InertiaCount.Over(run, region) is { } inertia)
            return inertia.Missing(region, known);
        double margin = Math.Max(1e-6 * region.Radius, 1e-12 * region.Centre.Magnitude);
        Complex[] branchPoints = BranchPoints(run);
        Cell hull = Cell.Around(region.Outline())!, cell = hull.Inflate(margin, branchPoints);
        return run.Function.HasDeterminant && !Array.Exists(branchPoints, cell.Contains) && Sheet.Over(run.Function, cell, hull.Edge) is [Sheet sheet]
            ? Inside(run, sheet, region.Boundary(margin), known)
            : null;
    }

    /// <summary>
    /// Across a cut: the least number by which a continuation of T has more eigenvalues around the region than known pairs satisfy it.
    /// A negative one shows a surplus. Null if no cut crosses the region, or a sheet cannot be counted.
    /// </summary>
    public static int? OnPoorestSheet(NonlinearRun run, Region region, List<Eigenpair> known)
    {
        Cell cell = Cell.Around(region.Outline())!;
        if (run.Function is not SplitFunction split || split.Functions.SelectMany(Formula.BranchPoints).Any(cell.Contains) || Sheet.Over(split, cell, cell.Edge) is not [_, _, ..] sheets)
            return null;
        int?[] spare = [.. sheets.Select(Spare)];
        return spare.Contains(null) ? null : spare.Min();

        int? Spare(Sheet sheet)
        {
            // The vectors are those of T as it was given, so a balanced one lends only its functions.
            SplitFunction continued = ((SplitFunction)run.Original).With(sheet.Split.Functions);
            bool Satisfies(Eigenpair pair) => cell.Contains(pair.Value) && continued.Residual(pair.Value, pair.Vector.Span) <= Math.Max(10 * pair.Residual, run.Options.Tolerance);
            return Unknown(run, sheet, [.. known.Where(Satisfies).Select(pair => pair.Value)]);
        }
    }

    /// <summary>All finite eigenvalues of a small polynomial or rational problem, by QZ. Null for any other.</summary>
    public static int? Finite(NonlinearRun run)
    {
        if (DenseMethod.ExactOrder(run.Function) is not <= LargestLinearization)
            return null;
        using var dense = new NonlinearRun(run.Function, new() { Method = NonlinearMethod.Dense }, run.Monitor.Cancellation) { IsRegular = true };
        return new DenseMethod(dense).All() is (var pairs, StopReason.Converged) ? pairs.Count : null;
    }

    /// <summary>The eigenvalues in the cell of a sheet, other than the known ones.</summary>
    public static int? Unknown(NonlinearRun run, Sheet sheet, Complex[] known) => Inside(run, sheet, sheet.Cell.Boundary(0), known);

    /// <summary>Whether eigenvalues lie too near a pole to be told apart from it in this cell. Then det T has a pole of higher order when seen from closer.</summary>
    public static bool HideBehind(NonlinearRun run, Sheet sheet, Complex pole)
    {
        Func<Complex, Complex> log = run.SharedInverse(sheet.Function).LogDeterminantAt;
        double nearest = Math.Max(1e-12 * pole.Magnitude, 1e-12 * sheet.Resolution), farthest = 4 * sheet.Resolution;
        if (farthest < 10 * nearest)
            return false;

        // Rounding may swamp the determinant at the least distance.
        int? close = WindingNumber.PoleOrder(log, [], pole, nearest) ?? WindingNumber.PoleOrder(log, [], pole, Math.Sqrt(nearest * farthest));
        return close > 0 && (WindingNumber.PoleOrder(log, [], pole, farthest) is not int far || far < close);
    }

    private static Complex[] BranchPoints(NonlinearRun run) => run.Function is SplitFunction split ? [.. split.Functions.SelectMany(Formula.BranchPoints)] : [];

    private static int? Inside(NonlinearRun run, Sheet sheet, Arc[] path, Complex[] known)
    {
        Func<Complex, Complex>[] logs = Array.ConvertAll(
            run.SideBySide(sheet.Function), inverse => new Func<Complex, Complex>(inverse.LogDeterminantAt));
        List<(Complex, int)> divisors = [.. known.Select(zero => (zero, 1))];
        (Complex, int)[] zeros = [.. divisors];
        try
        {
            foreach (Complex pole in sheet.Poles.Where(pole => sheet.Cell.Distance(pole) <= 0.01 * sheet.Cell.Radius))
            {
                if (WindingNumber.PoleOrder(logs[0], zeros, pole, sheet.Resolution) is not int order)
                    return null;
                divisors.Add((pole, -order));
            }
            return WindingNumber.Count(logs, path, [.. divisors], BranchPoints(run), run.Monitor.Cancellation);
        }
        catch (Interrupted)
        {
            return null;
        }
    }
}
