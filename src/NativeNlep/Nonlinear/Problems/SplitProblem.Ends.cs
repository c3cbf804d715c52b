namespace NativeNlep.Nonlinear;

public sealed partial class SplitProblem
{
    /// <summary>The finite eigenvalues of largest modulus of a linear or polynomial problem, largest first.</summary>
    /// <inheritdoc cref="NonlinearProblem.Solve(Approximation.Region, NonlinearOptions?, CancellationToken)" path="/exception"/>
    public SolveResult<Eigenpair> SolveLargest(int count, NonlinearOptions? options =
        null, CancellationToken cancellation = default) =>
        SolveEnd(count, ends => ends.Largest(count), options ?? NonlinearOptions.Default, cancellation);

    /// <summary>
    /// The finite eigenvalues of largest real part of a linear or polynomial problem, rightmost first.
    /// </summary>
    /// <inheritdoc cref="NonlinearProblem.Solve(Approximation.Region, NonlinearOptions?, CancellationToken)" path="/exception"/>
    public SolveResult<Eigenpair> SolveRightmost(int count, NonlinearOptions? options =
        null, CancellationToken cancellation = default) =>
        SolveEnd(count, ends => ends.Rightmost(count), options ?? NonlinearOptions.Default, cancellation);

    private SolveResult<Eigenpair> SolveEnd(int count, Func<SpectrumEnds, SolveResult<Eigenpair>> find,
        NonlinearOptions options, CancellationToken cancellation)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        using var trace = StartTrace();
        using var deadline = Deadline.Start(options, ref cancellation);
        return trace.End(deadline.Explain(find(new(Prepare(), options with { TimeLimit = null },
            cancellation)))).Checked(options);
    }
}
