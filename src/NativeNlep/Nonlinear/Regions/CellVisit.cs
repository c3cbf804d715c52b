using NativeNlep.Approximation;

namespace NativeNlep.Nonlinear;

/// <summary>A cell to visit.</summary>
/// <param name="Cell">The cell.</param>
/// <param name="Failures">How badly the cells fared that it was cut from.</param>
/// <param name="WholeRadius">The radius of the first cell, which is the whole region.</param>
/// <param name="IsWhole">Whether it is that cell.</param>
/// <param name="Counts">Whether it is to be confirmed by a count.</param>
/// <param name="Setting">What else a piece of a spread solve depends on.</param>
internal readonly record struct CellTask(Cell Cell, int Failures, double WholeRadius, bool IsWhole, bool Counts, PieceSetting Setting);

/// <summary>What became of a cell: it was split, solved, or neither, since it is empty or too small.</summary>
internal sealed record CellOutcome
{
    public static readonly CellOutcome Empty = new();

    public StopReason Status { get; init; }

    /// <summary>False if eigenvalues may have gone uncounted.</summary>
    public bool Counted { get; init; } = true;

    public Cell[] Parts { get; init; } = [];

    /// <summary>The failures that the parts inherit.</summary>
    public int Failures { get; init; }

    /// <summary>The margin with which the cell was solved, or 0 if it was not. Then its only pair lies at a branch point.</summary>
    public double Margin { get; init; }

    public IReadOnlyList<Candidate> Pairs { get; init; } = [];

    /// <summary>The work, if it was done in a context of its own.</summary>
    public SolveReport Work { get; init; }

    /// <summary>The function that the pairs of a piece belong to.</summary>
    public MatrixFunction? Function { get; init; }
}

/// <summary>Solves one cell, or splits it: if it holds a branch point, if it is too much for the method, or if a count shows that some are missing.</summary>
/// <param name="context">What the search works with.</param>
/// <param name="method">Its method.</param>
/// <param name="region">The region, if only the sheets that reach into it matter.</param>
internal sealed class CellVisit(SearchContext context, ICellMethod method, Region? region)
{
    // Shares of a cell's distance from 0, of which rounding leaves five digits and three: its least radius and margin.
    private const double LeastRadius = 1e-11, LeastMargin = 1e-13;

    // Parts of the radius: the square that closes in on a crowded pole, on a branch point, and on values that failed. Those
    // count as one spot within the last.
    private const double AtPole = 300, AtBranchPoint = 32, AtSpot = 50, Spot = 16;

    // A small problem spends its time on counting empty cells, so the square may be as small as its clearance allows.
    private const double FarFromBranchPoint = 200;

    // A margin takes no more than this part of the way to a branch point.
    private const double ToBranchPoint = 8;

    private const int MostFailures = 12;

    // Shares of a cell's radius: its margin, and how near it may come to a branch point.
    private const double Margin = 2e-3, WideMargin = 5e-2, Clearance = 2e-3;

    // Shares of the radius: the margin that keeps the edge clear of where T underflows around a flat zero, and the
    // square that parts such a zero from the other eigenvalues.
    private const double AroundFlatZero = 0.5, AtFlatZero = 1.0 / 3;

    // A cell is not split below this share of the region.
    private const double SmallestCell = 1e-18;

    private readonly SheetSearch search = new(context, method);
    private readonly Complex[] branchPoints = context.Function.BranchPoints;
    private readonly Complex[] poles = context.Function.Poles;
    private Complex[]? flatZeros;

    /// <summary>Whether it closes in on a branch point in longer strides than those in which checkpoints hold their cells.</summary>
    public bool Strides { get; init; }

    public static bool IsTiny(Cell cell, double wholeRadius) => cell.Radius < Math.Max(SmallestCell * wholeRadius, LeastRadius * cell.Centre.Magnitude);

    public CellOutcome Visit(CellTask task)
    {
        try
        {
            // A count fails where the edge runs through the blur of a multiple value, so the edge then moves out.
            CellOutcome outcome = SolveOrSplit(task, Margin);
            if (outcome.Parts.Length > 0)
                return BesideFlatZero(task) ?? (IsLostInUnderflow(task) ? new() { Counted = false } : outcome);
            bool hasFailed = task.Counts && outcome is { Counted: false, Margin: > 0, Status: StopReason.Converged };
            return hasFailed && SolveOrSplit(task, WideMargin) is { Counted: true, Margin: > 0, Status: StopReason.Converged } wide ? wide : outcome;
        }
        catch (Interrupted)
        {
            return new() { Status = StopReason.Cancelled, Counted = false };
        }
    }

