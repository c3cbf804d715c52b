using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>The way into <see cref="LowRankSubspaceIteration{T}"/>: picks the arithmetic, and looks into a failure.</summary>
internal static class SubspaceIterationMethod
{
    public const string Name = "subspace-iteration";

    // Up to this order, dense Schur forms are an affordable way to tell a singular problem from a hard one.
    private const int LargestDiagnosed = 600;

    /// <summary>Leaves distinct eigenpairs in <paramref name="found"/>: at least <paramref name="count"/> if it converged.</summary>
    internal static StopReason Solve(in EquationPair problem, Complex target, int count, Workspace workspace, ConvergenceMonitor monitor, EigenpairSet found)
    {
        monitor.Method = Name;
        return problem.IsComplex || target.Imaginary != 0
            ? Solve<Complex>(problem, target, count, workspace, monitor, found)
            : Solve<double>(problem, target, count, workspace, monitor, found);
    }

    private static StopReason Solve<T>(in EquationPair problem, Complex target, int count, Workspace workspace, ConvergenceMonitor monitor, EigenpairSet found)
        where T : unmanaged, INumberBase<T>
    {
        found.Reset(problem, 0);
        StopReason status = new LowRankSubspaceIteration<T>(workspace, problem, monitor).Solve(target, count, found);
        if (status is StopReason.Breakdown or StopReason.Inaccurate && problem.LargerOrder <= LargestDiagnosed)
            new SylvesterOperator<T>(workspace).RequireRegular(problem, monitor);
        return status;
    }
}
