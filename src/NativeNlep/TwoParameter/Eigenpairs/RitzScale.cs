namespace NativeNlep.TwoParameter;

/// <summary>The lengths by which a search compares its own approximations of μ, before they have uncertainties.</summary>
/// <param name="Shift">The point from which it measured μ, so that its errors grow with the distance from there.</param>
/// <param name="Resolution">A change in μ that is rounding error whatever its distance.</param>
/// <param name="Horizon">The distance beyond which a value may be an infinite one that rounding made finite.</param>
internal readonly record struct RitzScale(Complex Shift, double Resolution, double Horizon)
{
    /// <summary>A share of the distance of μ from the shift.</summary>
    public double Radius(Complex mu, double share) => share * (mu - Shift).Magnitude + Resolution;

    public bool MayBeInfinite(Complex mu) => (mu - Shift).Magnitude > Horizon;
}
