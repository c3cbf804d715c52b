using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>The one-call solve: picks the method and the arithmetic, and turns what was found into a result.</summary>
internal static class TwoParameterSolver
{
    /// <summary>Solves for the nearest eigenvalues, or for all where the count is null.</summary>
    public static SolveResult<TwoParameterEigenpair> Solve(in EquationPair problem, int? count, Complex target, TwoParameterOptions options, CancellationToken cancellation)
    {
        RequireFinite(target);
        if (count < 1 || count > problem.Order)
            throw new ArgumentException($"The count is {count}, but must lie between 1 and the {problem.Order} eigenvalues that the problem has.");
        if (count is null && options.Method is not (TwoParameterMethod.Auto or TwoParameterMethod.Dense))
            throw new ArgumentException("Only the dense method finds all eigenvalues; the others need a count.");

        using var workspace = new Workspace(nameof(TwoParameterProblem<>));
        using var cores = Cores.Use(options.Threads);
        var monitor = new ConvergenceMonitor();
        var found = new EigenpairSet(workspace);
        monitor.Start("", options, cancellation);
        TwoParameterMethod method = options.Method != TwoParameterMethod.Auto ? options.Method
            : count is null ? TwoParameterMethod.Dense : TwoParameterMethod.SylvesterArnoldi;

        StopReason status;
        if (method == TwoParameterMethod.Dense)
        {
            status = problem.IsComplex
                ? DenseMethod<Complex>.Solve(problem, count, target, workspace, monitor, found)
                : DenseMethod<double>.Solve(problem, count, target, workspace, monitor, found);
        }
        else
        {
            var task = new KrylovTask(count!.Value, options.Tolerance, method == TwoParameterMethod.Arpack ? KrylovEngine.Arpack : KrylovEngine.KrylovSchur, options.BasisSize);
            status = problem.IsComplex || target.Imaginary != 0
                ? new SylvesterArnoldiMethod<Complex>(workspace).Solve(problem, target, task, monitor, found)
                : new SylvesterArnoldiMethod<double>(workspace).Solve(problem, target.Real, task, monitor, found);
        }
        bool complete = method == TwoParameterMethod.Dense && status == StopReason.Converged;
        return new SolveResult<TwoParameterEigenpair>(found.ToArray(), monitor.Report(status, found.Count, complete)).Checked(options);
    }

    public static void RequireFinite(Complex target)
    {
        if (!Complex.IsFinite(target))
            throw new ArgumentException($"The target is {target}, but must be finite.");
    }
}
