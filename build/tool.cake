// The targets that build nlep.

const string ToolProject = "src/NativeNlep.Cli";

Task("Cli")
    .Description("Leaves nlep in artifacts/cli, compiled for this processor. --cpu=x86-64-v3 names another; --cpu=any builds quickly and starts slowly.")
    .Does(() =>
    {
        Stage("runtime");
        CleanDirectory(cli);
        string cpu = Argument("cpu", "native");
        if (cpu != "any" && TryCompile(cpu, cli))
            return;

        // The launcher knows only the default folder and DOTNET_ROOT, so it is also told the way to this installation.
        string dotnetRoot = System.IO.Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", "..");
        Run("dotnet", new Dictionary<string, string>
            {
                ["AppHostDotNetSearch"] = "AppRelative;EnvironmentVariable;Global",
                ["AppHostRelativeDotNet"] = System.IO.Path.GetRelativePath(cli.FullPath, dotnetRoot),
            },
            Publishing(cli));
    });

Task("Run")
    .Description("Prints the ten lowest modes of an elliptic membrane.")
    .IsDependentOn("Cli")
    .Does(() => Run(nlep.FullPath, "ellipse", "--alpha", "2", "--beta", "1", "--count", "10", "--method", "sylvester-arnoldi"));

// The folder is relative, since MSBuild would split a checkout's path at a comma.
string[] Publishing(DirectoryPath folder) =>
    ["publish", ToolProject, "--configuration", "Release", "--output", MakeAbsolute(Directory(".")).GetRelativePath(folder).FullPath, "--verbosity", "quiet"];

// Native AOT, which links with the system's C compiler.
bool TryCompile(string cpu, DirectoryPath folder)
{
    const string Slow = "nlep is not compiled ahead of time, and takes about a second to start.";
    const string CanLink = "echo 'int main(void) { return 0; }' | \"$(command -v clang || command -v gcc)\" -x c - -o /dev/null 2>/dev/null";
    if (!IsRunningOnLinux())
    {
        Information("This system is not Linux, so " + Slow);
        return false;
    }
    if (!Succeeds("sh", "-c", CanLink))
    {
        WarnOrFail("There is no C compiler to link with (on Debian and Ubuntu, install gcc and libc6-dev)", Slow);
        return false;
    }
    Information($"Compiling nlep ahead of time for {(cpu == "native" ? "this processor" : cpu)}. After a change of the code that takes about a minute.");
    if (Succeeds("dotnet", [.. Publishing(folder), "--use-current-runtime", "-p:NlepCpu=" + cpu]))
        return true;
    CleanDirectory(folder);
    WarnOrFail("The compilation failed", Slow);
    return false;
}
