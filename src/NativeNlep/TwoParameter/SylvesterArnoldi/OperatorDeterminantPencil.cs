using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>The 2 × 2 operator determinant M₁₁ ⊗ M₂₂ − M₁₂ ⊗ M₂₁, which is never formed.</summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>.</typeparam>
public sealed class OperatorDeterminant<T> where T : unmanaged, INumberBase<T>
{
    private readonly Matrix<T> m11, m12, m21, m22;

    /// <summary>Makes the determinant from its first row, of order n₁, and its second, of order n₂.</summary>
    public OperatorDeterminant(Matrix<T> m11, Matrix<T> m12, Matrix<T> m21, Matrix<T> m22)
    {
        Orders = (Matrix.CommonOrder((m11, "M11"), (m12, "M12")), Matrix.CommonOrder((m21, "M21"), (m22, "M22")));
        (this.m11, this.m12, this.m21, this.m22) = (m11, m12, m21, m22);
    }

    internal (int First, int Second) Orders { get; }

    internal double Norm => m11.Norm() * m22.Norm() + m12.Norm() * m21.Norm();

    internal void RequireFinite(string letter)
    {
        m11.RequireFinite(letter + "11");
        m12.RequireFinite(letter + "12");
        m21.RequireFinite(letter + "21");
        m22.RequireFinite(letter + "22");
    }

    /// <summary>vec W ← α Δ vec Z + β vec W, that is, with M₂₂ Z M₁₁ᵀ − M₂₁ Z M₁₂ᵀ.</summary>
    internal void Apply<TVector>(TVector alpha, ReadOnlySpan<TVector> z, TVector beta, Span<TVector> w) where TVector : unmanaged, INumberBase<TVector>
    {
        using var scratch = Scratch.Open();
        (int n1, int n2) = Orders;
        MatrixSpan<TVector> transposed = scratch.Matrix<TVector>(n1, n2), product = scratch.Matrix<TVector>(n1, n2), half = scratch.Matrix<TVector>(n2, n1);
        Dense.Copy(Op.Transpose, new(z, n2, n1), transposed);
        for (int term = 0; term < 2; term++)
        {
            (term == 0 ? m11 : m12).Multiply(transposed, product);
            Dense.Copy(Op.Transpose, product, half);
            (term == 0 ? m22 : m21).Multiply(Op.None, term == 0 ? alpha : -alpha, half, term == 0 ? beta : TVector.One, new(w, n2, n1));
        }
    }

    internal bool Factor(GeneralizedBartelsStewart<T> solver)
    {
        using var scratch = Scratch.Open();
        (int n1, int n2) = Orders;
        MatrixSpan<T> a = scratch.Matrix<T>(n2, n2), b = scratch.Matrix<T>(n1, n1), c = scratch.Matrix<T>(n2, n2), d = scratch.Matrix<T>(n1, n1);
        m22.CopyTo(a);
        m11.CopyTo(b);
        m21.CopyTo(c);
        m12.CopyTo(d);
        Dense.Scale(-T.One, c);
        return solver.Factor(a, b, c, d, Op.Transpose);
    }
}

/// <summary>
/// The pencil A z = μ B z of two operator determinants with no matrix in common: equation (3.3) of Meerbergen and Plestenjak.
/// Each Arnoldi step solves a generalized Sylvester equation. A − σB is no such determinant, so only the two ends in |μ| can be had.
/// </summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>.</typeparam>
public sealed class OperatorDeterminantPencil<T> where T : unmanaged, INumberBase<T>
{
    private readonly OperatorDeterminant<T> a, b;

    /// <summary>Makes the pencil from determinants of the same orders.</summary>
    public OperatorDeterminantPencil(OperatorDeterminant<T> a, OperatorDeterminant<T> b)
    {
        ArgumentNullException.ThrowIfNull(a);
        ArgumentNullException.ThrowIfNull(b);
        if (a.Orders != b.Orders)
            throw new ArgumentException($"A has matrices of orders {a.Orders}, but B of orders {b.Orders}.");
        (this.a, this.b) = (a, b);
    }

