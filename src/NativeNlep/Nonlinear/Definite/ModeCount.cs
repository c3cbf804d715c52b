using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Counts the eigenvalues of a definite pencil in windows, by inertia, and keeps every number that it learns.
/// </summary>
internal sealed class ModeCount<T>(Workspace workspace, DefinitePencil<T> pencil) where T : unmanaged, INumberBase<T>
{
    private readonly NativeMatrix<(double Point, int Number)> known = workspace.Matrix<(double, int)>();

    public void Reset() => known.Resize(0);

    /// <summary>
    /// Takes the number at the shift. Returns the window towards infinity in which it leaves no room for another mode.
    /// </summary>
    public Window TakeShift(ReadOnlySpan<Mode> modes)
    {
        if (pencil.NumberAtShift() is not int number)
            return Window.Empty;
        double shift = pencil.Shift;
        Keep(shift, number);
        int below = Holds(new(double.NegativeInfinity, shift), modes);
        return !pencil.MassIsMetric ? Window.Empty
            : number == below ? new(double.NegativeInfinity, shift)
            : pencil.Order - number == modes.Length - below ? new(shift, double.PositiveInfinity)
            : Window.Empty;
    }

    /// <summary>The eigenvalues in a window other than these, which must be clear of its ends.</summary>
    public int Missing(Window window, ReadOnlySpan<Mode> modes) =>
        window.IsEmpty ? 0 : NumberAt(window.High) - NumberAt(window.Low) - Holds(window, modes);

    /// <summary>
    /// Moves a point in one direction until it is beyond the reach of every mode, and a least distance from each.
    /// </summary>
    public static double Clear(double point, int direction, double least, ReadOnlySpan<Mode> modes)
    {
        for (bool moved = double.IsFinite(point); moved;)
        {
            moved = false;
            foreach (Mode mode in modes)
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

    private static int Holds(Window window, ReadOnlySpan<Mode> modes)
    {
        int count = 0;
        foreach (Mode mode in modes)
            count += window.Contains(mode.Value) ? 1 : 0;
        return count;
    }

    /// <summary>No factorization is needed where the known numbers leave one possibility.</summary>
    private int NumberAt(double point)
    {
        (int least, int most) = (pencil.MassIsMetric || point >= 0 ? 0
            : -pencil.Order, pencil.MassIsMetric || point > 0 ? pencil.Order : 0);
        foreach ((double other, int number) in known.Span)
        {
            (least, most) =
                (other <= point ? Math.Max(least, number) : least, other >= point ? Math.Min(most, number) : most);
        }
        return least == most ? least : Keep(point, pencil.NumberAt(point));
    }

    private int Keep(double point, int number)
    {
        known.Resize(known.Rows + 1, keep: true)[^1] = (point, number);
        return number;
    }
}
