using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using NativeNlep.Interop;

namespace NativeNlep.Cli;

/// <summary>Fits the process to its host, and saves the time that it would spend before its first solve.</summary>
internal static class Startup
{
    public static void Prepare(string[] arguments)
    {
        // The package runs on any processor, and also holds this program compiled ahead of time for the usual ones.
        if (RuntimeFeature.IsDynamicCodeCompiled && OperatingSystem.IsLinux() && Avx2.IsSupported && Fma.IsSupported && Bmi2.IsSupported && Lzcnt.IsSupported)
        {
            if (Vector512.IsHardwareAccelerated)
                HandOver("x86-64-v4", arguments);
            HandOver("x86-64-v3", arguments);
        }

        MemoryCap.Fit(arguments);

        // Open MPI's launcher gives a rank a terminal even if its own output goes to a file, where control codes would spoil the result.
        if (Environment.GetEnvironmentVariable("OMPI_COMM_WORLD_SIZE") is not null)
            Environment.SetEnvironmentVariable("TERM", "dumb");

        // A solve keeps BLAS on the calling thread, so OpenBLAS's own would be started only to spin.
        ProcessStart.DefaultVariable("OPENBLAS_NUM_THREADS"u8, "1"u8);
    }

    private static void HandOver(string cpu, string[] arguments)
    {
        string program = Path.Join(AppContext.BaseDirectory, "runtimes/linux-x64/native/nlep-" + cpu);
        if (!File.Exists(program))
            return;
        RemoveDiagnosticPorts();
        ProcessStart.Become(program, arguments);
    }

    /// <summary>The runtime removes these at its exit, which will not come.</summary>
    private static void RemoveDiagnosticPorts()
    {
        // They are named by the process and its starting time, which is the 20th field after its name.
        const int StartField = 20;
        try
        {
            string status = File.ReadAllText("/proc/self/stat"), folder = Path.GetTempPath();
            string key = status[..status.IndexOf(' ')] + "-" + status[status.LastIndexOf(')')..].Split(' ')[StartField];
            File.Delete(folder + "dotnet-diagnostic-" + key + "-socket");
            File.Delete(folder + "clr-debug-pipe-" + key + "-in");
            File.Delete(folder + "clr-debug-pipe-" + key + "-out");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Without a folder to write to, the runtime has made none.
        }
    }
}
