namespace NativeNlep.Spectral;

/// <summary>
/// Notices that a logarithm holds a term m log z with a large m, as where edge elements give a cavity a static mode for
/// each node. That term would set the steps of a count along the whole path, so the predictor treats it apart. Any m
/// leaves the count exact.
/// </summary>
internal struct CrowdAtZero
{
    // Fewer zeros than this allow about the longest steps anyway.
    private const double Least = 32;

    // An estimate is believed once it has held to the first share while z moved by the second. That of a zero elsewhere
    // goes with the fourth power of its distance, and does not hold.
    private const double Steady = 0.1, Moved = 0.25;

    private Complex since, estimate;

    /// <summary>m, or 0 while none is believed.</summary>
    public double Order { get; private set; }

    /// <summary>The term at z, less that at a point nearby.</summary>
    public readonly Complex Term(Complex z, Complex nearby) => Order == 0 ? 0 : Order * Complex.Log(z / nearby);

    /// <summary>Half the distance to the crowd, which keeps the last nodes on one branch of log z.</summary>
    public readonly double LongestStep(Complex z) => Order == 0 ? double.PositiveInfinity : z.Magnitude / 2;

    /// <summary>Takes the ratio of the highest divided differences of the logarithm and of log z, at nodes up to z.</summary>
    public void Observe(Complex z, Complex ratio)
    {
        bool holds = ratio.Real >= Least && Math.Abs(ratio.Imaginary) <= Steady * ratio.Real
            && (ratio - estimate).Magnitude <= Steady * ratio.Real;
        if (holds && (z - since).Magnitude < Moved * since.Magnitude)
            return;

        // Among the crowd's own zeros the logarithm bends less than the term would.
        Order = holds ? ratio.Real : ratio.Magnitude < Order / 2 ? 0 : Order;
        since = z;
        estimate = ratio;
    }
}