    /// <summary>The eigenvalues of smallest modulus, in ascending order. Entry i·n₂ + j of an eigenvector x ⊗ y would be xᵢ yⱼ.</summary>
    /// <exception cref="SingularProblemException">A is singular.</exception>
    /// <exception cref="ConvergenceException">The solve stopped short.</exception>
    public SolveResult<Eigenpair> SolveSmallest(int count, KrylovOptions? options = null, CancellationToken cancellation = default) =>
        Solve(smallest: true, count, options ?? KrylovOptions.Default, cancellation);

    /// <summary>The eigenvalues of largest modulus, in descending order.</summary>
    /// <exception cref="SingularProblemException">B is singular.</exception>
    /// <exception cref="ConvergenceException">The solve stopped short.</exception>
    public SolveResult<Eigenpair> SolveLargest(int count, KrylovOptions? options = null, CancellationToken cancellation = default) =>
        Solve(smallest: false, count, options ?? KrylovOptions.Default, cancellation);

    private SolveResult<Eigenpair> Solve(bool smallest, int count, KrylovOptions options, CancellationToken cancellation)
    {
        using var trace = SolveTrace.Start("determinant-pencil", (long)a.Orders.First * a.Orders.Second);
        a.RequireFinite("A");
        b.RequireFinite("B");
        var task = KrylovTask.From(count, options);
        SylvesterArnoldiMethod<T>.RequireRoom(a.Orders.First, a.Orders.Second, task);
        using var workspace = new Workspace(nameof(OperatorDeterminantPencil<>)) { Cancellation = cancellation };
        using var cores = Cores.Use(options.Threads);
        var monitor = new ConvergenceMonitor();
        monitor.Start("", options, cancellation);

        var op = new Quotient(new(workspace), smallest ? b : a);
        monitor.CountFactorizations(2);
        try
        {
            if (!(smallest ? a : b).Factor(op.Inverse))
                throw new SingularProblemException(smallest ? "The determinant A is singular, so 0 is an eigenvalue and A cannot be inverted." : "The determinant B is singular, so the largest eigenvalues are infinite.");
        }
        catch (Interrupted)
        {
            return trace.End(new SolveResult<Eigenpair>([], monitor.Report(StopReason.Cancelled, 0)));
        }
        var solver = new PartialSchurSolver<T>(workspace);
        (double normA, double normB) = (a.Norm, b.Norm);
        return trace.End(PencilSolve.Finish(solver, op, count, solver.Find(op, task, monitor), monitor,
            smallest ? ShiftInvert.CountFinite : result => result.Locked, theta => smallest ? 1 / theta : theta, Residual));

        double Residual(Complex mu, ReadOnlySpan<Complex> z)
        {
            using var scratch = Scratch.Open();
            Span<Complex> residual = scratch.Vector<Complex>(z.Length);
            a.Apply(Complex.One, z, Complex.Zero, residual);
            b.Apply(-mu, z, Complex.One, residual);
            return Vectors.Norm<Complex>(residual) / Math.Max(normA + mu.Magnitude * normB, double.Epsilon);
        }
    }

    /// <summary>One determinant's inverse times the other.</summary>
    private sealed record Quotient(GeneralizedBartelsStewart<T> Inverse, OperatorDeterminant<T> Numerator) : ILinearOperator<T>
    {
        public int Order => Numerator.Orders.First * Numerator.Orders.Second;

        public void Apply(ReadOnlySpan<T> x, Span<T> y)
        {
            var w = new MatrixSpan<T>(y, Numerator.Orders.Second, Numerator.Orders.First);
            Numerator.Apply(T.One, x, T.Zero, y);
            Inverse.Solve(w, w);
        }
    }
}
