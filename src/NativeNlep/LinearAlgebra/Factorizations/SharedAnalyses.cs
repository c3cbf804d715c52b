namespace NativeNlep.LinearAlgebra;

/// <summary>The last few symmetric analyses in a workspace, so that a count reuses that of a factorization.</summary>
internal sealed class SharedAnalyses
{
    // As many as one factorization keeps.
    private const int Most = 4;

    private readonly List<SymmetricAnalysis> known = [];

    public SymmetricAnalysis Of(LowerPattern pattern, CancellationToken cancellation)
    {
        lock (known)
        {
            foreach (SymmetricAnalysis analysis in known)
            {
                if (analysis.Fits(pattern))
                    return analysis;
            }
        }

        // Threads with different patterns need not wait for each other.
        var made = new SymmetricAnalysis(pattern, cancellation);
        lock (known)
        {
            if (known.Count == Most)
                known.RemoveAt(0);
            known.Add(made);
        }
        return made;
    }
}
