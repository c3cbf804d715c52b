namespace NativeNlep.Approximation;

/// <summary>
/// The settings of RKFIT. The tolerance applies to the misfit, and <see cref="SolverOptions.MaxIterations"/>, 20 by default, counts the sweeps at one degree.
/// A least-squares fit that stays above the tolerance is returned, and its report says so.
/// </summary>
public sealed record RkfitOptions : SolverOptions
{
    /// <summary>The default settings.</summary>
    public RkfitOptions() => MaxIterations = 20;

    /// <summary>Whether a fit that meets the tolerance gives up as many poles as it can while it still does. The default is true.</summary>
    public bool ReduceDegree { get; init; } = true;

    /// <summary>The degree up to which poles are added while the tolerance is not met. By default none are.</summary>
    public int MaxDegree { get; init => field = AtLeast(0, value, nameof(MaxDegree)); }
}
