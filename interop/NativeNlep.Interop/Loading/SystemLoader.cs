using System.Runtime.InteropServices;
using System.Text;

namespace NativeNlep.Interop;

/// <summary>What the system's loader can do beyond <see cref="NativeLibrary"/>.</summary>
internal static unsafe class SystemLoader
{
    // Linux's values.
    private const int Lazy = 0x1, NoLoad = 0x4, Global = 0x100;

    /// <summary>A symbol in the global scope, which holds the C library, or 0.</summary>
    public static nint Find(string symbol) => NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), symbol, out nint address) ? address : 0;

    /// <summary>Whether Linux would meet a dependency of this name with a library that is loaded, which then stays so.</summary>
    public static bool IsLoaded(string name) => Open(name, Lazy | NoLoad);

    /// <summary>Moves a loaded library to the global scope, which Linux searches before a library's own dependencies.</summary>
    public static void MakeGlobal(string path) => Open(path, Lazy | NoLoad | Global);

    /// <summary>The file that holds a symbol, where the system tells.</summary>
    public static string? FileOf(nint symbol)
    {
        var dladdr = (delegate* unmanaged[Cdecl]<nint, nint*, int>)Find("dladdr");
        nint* info = stackalloc nint[4];
        return dladdr != null && dladdr(symbol, info) != 0 ? Marshal.PtrToStringUTF8(info[0]) : null;
    }

    private static bool Open(string name, int flags)
    {
        var dlopen = (delegate* unmanaged[Cdecl]<byte*, int, nint>)Find("dlopen");
        fixed (byte* terminated = Encoding.UTF8.GetBytes(name + '\0'))
            return OperatingSystem.IsLinux() && dlopen != null && dlopen(terminated, flags) != 0;
    }
}
