using NativeNlep.Applications;

namespace NativeNlep.Tests.Applications;

/// <summary>Assertions on Hopf points, and answers by QZ on the Kronecker form.</summary>
internal static class HopfExpect
{
    /// <summary>Solves, and asserts the point within a relative tolerance, and that its vector is an eigenvector.</summary>
    public static HopfResult Point(HopfProblem problem, HopfOptions options, double mu, double omega, double tolerance = 1e-10)
    {
        HopfResult result = problem.Solve(options);
        Assert.That(result.Report.Status, Is.EqualTo(StopReason.Converged));
        HopfPoint point = result.Point!;
        Assert.That(point.Mu, Is.EqualTo(mu).Within(tolerance * Math.Abs(mu)));
        Assert.That(point.Omega, Is.EqualTo(omega).Within(tolerance * omega));
        Assert.That(point.Residual, Is.LessThan(1e-14));
        Assert.That(result.Report.Certificate, Is.EqualTo(result.Report.Complete ? Certificate.Degree : null));

        Complex[] x = point.Vector.ToArray(), ax = Times(problem.A, x), bx = Times(problem.B, x), mx = problem.M is null ? x : Times(problem.M, x);
        double residual = x.Select((_, i) => (ax[i] + point.Mu * bx[i] - new Complex(0, point.Omega) * mx[i]).Magnitude).Max();
        Assert.That(residual, Is.LessThan(1e-14 * (problem.A.Norm() + Math.Abs(mu) * problem.B.Norm() + omega * (problem.M?.Norm() ?? 1))));
        Assert.That(x.Sum(entry => entry.Magnitude * entry.Magnitude), Is.EqualTo(1).Within(1e-12));
        return result;
    }

    /// <summary>Asserts that exactly these solutions were passed over.</summary>
    public static void Passed(HopfResult result, params (PassedSolutionKind Kind, Complex Mu)[] expected)
    {
        string listed = string.Join(", ", result.PassedOver);
        Assert.That(result.PassedOver, Has.Count.EqualTo(expected.Length), listed);
        Assert.That(result.PassedOver.Select(solution => solution.Mu.Magnitude), Is.Ordered);
        foreach ((PassedSolutionKind kind, Complex mu) in expected)
        {
            bool found = result.PassedOver.Any(solution => solution.Kind == kind && (solution.Mu - mu).Magnitude <= 1e-7 * (1 + mu.Magnitude));
            Assert.That(found, $"{kind} at {mu} among {listed}");
        }
    }

    /// <summary>The Hopf point of smallest |μ|, or a NaN frequency if there is none, and the distinct solutions that are nearer.</summary>
    public static (double Mu, double Omega, (PassedSolutionKind, Complex)[] Passed) ByKronecker(double[,] a, double[,] b, double[,] m)
    {
        int n = a.GetLength(0);
        double Sum(double[,] c, int row, int column) => c[row / n, column / n] * m[row % n, column % n] + m[row / n, column / n] * c[row % n, column % n];
        List<(PassedSolutionKind Kind, Complex Mu)> passed = [];
        foreach (Complex mu in Qz(n * n, (i, j) => Sum(a, i, j), (i, j) => -Sum(b, i, j)).Where(mu => mu.Magnitude < 1e6).OrderBy(mu => mu.Magnitude))
        {
            if (passed.Any(earlier => (earlier.Mu - mu).Magnitude < 1e-8 * mu.Magnitude))
                continue;
            if (Math.Abs(mu.Imaginary) > 1e-8 * mu.Magnitude)
            {
                passed.Add((PassedSolutionKind.ComplexMu, mu));
                continue;
            }
            Complex[] lambda = Qz(n, (i, j) => a[i, j] + mu.Real * b[i, j], (i, j) => m[i, j]);
            Complex nearest = lambda.MinBy(value => Math.Abs(value.Real));
            bool onAxis = Math.Abs(nearest.Real) < 1e-9 * (1 + mu.Magnitude);
            if (onAxis && nearest.Imaginary != 0)
                return (mu.Real, Math.Abs(nearest.Imaginary), [.. passed]);
            passed.Add((onAxis ? PassedSolutionKind.ZeroEigenvalue : PassedSolutionKind.RealPair, mu.Real));
        }
        return (double.NaN, double.NaN, [.. passed]);
    }

    private static Complex[] Qz(int n, Func<int, int, double> first, Func<int, int, double> second)
    {
        double[] Fill(Func<int, int, double> entry) => [.. Enumerable.Range(0, n * n).Select(k => entry(k % n, k / n))];
        (Complex[] alpha, double[] beta) = (new Complex[n], new double[n]);
        Lapack.Gges<double>(new(Fill(first), n, n), new(Fill(second), n, n), alpha, beta);
        return [.. alpha.Select((value, i) => value / beta[i])];
    }

    private static Complex[] Times(Matrix<double> matrix, Complex[] x)
    {
        var y = new Complex[x.Length];
        matrix.Multiply<Complex>(x.AsSpan(), y.AsSpan());
        return y;
    }
}
