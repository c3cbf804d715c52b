using System.Runtime.InteropServices;
using System.Text;

namespace NativeNlep.Interop;

/// <summary>A loaded native library and the file that it came from.</summary>
internal sealed record LoadedLibrary(nint Handle, string Path)
{
    public nint Find(string symbol) => NativeLibrary.TryGetExport(Handle, symbol, out nint address) ? address : 0;
}

/// <summary>
/// Finds a native library in the folders that the user named, then in those that came with the program and, if allowed, through the system's loader.
/// If named folders hold the library, no other copy stands in for it.
/// </summary>
internal sealed class LibraryLoader(string[] named, string[]? bundled = null, bool searchSystem = true)
{
    private readonly string[] folders = [.. named, .. bundled ?? []];
    private readonly Lock gate = new();

    public LoadedLibrary Load(LibraryDescription library)
    {
        lock (gate)
        {
            var failures = new StringBuilder();
            string[] chosen = [.. named.SelectMany(library.FilesIn)];
            foreach (string candidate in chosen.Length > 0 ? chosen : Others(library))
            {
                if (TryLoad(library, candidate, failures) is { } loaded)
                    return loaded;
            }
            string tried = $"{library.Title} could not be loaded. Tried {string.Join(", ", library.FileNames())} in ";
            string advice = AddressLimit.Advice(failures.ToString()) ?? (chosen.Length > 0
                ? $"Install {library.Install} in that folder, or leave it out of NLEP_NATIVE_PATH or Configure."
                : $"Install {library.Install}, or set NLEP_NATIVE_PATH to its folder.");
            throw new NativeLibraryException(
                $"{tried}{string.Join(", ", chosen.Length > 0 ? named : folders)}{(searchSystem && chosen.Length == 0 ? " and the system's folders" : "")}{failures}. {advice}");
        }
    }

    private IEnumerable<string> Others(LibraryDescription library)
    {
        IEnumerable<string> files = (bundled ?? []).SelectMany(library.FilesIn);
        if (!searchSystem)
            return files;

        // The system's loader takes only a whole name, so a version that we do not know must be looked up.
        string[] listed = library.AnyVersion ? LibraryFolders.OfSystemLoader() : [];
        return files.Concat(listed.SelectMany(library.FilesIn)).Concat(library.FileNames()).Concat(LibraryFolders.OfPackageManagers().SelectMany(library.FilesIn));
    }

    private LoadedLibrary? TryLoad(LibraryDescription library, string candidate, StringBuilder failures)
    {
        var ofDependencies = new StringBuilder();
        nint handle = TryLoadWithDependencies(candidate, [], ofDependencies);
        if (handle == 0)
        {
            failures.Append(ofDependencies);
            return null;
        }
        var loaded = new LoadedLibrary(handle, candidate);
        nint symbol = loaded.Find(library.Symbol);
        if ((symbol == 0 ? $"it has no {library.Symbol}" : library.Objection?.Invoke(loaded)) is not { } reason)
            return Path.IsPathRooted(candidate) ? loaded : loaded with { Path = SystemLoader.FileOf(symbol) ?? candidate };
        failures.Append("; ").Append(candidate).Append(": ").Append(reason);
        return null;
    }

    /// <summary>
    /// The system's loader may not look beside a library for its dependencies, but reuses any that is loaded under the same name. So ours go first.
    /// One that fails alone may still load with the library, which can supply its symbols or its search path.
    /// </summary>
    private nint TryLoadWithDependencies(string path, HashSet<string> seen, StringBuilder failures)
    {
        foreach (string name in Path.IsPathRooted(path) ? ElfFile.Dependencies(path) : [])
        {
            if (!seen.Add(name))
                continue;
            string? found = folders.Prepend(Path.GetDirectoryName(path)!).Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
            if (found is not null && !SystemLoader.IsLoaded(name))
                TryLoadWithDependencies(found, seen, failures);
        }
        try
        {
            return NativeLibrary.Load(path);
        }
        catch (Exception error) when (error is DllNotFoundException or BadImageFormatException)
        {
            // The runtime puts general advice first and the system loader's own words last.
            string reason = error.Message.Trim().Split('\n')[^1].Trim();
            failures.Append("; ").Append(reason.StartsWith(path, StringComparison.Ordinal) ? reason : $"{path}: {reason}");
            return 0;
        }
    }
}
