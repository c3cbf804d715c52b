using NativeNlep.Approximation;
using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Tests.Nonlinear;

/// <summary>Symmetric and Hermitian problems with known eigenvalues.</summary>
internal static class HermitianSpectra
{
    public static readonly Complex[] DelayedDiffusionValues = [-0.00248843, -0.51907711, -0.56140819, -0.84591429, -0.89726112, -0.92237200];

    /// <summary>Σ fᵢ(z) Pᴴ diag(coreᵢ) P for a random, well-conditioned P.</summary>
    public static SplitProblem Congruent(int seed, bool complex, params (ScalarFunction Function, double[] Core)[] terms)
    {
        var random = new Random(seed);
        int n = terms[0].Core.Length;
        Complex[] p = [.. Enumerable.Range(0, n * n).Select(k => (k % (n + 1) == 0 ? 1 : 0) + new Complex(random.NextDouble() - 0.5, complex ? random.NextDouble() - 0.5 : 0) / Math.Sqrt(n))];
        Matrix Transform(double[] core)
        {
            var product = new Complex[n * n];
            for (int i = 0; i < n; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    for (int k = 0; k < n; k++)
                        product[i + n * j] += Complex.Conjugate(p[k + n * i]) * p[k + n * j] * core[k];
                    product[j + n * i] = Complex.Conjugate(product[i + n * j]);
                }
            }
            return complex ? Matrix.View(product, n, n) : Matrix.View(Array.ConvertAll(product, entry => entry.Real), n, n);
        }
        return new([.. terms.Select(term => (term.Function, Transform(term.Core)))]);
    }

    /// <summary>A random z − k + z c / (2 − z) behind a congruence, with some values repeated and some very close, and its eigenvalues.</summary>
    public static (SplitProblem Problem, double[] Values) Rational(int seed, int n, double scale = 1)
    {
        var random = new Random(seed);
        double[] k = new double[n], c = new double[n];
        for (int i = 0; i < n; i++)
        {
            int kind = i == 0 ? 9 : random.Next(10);
            (k[i], c[i]) = kind < 2 ? (k[i - 1] * (1 + kind * 1e-7), c[i - 1]) : (0.1 + 0.4 * n * random.NextDouble(), random.Next(4) == 0 ? 0.05 + random.NextDouble() : 0);
        }
        IEnumerable<double> Roots(double k, double c) => c == 0 ? [k] : ((int[])[-1, 1]).Select(sign => (2 + k + c + sign * Math.Sqrt(Math.Pow(2 + k + c, 2) - 8 * k)) / 2);
        SplitProblem problem = Congruent(seed, seed % 3 == 2, (-scale, k), (scale * Z, [.. k.Select(_ => 1.0)]), (scale * Z / (2 - Z), c));
        return (problem, [.. k.Zip(c, Roots).SelectMany(roots => roots).Order()]);
    }

    /// <summary>The eigenvalues of the continuous loaded string, which solve w cos w + w² sin w / (w² − 1) = 0 for z = w².</summary>
    public static IEnumerable<Complex> StringValues(int count) => Enumerable.Range(0, count).Select(k =>
    {
        static double Miss(double w) => (w * w - 1) * Math.Cos(w) + w * Math.Sin(w);
        (double low, double high) = k == 0 ? (0.1, 1) : ((k - 0.5) * Math.PI, k * Math.PI);
        for (int step = 0; step < 60; step++)
            (low, high) = Miss(low) * Miss((low + high) / 2) > 0 ? ((low + high) / 2, high) : (low, (low + high) / 2);
        return (Complex)(low * low);
    });
}
