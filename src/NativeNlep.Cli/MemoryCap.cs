using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using NativeNlep.Interop;

namespace NativeNlep.Cli;

/// <summary>Makes the most of a <c>ulimit -v</c>, of which the runtime reserves half for its heap, and <c>malloc</c> 64 MB for each thread.</summary>
internal static class MemoryCap
{
    private const long Gigabyte = 1 << 30, Tight = 2 * Gigabyte, ForBlas = 128 << 20;

    // Below this no provider fits anyway, and a quarter is too little for the runtime to start.
    private const long Least = 256 << 20;

    private const string Concurrent = "DOTNET_gcConcurrent";

    /// <summary>What to say when an allocation has failed that nothing foresaw.</summary>
    public static string Exhausted => AddressLimit.IsSet
        ? $"The memory ran out under {AddressLimit.Name}. Raise it, or ask for a smaller size."
        : $"The memory ran out: there are {MemoryBudget.Gigabytes(MemoryBudget.Total)}. Ask for a smaller size, or for less at a time.";

    public static void Fit(string[] arguments)
    {
        long cap = AddressLimit.Addresses;
        if (cap == long.MaxValue)
            return;

        // Both have mapped their share before the program starts, so it starts again. The variable shows that it has.
        if (cap >= Least && !RuntimeFeature.IsDynamicCodeCompiled && Environment.GetEnvironmentVariable(Concurrent) is null && Environment.ProcessPath is { } program)
        {
            // Without its concurrent mode, the collector of .NET 10 may crash as it reaches the end of its range.
            ProcessStart.ExchangeVariable(Concurrent, "1");
            if (cap < Tight)
            {
                string range = Math.Max(cap / 4, cap / 2 - ForBlas).ToString("x", CultureInfo.InvariantCulture);
                ProcessStart.DefaultVariable("DOTNET_GCRegionRange"u8, Encoding.ASCII.GetBytes(range));
                ProcessStart.DefaultVariable("MALLOC_ARENA_MAX"u8, "1"u8);
            }
            ProcessStart.Become(program, arguments);
        }
        ProcessStart.LimitArenas((int)Math.Clamp(cap / Gigabyte, 1, Environment.ProcessorCount));
    }
}
