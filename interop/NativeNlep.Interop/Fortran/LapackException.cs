namespace NativeNlep.Interop;

/// <summary>A native routine reported a failure.</summary>
public sealed class LapackException : Exception
{
    internal LapackException(string routine, int info, string failure) : base($"{routine} {failure} (info = {info}).")
    {
        Routine = routine;
        Info = info;
    }

    /// <summary>The routine's name, such as <c>dgees</c>.</summary>
    public string Routine { get; }

    /// <summary>The routine's status, which its manual explains.</summary>
    public int Info { get; }
}
