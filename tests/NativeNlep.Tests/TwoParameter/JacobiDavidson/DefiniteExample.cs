using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.TwoParameter;

/// <summary>The right definite problem of section 7 of Hochstenbach and Plestenjak, whose eigenvalues solve 2 × 2 systems and have their mean at (0, 0).</summary>
internal sealed class DefiniteExample
{
    public DefiniteExample(int n, int seed)
    {
        var random = new Random(seed);
        double[] Uniform(double from) => [.. Enumerable.Range(0, n).Select(_ => from + random.NextDouble())];
        double[] f1 = Uniform(0), g1 = Uniform(1), h1 = Uniform(0), f2 = Uniform(0), g2 = Uniform(0), h2 = Uniform(1);
        (double Lambda, double Mu)[] values = [..
            from i in Enumerable.Range(0, n)
            from j in Enumerable.Range(0, n)
            let determinant = g1[i] * h2[j] - h1[i] * g2[j]
            select ((f1[i] * h2[j] - h1[i] * f2[j]) / determinant, (g1[i] * f2[j] - f1[i] * g2[j]) / determinant)];
        (double lambda, double mu) = (values.Average(value => value.Lambda), values.Average(value => value.Mu));
        Eigenvalues = [.. values.Select(value => ((Complex)(value.Lambda - lambda), (Complex)(value.Mu - mu)))];

        double[] Shifted(double[] f, double[] g, double[] h) => [.. f.Select((entry, i) => entry - lambda * g[i] - mu * h[i])];
        double[] q1 = Orthogonal(n, random), q2 = Orthogonal(n, random);
        Problem = new(Similar(q1, Shifted(f1, g1, h1)), Similar(q1, g1), Similar(q1, h1), Similar(q2, Shifted(f2, g2, h2)), Similar(q2, g2), Similar(q2, h2));
    }

    public TwoParameterProblem<double> Problem { get; }

    public (Complex Lambda, Complex Mu)[] Eigenvalues { get; }

    private static double[] Orthogonal(int n, Random random)
    {
        double[] q = [.. Enumerable.Range(0, n * n).Select(_ => random.NextDouble() - 0.5)], tau = new double[n];
        Lapack.Geqrf<double>(new(q, n, n), tau);
        Lapack.Orgqr<double>(new(q, n, n), tau);
        return q;
    }

    private static Matrix<double> Similar(double[] q, double[] diagonal)
    {
        int n = diagonal.Length;
        double[] scaled = [.. q.Select((entry, k) => entry * diagonal[k / n])], product = new double[n * n];
        Blas.Gemm<double>(Op.None, Op.Transpose, 1, new(scaled, n, n), new(q, n, n), 0, new(product, n, n));
        return Matrix.View(product, n, n);
    }
}
