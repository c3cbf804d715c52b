using System.Runtime.InteropServices;
using System.Text;

namespace NativeNlep.Interop.Tests;

public class MumpsLibraryTests
{
    [Test]
    public void IsListedWithItsVersion()
    {
        using var mumps = new Mumps<Complex>();
        Assert.That(mumps.Version, Does.Match(@"^5\.\d+\.\d+"));
        Assert.That(NativeLibraries.PathOf(NativeComponent.Mumps), Does.Contain("dmumps").And.Exist);
    }

    [Test]
    [Platform("Linux")]
    public void CallsTheBlasOfTheProvider()
    {
        // The loader looks in the global scope first, and then among the library's dependencies.
        foreach (MumpsLibrary library in (MumpsLibrary[])[MumpsLibrary.For<double>(), MumpsLibrary.For<Complex>()])
        {
            nint called = NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "dgemm_", out nint global) ? global : library.File.Find("dgemm_");

            // MKL puts the layer to which its single library forwards in the global scope.
            if (NativeLibraries.Provider == BlasProvider.Mkl)
                Assert.That(SystemLoader.FileOf(called), Does.StartWith(Path.GetDirectoryName(NativeLibraries.PathOf(NativeComponent.Blas)) + "/libmkl_"));
            else
                Assert.That(called, Is.EqualTo(NativeLibraries.Load(NativeComponent.Blas).Find("dgemm_")));
        }
    }

    [TestCase("5.4.1", 7072, true)]
    [TestCase("5.7.3", 7144, true)]
    [TestCase("5.9.0", 7136, true)]
    [TestCase("5.5.1", 7144, false)]
    [TestCase("5.2.1", 7048, false)]
    [TestCase("5.50.0", 7072, false)]
    [TestCase("6.0.0", 7136, false)]
    public void AcceptsOnlyAKnownVersionInItsOwnPlace(string version, int offset, bool accepted)
    {
        byte[] structure = new byte[MumpsLayout.Room];
        Encoding.ASCII.GetBytes(version.PadRight(30)).CopyTo(structure, offset);
        string Recognized()
        {
            MumpsLayout.Recognize(structure, "libdmumps.so", out string found);
            return found;
        }

        if (accepted)
            Assert.That(Recognized(), Is.EqualTo(version));
        else
            Assert.That(Recognized, Throws.TypeOf<NativeLibraryException>().With.Message.Contains("libdmumps.so is not one of the MUMPS releases"));
    }

    [TestCase(-9, MumpsFailure.Workspace, "workspace")]
    [TestCase(-10, MumpsFailure.Singular, "singular")]
    [TestCase(-13, MumpsFailure.OutOfMemory, "memory")]
    [TestCase(-3, MumpsFailure.Other, "INFOG(1) = -3, INFOG(2) = 7")]
    public void AnErrorNamesItsCause(int info, MumpsFailure failure, string words)
    {
        var error = new MumpsException("factorization", info, 7);
        Assert.That(error.Failure, Is.EqualTo(failure));
        Assert.That(error.Message, Does.Contain(words));
    }

    [Test]
    [Platform("Linux")]
    [NonParallelizable]
    public unsafe void PrintsNothing()
    {
        // Fortran writes past Console, to the descriptors themselves, and keeps a buffer of its own.
        nint libc = NativeLibrary.GetMainProgramHandle();
        var dup = (delegate* unmanaged[Cdecl]<int, int>)NativeLibrary.GetExport(libc, "dup");
        var dup2 = (delegate* unmanaged[Cdecl]<int, int, int>)NativeLibrary.GetExport(libc, "dup2");
        var close = (delegate* unmanaged[Cdecl]<int, int>)NativeLibrary.GetExport(libc, "close");
        var flushC = (delegate* unmanaged[Cdecl]<void*, int>)NativeLibrary.GetExport(libc, "fflush");
        var flushFortran = (delegate* unmanaged[Cdecl]<int*, void>)NativeLibrary.GetExport(MumpsLibrary.For<double>().File.Handle, "_gfortran_flush_i4");
        using var capture = new FileStream(Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, 0, FileOptions.DeleteOnClose);
        (int output, int error) = (dup(1), dup(2));
        try
        {
            dup2((int)capture.SafeFileHandle.DangerousGetHandle(), 1);
            dup2(1, 2);
            RetryAndMeetNullPivots<double>();
            RetryAndMeetNullPivots<Complex>();
            flushFortran(null);
            flushC(null);
        }
        finally
        {
            dup2(output, 1);
            dup2(error, 2);
            close(output);
            close(error);
        }
        using var reader = new StreamReader(capture);
        Assert.That(reader.ReadToEnd(), Is.Empty);
    }

    private static void RetryAndMeetNullPivots<T>() where T : unmanaged, INumberBase<T>
    {
        foreach (bool symmetric in (bool[])[false, true])
        {
            var grid = new MumpsGrid<T>(60, 61, symmetric);
            using Mumps<T> mumps = grid.Analyzed(new() { ExtraWorkspacePercent = 0 });
            Assert.That(mumps.Factor(grid.Values(Scalar.From<T>(4.0))).WorkspaceRetries, Is.Positive);
            grid.SolveError(mumps, T.Zero, Op.Transpose, columns: 2);
            mumps.Analyze(3, [0, 1], [0, 1]);
            Assert.That(mumps.Factor([T.One, T.Zero]).NullPivots, Is.EqualTo(2));
            mumps.Solve(Op.None, new T[3].AsSpan());
        }
    }
}
