namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Sparse LU or LDLᵀ factors. MUMPS is loaded only for what <see cref="MultifrontalLdlt{T}"/> does not factor: a matrix
/// that is unsymmetric or very large. The analyses of the last few patterns are kept.
/// </summary>
/// <param name="workspace">Owns the memory.</param>
/// <param name="ldlt">
/// True for LDLᵀ from the lower triangles, false for LU, and null for LDLᵀ if all terms are symmetric.
/// </param>
/// <param name="keepsFactors">False if no solve is to follow.</param>
internal sealed class SparseFactors<T>(Workspace workspace, bool? ldlt, bool keepsFactors = true) : ISymmetricFactors<T>
    where T : unmanaged, INumberBase<T>
{
    // Enough for the two equations of a problem, each with and without one of its terms.
    private const int MostPatterns = 4;

    private readonly SharedEliminations<T> eliminations = workspace.Shared<SharedEliminations<T>>().Join(workspace);

    // The most recently used come first. Each instance of MUMPS holds on to its last factors.
    private readonly List<SymmetricAnalysis> analyses = new(MostPatterns);
    private readonly List<MumpsFactors<T>> mumps = new(MostPatterns);
    private MultifrontalLdlt<T>? multifrontal;

    /// <summary>How many patterns have been analysed.</summary>
    public int Analyses { get; private set; }

    /// <summary>Whether the last factors are those of MUMPS.</summary>
    public bool TakesTurns { get; private set; }

    public int? NegativePivots =>
        TakesTurns ? mumps[0].NegativePivots : Scalar.IsComplex<T>() ? null : multifrontal?.NegativePivots;

    /// <summary>Analyses the pattern of a matrix, unless that is known.</summary>
    public void Analyze(Combination<T> matrix)
    {
        using var loan = eliminations.Borrow();
        SparseSum<T> sum = loan.Elimination.Matrix;
        bool symmetric = Assemble(matrix, sum);
        if (!symmetric || !MultifrontalLdlt<T>.Suits(AnalysisOf(sum.Pattern)))
            MumpsFor(sum, symmetric);
    }

    public bool Factor(Combination<T> matrix)
    {
        using var loan = eliminations.Borrow();
        SparseSum<T> sum = loan.Elimination.Matrix;
        bool symmetric = Assemble(matrix, sum);
        if (symmetric && AnalysisOf(sum.Pattern) is var analysis && MultifrontalLdlt<T>.Suits(analysis))
        {
            workspace.StopIfCancelled();
            TakesTurns = false;
            multifrontal ??= new(workspace, keepsFactors);
            if (multifrontal.Factor(matrix, analysis, loan.Elimination))
                return multifrontal.IsRegular;
        }
        MumpsFactors<T> instance = MumpsFor(sum, symmetric);
        workspace.StopIfCancelled();
        TakesTurns = true;
        return instance.Factor(matrix, sum);
    }

    public void Solve(Op op, MatrixSpan<T> b)
    {
        if (TakesTurns)
            mumps[0].Solve(op, b);
        else
            multifrontal!.Solve(op, b);
    }

    public Complex LogDeterminant() => TakesTurns ? mumps[0].LogDeterminant() : multifrontal!.LogDeterminant();

    public int CountNegative() =>
        NegativePivots ?? throw new InvalidOperationException("Only a real symmetric matrix has an inertia.");

    private static TItem MoveToFront<TItem>(List<TItem> items, int index)
    {
        TItem item = items[index];
        items.RemoveAt(index);
        items.Insert(0, item);
        return item;
    }

    /// <summary>Returns whether the matrix counts as symmetric, so that the sum is its lower triangle.</summary>
    private bool Assemble(Combination<T> matrix, SparseSum<T> sum)
    {
        bool symmetric = ldlt ?? matrix.IsSymmetric();
        sum.Assemble(matrix, lowerTriangle: symmetric);
        return symmetric;
    }

    private SymmetricAnalysis AnalysisOf(LowerPattern pattern)
    {
        for (int index = 0; index < analyses.Count; index++)
        {
            if (analyses[index].Fits(pattern))
                return MoveToFront(analyses, index);
        }
        SymmetricAnalysis analysis = workspace.Shared<SharedAnalyses>().Of(pattern, workspace.Cancellation);
        if (analyses.Count == MostPatterns)
            analyses.RemoveAt(MostPatterns - 1);
        analyses.Insert(0, analysis);
        Analyses++;
        return analysis;
    }

    private MumpsFactors<T> MumpsFor(SparseSum<T> sum, bool symmetric)
    {
        for (int index = 0; index < mumps.Count; index++)
        {
            if (mumps[index].Fits(sum, symmetric))
                return MoveToFront(mumps, index);
        }
        if (mumps.Count < MostPatterns)
            mumps.Add(workspace.Own(new MumpsFactors<T>()));
        mumps[^1].Analyze(sum, symmetric, workspace.Cancellation);
        Analyses++;
        return MoveToFront(mumps, mumps.Count - 1);
    }
}
