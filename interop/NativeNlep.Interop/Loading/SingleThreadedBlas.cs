namespace NativeNlep.Interop;

/// <summary>
/// Keeps BLAS on the calling thread until disposed. The setting belongs to the process, so scopes are counted,
/// and the last one to end restores what the host had chosen.
/// </summary>
internal readonly ref struct SingleThreadedBlas
{
    private static readonly Lock Gate = new();
    private static int scopes, hostThreads;

    public static bool IsInForce => Volatile.Read(ref scopes) > 0;

    public static SingleThreadedBlas Enter()
    {
        LoadedProvider provider = NativeLibraries.Loaded;
        lock (Gate)
        {
            if (scopes++ == 0 && (hostThreads = provider.Threads) != 1)
                provider.Threads = 1;
        }
        return new(provider);
    }

    private readonly LoadedProvider? provider;

    private SingleThreadedBlas(LoadedProvider provider) => this.provider = provider;

    public void Dispose()
    {
        if (provider is null)
            return;
        lock (Gate)
        {
            if (--scopes == 0 && hostThreads != 1)
                provider.Threads = hostThreads;
        }
    }
}
