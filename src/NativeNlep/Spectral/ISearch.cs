using NativeNlep.Approximation;

namespace NativeNlep.Spectral;

/// <summary>A method. It offers candidates, and neither judges them nor decides what happens next.</summary>
internal interface ISearch
{
    /// <summary>A count that came with the search, such as the degree of a determinant or the counts of its cells.</summary>
    IEigenvalueCounter? OwnCount => null;

    /// <summary>The judge of its kind of problem, if that has its own. The search then offers its candidates to that.</summary>
    IJudge? OwnJudge => null;

    /// <summary>Appends candidates to the eigenvalues that are known. Offering a known one again does no harm.</summary>
    /// <returns>Why it stopped: <see cref="StopReason.Converged"/> if it has no reason to doubt its offer.</returns>
    StopReason Offer(in Request request, EigenvalueSet set);

    /// <summary>Looks for what is missing, after <see cref="Offer"/>. Null if it has nothing more to try.</summary>
    StopReason? OfferMore(in Request request, Shortfall shortfall, EigenvalueSet set) => null;

    /// <summary>Where no count can be had: looks for what it may have skipped. Null if it does not.</summary>
    StopReason? LookAround(in Request request, EigenvalueSet set) => null;
}

/// <summary>What is missing, and where.</summary>
/// <param name="Region">Where a count has shown it; null if the list is merely too short.</param>
/// <param name="Missing">How many.</param>
internal readonly record struct Shortfall(Region? Region, int Missing);

/// <summary>One method of a plan.</summary>
/// <param name="Method">Its name, for the report.</param>
/// <param name="Start">Sets it up. It may refuse by an exception.</param>
internal sealed record PlanStep(string Method, Func<ISearch> Start)
{
    /// <summary>Whether it is quick but may skip values, so that its result stands only with a certificate.</summary>
    public bool NeedsCertificate { get; init; }
}

/// <summary>Counts eigenvalues apart from any search.</summary>
internal interface IEigenvalueCounter
{
    /// <summary>The eigenvalues in a region other than the known ones, which may lie anywhere. Null where no count is to be had.</summary>
    /// <param name="region">The region.</param>
    /// <param name="known">The known ones.</param>
    /// <param name="exact">
    /// Whether the edge stays where it is. Otherwise it moves out by <see cref="Certifier.Margin"/>.
    /// </param>
    Tally? Missing(Region region, EigenvalueSet known, bool exact);

    /// <summary>The same for all finite eigenvalues.</summary>
    Tally? MissingAnywhere(EigenvalueSet known) => null;

    /// <summary>The disk for a count of either kind. A counter that must not allocate moves one of its own.</summary>
    Region Disk(Complex centre, double radius, bool exact) => Region.Disk(centre, radius);
}

/// <summary>By how many a count exceeds the list, and the kind of that count.</summary>
internal readonly record struct Tally(long Missing, Certificate Kind);
