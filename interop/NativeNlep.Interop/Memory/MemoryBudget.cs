using System.Globalization;

namespace NativeNlep.Interop;

/// <summary>
/// The account of the native memory that all solves in the process hold. Linux grants more memory than it has and kills the process
/// that then uses it, so every workspace and every sparse factorization is booked here first.
/// </summary>
internal static class MemoryBudget
{
    /// <summary>The memory of the machine, what the runtime allows itself of a container's, or a lower <see cref="AddressLimit"/>.</summary>
    public static readonly long Total = Math.Min(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes, AddressLimit.Bytes);

    // From these sizes a request is worth a look at the managed heap, and at what other processes have left.
    private const long Large = 1 << 20, Huge = 256 << 20;

    private static long held;

    [ThreadStatic] private static string? advice;

    /// <summary>The bytes that are booked.</summary>
    public static long Held => Volatile.Read(ref held);

    /// <summary>What a refusal on this thread suggests.</summary>
    public static string? Advice => advice;

    /// <summary>Names what would fit, for the refusals until the scope ends. The outermost solve knows best what its caller can change.</summary>
    public static AdviceScope Advise(string? text)
    {
        var scope = new AdviceScope(advice);
        advice ??= text;
        return scope;
    }

    public static bool TryTake(long bytes) => TryTake(bytes, out _);

    /// <exception cref="InsufficientMemoryException">There is not that much left.</exception>
    public static void Take(long bytes, string what)
    {
        if (!TryTake(bytes, out long free))
            throw Refusal(what, bytes, free);
    }

    public static void Return(long bytes) => Interlocked.Add(ref held, -bytes);

    public static InsufficientMemoryException Refusal(string what, double bytes, double free, string? suggestion = null) => AddressLimit.IsSet && bytes > AddressLimit.Left()
        ? Refusal(AddressLimit.Shortfall(what, bytes, Math.Min(free, AddressLimit.Left())), suggestion)
        : Refusal($"{what} needs {Gigabytes(bytes)}, and {(free >= Total ? "there are" : $"{Gigabytes(Math.Max(free, 0))} are left of")} {Gigabytes(Total)}", suggestion);

    public static InsufficientMemoryException Refusal(string reason, string? suggestion = null, Exception? cause = null) => new($"{reason}. {suggestion ?? advice}".TrimEnd(), cause);

    /// <summary>Refuses an array that the 32-bit integers of Fortran cannot index.</summary>
    public static int Indexable(double entries, string what) => entries <= Array.MaxLength ? (int)entries : throw Unindexable(what, entries);

    public static InsufficientMemoryException Unindexable(string what, double entries, string? suggestion = null) =>
        Refusal(string.Create(CultureInfo.InvariantCulture, $"{what} needs an array of {entries:G3} entries, and 32-bit indices end at 2.15E+09"), suggestion);

    public static string Gigabytes(double bytes) => string.Create(CultureInfo.InvariantCulture, $"{bytes / 1e9:G3} GB");

    private static bool TryTake(long bytes, out long free)
    {
        long unbooked = Total - (Interlocked.Add(ref held, bytes) - bytes);
        free = bytes < Large ? unbooked : unbooked - GC.GetTotalMemory(forceFullCollection: false);
        if (bytes > free && bytes <= unbooked)
        {
            // Waiting for the finalizers too could deadlock: the caller may hold the lock of MUMPS, which they need.
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            free = unbooked - GC.GetTotalMemory(forceFullCollection: false);
        }
        if (bytes >= 16 * Large && free - bytes < Total / 4)
            Pages.Trim();
        if (bytes >= Huge)
            free = Math.Min(free, LeftOnMachine());

        // Small requests add up, so one is looked at whenever the account passes a further megabyte.
        if (AddressLimit.IsSet && bytes > (Total - unbooked + bytes) % Large && bytes > AddressLimit.Left())
        {
            Pages.Trim();
            free = Math.Min(free, AddressLimit.Left());
        }
        if (bytes > free)
            Return(bytes);
        return bytes <= free;
    }

    /// <summary>What Linux says it could hand out, swap included. Other systems page, or refuse the allocation.</summary>
    private static long LeftOnMachine()
    {
        try
        {
            long[] kilobytes = [.. File.ReadLines("/proc/meminfo").Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
                .Where(fields => fields is ["MemAvailable:" or "SwapFree:", _, "kB"]).Select(fields => long.Parse(fields[1], CultureInfo.InvariantCulture))];
            return kilobytes.Length == 2 ? 1024 * kilobytes.Sum() : long.MaxValue;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return long.MaxValue;
        }
    }

    public readonly ref struct AdviceScope(string? outer)
    {
        public void Dispose() => advice = outer;
    }
}
