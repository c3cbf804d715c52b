using System.Runtime.InteropServices;
using System.Text;

namespace NativeNlep.Interop;

/// <summary>Chooses, loads and describes the native libraries. Each is loaded at its first use, once for the process.</summary>
/// <remarks>
/// The provider is that of <see cref="Configure"/>, else that of the variable <c>NLEP_PROVIDER</c> (<c>openblas</c>, <c>mkl</c>
/// or <c>reference</c>), else the first of those three that loads. The folders of <c>NLEP_NATIVE_PATH</c> are searched first,
/// then those that came with the program, then the system.
/// </remarks>
public static class NativeLibraries
{
    private static readonly Lock Gate = new();
    private static BlasProvider? chosenProvider;
    private static string[] chosenFolders = [];
    private static LibraryLoader? loader;
    private static volatile LoadedProvider? provider;

    /// <summary>The provider in use.</summary>
    /// <exception cref="NativeLibraryException">None could be loaded.</exception>
    public static BlasProvider Provider => Loaded.Kind;

    /// <summary>The provider's own description of its version and build.</summary>
    public static string ProviderVersion => Loaded.Version;

    /// <summary>The version of LAPACK that the provider implements.</summary>
    public static Version LapackVersion => Loaded.LapackVersion;

    /// <summary>The CPU kernel that the provider chose, where it tells.</summary>
    public static string? CpuKernel => Loaded.Kernel;

    /// <summary>The number of threads that the provider now uses.</summary>
    public static int BlasThreads => Loaded.Threads;

    internal static LoadedProvider Loaded => provider ?? LoadProvider();

    /// <summary>Chooses the provider, and folders to search before all others. Call it before the first computation.</summary>
    /// <exception cref="InvalidOperationException">A provider is already loaded.</exception>
    public static void Configure(BlasProvider provider, params ReadOnlySpan<string> folders)
    {
        if (!Enum.IsDefined(provider))
            throw new ArgumentOutOfRangeException(nameof(provider));
        lock (Gate)
        {
            if (NativeLibraries.provider is { } loaded)
                throw new InvalidOperationException($"{loaded.Kind} is already loaded, and a process can hold only one BLAS.");
            chosenProvider = provider;
            chosenFolders = folders.ToArray();
        }
    }

    /// <summary>Loads a library if need be, and gives the path of its file.</summary>
    /// <exception cref="NativeLibraryException">It could not be loaded.</exception>
    public static string PathOf(NativeComponent component) => Load(component).Path;

    internal static LoadedLibrary Load(NativeComponent component) => component switch
    {
        NativeComponent.Blas => Loaded.Blas,
        NativeComponent.Lapack => Loaded.Lapack,
        NativeComponent.Arpack => LoadOnProvider(LibraryDescription.Arpack),
        NativeComponent.Mumps => MumpsLibrary.For<double>().File,
        NativeComponent.SuperLu => SuperLuLibrary.For<double>().File,
        _ => throw new ArgumentOutOfRangeException(nameof(component)),
    };

    /// <summary>Loads the provider first, so that the library binds to that BLAS.</summary>
    internal static LoadedLibrary LoadOnProvider(LibraryDescription library)
    {
        _ = Loaded;
        return loader!.Load(library);
    }

    /// <summary>
    /// MUMPS and SuperLU ask for liblapack.so.3 or libblas.so.3, which lead to the provider unless that is MKL or the system keeps another BLAS under the name.
    /// Then the provider moves to the global scope, which Linux searches before a library's own dependencies, and the library loads anew.
    /// </summary>
    internal static unsafe LoadedLibrary LoadOnTheOneBlas(LibraryDescription description)
    {
        const int LazyGlobalIfLoaded = 0x1 | 0x100 | 0x4;
        LoadedLibrary file = LoadOnProvider(description);
        if (!OperatingSystem.IsLinux() || file.Find("dgemm_") == Loaded.Blas.Find("dgemm_")
            || !NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "dlopen", out nint dlopen))
        {
            return file;
        }
        NativeLibrary.Free(file.Handle);
        foreach (LoadedLibrary part in (LoadedLibrary[])[Loaded.Blas, Loaded.Lapack])
        {
            fixed (byte* path = Encoding.UTF8.GetBytes(part.Path + '\0'))
                ((delegate* unmanaged[Cdecl]<byte*, int, nint>)dlopen)(path, LazyGlobalIfLoaded);
        }
        return LoadOnProvider(description);
    }

    private static LoadedProvider LoadProvider()
    {
        lock (Gate)
        {
            if (provider is not null)
                return provider;
            string[] fromEnvironment = (Environment.GetEnvironmentVariable("NLEP_NATIVE_PATH") ?? "")
                .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);
            loader = new([.. chosenFolders.Concat(fromEnvironment).Select(Path.GetFullPath), .. ProgramFolders()]);
            return provider = (chosenProvider ?? ProviderFromEnvironment()) is { } kind ? new(kind, loader) : FirstThatLoads(loader);
        }
    }

    /// <summary>
    /// Where a build puts the libraries: in <c>native</c>, or where the host keeps the assets of runtime packages.
    /// A program compiled ahead of time has no such host, and has them beside it.
    /// </summary>
    private static IEnumerable<string> ProgramFolders()
    {
        string[] ofPackages = (AppContext.GetData("NATIVE_DLL_SEARCH_DIRECTORIES") as string ?? "").Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);
        string[] folders = [Path.Combine(AppContext.BaseDirectory, "native"), .. ofPackages, AppContext.BaseDirectory];
        return folders.Select(Path.TrimEndingDirectorySeparator).Distinct();
    }

    private static LoadedProvider FirstThatLoads(LibraryLoader loader)
    {
        NativeLibraryException? first = null;
        foreach (BlasProvider kind in Enum.GetValues<BlasProvider>())
        {
            try
            {
                return new(kind, loader);
            }
            catch (NativeLibraryException error)
            {
                first ??= error;
            }
        }
        throw first!;
    }

    private static BlasProvider? ProviderFromEnvironment() => Environment.GetEnvironmentVariable("NLEP_PROVIDER")?.Trim().ToLowerInvariant() switch
    {
        null or "" => null,
        "openblas" => BlasProvider.OpenBlas,
        "mkl" => BlasProvider.Mkl,
        "reference" => BlasProvider.Reference,
        string other => throw new NativeLibraryException($"NLEP_PROVIDER is '{other}', but must be openblas, mkl or reference."),
    };
}

/// <summary>A native library that the bindings call.</summary>
public enum NativeComponent
{
    /// <summary>The BLAS.</summary>
    Blas = 0,

    /// <summary>LAPACK.</summary>
    Lapack = 1,

    /// <summary>ARPACK-NG.</summary>
    Arpack = 2,

    /// <summary>Sequential MUMPS, by its real library; the complex one lies beside that.</summary>
    Mumps = 3,

    /// <summary>Sequential SuperLU.</summary>
    SuperLu = 4,
}
