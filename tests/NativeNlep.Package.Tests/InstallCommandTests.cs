using NativeNlep.Testing;

namespace NativeNlep.Package.Tests;

/// <summary>The manual's blocks that install the packages, as they are written, for a user with an empty home.</summary>
public class InstallCommandTests
{
    private static IEnumerable<TestCaseData> Blocks =>
        from block in ManualBlock.All(UserMachine.Checkout)
        where block.Commands.Any(command => ManualBlock.NeedsOf(command) == Needs.Packages)
        select new TestCaseData([block.Commands]).SetArgDisplayNames(block.Place);

    [TestCaseSource(nameof(Blocks))]
    public void TheCommandsInstallTheNewPackages(string[] commands)
    {
        using var user = new UserMachine();
        string home = Directory.CreateDirectory(user.In("home")).FullName;
        user.Variables["HOME"] = user.Variables["DOTNET_CLI_HOME"] = home;
        user.Variables["PATH"] = $"{home}/.dotnet/tools:{Environment.GetEnvironmentVariable("PATH")}";

        // The block must add the source itself. The packages stand where the target Pack has just left them.
        File.Delete(user.In("nuget.config"));
        Directory.CreateDirectory(user.In("artifacts"));
        Directory.CreateSymbolicLink(user.In("artifacts/packages"), UserMachine.Packages);
        user.Run("dotnet", "new", "console", "--output", "your-project", "--no-restore", "--no-update-check");
        foreach (string command in commands.Where(command => ManualBlock.NeedsOf(command) != Needs.Checkout))
            user.Run("bash", "-c", command);
        Assert.That(File.ReadAllText(user.In("your-project/your-project.csproj")),
            Does.Contain($"Include=\"NativeNlep\" Version=\"{UserMachine.Version}\""));
    }
}
