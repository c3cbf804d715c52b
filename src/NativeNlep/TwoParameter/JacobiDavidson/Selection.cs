using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// Selection in place of deflation: section 5 of Hochstenbach and Plestenjak, with the left eigenvectors w of Hochstenbach, Košir and Plestenjak,
/// "A Jacobi-Davidson type method for the two-parameter eigenvalue problem". Every other eigenvector has (w₁ ⊗ w₂)ᴴ Δ₀ (x ⊗ y) = 0,
/// so a Ritz vector for which that is large is on its way to a pair that is known.
/// </summary>
internal sealed class Selection(EquationPair problem, EigenpairSet found, Workspace workspace)
{
    // The share of a known eigenvector that a Ritz vector may hold.
    private const double Share = 0.5;

    // The share overstates the likeness to an ill-conditioned pair, so a vector at a wider angle than this cosine's is never refused.
    private const double Unlike = 0.25;

    // For each pair and equation, the columns Bᴴw and Cᴴw.
    private readonly NativeMatrix<Complex>[] duals = [workspace.Matrix<Complex>(), workspace.Matrix<Complex>()];

    /// <summary>Takes the left eigenvectors of the pair that was last added to those found.</summary>
    public void Record(ReadOnlySpan<Complex> left1, ReadOnlySpan<Complex> left2)
    {
        for (int i = 0; i < 2; i++)
        {
            MatrixSpan<Complex> dual = duals[i].Reshape(problem[i].Order, 2 * found.Count, keep: true)[.., ^2..];
            problem[i].B.Multiply<Complex>(i == 0 ? left1 : left2, dual.Column(0), Op.Adjoint);
            problem[i].C.Multiply<Complex>(i == 0 ? left1 : left2, dual.Column(1), Op.Adjoint);
            Dense.Scale<Complex>(Dense.ScaleToUnit(Dense.Largest<Complex>(dual)), dual);
        }
    }

    /// <summary>Whether a pair with unit vectors may lead to an eigenpair that is not known yet.</summary>
    public bool Admits(Complex lambda, Complex mu, ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        for (int k = 0; k < found.Count; k++)
        {
            if (Alignment(k, x, y) > Unlike && Product(k, x, y) > Share * Product(k, found.X(k), found.Y(k)))
                return false;
        }
        return !IsKnown(lambda, mu, x, y);
    }

    /// <summary>Whether x ⊗ y lies mostly in the known eigenspace of this very eigenvalue.</summary>
    public bool IsKnown(Complex lambda, Complex mu, ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        double squares = 0;
        for (int k = 0; k < found.Count; k++)
            squares += Coincide(lambda, mu, found[k].Lambda, found[k].Mu) ? Math.Pow(Alignment(k, x, y), 2) : 0;
        return squares > 0.9;
    }

    /// <summary>Whether two eigenvalues are the same but for the error that a multiple one may have.</summary>
    public bool Coincide(Complex lambda, Complex mu, Complex otherLambda, Complex otherMu)
    {
        for (int i = 0; i < 2; i++)
        {
            Equation equation = problem[i];
            double change = (lambda - otherLambda).Magnitude * equation.NormB + (mu - otherMu).Magnitude * equation.NormC;
            if (change > 1e-6 * (lambda.Magnitude * equation.NormB + mu.Magnitude * equation.NormC) + 100 * Scalar.Epsilon * equation.NormA)
                return false;
        }
        return true;
    }

    /// <summary>The cosine of the angle between x ⊗ y and a known eigenvector.</summary>
    public double Alignment(int index, ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y) =>
        Vectors.Dot(found.X(index), x).Magnitude * Vectors.Dot(found.Y(index), y).Magnitude;

    /// <summary>|(w₁ ⊗ w₂)ᴴ Δ₀ (x ⊗ y)|, up to a factor that belongs to the known pair.</summary>
    private double Product(int index, ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        MatrixSpan<Complex> first = duals[0].View[.., (2 * index)..], second = duals[1].View[.., (2 * index)..];
        return (Vectors.Dot(first.Column(0), x) * Vectors.Dot(second.Column(1), y) - Vectors.Dot(first.Column(1), x) * Vectors.Dot(second.Column(0), y)).Magnitude;
    }
}
