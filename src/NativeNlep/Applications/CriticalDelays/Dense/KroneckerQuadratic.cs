using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// All eigenvalues of the Kronecker quadratic at once, in real arithmetic and time of order n⁶, after Algorithm 5.1 of Rehbein,
/// "Inexact iterative projection methods for linear and nonlinear eigenvalue problems". The thesis eliminates ω from the equation and its conjugate.
/// Here μ is eliminated, which leaves (F ⊗ F̄ − B ⊗ B̄)(u ⊗ ū) = 0 with F = iωM + A: a quadratic in ω that stays regular if M is singular.
/// </summary>
internal static class KroneckerQuadratic
{
    // A shift at which the quadratic is closer to singular than this would blur the distant eigenvalues.
    private const double WorstGrowth = 1e5;

    /// <summary>The 2n² eigenvalues ω, by shift and invert at the frequency of the spectrum; null if that is too near one, or the quadratic is singular.</summary>
    public static Complex[]? Eigenvalues(CircleSpectrum spectrum)
    {
        using var scratch = Scratch.Open();
        int n = spectrum.Order, size = n * n;
        double shift = spectrum.Omega;
        MatrixSpan<Complex> identity = scratch.Matrix<Complex>(n, n), rate = scratch.Copy(spectrum.N), sum = scratch.Copy(spectrum.K);
        Dense.SetIdentity(identity);
        Dense.Add<Complex>(1, identity, sum);
        Dense.Scale<Complex>(shift, rate);

        // With ω = shift · (1 + 1/s) the quadratic is s²Q₀ + sQ₁ + Q₂, and this is its companion matrix.
        MatrixSpan<double> leading = scratch.Matrix<double>(size, size), companion = scratch.Matrix<double>(2 * size, 2 * size), top = companion[..size, ..];
        Span<int> pivots = scratch.Vector<int>(size);
        companion.Clear();
        Dense.SetIdentity(companion[size.., ..size]);
        Represent(spectrum.K, identity, leading);
        Represent(rate, sum, top[.., ..size]);
        Represent(rate, rate, top[.., size..]);
        Dense.Scale(-1, leading);
        if (!Lapack.Getrf(leading, pivots).Succeeded)
            return null;
        Lapack.Getrs<double>(Op.None, leading, pivots, top);
        if (!(Dense.Largest<double>(top) < WorstGrowth && Lapack.Trcon<double>(Triangle.Upper, leading) > 1e-3 / WorstGrowth))
            return null;
        var inverses = new Complex[2 * size];
        Lapack.Geev(companion, inverses);
        return Array.ConvertAll(inverses, s => shift * (1 + 1 / s));
    }

    /// <summary>The real matrix of X ↦ U X Vᴴ + V X Uᴴ on Hermitian matrices, each of which is stored as the sum of its real and imaginary parts.</summary>
    private static void Represent(ReadOnlyMatrixSpan<Complex> u, ReadOnlyMatrixSpan<Complex> v, MatrixSpan<double> map)
    {
        int n = u.Rows;
        for (int column = 0; column < n * n; column++)
        {
            (int q, int p) = Math.DivRem(column, n);
            for (int row = 0; row < n * n; row++)
            {
                (int j, int i) = Math.DivRem(row, n);
                map[row, column] = (u[i, p] * Complex.Conjugate(v[j, q]) + v[i, p] * Complex.Conjugate(u[j, q])).Real
                    + (u[i, q] * Complex.Conjugate(v[j, p]) + v[i, q] * Complex.Conjugate(u[j, p])).Imaginary;
            }
        }
    }
}
