using System.Runtime.InteropServices;

namespace NativeNlep.Interop;

/// <summary>The real or the complex MUMPS library, loaded and found to be a sequential one of a known release.</summary>
internal sealed unsafe class MumpsLibrary
{
    private const int InitializeJob = -1, TerminateJob = -2, HostWorks = 1, CommWorld = -987654;

    /// <summary>Held during every call, since the two libraries share static state. MUMPS never calls back, so no call can nest in another.</summary>
    public static readonly Lock Gate = new();

    private static volatile MumpsLibrary? real, complex;
    private readonly delegate* unmanaged[Cdecl]<byte*, void> entry;
    private readonly OpenMp? openMp;

    private MumpsLibrary(LibraryDescription description)
    {
        File = NativeLibraries.LoadOnTheOneBlas(description);
        if (!Environment.Is64BitProcess)
            throw new NativeLibraryException("The binding to MUMPS needs a 64-bit process.");
        openMp = OpenMp.Of(File);
        entry = (delegate* unmanaged[Cdecl]<byte*, void>)File.Find(description.Symbol);
        byte* probe = Create(symmetry: 0);
        try
        {
            Layout = MumpsLayout.Recognize(new(probe, MumpsLayout.Room), File.Path, out string version);
            Version = version;
        }
        finally
        {
            Destroy(probe);
        }
    }

    public LoadedLibrary File { get; }

    public MumpsLayout Layout { get; }

    public string Version { get; }

    public static MumpsLibrary For<T>()
    {
        if ((Scalar.IsComplex<T>() ? complex : real) is { } loaded)
            return loaded;
        lock (Gate)
            return Scalar.IsComplex<T>() ? complex ??= new(LibraryDescription.Mumps('z')) : real ??= new(LibraryDescription.Mumps('d'));
    }

    /// <summary>Makes an instance that prints nothing. It touches only the fields that every release has in the same place.</summary>
    public byte* Create(int symmetry)
    {
        var structure = (byte*)NativeMemory.AllocZeroed(MumpsLayout.Room);
        *(int*)(structure + MumpsLayout.Sym) = symmetry;
        *(int*)(structure + MumpsLayout.Par) = HostWorks;
        *(int*)(structure + MumpsLayout.CommFortran) = CommWorld;
        Run(structure, InitializeJob);

        // ICNTL(1) to ICNTL(3) are the output streams, and ICNTL(4) the level of detail.
        new Span<int>(structure + MumpsLayout.Icntl, 4).Clear();
        return structure;
    }

    public void Run(byte* structure, int job)
    {
        NativeCalls.Observer?.Invoke(job switch { 1 => "mumps analysis", 2 => "mumps factorization", 3 => "mumps solve", _ => "mumps" }, *(int*)(structure + MumpsLayout.N));
        *(int*)(structure + MumpsLayout.Job) = job;
        lock (Gate)
        {
            using OpenMp.Scope alone = OpenMp.Confine(openMp);
            using ProviderCall call = ProviderCall.Begin();
            entry(structure);
        }
    }

    public void Destroy(byte* structure)
    {
        Run(structure, TerminateJob);
        NativeMemory.Free(structure);
    }
}
