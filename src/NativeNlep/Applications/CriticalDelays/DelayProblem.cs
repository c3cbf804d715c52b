using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// The search for the frequencies ω and delays τ at which M x′(t) + A x(t) + B x(t − τ) = 0 has the eigenvalue iω,
/// that is, at which iωM + A + exp(−iωτ) B is singular.
/// </summary>
/// <example>
/// <code>
/// foreach (CriticalDelay delay in new DelayProblem(m, a, b).Solve())
///     Console.WriteLine($"{delay.Omega} {delay.Tau} {delay.Residual}");
/// </code>
/// </example>
public sealed class DelayProblem
{
    private readonly DelaySystem system;

    /// <summary>Makes the problem. Each matrix may be real or complex, of any structure, and singular. They are not copied.</summary>
    /// <exception cref="ArgumentException">A matrix has the wrong size, or an entry that is not finite.</exception>
    public DelayProblem(Matrix m, Matrix a, Matrix b)
    {
        Order = Matrix.CommonOrder((m, "M"), (a, "A"), (b, "B"));
        system = new(m, a, b);
        system.RequireFinite();
    }

    /// <summary>n, the order of the matrices.</summary>
    public int Order { get; }

    /// <summary>
    /// Finds every frequency other than 0, each with its shortest positive delay, in ascending order of those. A multiple eigenvalue is repeated.
    /// The list is empty if no eigenvalue meets the imaginary axis at any delay.
    /// </summary>
    /// <exception cref="SingularProblemException">There is a continuum of pairs.</exception>
    /// <exception cref="ConvergenceException">The search stopped short.</exception>
    /// <exception cref="InsufficientMemoryException">The chosen method would not fit.</exception>
    public SolveResult<CriticalDelay> Solve(DelayOptions? options = null, CancellationToken cancellation = default)
    {
        using var trace = SolveTrace.Start("delay", Order);
        using var deadline = Deadline.Start(options, ref cancellation);

        // The memory under a view may have changed.
        system.RequireFinite();
        options ??= DelayOptions.Default;
        return trace.End(deadline.Explain(new DelaySolver(system, options, cancellation).Solve())).Checked(options);
    }
}
