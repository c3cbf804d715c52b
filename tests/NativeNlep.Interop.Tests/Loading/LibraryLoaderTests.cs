namespace NativeNlep.Interop.Tests.Loading;

/// <summary>Copies of zlib serve as specimens, which keeps a second BLAS out of the process.</summary>
[Platform("Linux")]
public class LibraryLoaderTests
{
    private static readonly LibraryDescription Specimen = new("Specimen", ["specimen"], ["7"], "zlibVersion", "specimen-tools");

    private static byte[] Zlib => File.ReadAllBytes(Path.Combine(Staged.Folder("runtime"), "libz.so.1"));

    private static LoadedLibrary Load(LibraryDescription library, params string[] folders) => new LibraryLoader(folders, searchSystem: false).Load(library);

    private static string Failure(LibraryDescription library, string folder) => Assert.Throws<NativeLibraryException>(() => Load(library, folder))!.Message;

    /// <summary>A library with one of the names in it changed to another of the same length.</summary>
    private static byte[] Renamed(byte[] library, ReadOnlySpan<byte> name, ReadOnlySpan<byte> newName)
    {
        newName.CopyTo(library.AsSpan(library.AsSpan().IndexOf(name)));
        return library;
    }

    [Test]
    public void AMissingLibraryGivesTheNamesTriedAndWhatToInstall()
    {
        using var folder = new TemporaryFolder();
        Assert.That(Failure(LibraryDescription.Arpack, folder.Path),
            Does.Contain("libarpack.so.2, libarpack.so").And.Contain(folder.Path).And.Contain("Install libarpack2").And.Contain("NLEP_NATIVE_PATH"));
    }

    [Test]
    public void EitherNameIsEnough([Values("libspecimen.so.7", "libspecimen.so")] string name)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllBytes(folder[name], Zlib);
        Assert.That(Load(Specimen, folder.Path).Path, Is.EqualTo(folder[name]));
    }

    [Test]
    public void AMissingDependencyIsNamed()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllBytes(folder["libspecimen.so.7"], Renamed(Zlib, "libc.so.6\0"u8, "libq.so.6\0"u8));
        Assert.That(Failure(Specimen, folder.Path), Does.Contain("libq.so.6").And.Contain("Install specimen-tools"));
    }

    [Test]
    public void ADamagedFileGivesTheLoadersReasonAndTheSearchGoesOn()
    {
        using TemporaryFolder damaged = new(), sound = new();
        File.WriteAllText(damaged["libspecimen.so.7"], "version 1 of a pointer to a large file");
        File.WriteAllBytes(sound["libspecimen.so.7"], Zlib);
        Assert.That(Failure(Specimen, damaged.Path), Does.Contain(damaged["libspecimen.so.7"] + ": "));
        Assert.That(Load(Specimen, damaged.Path, sound.Path).Path, Is.EqualTo(sound["libspecimen.so.7"]));
    }

    [Test]
    public void NoOtherCopyStandsInForThatOfANamedFolder()
    {
        using TemporaryFolder named = new(), bundled = new();
        var loader = new LibraryLoader([named.Path], [bundled.Path]);
        File.WriteAllBytes(bundled["libspecimen.so.7"], Zlib);
        Assert.That(loader.Load(Specimen).Path, Is.EqualTo(bundled["libspecimen.so.7"]));
        File.WriteAllText(named["libspecimen.so"], "damaged");
        Assert.That(() => loader.Load(Specimen), Throws.TypeOf<NativeLibraryException>().With.Message.Contains(named["libspecimen.so"] + ": "));
    }

    [Test]
    public void ADependencyThatFailsAloneIsLeftToTheSystem()
    {
        // A part of glibc that nothing else loads.
        const string Part = "libBrokenLocale.so.1";
        using var folder = new TemporaryFolder();
        File.WriteAllBytes(folder["libspecimen.so.7"], ElfAlias.Image(Zlib, "libspecimen.so.7", Part));
        File.WriteAllText(folder[Part], "damaged");
        Assert.That(Load(Specimen with { Symbol = "__ctype_get_mb_cur_max" }, folder.Path).Path, Is.EqualTo(folder["libspecimen.so.7"]));
    }

    [Test]
    public void ADependencyThatFailsForGoodIsNamedWithItsReason()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllBytes(folder["libspecimen.so.7"], Renamed(Zlib, "libc.so.6\0"u8, "libq.so.6\0"u8));
        File.WriteAllText(folder["libq.so.6"], "damaged");
        Assert.That(Failure(Specimen, folder.Path), Does.Contain(folder["libq.so.6"] + ": "));
    }

    [Test]
    public void MklOfAnyVersionIsFoundAndTheNewestFirst()
    {
        using var folder = new TemporaryFolder();
        string[] files = [folder["libmkl_rt.so.12"], folder["libmkl_rt.so.3"], folder["libmkl_rt.so"]];
        Array.ForEach([.. files, folder["libmkl_rt.so.4.debug"]], file => File.WriteAllText(file, ""));
        Assert.That(LibraryDescription.Mkl.FilesIn(folder.Path), Is.EqualTo(files));
    }

    [Test]
    public void TheFirstNamedFolderWithAProviderChoosesIt()
    {
        using TemporaryFolder empty = new(), mkl = new(), openBlas = new();
        Array.ForEach([mkl["libmkl_rt.so.3"], mkl["libblas.so.3"], openBlas["libopenblas.so.0"]], file => File.WriteAllText(file, ""));
        Assert.That(NativeLibraries.ProviderIn([empty.Path, empty["absent"]]), Is.Null);
        Assert.That(NativeLibraries.ProviderIn([empty.Path, mkl.Path, openBlas.Path]), Is.EqualTo(BlasProvider.Mkl));
        Assert.That(NativeLibraries.ProviderIn([openBlas.Path, mkl.Path]), Is.EqualTo(BlasProvider.OpenBlas));
    }

    [Test]
    public void MumpsIsFoundUnderTheNamesOfDebianFedoraAndConda([Values("libdmumps_seq-5.5.so", "libdmumps-5.7.so", "libdmumps_seq.so")] string name) =>
        Assert.That(LibraryDescription.Mumps('d').FileNames(), Does.Contain(name));

    [Test]
    public void AnotherLibraryUnderTheNameIsRefused()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllBytes(folder["libspecimen.so.7"], Zlib);
        Assert.That(Failure(Specimen with { Symbol = "dnaupd_" }, folder.Path), Does.Contain("it has no dnaupd_"));
    }

    [Test]
    public void SixtyFourBitIntegersAreRefused()
    {
        // Copied without their Fortran runtime, these share ARPACK's.
        NativeLibraries.PathOf(NativeComponent.Arpack);
        using var folder = new TemporaryFolder();
        foreach (string name in (string[])["libblas64.so.3", "liblapack64.so.3"])
            File.Copy(Path.Combine(Staged.Folder("ilp64"), name), folder[name]);
        LoadedLibrary wide = Load(LibraryDescription.ReferenceLapack with { Stems = ["lapack64"] }, folder.Path);
        Assert.That(() => LoadedProvider.ReadLapackVersion(wide),
            Throws.TypeOf<NativeLibraryException>().With.Message.Contains("liblapack64.so.3 uses 64-bit integers").And.Message.Contains("Install"));
    }

    [Test]
    public void TheProviderCannotChangeOnceLoaded()
    {
        _ = NativeLibraries.Provider;
        Assert.That(() => NativeLibraries.Configure(BlasProvider.Mkl), Throws.InvalidOperationException.With.Message.Contains("only one BLAS"));
    }
}
