namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Sparse LU or LDLᵀ factors. MUMPS is loaded only on request, or for factors beyond the range of our indices. The analyses
/// of the last few patterns are kept.
/// </summary>
/// <param name="workspace">Owns the memory.</param>
/// <param name="ldlt">
/// True for LDLᵀ from the lower triangles, false for LU, and null for LDLᵀ if all terms are symmetric, and LDLᴴ if the sum is Hermitian.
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
    private MultifrontalLu<T>? lu;
    private bool isLu;
    private int analysed;

    public bool PrefersMumps { get; init; }

    /// <summary>How many patterns have been analysed.</summary>
    public int Analyses => analysed + (lu?.Analyses ?? 0);

    /// <summary>Whether the last factors are those of MUMPS.</summary>
    public bool TakesTurns { get; private set; }

    public int? NegativePivots =>
        TakesTurns ? mumps[0].NegativePivots : Scalar.IsComplex<T>() || isLu ? null : multifrontal?.NegativePivots;

    /// <summary>Analyses the pattern of a matrix, unless that is known.</summary>
    public void Analyze(Combination<T> matrix)
    {
        using var loan = eliminations.Borrow();
        SparseSum<T> sum = loan.Elimination.Matrix;
        bool symmetric = Assemble(matrix, sum);
        if (PrefersMumps || (symmetric && !MultifrontalLdlt<T>.Suits(AnalysisOf(sum.Pattern))))
            MumpsFor(sum, symmetric);
        else if (!symmetric)
            (lu ??= new(workspace)).Analyze(sum);
    }

    public bool Factor(Combination<T> matrix)
    {
        using var loan = eliminations.Borrow();
        SparseSum<T> sum = loan.Elimination.Matrix;
        bool symmetric = Assemble(matrix, sum);
        TakesTurns = false;
        isLu = !symmetric && !(ldlt is null && !PrefersMumps && sum.TryHalveHermitian());
        if (!PrefersMumps && isLu)
            return (lu ??= new(workspace)).Factor(matrix, sum);
        if (!PrefersMumps && AnalysisOf(sum.Pattern) is var analysis && MultifrontalLdlt<T>.Suits(analysis))
        {
            workspace.StopIfCancelled();
            multifrontal ??= new(workspace, keepsFactors);
            return multifrontal.Factor(matrix, analysis, loan.Elimination)
                ? multifrontal.IsRegular
                : throw new ArithmeticException("The elimination of a sparse matrix overflows.");
        }
        if (sum.IsHermitianHalf)
            sum.Assemble(matrix, lowerTriangle: false);
        MumpsFactors<T> instance = MumpsFor(sum, symmetric);
        workspace.StopIfCancelled();
        TakesTurns = true;
        return instance.Factor(matrix, sum);
    }

    public void Solve(Op op, MatrixSpan<T> b)
    {
        if (TakesTurns)
            mumps[0].Solve(op, b);
        else if (isLu)
            lu!.Solve(op, b);
        else
            multifrontal!.Solve(op, b);
    }

    public Complex LogDeterminant() => TakesTurns ? mumps[0].LogDeterminant() : isLu ? lu!.LogDeterminant() : multifrontal!.LogDeterminant();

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
        analysed++;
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
        analysed++;
        return MoveToFront(mumps, mumps.Count - 1);
    }
}
