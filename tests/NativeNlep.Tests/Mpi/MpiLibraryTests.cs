using NativeNlep.Mpi;

namespace NativeNlep.Tests.Mpi;

public class MpiLibraryTests
{
    [Test]
    public void AMissingLibrarySaysWhatToInstall()
    {
        using var empty = new TemporaryFolder();
        Assert.That(() => MpiLibrary.Load(new([empty.Path], searchSystem: false)), Throws.TypeOf<NativeLibraryException>().With.Message.Contains("Install mpich"));
    }

    [TestCase("Open MPI v4.1.4, package: Debian OpenMPI, ident: 4.1.4", 8)]
    [TestCase("MPICH Version:\t4.0.2\n", 0x44000000)]
    [TestCase("Intel(R) MPI Library 2021.9 for Linux* OS", 0x44000000)]
    [TestCase("MVAPICH2 Version      :\t2.3.7", 0x44000000)]
    public void TheVersionTellsTheAbi(string version, int world) => Assert.That(MpiAbi.Of("libmpi.so", version, _ => 8).World, Is.EqualTo((nint)world));

    [Test]
    public void AnotherAbiIsRefused() => Assert.That(() => MpiAbi.Of("libmpi.so", "Microsoft MPI 10.1", _ => 8),
        Throws.TypeOf<NativeLibraryException>().With.Message.Contains("Microsoft MPI 10.1").And.Message.Contains("Install mpich"));

    [TestCase(new double[] { 7, 7, 7 }, 8, new[] { 2, 3, 3 })]
    [TestCase(new double[] { 7, 7, 7 }, 2, new[] { 1, 1, 1 })]
    [TestCase(new double[] { 7, 9, 7 }, 4, new[] { 2, 4, 2 })]
    public void RanksInOnePlaceShareItsCores(double[] places, int cores, int[] threads) =>
        Assert.That(places.Select((_, rank) => HostShare.Threads(places, rank, cores)), Is.EqualTo(threads));
}
