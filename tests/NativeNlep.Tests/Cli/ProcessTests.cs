using System.Diagnostics;
using System.Text.Json;

namespace NativeNlep.Tests.Cli;

/// <summary>What only a process of its own can show: signals, what it loads, and what native code prints.</summary>
[Platform("Linux")]
public class ProcessTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    // The first heeds the token. The second is inside QZ for many minutes, and is ended without waiting for that.
    [TestCase("ellipse --alpha 2 --beta 1 --count 3000000", "by-index")]
    [TestCase("twopar --count 5 --method dense --data", "dense")]
    public void CtrlCGivesTheResultSoFarAndStatusOne(string arguments, string method)
    {
        using var folder = new TemporaryFolder();
        bool dense = method == "dense" && ToolTests.Run("gallery", "random", "--size", "64", "--out", folder.Path).Status == 0;
        using var tool = new RunningTool([.. arguments.Split(' '), .. dense ? [folder.Path] : Array.Empty<string>(), "--format", "json", "--threads", "1"]);
        Task<string> output = tool.Process.StandardOutput.ReadToEndAsync();

        // BLAS is loaded once the solve has begun, and the three matrices of QZ have been touched once that has.
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < Patience && !(dense ? tool.Process.WorkingSet64 > 300 << 20 : tool.HasLoadedBlas); tool.Process.Refresh())
            Thread.Sleep(50);
        using (Process signal = Process.Start("sh", ["-c", $"kill -INT {tool.Process.Id}"]))
            signal.WaitForExit();
        Assert.That(tool.Process.WaitForExit(Patience));
        JsonElement result = JsonElement.Parse(output.Result);
        Assert.That((tool.Process.ExitCode, result.GetProperty("status").GetString(), result.GetProperty("method").GetString()), Is.EqualTo((1, "cancelled", method)));
        Assert.That(tool.Process.StandardError.ReadToEnd(), Does.Contain("stopped short (cancelled)").And.Not.Match(@"\e"));
    }

    [Test]
    public void TheTimeLimitDoesNotWaitForQz()
    {
        using var folder = new TemporaryFolder();
        Assert.That(ToolTests.Run("gallery", "random", "--size", "64", "--out", folder.Path).Status, Is.Zero);
        using var tool =
            new RunningTool(["twopar", "--all", "--data", folder.Path, "--time-limit", "0.7", "--format", "json"]);
        Task<string> output = tool.Process.StandardOutput.ReadToEndAsync();
        Assert.That(tool.Process.WaitForExit(Patience));
        Assert.That(tool.Process.ExitCode, Is.EqualTo(1));
        Assert.That(JsonElement.Parse(output.Result).GetProperty("status").GetString(), Is.EqualTo("time-limit"));
    }

    [Test]
    public void ARedirectedSolveLoadsNoLibraryForPicturesOrTerminals()
    {
        // The table is longer than a pipe holds, so the process waits here with its solve behind it.
        using var tool = new RunningTool(["ellipse", "--alpha", "2", "--beta", "1", "--count", "3000"]);
        Assert.That(tool.Process.StandardOutput.ReadLine(), Does.Contain("omega"));
        Assert.That(tool.Maps.Split('\n').Select(Path.GetFileName).Distinct(), Has.Member("NativeNlep.dll").And.None.Match("ScottPlot|Skia|HarfBuzz|Spectre"));
    }

    [Test]
    public void DrawingTheLineOfATargetPrintsNothing()
    {
        using var folder = new TemporaryFolder();
        using var tool = new RunningTool(["solve", "z^2 - 1", "--count", "2", "--target", "0.5", "--plot", folder["roots.svg"]]);
        Assert.That(tool.Process.WaitForExit(Patience));
        Assert.That((tool.Process.ExitCode, tool.Process.StandardError.ReadToEnd()), Is.EqualTo((0, "")));
        Assert.That(File.ReadAllText(folder["roots.svg"]), Does.Contain("target").And.Contain("z, which is real"));
    }

    private sealed class RunningTool(string[] arguments) : IDisposable
    {
        // A test run in the background inherits an ignored SIGINT, which env undoes.
        public Process Process { get; } = Process.Start(new ProcessStartInfo("env",
            ["--default-signal=INT", Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", Path.Combine(AppContext.BaseDirectory, "nlep.dll"), .. arguments])
        { RedirectStandardOutput = true, RedirectStandardError = true })!;

        public string Maps => File.ReadAllText($"/proc/{Process.Id}/maps");

        public bool HasLoadedBlas => Maps is var maps && (maps.Contains("blas") || maps.Contains("libmkl"));

        public void Dispose()
        {
            Process.Kill();
            Process.Dispose();
        }
    }
}
