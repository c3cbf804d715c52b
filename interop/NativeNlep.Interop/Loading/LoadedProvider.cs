using System.Runtime.InteropServices;

namespace NativeNlep.Interop;

/// <summary>A loaded BLAS and LAPACK, with the few calls in which providers differ.</summary>
internal sealed unsafe class LoadedProvider
{
    private readonly delegate* unmanaged[Cdecl]<int> getThreads;
    private readonly delegate* unmanaged[Cdecl]<int, void> setThreads;

    public LoadedProvider(BlasProvider kind, LibraryLoader loader)
    {
        Kind = kind;
        Blas = AddressLimit.IsSet ? CappedProvider.Load(kind, loader) : loader.Load(LibraryDescription.Of(kind));

        // The reference's names may lead to MKL too.
        Mkl = Blas.Find("MKL_Set_Interface_Layer") != 0 ? new(Blas) : null;

        // Some builds of OpenBLAS, vcpkg's among them, leave LAPACK to a library of its own.
        Lapack = Blas.Find("dgees_") != 0 ? Blas : loader.Load(LibraryDescription.ReferenceLapack);
        LapackVersion = ReadLapackVersion(Lapack);
        getThreads = (delegate* unmanaged[Cdecl]<int>)Blas.Find(kind == BlasProvider.Mkl ? "MKL_Get_Max_Threads" : "openblas_get_num_threads");
        setThreads = (delegate* unmanaged[Cdecl]<int, void>)Blas.Find(kind == BlasProvider.Mkl ? "MKL_Set_Num_Threads" : "openblas_set_num_threads");
        OpenMp = Mkl is null ? OpenMp.Of(Blas) : null;
        Turns = AddressLimit.IsSet ? CappedProvider.Prepare(Blas, MostCallers()) : null;
    }

    public BlasProvider Kind { get; }

    public LoadedLibrary Blas { get; }

    public LoadedLibrary Lapack { get; }

    public Version LapackVersion { get; }

    public MklInterface? Mkl { get; }

    /// <summary>The runtime of an OpenBLAS built on OpenMP, which heeds the count of the calling thread and not its own.</summary>
    public OpenMp? OpenMp { get; }

    /// <summary>Bounds the calls under way, if need be.</summary>
    public SemaphoreSlim? Turns { get; }

    public int Threads
    {
        get => getThreads == null ? 1 : getThreads();
        set
        {
            if (setThreads != null)
                setThreads(value);
        }
    }

    public string Version => Kind == BlasProvider.Mkl ? MklVersion() : OpenBlasText("openblas_get_config") ?? $"LAPACK {LapackVersion}";

    public string? Kernel => OpenBlasText("openblas_get_corename");

    /// <summary>Whether the dependencies of a library lead to no other BLAS or LAPACK than this.</summary>
    public bool Serves(LoadedLibrary library)
    {
        bool Agrees(LoadedLibrary own, string symbol) => library.Find(symbol) is var address && (address == 0 || address == own.Find(symbol));
        return Agrees(Blas, "dgemm_") && Agrees(Lapack, "dgees_");
    }

    /// <summary>Also refuses 64-bit integers: such a library overwrites all eight bytes of each slot.</summary>
    internal static Version ReadLapackVersion(LoadedLibrary lapack)
    {
        var ilaver = (delegate* unmanaged[Cdecl]<long*, long*, long*, void>)lapack.Find("ilaver_");
        if (ilaver == null)
            throw new NativeLibraryException($"{lapack.Path} has no ilaver_, so it is not LAPACK 3.1 or later.");
        long major = -1, minor = -1, patch = -1;
        ilaver(&major, &minor, &patch);
        if (major >= 0)
        {
            throw new NativeLibraryException(
                $"{lapack.Path} uses 64-bit integers (ILP64), and the bindings need 32-bit ones (LP64). Install {LibraryDescription.OpenBlas.Install}.");
        }
        return new((int)major, (int)minor, (int)patch);
    }

    /// <summary>OpenBLAS has places for the buffers of as many callers as it can have threads.</summary>
    private int MostCallers()
    {
        const int Least = 25;
        return OpenBlasText("openblas_get_config")?.Split("MAX_THREADS=") is not { } parts ? int.MaxValue
            : parts is [_, string rest] && int.TryParse(rest.Split(' ')[0], out int most) ? Math.Max(most, Least) : Least;
    }

    private string? OpenBlasText(string symbol)
    {
        var query = (delegate* unmanaged[Cdecl]<nint>)Blas.Find(symbol);
        return query == null ? null : Marshal.PtrToStringUTF8(query());
    }

    private string MklVersion()
    {
        const int Capacity = 256;
        var query = (delegate* unmanaged[Cdecl]<byte*, int, void>)Blas.Find("MKL_Get_Version_String");
        byte* text = stackalloc byte[Capacity];
        new Span<byte>(text, Capacity).Clear();
        if (query != null)
            query(text, Capacity - 1);
        return Marshal.PtrToStringUTF8((nint)text)!.Trim();
    }
}
