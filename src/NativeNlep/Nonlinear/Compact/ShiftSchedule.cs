namespace NativeNlep.Nonlinear;

/// <summary>
/// Chooses the shifts of compact rational Krylov. A free shift starts in the middle of the cell, and moves to where convergence is worst.
/// The dynamic variant of NLEIGS takes its interpolation nodes in turn, and the hybrid one does so until the interpolant is whole.
/// </summary>
internal sealed class ShiftSchedule(NonlinearRun run)
{
    private readonly List<SplitInverse> inverses = [];
    private readonly Dictionary<Complex, CompactShift> cached = [];
    private Linearization pencil = null!;
    private Complex[] nodes = [];
    private CompactShift? free;
    private int steps;

    /// <summary>Whether the shifts are still the nodes. The start is then a single block, and each step adds another.</summary>
    public bool FollowsNodes => nodes.Length > 0 && (run.Options.NleigsVariant == NleigsVariant.Dynamic || steps + 1 < nodes.Length);

    /// <summary>Where the free shift was first.</summary>
    public Complex First { get; private set; }

    /// <summary>A real shift, if one is near the middle, since that may keep the factors real.</summary>
    public static Complex Middle(Cell cell) => cell.MeetsRealAxis && Math.Abs(cell.Centre.Imaginary) < 0.15 * cell.Radius ? cell.Centre.Real : cell.Centre;

    public void Reset(Linearization linearization)
    {
        (pencil, free, steps, First) = (linearization, null, 0, double.NaN);
        nodes = run.Options.NleigsVariant == NleigsVariant.Dynamic ? [.. pencil.Nodes.Distinct()] : pencil.Nodes;
        cached.Clear();
    }

    /// <summary>The shift of the next step.</summary>
    public CompactShift Next()
    {
        if (!FollowsNodes)
            return Free();
        Complex node = pencil.W(nodes[++steps % nodes.Length]);
        if (run.Options.NleigsVariant != NleigsVariant.Dynamic)
            return Near(node, Shared());
        if (cached.TryGetValue(node, out CompactShift? known))
            return known;
        if (inverses.Count == cached.Count)
            inverses.Add((SplitInverse)run.NewInverse());
        inverses[cached.Count].Rebind(pencil.Function);
        return cached[node] = Near(node, inverses[cached.Count]);
    }

    /// <summary>The free shift, factored again if another stage has used the inverse since.</summary>
    public CompactShift Free() => free is not null && free.Inverse.Shift == pencil.Z(free.Point) ? free : free = Near(free?.Point ?? 0, Shared(), first: free is null);

    public void MoveFirst(double distance) => free = Near(First + distance, Shared(), first: true);

    public void MoveTo(Complex point) => free = Near(Math.Abs(point.Imaginary) < 0.1 && pencil.Centre.Imaginary == 0 ? point.Real : point, Shared());

    private SplitInverse Shared() => (SplitInverse)run.SharedInverse(pencil.Function);

    /// <summary>The shift at a point or, if a pole or an eigenvalue is there, beside it.</summary>
    private CompactShift Near(Complex point, SplitInverse inverse, bool first = false)
    {
        for (int tries = 0; tries < 12; tries++, point += 0.0137)
        {
            if (!Array.Exists(pencil.Poles, pole => (pencil.W(pole) - point).Magnitude < 4e-3) && CompactShift.At(pencil, point, inverse) is { } shift)
            {
                First = first ? point : First;
                return shift;
            }
        }
        Regularity.Require(run, pencil.Centre, pencil.Radius);
        throw new ArithmeticException($"T(z) is singular to working precision all around z = {pencil.Z(point).Text()}.");
    }
}
