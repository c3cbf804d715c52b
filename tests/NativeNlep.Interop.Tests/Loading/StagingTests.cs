namespace NativeNlep.Interop.Tests.Loading;

/// <summary>A library that the system happens to have must not stand in for one that the build failed to stage.</summary>
[Platform("Linux")]
public class StagingTests
{
    private static bool OnReference => Environment.GetEnvironmentVariable("NLEP_PROVIDER") == "reference";

    [Test]
    public void TheProviderIsTheOneAskedFor()
    {
        Staged.Folder("runtime");
        Assert.That(NativeLibraries.Provider, Is.EqualTo(OnReference ? BlasProvider.Reference : BlasProvider.OpenBlas));
        Assert.That(NativeLibraries.ProviderVersion, Does.StartWith(OnReference ? "LAPACK 3." : "OpenBLAS"));
    }

    [Test]
    public void OneBlasWithArpackAndFortranComesFromTheStagedFolder()
    {
        Staged.Folder("runtime");
        string beside = Path.Combine(AppContext.BaseDirectory, "native"), provider = OnReference ? Staged.Folder("reference") : beside;
        NativeLibraries.PathOf(NativeComponent.Arpack);
        string[] mapped = [.. File.ReadLines("/proc/self/maps").Where(line => line.Contains('/')).Select(line => line[line.IndexOf('/')..]).Distinct()];
        string[] Folders(string name) => [.. mapped.Where(path => Path.GetFileName(path).StartsWith(name, StringComparison.Ordinal)).Select(path => Path.GetDirectoryName(path)!)];

        // In Debian's OpenBLAS package, libblas.so.3 and liblapack.so.3 are fronts for libopenblas, and ARPACK asks for them.
        Assert.That(Folders("libopenblas"), OnReference ? Is.Empty : Is.EqualTo(new[] { provider }));
        Assert.That(Folders("libblas.so"), Is.EqualTo(new[] { provider }));
        Assert.That(Folders("liblapack.so"), Is.EqualTo(new[] { provider }));
        Assert.That(Folders("libgfortran"), Is.EqualTo(new[] { provider }));
        Assert.That(Folders("libarpack"), Is.EqualTo(new[] { beside }));
        Assert.That(Folders("libmkl"), Is.Empty);
    }
}
