using System.Runtime.InteropServices;
using System.Text;

namespace NativeNlep.Interop;

/// <summary>What a program may ask of the C library as it starts, before it has other threads at work. Without such a library these do nothing.</summary>
internal static unsafe class ProcessStart
{
    /// <summary>Gives a value to an environment variable that has none. Native code does not see what <see cref="Environment"/> sets.</summary>
    public static void DefaultVariable(ReadOnlySpan<byte> name, ReadOnlySpan<byte> value)
    {
        if (!NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "setenv", out nint setenv))
            return;
        fixed (byte* terminatedName = (byte[])[.. name, 0], terminatedValue = (byte[])[.. value, 0])
            ((delegate* unmanaged<byte*, byte*, int, int>)setenv)(terminatedName, terminatedValue, 0);
    }

    /// <summary>Sets a variable for native code, or with null unsets it. Returns the value that it had.</summary>
    public static string? ExchangeVariable(string name, string? value)
    {
        var getenv = (delegate* unmanaged<byte*, nint>)SystemLoader.Find("getenv");
        var setenv = (delegate* unmanaged<byte*, byte*, int, int>)SystemLoader.Find("setenv");
        var unsetenv = (delegate* unmanaged<byte*, int>)SystemLoader.Find("unsetenv");
        if (getenv == null || setenv == null || unsetenv == null)
            return null;
        fixed (byte* terminatedName = Encoding.UTF8.GetBytes(name + '\0'), terminatedValue = Encoding.UTF8.GetBytes(value + '\0'))
        {
            string? before = Marshal.PtrToStringUTF8(getenv(terminatedName));
            _ = value is null ? unsetenv(terminatedName) : setenv(terminatedName, terminatedValue, 1);
            return before;
        }
    }

    /// <summary>Bounds the heaps that glibc's <c>malloc</c> makes for threads, each of which maps 64 MB.</summary>
    public static void LimitArenas(int count)
    {
        const int ArenaMax = -8;
        if (SystemLoader.Find("mallopt") is not 0 and nint mallopt)
            ((delegate* unmanaged<int, int, int>)mallopt)(ArenaMax, count);
    }

    /// <summary>Replaces this program with another, in the same process. It returns only if that cannot be started.</summary>
    public static void Become(string program, string[] arguments)
    {
        if (!NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "execv", out nint execv))
            return;
        nint[] words = new nint[arguments.Length + 2];
        for (int i = 0; i <= arguments.Length; i++)
            words[i] = Marshal.StringToCoTaskMemUTF8(i == 0 ? program : arguments[i - 1]);
        fixed (nint* list = words)
            ((delegate* unmanaged<nint, nint*, int>)execv)(words[0], list);
        Array.ForEach(words, Marshal.FreeCoTaskMem);
    }
}
