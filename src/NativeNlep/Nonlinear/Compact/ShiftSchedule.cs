using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Chooses the shifts of compact rational Krylov. A free shift starts in the middle of the cell, or a pair of them on either side of it, and moves to
/// where convergence is worst. The dynamic variant of NLEIGS takes its interpolation nodes in turn, and the hybrid one does so until the interpolant is whole.
/// </summary>
internal sealed class ShiftSchedule(SearchContext context)
{
    // Shares of the radius: a first and a later shift this near the real axis are as good on it, where factors stay real.
    private const double MiddleNearAxis = 0.15, NearAxis = 0.1;

    // A shift keeps this far from a pole. It steps off one, or off an eigenvalue, by an odd share, at most so often.
    private const double FromPole = 4e-3, Step = 0.0137;
    private const int MostSteps = 12;

    // The distance of a pair from the middle, in radii.
    private const double Aside = 0.4;

    // From this order of a dense T, two poles on two threads measure faster than one.
    private const int PairedFrom = 1500;

    private readonly List<SplitInverse> inverses = [];
    private readonly Dictionary<Complex, CompactShift> cached = [];
    private Linearization pencil = null!;
    private Complex[] nodes = [], first = [], wanted = [];
    private CompactShift[] free = [];
    private int steps;

    /// <summary>Whether the shifts are still the nodes. The start is then a single block, and each step adds another.</summary>
    public bool FollowsNodes => nodes.Length > 0 && (context.Options.NleigsVariant == NleigsVariant.Dynamic || steps + 1 < nodes.Length);

    /// <summary>Whether steps are taken two at a time.</summary>
    public bool IsPaired { get; set; }

    /// <summary>A real shift, if one is near the middle, since that may keep the factors real.</summary>
    public static Complex Middle(Cell cell) => cell.MeetsRealAxis && Math.Abs(cell.Centre.Imaginary) < MiddleNearAxis * cell.Radius ? cell.Centre.Real : cell.Centre;

    /// <summary>Whether a function gets two free shifts.</summary>
    public bool Pairs(MatrixFunction function) => context.Options.NleigsVariant == NleigsVariant.Static
        && (context.Options.PairsPoles ?? (function.Split is { Order: >= PairedFrom } split && Array.Exists(split.Matrices, matrix => matrix.Structure == MatrixStructure.Dense)))
        && context.Inverses.SideBySide(function).Length > 1;

    /// <summary>Whether a free shift has been at a point from the start.</summary>
    public bool IsFirst(Complex point) => first.AsSpan().Contains(point);

    public void Reset(Linearization linearization, Cell cell)
    {
        (pencil, steps, IsPaired) = (linearization, 0, Pairs(linearization.Function));
        nodes = context.Options.NleigsVariant == NleigsVariant.Dynamic ? [.. pencil.Nodes.Distinct()] : pencil.Nodes;
        cached.Clear();
        (Complex low, Complex high) = Cell.Box(cell.Edge);
        Complex aside = 2 * (high - low).Real >= (high - low).Imaginary ? Aside : new Complex(0, Aside);
        (wanted, free, first) = (IsPaired ? [-aside, aside] : [0], [], []);
    }

    /// <summary>The shift of the next single step.</summary>
    public CompactShift Next()
    {
        if (!FollowsNodes)
            return Free();
        Complex node = pencil.W(nodes[++steps % nodes.Length]);
        if (context.Options.NleigsVariant != NleigsVariant.Dynamic)
            return Near(node, context.Inverses.OfFormula(pencil.Function));
        if (cached.TryGetValue(node, out CompactShift? known))
            return known;
        if (inverses.Count == cached.Count)
            inverses.Add(context.RequireSplit().NewInverse(context.Workspace, context.Monitor));
        inverses[cached.Count].Rebind(pencil.Function);
        return cached[node] = Near(node, inverses[cached.Count]);
    }

    public CompactShift Free() => Pair()[0];

    /// <summary>The free shifts, factored again if they have moved or another stage has used an inverse since.</summary>
    public CompactShift[] Pair()
    {
        bool areReady = free.Length > 0;
        for (int k = 0; k < free.Length; k++)
            areReady &= free[k].Point == wanted[k] && free[k].Inverse.Shift == pencil.Z(wanted[k]);
        return areReady ? free : Factor();
    }

    public void MoveFirst(double distance) => (wanted, first) = (Array.ConvertAll(first, point => point + distance), []);

    /// <summary>Moves the free shift that is nearest.</summary>
    public void MoveTo(Complex point)
    {
        point = Math.Abs(point.Imaginary) < NearAxis && pencil.Centre.Imaginary == 0 ? point.Real : point;
        wanted[IsPaired && (wanted[1] - point).Magnitude < (wanted[0] - point).Magnitude ? 1 : 0] = point;
    }

    private CompactShift[] Factor()
    {
        SplitInverse[] own = [.. (wanted.Length > 1 ? context.Inverses.SideBySide(pencil.Function) : [context.Inverses.Shared(pencil.Function)]).Cast<SplitInverse>()];

        // A shift that has to move aside does so afterwards, on this thread.
        var shifts = new CompactShift?[wanted.Length];
        Cores.For(wanted.Length, 0, (_, k) => shifts[k] = At(wanted[k], own[k]));
        free = [.. shifts.Select((shift, k) => shift ?? Near(wanted[k] + Step, own[k]))];
        wanted = Array.ConvertAll(free, shift => shift.Point);
        first = first.Length > 0 ? first : [.. wanted];
        return free;
    }

    private CompactShift? At(Complex point, SplitInverse inverse) =>
        Array.Exists(pencil.Poles, pole => (pencil.W(pole) - point).Magnitude < FromPole) ? null : CompactShift.At(pencil, point, inverse);

    /// <summary>The shift at a point or, if a pole or an eigenvalue is there, beside it.</summary>
    private CompactShift Near(Complex point, SplitInverse inverse)
    {
        for (int tries = 0; tries < MostSteps; tries++, point += Step)
        {
            if (At(point, inverse) is { } shift)
                return shift;
        }
        Regularity.Require(context, pencil.Centre, pencil.Radius);
        throw new ArithmeticException($"T(z) is singular to working precision all around z = {pencil.Z(point).Text()}.");
    }
}
