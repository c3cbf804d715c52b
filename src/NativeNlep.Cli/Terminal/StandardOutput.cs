using Microsoft.Win32.SafeHandles;

namespace NativeNlep.Cli;

/// <summary>Standard output that reports a closed pipe, which the console's own stream passes over in silence, and names itself in any error.</summary>
internal sealed class StandardOutput : Stream
{
    // A pipe takes this many bytes whole or not at all.
    private const int Atomic = 512, BrokenPipe = 32;
    private readonly Stream console = Console.OpenStandardOutput();
    private readonly FileStream? pipe = OpenPipe();

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => Length; set => SetLength(value); }

    public override void Write(byte[] buffer, int offset, int count)
    {
        try
        {
            // Only the last bytes go straight to the pipe, since the console's stream also knows how to wait for one that does not block.
            int last = pipe is null ? 0 : Math.Min(count, Atomic);
            console.Write(buffer, offset, count - last);
            if (last > 0 && !TryWrite(buffer.AsSpan(offset + count - last, last)))
                console.Write(buffer, offset + count - last, last);
        }
        catch (Exception error) when (IO.AtomicFile.Cause(error) is { } cause)
        {
            throw new IOException($"Standard output cannot be written: {cause}.", error);
        }
    }

    public override void Flush() { }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    private static FileStream? OpenPipe()
    {
        if (OperatingSystem.IsWindows() || !Console.IsOutputRedirected)
            return null;
        var stream = new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0);
        return stream.CanSeek ? null : stream;
    }

    private bool TryWrite(ReadOnlySpan<byte> bytes)
    {
        try
        {
            pipe!.Write(bytes);
            return true;
        }
        catch (IOException error) when (error.HResult != BrokenPipe)
        {
            return false;
        }
    }
}
