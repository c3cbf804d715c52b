using System.Text;

namespace NativeNlep.Interop;

/// <summary>Reads which libraries a shared object asks for, from the dynamic section of a little-endian ELF64 file.</summary>
internal static class ElfFile
{
    private const uint Magic = 0x464C457F, DynamicSection = 6;
    private const ushort LittleEndian64 = 0x0102;
    private const long NeededTag = 1;

    /// <summary>The names, or none for any other kind of file: the system's loader then says what is wrong with it.</summary>
    public static List<string> Dependencies(string path)
    {
        try
        {
            using var reader = new BinaryReader(File.OpenRead(path));
            return reader.ReadUInt32() == Magic && reader.ReadUInt16() == LittleEndian64 ? ReadNeeded(reader) : [];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            return [];
        }
    }

    private static List<string> ReadNeeded(BinaryReader reader)
    {
        BinaryReader At(long position)
        {
            reader.BaseStream.Position = position;
            return reader;
        }

        long table = At(0x28).ReadInt64();
        int headerSize = At(0x3A).ReadUInt16(), sections = At(0x3C).ReadUInt16();
        var names = new List<string>();
        for (long header = table; header < table + sections * (long)headerSize; header += headerSize)
        {
            if (At(header + 4).ReadUInt32() != DynamicSection)
                continue;
            long start = At(header + 0x18).ReadInt64(), size = At(header + 0x20).ReadInt64();
            long strings = At(table + At(header + 0x28).ReadUInt32() * headerSize + 0x18).ReadInt64();
            for (long entry = start; entry < start + size; entry += 16)
            {
                if (At(entry).ReadInt64() == NeededTag)
                    names.Add(ReadName(At(strings + reader.ReadInt64())));
            }
        }
        return names;
    }

    private static string ReadName(BinaryReader reader)
    {
        var name = new StringBuilder();
        for (byte next = reader.ReadByte(); next != 0; next = reader.ReadByte())
            name.Append((char)next);
        return name.ToString();
    }
}
