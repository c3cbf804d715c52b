using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// The correction equation of the Jacobi-Davidson method for two real parameters, in section 5.2.2 of Rehbein, "Inexact iterative projection methods
/// for linear and nonlinear eigenvalue problems": T t + δω T_ω u + δφ T_φ u = −r with t ⊥ u and real δω, δφ, where μ = exp(−iφ).
/// It is solved with the factors of T at a Ritz value, which are renewed when progress slows. The two-sided functionals give ω and μ after each correction.
/// </summary>
internal sealed class DelayCorrector(Workspace workspace, DelaySystem system, ConvergenceMonitor monitor)
{
    private const int MostSteps = 14, MostFactorizations = 4;

    private readonly Factorization<Complex> factors = new(workspace);
    private readonly NativeMatrix<Complex> images = workspace.Matrix<Complex>(), left = workspace.Matrix<Complex>();
    private readonly (double M, double A, double B) norms = system.Norms();

    /// <summary>Improves a vector in place, and returns the values at which it converged; null if it did not.</summary>
    public (double Omega, Complex Mu)? Converge(double omega, Complex mu, Span<Complex> u)
    {
        MatrixSpan<Complex> w = images.Reshape(u.Length, 3);
        Span<Complex> mass = w.Column(0), residual = w.Column(1), delayed = w.Column(2), y = left.Resize(u.Length);
        Vectors.Normalize(u);
        Factor(omega, mu, u);
        double change = double.PositiveInfinity, before = change;
        for (int step = 0, factorizations = 1; step < MostSteps && !monitor.IsCancelled; step++)
        {
            system.M.Multiply<Complex>(u, mass);
            system.A.Multiply<Complex>(u, residual);
            system.B.Multiply<Complex>(u, delayed);
            monitor.CountApplications(1);

            // A first vector may be too rough for the functionals to exist, and goes on with its Ritz values.
            var values = DelayFunctionals.Nearest(Vectors.Dot<Complex>(y, mass), Vectors.Dot<Complex>(y, residual), Vectors.Dot<Complex>(y, delayed), mu);
            if (values is null && step > 1)
                return null;
            (omega, mu) = values ?? (omega, mu);
            Vectors.Add<Complex>(new(0, omega), mass, residual);
            Vectors.Add<Complex>(mu, delayed, residual);
            bool rounding = Vectors.Norm<Complex>(residual) <= 8 * Scalar.Epsilon * (Math.Abs(omega) * norms.M + norms.A + norms.B), slow = change > before / 8;
            if (values is not null && (change <= monitor.Options.Tolerance || (rounding && slow)))
                return values;
            if (slow && !rounding)
            {
                if (factorizations++ == MostFactorizations)
                    return null;
                Factor(omega, mu, u);
                change = double.PositiveInfinity;
            }

            factors.Solve(w);
            (before, change) = (change, Correct(mu, u));
            if (!double.IsFinite(change))
                return null;
        }
        return null;
    }

    /// <summary>Also estimates the left eigenvector, by inverse iteration.</summary>
    private void Factor(double omega, Complex mu, ReadOnlySpan<Complex> u)
    {
        factors.Factor([system.M, system.A, system.B], [new(0, omega), 1, mu]);
        monitor.CountFactorizations(1);
        u.CopyTo(left.Span);
        factors.Solve(left.Span, Op.Adjoint);
        Vectors.Normalize(left.Span);
    }

    /// <summary>From T⁻¹Mu, T⁻¹r and T⁻¹Bu, adds t to u and returns its norm.</summary>
    private double Correct(Complex mu, Span<Complex> u)
    {
        Span<Complex> mass = images.View.Column(0), t = images.View.Column(1), delayed = images.View.Column(2);
        Complex byOmega = Complex.ImaginaryOne, byPhase = -Complex.ImaginaryOne * mu;
        Complex p = byOmega * Vectors.Dot<Complex>(u, mass), q = byPhase * Vectors.Dot<Complex>(u, delayed), r = Vectors.Dot<Complex>(u, t);

        // uᴴt = 0 is δω p + δφ q = −r. At a tangency p and q are parallel, and only a complex δφ can meet it.
        double determinant = (Complex.Conjugate(p) * q).Imaginary;
        (Complex deltaOmega, Complex deltaPhase) = Math.Abs(determinant) > 1e-6 * p.Magnitude * q.Magnitude
            ? ((Complex.Conjugate(q) * r).Imaginary / determinant, -(Complex.Conjugate(p) * r).Imaginary / determinant)
            : (Complex.Zero, -r / q);
        Vectors.Add<Complex>(deltaOmega * byOmega, mass, t);
        Vectors.Add<Complex>(deltaPhase * byPhase, delayed, t);
        double norm = Vectors.Norm<Complex>(t);
        if (double.IsFinite(norm))
        {
            Vectors.Add<Complex>(-1, t, u);
            Vectors.Normalize(u);
        }
        return norm;
    }
}
