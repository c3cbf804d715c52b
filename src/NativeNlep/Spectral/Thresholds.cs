namespace NativeNlep.Spectral;

/// <summary>The constants by which eigenvalues are judged. None has a dimension, so no scaling changes an outcome.</summary>
internal static class Thresholds
{
    /// <summary>An estimate of an error may fall short by this factor, and whatever relies on one allows for that.</summary>
    public const double Slack = 10;

    /// <summary>
    /// The relative accuracy that counts as full. Where rounding denies it, residuals are computed in double-double,
    /// and no more than this is claimed for them.
    /// </summary>
    public const double FullAccuracy = 1e-12;

    /// <summary>Sparse pivoting admits multipliers of this size, so that stable factors may have so many times the errors of the entries.</summary>
    public const double PivotGrowth = 10;

    /// <summary>A quantity is resolved when it is this many times its rounding error, which leaves it three bits.</summary>
    public const double Resolved = 8;

    /// <summary>
    /// A probe stands this many blurs from a group: beyond the <see cref="Slack"/> of its members, and where rounding
    /// is a few per cent of what the probe measures.
    /// </summary>
    public const double ProbeDistance = 32;

    /// <summary>
    /// The relative error that Newton's model may show at a simple value. At a value with a Jordan chain it is off by
    /// a quarter or more.
    /// </summary>
    public const double Nonlinear = 0.2;

    /// <summary>
    /// A value with a larger relative blur may be infinite, or defective with a blur that says nothing. This is the
    /// fourth root of the precision, so a double value in its natural units stays well below it.
    /// </summary>
    public const double FewDigits = 1e-4;

    /// <summary>Two unit vectors differ if their cosine is further from 1, as that of vectors with four digits is not.</summary>
    public const double Parallel = 1e-8;

    /// <summary>A vector with this share outside the span of others is plainly independent of them.</summary>
    public const double Independent = 0.1;

    /// <summary>
    /// A bound that is taken entry by entry misses a residual that lies where the vectors vanish. So it counts as at
    /// least this share of the bound by norms, which is about all that the entries of a smooth mode can account for.
    /// </summary>
    public const double LeastOverlap = 1e-3;

    /// <summary>Up to so many multiplications a factorization takes about a millisecond, and is not worth sparing.</summary>
    public const double FreeFactorization = 2e6;

    /// <summary>
    /// The share of a region's radius by which a count's path keeps outside it, so that the steps along it stay long
    /// beside rounding.
    /// </summary>
    public const double PathMargin = 1e-6;

    /// <summary>
    /// Distances from a target that differ by this share are equal as far as a winding can tell, since its shortest step
    /// is a tenth of that.
    /// </summary>
    public const double Tie = 1e-9;
}
