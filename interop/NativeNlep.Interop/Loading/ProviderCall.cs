namespace NativeNlep.Interop;

/// <summary>Encloses a native call that may reach BLAS. It does nothing unless the provider is built on OpenMP, or the process has a cap on its memory.</summary>
internal readonly ref struct ProviderCall
{
    private readonly SemaphoreSlim? turns;
    private readonly OpenMp.Scope alone;

    private ProviderCall(LoadedProvider provider)
    {
        turns = provider.Turns;
        turns?.Wait();
        alone = OpenMp.Confine(provider.OpenMp);
    }

    public static ProviderCall Begin() => new(NativeLibraries.Loaded);

    public void Dispose()
    {
        alone.Dispose();
        turns?.Release();
    }
}
