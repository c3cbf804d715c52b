using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>The left eigenvector of one equation at a known eigenvalue, by inverse iteration.</summary>
internal static class LeftEigenvectors
{
    /// <summary>
    /// Finds the unit vector with leftᴴ W = 0, where W = A − λB − μC. It factors W itself, and leaves that in <paramref name="factors"/>.
    /// </summary>
    public static void Compute<T>(in Equation equation, Factorization<T> factors, T lambda, T mu, ReadOnlySpan<T> right, Span<T> left)
        where T : unmanaged, INumberBase<T>
    {
        const int MostSteps = 3;
        double size = equation.Size(Scalar.ToComplex(lambda), Scalar.ToComplex(mu));
        T scale = Scalar.From<T>(size > 0 ? Math.Sqrt(size) : 1);
        equation.Factor(factors, lambda, mu);
        right.CopyTo(left);

        // W⁻ᴴ magnifies the right null vector most, and turns it into the left one. So one step is the rule, even where the two are orthogonal.
        for (int step = 1; ; step++)
        {
            Vectors.Normalize(left);
            Vectors.Scale(scale, left);
            factors.Solve(left, Op.Adjoint);
            double backwardError = 1 / (Vectors.Normalize(left) * Scalar.Real(scale));
            if (backwardError <= 100 * Scalar.Epsilon || step == MostSteps)
                return;
            Vectors.Scale(scale, left);
            factors.Solve(left);
        }
    }
}
