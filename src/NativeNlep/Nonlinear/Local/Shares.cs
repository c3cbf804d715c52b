namespace NativeNlep.Nonlinear;

/// <summary>
/// The shares of a length by which the Newton and projection methods steer. They choose shifts, and what to deflate
/// or lock. None of them decides what a result holds.
/// </summary>
internal static class Shares
{
    /// <summary>A step off a pole or a stationary point, over which the rest of T hardly changes.</summary>
    public const double Aside = 1e-3;

    /// <summary>
    /// A shift so far from an eigenvalue brings out its vector at once, and leaves a solve ten digits.
    /// </summary>
    public const double Nudge = 1e-6;

    /// <summary>Rounding scatters the copies of a triple value so far: about the cube root of the precision.</summary>
    public const double Scatter = 1e-5;

    /// <summary>A value that moves by less has two digits, which tell which eigenvalue it is heading for.</summary>
    public const double Rough = 1e-2;

    /// <summary>A value that moves by less has arrived, even if it is double and so has only half the digits.</summary>
    public const double Settled = 1e-6;

    /// <summary>Distances that differ by less are equal for a search: the root of the precision.</summary>
    public const double Tie = 1e-8;

    /// <summary>What a few hundred rounding errors add up to.</summary>
    public const double RoundOff = 1e-13;

    /// <summary>A value near 0 has no size of its own, and counts as this share of the distance to others.</summary>
    private const double LeastSize = 1e-3;

    /// <summary>The size to which the error of a value is relative, where eigenvalues lie a length apart.</summary>
    public static double SizeOf(Complex z, double length) => Math.Max(z.Magnitude, LeastSize * length);
}
