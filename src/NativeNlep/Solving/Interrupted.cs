namespace NativeNlep;

/// <summary>Unwinds a cancelled solve from the native call that it was about to make, up to the part of it that holds what has converged.</summary>
internal sealed class Interrupted(CancellationToken cancellation) : OperationCanceledException(cancellation)
{
    public static void ThrowIf(CancellationToken cancellation)
    {
        if (cancellation.IsCancellationRequested)
            throw new Interrupted(cancellation);
    }
}
