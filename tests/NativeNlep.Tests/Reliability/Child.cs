using System.Diagnostics;

namespace NativeNlep.Tests.Reliability;

/// <summary>Runs a scenario in a process of its own: with its own heaps and memory limit, and with its real standard output and error in view.</summary>
internal static class Child
{
    private const string Done = "done";

    /// <summary>Returns false if no scenario has that name.</summary>
    public static bool TryRun(string name)
    {
        Action? scenario = name switch
        {
            nameof(HardInputs) => HardInputs.Run,
            nameof(Soak) => Soak.Run,
            nameof(TightMemory) => TightMemory.Run,
            nameof(Capped) => Capped.Run,
            nameof(Providers.OpenMpThreads) => Providers.OpenMpThreads.Run,
            _ => null,
        };
        if (scenario is null)
            return false;
        scenario();
        Console.Write(Done);
        return true;
    }

    /// <summary>A scenario reports a fault by printing it.</summary>
    public static void Require(bool holds, string fault)
    {
        if (!holds)
            Console.WriteLine(fault);
    }

    /// <summary>Asserts that the scenario reaches its end with nothing printed. Fortran's STOP would end it early with the status 0.</summary>
    public static async Task ShouldRunSilently(string scenario, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", [typeof(Child).Assembly.Location, scenario])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach ((string name, string value) in environment)
            start.Environment[name] = value;
        using Process child = Process.Start(start)!;
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        await using CancellationTokenRegistration kill = deadline.Token.Register(child.Kill);
        string[] streams = await Task.WhenAll(child.StandardOutput.ReadToEndAsync(), child.StandardError.ReadToEndAsync());
        await child.WaitForExitAsync();
        Assert.That(streams[0] == Done && streams[1].Length == 0 && child.ExitCode == 0, $"Status {child.ExitCode}\n{streams[0]}\n{streams[1]}");
    }
}
