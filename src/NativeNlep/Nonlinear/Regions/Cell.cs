using NativeNlep.Approximation;

namespace NativeNlep.Nonlinear;

/// <summary>A convex polygon, perhaps only a segment: one of the pieces in which a region is searched.</summary>
internal sealed class Cell : Region
{
    // A cut lies off the middle, and scattered points take the fractions of √5 / 2, √2 and √3 and keep off the edge.
    private const double OffMiddle = 0.5137, Golden = 0.6180339887, RootTwo = 0.4142135624, RootThree = 0.7320508076;
    private const double FromEdge = 0.05, Between = 0.9;

    // The steps towards the smallest circle, which is taken only if it is this much smaller than that around the middle.
    private const int CircleSteps = 100;
    private const double Smaller = 0.97;

    // Edge points lie this many times closer together than a singularity is, by up to so many halvings. A side with more
    // points than this crowds them towards its ends.
    private const int PerDistance = 6, MostHalvings = 30, LongSide = 20;

    private const int EdgePoints = 400;

    // Counterclockwise.
    private readonly Complex[] corners, singularities;
    private Complex[]? edge;

    private Cell(Complex[] corners, Complex centre, Complex[] singularities) : base(centre, corners.Max(corner => (corner - centre).Magnitude)) =>
        (this.corners, this.singularities) = (corners, singularities);

    /// <summary>Points along the edge, in order. They crowd towards corners and singularities.</summary>
    public Complex[] Edge => edge ??= SampleSides();

    public bool MeetsRealAxis => corners.Min(z => z.Imaginary) <= 0 && corners.Max(z => z.Imaginary) >= 0;

    /// <summary>The convex hull of some points; null if that is empty or a single point.</summary>
    public static Cell? Around(IEnumerable<Complex> points, Complex[]? singularities = null)
    {
        // Andrew's monotone chain: the lower half and then the upper.
        Complex[] sorted = [.. points.Distinct().OrderBy(z => z.Real).ThenBy(z => z.Imaginary)];
        var hull = new List<Complex>();
        for (int half = 0; half < 2 && sorted.Length > 1; half++, Array.Reverse(sorted))
        {
            int first = hull.Count;
            foreach (Complex point in sorted)
            {
                while (hull.Count >= first + 2 && Side(hull[^2], hull[^1], point) <= 0)
                    hull.RemoveAt(hull.Count - 1);
                hull.Add(point);
            }
            hull.RemoveAt(hull.Count - 1);
        }
        return hull.Count > 1 ? new([.. hull], SmallestCircleCentre(hull), singularities ?? []) : null;
    }

    /// <summary>The cell with a margin all around. The edge of that is sampled more densely near the singularities.</summary>
    public Cell Inflate(double margin, Complex[] singularities)
    {
        double slant = margin * Math.Tan(Math.PI / 8);
        Complex[] octagon = [new(margin, slant), new(slant, margin), new(-slant, margin), new(-margin, slant)];
        return Around(corners.SelectMany(corner => octagon.SelectMany(step => new[] { corner + step, corner - step })), singularities)!;
    }

    /// <summary>Two halves, cut across the longer way, a little off the middle where symmetric problems have eigenvalues and poles.</summary>
    public Cell[] Halves()
    {
        (Complex low, Complex high) = Box(corners);
        Complex axis = (high - low).Real >= (high - low).Imaginary ? 1 : Complex.ImaginaryOne, cut = low + OffMiddle * (high - low);
        return [.. new[] { Clip(cut, axis), Clip(cut, -axis) }.OfType<Cell>()];
    }

    /// <summary>The part in a square around a point, and the up to four parts around that.</summary>
    public Cell[] Frame(Complex point, double halfWidth)
    {
        var parts = new List<Cell?>();
        Cell? rest = this;
        foreach (Complex outwards in (Complex[])[1, -1, Complex.ImaginaryOne, -Complex.ImaginaryOne])
        {
            parts.Add(rest?.Clip(point + halfWidth * outwards, -outwards));
            rest = rest?.Clip(point + halfWidth * outwards, outwards);
        }
        return [.. parts.Append(rest).OfType<Cell>()];
    }

    /// <summary>Points scattered over the inside.</summary>
    public Complex[] Scatter(int count) => [.. Enumerable.Range(1, count).Select(k =>
    {
        // Irrational steps spread them evenly, and keep them off any line of symmetry.
        Complex from = Edge[(int)(k * Golden % 1 * Edge.Length)], to = Edge[(int)(k * RootTwo % 1 * Edge.Length)];
        return from + (FromEdge + Between * (k * RootThree % 1)) * (to - from);
    })];

