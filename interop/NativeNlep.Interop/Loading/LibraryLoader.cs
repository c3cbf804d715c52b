using System.Runtime.InteropServices;
using System.Text;

namespace NativeNlep.Interop;

/// <summary>A loaded native library and the file that it came from.</summary>
internal sealed record LoadedLibrary(nint Handle, string Path)
{
    public nint Find(string symbol) => NativeLibrary.TryGetExport(Handle, symbol, out nint address) ? address : 0;
}

/// <summary>Finds a native library in a list of folders and then, if allowed, through the system's loader.</summary>
internal sealed class LibraryLoader(IReadOnlyList<string> folders, bool searchSystem = true)
{
    private readonly HashSet<string> loadedNames = [];
    private readonly Lock gate = new();

    /// <summary>The folders where package managers that the system's loader doesn't know keep their libraries.</summary>
    private static IEnumerable<string> PackageManagerFolders()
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

    public LoadedLibrary Load(LibraryDescription library)
    {
        lock (gate)
        {
            var failures = new StringBuilder();
            foreach (string candidate in Candidates(library))
            {
                try
                {
                    var loaded = new LoadedLibrary(LoadWithDependencies(candidate), candidate);
                    if (loaded.Find(library.Symbol) != 0)
                        return loaded with { Path = MappedPath(loaded.Find(library.Symbol), candidate) };
                    failures.Append("; ").Append(candidate).Append(": it has no ").Append(library.Symbol);
                }
                catch (Exception error) when (error is DllNotFoundException or BadImageFormatException)
                {
                    // The runtime puts general advice first and the system loader's own words last.
                    string reason = error.Message.Trim().Split('\n')[^1].Trim();
                    failures.Append("; ").Append(reason.StartsWith(candidate, StringComparison.Ordinal) ? reason : $"{candidate}: {reason}");
                }
            }
            throw new NativeLibraryException(
                $"{library.Title} could not be loaded. Tried {string.Join(", ", library.FileNames())} in {string.Join(", ", folders)}" +
                $"{(searchSystem ? " and the system's folders" : "")}{failures}. Install {library.Install}, or set NLEP_NATIVE_PATH to its folder.");
        }
    }

    private IEnumerable<string> Candidates(LibraryDescription library)
    {
        IEnumerable<string> FilesIn(IEnumerable<string> places) =>
            places.SelectMany(folder => library.FileNames().Select(name => Path.Combine(folder, name))).Where(File.Exists);

        return searchSystem
            ? FilesIn(folders).Concat(library.FileNames()).Concat(FilesIn(PackageManagerFolders()))
            : FilesIn(folders);
    }

    /// <summary>
    /// The system's loader won't look beside a library for its dependencies, but reuses any that is loaded under
    /// the same name. So ours go first, and each name only once: that keeps a second BLAS out of the process.
    /// </summary>
    private nint LoadWithDependencies(string path, int depth = 0)
    {
        const int MaxDepth = 16;
        if (Path.IsPathRooted(path) && depth < MaxDepth)
        {
            foreach (string name in ElfFile.Dependencies(path).Where(name => !loadedNames.Contains(name)))
            {
                string? found = folders.Prepend(Path.GetDirectoryName(path)!).Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
                if (found is not null)
                    LoadWithDependencies(found, depth + 1);
            }
        }
        nint handle = NativeLibrary.Load(path);
        loadedNames.Add(Path.GetFileName(path));
        return handle;
    }

    /// <summary>The file that holds a symbol, for a library that the system found by its name alone.</summary>
    private static unsafe string MappedPath(nint symbol, string name)
    {
        if (Path.IsPathRooted(name) || !NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "dladdr", out nint dladdr))
            return name;
        nint* info = stackalloc nint[4];
        return ((delegate* unmanaged[Cdecl]<nint, nint*, int>)dladdr)(symbol, info) != 0 ? Marshal.PtrToStringUTF8(info[0]) ?? name : name;
    }
}
