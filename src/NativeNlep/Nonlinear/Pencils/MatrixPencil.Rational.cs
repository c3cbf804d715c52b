using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

public sealed partial class MatrixPencil<T>
{
    /// <summary>
    /// The eigenvalues nearest a target, nearest first, by the rational Krylov method with restarts and locking. The target is one of the poles.
    /// A finite pole on an eigenvalue is moved off it, at the price of further factorizations, which the report counts.
    /// </summary>
    /// <exception cref="SingularProblemException">Every number is an eigenvalue, or a pole is infinite and B is singular.</exception>
    /// <exception cref="ConvergenceException">The solve stopped short.</exception>
    public SolveResult<Eigenpair> SolveRational(int count, Complex target = default, RationalKrylovOptions? options = null, CancellationToken cancellation = default)
    {
        using var trace = SolveTrace.Start("pencil", a.Rows);
        options ??= new();
        var task = new KrylovTask(count, options.Tolerance, BasisSize: options.BasisSize);
        Complex[] poles = [.. options.Poles.Select(pole => Complex.IsInfinity(pole) ? double.PositiveInfinity : pole).Distinct().Except([target])];
        return trace.End(a.IsComplex || !Vectors.IsReal([target, .. poles]) || options.Restart == RationalRestart.Filtering
            ? SolveRational(target, poles, task, options, cancellation)
            : SolveRational(target.Real, [.. poles.Select(pole => pole.Real)], task, options, cancellation));
    }

    private SolveResult<Eigenpair> SolveRational<TWork>(TWork target, TWork[] poles, KrylovTask task, RationalKrylovOptions options, CancellationToken cancellation)
        where TWork : unmanaged, INumberBase<TWork> =>
        Solve(target, task, options, cancellation, (first, second, atShift, workspace) =>
            new RestartedRationalArnoldi<TWork>(new(new(first, second, workspace), atShift, poles), target, options, workspace));
}
