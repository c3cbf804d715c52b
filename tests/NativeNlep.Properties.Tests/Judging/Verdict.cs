namespace NativeNlep.Properties;

/// <summary>How a solve ended, from best to worst.</summary>
internal enum Outcome { Complete, Unconfirmed, Refused, Short, Fault }

/// <summary>An outcome and its reason.</summary>
internal sealed record Verdict(Outcome Outcome, string Reason = "")
{
    public SolveReport Report { get; init; }

    /// <summary>How many values were judged.</summary>
    public int Values { get; init; }

    /// <summary>How many of them have an uncertainty far above both their error and rounding.</summary>
    public int Loose { get; init; }

    public bool IsSolved => Outcome <= Outcome.Unconfirmed;
}
