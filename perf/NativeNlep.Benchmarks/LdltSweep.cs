namespace NativeNlep.Benchmarks;

/// <summary>
/// The stages of the sparse LDLᵀ that a search for the lowest modes goes through, on one thread and on two.
/// </summary>
internal static class LdltSweep
{
    private const int Runs = 5;

    private static readonly int[] Widths = [1, 4, 8];

    public static int Run(string[] mesh)
    {
        Console.WriteLine("| Mesh | Threads | Analysis | Factors | Count | Solve, 1 vector | 4 | 8 |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|");
        int[][] meshes = mesh.Length > 0 ? [Array.ConvertAll(mesh, int.Parse)] : [[160, 61], [321, 81], [40, 17, 17]];
        foreach (int[] points in meshes)
        {
            SparseMatrix<double> matrix = Meshes.Elastic(points);
            for (int threads = 1; threads <= 2; threads++)
            {
                using var cores = Cores.Use(threads);
                double[][] runs = [.. Enumerable.Range(0, Runs).Select(_ => Stages(matrix))];
                IEnumerable<string> fastest = runs[0]
                    .Select((_, stage) => FormattableString.Invariant($"{1000 * runs.Min(run => run[stage]):F1}"));
                Console.WriteLine($"| {string.Join(" x ", points)} | {threads} | {string.Join(" | ", fastest)} |");
            }
        }
        return 0;
    }

    /// <summary>Each run has a new workspace, so it pays for its memory as a single solve does.</summary>
    private static double[] Stages(SparseMatrix<double> matrix)
    {
        using var workspace = new Workspace(nameof(LdltSweep));
        var factors = new Factorization<double>(workspace, ldlt: true);
        double[] b = new double[matrix.Rows * Widths.Max()];
        new SeededRandom(1).Fill<double>(b.AsSpan());
        return
        [
            Stopwatches.Median(1, () => factors.Analyze(matrix)),
            Stopwatches.Median(1, () => factors.Factor([matrix], [1.0])),
            Stopwatches.Median(1, () => new InertiaCounter(workspace).CountNegative([matrix], [-1.0])),
            .. Widths.Select(width => Stopwatches.Median(Runs, () => factors.Solve(new(b, matrix.Rows, width)))),
        ];
    }
}
