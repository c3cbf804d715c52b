using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Counts the eigenvalues of a definite pencil in windows, by inertia, and keeps every number that it learns. The window
/// of a request comes from the modes themselves, since the chord of a disk around a distant target has few digits.
/// </summary>
internal sealed class ModeCounter<T>(Workspace workspace, DefinitePencil<T> pencil, ModeJudge<T> judge)
    : IEigenvalueCounter
    where T : unmanaged, INumberBase<T>
{
    /// <summary>Rounding in a factorization moves an eigenvalue by no more than this share of the pencil's scale.</summary>
    public const double Noise = 1e3 * Scalar.Epsilon;

    private readonly NativeMatrix<(double Point, int Number)> numbers = workspace.Matrix<(double, int)>();
    private readonly Region outer = Region.Disk(0, 1), inner = Region.Disk(0, 1);
    private ModeRequest request;

    /// <summary>Where the search has seen no other eigenvalue. That only chooses the points at which to count.</summary>
    public Window Searched { get; set; }

    /// <summary>
    /// The window that must hold no other eigenvalue. Whatever ties with the last of the nearest is outside, and whatever
    /// reaches a region inside.
    /// </summary>
    public Window Goal => GoalUpTo(Thresholds.Tie / 4);

    /// <summary>Starts a solve.</summary>
    public void Reset(in ModeRequest wanted)
    {
        request = wanted;
        Searched = Window.Empty;
        numbers.Resize(0);
    }

    public Region Disk(Complex centre, double radius, bool exact) => (exact ? inner : outer).Place(centre, radius);

    /// <summary>
    /// The nearest are first counted in the gaps beyond them, where the factors are far from singular. If that leaves
    /// some missing, the edge passes within the last of them: as closely as rounding allows, or else within its ties.
    /// </summary>
    public Tally? Missing(Region region, EigenvalueSet known, bool exact)
    {
        if (request.Count == 0)
            return new(Missing(Goal), Certificate.Inertia);
        Window closest = GoalUpTo(0), window = exact || closest.IsEmpty ? closest : new(Beyond(closest, -1), Beyond(closest, 1));
        int missing = Missing(window);
        if (missing != 0)
            missing = Missing(window = closest);
        if (missing != 0)
            missing = Missing(window = Goal);
        if (missing == 0)
            CoverTies(window, known);
        return new(missing, Certificate.Inertia);
    }

    /// <summary>The eigenvalues in a window other than the accepted ones, which must be clear of its ends.</summary>
    public int Missing(Window window) => window.IsEmpty ? 0 : NumberAt(window.High) - NumberAt(window.Low) - Holds(window);

    /// <summary>The accepted modes in a window.</summary>
    public int Holds(Window window)
    {
        int count = 0;
        foreach (Mode mode in judge.Modes)
            count += window.Contains(mode.Value) ? 1 : 0;
        return count;
    }

    /// <summary>
    /// Takes the number at the shift. Returns the window towards infinity in which it leaves no room for another mode.
    /// </summary>
    public Window TakeShift()
    {
        if (pencil.NumberAtShift() is not int number)
            return Window.Empty;
        double shift = pencil.Shift;
        Keep(shift, number);
        int below = Holds(new(double.NegativeInfinity, shift));
        return !pencil.MassIsMetric ? Window.Empty
            : number == below ? new(double.NegativeInfinity, shift)
            : pencil.Order - number == judge.Modes.Length - below ? new(shift, double.PositiveInfinity)
            : Window.Empty;
    }

    /// <summary>The goal, where values that differ by this share tie.</summary>
    private Window GoalUpTo(double tie)
    {
        Window window = request.WindowFor(judge.Modes);
        if (window.IsEmpty)
            return window;
        int outwards = request.Count > 0 ? -1 : 1;
        double margin = request.Count > 0 ? 0 : Noise * pencil.Scale;
        return new(End(window.Low, -outwards, margin, tie), End(window.High, outwards, margin, tie));
    }

    /// <summary><see cref="Certifier.CoverTies"/> for a window: a value that was not found may lie between it and a mode.</summary>
    private void CoverTies(Window counted, EigenvalueSet known)
    {
        for (int i = 0; i < known.Count; i++)
        {
            double value = judge.Modes[known[i].Column].Value;
            double band = counted.IsEmpty ? Math.Abs(value - request.Centre) : Math.Max(counted.Low - value, value - counted.High);
            if (!(band > 0))
                continue;
            double inZ = request.Power == 1 ? band : band / Math.Max(known.Value(i).Magnitude, Math.Sqrt(band));
            known.Uncertainty(i)[0] += inZ / Thresholds.Slack;
        }
    }

    /// <summary>The middle of the gap on one side of the nearest, or the end of the goal if none has been seen there.</summary>
    private double Beyond(Window goal, int side)
    {
        Window wanted = request.WindowFor(judge.Modes);
        double end = wanted.End(side), room = Math.Min(side * (Searched.End(side) - end), wanted.High - wanted.Low);
        foreach (Mode mode in judge.Modes)
            room = side * (mode.Value - end) > mode.Reach ? Math.Min(room, side * (mode.Value - end)) : room;
        double point = End(end + side * Math.Max(room, 0) / 2, side, 0, Thresholds.Tie / 4);
        return Searched.Contains(point) ? point : goal.End(side);
    }

    /// <summary>Moves a point in one direction by a margin, and on until it neither reaches a mode nor ties with one.</summary>
    private double End(double point, int direction, double margin, double tie)
    {
        if (!double.IsFinite(point))
            return point;
        double rounding = Thresholds.ProbeDistance * Scalar.Epsilon;
        double least = Math.Max(tie, rounding) * Math.Abs(point) + rounding * Math.Abs(request.Centre);
        point += direction * (least + margin);
        for (bool moved = double.IsFinite(point); moved;)
        {
            moved = false;
            foreach (Mode mode in judge.Modes)
            {
                double room = Math.Max(mode.Reach, least);
                if (!(Math.Abs(mode.Value - point) < room))
                    continue;
                point = mode.Value + direction * 2 * room;
                moved = true;
            }
        }
        return point;
    }

    /// <summary>No factorization is needed where the known numbers leave one possibility.</summary>
    private int NumberAt(double point)
    {
        int least = pencil.MassIsMetric || point >= 0 ? 0 : -pencil.Order;
        int most = pencil.MassIsMetric || point > 0 ? pencil.Order : 0;
        foreach ((double other, int number) in numbers.Span)
        {
            least = other <= point ? Math.Max(least, number) : least;
            most = other >= point ? Math.Min(most, number) : most;
        }
        return least == most ? least : Keep(point, pencil.NumberAt(point));
    }

    private int Keep(double point, int number)
    {
        numbers.Resize(numbers.Rows + 1, keep: true)[^1] = (point, number);
        return number;
    }
}
