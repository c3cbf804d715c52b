using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

// What the oblique projection (Wᴴ A V, Wᴴ B V) gives.
public sealed partial class RationalLanczos<T>
{
    /// <summary>The columns of V and W that are biorthonormal: all but the last if a space has run out.</summary>
    private int Dimension => Breakdown is LanczosBreakdown.None or LanczosBreakdown.Serious ? V.Columns : Size;

    /// <summary>‖Wᴴ B V − I‖ in the Frobenius norm.</summary>
    public double BiorthogonalityError()
    {
        T[] gram = Projected(T.Zero, T.One);
        for (int j = 0; j < Dimension; j++)
            gram[j * (Dimension + 1)] -= T.One;
        return Vectors.Norm<T>(gram);
    }

    /// <summary>The finite eigenvalues of H and K without their last rows. They need no vectors, and come without residuals.</summary>
    public Complex[] RitzValues()
    {
        using var scratch = Scratch.Open();
        var (alpha, beta) = (new Complex[Size], new T[Size]);
        Lapack.Gges<T>(scratch.Copy(H[..Size, ..]), scratch.Copy(K[..Size, ..]), alpha, beta);
        return [.. alpha.Zip(beta, (above, below) => above / Scalar.ToComplex(below)).Where(Complex.IsFinite)];
    }

    /// <summary>The finite eigenvalues of the projection with their right and left vectors, the smallest residual first. That is the larger of the two sides' backward errors.</summary>
    public IReadOnlyList<Eigenpair> Eigentriples()
    {
        using var cores = Cores.Use(Threads);
        using var scratch = Scratch.Open();
        int m = Dimension;

        // Bases that have lost their biorthogonality are nearly dependent, and would make the projection singular. Orthonormal ones span the same.
        MatrixSpan<T> v = Orthonormal(scratch.Copy(V[.., ..m])), w = IsHermitian ? v : Orthonormal(scratch.Copy(W[.., ..m]));
        MatrixSpan<T> s = new(Projected(T.One, T.Zero, v, w), m, m), t = new(Projected(T.Zero, T.One, v, w), m, m), q = scratch.Matrix<T>(m, m), z = scratch.Matrix<T>(m, m);
        Span<Complex> alpha = scratch.Vector<Complex>(m), x = scratch.Vector<Complex>(m), y = scratch.Vector<Complex>(m), image = scratch.Vector<Complex>(V.Rows);
        Span<T> beta = scratch.Vector<T>(m);
        Lapack.Gges(s, t, alpha, beta, q, z);
        Lapack.Tgevc<T>(Side.Right, s, t, z, backTransform: true);
        Lapack.Tgevc<T>(Side.Left, s, t, q, backTransform: true);
        var triples = new List<Eigenpair>(m);
        for (int j = 0; j < m; j++)
        {
            Complex value = alpha[j] / Scalar.ToComplex(beta[j]);
            if (!Complex.IsFinite(value))
                continue;
            SchurForm.Eigenvector<T, Complex>(s, z, j, x);
            SchurForm.Eigenvector<T, Complex>(s, q, j, y);
            Eigenpair onRight = right.Space.Pair(value, v, x), onLeft = left.Space.Pair(Complex.Conjugate(value), w, y);
            right.Space.MultiplyByB(onRight.Vector.Span, image);
            double residual = Math.Max(onRight.Residual, onLeft.Residual), norm = right.Space.Norms.A + value.Magnitude * right.Space.Norms.B;
            double condition = 1 / Vectors.Dot<Complex>(onLeft.Vector.Span, image).Magnitude;
            triples.Add(new(value, onRight.Vector.ToArray(), residual)
            {
                Uncertainty = Math.Max(residual, Scalar.Epsilon) * norm * condition,
                LeftVector = onLeft.Vector,
                ConditionNumber = condition,
            });
        }
        return [.. triples.OrderBy(triple => triple.Residual)];
    }

    /// <summary>The projection of the system whose transfer function is outputᴴ (zB − A)⁻¹ input.</summary>
    public ReducedModel<T> Reduce(ReadOnlySpan<T> input, ReadOnlySpan<T> output)
    {
        Check.Shape<T>(input, V.Rows, 1);
        Check.Shape<T>(output, V.Rows, 1);
        Check.Finite<T>(input);
        Check.Finite<T>(output);
        int m = Dimension;
        T[] reducedInput = new T[m], reducedOutput = new T[m];
        Dense.Multiply<T>(Op.Adjoint, Op.None, W[.., ..m], input, reducedInput.AsSpan());
        Dense.Multiply<T>(Op.Adjoint, Op.None, V[.., ..m], output, reducedOutput.AsSpan());
        return new(Matrix.View(Projected(T.One, T.Zero), m, m), Matrix.View(Projected(T.Zero, T.One), m, m), reducedInput, reducedOutput);
    }

    private static MatrixSpan<T> Orthonormal(MatrixSpan<T> basis)
    {
        using var scratch = Scratch.Open();
        var random = new SeededRandom(basis.Rows);
        GramSchmidt.Extend(basis, 0, scratch.Matrix<T>(basis.Columns, basis.Columns), ref random);
        return basis;
    }

    private T[] Projected(T alpha, T beta) => Projected(alpha, beta, V[.., ..Dimension], W[.., ..Dimension]);

    /// <summary>Wᴴ (αA + βB) V, by columns. It is formed from the operator, so it holds whatever the biorthogonality.</summary>
    private T[] Projected(T alpha, T beta, ReadOnlyMatrixSpan<T> v, ReadOnlyMatrixSpan<T> w)
    {
        int m = v.Columns;
        using var use = right.Space.Workspace.Enter();
        using var cores = Cores.Use(Threads);
        using var scratch = Scratch.Open();
        MatrixSpan<T> images = scratch.Matrix<T>(V.Rows, m);
        var projection = new T[m * m];
        for (int j = 0; j < m; j++)
            Operator.Apply(alpha, beta, v.Column(j), images.Column(j));
        Dense.Multiply<T>(Op.Adjoint, Op.None, w, images, new MatrixSpan<T>(projection, m, m));
        return projection;
    }
}
