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

    public static readonly LibraryDescription Mkl = new("Intel MKL", ["mkl_rt"], ["2", "1"], "dgemm_",
        "oneAPI MKL, or mkl (conda)");

    public static readonly LibraryDescription ReferenceLapack = new("reference LAPACK", ["lapack"], ["3"], "dgetrf_",
        "liblapack3 (Debian, Ubuntu) or lapack (Fedora, Homebrew, vcpkg)");

    public static readonly LibraryDescription ReferenceBlas = new("reference BLAS", ["blas"], ["3"], "dgemm_",
        "libblas3 (Debian, Ubuntu) or blas (Fedora, vcpkg)");

    public static readonly LibraryDescription Arpack = new("ARPACK", ["arpack"], ["2"], "dnaupd_",
        "libarpack2 (Debian, Ubuntu), arpack (Fedora, Homebrew, conda) or arpack-ng (vcpkg)");

    // The symbol is one that came with release 5, the first without static state.
    public static readonly LibraryDescription SuperLu = new("SuperLU", ["superlu"], ["5", "6", "7"], "input_error",
        "libsuperlu-dev (Debian, Ubuntu), SuperLU (Fedora) or superlu (Homebrew, conda, vcpkg)");

    /// <summary>
    /// MUMPS for one arithmetic, 'd' or 'z'. Debian and Ubuntu put the release in the name, before the extension.
    /// Their unsupported releases are tried too, so that a user hears why one is refused and not that it is missing.
    /// </summary>
    public static LibraryDescription Mumps(char arithmetic) => new("MUMPS",
        [.. MumpsLayout.Releases.Union(["5.6", "5.3"]).Select(release => $"{arithmetic}mumps_seq-{release}"), $"{arithmetic}mumps_seq", $"{arithmetic}mumps"],
        [], $"{arithmetic}mumps_c", "libmumps-seq-dev (Debian, Ubuntu), MUMPS (Fedora) or mumps-seq (conda)");

    /// <summary>The file names of this platform, with and without a version: runtime packages hold only the versioned one.</summary>
    public IEnumerable<string> FileNames()
    {
        foreach (string stem in Stems)
        {
            foreach (string version in Versions.Select(number => "." + number).Append(""))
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
