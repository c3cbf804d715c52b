using System.Globalization;

namespace NativeNlep.Interop;

/// <summary>
/// The caps of <c>ulimit -v</c> and <c>ulimit -d</c> on Linux. They count what a process has mapped, touched or not,
/// so the libraries, the stacks and the range that the runtime reserves for its heap use them up before any matrix does.
/// </summary>
internal static unsafe class AddressLimit
{
    /// <summary>What a thread maps for its stack, by default.</summary>
    public const long Stack = 8 << 20;

    private const int DataResource = 2, AddressResource = 9;

    /// <summary>The cap of <c>ulimit -v</c> in bytes, or <see cref="long.MaxValue"/>.</summary>
    public static readonly long Addresses = Read(AddressResource);

    private static readonly long Data = Read(DataResource);

    /// <summary>The lower of the two.</summary>
    public static long Bytes => Math.Min(Addresses, Data);

    public static bool IsSet => Bytes != long.MaxValue;

    /// <summary>How many threads a solve may use, which the provider settles as it loads.</summary>
    public static int Threads { get; set; } = int.MaxValue;

    /// <summary>The cap, for a message.</summary>
    public static string Name => $"the memory limit of {MemoryBudget.Gigabytes(Bytes)} (ulimit {(Addresses <= Data ? "-v" : "-d")})";

    /// <summary>What can still be mapped, less room for the stacks of threads to come: the runtime ends the process if it cannot start one.</summary>
    public static long Left()
    {
        const int SizeField = 0, DataField = 5, ThreadsOfRuntime = 3;
        if (!IsSet)
            return long.MaxValue;
        try
        {
            string[] pages = File.ReadAllText("/proc/self/statm").Split(' ');
            long Used(int field) => long.Parse(pages[field], CultureInfo.InvariantCulture) * Environment.SystemPageSize;
            long workers = Threads == int.MaxValue ? 0 : Threads - 1;
            return Math.Min(Addresses - Used(SizeField), Data - Used(DataField)) - (ThreadsOfRuntime + workers) * Stack;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return Bytes;
        }
    }

    /// <exception cref="InsufficientMemoryException">There is not that much left.</exception>
    public static void Require(long bytes, string what)
    {
        if (Left() is long left && left < bytes)
            throw MemoryBudget.Refusal(Shortfall(what, bytes, left), "Raise the limit.");
    }

    public static string Shortfall(string what, double bytes, double left) =>
        $"{what} needs {MemoryBudget.Gigabytes(bytes)}, and {MemoryBudget.Gigabytes(Math.Max(left, 0))} are left under {Name}";

    /// <summary>What to do, if these words of the system's loader mean that a library did not fit.</summary>
    public static string? Advice(string reasons) =>
        IsSet && Array.Exists(["failed to map", "cannot map", "cannot allocate"], words => reasons.Contains(words, StringComparison.OrdinalIgnoreCase))
            ? $"Raise {Name}."
            : null;

    private static long Read(int resource)
    {
        if (!OperatingSystem.IsLinux() || !Environment.Is64BitProcess)
            return long.MaxValue;

        // The soft limit and the hard one. No limit is all ones.
        var getrlimit = (delegate* unmanaged[Cdecl]<int, long*, int>)SystemLoader.Find("getrlimit");
        long* limits = stackalloc long[2];
        return getrlimit != null && getrlimit(resource, limits) == 0 && limits[0] >= 0 ? limits[0] : long.MaxValue;
    }
}
