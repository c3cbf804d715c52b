namespace NativeNlep.TwoParameter;

/// <summary>Where the spectrum begins, as an iteration sees it from a shift that is far away.</summary>
/// <param name="Clear">The distance from the shift within which no further eigenvalue is to be expected.</param>
/// <param name="NextShift">A point just short of the nearest Ritz value that has not converged.</param>
internal readonly record struct Shore(double Clear, Complex NextShift)
{
    // Shift and invert parts values by the ratio of their distances, which inside a spectrum is mostly 2 or more. Below
    // the first ratio the shift explains a stall, and below the second it is moved without waiting for one.
    private const double PoorRatio = 1.25, HopelessRatio = 1.05;

    // The Ritz value is trusted to this share of its distance, and to no less than its distance from the later ones.
    private const double StandOff = 1.0 / 32;

    /// <summary>Null if the shift parts the first open Ritz value well from the last one.</summary>
    public static Shore? Seen(Complex shift, Complex first, Complex last, bool hasStalled)
    {
        double distance = (first - shift).Magnitude, beyond = (last - shift).Magnitude;
        double doubt = Math.Max(StandOff * distance, beyond - distance);
        return beyond < (hasStalled ? PoorRatio : HopelessRatio) * distance
            ? new(distance - doubt, first + StandOff * (shift - first))
            : null;
    }
}
