namespace NativeNlep.Interop;

/// <summary>The OpenMP runtime that a library was built with. Its count of threads belongs to the calling thread, so it is set around each call.</summary>
internal sealed unsafe class OpenMp
{
    private readonly delegate* unmanaged[Cdecl]<int> getThreads;
    private readonly delegate* unmanaged[Cdecl]<int, void> setThreads;

    private OpenMp(LoadedLibrary library)
    {
        // As for the library itself, a runtime in the global scope goes before its own. MKL puts one there.
        nint Find(string symbol) => SystemLoader.Find(symbol) is not 0 and nint global ? global : library.Find(symbol);
        getThreads = (delegate* unmanaged[Cdecl]<int>)Find("omp_get_max_threads");
        setThreads = (delegate* unmanaged[Cdecl]<int, void>)Find("omp_set_num_threads");
    }

    /// <summary>Null for a library without one.</summary>
    public static OpenMp? Of(LoadedLibrary library) => library.Find("omp_set_num_threads") != 0 ? new(library) : null;

    /// <summary>During a solve, keeps the library on this thread until the scope ends.</summary>
    public static Scope Confine(OpenMp? runtime)
    {
        int before = runtime is not null && SingleThreadedBlas.IsInForce ? runtime.getThreads() : 1;
        if (before == 1)
            return default;
        runtime!.setThreads(1);
        return new(runtime, before);
    }

    public readonly ref struct Scope(OpenMp? runtime, int before)
    {
        public void Dispose()
        {
            if (runtime is not null)
                runtime.setThreads(before);
        }
    }
}
