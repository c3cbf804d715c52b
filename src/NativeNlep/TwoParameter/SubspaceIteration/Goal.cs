namespace NativeNlep.TwoParameter;

/// <summary>Which eigenvalues are sought, as seen from a shift that may have had to leave the target.</summary>
/// <param name="Target">The point that μ should be near.</param>
/// <param name="Count">How many are sought.</param>
/// <param name="Move">The distance of the shift from the target.</param>
/// <param name="Reach">A distance from the shift at which the eigenvalues begin, as far as the equations alone tell.</param>
internal readonly record struct Goal(Complex Target, int Count, double Move, double Reach)
{
    // The reciprocal of the share of the largest θ below which a θ is rounding error.
    private const double Reaches = 1e13;

    // Distances that differ by less than this share are a tie, in which either value will do.
    private const double Tie = 1e-9;

    /// <summary>The distance beyond which a Ritz value is rounding error, and μ infinite.</summary>
    public double Infinity => Reaches * Reach;

    /// <summary>How many places are open to eigenvalues at this distance from the shift: those not held by one that is at least as near the target.</summary>
    public int Places(double distance, EigenpairSet found)
    {
        double least = Math.Max(distance - Move, 0) + Tie * (distance + Reach);
        int places = Count;
        for (int i = 0; i < found.Count; i++)
            places -= (found[i].Mu - Target).Magnitude <= least ? 1 : 0;
        return places;
    }
}
