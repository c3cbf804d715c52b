using System.Reflection;

namespace NativeNlep.Interop.Tests;

/// <summary>The sets of libraries that the build obtains.</summary>
internal static class Staged
{
    /// <summary>The folder of a set. Without it the test is skipped, except on a build server, where it fails.</summary>
    public static string Folder(string set)
    {
        string root = typeof(Staged).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(entry => entry.Key == "Staged").Value!;
        string folder = Path.Combine(root, set);
        if (!Directory.Exists(folder) && Environment.GetEnvironmentVariable("CI")?.ToLowerInvariant() is null or "" or "false" or "0")
            Assert.Ignore($"The set '{set}' is not staged.");
        Assert.That(folder, Does.Exist);
        return folder;
    }
}
