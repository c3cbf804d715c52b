namespace NativeNlep.Interop;

/// <summary>Lets a test follow the native calls of its own thread, and so count the work that comes after a cancellation.</summary>
internal static class NativeCalls
{
    /// <summary>Told the name and first dimension of each routine before it runs, and of our sparse LDLᵀ.</summary>
    [field: ThreadStatic]
    public static Action<string, int>? Observer { get; set; }
}
