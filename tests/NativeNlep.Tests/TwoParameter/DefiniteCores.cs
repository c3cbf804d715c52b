using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.TwoParameter;

/// <summary>A right definite problem with known eigenvalues: diagonal equations, hidden by congruences that are dense or bidiagonal.</summary>
internal sealed class DefiniteCores
{
    public DefiniteCores(int n1, int n2, int seed, bool banded)
    {
        var random = new Random(seed);
        double[] Uniform(int n, double least) => [.. Enumerable.Range(0, n).Select(_ => least + random.NextDouble())];
        double[][] first = [Uniform(n1, -0.5), Uniform(n1, 1), Uniform(n1, 0)], second = [Uniform(n2, -0.5), Uniform(n2, 0.05), Uniform(n2, 1.1)];
        Matrix<double>[] one = Hide(first, random, banded), two = Hide(second, random, banded);
        Problem = new(one[0], one[1], one[2], two[0], two[1], two[2]);
        Eigenvalues = [..
            from i in Enumerable.Range(0, n1)
            from j in Enumerable.Range(0, n2)
            let determinant = first[1][i] * second[2][j] - first[2][i] * second[1][j]
            select ((Complex)((first[0][i] * second[2][j] - first[2][i] * second[0][j]) / determinant), (Complex)((first[1][i] * second[0][j] - first[0][i] * second[1][j]) / determinant))];
    }

    public TwoParameterProblem<double> Problem { get; }

    public (Complex Lambda, Complex Mu)[] Eigenvalues { get; }

    private static Matrix<double>[] Hide(double[][] diagonals, Random random, bool banded)
    {
        int n = diagonals[0].Length;
        double[,] s = Problems.RandomArray<double>(n, n, random);
        double Factor(int i, int k) => i == k ? 1 : !banded ? s[i, k] / (2 * Math.Sqrt(n)) : i - k is 1 or 2 ? 0.3 * s[i, k] : 0;
        return Array.ConvertAll(diagonals, diagonal =>
        {
            double[,] product = new double[n, n];
            for (int i = 0; i < n; i++)
            {
                for (int j = 0; j <= i; j++)
                    product[i, j] = product[j, i] = Enumerable.Range(0, n).Sum(k => Factor(i, k) * diagonal[k] * Factor(j, k));
            }
            return Matrix.FromArray(product);
        });
    }
}
