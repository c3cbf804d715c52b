using System.IO.Compression;
using System.Text;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.IO;

/// <summary>A level 5 MAT file: a header, then tagged elements, of which a variable is one that holds others.</summary>
internal static class MatLevel5
{
    private const int HeaderLength = 128, TagLength = 8;
    private const int MatrixType = 14, CompressedType = 15;
    private const int SparseClass = 5, LastNumericClass = 15, ComplexFlag = 0x800, LogicalFlag = 0x200;

    public static void Read(ReadOnlySpan<byte> bytes, string source, Dictionary<string, Matrix> matrices)
    {
        ReadOnlySpan<byte> order = bytes.Length >= HeaderLength ? bytes[126..HeaderLength] : default;
        var file = new BinaryScanner(bytes, bigEndian: order.SequenceEqual("MI"u8), source);
        if (!order.SequenceEqual("MI"u8) && !order.SequenceEqual("IM"u8))
            throw file.Error("this is no MAT file, or its header is cut short");
        file.Take(124);
        if (file.Read<ushort>() != 0x0100)
            throw file.Error("MAT files of version 7.3 are HDF5, which cannot be read; save it with -v7");
        file.Take(2);
        while (file.RemainingBytes > 0)
        {
            BinaryScanner element = Next(ref file, out int type);
            if (type == CompressedType)
            {
                BinaryScanner inflated = file.Over(Inflate(element));
                element = Next(ref inflated, out type);
            }
            if (type != MatrixType)
                throw file.Error($"an element of type {type} stands where a variable should");
            if (element.RemainingBytes > 0)
                ReadVariable(element, matrices);
        }
    }

    /// <summary>The data of the next element. Up to four bytes may share the tag's eight; all but compressed ones are padded to eight.</summary>
    private static BinaryScanner Next(scoped ref BinaryScanner from, out int type)
    {
        uint first = from.Read<uint>();
        type = (int)(first & 0xFFFF);
        if (first > 0xFFFF)
            return from.Over(from.Over(from.Take(4)).Take(first >> 16));
        uint length = from.Read<uint>();
        BinaryScanner data = from.Over(from.Take(length));
        from.Take(type == CompressedType ? 0 : Math.Min(-length & 7, from.RemainingBytes));
        return data;
    }

    private static byte[] Inflate(BinaryScanner element)
    {
        // Deflate cannot shrink data further, so a tag that claims more is refused before anything is allocated.
        const int BestRatio = 1032;
        long most = Math.Min((long)BestRatio * element.RemainingBytes, Array.MaxLength - TagLength);
        try
        {
            using var stream = new ZLibStream(new MemoryStream(element.Take(element.RemainingBytes).ToArray()), CompressionMode.Decompress);
            byte[] bytes = new byte[TagLength];
            stream.ReadExactly(bytes);
            uint length = element.Over(bytes.AsSpan(4)).Read<uint>();
            if (length > most)
                throw element.Error($"a compressed variable claims {length} bytes, which is more than it can hold");
            Array.Resize(ref bytes, TagLength + (int)length);
            stream.ReadExactly(bytes.AsSpan(TagLength));

            // The checksum is compared only on reaching the end.
            stream.ReadAtLeast(new byte[TagLength], TagLength, throwOnEndOfStream: false);
            return bytes;
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw element.Error("a compressed variable is cut short or damaged");
        }
    }

    private static void ReadVariable(BinaryScanner variable, Dictionary<string, Matrix> matrices)
    {
        uint flags = Next(ref variable, out _).Read<uint>();
        if ((flags & 0xFF) is < SparseClass or > LastNumericClass)
            return;
        int[] shape = Numbers<int>(ref variable);
        BinaryScanner text = Next(ref variable, out _);
        string name = Encoding.UTF8.GetString(text.Take(text.RemainingBytes));

        // The one without a name is MATLAB's own store for objects.
        if (name.Length == 0 || shape.Length < 2 || shape.AsSpan(2).ContainsAnyExcept(1))
            return;
        variable.Source = $"{variable.Source}, variable {name}";
        (int rows, int columns, bool complex) = (shape[0], shape[1], (flags & ComplexFlag) != 0);
        if (!MatrixLimits.Allow(rows, columns))
            throw variable.Error($"its shape, {rows} x {columns}, is out of range");
        if ((flags & 0xFF) == SparseClass)
        {
            matrices[name] = ReadSparse(variable, rows, columns, complex, logical: (flags & LogicalFlag) != 0);
            return;
        }
        double[] real = Numbers<double>(ref variable);
        double[]? imaginary = complex ? Numbers<double>(ref variable) : null;
        if (real.Length != (long)rows * columns || (imaginary ?? real).Length != real.Length)
            throw variable.Error($"its values don't fill its {rows} x {columns} entries");
        matrices[name] = MatFile.Dense(rows, columns, real, imaginary);
    }

    /// <summary>Compressed columns, whose arrays may have room for more entries than the last start says there are.</summary>
    private static Matrix ReadSparse(BinaryScanner variable, int rows, int columns, bool complex, bool logical)
    {
        int[] rowOf = Numbers<int>(ref variable), starts = Numbers<int>(ref variable);
        int count = starts.Length > columns ? starts[columns] : -1;

        // MATLAB tags the bytes of a logical matrix as doubles, so its values are best known from the pattern.
        double[] real = logical && count >= 0 && count <= rowOf.Length ? [.. Enumerable.Repeat(1.0, count)] : Numbers<double>(ref variable);
        double[] imaginary = complex ? Numbers<double>(ref variable) : real;
        if (count < 0 || count > Math.Min(rowOf.Length, Math.Min(real.Length, imaginary.Length)))
            throw variable.Error("the arrays of this sparse matrix are too short");
        try
        {
            return complex
                ? Matrix.FromCsc<Complex>(rows, columns, starts.AsSpan(..(columns + 1)), rowOf.AsSpan(..count), MatFile.Join(real.AsSpan(..count), imaginary))
                : Matrix.FromCsc<double>(rows, columns, starts.AsSpan(..(columns + 1)), rowOf.AsSpan(..count), real.AsSpan(..count));
        }
        catch (ArgumentException)
        {
            throw variable.Error("the indices of this sparse matrix are out of order or out of range");
        }
    }

    /// <summary>Numbers of any class may be stored in any type that holds them exactly.</summary>
    private static T[] Numbers<T>(scoped ref BinaryScanner from) where T : INumberBase<T>
    {
        BinaryScanner data = Next(ref from, out int type);
        int bytes = data.RemainingBytes;
        return type switch
        {
            1 => data.ReadArray<sbyte, T>(bytes),
            2 => data.ReadArray<byte, T>(bytes),
            3 => data.ReadArray<short, T>(bytes / 2),
            4 => data.ReadArray<ushort, T>(bytes / 2),
            5 => data.ReadArray<int, T>(bytes / 4),
            6 => data.ReadArray<uint, T>(bytes / 4),
            7 => data.ReadArray<float, T>(bytes / 4),
            9 => data.ReadArray<double, T>(bytes / 8),
            12 => data.ReadArray<long, T>(bytes / 8),
            13 => data.ReadArray<ulong, T>(bytes / 8),
            _ => throw from.Error($"an element of type {type} stands where numbers should"),
        };
    }
}