    public override double Distance(Complex z)
    {
        bool inside = corners.Length > 2;
        for (int i = 0; i < corners.Length && inside; i++)
            inside = Side(corners[i], corners[(i + 1) % corners.Length], z) >= 0;
        return inside ? 0 : EdgeDistance(z);
    }

    internal override double EdgeDistance(Complex z)
    {
        double distance = double.PositiveInfinity;
        for (int i = 0; i < corners.Length; i++)
            distance = double.MinNumber(distance, SegmentDistance(z, corners[i], corners[(i + 1) % corners.Length]));
        return distance;
    }

    /// <summary>The least rectangle around some points, by its lower left and upper right corners.</summary>
    public static (Complex Low, Complex High) Box(IReadOnlyCollection<Complex> points) =>
        (new(points.Min(z => z.Real), points.Min(z => z.Imaginary)), new(points.Max(z => z.Real), points.Max(z => z.Imaginary)));

    internal override Complex[] SampleEdge(int count) => Edge;

    internal override Complex[] Outline() => corners;

    /// <summary>The edge itself, since a cell has its margin already. A piece ends once it has turned by more than 60°.</summary>
    internal override Arc[] Boundary(double margin)
    {
        var arcs = new List<Arc>();
        List<Complex> piece = [corners[0]];
        for (int i = 1; i <= corners.Length; i++)
        {
            piece.Add(corners[i % corners.Length]);
            if (i < corners.Length && Math.Abs(((corners[(i + 1) % corners.Length] - piece[^1]) / (piece[1] - piece[0])).Phase) < Math.PI / 3)
                continue;
            arcs.Add(Arc.Through([.. piece]));
            piece = [piece[^1]];
        }
        return [.. arcs];
    }

    /// <summary>Positive if z is on the left of the line from start to end.</summary>
    private static double Side(Complex start, Complex end, Complex z) => ((z - start) / (end - start)).Imaginary;

    /// <summary>Badoiu and Clarkson's iteration, which steps ever less far towards the farthest corner.</summary>
    private static Complex SmallestCircleCentre(List<Complex> hull)
    {
        (Complex low, Complex high) = Box(hull);
        Complex middle = low / 2 + high / 2, centre = middle;
        Complex Farthest(Complex from) => hull.MaxBy(corner => (corner - from).Magnitude);
        for (int k = 4; k < CircleSteps; k++)
            centre += (Farthest(centre) - centre) / k;
        return (Farthest(centre) - centre).Magnitude < Smaller * (Farthest(middle) - middle).Magnitude ? centre : middle;
    }

    /// <summary>The part behind the line through a point, whose normal points outwards along an axis.</summary>
    private Cell? Clip(Complex point, Complex outwards)
    {
        var kept = new List<Complex>();
        double Height(Complex z) => ((z - point) / outwards).Real;
        for (int i = 0; i < corners.Length; i++)
        {
            (Complex start, Complex end) = (corners[i], corners[(i + 1) % corners.Length]);
            if (Height(start) <= 0)
                kept.Add(start);
            if (Height(start) * Height(end) < 0 && start + Height(start) / (Height(start) - Height(end)) * (end - start) is var crossing)
                kept.Add(outwards.Real != 0 ? new(point.Real, crossing.Imaginary) : new Complex(crossing.Real, point.Imaginary));
        }
        return kept.Exists(z => Height(z) < 0) ? Around(kept) : null;
    }

    private Complex[] SampleSides()
    {
        double perimeter = corners.Select((corner, i) => (corners[(i + 1) % corners.Length] - corner).Magnitude).Sum();
        var points = new List<Complex>();
        void AddUpTo(Complex start, Complex end, int depth)
        {
            Complex middle = start / 2 + end / 2;
            if (depth < MostHalvings && Array.Exists(singularities, point => (point - middle).Magnitude < PerDistance * (end - start).Magnitude))
            {
                AddUpTo(start, middle, depth + 1);
                AddUpTo(middle, end, depth + 1);
            }
            else if (points.Count == 0 || points[^1] != start)
            {
                points.Add(start);
            }
        }
        for (int i = 0; i < corners.Length; i++)
        {
            (Complex start, Complex side) = (corners[i], corners[(i + 1) % corners.Length] - corners[i]);
            int count = (int)Math.Ceiling(EdgePoints * side.Magnitude / perimeter);
            double[] steps = [.. count > LongSide ? Crowded(1, count) : Enumerable.Range(0, count).Select(k => (double)k / count), 1];
            for (int k = 0; k < count; k++)
                AddUpTo(start + steps[k] * side, start + steps[k + 1] * side, 0);
        }
        return [.. points.Distinct()];
    }
}
