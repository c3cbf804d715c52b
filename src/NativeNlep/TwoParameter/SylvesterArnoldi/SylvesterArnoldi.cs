using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// The Sylvester-Arnoldi method for a hot loop: the solver owns its workspace, the caller owns the results,
/// and with the Krylov-Schur engine a second solve allocates nothing.
/// </summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>.</typeparam>
public sealed class SylvesterArnoldi<T> : IDisposable where T : unmanaged, INumberBase<T>
{
    private readonly Workspace workspace = new(nameof(SylvesterArnoldi<>));
    private readonly NearestSolver solver;
    private readonly EigenpairSet found;
    private readonly TwoParameterOptions options;
    private readonly KrylovTask task;
    private readonly int order1, order2;

    /// <summary>Makes a solver for problems whose equations have these orders.</summary>
    /// <exception cref="InsufficientMemoryException">The basis would not fit.</exception>
    public SylvesterArnoldi(int order1, int order2, int count, KrylovOptions? options = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(order1);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(order2);
        if (options is { LeftVectors: true })
            throw new ArgumentException("This solver has no room for left vectors. Ask TwoParameterProblem.Solve for them.", nameof(options));
        this.order1 = order1;
        this.order2 = order2;
        task = KrylovTask.From(count, options ?? KrylovOptions.Default);
        this.options = new(options ?? KrylovOptions.Default)
        {
            Method = task.Engine == KrylovMethod.Arpack ? TwoParameterMethod.Arpack : TwoParameterMethod.SylvesterArnoldi,
            BasisSize = task.BasisSize,
        };
        SylvesterArnoldiMethod<T>.RequireRoom(order1, order2, task);
        found = new(workspace);
        solver = new(workspace);
    }

    /// <summary>Finds the eigenvalues whose μ is nearest the target, nearest first. The report says how many were written, and why if they are too few.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="lambda">Receives each λ.</param>
    /// <param name="mu">Receives each μ.</param>
    /// <param name="x">Optional, n₁ × count: receives the eigenvectors of the first equation.</param>
    /// <param name="y">Optional, n₂ × count: receives those of the second.</param>
    /// <param name="residuals">Optional: receives each <see cref="TwoParameterEigenpair.Residual"/>.</param>
    /// <param name="target">The target for μ. A complex one takes a real problem into complex arithmetic.</param>
    /// <param name="cancellation">Ends the solve with what has converged.</param>
    /// <exception cref="SingularProblemException">The solutions form a continuum.</exception>
    public SolveReport Solve(TwoParameterProblem<T> problem, Span<Complex> lambda, Span<Complex> mu, MatrixSpan<Complex> x = default, MatrixSpan<Complex> y = default,
        Span<double> residuals = default, Complex target = default, CancellationToken cancellation = default) =>
        SolveWithUncertainties(problem, lambda, mu, default, default, x, y, residuals, target, cancellation);

    /// <summary>As <see cref="Solve"/>, and also writes the uncertainty of each λ and each μ.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="lambda">Receives each λ.</param>
    /// <param name="mu">Receives each μ.</param>
    /// <param name="lambdaUncertainties">Unless empty, receives each <see cref="TwoParameterEigenpair.LambdaUncertainty"/>.</param>
    /// <param name="muUncertainties">Unless empty, receives each <see cref="TwoParameterEigenpair.MuUncertainty"/>.</param>
    /// <param name="x">Optional, n₁ × count: receives the eigenvectors of the first equation.</param>
    /// <param name="y">Optional, n₂ × count: receives those of the second.</param>
    /// <param name="residuals">Optional: receives each <see cref="TwoParameterEigenpair.Residual"/>.</param>
    /// <param name="target">The target for μ.</param>
    /// <param name="cancellation">Ends the solve with what has converged.</param>
    /// <exception cref="SingularProblemException">The solutions form a continuum.</exception>
    public SolveReport SolveWithUncertainties(TwoParameterProblem<T> problem, Span<Complex> lambda, Span<Complex> mu,
        Span<double> lambdaUncertainties, Span<double> muUncertainties, MatrixSpan<Complex> x = default, MatrixSpan<Complex> y = default,
        Span<double> residuals = default, Complex target = default, CancellationToken cancellation = default)
    {
        workspace.RequireAlive();
        ArgumentNullException.ThrowIfNull(problem);
        if (problem.Order1 != order1 || problem.Order2 != order2)
            throw new ArgumentException($"The problem has orders {problem.Order1} and {problem.Order2}, but the solver was made for {order1} and {order2}.", nameof(problem));
        Numbers.RequireFiniteTarget(target);
        Check.Length(lambda, task.Count);
        Check.Length(mu, task.Count);
        Check.Length(residuals, residuals.IsEmpty ? 0 : task.Count);
        Check.Length(lambdaUncertainties, lambdaUncertainties.IsEmpty ? 0 : task.Count);
        Check.Length(muUncertainties, muUncertainties.IsEmpty ? 0 : task.Count);
        Check.Optional<Complex>(x, order1, task.Count);
        Check.Optional<Complex>(y, order2, task.Count);
        using var trace = problem.StartTrace();
        using var deadline = Deadline.Start(options, ref cancellation);
        using var use = workspace.Enter();
        using var cores = Cores.Use(options.Threads);
        solver.Monitor.Start("", options, cancellation);
        workspace.Cancellation = cancellation;

        EquationPair equations = problem.Equations(compact: false);
        StopReason status = solver.Solve(options.Method, equations, target, task.Count, found);
        PairResults.Finish(equations, found, residuals);
        for (int i = 0; i < found.Count; i++)
        {
            (lambda[i], mu[i]) = found[i];
            if (!lambdaUncertainties.IsEmpty)
                lambdaUncertainties[i] = found.Values.Uncertainty(i)[0];
            if (!muUncertainties.IsEmpty)
                muUncertainties[i] = found.Values.Uncertainty(i)[1];
            if (!x.IsEmpty)
                found.X(i).CopyTo(x.Column(i));
            if (!y.IsEmpty)
                found.Y(i).CopyTo(y.Column(i));
        }
        return trace.End(deadline.Explain(solver.Monitor.Report(status, found.Count)));
    }

    /// <summary>Frees the workspace.</summary>
    public void Dispose() => workspace.Dispose();
}
