using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>The eigenvalue problem A x = λ B x, for matrices of any structure. B may be indefinite or singular: it is never inverted.</summary>
/// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>.</typeparam>
public sealed partial class MatrixPencil<T> where T : unmanaged, INumberBase<T>
{
    private const string Leaner = "As the nonlinear problem A - zB, the method jacobi-davidson with the preconditioner ilu needs no factors.";

    private readonly Matrix a, b;

    /// <summary>Makes the pencil; without B, the standard problem A x = λ x.</summary>
    public MatrixPencil(Matrix<T> a, Matrix<T>? b = null)
    {
        ArgumentNullException.ThrowIfNull(a);
        (this.a, this.b) = (a, b ?? Matrix.Identity<T>(a.Rows));
        Matrix.CommonOrder((this.a, "A"), (this.b, "B"));
    }

    /// <summary>The eigenvalues nearest a target, nearest first, by shift and invert. The target may itself be an eigenvalue.</summary>
    /// <exception cref="SingularProblemException">Every number is an eigenvalue.</exception>
    /// <exception cref="ConvergenceException">The solve stopped short.</exception>
    public SolveResult<Eigenpair> Solve(int count, Complex target = default, KrylovOptions? options = null, CancellationToken cancellation = default)
    {
        using var trace = SolveTrace.Start("pencil", a.Rows);
        ConvergenceMonitor monitor = Begin(target, options ??= KrylovOptions.Default, cancellation);
        var task = KrylovTask.From(count, options);
        return trace.End(a.IsComplex || target.Imaginary != 0 ? Solve(target, task, monitor) : Solve(target.Real, task, monitor));
    }

    private ConvergenceMonitor Begin(Complex target, SolverOptions options, CancellationToken cancellation)
    {
        Numbers.RequireFiniteTarget(target);
        a.RequireFinite("A");
        b.RequireFinite("B");
        var monitor = new ConvergenceMonitor();
        monitor.Start("", options, cancellation);
        return monitor;
    }

    private SolveResult<Eigenpair> Solve<TWork>(TWork target, KrylovTask task, ConvergenceMonitor monitor,
        Func<Factorization<TWork>, Workspace, IKrylovEngine<TWork>>? makeEngine = null) where TWork : unmanaged, INumberBase<TWork>
    {
        PartialSchurSolver<TWork>.RequireRoom(a.Rows, task);
        using var workspace = new Workspace(nameof(MatrixPencil<>)) { Cancellation = monitor.Cancellation };
        using var cores = Cores.Use(monitor.Options.Threads);
        using var advice = MemoryBudget.Advise(makeEngine is null ? Leaner : "Solve factors one matrix only. " + Leaner);
        var factors = new Factorization<TWork>(workspace) { KeepsSolving = makeEngine is null };
        var solver = new PartialSchurSolver<TWork>(workspace, makeEngine?.Invoke(factors, workspace));
        var op = new Inverse<TWork>(a, b, factors, monitor);
        StopReason status = ShiftInvert.Find(solver, op, target, task, monitor, out TWork shift);
        return PencilSolve.Finish(solver, op, task.Count, status, monitor, CountFinite, theta => Scalar.ToComplex(shift) + 1 / theta, op.Residual);

        int CountFinite(KrylovDecomposition<TWork> result)
        {
            int count = ShiftInvert.CountFinite(result);
            while (count > 0 && 1 / result.Eigenvalue(count - 1) is var far && far.Magnitude > op.Horizon && IsInfinite(Scalar.ToComplex(shift) + far, monitor))
                count--;
            return count;
        }
    }

    /// <summary>
    /// Rounding splits a defective infinite eigenvalue into large finite ones with small residuals.
    /// They show in yᴴ B x, which for their left and right vectors is rounding error. A cancelled solve does not look, and drops the value.
    /// </summary>
    private bool IsInfinite(Complex value, ConvergenceMonitor monitor)
    {
        using var workspace = new Workspace(nameof(MatrixPencil<>)) { Cancellation = monitor.Cancellation };
        using var scratch = Scratch.Open();
        var factors = new Factorization<Complex>(workspace) { KeepsSolving = true };
        try
        {
            factors.Factor([a, b], [1, -value]);
        }
        catch (Interrupted)
        {
            return true;
        }
        monitor.CountFactorizations(1);

        MatrixSpan<Complex> vectors = scratch.Matrix<Complex>(a.Rows, 3);
        new SeededRandom(a.Rows).Fill(vectors);
        Span<Complex> x = vectors.Column(0), y = vectors.Column(1), image = vectors.Column(2);
        factors.Solve(x);
        factors.Solve(y, Op.Adjoint);
        Vectors.Normalize(x);
        Vectors.Normalize(y);
        b.Multiply<Complex>(x, image);
        return !(Vectors.Dot<Complex>(y, image).Magnitude > 100 * Scalar.Epsilon * b.Norm());
    }

    /// <summary>(A − σB)⁻¹ B.</summary>
    private sealed class Inverse<TWork>(Matrix a, Matrix b, Factorization<TWork> factors, ConvergenceMonitor monitor) : IShiftInvertOperator<TWork>
        where TWork : unmanaged, INumberBase<TWork>
    {
        private readonly double normA = a.Norm(), normB = b.Norm();

        public int Order => a.Rows;

        public double Resolution { get; private set; }

        public double Scale => 1e14 * Resolution;

        public double Horizon => 1e17 * Resolution;

        public string SingularMessage => "The pencil is singular: A - zB is singular for every z.";

        public bool TryShift(TWork shift)
        {
            Resolution = 1e-14 * ((normA > 0 && normB > 0 ? normA / normB : 1) + Scalar.Abs(shift));
            monitor.CountFactorizations(1);
            return factors.Factor([a, b], [TWork.One, -shift]) && factors.SolvesHaveDigits([a, b], [TWork.One, -shift]);
        }

        public void Apply(ReadOnlySpan<TWork> x, Span<TWork> y) => ApplyBlock(x, y);

        public void ApplyBlock(ReadOnlyMatrixSpan<TWork> x, MatrixSpan<TWork> y)
        {
            b.Multiply(x, y);
            factors.Solve(y);
        }

        public double Residual(Complex value, ReadOnlySpan<Complex> x)
        {
            using var scratch = Scratch.Open();
            Span<Complex> r = scratch.Vector<Complex>(Order);
            a.Multiply<Complex>(x, r);
            b.Multiply(Op.None, -value, x, Complex.One, r);
            double norm = Vectors.Norm<Complex>(r);
            return norm == 0 ? 0 : norm / (normA + Math.Max(value.Magnitude, Resolution * 1e5) * normB);
        }
    }
}
