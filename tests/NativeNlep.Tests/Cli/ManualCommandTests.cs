using System.CommandLine.Parsing;
using System.Text.RegularExpressions;
using NativeNlep.Tests.Mpi;

namespace NativeNlep.Tests.Cli;

/// <summary>Runs the tool's commands in the manual, each block in an empty folder, and fails on one that no test runs.</summary>
[NonParallelizable]
public partial class ManualCommandTests
{
    private static IEnumerable<TestCaseData> Blocks => ManualBlock.All(DataPaths.InRepository(""))
        .Select(block => new TestCaseData(block.Given, block.Commands).SetArgDisplayNames(block.Place));

    [TestCaseSource(nameof(Blocks))]
    public void TheCommandsWork(string[] given, string[] commands)
    {
        using var folder = new TemporaryFolder();
        foreach (string name in given)
            File.Copy(File.Exists(DataPaths.Own(name)) ? DataPaths.Own(name) : DataPaths.Nlevp(name), folder[Path.GetFileName(name)]);
        string before = Environment.CurrentDirectory;
        Environment.CurrentDirectory = folder.Path;
        try
        {
            Array.ForEach(commands, Check);
        }
        finally
        {
            Environment.CurrentDirectory = before;
        }
    }

    [TestCase("nlep solve \"z - 1\" --count 2")]
    [TestCase("./build.sh --target=NoSuchTarget")]
    [TestCase("make install")]
    public void AFaultyCommandIsNoticed(string command) => Assert.That(() => Check(command), Throws.TypeOf<AssertionException>());

    private static void Check(string command)
    {
        string[] words = [.. CommandLineParser.SplitCommandLine(command).TakeWhile(word => word != ">")];
        Needs needs = ManualBlock.NeedsOf(command);
        Assert.That(needs, Is.Not.EqualTo(Needs.Unknown), $"No test runs this: {command}");
        if (needs == Needs.Tool)
        {
            (int status, _, string error) = ToolTests.Run(words[1..]);
            Assert.That(status, Is.Zero, $"{command}\n{error}");
        }
        else if (needs == Needs.Ranks)
        {
            // MPICH's launcher stands in for Slurm's, which needs a cluster.
            int tool = Array.IndexOf(words, "nlep");
            string[] placement = words[0] == "mpiexec" ? words[1..tool] : ["-n", "2"];
            Launch run = Launch.Ranks([.. placement, .. Launch.Tool, .. words[(tool + 1)..]]);
            Assert.That(run.Status, Is.Zero, $"{command}\n{run.Error}");
        }
        else if (Target().Match(command) is { Success: true } target)
        {
            // CI has no time to run these, so it at least notices a target that is gone.
            string[] scripts = [DataPaths.InRepository("build.cake"), .. Directory.GetFiles(DataPaths.InRepository("build"), "*.cake")];
            Assert.That(scripts.Any(script => File.ReadAllText(script).Contains($"Task(\"{target.Groups[1]}\")")), command);
        }
    }

    [GeneratedRegex(@"--target=(\w+)")]
    private static partial Regex Target();
}
