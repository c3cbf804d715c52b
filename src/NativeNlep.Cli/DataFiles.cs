using NativeNlep.IO;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Cli;

/// <summary>The files that <c>--data</c> names, by the names of their matrices. A file is read only when its matrix is asked for.</summary>
internal sealed class DataFiles
{
    private static readonly string[] Extensions = [".mtx", ".mm"];
    private readonly List<string> files = [];
    private readonly string[] paths;

    public DataFiles(string[] paths)
    {
        this.paths = paths;
        foreach (string path in paths)
        {
            if (Directory.Exists(path))
                files.AddRange(Directory.GetFiles(path).Where(file => Extensions.Contains(Path.GetExtension(file), StringComparer.OrdinalIgnoreCase)).Order());
            else
                files.Add(File.Exists(path) ? path : throw new FileNotFoundException($"There is no file or folder {path}."));
        }
    }

    /// <summary>The matrix of this name or, failing that, of this name in other letter case.</summary>
    public Matrix Read(string name)
    {
        string[] found = Named(name, StringComparison.Ordinal) is { Length: > 0 } exact ? exact : Named(name, StringComparison.OrdinalIgnoreCase);
        return found switch
        {
            [string file] => MatrixMarket.Read(file),
            [] => throw new FileNotFoundException($"The matrix {name} is missing: there is no {name}.mtx in {string.Join(", ", paths)}."),
            _ => throw new ArgumentException($"The matrix {name} is given more than once: {string.Join(", ", found)}."),
        };
    }

    private string[] Named(string name, StringComparison comparison) =>
        [.. files.Where(file => Path.GetFileNameWithoutExtension(file).Equals(name, comparison)).DistinctBy(Path.GetFullPath)];
}
