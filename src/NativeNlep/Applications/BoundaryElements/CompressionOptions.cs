namespace NativeNlep.Applications;

/// <summary>
/// The settings of a compression. The tolerance, by default 1e-4, bounds the estimated relative error of each block in the Frobenius norm.
/// Progress counts blocks.
/// </summary>
public sealed record CompressionOptions : SolverOptions
{
    internal static readonly CompressionOptions Default = new();

    /// <summary>The defaults.</summary>
    public CompressionOptions() => Tolerance = 1e-4;

    /// <summary>The most elements in a cluster that is not split. The default is 32.</summary>
    public int LeafSize { get; init => field = AtLeast(1, value, nameof(LeafSize)); } = 32;

    /// <summary>η: a block is compressed if the smaller diameter of its clusters is less than η times their distance. The default is 2.</summary>
    public double Admissibility
    {
        get;
        init => field = value is > 0 and < double.PositiveInfinity ? value
            : throw new ArgumentOutOfRangeException(nameof(Admissibility), $"Admissibility is {value}, but must be positive and finite.");
    } = 2;

    /// <summary>Whether a band is compressed with the phase exp(iκr) extracted, as by default. Turn it off for a kernel that has no such phase.</summary>
    public bool ExtractPhase { get; init; } = true;
}
