using NativeNlep.Approximation;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Finds all eigenvalues in a region, a convex cell at a time. A cell is split if it holds a branch point, if it is too much for the method,
/// or if a count shows a hole. Each cell is solved with a margin, and claims its eigenvalues up to a line in that margin which keeps clear of them.
/// So none is lost or doubled on a border.
/// </summary>
internal sealed class RegionSearch(NonlinearRun run, ICellMethod method, bool? countsCells = null)
{
    private const int MostCells = 20_000, MostFailures = 12;

    // Shares of a cell's radius: its margin, and how near it may come to a branch point.
    private const double Margin = 2e-3, Clearance = 2e-3;

    // A cell is not split below this share of the region.
    private const double SmallestCell = 1e-18;

    private readonly List<(Cell Cell, double Reach)> claims = [];

    // The cells nearest the centre come first.
    private readonly PriorityQueue<(Cell Cell, int Failures), double> pending = new();
    private readonly Complex[] branchPoints = run.Function is SplitFunction split ? [.. split.Functions.SelectMany(Formula.BranchPoints).Distinct()] : [];
    private readonly Complex[] poles = run.Function is SplitFunction split ? [.. Sheet.RationalPoles(split)] : [];
    private readonly bool counts = countsCells ?? EigenvalueCount.IsWanted(run);
    private Region region = null!;
    private Cell whole = null!;
    private bool claimsAllSheets;

    /// <summary>The eigenvalues found so far. Some may lie just outside the region.</summary>
    public List<Candidate> Found { get; } = [];

    public StopReason Status { get; private set; }

    /// <summary>Whether every cell so far was counted.</summary>
    public bool Complete { get; private set; } = countsCells ?? EigenvalueCount.IsWanted(run);

    /// <summary>Searches a region, or only until it has the <paramref name="nearest"/> to its centre. Then a larger one may follow, which keeps what was found.</summary>
    public void Search(Region searched, int nearest = 0)
    {
        (region, whole, claimsAllSheets) = (searched, Cell.Around(searched.Outline())!, nearest > 0);
        pending.Enqueue((whole, 0), 0);
        for (int cells = 0; pending.TryDequeue(out (Cell Cell, int Failures) next, out double distance); cells++)
        {
            if (run.Monitor.IsCancelled || cells == MostCells || Status == StopReason.IterationLimit)
            {
                Status = run.Monitor.IsCancelled ? StopReason.Cancelled : cells == MostCells ? StopReason.Incomplete : Status;
                pending.Clear();
            }
            else if (nearest > 0 && Found.Count(pair => (pair.Value - region.Centre).Magnitude < distance) >= nearest)
            {
                pending.Clear();
            }
            else if ((region.Distance(next.Cell.Centre) <= 1.01 * next.Cell.Radius || region.Contains(next.Cell.Centre))
                && !claims.Exists(claim => Array.TrueForAll(next.Cell.Outline(), z => claim.Cell.Contains(z))))
            {
                Visit(next.Cell, next.Failures);
                run.Options.Progress?.Report(new(run.Monitor.Iterations, Found.Count, Found.Count + pending.Count));
            }
        }
    }

    private void Visit(Cell cell, int failures)
    {
        double clearance = branchPoints.Select(cell.Distance).DefaultIfEmpty(double.MaxValue).Min();
        if (clearance < Clearance * cell.Radius)
        {
            CloseInOn(branchPoints.MinBy(cell.Distance), cell, failures);
            return;
        }
        (Cell outer, double margin) = Inflate(cell, Math.Max(Math.Min(Margin * cell.Radius, clearance / 8), 1e-13 * cell.Centre.Magnitude));
        IEnumerable<Complex> anchors = claimsAllSheets ? outer.Edge : cell.Edge.Concat(outer.Edge.Where(region.Contains));
        if (Sheet.Over(run.Function, outer, anchors) is not { } sheets)
        {
            if (!(IsTiny(cell) || Emptiness.IsProven(run, cell, [])))
                Split(cell.Halves(), failures);
            Complete &= !IsTiny(cell);
            return;
        }

        if (sheets.SelectMany(sheet => sheet.Poles.Where(pole => outer.Contains(pole) && EigenvalueCount.HideBehind(run, sheet, pole))).ToList() is [Complex crowded, ..])
        {
            if (!IsTiny(cell))
            {
                Split(cell.Frame(crowded, cell.Distance(crowded) + cell.Radius / 300), failures);
                return;
            }
            Status = Status == StopReason.Converged ? StopReason.Incomplete : Status;
        }

        var accepted = new List<Candidate>();
        bool counted = true;
        foreach (Sheet sheet in sheets)
        {
            CellSolve solve = CellSolve.Run(run, method, sheet, counts, mayBeEmpty: cell != whole);
            if (solve.Status is not (StopReason.Converged or StopReason.Cancelled or StopReason.IterationLimit) && TrySplit(cell, solve, failures))
                return;
            Status = Status == StopReason.Converged ? solve.Status ?? StopReason.Incomplete : Status;
            counted &= solve.Counted;
            accepted.AddRange(solve.Accepted.Select(pair => OnPrincipalBranch(sheet, pair)).OfType<Candidate>());
        }
        Complete &= counted;
        Claim(cell, margin, accepted);
    }

