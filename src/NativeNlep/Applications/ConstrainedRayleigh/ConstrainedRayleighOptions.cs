namespace NativeNlep.Applications;

/// <summary>
/// The settings of a constrained minimization. The tolerance bounds the residual relative to the multiplier, or to its distance from
/// the spectrum if that is larger. <see cref="Confirmation.Never"/> skips the search for the hard case, and risks a local minimum.
/// </summary>
public sealed record ConstrainedRayleighOptions : SolverOptions
{
    internal static readonly ConstrainedRayleighOptions Default = new();

    /// <summary>Makes the default settings, in which an iteration is one solve of the reduced problem and <see cref="MaxSteps"/> is the limit that counts.</summary>
    public ConstrainedRayleighOptions() => MaxIterations = int.MaxValue;

    /// <summary>How the reduced problem is solved.</summary>
    public ConstrainedRayleighMethod Method { get; init => field = Defined(value, nameof(Method)); }

    /// <summary>The most steps in each Lanczos run, of which there are up to three. The default is 50,000.</summary>
    public int MaxSteps { get; init => field = AtLeast(1, value, nameof(MaxSteps)); } = 50_000;

    /// <summary>The most megabytes of Lanczos vectors to keep where they are not kept orthogonal; the others are computed a second time. The default is 1,024.</summary>
    public int BasisMegabytes { get; init => field = AtLeast(0, value, nameof(BasisMegabytes)); } = 1024;
}

/// <summary>A solver of the problem that the Lanczos method reduces to.</summary>
public enum ConstrainedRayleighMethod
{
    /// <summary>The secular equation, which is the cheaper.</summary>
    Auto = 0,

    /// <summary>The smallest root of the secular equation (LGopt).</summary>
    Secular = 1,

    /// <summary>The leftmost eigenpair of a quadratic eigenproblem (QEPmin).</summary>
    Quadratic = 2,
}
