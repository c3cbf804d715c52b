using System.Runtime.InteropServices;

namespace NativeNlep.IO;

/// <summary>Reads numbers of any width in either byte order, never past the end, and knows what it is reading for an error.</summary>
internal ref struct BinaryScanner(ReadOnlySpan<byte> bytes, bool bigEndian, string source)
{
    private ReadOnlySpan<byte> rest = bytes;

    public readonly int RemainingBytes => rest.Length;

    /// <summary>The file, and the variable once its name is known.</summary>
    public string Source { get; set; } = source;

    /// <summary>A scanner of other bytes in the same order.</summary>
    public readonly BinaryScanner Over(ReadOnlySpan<byte> other) => new(other, bigEndian, Source);

    public ReadOnlySpan<byte> Take(long count)
    {
        if (count < 0 || count > rest.Length)
            throw Error($"{count} bytes are announced, but only {rest.Length} are left; the file is cut short or damaged");
        ReadOnlySpan<byte> taken = rest[..(int)count];
        rest = rest[(int)count..];
        return taken;
    }

    public unsafe T Read<T>() where T : unmanaged
    {
        T value = MemoryMarshal.Read<T>(Take(sizeof(T)));
        if (bigEndian == BitConverter.IsLittleEndian)
            MemoryMarshal.AsBytes(new Span<T>(ref value)).Reverse();
        return value;
    }

    /// <summary>Reads numbers that are stored as one type and wanted as another. Nothing is allocated unless they are all there.</summary>
    public unsafe TWanted[] ReadArray<TStored, TWanted>(long count) where TStored : unmanaged, INumberBase<TStored> where TWanted : INumberBase<TWanted>
    {
        BinaryScanner stored = Over(Take(count <= int.MaxValue ? count * sizeof(TStored) : long.MaxValue));
        var values = new TWanted[count];
        for (int i = 0; i < values.Length; i++)
            values[i] = TWanted.CreateSaturating(stored.Read<TStored>());
        return values;
    }

    public readonly MatrixFormatException Error(string cause) => new($"{Source}: {cause.TrimEnd('.')}.");
}
