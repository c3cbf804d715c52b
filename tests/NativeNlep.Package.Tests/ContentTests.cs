using System.IO.Compression;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Text;

namespace NativeNlep.Package.Tests;

/// <summary>What the packages hold.</summary>
public class ContentTests
{
    [Test]
    public void ALibraryHasItsDocumentationAndSymbols([Values("NativeNlep", "NativeNlep.Interop", "NativeNlep.Mpi")] string name)
    {
        Assert.That(Entries(name).Select(entry => entry.Name), Is.SupersetOf(new[] { "README.md", $"lib/net10.0/{name}.dll", $"lib/net10.0/{name}.xml" }));
        Assert.That(Entries(name, "snupkg").Select(entry => entry.Name), Does.Contain($"lib/net10.0/{name}.pdb"));
    }

    [Test]
    public void TheNativeLibrariesHaveTheirLicencesAndSources([Values("NativeNlep.Runtime.linux-x64", "nlep")] string name)
    {
        string notices = Encoding.UTF8.GetString(Entries(name).Single(entry => entry.Name.EndsWith("linux-x64/native/NativeNlep.Notices.txt", StringComparison.Ordinal)).Bytes);
        foreach (string source in (string[])["openblas", "arpack", "mumps", "scotch", "superlu", @"gcc-\d+"])
            Assert.That(notices, Does.Match($@"built from {source}=\d"));
        foreach (string licence in (string[])["GNU LESSER GENERAL PUBLIC LICENSE", "GNU GENERAL PUBLIC LICENSE", "GCC RUNTIME LIBRARY EXCEPTION", "COMPATIBILITY WITH THE CeCILL LICENSE"])
            Assert.That(notices.Contains(licence, StringComparison.Ordinal), licence);
    }

    /// <summary>The tool is compiled for x64 before it is packed, and that build shares its folders with the pack.</summary>
    [Test]
    public void TheAssembliesAreForAnyProcessor([Values("NativeNlep", "NativeNlep.Interop", "NativeNlep.Mpi", "nlep")] string name)
    {
        var assemblies = Entries(name)
            .Where(entry => entry.Name.EndsWith(".dll", StringComparison.Ordinal) && !entry.Name.Contains("/native/", StringComparison.Ordinal))
            .ToArray();
        Assert.That(assemblies.Select(entry => Path.GetFileName(entry.Name)), Does.Contain(name + ".dll"));
        foreach ((string file, byte[] bytes) in assemblies)
        {
            // AnyCPU is written as an image for i386 that holds only IL and does not ask for 32 bits.
            var headers = new PEHeaders(new MemoryStream(bytes));
            Assert.That(headers.CoffHeader.Machine, Is.EqualTo(Machine.I386), file);
            Assert.That(headers.CorHeader!.Flags & (CorFlags.ILOnly | CorFlags.Requires32Bit), Is.EqualTo(CorFlags.ILOnly), file);
        }
    }

    [Test]
    public void NoFileHoldsAPathOfThisMachine()
    {
        string[] places = [UserMachine.Checkout, Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".nuget")];
        byte[][] paths = [.. places.Select(Encoding.UTF8.GetBytes), .. places.Select(Encoding.Unicode.GetBytes)];
        string[] packages = Directory.GetFiles(UserMachine.Packages);
        Assert.That(packages, Has.Length.AtLeast(6));
        foreach ((string name, byte[] bytes) in packages.SelectMany(Read))
        {
            Assert.That(paths.Any(path => bytes.AsSpan().IndexOf(path) >= 0), Is.False, name);
            if (!name.EndsWith(".pdb", StringComparison.Ordinal))
                continue;

            // Symbols store a path in pieces.
            using var symbols = MetadataReaderProvider.FromPortablePdbStream(new MemoryStream(bytes));
            MetadataReader reader = symbols.GetMetadataReader();
            Assert.That(reader.Documents.Select(document => reader.GetString(reader.GetDocument(document).Name)), Has.All.StartsWith("/_"), name);
        }
    }

    private static IEnumerable<(string Name, byte[] Bytes)> Entries(string name, string extension = "nupkg") =>
        Read(Path.Combine(UserMachine.Packages, $"{name}.{UserMachine.Version}.{extension}"));

    private static IEnumerable<(string Name, byte[] Bytes)> Read(string package)
    {
        using ZipArchive archive = ZipFile.OpenRead(package);
        foreach (ZipArchiveEntry entry in archive.Entries)
        {
            using Stream stream = entry.Open();
            byte[] bytes = new byte[entry.Length];
            stream.ReadExactly(bytes);
            yield return (entry.FullName, bytes);
        }
    }
}
