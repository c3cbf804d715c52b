using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>Runs one method for the eigenvalues nearest a target, in real arithmetic where it can, and keeps its workspace for the next run.</summary>
internal sealed class MethodRunner(Workspace workspace)
{
    private const int LeastLockingBasis = 12;

    private readonly Methods<double> real = new(workspace);
    private readonly Methods<Complex> complex = new(workspace);

    public StopReason Solve(TwoParameterMethod method, in EquationPair problem, Complex target, int count, int attempt, ConvergenceMonitor monitor, EigenpairSet found)
    {
        found.Reset(problem, 0);
        try
        {
            return Run(method, problem, target, count, attempt, monitor, found);
        }
        catch (Interrupted)
        {
            found.KeepNearest(target, count);
            return StopReason.Cancelled;
        }
    }

    private StopReason Run(TwoParameterMethod method, in EquationPair problem, Complex target, int count, int attempt, ConvergenceMonitor monitor, EigenpairSet found) => method switch
    {
        TwoParameterMethod.Dense or TwoParameterMethod.SylvesterArnoldi or TwoParameterMethod.Arpack when !MethodChoice.FullVectorsCanExist(problem) =>
            throw MethodChoice.TooLargeForFullVectors(problem),
        TwoParameterMethod.Dense when problem.IsComplex => DenseMethod<Complex>.Solve(problem, count, target, workspace, monitor, found),
        TwoParameterMethod.Dense => DenseMethod<double>.Solve(problem, count, target, workspace, monitor, found),
        TwoParameterMethod.SubspaceIteration => SubspaceIterationMethod.Solve(problem, target, count, workspace, monitor, found),
        TwoParameterMethod.JacobiDavidson => JacobiDavidsonMethod.Solve(problem, target, count, workspace, monitor, found),
        _ when problem.IsComplex || target.Imaginary != 0 => complex.Solve(method, problem, target, count, attempt, monitor, found),
        _ => real.Solve(method, problem, target.Real, count, attempt, monitor, found),
    };

    private sealed class Methods<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
    {
        private SylvesterArnoldiMethod<T>? arnoldi;
        private LowRankLockingMethod<T>? locking;
        private SubspaceProjectionMethod<T>? projection;

        public StopReason Solve(TwoParameterMethod method, in EquationPair problem, T target, int count, int attempt, ConvergenceMonitor monitor, EigenpairSet found)
        {
            if (method == TwoParameterMethod.SubspaceProjection)
                return (projection ??= new(workspace)).Solve(problem, target, count, attempt, monitor, found);
            var task = new KrylovTask(count, monitor.Options.Tolerance, method == TwoParameterMethod.Arpack ? KrylovMethod.Arpack : KrylovMethod.KrylovSchur,
                (monitor.Options as TwoParameterOptions)?.BasisSize ?? 0);
            return task.BasisSize >= LeastLockingBasis && task.BasisSize < Math.Min(count + Math.Max(count / 4L, KrylovTask.LeastSpare), problem.Order)
                ? (locking ??= new(workspace)).Solve(problem, target, task, monitor, found)
                : (arnoldi ??= new(workspace)).Solve(problem, target, task, monitor, found);
        }
    }
}
