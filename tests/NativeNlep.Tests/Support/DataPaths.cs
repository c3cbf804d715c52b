namespace NativeNlep.Tests;

/// <summary>Where the tests' input files are.</summary>
internal static class DataPaths
{
    /// <summary>A file of our own, in the folder Data.</summary>
    public static string Own(string name) => Path.Combine(TestContext.CurrentContext.TestDirectory, "Data", name);

    /// <summary>A path that starts at the root of the repository.</summary>
    public static string InRepository(string path)
    {
        var root = new DirectoryInfo(TestContext.CurrentContext.TestDirectory);
        while (root.Parent is not null && !File.Exists(Path.Combine(root.FullName, "NativeNlep.sln")))
            root = root.Parent;
        return Path.Combine(root.FullName, path);
    }

    /// <summary>A file of the NLEVP collection, which is not in the repository. Without it the test is skipped, or fails under CI.</summary>
    public static string Nlevp(string name)
    {
        string?[] folders = [Environment.GetEnvironmentVariable("NLEP_DATA"), InRepository("../shared/data")];
        if (folders.OfType<string>().SelectMany(folder => new[] { Path.Combine(folder, "nlevp", name), Path.Combine(folder, name) }).FirstOrDefault(File.Exists) is { } path)
            return path;
        string message = $"{name} of the NLEVP collection is in neither NLEP_DATA nor ../shared/data.";
        throw Environment.GetEnvironmentVariable("CI") is null or "" or "false" or "0" ? new IgnoreException(message) : new FileNotFoundException(message);
    }
}
