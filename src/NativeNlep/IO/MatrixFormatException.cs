namespace NativeNlep.IO;

/// <summary>A file does not hold a valid matrix or mesh. The message names the file, the place and the cause.</summary>
public sealed class MatrixFormatException : FormatException
{
    internal MatrixFormatException(string message) : base(message) { }
}
