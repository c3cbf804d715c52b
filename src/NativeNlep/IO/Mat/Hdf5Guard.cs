using System.Runtime.CompilerServices;

namespace NativeNlep.IO;

/// <summary>
/// The stream through which PureHDF reads. That library trusts its file, but cannot loop, recurse or learn of another file without reading,
/// so each read is checked. It reads each field by itself, and the last few show what it is decoding.
/// </summary>
internal sealed class Hdf5Guard(Stream inner, FileSource source) : CheckedStream(inner)
{
    private const int DeepestStack = 128 * 1024, Passes = 16, LeastWork = 100_000;
    private readonly nuint stackAtStart = StackAddress();
    private readonly long length = inner.Length;
    private readonly Hdf5Lengths claims = new();
    private long work, position = inner.Position, sought = -1;

    // A byte for each of the latest reads: its length, and the first that it gave.
    private uint lengths, values;

    /// <summary>Why reading was stopped. It stays, since PureHDF swallows some exceptions.</summary>
    public MatrixFormatException? Failure { get; private set; }

    /// <summary>Where the latest object's header starts: that is sought, and then read from its first byte alone.</summary>
    public long LatestHeader { get; private set; }

    public override long Position { get => position; set => Seek(value, SeekOrigin.Begin); }

    public override long Seek(long offset, SeekOrigin origin)
    {
        long target = origin == SeekOrigin.Current ? position + offset : offset;
        Require(target >= 0 && target <= length, "an address lies outside the file, which is cut short or damaged");
        sought = origin == SeekOrigin.Begin ? target : -1;
        if (origin == SeekOrigin.Begin)
            claims.Jumped();
        return position = base.Seek(target, SeekOrigin.Begin);
    }

    public override int Read(Span<byte> buffer)
    {
        work += Math.Max(buffer.Length, 1);
        Require(buffer.Length <= length - position, "the file is cut short or damaged");
        Require(work <= LeastWork + Passes * length && stackAtStart - StackAddress() is < DeepestStack or > int.MaxValue && RuntimeHelpers.TryEnsureSufficientExecutionStack(),
            "its parts refer to each other in a circle, or too often; the file is damaged");
        int count = base.Read(buffer);
        LatestHeader = position == sought && count == 1 ? position : LatestHeader;
        position += count;
        (lengths, values) = (lengths << 8 | (byte)Math.Min(count, 255), values << 8 | (count > 0 ? buffer[0] : 0u));

        // A link message has version 1, flags that announce a type, and type 64 if it is external. A list of external files has version 1, three spare bytes and two counts.
        bool isExternalLink = (lengths & 0xFFFFFF) == 0x010101 && (values & 0xFFE8FF) == 0x010840, isExternalList = lengths == 0x01030202 && values >> 24 == 1;
        Require(!isExternalLink && !isExternalList, "it refers to other files, which are never opened");
        Require(claims.Claim(buffer[..count], position) <= length, "one of its parts is larger than the file, which is damaged");
        if (count == 4 && buffer.SequenceEqual("HEAP"u8))
            RequireHeapFits();
        return count;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static unsafe nuint StackAddress()
    {
        byte local = 0;
        return (nuint)(&local);
    }

    /// <summary>The heap of a group's names is allocated before it is read. Its size follows the signature and a version.</summary>
    private void RequireHeapFits()
    {
        Span<byte> fields = stackalloc byte[8];
        int count = base.Read(fields);
        base.Seek(position, SeekOrigin.Begin);
        Require(count == fields.Length && BitConverter.ToUInt32(fields[4..]) <= length, "a list of names is larger than the file, which is damaged");
    }

    private void Require(bool condition, string cause)
    {
        if (!condition || Failure is not null)
            throw Failure ??= source.Error(cause);
    }
}
