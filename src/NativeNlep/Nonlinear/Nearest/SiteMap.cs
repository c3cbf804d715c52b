namespace NativeNlep.Nonlinear;

/// <summary>
/// Where runs at several shifts have been, and where their Ritz values suggest further eigenvalues. Seen from afar the
/// nearest eigenvalues are at almost one distance, and only a shift among them tells them apart.
/// </summary>
internal sealed class SiteMap(Complex target)
{
    // A Ritz value that has not converged may be off by this share of its distance from the shift, or by twice the
    // distance to its neighbour if that is less.
    private const double Doubt = 0.05;

    // A sighting yields to those of a shift that is this many times nearer.
    private const double Nearer = 2;

    // A value this close to the rim of a cleared disk may tie with the last in it, and not have been found.
    private const double Rim = 1e-6;

    private readonly List<(Complex Shift, double Radius)> cleared = [];
    private readonly List<(Complex Place, double Error, double SeenFrom)> sightings = [];

    public int Visits => cleared.Count;

    /// <summary>Whether an earlier run has found all that lies at a point.</summary>
    public bool IsCleared(Complex z) => cleared.Exists(disk => (z - disk.Shift).Magnitude < (1 - Rim) * disk.Radius);

    /// <summary>Notes a run that has found all eigenvalues within a radius of its site.</summary>
    public void Add(Complex site, double radius, IEnumerable<Complex> ritzValues)
    {
        Complex[] places = [.. ritzValues.Where(Complex.IsFinite)];
        double Spacing(int index) => places.Where((_, i) => i != index).Select(z =>
            (z - places[index]).Magnitude).DefaultIfEmpty(double.MaxValue).Min();
        foreach ((int index, Complex place) in places.Index())
        {
            double distance = (place - site).Magnitude;
            sightings.Add((place, Math.Min(Doubt * distance, 2 * Spacing(index)), distance));
        }
        cleared.Add((site, radius));
    }

    /// <summary>
    /// Takes the best place to look for an eigenvalue nearer the target than a radius; null if there is none.
    /// </summary>
    public Complex? NextSite(double radius)
    {
        sightings.RemoveAll(seen => IsCleared(seen.Place)
            || cleared.Exists(disk => Nearer * (seen.Place - disk.Shift).Magnitude < seen.SeenFrom));
        var hopeful = sightings.FindAll(seen => (seen.Place - target).Magnitude - seen.Error < radius);
        if (hopeful.Count == 0)
            return null;
        var best = hopeful.MinBy(seen => (seen.Place - target).Magnitude);
        sightings.Remove(best);

        // Ritz values approach the edge of a spectrum from within.
        Complex towards = target - best.Place;
        return towards == 0 ? best.Place : best.Place + Doubt * best.Error * towards / towards.Magnitude;
    }
}
