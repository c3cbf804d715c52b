namespace NativeNlep.Interop;

/// <summary>The places where native libraries are sought.</summary>
internal static class LibraryFolders
{
    /// <summary>Those of <c>NLEP_NATIVE_PATH</c>.</summary>
    public static string[] FromEnvironment() => [.. Split(Environment.GetEnvironmentVariable("NLEP_NATIVE_PATH")).Select(Path.GetFullPath)];

    /// <summary>Those that the user has added to the search of the system's loader.</summary>
    public static string[] OfSystemLoader() => [.. Split(Environment.GetEnvironmentVariable(
        OperatingSystem.IsWindows() ? "PATH" : OperatingSystem.IsMacOS() ? "DYLD_LIBRARY_PATH" : "LD_LIBRARY_PATH")).Where(Path.IsPathRooted)];

    /// <summary>
    /// Where a build puts the libraries: in <c>native</c>, or where the host keeps the assets of runtime packages.
    /// A program compiled ahead of time has no such host, and has them beside it.
    /// </summary>
    public static string[] OfProgram()
    {
        string[] ofPackages = Split(AppContext.GetData("NATIVE_DLL_SEARCH_DIRECTORIES") as string);
        string[] folders = [Path.Combine(AppContext.BaseDirectory, "native"), .. ofPackages, AppContext.BaseDirectory];
        return [.. folders.Select(Path.TrimEndingDirectorySeparator).Distinct()];
    }

    /// <summary>Where package managers that the system's loader doesn't know keep their libraries.</summary>
    public static IEnumerable<string> OfPackageManagers()
    {
        (string Variable, string Folder)[] rooted =
        [
            ("CONDA_PREFIX", "lib"), ("CONDA_PREFIX", "Library/bin"),
            ("MKLROOT", "lib"), ("MKLROOT", "lib/intel64"), ("MKLROOT", "bin"),
            ("VCPKG_ROOT", "installed/x64-windows/bin"), ("VCPKG_ROOT", "installed/x64-linux-dynamic/lib"),
        ];
        foreach ((string variable, string folder) in rooted)
        {
            if (Environment.GetEnvironmentVariable(variable) is { Length: > 0 } root)
                yield return Path.Combine(root, folder);
        }
        foreach (string homebrew in (string[])["/opt/homebrew", "/usr/local", "/home/linuxbrew/.linuxbrew"])
        {
            foreach (string folder in (string[])["opt/openblas/lib", "opt/lapack/lib", "lib"])
                yield return Path.Combine(homebrew, folder);
        }
    }

    private static string[] Split(string? list) => (list ?? "").Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);
}
