using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>Runs the Krylov method that the options name, preconditioned from the right, and restarts it from the true residual.</summary>
internal sealed class IterativeSolver<T>(InnerOptions options, CancellationToken cancellation) : ILinearOperator<T> where T : unmanaged, INumberBase<T>
{
    private const long BasisBytes = 256 << 20;

    // The short recurrences come back to the true residual, and look for a cancellation, after so many steps.
    private const int LongestCycle = 1000;

    private ILinearOperator<T> matrix = null!;
    private ILinearOperator<T>? preconditioner;

    int ILinearOperator<T>.Order => matrix.Order;

    /// <summary>
    /// Solves A x = b from x = 0, in at most so many steps. It has converged at ‖b − Ax‖ ≤ tolerance ‖b‖ or, given ‖A‖, where rounding
    /// explains the residual. Without ‖A‖ the last cycle's own estimate of the residual is trusted. x may be b.
    /// </summary>
    public unsafe (int Steps, double Residual, bool Converged) Solve(ILinearOperator<T> op, ILinearOperator<T>? inverse, ReadOnlySpan<T> b, Span<T> x, int steps, double tolerance, double? norm = null)
    {
        (matrix, preconditioner) = (op, inverse);
        using var scratch = Scratch.Open();
        int n = op.Order, taken = 0;
        int length = options.Solver > InnerSolver.Gmres ? LongestCycle : options.BasisSize > 0 ? options.BasisSize : (int)Math.Clamp(BasisBytes / sizeof(T) / n, 30, 500);
        Span<T> side = scratch.Vector<T>(n), r = scratch.Vector<T>(n), change = scratch.Vector<T>(n);
        b.CopyTo(side);
        double start = Vectors.Normalize(side), residual = start == 0 ? 0 : 1, enough = tolerance;
        side.CopyTo(r);
        x.Clear();
        while (residual > enough && taken < steps && !cancellation.IsCancellationRequested)
        {
            (int used, double reduction) = Cycle(r, change, Math.Min(length, steps - taken), enough / residual);
            taken += Math.Max(used, 1);
            if (!double.IsFinite(Vectors.Largest<T>(change)))
                break;
            Vectors.Add(T.One, change, x);
            if (norm is null && (taken >= steps || reduction * residual <= enough))
            {
                residual *= reduction;
                break;
            }
            op.Apply(x, r);
            Vectors.Scale(-T.One, r);
            Vectors.Add(T.One, side, r);
            (double before, residual) = (residual, Vectors.Norm<T>(r));
            enough = Math.Max(tolerance, 20 * Scalar.Epsilon * (norm ?? 0) * Vectors.Norm<T>(x));

            // A cycle that gained nothing would only be repeated.
            if (Math.Abs(residual - before) <= 1e-6 * before)
                break;
        }
        Vectors.Scale(Scalar.From<T>(start), x);
        return (taken, residual, residual <= enough);
    }

    void ILinearOperator<T>.Apply(ReadOnlySpan<T> x, Span<T> y)
    {
        using var scratch = Scratch.Open();
        Span<T> solved = scratch.Vector<T>(x.Length);
        preconditioner!.Apply(x, solved);
        matrix.Apply(solved, y);
    }

    /// <summary>Overwrites r.</summary>
    private (int Steps, double Residual) Cycle(Span<T> r, Span<T> change, int steps, double tolerance)
    {
        if (options.Solver == InnerSolver.Minres)
            return Minres.Solve(matrix, preconditioner, r, change, steps, tolerance);
        ILinearOperator<T> product = preconditioner is null ? matrix : this;
        Span<T> solution = preconditioner is null ? change : r;
        (int, double) outcome = options.Solver == InnerSolver.Bicgstab ? BiCgStab.Solve(product, r, solution, steps, tolerance) : Gmres.Solve(product, r, solution, steps, tolerance);
        preconditioner?.Apply(solution, change);
        return outcome;
    }
}
