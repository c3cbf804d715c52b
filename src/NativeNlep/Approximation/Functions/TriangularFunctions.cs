using NativeNlep.LinearAlgebra;

namespace NativeNlep.Approximation;

/// <summary>
/// Functions of an upper triangular matrix, in place (Higham, "Functions of Matrices"). None divides by a difference of eigenvalues.
/// Where the function is singular the result is not finite.
/// </summary>
internal static class TriangularFunctions
{
    // Terms of the series, which are summed for matrices of norm up to a quarter.
    private const int ExpTerms = 14, LogTerms = 28;
    private const double Small = 0.25;

    /// <summary>T ← T U.</summary>
    public static void Multiply(MatrixSpan<Complex> t, ReadOnlyMatrixSpan<Complex> u) => Blas.Trmm(Side.Right, Triangle.Upper, Op.None, Complex.One, u, t);

    public static void AddToDiagonal(Complex value, MatrixSpan<Complex> t)
    {
        for (int i = 0; i < t.Rows; i++)
            t[i, i] += value;
    }

    /// <summary>By Horner's rule, with the constant coefficient first.</summary>
    public static void Polynomial(ReadOnlySpan<Complex> coefficients, ReadOnlyMatrixSpan<Complex> t, MatrixSpan<Complex> result)
    {
        result.Clear();
        for (int k = coefficients.Length - 1; k >= 0; k--)
        {
            Multiply(result, t);
            AddToDiagonal(coefficients[k], result);
        }
    }

    public static void Power(int power, MatrixSpan<Complex> t)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> factor = scratch.Copy<Complex>(t);
        Dense.SetIdentity(t);
        for (int k = 0; k < power; k++)
            Multiply(t, factor);
        for (int k = 0; k > power; k--)
            Blas.Trsm(Side.Right, Triangle.Upper, Op.None, Complex.One, factor, t);
    }

    /// <summary>By the recurrence of Björck and Hammarling.</summary>
    public static void Sqrt(MatrixSpan<Complex> t)
    {
        for (int j = 0; j < t.Rows; j++)
        {
            t[j, j] = Complex.Sqrt(t[j, j]);
            for (int i = j - 1; i >= 0; i--)
            {
                t[i, j] = t[i, j] == 0 ? 0 : t[i, j] / (t[i, i] + t[j, j]);
                Vectors.Add(-t[i, j], t.Column(i)[..i], t.Column(j));
            }
        }
    }

    /// <summary>T ← exp(rate · T), by scaling and squaring. The diagonal is kept exact, which spares the small eigenvalues the errors of the large.</summary>
    public static void Exp(Complex rate, MatrixSpan<Complex> t)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> scaled = scratch.Copy<Complex>(t), square = scratch.Matrix<Complex>(t.Rows, t.Rows);
        double norm = rate.Magnitude * NormBound(t);
        if (!double.IsFinite(norm))
            return;
        int squarings = norm > Small ? Math.ILogB(norm / Small) + 1 : 0;
        Dense.Scale(rate * Math.ScaleB(1, -squarings), scaled);
        Span<Complex> series = scratch.Vector<Complex>(ExpTerms + t.Rows);
        for (int k = 0; k < series.Length; k++)
            series[k] = k == 0 ? 1 : series[k - 1] / k;
        Polynomial(series, scaled, t);
        for (int k = 1; k <= squarings; k++)
        {
            t.CopyTo(square);
            Multiply(t, square);
            for (int i = 0; i < t.Rows; i++)
                t[i, i] = Complex.Exp(scaled[i, i] * Math.ScaleB(1, k));
        }
    }

    /// <summary>By inverse scaling and squaring: square roots bring T near I, where the series converges.</summary>
    public static void Log(MatrixSpan<Complex> t)
    {
        const int MostRoots = 1100;
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> original = scratch.Copy<Complex>(t), near = scratch.Matrix<Complex>(t.Rows, t.Rows);
        int roots = 0;
        for (; ; roots++, Sqrt(t))
        {
            t.CopyTo(near);
            AddToDiagonal(-1, near);
            if (!(NormBound(near) > Small) || roots == MostRoots)
                break;
        }
        Span<Complex> series = scratch.Vector<Complex>(LogTerms + t.Rows);
        for (int k = 0; k < series.Length; k++)
            series[k] = k == 0 ? 0 : Math.ScaleB(k % 2 == 1 ? 1.0 : -1.0, roots) / k;
        Polynomial(series, near, t);
        for (int i = 0; i < t.Rows; i++)
            t[i, i] = Logarithm.Principal(original[i, i]);
    }

    /// <summary>The Frobenius norm.</summary>
    private static double NormBound(ReadOnlyMatrixSpan<Complex> t)
    {
        double norm = 0;
        for (int j = 0; j < t.Columns; j++)
            norm = double.Hypot(norm, Vectors.Norm(t.Column(j)));
        return norm;
    }
}
