using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>All finite eigenpairs of a projected two-parameter problem, from its operator determinants.</summary>
internal sealed class RitzPairs<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    // The eigenvalues of Δ₂ + γΔ₁ differ even where those of Δ₂ coincide, so its eigenvectors are single tensors.
    private const double Mix = 0.3819660112501051;

    private readonly NativeMatrix<(Complex, Complex)> values = workspace.Matrix<(Complex, Complex)>();
    private readonly NativeMatrix<Complex>[] coordinates = [workspace.Matrix<Complex>(), workspace.Matrix<Complex>()];

    public int Count { get; private set; }

    public (Complex Lambda, Complex Mu) this[int index] => values.Span[index];

    /// <summary>The unit vector of a pair in the basis of one equation.</summary>
    public Span<Complex> Coordinates(int equation, int index) => coordinates[equation].View.Column(index);

    /// <summary>Solves the problem whose equations are given as [A B C].</summary>
    public void Solve(ReadOnlyMatrixSpan<T> first, ReadOnlyMatrixSpan<T> second)
    {
        using var scratch = Scratch.Open();
        int order = first.Rows * second.Rows;
        MatrixSpan<T> s = scratch.Matrix<T>(order, order), t = scratch.Matrix<T>(order, order), z = scratch.Matrix<T>(order, order);
        Span<Complex> alpha = scratch.Vector<Complex>(order);
        Span<T> beta = scratch.Vector<T>(order);
        Determinant(first, second, 1, 0, s);
        Determinant(first, second, 0, 2, z);
        Dense.Add(Scalar.From<T>(Mix), z, s);
        Determinant(first, second, 1, 2, t);

        if (IsHermitian(s) && IsHermitian(t) && TrySolveDefinite(s, t, z))
        {
            s.Clear();
            beta.Fill(T.One);
        }
        else
        {
            Lapack.Gges(s, t, alpha, beta, default, z);
            Lapack.Tgevc(Side.Right, s, t, z, backTransform: true);
        }

        values.Resize(order);
        coordinates[0].Reshape(first.Rows, order);
        coordinates[1].Reshape(second.Rows, order);
        Count = 0;
        for (int i = 0; i < order; i++)
        {
            if (Scalar.Abs(beta[i]) <= 4 * Math.Sqrt(order) * Scalar.Epsilon)
                continue;
            RankOne.Split<T>(s, z, i, Coordinates(0, Count), Coordinates(1, Count));
            values.Span[Count] = Fit(first, second, Count);
            Count += Complex.IsFinite(this[Count].Lambda) && Complex.IsFinite(this[Count].Mu) ? 1 : 0;
        }
    }

    private static ReadOnlyMatrixSpan<T> Term(ReadOnlyMatrixSpan<T> equation, int term) => equation[.., (term * equation.Rows)..((term + 1) * equation.Rows)];

    /// <summary>Δ ← P₁⊗Q₂ − Q₁⊗P₂ for two of the terms A, B and C, scaled so that the larger product has a size near 1.</summary>
    private static void Determinant(ReadOnlyMatrixSpan<T> first, ReadOnlyMatrixSpan<T> second, int p, int q, MatrixSpan<T> delta)
    {
        double size = DenseSearch<T>.Determinant(Term(first, p), Term(first, q), Term(second, p), Term(second, q), delta);
        Dense.Scale(Scalar.From<T>(Dense.ScaleToUnit(size)), delta);
    }

    private static bool IsHermitian(ReadOnlyMatrixSpan<T> a)
    {
        for (int j = 0; j < a.Columns; j++)
        {
            for (int i = 0; i <= j; i++)
            {
                if (Scalar.Abs1(a[i, j] - Scalar.Conjugate(a[j, i])) > 64 * Scalar.Epsilon)
                    return false;
            }
        }
        return true;
    }

    /// <summary>The eigenvectors of a Hermitian pencil (S, T) with T safely definite, which are much cheaper than by QZ.</summary>
    private static bool TrySolveDefinite(ReadOnlyMatrixSpan<T> s, ReadOnlyMatrixSpan<T> t, MatrixSpan<T> z)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> factor = scratch.Copy(t);
        Dense.Scale(Scalar.Real(t[0, 0]) < 0 ? -T.One : T.One, factor);
        if (!Lapack.Potrf(Triangle.Upper, factor).Succeeded)
            return false;
        for (int i = 0; i < factor.Rows; i++)
        {
            if (Scalar.Abs(factor[i, i]) < 0.05)
                return false;
        }
        s.CopyTo(z);
        Blas.Trsm<T>(Side.Left, Triangle.Upper, Op.Adjoint, T.One, factor, z);
        Blas.Trsm<T>(Side.Right, Triangle.Upper, Op.None, T.One, factor, z);
        Lapack.Syevd(Triangle.Upper, z, scratch.Vector<double>(z.Rows));
        Blas.Trsm<T>(Side.Left, Triangle.Upper, Op.None, T.One, factor, z);
        return true;
    }

    /// <summary>The (λ, μ) that leave a pair's vectors the least residual. Unlike a Rayleigh quotient, this needs no definiteness.</summary>
    private (Complex, Complex) Fit(ReadOnlyMatrixSpan<T> first, ReadOnlyMatrixSpan<T> second, int index)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> images = scratch.Matrix<Complex>(first.Rows + second.Rows, 3);
        for (int term = 0; term < 3; term++)
        {
            Dense.Apply<T, Complex>(Op.None, 1, Term(first, term), Coordinates(0, index), 0, images.Column(term)[..first.Rows]);
            Dense.Apply<T, Complex>(Op.None, 1, Term(second, term), Coordinates(1, index), 0, images.Column(term)[first.Rows..]);
        }
        return ParameterFit.LeastSquares(images, first.Rows);
    }
}
