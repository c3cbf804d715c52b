using System.CommandLine;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using NativeNlep.Interop;

namespace NativeNlep.Cli;

/// <summary><c>nlep info</c>.</summary>
internal static class InfoCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ToolCommand("info", "Show the native libraries in use, the CPU kernel and the threads.");
        command.Examples.Add(("What to quote in a report of a fault", "info"));
        command.SetAction(_ =>
        {
            (string Name, string Value)[] facts =
            [
                ("Provider", NativeLibraries.Provider switch { BlasProvider.OpenBlas => "OpenBLAS", BlasProvider.Mkl => "Intel MKL", _ => "reference LAPACK" }),
                ("Version", NativeLibraries.ProviderVersion),
                ("LAPACK version", NativeLibraries.LapackVersion.ToString()),
                ("CPU kernel", NativeLibraries.CpuKernel ?? "not reported"),
                .. Enum.GetValues<NativeComponent>().Select(component => (component.ToString().ToUpperInvariant(), Locate(component))),
                ("Threads", $"{Math.Min(Environment.ProcessorCount, AddressLimit.Threads)} for a solve; BLAS has {NativeLibraries.BlasThreads} outside one"),
                ("Vectors", $"{(Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128)} bits"),
                ("Runtime", $"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.RuntimeIdentifier}"),
            ];
            foreach ((string name, string value) in facts)
                terminal.Output.WriteLine($"{name + ":",-16}{value}");
        });
        return command;
    }

    /// <summary>Most methods need only BLAS and LAPACK, so another library that is missing is news, not a failure.</summary>
    private static string Locate(NativeComponent component)
    {
        try
        {
            return NativeLibraries.PathOf(component);
        }
        catch (NativeLibraryException error)
        {
            return error.Message;
        }
    }
}
