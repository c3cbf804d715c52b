namespace NativeNlep.Interop.Tests.Loading;

/// <summary>A library that the system happens to have must not stand in for one that the build failed to stage.</summary>
[Platform("Linux")]
public class StagingTests
{
    private static readonly string Beside = Path.Combine(AppContext.BaseDirectory, "native");

    private static (BlasProvider Kind, string Version, string[] Files) Asked => Environment.GetEnvironmentVariable("NLEP_PROVIDER") switch
    {
        "reference" => (BlasProvider.Reference, "LAPACK 3.", ["libblas.so", "liblapack.so"]),
        "mkl" => (BlasProvider.Mkl, "Intel", ["libmkl_rt"]),
        _ => (BlasProvider.OpenBlas, "OpenBLAS", ["libopenblas"]),
    };

    [Test]
    public void TheProviderIsTheOneAskedFor()
    {
        Staged.Folder("runtime");
        Assert.That(NativeLibraries.Provider, Is.EqualTo(Asked.Kind));
        Assert.That(NativeLibraries.ProviderVersion, Does.StartWith(Asked.Version));
    }

    [Test]
    public void OneBlasWithArpackAndFortranComesFromTheStagedFolder()
    {
        Staged.Folder("runtime");
        string provider = LibraryFolders.FromEnvironment().FirstOrDefault() ?? Beside;
        Assert.That(NativeLibraries.Loaded.Serves(NativeLibraries.Load(NativeComponent.Arpack)));
        string[] mapped = [.. File.ReadLines("/proc/self/maps").Where(line => line.Contains('/')).Select(line => line[line.IndexOf('/')..]).Distinct()];
        string[] Folders(string name) => [.. mapped.Where(path => Path.GetFileName(path).StartsWith(name, StringComparison.Ordinal)).Select(path => Path.GetDirectoryName(path)!)];

        // ARPACK asks for libblas.so.3 and liblapack.so.3. Those of Debian's OpenBLAS package are fronts that crash on any other OpenBLAS.
        foreach (string file in (string[])["libopenblas", "libblas.so", "liblapack.so", "libmkl_rt"])
            Assert.That(Folders(file), Asked.Files.Contains(file) ? Is.EqualTo(new[] { provider }) : Is.Empty, file);
        Assert.That(Folders("libgfortran"), Is.EqualTo(new[] { Asked.Kind == BlasProvider.Mkl ? Beside : provider }));
        Assert.That(Folders("libarpack"), Is.EqualTo(new[] { Beside }));
    }
}
