using NativeNlep.TwoParameter;

namespace NativeNlep.Tests;

/// <summary>Answers from Kronecker products and LAPACK alone.</summary>
internal static class Oracle
{
    public static PlainMatrix Plain<T>(this Matrix<T> matrix) where T : unmanaged, INumberBase<T> =>
        new(matrix.Rows, matrix.Columns, (i, j) => Scalar.ToComplex(matrix[i, j]));

    public static PlainMatrix Plain(this ReadOnlyMemory<Complex> vector) => PlainMatrix.Vector(vector.ToArray());

    public static PlainMatrix Determinant<T>(Matrix<T> m11, Matrix<T> m12, Matrix<T> m21, Matrix<T> m22) where T : unmanaged, INumberBase<T> =>
        PlainMatrix.Kronecker(m11.Plain(), m22.Plain()) - PlainMatrix.Kronecker(m12.Plain(), m21.Plain());

    /// <summary>The eigenvalues and right eigenvectors of a pencil, by complex QZ.</summary>
    public static (Complex[] Values, PlainMatrix Vectors) Qz(PlainMatrix a, PlainMatrix b)
    {
        StridedMatrix<Complex> s = a, t = b, z = new(a.Rows, a.Rows);
        Complex[] alpha = new Complex[a.Rows], beta = new Complex[a.Rows];
        Lapack.Gges<Complex>(s.View, t.View, alpha, beta, default, z.View);
        Lapack.Tgevc(Side.Right, s.View, t.View, z.View, backTransform: true);
        return ([.. alpha.Zip(beta, Complex.Divide)], z.Plain);
    }

    /// <summary>All eigenvalues of a problem whose μ are finite and simple: μ from Δ₂ z = μ Δ₀ z, and λ from Δ₁ z = λ Δ₀ z.</summary>
    public static (Complex Lambda, Complex Mu)[] Qz<T>(TwoParameterProblem<T> p) where T : unmanaged, INumberBase<T>
    {
        PlainMatrix delta0 = Determinant(p.B1, p.C1, p.B2, p.C2);
        (Complex[] mu, PlainMatrix z) = Qz(Determinant(p.B1, p.A1, p.B2, p.A2), delta0);
        PlainMatrix u = delta0 * z, v = Determinant(p.A1, p.C1, p.A2, p.C2) * z;
        return [.. mu.Select((value, k) => ((u.Column(k).Adjoint * v.Column(k))[0, 0] / Math.Pow(u.Column(k).Norm, 2), value))];
    }

    /// <summary>Asserts that the vectors have norm 1 and solve both equations, and that the residual given is as small.</summary>
    public static void ShouldSolve<T>(this IEnumerable<TwoParameterEigenpair> pairs, TwoParameterProblem<T> p, double tolerance = 1e-12) where T : unmanaged, INumberBase<T>
    {
        PlainMatrix[] m = [.. new[] { p.A1, p.B1, p.C1, p.A2, p.B2, p.C2 }.Select(Plain)];
        foreach (TwoParameterEigenpair pair in pairs)
        {
            Assert.That(pair.Residual, Is.LessThanOrEqualTo(tolerance));
            foreach ((int k, PlainMatrix x) in new[] { (0, pair.X.Plain()), (3, pair.Y.Plain()) })
            {
                PlainMatrix b = pair.Lambda * m[k + 1], c = pair.Mu * m[k + 2];
                Assert.That(x.Norm, Is.EqualTo(1).Within(1e-14));
                Assert.That(((m[k] - b - c) * x).Norm, Is.LessThanOrEqualTo(tolerance * (m[k].Norm + b.Norm + c.Norm)), $"the residual at ({pair.Lambda}, {pair.Mu})");
            }
        }
    }
}
