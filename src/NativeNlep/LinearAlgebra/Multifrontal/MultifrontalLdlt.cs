using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// S A S = L D Lᵀ for a sparse A = Aᵀ, or L D Lᴴ for A = Aᴴ, by Duff and Reid, "The multifrontal solution of indefinite sparse symmetric
/// linear equations".
/// </summary>
/// <param name="workspace">Owns the memory.</param>
/// <param name="keepsFactors">False if only the inertia and the determinant are wanted.</param>
internal sealed class MultifrontalLdlt<T>(Workspace workspace, bool keepsFactors) where T : unmanaged, INumberBase<T>
{
    // The factors and the largest front stay within the range of an int.
    private const double MostEntries = 1.5e9;
    private const int LargestFront = 40_000;

    // The factors take about this many times their entries, with spare rows, slots and room for delayed pivots.
    private const double Padding = 1.3;

    private readonly Panels<T>[]? parts = keepsFactors
        ? [.. Enumerable.Range(0, FrontSchedule.MostBranches + 1).Select(_ => new Panels<T>(workspace))]
        : null;

    private readonly NativeMatrix<double> scales = workspace.Matrix<double>();

    // Null unless the last factorization came to its end.
    private SymmetricAnalysis? factored;
    private EliminationResult result;
    private double reserved;

    /// <summary>The number of negative eigenvalues of a real matrix.</summary>
    public int NegativePivots => result.Negative;

    public bool IsRegular => result.Zero == 0;

    public static bool Suits(SymmetricAnalysis analysis) =>
        analysis.Schedule.Entries < MostEntries && analysis.Schedule.LargestFront < LargestFront;

    /// <summary>Factors a matrix whose lower triangle the elimination holds. Returns false if that overflows.</summary>
    public bool Factor(Combination<T> matrix, SymmetricAnalysis analysis, Elimination<T> elimination)
    {
        factored = null;
        RequireRoom(analysis);
        NativeCalls.Observer?.Invoke("multifrontal factorization", matrix.Order);
        elimination.Matrix.FindSymmetricScales(scales.Resize(matrix.Order));
        if (elimination.Run(analysis, scales.Span, parts) is not { } outcome)
            return false;
        result = outcome;
        factored = analysis;
        if (!IsRegular && parts is not null)
            ReplaceZeroPivots(matrix, analysis, parts);
        return true;
    }

    /// <summary>B ← op(A)⁻¹ B.</summary>
    public void Solve(Op op, MatrixSpan<T> b)
    {
        Check.Shape<T>(b, scales.Rows, b.Columns);
        if (factored is null)
            workspace.StopIfCancelled();
        if (factored is null || parts is null)
            throw new InvalidOperationException("There are no factors to solve with.");

        // One of Aᵀ and Aᴴ is A, and the other is its conjugate.
        bool conjugates = op.Letter() == (parts[factored.Schedule.Branches].IsHermitian ? 'T' : 'C');
        Substitution<T>.Solve(factored, parts, scales.Span, conjugates, b);
    }

    public Complex LogDeterminant()
    {
        long exponent = 0;
        foreach (double scale in scales.Span)
            exponent += Math.ILogB(scale);
        double angle = Scalar.IsComplex<T>()
            ? Math.IEEERemainder(result.Log.Imaginary, 2 * Math.PI)
            : NegativePivots % 2 * Math.PI;
        return new(result.Log.Real - 2 * exponent * Math.Log(2), angle == -Math.PI ? Math.PI : angle);
    }

    /// <summary>Refuses what cannot fit before any work is done.</summary>
    private void RequireRoom(SymmetricAnalysis analysis)
    {
        FrontSchedule schedule = analysis.Schedule;
        double ofFronts = 2.0 * schedule.LargestFront * schedule.LargestFront;
        double needed = ofFronts + (keepsFactors ? Padding * schedule.Entries : 0);
        if (needed <= reserved)
            return;
        long bytes = (long)(needed - reserved) * Unsafe.SizeOf<T>();
        MemoryBudget.Take(bytes, $"The sparse factorization of order {analysis.Tree.Order}");
        MemoryBudget.Return(bytes);
        reserved = needed;
    }

    /// <summary>A zero pivot becomes the rounding error of the terms that cancelled in its row.</summary>
    private void ReplaceZeroPivots(Combination<T> matrix, SymmetricAnalysis analysis, Panels<T>[] factors)
    {
        using var scratch = Scratch.Open();
        Span<double> ofTerms = scratch.Vector<double>(matrix.Order), inverses = scratch.Vector<double>(matrix.Order);
        TermScales.Find(matrix, ofTerms, ofTerms);
        for (int i = 0; i < ofTerms.Length; i++)
        {
            double ratio = ofTerms[i] / scales.Span[i];
            inverses[analysis.Tree.Numbers[i]] = Math.Min(ratio * ratio / Scalar.Epsilon, double.MaxValue);
        }
        for (int part = 0; part <= analysis.Schedule.Branches; part++)
            factors[part].ReplaceZeroPivots(inverses);
    }
}
