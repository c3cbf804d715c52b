using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// The two-parameter eigenvalue problem A₁x = λB₁x + μC₁x, A₂y = λB₂y + μC₂y.
/// With matrices of orders n₁ and n₂ it has up to n₁n₂ eigenvalues (λ, μ).
/// </summary>
/// <example>
/// <code>
/// var problem = new TwoParameterProblem&lt;double&gt;(a1, b1, c1, a2, b2, c2);
/// foreach (var pair in problem.Solve(count: 20, target: 0))
///     Console.WriteLine($"{pair.Lambda} {pair.Mu} {pair.Residual}");
/// </code>
/// </example>
/// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>.</typeparam>
public sealed partial class TwoParameterProblem<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>Makes the problem. The matrices are not copied.</summary>
    /// <exception cref="ArgumentException">A matrix has the wrong size, or an entry that is not finite.</exception>
    public TwoParameterProblem(Matrix<T> a1, Matrix<T> b1, Matrix<T> c1, Matrix<T> a2, Matrix<T> b2, Matrix<T> c2)
    {
        Order1 = Matrix.CommonOrder((a1, nameof(A1)), (b1, nameof(B1)), (c1, nameof(C1)));
        Order2 = Matrix.CommonOrder((a2, nameof(A2)), (b2, nameof(B2)), (c2, nameof(C2)));
        (A1, B1, C1, A2, B2, C2) = (a1, b1, c1, a2, b2, c2);
        RequireFinite();
    }

    /// <summary>The constant term of the first equation.</summary>
    public Matrix<T> A1 { get; }

    /// <summary>The coefficient of λ in the first equation.</summary>
    public Matrix<T> B1 { get; }

    /// <summary>The coefficient of μ in the first equation.</summary>
    public Matrix<T> C1 { get; }

    /// <summary>The constant term of the second equation.</summary>
    public Matrix<T> A2 { get; }

    /// <summary>The coefficient of λ in the second equation.</summary>
    public Matrix<T> B2 { get; }

    /// <summary>The coefficient of μ in the second equation.</summary>
    public Matrix<T> C2 { get; }

    /// <summary>n₁, the order of the first equation.</summary>
    public int Order1 { get; }

    /// <summary>n₂, the order of the second equation.</summary>
    public int Order2 { get; }

    /// <summary>The eigenvalues whose μ is nearest a target, nearest first. A multiple one is repeated.</summary>
    /// <exception cref="SingularProblemException">The solutions form a continuum.</exception>
    /// <exception cref="ConvergenceException">The solve stopped short.</exception>
    /// <exception cref="InsufficientMemoryException">The chosen method would not fit.</exception>
    public SolveResult<TwoParameterEigenpair> Solve(int count, Complex target = default, TwoParameterOptions? options = null, CancellationToken cancellation = default)
    {
        using var trace = StartTrace();
        using var solver = new TwoParameterSolver(Plainest(options), options, cancellation);
        return trace.End(solver.Nearest(count, target));
    }

    /// <summary>All finite eigenvalues in ascending |μ|, by QZ on the operator determinants, which takes time of order (n₁n₂)³.</summary>
    /// <inheritdoc cref="Solve" path="/exception"/>
    public SolveResult<TwoParameterEigenpair> SolveAll(TwoParameterOptions? options = null, CancellationToken cancellation = default)
    {
        using var trace = StartTrace();
        using var solver = new TwoParameterSolver(Plainest(options), options, cancellation);
        return trace.End(solver.All());
    }

    /// <summary>
    /// The one eigenvalue of a definite problem with the given indices, without finding any other. For discretised
    /// Sturm-Liouville equations they are the numbers of zeros of the two eigenfunctions.
    /// </summary>
    /// <param name="index1">How many eigenvalues of A₁ − λB₁ − μC₁ have the sign opposite to that of the trace of A₁.</param>
    /// <param name="index2">The same for the second equation.</param>
    /// <param name="options">The settings; the method is ignored.</param>
    /// <param name="cancellation">Ends the solve.</param>
    /// <exception cref="NotSupportedException">The problem is not definite.</exception>
    /// <exception cref="ConvergenceException">That eigenvalue is infinite, or could not be found.</exception>
    public SolveResult<TwoParameterEigenpair> SolveByIndex(int index1, int index2, TwoParameterOptions? options = null, CancellationToken cancellation = default)
    {
        using var trace = StartTrace();
        using var solver = new TwoParameterSolver(Plainest(options), options, cancellation);
        return trace.End(solver.ByIndex(index1, index2));
    }

    /// <summary>The number of μ in a closed disk, with multiplicity and without finding them; null where no count can be had.</summary>
    /// <exception cref="SingularProblemException">The solutions form a continuum.</exception>
    /// <exception cref="TimeoutException">The time limit was reached.</exception>
    public long? CountInDisk(Complex centre, double radius, TwoParameterOptions? options = null,
        CancellationToken cancellation = default) =>
        Count(centre, radius, interval: false, options, cancellation);

    /// <summary>The number of μ in a closed interval, likewise. Unless the problem is definite, one counts as real within a millionth of the length.</summary>
    /// <inheritdoc cref="CountInDisk" path="/exception"/>
    public long? CountInInterval(double start, double end, TwoParameterOptions? options = null,
        CancellationToken cancellation = default) =>
        Count(start / 2 + end / 2, end / 2 - start / 2, interval: true, options, cancellation);

    internal SolveTrace StartTrace() => SolveTrace.Start("two-parameter", (long)Order1 * Order2);

    /// <summary>The equations as they are now, since views may have changed; compacting them allocates.</summary>
    internal EquationPair Equations(bool compact)
    {
        RequireFinite();
        return compact
            ? new(new(A1.Compact(), B1.Compact(), C1.Compact()), new(A2.Compact(), B2.Compact(), C2.Compact()))
            : new(new(A1, B1, C1), new(A2, B2, C2));
    }

    /// <summary>
    /// Real matrices that are stored as complex ones are taken as real, since only those can be definite. A checkpoint is
    /// tied to the matrices as they were given.
    /// </summary>
    private EquationPair Plainest(TwoParameterOptions? options)
    {
        Matrix<T>[] given = [A1, B1, C1, A2, B2, C2];
        if (!Scalar.IsComplex<T>() || options?.Spread is not null || !Array.TrueForAll(given, RealParts.AreAll))
            return Equations(compact: true);
        RequireFinite();
        Matrix<double>[] real = Array.ConvertAll(given, RealParts.Of);
        return new(new(real[0], real[1], real[2]), new(real[3], real[4], real[5]));
    }

    private long? Count(Complex centre, double radius, bool interval, TwoParameterOptions? options,
        CancellationToken cancellation) => Deadline.Within(options, token =>
    {
        TwoParameterOptions? untimed = options is null ? null : options with { TimeLimit = null };
        using var solver = new TwoParameterSolver(Plainest(options), untimed, token);
        return solver.Count(centre, radius, interval);
    }, cancellation);

    private void RequireFinite()
    {
        foreach ((Matrix matrix, string name) in (ReadOnlySpan<(Matrix, string)>)
            [(A1, nameof(A1)), (B1, nameof(B1)), (C1, nameof(C1)), (A2, nameof(A2)), (B2, nameof(B2)), (C2, nameof(C2))])
        {
            matrix.RequireFinite(name);
        }
    }
}
