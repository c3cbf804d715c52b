using System.Runtime.InteropServices;
using System.Text;

namespace NativeNlep.Mpi;

/// <summary>Finds an MPI library, and tells which ABI it has.</summary>
internal sealed unsafe class MpiLibrary
{
    public const string Install = "mpich or openmpi-bin (Debian, Ubuntu), mpich or openmpi (Fedora, Homebrew, conda), or load your site's module of MPI";
    private const int LongestVersion = 8192;

    private readonly LoadedLibrary file;

    private MpiLibrary(LoadedLibrary file)
    {
        // The standard allows this call before MPI_Init, and it is the same in every ABI.
        (this.file, byte[] text, int length) = (file, new byte[LongestVersion], 0);
        fixed (byte* start = text)
            ((delegate* unmanaged<byte*, int*, int>)Find("MPI_Get_library_version"))(start, &length);
        Abi = MpiAbi.Of(file.Path, Encoding.UTF8.GetString(text).Split('\0')[0], Find);
    }

    public string Path => file.Path;

    public MpiAbi Abi { get; }

    /// <summary>Looks in the folders of <c>NLEP_NATIVE_PATH</c>, and then the system's.</summary>
    public static MpiLibrary Load() => Load(new(LibraryFolders.FromEnvironment()));

    public static MpiLibrary Load(LibraryLoader loader)
    {
        // UCX, on which either may be built, would take over the signals by which .NET raises NullReferenceException.
        CLibrary.SetDefault("UCX_ERROR_SIGNALS", "");

        // A system may have both, and only the launcher's own joins the ranks. Open MPI is libmpi.so.40, and all of MPICH's kin have 12.
        LibraryDescription mpi = new("MPI", ["mpich", "mpi_cray", "mpi"], ["12", "40"], "MPI_Get_library_version", Install);
        return new(loader.Load(Launcher.IsOfOpenMpi ? mpi with { Stems = ["mpi", "mpich", "mpi_cray"], Versions = ["40", "12"] } : mpi));
    }

    public nint Find(string symbol) => file.Find(symbol) is not 0 and var address ? address : throw new NativeLibraryException($"The MPI library {Path} has no {symbol}. Install {Install}.");
}

/// <summary>Two calls that .NET lacks.</summary>
internal static unsafe class CLibrary
{
    private static readonly nint Sleeper = Find("usleep");

    /// <summary>Sets a variable where native code sees it, unless it is set.</summary>
    public static void SetDefault(string name, string value)
    {
        fixed (byte* nameBytes = Encoding.UTF8.GetBytes(name + '\0'), valueBytes = Encoding.UTF8.GetBytes(value + '\0'))
        {
            if (Find("setenv") is not 0 and var setter)
                ((delegate* unmanaged<byte*, byte*, int, int>)setter)(nameBytes, valueBytes, 0);
        }
    }

    /// <summary><see cref="Thread.Sleep(int)"/> takes a millisecond at least, which is as long as a small piece.</summary>
    public static void Sleep(int microseconds)
    {
        if (Sleeper == 0)
            Thread.Sleep(1);
        else
            ((delegate* unmanaged<int, int>)Sleeper)(microseconds);
    }

    private static nint Find(string symbol) => NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), symbol, out nint address) ? address : 0;
}
