using System.Runtime.InteropServices;
using System.Text;

namespace NativeNlep.Interop;

/// <summary>
/// Gives a loaded library a second name on Linux. The alias is a shared object without code or symbols, which has that name and depends on the library.
/// Whatever asks for the name later gets the alias, and finds its symbols in the library.
/// </summary>
internal static class ElfAlias
{
    private const int HeaderSize = 64, SegmentSize = 56, Segments = 3, DynamicSize = 8 * 16, SymbolSize = 24, HashSize = 16;
    private const int Dynamic = HeaderSize + Segments * SegmentSize, Symbols = Dynamic + DynamicSize, Hash = Symbols + SymbolSize, Strings = Hash + HashSize;

    private enum Segment : uint { Load = 1, Dynamic = 2, Stack = 0x6474E551 }

    private enum Tag : long { End = 0, Needed = 1, Hash = 4, Strings = 5, Symbols = 6, StringsSize = 10, SymbolSize = 11, Name = 14 }

    /// <summary>Does nothing if the name is taken, or there is no folder for temporary files.</summary>
    public static void TryAdd(string name, string library)
    {
        if (!OperatingSystem.IsLinux() || !Environment.Is64BitProcess || SystemLoader.IsLoaded(name))
            return;
        try
        {
            byte[] header = new byte[HeaderSize];
            using (FileStream target = File.OpenRead(library))
                target.ReadExactly(header);
            string path = Path.GetTempFileName();
            try
            {
                File.WriteAllBytes(path, Image(header, name, library));
                NativeLibrary.TryLoad(path, out _);
            }
            finally
            {
                File.Delete(path);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // The caller checks where the symbols lead.
        }
    }

    /// <summary>The file, for the processor and ABI that another library's header names.</summary>
    internal static byte[] Image(ReadOnlySpan<byte> model, string name, string library)
    {
        const int ReadWrite = 6, LargestPage = 1 << 16;
        byte[] strings = Encoding.UTF8.GetBytes($"\0{name}\0{library}\0"), image = new byte[Strings + strings.Length];
        using var file = new BinaryWriter(new MemoryStream(image));
        void Words(params ReadOnlySpan<long> words) => file.Write(MemoryMarshal.AsBytes(words));
        void WriteSegment(Segment kind, long start, long size, long alignment)
        {
            file.Write((uint)kind);
            file.Write(ReadWrite);
            Words(start, start, start, size, size, alignment);
        }

        // No entry point, the segments straight after the header, and no sections.
        file.Write(model[..0x18]);
        Words(0, HeaderSize, 0);
        file.Write(model[0x30..0x34]);
        file.Write(MemoryMarshal.AsBytes<short>([HeaderSize, SegmentSize, Segments, 0, 0, 0]));

        // Without the last, the loader would make the stacks executable.
        WriteSegment(Segment.Load, 0, image.Length, LargestPage);
        WriteSegment(Segment.Dynamic, Dynamic, DynamicSize, sizeof(long));
        WriteSegment(Segment.Stack, 0, 0, 0);

        Words((long)Tag.Name, 1, (long)Tag.Needed, Encoding.UTF8.GetByteCount(name) + 2);
        Words((long)Tag.Strings, Strings, (long)Tag.StringsSize, strings.Length);
        Words((long)Tag.Symbols, Symbols, (long)Tag.SymbolSize, SymbolSize);
        Words((long)Tag.Hash, Hash, (long)Tag.End, 0);

        // The null symbol, and a hash table of one empty bucket.
        file.Write(new byte[SymbolSize]);
        file.Write(MemoryMarshal.AsBytes<int>([1, 1, 0, 0]));
        file.Write(strings);
        return image;
    }
}
