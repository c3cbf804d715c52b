using System.Globalization;

namespace NativeNlep.LinearAlgebra;

/// <summary>Refuses work that cannot fit, before any of it is done.</summary>
internal static class MemoryLimit
{
    /// <summary>The memory of the machine or container.</summary>
    public static readonly long Bytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>Whether the entries fit in memory, with the largest array among them in 32-bit indices.</summary>
    public static unsafe bool Fits<T>(double largestArray, double entries) where T : unmanaged =>
        largestArray <= Array.MaxLength && entries * sizeof(T) <= Bytes;

    public static unsafe InsufficientMemoryException Refusal<T>(string what, double largestArray, double entries, string advice = "") where T : unmanaged
    {
        const double Gigabyte = 1e9;
        string reason = largestArray > Array.MaxLength
            ? string.Create(CultureInfo.InvariantCulture, $"an array of {largestArray:G3} entries, and 32-bit indices end at 2.15E+09")
            : string.Create(CultureInfo.InvariantCulture, $"{entries * sizeof(T) / Gigabyte:G3} GB, and there are {Bytes / Gigabyte:G3} GB");
        return new($"{what} needs {reason}. {advice}".TrimEnd());
    }

    /// <summary>The number of entries in a matrix that is about to be allocated.</summary>
    public static int Entries<T>(int rows, int columns) where T : unmanaged
    {
        double entries = (double)rows * columns;
        return Fits<T>(entries, entries) ? rows * columns : throw Refusal<T>($"A dense {rows} x {columns} matrix", entries, entries);
    }
}
