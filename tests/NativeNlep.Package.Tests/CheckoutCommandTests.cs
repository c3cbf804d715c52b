using System.Diagnostics;
using NativeNlep.Testing;

namespace NativeNlep.Package.Tests;

/// <summary>
/// The manual's commands that build, test and measure, as they are written and in their order, in one fresh clone of the
/// last commit. The clone stays in <c>artifacts/commands</c>, beside a log for each command.
/// </summary>
[Category("Checkout")]
public class CheckoutCommandTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(45);

    private static string Folder => Path.Combine(UserMachine.Checkout, "artifacts/commands");

    private static string Clone => Path.Combine(Folder, "clone");

    private static IEnumerable<TestCaseData> Commands => ManualBlock.All(UserMachine.Checkout)
        .SelectMany(block => block.Commands).Where(command => ManualBlock.NeedsOf(command) == Needs.Checkout).Distinct()
        .Select((command, index) => new TestCaseData(index + 1, command).SetArgDisplayNames($"{index + 1:D2}", command));

    [OneTimeSetUp]
    public void MakeTheClone()
    {
        if (Environment.GetEnvironmentVariable("NLEP_CHECKOUT_COMMANDS") is null)
            Assert.Ignore("./build.sh --target=Commands runs these tests.");
        if (Directory.Exists(Folder))
            Directory.Delete(Folder, recursive: true);
        Directory.CreateDirectory(Clone);
        Assert.That(Shell("git clone --quiet ../../.. .", "clone.log"), Is.Zero);
    }

    [TestCaseSource(nameof(Commands))]
    public void TheCommandSucceeds(int number, string command)
    {
        string log = $"{number:D2}.log";
        int status = Shell(command, log);
        Assert.That(status, Is.Zero, string.Join('\n', File.ReadLines(Path.Combine(Folder, log)).TakeLast(40)));
    }

    /// <summary>The output goes to a file, since a build server that outlives the command would hold a pipe open.</summary>
    private static int Shell(string command, string log)
    {
        var start = new ProcessStartInfo("bash", ["-c", $"({command}) </dev/null >../{log} 2>&1"]) { WorkingDirectory = Clone };
        foreach (string name in start.Environment.Keys.Where(IsOfTheOuterBuild).ToArray())
            start.Environment.Remove(name);
        if (Path.GetFullPath("../shared/data", UserMachine.Checkout) is var data && Directory.Exists(data))
            start.Environment.TryAdd("NLEP_DATA", data);
        using Process process = Process.Start(start)!;
        if (!process.WaitForExit(Patience))
            process.Kill(entireProcessTree: true);
        process.WaitForExit();
        return process.ExitCode;
    }

    private static bool IsOfTheOuterBuild(string variable) =>
        variable == "NLEP_CHECKOUT_COMMANDS" || variable.Contains("MSBuild", StringComparison.OrdinalIgnoreCase);
}
