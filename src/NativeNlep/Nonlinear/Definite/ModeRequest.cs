using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>A closed interval of the real axis, which is empty if its ends are the wrong way round.</summary>
internal readonly record struct Window(double Low, double High)
{
    public static Window Empty => new(double.PositiveInfinity, double.NegativeInfinity);

    public static Window All => new(double.NegativeInfinity, double.PositiveInfinity);

    public bool IsEmpty => !(Low <= High);

    public bool Contains(double point) => point >= Low && point <= High;

    public bool Contains(Window other) => other.IsEmpty || (other.Low >= Low && other.High <= High);

    public Window Hull(Window other) =>
        other.IsEmpty ? this : IsEmpty ? other : new(Math.Min(Low, other.Low), Math.Max(High, other.High));

    public double End(int side) => side < 0 ? Low : High;
}

/// <summary>A request for eigenvalues z, in terms of the real λ = zᵖ of a definite pencil, where p is 1 or 2.</summary>
/// <param name="Power">p.</param>
/// <param name="Count">How many of the nearest z are wanted; 0 for a region.</param>
/// <param name="Target">The target for z.</param>
/// <param name="Fixed">For a region, the λ that it may hold.</param>
internal readonly record struct ModeRequest(int Power, int Count, Complex Target, Window Fixed = default)
{
    /// <summary>The λ from which to search outwards.</summary>
    public double Centre => Count == 0 ? Fixed.Low / 2 + Fixed.High / 2
        : Power == 1 ? Target.Real
        : Math.Abs(Target.Real) >= Math.Abs(Target.Imaginary) ? Target.Real * Target.Real
        : -Target.Imaginary * Target.Imaginary;

    public static ModeRequest Of(in Request request, int power) =>
        new(power, request.Count, request.Target, request.Region is { } region ? Over(region, power) : default);

    /// <summary>A window that holds every λ with a z in the region.</summary>
    public static Window Over(Region region, int power)
    {
        Window real = Chord(region.Centre, region.Radius), imaginary = Chord(Swapped(region.Centre), region.Radius);
        if (region.Boundary(0).Length > 1)
        {
            Complex[] corners = region.Outline();
            static Window Clip(Window chord, IEnumerable<double> along) =>
                new(Math.Max(chord.Low, along.Min()), Math.Min(chord.High, along.Max()));
            real = Clip(real, corners.Select(z => z.Real));
            imaginary = Clip(imaginary, corners.Select(z => z.Imaginary));
        }
        return power == 1 ? real : Squares(real, imaginary);
    }

    /// <summary>The z of a λ; for p = 2, one of the two, and the other is its negative.</summary>
    public Complex Root(double value) =>
        Power == 1 ? value : value >= 0 ? Math.Sqrt(value) : new Complex(0, Math.Sqrt(-value));

    /// <summary>A measure that ranks a λ as the distance from the target ranks its nearest z.</summary>
    public double Distance(double value) => Power == 1 || Count == 0
        ? Math.Abs(value - Centre)
        : Math.Min((Root(value) - Target).Magnitude, (Root(value) + Target).Magnitude);

    /// <summary>The window that must hold no other eigenvalue for the best of these modes to be the answer.</summary>
    public Window WindowFor(ReadOnlySpan<Mode> modes)
    {
        if (Count == 0 || modes.Length * Power < Count)
            return Count == 0 ? Fixed : Window.All;
        using var scratch = Scratch.Open();
        Span<double> distances = WriteDistances(modes, scratch);
        distances.Sort();
        double radius = distances[Count - 1];
        Window window = Power == 1 ? Chord(Centre, radius)
            : Squares(Chord(Target, radius), Chord(Swapped(Target), radius));
        foreach (Mode mode in modes)
            window = Distance(mode.Value) <= radius ? window.Hull(new(mode.Value, mode.Value)) : window;
        return window;
    }

    /// <summary>
    /// About how many λ are yet to be found, if these modes hold all that are nearer than a given one.
    /// </summary>
    public int Lacking(ReadOnlySpan<Mode> modes, double frontier)
    {
        using var scratch = Scratch.Open();
        int lacking = Count;
        foreach (double distance in WriteDistances(modes, scratch))
            lacking -= distance <= Distance(frontier) ? 1 : 0;
        return Power == 2 && Target == 0 ? (lacking + 1) / 2 : lacking;
    }

    private static Complex Swapped(Complex z) => new(z.Imaginary, z.Real);

    /// <summary>The part of the real axis in a disk.</summary>
    private static Window Chord(Complex centre, double radius)
    {
        double height = Math.Abs(centre.Imaginary), half = height == 0 ? radius
            : Math.Sqrt(radius - height) * Math.Sqrt(radius + height);
        return double.IsNaN(half) ? Window.Empty : new(centre.Real - half, centre.Real + half);
    }

    /// <summary>The squares of a stretch of the real axis and of one of the imaginary axis.</summary>
    private static Window Squares(Window real, Window imaginary)
    {
        static Window Square(Window roots) => roots.IsEmpty ? roots : new(
            Math.Pow(Math.Clamp(0, roots.Low, roots.High), 2),
                Math.Max(roots.Low * roots.Low, roots.High * roots.High));
        return Square(real).Hull(new(-Square(imaginary).High, -Square(imaginary).Low));
    }

    private Span<double> WriteDistances(ReadOnlySpan<Mode> modes, Scratch scratch)
    {
        Span<double> distances = scratch.Vector<double>(modes.Length * Power);
        for (int i = 0; i < modes.Length; i++)
        {
            distances[i] = Distance(modes[i].Value);
            if (Power == 2)
            {
                distances[modes.Length + i] =
                    Math.Max((Root(modes[i].Value) - Target).Magnitude, (Root(modes[i].Value) + Target).Magnitude);
            }
        }
        return distances;
    }
}
