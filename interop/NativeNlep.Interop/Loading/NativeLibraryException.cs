namespace NativeNlep.Interop;

/// <summary>A native library could not be loaded or used. The message lists what was tried and what to install.</summary>
public sealed class NativeLibraryException : Exception
{
    internal NativeLibraryException(string message) : base(message) { }
}
