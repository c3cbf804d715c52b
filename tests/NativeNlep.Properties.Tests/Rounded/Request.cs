using NativeNlep.Approximation;

namespace NativeNlep.Properties.Rounded;

internal enum Ask { Nearest, All, Count, Disk, HalfDisk, Rectangle, Interval }

/// <summary>What is asked of a problem, in the units of its core.</summary>
internal sealed record Request(Ask Kind, int Count, Complex Target, double Radius)
{
    public static Request For(KnownProblem problem)
    {
        (Recipe recipe, Known[] spectrum) = (problem.Recipe, problem.Spectrum);
        Random random = recipe.Stream(5);
        bool general = recipe.Method is "Auto" or "Dense", finite = recipe.Form is Form.TwoParameter or Form.Polynomial or Form.Rational;
        Ask kind = recipe.Form == Form.Pencil ? Ask.Nearest : random.Next(10) switch
        {
            0 when general && finite && spectrum.Length <= 200 => Ask.All,
            1 or 2 when recipe.Method == "Auto" => Ask.Count,
            > 4 and int shape when recipe.Form != Form.TwoParameter => new[] { Ask.Disk, Ask.Disk, Ask.HalfDisk, Ask.Rectangle, Ask.Interval }[shape - 5],
            _ => Ask.Nearest,
        };

        // The target is often an eigenvalue, and the edge often runs through one.
        Known[] central = Array.FindAll(spectrum, known => known.Value.Magnitude < 4);
        Complex target = random.Next(5) switch
        {
            0 => 0,
            1 when central.Length > 0 => central[random.Next(central.Length)].Value,
            int choice => random.Point(2.5, real: choice < 4),
        };
        target = kind == Ask.Interval || (kind == Ask.HalfDisk && recipe.Field != Field.Complex) ? target.Real : target;
        int count = random.Next(1, Math.Clamp(spectrum.Length, 1, random.OneIn(4) ? 16 : 6) + 1);
        double[] distances = [.. spectrum.Select(known => (known.Value - target).Magnitude).Order(), 1];
        double radius = Math.Max(distances[count - 1] * (random.OneIn(4) ? 1 : random.Between(0.5, 1.2)), 0.01);
        return new(kind, count, target, Math.Min(radius, problem.Horizon / 2));
    }

    public Region Region(Disguise disguise)
    {
        (Complex centre, double radius) = (disguise.ToProblem(Target), disguise.Unit * Radius);
        return Kind switch
        {
            Ask.HalfDisk => Approximation.Region.UpperHalfDisk(centre, radius),
            Ask.Rectangle => Approximation.Region.Rectangle(centre - new Complex(radius, radius / 2), centre + new Complex(radius, radius / 2)),
            Ask.Interval => Approximation.Region.Interval(centre.Real - radius, centre.Real + radius),
            _ => Approximation.Region.Disk(centre, radius),
        };
    }

    /// <summary>About how far a point lies outside the region; negative inside.</summary>
    public double Beyond(Complex w) => (w - Target) is var d && Kind == Ask.All ? double.NegativeInfinity : Kind switch
    {
        Ask.HalfDisk => Math.Max(d.Magnitude - Radius, -d.Imaginary),
        Ask.Rectangle => Math.Max(Math.Abs(d.Real) - Radius, Math.Abs(d.Imaginary) - Radius / 2),
        Ask.Interval => Math.Max(Math.Abs(d.Real) - Radius, Math.Abs(d.Imaginary)),
        _ => d.Magnitude - Radius,
    };
}
