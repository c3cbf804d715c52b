using System.Globalization;

namespace NativeNlep.Interop;

/// <summary>How to recognise one native library.</summary>
/// <param name="Title">Its name in messages.</param>
/// <param name="Stems">File names without "lib", extension or version, best first.</param>
/// <param name="Versions">The version suffixes to try where only the system's loader can search.</param>
/// <param name="Symbol">A symbol that it must export.</param>
/// <param name="Install">What a user without it should install.</param>
internal sealed record LibraryDescription(string Title, string[] Stems, string[] Versions, string Symbol, string Install)
{
    public static readonly LibraryDescription OpenBlas = new("OpenBLAS", ["openblas"], ["0"], "dgemm_",
        "libopenblas0-pthread (Debian, Ubuntu) or openblas (Fedora, Homebrew, conda, vcpkg)");

    public static readonly LibraryDescription Mkl = new("Intel MKL", ["mkl_rt"], ["3", "2", "1"], "dgemm_",
        "oneAPI MKL, or mkl (conda)")
    { AnyVersion = true };

    public static readonly LibraryDescription ReferenceLapack = new("reference LAPACK", ["lapack"], ["3"], "dgetrf_",
        "liblapack3 (Debian, Ubuntu) or lapack (Fedora, Homebrew, vcpkg)");

    public static readonly LibraryDescription ReferenceBlas = new("reference BLAS", ["blas"], ["3"], "dgemm_",
        "libblas3 (Debian, Ubuntu) or blas (Fedora, vcpkg)");

    public static readonly LibraryDescription Arpack = new("ARPACK", ["arpack"], ["2"], "dnaupd_",
        "libarpack2 (Debian, Ubuntu), arpack (Fedora, Homebrew, conda) or arpack-ng (vcpkg)");

    // The symbol is one that came with release 5, the first without static state.
    public static readonly LibraryDescription SuperLu = new("SuperLU", ["superlu"], ["5", "6", "7"], "input_error",
        "libsuperlu-dev (Debian, Ubuntu), SuperLU (Fedora) or superlu (Homebrew, conda, vcpkg)");

    /// <summary>Whether a folder's file will do whatever its version suffix, since the routines that we call never change.</summary>
    public bool AnyVersion { get; init; }

    /// <summary>Why a file that has loaded will not do, or null.</summary>
    public Func<LoadedLibrary, string?>? Objection { get; init; }

    /// <summary>
    /// MUMPS for one arithmetic, 'd' or 'z'. Debian, Ubuntu and Fedora put the release in the name, before the extension.
    /// Their unsupported releases are tried too, so that a user hears why one is refused and not that it is missing.
    /// </summary>
    public static LibraryDescription Mumps(char arithmetic)
    {
        string[] releases = [.. MumpsLayout.Releases.Union(["5.6", "5.3"]).Select(release => "-" + release)];
        string[] endings = [.. releases.Select(release => "_seq" + release), "_seq", "", .. releases];
        return new("MUMPS", [.. endings.Select(ending => $"{arithmetic}mumps{ending}")], [], $"{arithmetic}mumps_c",
            "libmumps-seq-dev (Debian, Ubuntu), MUMPS (Fedora) or mumps-seq (conda)")
        {
            // Fedora's name for the sequential build is Debian's for the parallel one. A real MPI, which unlike the stub
            // has the profiling interface, would end the process because nobody has initialised it.
            Objection = file => file.Find("PMPI_Init") != 0 ? "it is the MPI build of MUMPS, and the sequential one is needed" : null,
        };
    }

    public static LibraryDescription Of(BlasProvider provider) => provider switch
    {
        BlasProvider.OpenBlas => OpenBlas,
        BlasProvider.Mkl => Mkl,
        _ => ReferenceBlas,
    };

    /// <summary>Its files in a folder, best first.</summary>
    public IEnumerable<string> FilesIn(string folder) =>
        FileNames(AnyVersion ? NumbersIn(folder) : Versions).Select(name => Path.Combine(folder, name)).Where(File.Exists);

    /// <summary>The file names of this platform, with and without a version: runtime packages hold only the versioned one.</summary>
    public IEnumerable<string> FileNames() => FileNames(Versions);

    /// <summary>The numbers between the dots in the names of its files, highest first.</summary>
    private string[] NumbersIn(string folder)
    {
        try
        {
            return [.. Stems.SelectMany(stem => Directory.EnumerateFiles(folder, $"*{stem}.*")).SelectMany(path => Path.GetFileName(path).Split('.'))
                .Select(part => int.TryParse(part, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : -1)
                .Where(number => number >= 0).Distinct().OrderDescending().Select(number => number.ToString(CultureInfo.InvariantCulture))];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return Versions;
        }
    }

    private IEnumerable<string> FileNames(string[] versions)
    {
        foreach (string stem in Stems)
        {
            foreach (string version in versions.Select(number => "." + number).Append(""))
            {
                if (OperatingSystem.IsWindows())
                {
                    yield return $"{stem}{version}.dll";
                    yield return $"lib{stem}{version}.dll";
                }
                else
                {
                    yield return OperatingSystem.IsMacOS() ? $"lib{stem}{version}.dylib" : $"lib{stem}.so{version}";
                }
            }
        }
    }
}
