namespace NativeNlep.Interop;

/// <summary>How <see cref="Mumps{T}"/> factors.</summary>
public sealed record MumpsSettings
{
    internal const int MostExtraWorkspacePercent = 100_000_000;

    /// <summary>
    /// Whether A = Aᵀ, without conjugation, for LDLᵀ in place of LU (SYM = 2). Give each pair of entries off the diagonal once, in either triangle.
    /// </summary>
    public bool Symmetric { get; init; }

    /// <summary>The least size of a pivot relative to the entries that it eliminates, from 0 to 1 (CNTL(1)). More is stabler, and less is sparser.</summary>
    public double PivotThreshold { get; init; } = 0.1;

    /// <summary>A row is null when elimination leaves nothing in it above this share of the scaled matrix's norm (CNTL(3)). By default it must all but vanish.</summary>
    public double NullPivotThreshold { get; init; } = 1e-40;

    /// <summary>The percentage by which the first workspace exceeds the estimate of the analysis (ICNTL(14)). It grows when that is too little.</summary>
    public int ExtraWorkspacePercent { get; init; } = 30;

    internal void Validate()
    {
        if (PivotThreshold is not (>= 0 and <= 1))
            throw new ArgumentException($"PivotThreshold is {PivotThreshold}, but must lie between 0 and 1.");
        if (NullPivotThreshold is not (> 0 and < 1))
            throw new ArgumentException($"NullPivotThreshold is {NullPivotThreshold}, but must lie strictly between 0 and 1.");
        if (ExtraWorkspacePercent is < 0 or > MostExtraWorkspacePercent)
            throw new ArgumentException($"ExtraWorkspacePercent is {ExtraWorkspacePercent}, but must lie between 0 and {MostExtraWorkspacePercent}.");
    }
}

/// <summary>The outcome of a factorization by MUMPS.</summary>
public readonly record struct MumpsStatus
{
    internal MumpsStatus(int nullPivots, int? negativePivots, Complex logDeterminant, int workspaceRetries) =>
        (NullPivots, NegativePivots, LogDeterminant, WorkspaceRetries) = (nullPivots, negativePivots, logDeterminant, workspaceRetries);

    /// <summary>The number of null pivots (INFOG(28)). Each became ε times the norm of the equilibrated matrix, so solves stay finite.</summary>
    public int NullPivots { get; }

    /// <summary>The number of negative eigenvalues of a real symmetric matrix (INFOG(12)); null for any other.</summary>
    public int? NegativePivots { get; }

    /// <summary>The principal logarithm of the determinant, with the real part −∞ if a pivot was null.</summary>
    public Complex LogDeterminant { get; }

    /// <summary>How often the factorization started again with more workspace.</summary>
    public int WorkspaceRetries { get; }
}
