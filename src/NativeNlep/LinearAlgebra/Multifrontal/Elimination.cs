namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Eliminates a sparse symmetric matrix, branch by branch and then along the trunk. It owns all the memory that is
/// needed only meanwhile, so the factorizations and the counts of one solver can take turns with it.
/// </summary>
internal sealed class Elimination<T> where T : unmanaged, INumberBase<T>
{
    private readonly FrontElimination<T>[] parts = new FrontElimination<T>[FrontSchedule.MostBranches + 1];
    private readonly NativeMatrix<double> scales;
    private readonly NativeMatrix<Remainder> remainders;

    public Elimination(Workspace workspace)
    {
        Matrix = new(workspace);
        scales = workspace.Matrix<double>();
        remainders = workspace.Matrix<Remainder>();
        for (int part = 0; part < parts.Length; part++)
            parts[part] = new(workspace, this, part);
    }

    /// <summary>The caller assembles the lower triangle here.</summary>
    public SparseSum<T> Matrix { get; }

    public SymmetricAnalysis Analysis { get; private set; } = null!;

    /// <summary>The diagonal of S in S A S, in the new numbering.</summary>
    public ReadOnlySpan<double> Scales => scales.Span;

    public Span<Remainder> Remainders => remainders.Span;

    public FrontElimination<T> PartOf(int front) => parts[Analysis.Schedule.Parts[front]];

    /// <summary>
    /// Eliminates S A S, and keeps the factors of each part if given places for them. Returns null on overflow.
    /// </summary>
    public EliminationResult? Run(SymmetricAnalysis analysis, ReadOnlySpan<double> givenScales, Panels<T>[]? factors)
    {
        Analysis = analysis;
        Span<double> renumbered = scales.Resize(givenScales.Length);
        for (int i = 0; i < givenScales.Length; i++)
            renumbered[analysis.Tree.Numbers[i]] = givenScales[i];
        remainders.Resize(analysis.Tree.Fronts.Length);

        int trunk = analysis.Schedule.Branches;
        Cores.For(trunk, (parts, factors), static (all, branch) => all.parts[branch].Run(all.factors?[branch]));
        var result = default(EliminationResult);
        for (int part = 0; part <= trunk; part++)
        {
            if (part == trunk)
                parts[trunk].Run(factors?[trunk]);
            if (!parts[part].Succeeded)
                return null;
            PivotTally<T> tally = parts[part].Tally;
            result = new(result.Negative + tally.Negative, result.Zero + tally.Zero, result.Log + tally.LogDeterminant);
        }
        return result;
    }
}

/// <param name="Negative">The negative eigenvalues of a real matrix.</param>
/// <param name="Zero">The pivots that were zero.</param>
/// <param name="Log">A logarithm of the product of the others.</param>
internal readonly record struct EliminationResult(int Negative, int Zero, Complex Log);
