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

    // The square of the cosine at which a vector lies mostly in a space.
    private const double Mostly = 0.9;

    // The error of a Ritz value near 0, in roundings of A.
    private const double Roundings = 100;

    // For each pair and equation, the columns Bᴴw and Cᴴw.
    private readonly NativeMatrix<Complex>[] duals = [workspace.Matrix<Complex>(), workspace.Matrix<Complex>()];

    /// <summary>Takes the left eigenvectors of a pair that was found. Pairs come in their order.</summary>
    public void Record(int index)
    {
        for (int i = 0; i < 2; i++)
        {
            using var scratch = Scratch.Open();
            Span<Complex> left = scratch.Vector<Complex>(problem[i].Order);
            found.CopyLeft(index, i, left);
            MatrixSpan<Complex> dual = duals[i].Reshape(problem[i].Order, 2 * index + 2, keep: true)[.., ^2..];
            problem[i].B.Multiply<Complex>(left, dual.Column(0), Op.Adjoint);
            problem[i].C.Multiply<Complex>(left, dual.Column(1), Op.Adjoint);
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
        return squares > Mostly;
    }

    /// <summary>Whether a Ritz value is as near an eigenvalue as it is when the iteration offers it.</summary>
    private bool Coincide(Complex lambda, Complex mu, Complex otherLambda, Complex otherMu)
    {
        for (int i = 0; i < 2; i++)
        {
            Equation equation = problem[i];
            double change = (lambda - otherLambda).Magnitude * equation.Typical.B + (mu - otherMu).Magnitude * equation.Typical.C;
            if (change > JacobiDavidsonIteration<double>.PolishFrom * (lambda.Magnitude * equation.Typical.B + mu.Magnitude * equation.Typical.C) + Roundings * Scalar.Epsilon * equation.Typical.A)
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