    /// <summary>
    /// Solves a cell whose only eigenvalue is a flat zero, or frames that zero. Null if none is near.
    /// </summary>
    private CellOutcome? BesideFlatZero(CellTask task)
    {
        Cell cell = task.Cell;
        flatZeros ??= FlatZeroMethod.Points(context.Function);
        if (Array.FindAll(flatZeros, zero => cell.Distance(zero) < 2 * Margin * cell.Radius) is not [Complex near]
            || Array.Exists(branchPoints, point => cell.Distance(point) < Clearance * cell.Radius)
            || IsLostInUnderflow(task))
        {
            return null;
        }
        var atZero = new SheetSearch(context, new FlatZeroMethod(context, near));
        CellOutcome solved = SolveOrSplit(task with { Counts = true, IsWhole = true }, AroundFlatZero, atZero);
        if (solved is not { Counted: true, Margin: > 0, Status: StopReason.Converged })
            return Split(cell.Frame(near, AtFlatZero * cell.Radius), task.Failures);

        // Underflow blurs the zero for the judge, perhaps into the region. But the formula may place all its copies.
        int copies = solved.Pairs.Count, each = copies / context.Function.Order;
        bool isPlaced = each > 0 && each * context.Function.Order == copies
            && Array.TrueForAll(context.Function.Split!.Functions, f => f.OrderOfZero(near, each) == each);
        if (!isPlaced)
            return solved;
        bool isOutside = region?.Contains(near) == false;
        return solved with { Pairs = isOutside ? [] : [.. solved.Pairs.Select(pair => pair with { Value = near })] };
    }

    /// <summary>Where T underflows no smaller cell can be counted, and there would be no end of them.</summary>
    private bool IsLostInUnderflow(CellTask task) => task.Cell.Radius * AtSpot < task.WholeRadius
        && task.Cell.Inflate(Margin * task.Cell.Radius, []).Outline()
            .Any(z => Emptiness.Underflows(context.Function, z));

    private CellOutcome SolveOrSplit(CellTask task, double share, SheetSearch? atZero = null)
    {
        (Cell cell, int failures, bool tiny) = (task.Cell, task.Failures, IsTiny(task.Cell, task.WholeRadius));
        double clearance = branchPoints.Select(cell.Distance).DefaultIfEmpty(double.MaxValue).Min();
        if (clearance < Clearance * cell.Radius)
            return CloseInOn(branchPoints.MinBy(cell.Distance), task, tiny);
        (Cell outer, double margin) = Inflate(cell, Math.Max(Math.Min(share * cell.Radius, clearance / ToBranchPoint), LeastMargin * cell.Centre.Magnitude));
        IEnumerable<Complex> anchors = region is null ? outer.Edge : cell.Edge.Concat(outer.Edge.Where(region.Contains));
        if (Sheet.Over(context.Function, outer, anchors) is not { } sheets)
            return tiny ? new() { Counted = false } : Emptiness.IsProven(context, cell, []) ? CellOutcome.Empty : Split(cell.Halves(), failures);

        StopReason status = StopReason.Converged;
        if (sheets.SelectMany(sheet => sheet.Poles.Where(pole => outer.Contains(pole) && EigenvalueCount.HideBehind(context, sheet, pole))).ToList() is [Complex crowded, ..])
        {
            if (!tiny)
                return Split(cell.Frame(crowded, cell.Distance(crowded) + cell.Radius / AtPole), failures);
            status = StopReason.Incomplete;
        }

        var accepted = new List<Candidate>();
        bool counted = true;
        foreach (Sheet sheet in sheets)
        {
            Sheet solved = sheet with { IsApproximated = atZero is null };
            SheetOutcome solve = (atZero ?? search).Solve(solved, task.Counts, mayBeEmpty: !task.IsWhole);
            if (solve.Status is not (StopReason.Converged or StopReason.Cancelled or StopReason.IterationLimit) && !tiny && (solve.Status is null || failures < MostFailures))
                return SplitAfter(solve, cell, failures) with { Status = status };
            status = status == StopReason.Converged ? solve.Status ?? StopReason.Incomplete : status;
            counted &= solve.Counted;
            accepted.AddRange(solve.Accepted.Select(pair => OnPrincipalBranch(sheet, pair)).OfType<Candidate>());
        }
        return new() { Status = status, Counted = counted, Margin = margin, Pairs = accepted };
    }

