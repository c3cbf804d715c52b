using System.Text;

namespace NativeNlep.Package.Tests.Platforms;

/// <summary>What the load commands of a macOS binary for Apple silicon say.</summary>
internal sealed record MachO(List<string> Imports, List<string> SearchPaths, bool IsSigned)
{
    private const uint Thin = 0xFEEDFACF, Universal = 0xCAFEBABE, Arm64 = 0x0100000C;
    private const uint Load = 0xC, LoadWeak = 0x80000018, Reexport = 0x8000001F, SearchPath = 0x8000001C, Signature = 0x1D;
    private const int HeaderSize = 32, SliceSize = 20;

    /// <summary>Null for a file of another kind, or one without code for that processor.</summary>
    public static MachO? Read(string path)
    {
        byte[] bytes = File.ReadAllBytes(path);
        uint Little(int at) => BitConverter.ToUInt32(bytes, at);
        uint Big(int at) => System.Buffers.Binary.BinaryPrimitives.ReverseEndianness(Little(at));
        string Text(int at) => Encoding.UTF8.GetString(bytes, at, Array.IndexOf(bytes, (byte)0, at) - at);

        if (bytes.Length < HeaderSize)
            return null;
        int start = 0;
        for (int k = 0; Big(0) == Universal && k < Big(4); k++)
        {
            if (Big(8 + k * SliceSize) == Arm64)
                start = (int)Big(16 + k * SliceSize);
        }
        if (Little(start) != Thin || Little(start + 4) != Arm64)
            return null;

        var binary = new MachO([], [], IsSigned: false);
        for (int k = 0, at = start + HeaderSize; k < Little(start + 16); k++, at += (int)Little(at + 4))
        {
            if (Little(at) is Load or LoadWeak or Reexport)
                binary.Imports.Add(Text(at + (int)Little(at + 8)));
            else if (Little(at) == SearchPath)
                binary.SearchPaths.Add(Text(at + (int)Little(at + 8)));
            else if (Little(at) == Signature)
                binary = binary with { IsSigned = true };
        }
        return binary;
    }
}
