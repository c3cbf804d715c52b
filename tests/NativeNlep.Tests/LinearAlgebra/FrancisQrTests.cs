namespace NativeNlep.Tests.LinearAlgebra;

public class FrancisQrTests
{
    [Test]
    public void TheFormIsStandardAndSimilarToTheMatrix([Values(3, 16, 17, 63, 130)] int n, [Values(1, 1e200, 1e-200)] double size,
        [Values("random", "symmetric", "graded", "cycle", "jordan", "identity", "zero", "rank one", "clustered")] string kind)
    {
        double[,] random = Problems.RandomArray<double>(n, n, new(n));
        double Entry(int i, int j) => kind switch
        {
            "random" => random[i, j],
            "symmetric" => random[i, j] + random[j, i],
            "graded" => random[i, j] * Math.Pow(10, -12.0 * (i + j) / n),
            "cycle" => (i + 1) % n == j ? 1 : 0,
            "jordan" => i == j ? 2 : i == j + 1 ? 1 : 0,
            "identity" => i == j ? 1 : 0,
            "zero" => 0,
            "rank one" => random[i, 0] * random[j, 1],
            _ => (i == j ? 1 : 0) + 1e-14 * random[i, j],
        };
        MatrixSpan<double> New() => new(new double[n * n], n, n);
        MatrixSpan<double> t = New(), q = New(), half = New(), product = New(), gram = New();
        for (int k = 0; k < n * n; k++)
            t[k % n, k / n] = size * Entry(k % n, k / n);

        Assert.That(FrancisQr.TryDecompose(t, q));
        Blas.Gemm(Op.None, Op.None, 1 / size, q, t, 0, half);
        Blas.Gemm(Op.None, Op.Transpose, 1.0, half, q, 0, product);
        Blas.Gemm(Op.Transpose, Op.None, 1.0, q, q, 0, gram);
        (double error, bool standard) = (0, true);
        for (int k = 0; k < n * n; k++)
        {
            (int j, int i) = Math.DivRem(k, n);
            error = Math.Max(error, Math.Max(Math.Abs(product[i, j] - Entry(i, j)), Math.Abs(gram[i, j] - (i == j ? 1 : 0))));
            standard &= i <= j || t[i, j] == 0 || (i == j + 1 && t[i, i] == t[j, j] && Math.Sign(t[i, j]) == -Math.Sign(t[j, i]) && (j == 0 || t[j, j - 1] == 0));
        }
        Assert.That(error, Is.LessThan(2e-15 * n));
        Assert.That(standard);
    }
}
