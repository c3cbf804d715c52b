namespace NativeNlep.Package.Tests.Platforms;

/// <summary>Nothing here can run macOS, so its files are inspected as its loader would read them.</summary>
[Category("Platforms")]
public class MacTests
{
    private const string OpenBlas = "libopenblas.0.dylib";

    [Test]
    public void APublishedProgramHasEachLibraryThatItImports()
    {
        using var user = new UserMachine();
        Deployment.Publish(user, "osx-arm64");
        Deployment.ExpectOnly(OpenBlas, user.In("published"));
        ExpectImports(user.In("published"), "app", "libcoreclr.dylib");
    }

    [Test]
    public void TheToolHasEachLibraryThatItImports()
    {
        using var user = new UserMachine();
        string tool = Deployment.InstallTool(user), folder = Path.Combine(tool, "runtimes/osx/native");
        Deployment.ExpectOnly(OpenBlas, folder);
        ExpectImports(folder, "libSkiaSharp.dylib", "libHarfBuzzSharp.dylib");

        // The host has the folder searched because this file names it.
        Assert.That(File.ReadAllText(Path.Combine(tool, "nlep.deps.json")), Does.Contain("runtimes/osx/native/libSkiaSharp.dylib"));
    }

    private static void ExpectImports(string folder, params string[] expected)
    {
        foreach (string name in Directory.GetFiles(folder, "*.dylib").Select(file => Path.GetFileName(file)).Union(expected))
        {
            MachO? binary = MachO.Read(Path.Combine(folder, name));
            Assert.That(binary, Is.Not.Null, $"{name} has no code for Apple silicon");
            Assert.That(binary.IsSigned, $"{name} has no signature");
            Assert.That(binary.Imports, Does.Contain("/usr/lib/libSystem.B.dylib"), name);
            foreach (string import in binary.Imports.Where(import => !IsOfTheSystem(import)))
            {
                Assert.That(import, Does.StartWith("@rpath/"), name);
                Assert.That(binary.SearchPaths.Select(path => path.TrimEnd('/')), Does.Contain("@loader_path"), $"{name} does not look beside itself");
                Assert.That(Path.Combine(folder, import["@rpath/".Length..]), Does.Exist, $"{name} imports it");
            }
        }
    }

    private static bool IsOfTheSystem(string path) =>
        path.StartsWith("/usr/lib/", StringComparison.Ordinal) || path.StartsWith("/System/Library/", StringComparison.Ordinal);
}
