using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// A rough left eigenvector without a factorization. With M = A − λB − μC and Mx = 0, it solves (Mᴴ + σ x wᴴ) z = σ x by restarted GMRES,
/// for a guess w. The range of Mᴴ is orthogonal to x, so Mᴴz = 0.
/// </summary>
internal sealed class IterativeLeftEigenvector(Workspace workspace, ConvergenceMonitor monitor) : ILinearOperator<Complex>
{
    private const int Steps = 100, MostRestarts = 10;
    private const double Enough = 1e-7;

    private readonly NativeMatrix<Complex> vectors = workspace.Matrix<Complex>();
    private Equation equation;
    private Complex lambda, mu;

    public int Order => equation.Order;

    public void Compute(in Equation equation, Complex lambda, Complex mu, ReadOnlySpan<Complex> right, Span<Complex> left)
    {
        (this.equation, this.lambda, this.mu) = (equation, lambda, mu);
        using var scratch = Scratch.Open();
        Span<Complex> step = scratch.Vector<Complex>(Order);
        double size = equation.Size(lambda, mu);
        right.CopyTo(vectors.Reshape(Order, 2).Column(0));
        Vectors.Scale<Complex>(size / Order, vectors.View.Column(0));

        // The right vector is the first guess, and for a Hermitian equation the last.
        right.CopyTo(left);
        for (int restart = 0; restart < MostRestarts && !monitor.IsCancelled; restart++)
        {
            equation.Apply<Complex>(lambda, mu, left, step, Op.Adjoint);
            double residual = Vectors.Norm<Complex>(step);
            if (residual <= Enough * size)
                return;
            left.CopyTo(vectors.View.Column(1));
            monitor.CountApplications(Gmres.Solve(this, step, step, Steps, 0.1 * Enough * size / residual).Steps);
            Vectors.Add(-Complex.One, step, left);
            Vectors.Normalize(left);
        }
    }

    public void Apply(ReadOnlySpan<Complex> x, Span<Complex> y)
    {
        equation.Apply<Complex>(lambda, mu, x, y, Op.Adjoint);
        Vectors.Add(Vectors.Dot(vectors.View.Column(1), x), vectors.View.Column(0), y);
    }
}
