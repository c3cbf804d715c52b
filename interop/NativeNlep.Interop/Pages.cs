using System.Runtime.InteropServices;

namespace NativeNlep.Interop;

/// <summary>Aligned native memory, in huge pages where Linux offers them: a large basis then takes a 500th of the page faults.</summary>
internal static unsafe class Pages
{
    public const int Alignment = 64;
    private const int HugePage = 2 << 20, AdviseHugePages = 14;

    private static readonly delegate* unmanaged[Cdecl]<void*, nuint, int, int> Advise =
        OperatingSystem.IsLinux() && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out nint address)
            ? (delegate* unmanaged[Cdecl]<void*, nuint, int, int>)address
            : null;

    /// <summary>The memory is to be freed by <see cref="NativeMemory.AlignedFree"/>.</summary>
    public static void* Allocate(long bytes)
    {
        if (bytes < HugePage / 2 || Advise == null)
            return NativeMemory.AlignedAlloc((nuint)bytes, Alignment);
        var rounded = (nuint)((bytes + HugePage - 1) & -HugePage);
        void* memory = NativeMemory.AlignedAlloc(rounded, HugePage);

        // It is only advice, so a refusal changes nothing.
        _ = Advise(memory, rounded, AdviseHugePages);
        return memory;
    }
}