    /// <summary>Near a branch point the cells shrink, until one is shown to be empty or nothing can be resolved in it.</summary>
    private void CloseInOn(Complex branchPoint, Cell cell, int failures)
    {
        if (Emptiness.IsProven(run, cell, [branchPoint]))
            return;
        if (!IsTiny(cell))
        {
            Split(cell.Frame(branchPoint, cell.Radius / 32), failures);
            return;
        }
        Complete = false;
        if (!Found.Exists(pair => pair.Value == branchPoint) && Emptiness.EigenpairAt(run, branchPoint) is { } pair)
            Found.Add(pair);
    }

    private bool TrySplit(Cell cell, CellSolve solve, int failures)
    {
        if (IsTiny(cell) || (solve.Status is not null && failures >= MostFailures))
            return false;

        // Values that failed in one small spot are too close to be resolved at this scale. And eigenvalues crowd towards a pole.
        (Complex low, Complex high) = solve.Rejected.Count > 0 ? Cell.Box(solve.Rejected) : (0, double.MaxValue);
        if ((high - low).Magnitude < cell.Radius / 16)
            Split(cell.Frame(low / 2 + high / 2, (high - low).Magnitude + cell.Radius / 50), failures + 2);
        else if (solve.Status is null && Array.FindIndex(poles, cell.Contains) is >= 0 and int pole && Array.FindLastIndex(poles, cell.Contains) == pole)
            Split(cell.Frame(poles[pole], cell.Radius / 4), failures);
        else
            Split(cell.Halves(), solve.Status is null ? failures : failures + 3);
        return true;
    }

    private void Split(Cell[] parts, int failures) => Array.ForEach(parts, part => pending.Enqueue((part, failures), part.Distance(region.Centre)));

    private bool IsTiny(Cell cell) => cell.Radius < Math.Max(SmallestCell * whole.Radius, 1e-11 * cell.Centre.Magnitude);

    /// <summary>Adds the widest margin, up to the given one, whose edge keeps clear of the poles.</summary>
    private (Cell Outer, double Margin) Inflate(Cell cell, double margin)
    {
        for (int tries = 0; tries < 4 && Array.Exists(poles, pole => Math.Abs(cell.Distance(pole) - margin) < margin / 3); tries++)
            margin /= 2;
        return (cell.Inflate(margin, [.. branchPoints.Concat(poles).Where(point => cell.Distance(point) < cell.Radius)]), margin);
    }

    /// <summary>The pair if it belongs to T itself, and not only to a continuation. Within its error of an axis, a value is judged as if on it.</summary>
    private Candidate? OnPrincipalBranch(Sheet sheet, Candidate pair)
    {
        if (run.Function is not SplitFunction principal || !Array.Exists(principal.Functions, Formula.HasCuts))
            return pair;
        double noise = pair.Error + 1e-13 * sheet.Cell.Radius;
        var snapped = new Complex(Math.Abs(pair.Value.Real) <= noise ? 0 : pair.Value.Real, Math.Abs(pair.Value.Imaginary) <= noise ? 0 : pair.Value.Imaginary);
        return !Sheet.Agree(sheet.Split, principal, snapped) ? null : Sheet.Agree(sheet.Split, principal, pair.Value) ? pair : pair with { Value = snapped };
    }

    private void Claim(Cell cell, double margin, List<Candidate> pairs)
    {
        double[] levels = [.. pairs.Select(pair => cell.Distance(pair.Value)).Where(level => level < margin).Append(0).Append(margin).Order()];
        (double below, double above) = levels.Zip(levels.Skip(1)).MaxBy(gap => gap.Second - gap.First);
        double reach = (below + above) / 2;
        Found.AddRange(pairs.Where(pair => cell.Distance(pair.Value) <= reach && !claims.Exists(claim => claim.Cell.Distance(pair.Value) <= claim.Reach)));
        if (pairs.Count > 0 || claimsAllSheets)
            claims.Add((cell, reach));
    }
}
