namespace NativeNlep.Applications;

/// <summary>
/// The delay Rayleigh functionals: section 5.3 of Rehbein, "Inexact iterative projection methods for linear and nonlinear eigenvalue problems".
/// They solve yᴴT(ω, μ)u = 0 for real ω and |μ| = 1. Their error is the product of the errors in u and in y as a left eigenvector,
/// so y = ū makes them second order for symmetric matrices, whereas y = u leaves them first order.
/// </summary>
internal static class DelayFunctionals
{
    /// <summary>Of the two solutions of iωm + a + μb = 0, the one whose μ is nearer to a guess; null if there is none.</summary>
    public static (double Omega, Complex Mu)? Nearest(Complex m, Complex a, Complex b, Complex guess)
    {
        Complex alpha = a / m, beta = b / m;
        double height = Math.Sqrt(beta.Magnitude - alpha.Real) * Math.Sqrt(beta.Magnitude + alpha.Real);
        var product = new Complex(-alpha.Real, Math.CopySign(height, (guess * beta).Imaginary));
        Complex mu = product / beta;
        return Complex.IsFinite(mu) ? (-(alpha + product).Imaginary, mu / mu.Magnitude) : null;
    }
}
