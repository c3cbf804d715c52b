using System.Diagnostics;
using System.Globalization;
using NativeNlep.Gallery;
using NativeNlep.Krylov;
using NativeNlep.Nonlinear;

namespace NativeNlep.Benchmarks;

/// <summary>
/// The ten eigenvalues of the absorbing cavity nearest 1900i, by Jacobi-Davidson with each preconditioner. Every row runs in a process
/// of its own, so that its peak memory is its own. Arguments: h, such as <c>1/512</c>, and any of <c>ilu</c>, <c>compensated-ilu</c>,
/// <c>schwarz</c>, <c>compensated-schwarz</c> and <c>lu</c>.
/// </summary>
internal static class CavityRun
{
    // The roots of η tanh(0.75 η) = −z² / (α + βz), with η² = z² / c² + m²π².
    private static readonly Complex[] Exact =
    [
        new(-320.70845, 267.64791), new(-259.20818, 813.28664), new(-89.95380, 1281.34506), new(-297.20938, 2181.14545), new(-27.36529, 2250.40594),
        new(-236.70459, 2409.20544), new(-143.16330, 3023.68443), new(-12.69366, 3282.06881), new(-302.60332, 3588.43448), new(-275.41058, 3737.81401),
    ];

    private static readonly Dictionary<string, InnerOptions> Rows = new()
    {
        ["ilu"] = new() { Preconditioner = Preconditioner.Ilu },
        ["compensated-ilu"] = new() { Preconditioner = Preconditioner.Ilu, Compensation = 0.95 },
        ["schwarz"] = new() { Preconditioner = Preconditioner.Schwarz },
        ["compensated-schwarz"] = new() { Preconditioner = Preconditioner.Schwarz, Compensation = 0.95 },
        ["lu"] = new(),
    };

    public static int Run(string[] args)
    {
        if (args is ["--row", string cells, string name])
            return Row(int.Parse(cells, CultureInfo.InvariantCulture), name);
        string[] all = [.. Rows.Keys], names = args.Length > 1 ? args[1..] : all;
        if (!int.TryParse((args.FirstOrDefault() ?? "1/512").Split('/')[^1], out int count) || count < 4 || count % 4 != 0 || names.Except(all).Any())
        {
            Console.Error.WriteLine($"Usage: cavity [1/N [{string.Join("] [", all)}]], where N is a multiple of 4.");
            return 2;
        }
        Console.WriteLine("| h | Order | Preconditioner | Status | Outer steps | Solves with it | Times built | Seconds | CPU seconds | Peak MB | Error of the mesh |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|---|---|---|");
        string[] self = Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet" ? [typeof(CavityRun).Assembly.Location] : [];
        return names.Max(each =>
        {
            using var child = Process.Start(Environment.ProcessPath!, [.. self, "cavity", "--row", count.ToString(CultureInfo.InvariantCulture), each]);
            child.WaitForExit();
            return child.ExitCode;
        });
    }

    private static int Row(int cells, string name)
    {
        SplitProblem cavity = NonlinearGallery.AbsorbingCavity(cells);
        var options = new NonlinearOptions { Method = NonlinearMethod.JacobiDavidson, Inner = Rows[name], Confirm = Confirmation.Never, AllowPartial = true };
        (long start, TimeSpan used) = (Stopwatch.GetTimestamp(), Environment.CpuUsage.TotalTime);
        SolveResult<Eigenpair> result = cavity.Solve(10, new(0, 1900), options);
        (double seconds, double cpu) = (Stopwatch.GetElapsedTime(start).TotalSeconds, (Environment.CpuUsage.TotalTime - used).TotalSeconds);
        double error = Exact.Max(exact => result.Select(pair => (pair.Value - exact).Magnitude / exact.Magnitude).DefaultIfEmpty(1).Min());
        using var process = Process.GetCurrentProcess();
        SolveReport report = result.Report;
        Console.WriteLine(string.Create(CultureInfo.InvariantCulture,
            $"| 1/{cells} | {cavity.Order} | {name} | {report.Status} | {report.Iterations} | {report.OperatorApplications} | " +
            $"{report.Factorizations} | {seconds:F1} | {cpu:F1} | {process.PeakWorkingSet64 / 1e6:F0} | {error:0.0e0} |"));
        return report.Status == StopReason.Converged ? 0 : 1;
    }
}
