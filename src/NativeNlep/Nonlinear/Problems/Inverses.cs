using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>The factors of one T that the stages of a solve take in turn, so that one analysis and one set of them serve all.</summary>
internal sealed class Inverses(SearchContext context)
{
    // Full factors side by side may take a quarter of the memory, at 16 bytes an entry.
    private const int BytesPerEntry = 64;

    private const int MostSideBySide = 8;

    // Multiplications: a factorization below the first is too cheap to hand to a thread, and one above the second may be large.
    private const double WorthAThread = 1e5, Large = 2e9;

    private readonly List<SplitInverse> sideBySide = [];
    private ShiftedInverse? shared;
    private SplitInverse? ofFormula;

    /// <summary>Whether T has been seen to be regular at some z.</summary>
    public bool IsRegular { get; set; }

    /// <summary>Whether T has been refused as singular. That tells the refusal from the same exception out of a callback.</summary>
    public bool IsSingular { get; set; }

    /// <param name="function">T, or a continuation of it across its cuts.</param>
    public ShiftedInverse Shared(MatrixFunction function)
    {
        if (function.Split is { } split && context.Function.Split is not null)
            return OfFormula(split);
        shared ??= context.NewInverse();
        shared.Rebind(function);
        return shared;
    }

    /// <summary>The same for a formula, with what only its factors can do.</summary>
    public SplitInverse OfFormula(SplitFunction function)
    {
        ofFormula ??= new(function, context.Workspace, context.Monitor);
        ofFormula.Rebind(function);
        return ofFormula;
    }

    /// <summary>
    /// An inverse for each thread, for poles or nodes that are independent. There is only the shared one where a
    /// factorization is too cheap to hand over, too large to have several of, or calls the user's code.
    /// </summary>
    public ShiftedInverse[] SideBySide(MatrixFunction function)
    {
        int threads = Math.Min(Cores.Available, MostSideBySide);
        if (threads == 1 || function.CallsUser || function.Split is not { FactorizationCost: > WorthAThread } split
            || (split.FactorizationCost > Large && (double)split.Order * split.Order * threads > MemoryLimit.Bytes / BytesPerEntry))
        {
            return [Shared(function)];
        }
        while (sideBySide.Count < threads)
            sideBySide.Add(new(split, context.Workspace, context.Monitor) { IsSideBySide = true });
        sideBySide.ForEach(inverse => inverse.Rebind(split));
        return [.. sideBySide.Take(threads)];
    }
}
