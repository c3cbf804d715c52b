using NativeNlep.Approximation;

namespace NativeNlep.Properties;

/// <summary>What is asked of a problem. It always has an answer, and stays where the spectrum is listed.</summary>
internal sealed record Request(Ask Kind, int Count, Complex Target, double Radius = 0)
{
    // A region grows by at most this many values on its way to a gap in the spectrum.
    private const int MostExtraValues = 200;

    public static Request For(KnownProblem problem)
    {
        Recipe recipe = problem.Recipe;
        Random random = recipe.Stream(2);
        bool listed = double.IsInfinity(problem.Clearance(0));
        if (recipe.Ask == Ask.All && listed && !recipe.Has(Twists.BlackBox))
            return new(Ask.All, problem.Spectrum.Length, 0);
        Ask kind = recipe.Ask == Ask.All ? Ask.Nearest : recipe.Ask;
        Complex target = DrawTarget(problem, random);
        if (kind is Ask.Interval or Ask.HalfDisk)
            target = target.Real;
        Request request = Around(problem, kind, target, random) ?? Around(problem, kind, 0, random)
            ?? throw new InvalidOperationException("The generator has no value to ask for.");

        // Only a solve counts across a branch cut.
        bool nearCut = recipe.Form == Form.SquareRoot && request.Target.Real - request.Radius <= Factors.Singularity;
        return request.Kind == Ask.Count && nearCut ? request with { Kind = Ask.Disk } : request;
    }

    public Region Region(double unit)
    {
        Complex centre = unit * Target;
        double radius = unit * Radius;
        var corner = new Complex(radius, radius / 2);
        return Kind switch
        {
            Ask.HalfDisk => Approximation.Region.UpperHalfDisk(centre, radius),
            Ask.Rectangle => Approximation.Region.Rectangle(centre - corner, centre + corner),
            Ask.Interval => Approximation.Region.Interval(centre.Real - radius, centre.Real + radius),
            _ => Approximation.Region.Disk(centre, radius),
        };
    }

    /// <summary>
    /// About how far a point lies outside the region; negative inside. A real point is not on the brink for lying on
    /// the real axis, which belongs to an interval and a half disk.
    /// </summary>
    public double Beyond(Complex w)
    {
        Complex d = w - Target;
        return Kind switch
        {
            Ask.All => double.NegativeInfinity,
            Ask.Rectangle => Math.Max(Math.Abs(d.Real) - Radius, Math.Abs(d.Imaginary) - Radius / 2),
            Ask.HalfDisk when d.Imaginary != 0 => Math.Max(d.Magnitude - Radius, -d.Imaginary),
            Ask.Interval when d.Imaginary != 0 => Math.Max(Math.Abs(d.Real) - Radius, Math.Abs(d.Imaginary)),
            _ => d.Magnitude - Radius,
        };
    }

    /// <summary>Zero, an eigenvalue, a point near one, or a point up to 1,000 spectral radii away.</summary>
    private static Complex DrawTarget(KnownProblem problem, Random random)
    {
        Recipe recipe = problem.Recipe;
        Complex[] values = [.. problem.Spectrum.Select(known => known.Value).OrderBy(Complex.Abs)];
        if (recipe.Family == Family.FarTarget && recipe.Form <= Form.Rational)
        {
            double angle = random.Pick(0, 1, random.Between(0, 2));
            double distance = random.Decades(0.3, 3) * Math.Max(values[^1].Magnitude, 1);
            return distance * new Complex(double.CosPi(angle), double.SinPi(angle));
        }

        // Users of meshes mostly want low modes, and an exponential swamps the other terms far out.
        bool low = recipe.Form == Form.Exponential || (recipe.IsMesh && !random.OneIn(4));
        Complex value = values[random.Next(low ? Math.Min(values.Length, 12) : values.Length)];
        return random.Next(5) switch
        {
            0 => 0,
            1 => value,
            2 => value + random.Point(0.3, real: false) * value.Magnitude / Math.Sqrt(values.Length),
            _ => value.Real * random.Between(0.8, 1.2),
        };
    }

    private static Request? Around(KnownProblem problem, Ask kind, Complex target, Random random)
    {
        // The corner of a rectangle is 1.12 radii from its centre.
        double clearance = problem.Clearance(target) / 1.125;
        double Distance(Known known) => (known.Value - target).Magnitude;
        Known[] near = [.. problem.Spectrum.Where(known => Distance(known) < clearance).OrderBy(Distance)];
        if (near.Length == 0)
            return null;
        int count = Math.Min(problem.Recipe.Count, near.Length);
        bool throughValue = kind != Ask.Count && random.OneIn(6);
        for (int k = count; kind != Ask.Nearest && k <= Math.Min(near.Length, count + MostExtraValues); k++)
        {
            double inner = Distance(near[k - 1]);
            double outer = k < near.Length ? Distance(near[k]) : Math.Min(clearance, 2 * inner + problem.Smallest);
            if (outer - inner < 1e-3 * outer)
                continue;
            double blur = near[k - 1].Rounding[0] + near[Math.Min(k, near.Length - 1)].Rounding[0];
            if (outer - inner < 100 * blur)
                continue;

            // The edge runs through a value, or well between two.
            bool onEdge = throughValue && inner > 100 * blur;
            return new(kind, k, target, onEdge ? inner : inner + (outer - inner) * random.Between(0.3, 0.7));
        }
        return new(Ask.Nearest, count, target);
    }
}
