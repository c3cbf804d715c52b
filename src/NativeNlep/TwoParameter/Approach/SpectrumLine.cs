using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>The straight line that fits some μ best, with positions measured along it from their mean.</summary>
internal readonly struct SpectrumLine
{
    // Values lie along a line if they stray from it by under the first share of their extent. Any two clusters do that,
    // so no gap may take up the second share.
    private const double Thin = 0.01, WidestGap = 0.5;

    private readonly Complex origin, direction;

    /// <summary>Fits the candidates of a run, without the guesses, which may be no eigenvalues.</summary>
    public SpectrumLine(EigenpairSet set)
    {
        using var scratch = Scratch.Open();
        Span<Complex> values = scratch.Vector<Complex>(set.Count);
        int count = 0;
        for (int i = 0; i < set.Count; i++)
        {
            if (!set.Values[i].IsGuess)
                values[count++] = set[i].Mu;
        }
        values = values[..count];
        foreach (Complex value in values)
            origin += value / count;

        // Squaring doubles each angle, so the offsets on both sides of the mean add up.
        Complex moment = 0;
        foreach (Complex value in values)
            moment += (value - origin) * (value - origin);
        direction = Complex.FromPolarCoordinates(1, moment.Phase / 2);

        Span<double> positions = scratch.Vector<double>(count);
        for (int i = 0; i < count; i++)
        {
            positions[i] = Foot(values[i]);
            Width = Math.Max(Width, Height(values[i]));
        }
        positions.Sort();
        double extent = count > 0 ? positions[^1] - positions[0] : 0, gap = 0;
        for (int i = 1; i < count; i++)
            gap = Math.Max(gap, positions[i] - positions[i - 1]);
        Spacing = extent / (count - 1);
        IsThin = Width < Thin * extent;
        IsEven = gap < WidestGap * extent;
    }

    /// <summary>The most by which a value strays from the line.</summary>
    public double Width { get; }

    /// <summary>The mean distance between neighbours.</summary>
    public double Spacing { get; }

    public bool IsThin { get; }

    /// <summary>Whether the values are spread along it. If it is thin too, the spectrum is a line.</summary>
    public bool IsEven { get; }

    public Complex At(double position) => origin + position * direction;

    /// <summary>The position that is nearest a point.</summary>
    public double Foot(Complex point) => ((point - origin) / direction).Real;

    /// <summary>Half the length of the chord in a disk, with the line moved so far towards its centre.</summary>
    public double HalfChord(Complex centre, double radius, double moved = 0)
    {
        double height = Math.Max(Height(centre) - moved, 0);
        return radius > height ? Math.Sqrt(radius - height) * Math.Sqrt(radius + height) : 0;
    }

    /// <summary>About how many values a circle passes more closely than they lie to each other.</summary>
    public double Grazed(Complex centre, double radius) =>
        Math.Min(Math.Sqrt(2 * radius / Spacing), radius / HalfChord(centre, radius));

    private double Height(Complex point) => Math.Abs(((point - origin) / direction).Imaginary);
}