    private static CellOutcome Split(Cell[] parts, int failures) => new() { Parts = parts, Failures = failures };

    /// <summary>Near a branch point the cells shrink, until one is shown to be empty or nothing can be resolved in it.</summary>
    private CellOutcome CloseInOn(Complex branchPoint, CellTask task, bool tiny)
    {
        Cell cell = task.Cell;
        if (Emptiness.IsProven(context, cell, [branchPoint]))
            return CellOutcome.Empty;

        // Where T is finite, a smaller cell is the cheaper way, until rounding nears. Where it is not, none would do.
        bool isSmall = cell.Radius * Spot < task.WholeRadius;
        bool isLate = tiny || cell.Radius < Math.Sqrt(LeastRadius) * branchPoint.Magnitude;
        double radius = cell.Outline().Max(corner => (corner - branchPoint).Magnitude);
        if ((isLate || (isSmall && !double.IsFinite(context.Function.Norm(branchPoint))))
            && PuncturedDisk.IsEmpty(context, branchPoint, radius))
        {
            return CellOutcome.Empty;
        }
        double halfWidth = cell.Radius / (Strides ? FarFromBranchPoint : AtBranchPoint);
        return tiny
            ? new() { Counted = false, Pairs = Emptiness.EigenpairAt(context, branchPoint) is { } pair ? [pair] : [] }
            : Split(cell.Frame(branchPoint, halfWidth), task.Failures);
    }

    private CellOutcome SplitAfter(SheetOutcome solve, Cell cell, int failures)
    {
        // Values that failed in one small spot are too close to be resolved at this scale. And eigenvalues crowd towards a pole.
        (Complex low, Complex high) = solve.Rejected.Length > 0 ? Cell.Box(solve.Rejected) : (0, double.MaxValue);
        if ((high - low).Magnitude < cell.Radius / Spot)
            return Split(cell.Frame(low / 2 + high / 2, (high - low).Magnitude + cell.Radius / AtSpot), failures + 2);

        // What a count misses mostly hides beside the values that were found, at a scale that this cell does not resolve.
        Complex[] found = [.. solve.Accepted.Select(pair => pair.Value)];
        double Gap(Complex z) => found.Where(other => other != z).Select(other => (other - z).Magnitude).DefaultIfEmpty(double.MaxValue).Min();
        if (solve.Status == StopReason.Incomplete && found.Length > 1 && found.MinBy(Gap) is var crowded && Gap(crowded) < cell.Radius / AtSpot)
            return Split(cell.Frame(crowded, cell.Radius / Spot), failures + 1);
        if (solve.Status is null && Array.FindIndex(poles, cell.Contains) is >= 0 and int pole && Array.FindLastIndex(poles, cell.Contains) == pole)
            return Split(cell.Frame(poles[pole], cell.Radius / 4), failures);
        return Split(cell.Halves(), solve.Status is null ? failures : failures + 3);
    }

    /// <summary>Adds the widest margin, up to the given one, whose edge keeps clear of the poles.</summary>
    private (Cell Outer, double Margin) Inflate(Cell cell, double margin)
    {
        for (int tries = 0; tries < 4 && Array.Exists(poles, pole => Math.Abs(cell.Distance(pole) - margin) < margin / 3); tries++)
            margin /= 2;
        return (cell.Inflate(margin, [.. branchPoints.Concat(poles).Where(point => cell.Distance(point) < cell.Radius)]), margin);
    }

    /// <summary>The pair if it belongs to T itself, and not only to a continuation. Within its reach of an axis, a value is judged as if on it.</summary>
    private Candidate? OnPrincipalBranch(Sheet sheet, Candidate pair)
    {
        if (context.Function.Split is not { HasCuts: true } principal)
            return pair;
        Complex snapped = Sheet.OntoAxes(pair.Value, pair.Reach);
        return !Sheet.Agree(sheet.Split, principal, snapped) ? null : Sheet.Agree(sheet.Split, principal, pair.Value) ? pair : pair with { Value = snapped };
    }
}
