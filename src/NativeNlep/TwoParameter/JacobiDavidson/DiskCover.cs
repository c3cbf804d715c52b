namespace NativeNlep.TwoParameter;

/// <summary>Covers the plane around a target with disks of any sizes, from the inside out. Each new centre lies on the rim of an earlier disk.</summary>
/// <param name="target">The first centre.</param>
/// <param name="symmetric">Whether a disk also stands for its mirror image in the real axis.</param>
internal sealed class DiskCover(Complex target, bool symmetric)
{
    // The share of a radius that a point on its rim is taken to cover, and the share inside which a point is covered.
    private const double Outreach = 0.3, Inside = 0.95;

    private const int Directions = 6;

    private readonly List<(Complex Centre, double Radius)> disks = [];

    // Points on rims, by their distance from the target less a share of the radius: a point just outside a region may cover part of it.
    private readonly PriorityQueue<Complex, double> onAxis = new(), offAxis = new();

    public void Add(Complex centre, double radius)
    {
        disks.Add((centre, radius));
        for (int k = 0; k < Directions && double.IsFinite(radius); k++)
        {
            (double sin, double cos) = double.SinCosPi(2.0 * k / Directions);
            Complex point = centre + radius * new Complex(cos, sin);
            if (symmetric)
                point = new(point.Real, Math.CopySign(point.Imaginary, target.Imaginary));
            (point.Imaginary == 0 ? onAxis : offAxis).Enqueue(point, (point - target).Magnitude - Outreach * radius);
        }
    }

    /// <summary>The nearest point within a distance of the target that no disk covers, on the real axis or anywhere.</summary>
    public Complex? NextGap(double distance, bool realOnly)
    {
        while (true)
        {
            PriorityQueue<Complex, double> queue = realOnly || Nearest(onAxis) <= Nearest(offAxis) ? onAxis : offAxis;
            if (queue.Count == 0 || Nearest(queue) > distance)
                return null;
            Complex point = queue.Dequeue();
            if (!Covers(point))
                return point;
        }
    }

    private static double Nearest(PriorityQueue<Complex, double> queue) => queue.TryPeek(out _, out double distance) ? distance : double.PositiveInfinity;

    private bool Covers(Complex point)
    {
        foreach ((Complex centre, double radius) in disks)
        {
            if ((point - centre).Magnitude < Inside * radius)
                return true;
        }
        return false;
    }
}
