using System.Diagnostics;
using NativeNlep.Applications;

namespace NativeNlep.Benchmarks;

/// <summary>
/// The constrained normalized cut of a noisy disk, with 8 neighbours a pixel and 24 labels: a small one to convergence, with the check for the hard case,
/// and the others at a fixed number of Lanczos steps. The sizes ascend, so that the peak memory of the process is that of the last row.
/// </summary>
internal static class ImageCutSweep
{
    private const int Steps = 300;

    public static int Run()
    {
        var fixedSteps = new ConstrainedRayleighOptions { MaxSteps = Steps, Tolerance = 1e-15, Confirm = Confirmation.Never, AllowPartial = true };
        Console.WriteLine("| Image | Run | Status | Products | Seconds | µs a pixel | Residual | Pixels on the wrong side | Peak, MB |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|---|");

        // The first, unprinted, row lets the compiler finish.
        Measure(100, "", fixedSteps, runs: 3);
        Console.WriteLine(Measure(125, "default", new(), runs: 1));
        foreach (int side in new[] { 250, 500, 707, 1000 })
            Console.WriteLine(Measure(side, $"{Steps} steps", fixedSteps, runs: 3));
        return 0;
    }

    private static string Measure(int side, string name, ConstrainedRayleighOptions options, int runs)
    {
        var random = new SeededRandom(side);
        var image = new double[side, side];
        bool InDisk(int node) => double.Hypot(node / side - side / 2.0, node % side - side / 2.0) < 0.4 * side;
        for (int node = 0; node < image.Length; node++)
            image[node / side, node % side] = (InDisk(node) ? 0.8 : 0.2) + 0.1 * random.Next();
        int[] Ring(double radius) => [.. Enumerable.Range(0, 12).Select(k => Complex.FromPolarCoordinates(radius * side, k * Math.PI / 6))
            .Select(z => (int)(side / 2 + z.Real) * side + (int)(side / 2 + z.Imaginary))];
        ConstrainedRayleighProblem problem = NormalizedCut.Problem(NormalizedCut.ImageWeights(image), Ring(0.25), Ring(0.47));

        SolveResult<ConstrainedMinimum> result = null!;
        double seconds = Stopwatches.Median(runs, () => result = problem.Solve(options)), peak = Process.GetCurrentProcess().PeakWorkingSet64 / 1e6;
        int wrong = Enumerable.Range(0, image.Length).Count(node => result[0].Vector.Span[node] > 0 != InDisk(node));
        return FormattableString.Invariant(
            $"| {side} × {side} | {name} | {result.Report.Status} | {result.Report.OperatorApplications} | {seconds:F2} | {1e6 * seconds / image.Length:F2} | {result[0].Residual:0.0e+0} | {wrong} | {peak:F0} |");
    }
}
