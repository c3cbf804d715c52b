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

    /// <summary>The distance between columns of this length that each begin on a cache line.</summary>
    public static int Stride<T>(int rows) where T : unmanaged => (rows + Alignment / sizeof(T) - 1) & -(Alignment / sizeof(T));

    /// <summary>Books the memory in the <see cref="MemoryBudget"/>, until <see cref="Free"/>.</summary>
    /// <exception cref="InsufficientMemoryException">There is not that much left.</exception>
    public static void* Allocate(long bytes, string what = "The next array of the workspace")
    {
        MemoryBudget.Take(bytes, what);
        try
        {
            return Reserve(bytes);
        }
        catch (OutOfMemoryException error)
        {
            MemoryBudget.Return(bytes);
            throw MemoryBudget.Refusal($"{what} needs {MemoryBudget.Gigabytes(bytes)}, which {(AddressLimit.IsSet ? AddressLimit.Name : "the system")} refuses", cause: error);
        }
    }

    /// <summary>Has glibc hand back the memory that it keeps for later, which a container counts as used.</summary>
    public static void Trim()
    {
        if (OperatingSystem.IsLinux() && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "malloc_trim", out nint trim))
            _ = ((delegate* unmanaged[Cdecl]<nuint, int>)trim)(0);
    }

    public static void Free(void* memory, long bytes)
    {
        if (memory == null)
            return;
        NativeMemory.AlignedFree(memory);
        MemoryBudget.Return(bytes);
    }

    /// <summary>Memory that is not booked, because little of it may ever be touched. It is to be freed by <see cref="NativeMemory.AlignedFree"/>.</summary>
    public static void* Reserve(long bytes)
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
