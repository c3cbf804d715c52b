using System.Diagnostics;

namespace NativeNlep.Tests.Mpi;

/// <summary>A finished run of processes with a staged MPI, on this machine alone.</summary>
internal sealed record Launch(int Status, string Output, string Error)
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(4);

    public static string[] Tool => [Dotnet, Path.Combine(AppContext.BaseDirectory, "nlep.dll")];

    public static string[] Program => [Dotnet, typeof(RankProgram).Assembly.Location];

    private static string Dotnet => Path.GetFullPath(Path.Combine(System.Runtime.InteropServices.RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", "..", "dotnet"));

    /// <summary>Runs the launcher with these arguments.</summary>
    public static Launch Ranks(params string[] arguments) => Run(["bash", DataPaths.InRepository("native/mpiexec.sh"), .. arguments]);

    /// <summary>The folder of a set that the Test target stages. Without it the test is skipped, except on a build server.</summary>
    public static string Staged(string set)
    {
        string folder = DataPaths.InRepository("artifacts/native/" + set);
        if (!Directory.Exists(folder) && Environment.GetEnvironmentVariable("CI")?.ToLowerInvariant() is null or "" or "false" or "0")
            Assert.Ignore($"The set '{set}' is not staged. The Test target does that.");
        return folder;
    }

    public static Launch Run(string[] command, params (string Name, string Value)[] variables)
    {
        string mpich = Staged("mpich");
        var start = new ProcessStartInfo(command[0], command[1..]) { RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true };

        // Compiling each method in full would take longer than these small solves.
        foreach ((string name, string value) in variables.Concat([("LD_LIBRARY_PATH", mpich), ("UCX_TLS", "self,sm"), ("DOTNET_TieredCompilation", "1"), ("DOTNET_TieredPGO", "0")]))
            start.Environment[name] = value;
        using Process process = Process.Start(start)!;
        (Task<string> output, Task<string> error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        if (!process.WaitForExit(Patience) || !Task.WaitAll([output, error], Patience))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail($"The ranks did not end: {string.Join(' ', command)}");
        }
        return new(process.ExitCode, output.Result, error.Result);
    }
}
