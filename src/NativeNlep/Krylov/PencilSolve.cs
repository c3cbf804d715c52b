using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>The one-call solve that linear pencils share: a partial Schur form, then eigenpairs checked on the pencil itself.</summary>
internal static class PencilSolve
{
    /// <summary>The relative residual of a pair.</summary>
    public delegate double Residual(Complex value, ReadOnlySpan<Complex> vector);

    /// <summary>Completes the search that <paramref name="solver"/> has made, and maps the first <paramref name="usable"/> values of θ to eigenvalues.</summary>
    public static SolveResult<Eigenpair> Finish<T>(PartialSchurSolver<T> solver, ILinearOperator<T> op, int count, StopReason status, ConvergenceMonitor monitor,
        Func<KrylovDecomposition<T>, int> usable, Func<Complex, Complex> toEigenvalue, Residual residual) where T : unmanaged, INumberBase<T>
    {
        if (status == StopReason.Converged)
            status = solver.FindMissedCopies(op, monitor, out _);
        int found = Math.Min(usable(solver.Result), count);
        using var scratch = Scratch.Open();
        Span<Complex> theta = scratch.Vector<Complex>(found);
        MatrixSpan<Complex> vectors = scratch.Matrix<Complex>(op.Order, found);
        solver.Extract(theta, vectors);

        var pairs = new List<Eigenpair>(found);
        for (int i = 0; i < found; i++)
        {
            Complex value = toEigenvalue(theta[i]);
            double error = residual(value, vectors.Column(i));
            if (error <= Math.Sqrt(monitor.Options.Tolerance))
                pairs.Add(new(value, vectors.Column(i).ToArray(), error));
        }
        if (status == StopReason.Converged && pairs.Count < count)
            status = pairs.Count < found ? StopReason.Inaccurate : StopReason.TooFewEigenvalues;
        monitor.Method = solver.Method;
        return new SolveResult<Eigenpair>([.. pairs], monitor.Report(status, pairs.Count)).Checked(monitor.Options);
    }
}
