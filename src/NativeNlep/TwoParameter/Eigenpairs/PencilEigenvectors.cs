using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>What one equation is at a fixed μ: the pencil (A − μC, B), with its eigenvalues λ and their vectors.</summary>
internal static class PencilEigenvectors
{
    /// <summary>By QZ, real where it can be. An infinite λ is given as such.</summary>
    public static void Compute(in Equation equation, Complex mu, Span<Complex> lambda, MatrixSpan<Complex> vectors)
    {
        if (equation.IsComplex || mu.Imaginary != 0)
            Compute<Complex>(equation, mu, lambda, vectors);
        else
            Compute<double>(equation, mu.Real, lambda, vectors);
    }

    private static void Compute<T>(in Equation equation, T mu, Span<Complex> lambda, MatrixSpan<Complex> vectors) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        int n = equation.Order;
        MatrixSpan<T> s = scratch.Matrix<T>(n, n), t = scratch.Matrix<T>(n, n), z = scratch.Matrix<T>(n, n);
        Span<T> beta = scratch.Vector<T>(n);
        equation.A.CopyTo(s);
        equation.C.AddTo(-mu, s);
        equation.B.CopyTo(t);
        Lapack.Gges(s, t, lambda, beta, default, z);
        Lapack.Tgevc(Side.Right, s, t, z, backTransform: true);
        for (int i = 0; i < n; i++)
        {
            lambda[i] = T.IsZero(beta[i]) ? double.PositiveInfinity : lambda[i] / Scalar.ToComplex(beta[i]);
            SchurForm.Eigenvector<T, Complex>(s, z, i, vectors.Column(i));
            Vectors.Normalize(vectors.Column(i));
        }
    }
}
