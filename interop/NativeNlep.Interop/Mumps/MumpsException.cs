namespace NativeNlep.Interop;

/// <summary>Why MUMPS failed.</summary>
public enum MumpsFailure
{
    /// <summary>A cause that <see cref="MumpsException.Info"/> names, and the manual explains.</summary>
    Other = 0,

    /// <summary>The matrix is singular in a way that replacing null pivots does not mend.</summary>
    Singular = 1,

    /// <summary>Memory could not be allocated. Such an error comes inside an <see cref="InsufficientMemoryException"/>.</summary>
    OutOfMemory = 2,

    /// <summary>The workspace was too small, however much it grew.</summary>
    Workspace = 3,
}

/// <summary>MUMPS reported an error.</summary>
public sealed class MumpsException : Exception
{
    internal MumpsException(string phase, int info, int detail)
        : base($"The {phase} by MUMPS failed{Reason(Classify(info))} (INFOG(1) = {info}, INFOG(2) = {detail}).") => (Info, Detail) = (info, detail);

    /// <summary>The kind of error.</summary>
    public MumpsFailure Failure => Classify(Info);

    /// <summary>INFOG(1), which is negative.</summary>
    public int Info { get; }

    /// <summary>INFOG(2), whose meaning depends on <see cref="Info"/>.</summary>
    public int Detail { get; }

    internal static MumpsFailure Classify(int info) => info switch
    {
        -6 or -10 => MumpsFailure.Singular,
        -5 or -7 or -13 or -19 => MumpsFailure.OutOfMemory,
        -8 or -9 or -11 or -12 or -14 or -15 or -17 or -20 => MumpsFailure.Workspace,
        _ => MumpsFailure.Other,
    };

    private static string Reason(MumpsFailure failure) => failure switch
    {
        MumpsFailure.Singular => ": the matrix is singular",
        MumpsFailure.OutOfMemory => ": there is not enough memory",
        MumpsFailure.Workspace => ": its workspace is too small",
        _ => "",
    };
}
