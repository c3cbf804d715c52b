using System.ComponentModel;
using System.Text;
using Microsoft.Win32.SafeHandles;
using NativeNlep.Cli;
using NativeNlep.Interop;

try
{
    Startup.Prepare(args);
    using var interruption = new Interruption();
    Terminal terminal = Terminal.OfProcess(interruption);
    foreach (string folder in LibraryFolders.FromEnvironment().Where(folder => !Directory.Exists(folder)))
        terminal.Note($"NLEP_NATIVE_PATH names {folder}, which is no folder.");
    return Tool.Run(args, terminal);
}
catch (Exception error) when (AddressLimit.IsSet && error is OutOfMemoryException or TypeInitializationException or Win32Exception)
{
    // Under a cap even the thread that waits for signals may not start, and then the console cannot be used.
    using var errors = new FileStream(new SafeFileHandle(2, ownsHandle: false), FileAccess.Write, bufferSize: 0);
    errors.Write(Encoding.UTF8.GetBytes($"nlep: {MemoryCap.Exhausted}\n"));
    return Tool.BadInput;
}
