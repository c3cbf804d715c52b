using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.TwoParameter;

/// <summary>Runs a method by itself, with no count to send it back for what it skipped, and holds problems that both low-rank methods are tried on.</summary>
internal static class LowRankRuns
{
    public delegate StopReason Method(EquationPair problem, Workspace workspace, ConvergenceMonitor monitor, EigenpairSet found);

    public static (StopReason Status, TwoParameterEigenpair[] Pairs, string Name) Run<T>(TwoParameterProblem<T> problem, Complex target, Method method, SolverOptions? options,
        CancellationToken cancellation) where T : unmanaged, INumberBase<T>
    {
        using var workspace = new Workspace("test");
        using var cores = Cores.Use(0);
        var monitor = new ConvergenceMonitor();
        var found = new EigenpairSet(workspace);
        monitor.Start("", options ?? new(), cancellation);
        EquationPair equations = problem.Equations(compact: true);
        StopReason status = method(equations, workspace, monitor, found);
        found.KeepBest(TwoParameterTarget.NearestMu(target), found.Count);
        return (status, PairResults.ToArray(equations, found), monitor.Method);
    }

    public static (Complex Lambda, Complex Mu)[] Values(IEnumerable<TwoParameterEigenpair> pairs) => [.. pairs.Select(pair => (pair.Lambda, pair.Mu))];

    /// <summary>The eigenvalues of <see cref="Problems.SharedMu"/>.</summary>
    public static IEnumerable<(Complex Lambda, Complex Mu)> SharedMuValues(int n) =>
        from i in Enumerable.Range(1, n) from j in Enumerable.Range(1, n) select ((Complex)((i + j) / 2.0), (Complex)((i - j) / 2.0));

    /// <summary>
    /// Dense, nonsymmetric matrices equivalent to diagonal ones with small integers, so that many (λ, μ) are multiple.
    /// With <paramref name="infinite"/>, Δ₀ is singular. The finite eigenvalues come along.
    /// </summary>
    public static (TwoParameterProblem<double> Problem, (Complex Lambda, Complex Mu)[] Finite) Repeated(int seed, bool infinite)
    {
        double[] a1 = [1, 1, 2, 3, 3], c1 = [1, 1, 1, infinite ? 0 : 1, infinite ? 0 : 1], a2 = [-1, -1, 0, 5], c2 = [-1, -1, -1, infinite ? 0 : -1];
        var random = new Random(seed);
        Matrix<double>[] first = Equivalent(a1, c1), second = Equivalent(a2, c2);
        var finite =
            from i in Enumerable.Range(0, a1.Length)
            from j in Enumerable.Range(0, a2.Length)
            where c1[i] != c2[j]
            let mu = (a1[i] - a2[j]) / (c1[i] - c2[j])
            select ((Complex)(a1[i] - mu * c1[i]), (Complex)mu);
        return (new(first[0], first[1], first[2], second[0], second[1], second[2]), [.. finite]);

        Matrix<double>[] Equivalent(double[] a, double[] c)
        {
            int n = a.Length;
            double[,] left = Problems.RandomArray<double>(n, n, random), right = Problems.RandomArray<double>(n, n, random);
            return [Product(k => a[k]), Product(_ => 1), Product(k => c[k])];

            double[,] Product(Func<int, double> diagonal)
            {
                var product = new double[n, n];
                for (int i = 0; i < n; i++)
                {
                    for (int j = 0; j < n; j++)
                        product[i, j] = Enumerable.Range(0, n).Sum(k => (left[i, k] + (i == k ? 2 : 0)) * diagonal(k) * (right[k, j] + (j == k ? 2 : 0)));
                }
                return product;
            }
        }
    }
}
