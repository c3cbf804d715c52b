using System.Buffers.Binary;

namespace NativeNlep.IO;

/// <summary>
/// Follows PureHDF's reads, a field each, and picks out the lengths for which it is about to allocate. It knows the messages of object headers,
/// and the B-trees that MATLAB writes, which are of version 1.
/// </summary>
internal sealed class Hdf5Lengths
{
    private const int Remembered = 8;
    private const ulong Datatype = 3, OldFillValue = 4, FillValue = 5, Link = 6, Layout = 8, Attribute = 12, Other = 0, Tree = 1 << 16, NewHeader = Tree + 1;

    // The latest comes first.
    private readonly int[] widths = new int[Remembered];
    private readonly ulong[] values = new ulong[Remembered];

    // What is being decoded, its first fields, and how many it has had.
    private readonly ulong[] leading = new ulong[3];
    private ulong part;
    private int fields;

    // Of an attribute: the size of its type, that times the dimensions so far, and the dimensions to come.
    private double typeSize, bytes;
    private ulong? dimensionsLeft;

    // In a header of version 2: where the next message starts, and the bytes before its body.
    private long nextMessage = -1;
    private int prefix;

    // The size of a type follows its class and three bytes of properties, which for a record or an enumeration start with the number of its members.
    private bool IsSizeOfListedType => widths is [4, 1, 2, 1, ..];

    /// <summary>A part is read without a jump.</summary>
    public void Jumped() => part = Other;

    /// <summary>Takes the next field and where it ends, and returns the bytes that it claims; 0 if it is no length.</summary>
    public double Claim(ReadOnlySpan<byte> field, long end)
    {
        Array.Copy(widths, 0, widths, 1, Remembered - 1);
        Array.Copy(values, 0, values, 1, Remembered - 1);
        (widths[0], values[0]) = (field.Length, Number(field));
        if (PartThatStarts(field, end) is { } next)
        {
            (part, fields, typeSize, dimensionsLeft) = (next, 0, 0, null);
            return 0;
        }
        if (fields < leading.Length)
            leading[fields] = values[0];
        if (++fields == 2 && part == NewHeader)
        {
            // Its flags announce four times, two limits and an order of creation in each message, and give the width of its size.
            ulong flags = values[0];
            (nextMessage, prefix) = (end + ((flags & 32) > 0 ? 16 : 0) + ((flags & 16) > 0 ? 4 : 0) + (1 << (int)(flags & 3)), (flags & 4) > 0 ? 6 : 4);
        }
        return part switch
        {
            Attribute => InAttribute(),
            _ => IsLength() ? values[0] : 0,
        };
    }

    private static ulong Number(ReadOnlySpan<byte> field)
    {
        Span<byte> padded = stackalloc byte[sizeof(ulong)];
        padded.Clear();
        field[..Math.Min(field.Length, padded.Length)].CopyTo(padded);
        return BinaryPrimitives.ReadUInt64LittleEndian(padded);
    }

    /// <summary>A message starts with its type, its size and flags. Three spare bytes follow in version 1, and perhaps an order of creation in version 2.</summary>
    private ulong? PartThatStarts(ReadOnlySpan<byte> field, long end)
    {
        if (widths is [3, 1, 2, 2, ..])
            return values[3];
        if (nextMessage >= 0 && end == nextMessage + prefix && widths is [1, 2, 1, ..] or [2, 1, 2, 1, ..])
        {
            int size = prefix == 4 ? 1 : 2;
            nextMessage = end + (long)values[size];
            return values[size + 1];
        }
        if (part != Other)
            return null;
        nextMessage = field.SequenceEqual("OCHK"u8) ? end : nextMessage;
        return field.SequenceEqual("TREE"u8) ? Tree : field.SequenceEqual("HDR"u8) && values[1] == 'O' ? NewHeader : null;
    }

    private bool IsLength() => part switch
    {
        OldFillValue => fields == 1 && widths[0] == 4,
        FillValue => fields == (leading[0] == 3 ? 3 : 5) && widths[0] == 4,

        // Three of the flags each announce a field before the length of the name.
        Link => fields == 3 + BitOperations.PopCount(leading[1] & 0b11100),

        // In the first two versions, the size of compact data follows four fields and the dimensions.
        Layout => leading is [1 or 2, var rank, 0] && (ulong)fields == 5 + rank,

        // The key of a chunk starts with its size, after an address.
        Tree => widths is [4, 8, ..],
        Datatype => IsSizeOfListedType,
        _ => false,
    };

    private double InAttribute()
    {
        if (dimensionsLeft is null && (IsSizeOfListedType || widths is [4, 3, 1, ..]))
            return typeSize = Math.Max(typeSize, values[0]);

        // The dimensions follow a version, their number, flags, and spare bytes or a kind.
        if (dimensionsLeft is null && typeSize > 0 && (widths, values[4]) is ([_, 5, 1, 1, 1, ..], 1) or ([_, 1, 1, 1, 1, ..], 2) && (widths[0] is 4 or 8 || values[3] == 0))
            (dimensionsLeft, bytes) = (values[3], typeSize);
        if (dimensionsLeft is null or 0)
            return 0;
        bytes *= values[0];
        return --dimensionsLeft == 0 ? bytes : 0;
    }
}
