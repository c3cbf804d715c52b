using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Brings f(z) A + g(z) B + terms of joint rank k to k diagonals below the main one, once, in O(n³) (Garrett, Bai and Li). B must be a multiple of
/// the identity, or Hermitian and definite. After B has been made the identity, the new basis is the block Krylov basis of A from the range of
/// the other terms. If all terms are Hermitian, k diagonals remain above the main one too.
/// </summary>
internal static class BandReduction<T> where T : unmanaged, INumberBase<T>
{
    private const int LargestOrder = 3000, LargestRank = 16;
    private const double Negligible = Shares.RoundOff;

    // The reduction magnifies errors by the square of the condition number of the Cholesky factor.
    private const double LeastReciprocalCondition = 1e-3;

    /// <summary>The terms Pᴴ Aᵢ P and P, or null if the problem has no such form.</summary>
    public static (Matrix[] Matrices, Matrix Basis)? Of(SplitFunction function)
    {
        int n = function.Order, most = Math.Min(LargestRank, n / BandForm.Wide);
        if (n > LargestOrder)
            return null;
        using var scratch = Scratch.Open();
        var random = new SeededRandom(n);
        MatrixSpan<T> probes = scratch.Matrix<T>(n, most + 2), ranges = scratch.Matrix<T>(n, function.Matrices.Length * probes.Columns);
        random.Fill(probes);
        List<Matrix> full = [];
        int columns = 0;
        foreach (Matrix matrix in function.Matrices)
        {
            MatrixSpan<T> range = ranges[.., columns..(columns + probes.Columns)];
            matrix.Multiply<T>(probes, range);
            if (Range(range) is var rank && rank > most)
                full.Add(matrix);
            else
                columns += rank;
        }
        MatrixSpan<T> factor = scratch.Matrix<T>(n, n), basis = scratch.Matrix<T>(n, n), work = scratch.Matrix<T>(n, n);
        int width = columns == 0 ? 1 : Range(ranges[.., ..columns]);
        if (columns == 0)
            random.Fill(ranges[.., ..1]);
        Dense.SetIdentity(factor);
        if (full.Count is 0 or > 2 || width > most)
            return null;

        // A diagonal term is tried first, since the identity costs no accuracy.
        full = [.. full.OrderBy(matrix => matrix.Structure == MatrixStructure.Diagonal)];
        if (full.Count == 2 && !TryCholesky(full[1], factor, work))
        {
            full.Reverse();
            if (!TryCholesky(full[1], factor, work))
                return null;
        }

        // With B = c L Lᴴ, the Krylov basis is that of L⁻¹ A L⁻ᴴ.
        full[0].CopyTo(work);
        Blas.Trsm<T>(Side.Left, Triangle.Lower, Op.None, T.One, factor, work);
        Blas.Trsm<T>(Side.Right, Triangle.Lower, Op.Adjoint, T.One, factor, work);
        ranges[.., ..width].CopyTo(basis[.., ..width]);
        Blas.Trsm<T>(Side.Left, Triangle.Lower, Op.None, T.One, factor, basis[.., ..width]);
        MatrixSpan<T> coefficients = scratch.Matrix<T>(n, width);
        for (int j = 0; j < n; j += width)
        {
            int end = Math.Min(j + width, n);
            if (j > 0)
                Dense.Multiply<T>(work, basis[.., (j - width)..(end - width)], basis[.., j..end]);
            GramSchmidt.Extend(basis[.., ..end], j, coefficients[..end, ..(end - j)], ref random);
        }
        Blas.Trsm<T>(Side.Left, Triangle.Lower, Op.Adjoint, T.One, factor, basis);

        var matrices = new Matrix[function.Matrices.Length];
        for (int i = 0; i < matrices.Length; i++)
        {
            function.Matrices[i].Multiply<T>(basis, work);
            Dense.Multiply<T>(Op.Adjoint, Op.None, basis, work, factor);
            if (Band(factor, width) is not { } band)
                return null;
            matrices[i] = band;
        }
        return (matrices, Matrix.FromColumns<T>(basis));
    }

    /// <summary>Overwrites the first columns with an orthonormal basis of the range, and returns their number.</summary>
    private static int Range(MatrixSpan<T> a)
    {
        using var scratch = Scratch.Open();
        int k = Math.Min(a.Rows, a.Columns), rank = 0;
        Span<double> values = scratch.Vector<double>(k);
        Lapack.Gesdd(scratch.Copy<T>(a), values, a[.., ..k], scratch.Matrix<T>(k, a.Columns));
        while (rank < k && values[rank] > Negligible * values[0])
            rank++;
        return rank;
    }

    private static bool TryCholesky(Matrix b, MatrixSpan<T> factor, MatrixSpan<T> work)
    {
        b.CopyTo(factor);
        if (T.IsZero(factor[0, 0]))
            return false;
        Dense.Scale(T.One / factor[0, 0], factor);
        Dense.Copy<T>(Op.Adjoint, factor, work);
        Dense.Add<T>(-T.One, factor, work);
        return Thresholds.Slack * Dense.Largest<T>(work) <= Negligible * Dense.Largest<T>(factor)
            && Lapack.Potrf(Triangle.Lower, factor).Succeeded
            && Lapack.Trcon<T>(Triangle.Lower, factor) > LeastReciprocalCondition;
    }

    /// <summary>The matrix without the rounding errors outside its band, or null if there is more than those below it.</summary>
    private static SparseMatrix<T>? Band(MatrixSpan<T> a, int width)
    {
        int n = a.Rows;
        double noise = Negligible * Dense.Largest<T>(a), below = 0, above = 0;
        for (int j = 0; j < n; j++)
        {
            Span<T> outside = a.Column(j)[Math.Min(j + width + 1, n)..];
            (below, above) = (Math.Max(below, Vectors.Largest<T>(outside)), Math.Max(above, Vectors.Largest<T>(a.Column(j)[..Math.Max(j - width, 0)])));
            outside.Clear();
        }
        for (int j = width + 1; j < n && above <= noise; j++)
            a.Column(j)[..(j - width)].Clear();
        return below <= noise ? Matrix.FromColumns<T>(a).ToSparse() : null;
    }
}
