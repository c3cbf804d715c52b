using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.TwoParameter;

/// <summary>Hands a user's guess to the judge, whose refiner is the tensor Rayleigh quotient iteration.</summary>
internal static class GuessRefinement
{
    public const string Name = "tensor-rayleigh";

    // Solves with W and its adjoint in turn, which lead to the vector that W shrinks most.
    private const int StartingSolves = 10;

    /// <summary>Refines the one entry of the set. A vector that is zero is yet to be found.</summary>
    public static StopReason Refine(in EquationPair problem, EigenpairSet set, Workspace workspace, ConvergenceMonitor monitor)
    {
        var judge = new PairJudge(workspace);
        judge.Bind(problem, monitor, mostCopies: 1);
        try
        {
            Start(judge.System.Factors(0, thread: 0), set.Values.Point(0), set.X(0), monitor);
            Start(judge.System.Factors(1, thread: 0), set.Values.Point(0), set.Y(0), monitor);
            judge.Judge.RunFromGuess(set.Values, monitor);
        }
        catch (Interrupted)
        {
            set.Resize(0);
        }
        set.Resize(monitor.IsCancelled ? 0 : Math.Min(set.Count, 1));
        return set.Count > 0 ? StopReason.Converged
            : monitor.IsCancelled ? StopReason.Cancelled
            : monitor.Iterations >= monitor.Options.MaxIterations ? StopReason.IterationLimit
            : StopReason.Breakdown;
    }

    private static void Start(IEquationFactors factors, ReadOnlySpan<Complex> point, Span<Complex> x, ConvergenceMonitor monitor)
    {
        if (Vectors.Normalize(x) > 0)
            return;
        factors.Factor(point);
        NullVectors.FillRandom<Complex>(x, monitor.Options.Seed);
        for (int step = 0; step < StartingSolves; step++)
        {
            factors.Solve<Complex>(x, step % 2 == 0 ? Op.Adjoint : Op.None);
            Vectors.Normalize(x);
        }
    }
}
