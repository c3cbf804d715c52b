using NativeNlep.Approximation;

namespace NativeNlep.Applications;

/// <summary>Wavenumbers on the edge of a band, where an analytic function has its largest error: some to fit at, and others between them to check at.</summary>
internal sealed record BandSamples(Region Band, Complex[] Fitted, Complex[] Checked, BandSamples? Finer)
{
    private const int Fewest = 16, Most = 256;

    /// <summary>The coarsest set. Each finer one has twice the points.</summary>
    public static BandSamples Of(Region band, int count = Fewest)
    {
        Complex[] fitted = [.. band.SampleEdge(count).Distinct()];
        Complex[] others = [.. band.SampleEdge(2 * fitted.Length + 1).Except(fitted)];
        return new(band, fitted, others.Length > 0 ? others : fitted, count < Most ? Of(band, 2 * count) : null);
    }

    /// <summary>The wavenumber to check at with the largest product of distances from these, where an interpolant in them errs most.</summary>
    public Complex FarthestFrom(List<Complex> nodes)
    {
        (Complex best, double largest) = (Checked[Checked.Length / 2], 0);
        foreach (Complex candidate in Checked)
        {
            double product = 1;
            foreach (Complex node in nodes)
                product *= (candidate - node).Magnitude / Band.Radius;
            (best, largest) = product > largest ? (candidate, product) : (best, largest);
        }
        return best;
    }
}
