using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

// The Jacobi-Davidson method with all its choices.
public sealed partial class TwoParameterProblem<T>
{
    /// <summary>
    /// The eigenvalues that suit a target best, best first, by the Jacobi-Davidson method of Hochstenbach and Plestenjak.
    /// The method can skip an eigenvalue, and this call does not count them, so the set is unconfirmed.
    /// </summary>
    /// <example>
    /// <code>
    /// var pairs = problem.SolveJacobiDavidson(count: 5, TwoParameterTarget.Nearest(lambda: 40, mu: 25));
    /// </code>
    /// </example>
    /// <exception cref="ArgumentException">The count is out of range, or the options contradict each other or the target.</exception>
    /// <exception cref="SingularProblemException">The solutions form a continuum.</exception>
    /// <exception cref="ConvergenceException">The solve stopped short.</exception>
    public SolveResult<TwoParameterEigenpair> SolveJacobiDavidson(int count, TwoParameterTarget target = default,
        JacobiDavidsonOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= JacobiDavidsonOptions.Default;
        EquationPair equations = Equations(compact: true);
        if (count < 1 || count > equations.Order)
            throw new ArgumentException($"The count is {count}, but must lie between 1 and the {equations.Order} eigenvalues that the problem has.");
        if (options.RestartSize >= options.BasisSize)
            throw new ArgumentException($"RestartSize is {options.RestartSize}, but must be less than BasisSize, which is {options.BasisSize}.");
        if (target.IsExterior && options.Extraction == JacobiDavidsonExtraction.Harmonic)
            throw new ArgumentException("Harmonic extraction needs a point as its target; exterior eigenvalues take Ritz extraction.");
        if (options.Confirm == Confirmation.Always)
            throw new ArgumentException("This call does not count eigenvalues. To confirm a set, call Solve with Jacobi-Davidson as its method.");

        using var trace = StartTrace();
        using var deadline = Deadline.Start(options, ref cancellation);
        using var workspace = new Workspace(nameof(TwoParameterProblem<>)) { Cancellation = cancellation };
        using var cores = Cores.Use(options.Threads);
        var monitor = new ConvergenceMonitor();
        var found = new EigenpairSet(workspace);
        found.Reset(equations, 0);
        monitor.Start(JacobiDavidsonMethod.Name, options, cancellation);
        StopReason status;
        try
        {
            status = JacobiDavidsonMethod.Solve(equations, target, count, options, workspace, monitor, found);
        }
        catch (Interrupted)
        {
            status = StopReason.Cancelled;
        }
        found.KeepBest(target, count);
        return trace.End(deadline.Explain(PairResults.Of(equations, found, new(status), monitor))).Checked(options);
    }
}
