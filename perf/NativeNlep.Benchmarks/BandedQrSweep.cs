using System.Diagnostics;
using NativeNlep.Gallery;
using NativeNlep.Nonlinear;

namespace NativeNlep.Benchmarks;

/// <summary>
/// Nonlinear QR on the tridiagonal delayed string: one step, and a whole solve for the eigenvalue nearest 3 without a count.
/// The orders ascend, so that the peak memory of the process is that of the last row.
/// </summary>
internal static class BandedQrSweep
{
    private const int Steps = 9;

    public static int Run()
    {
        Console.WriteLine("| Order | Step, ms | ns a row | Bytes allocated in a step | Solve, s | Steps | Eigenvalue | Peak, MB |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|");

        // The first, unprinted, rows let the compiler finish.
        for (int row = 0; row < 5; row++)
            Measure(10_000);
        foreach (int order in new[] { 10_000, 30_000, 100_000, 300_000, 1_000_000 })
            Console.WriteLine(Measure(order));
        return 0;
    }

    private static string Measure(int order)
    {
        var options = new NonlinearOptions { Method = NonlinearMethod.NonlinearQr, Confirm = Confirmation.Never };
        SplitProblem problem = NonlinearGallery.DelayedString(order);
        SolveResult<Eigenpair> result = null!;
        double solve = Stopwatches.Median(order < 100_000 ? 3 : 1, () => result = problem.Solve(1, 3, options));

        using var run = new SearchContext(problem.Prepare(), options, default);
        var iteration = new NonlinearQr(run);
        iteration.Begin(new(run.Function, run.Workspace, 1), 3, result[0].Vector.Span);
        long allocated = 0;
        double step = Stopwatches.Median(Steps, () =>
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            iteration.Value = 3;
            iteration.Step();
            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        });
        return FormattableString.Invariant(
            $"| {order} | {1e3 * step:F2} | {1e9 * step / order:F0} | {allocated} | {solve:F3} | {result.Report.Iterations} | {result[0].Value.Real:F8} | {Process.GetCurrentProcess().PeakWorkingSet64 / 1e6:F0} |");
    }
}
