using System.Text;

namespace NativeNlep.Interop;

/// <summary>
/// The byte offsets of the fields that we use in DMUMPS_STRUC_C and ZMUMPS_STRUC_C, which are laid out alike, with 32-bit
/// integers and 64-bit pointers. Each layout was computed from <c>dmumps_c.h</c> of the releases that it names.
/// </summary>
internal sealed record MumpsLayout(string[] Names, int Rhs, int Nrhs, int Infog, int PivnulList, int VersionNumber)
{
    /// <summary>Several times the size of any release's structure, so that an unknown one can initialise it without harm.</summary>
    public const int Room = 1 << 16;

    // These come before the first field that moves.
    public const int Sym = 0, Par = 4, Job = 8, CommFortran = 12, Icntl = 16, Keep = 256, Cntl = 2256;
    public const int N = 5416, Nnz = 5432, Irn = 5440, Jcn = 5448, A = 5456;

    private static readonly MumpsLayout[] Known =
    [
        new(["5.9"], Rhs: 5640, Nrhs: 5736, Infog: 6120, PivnulList: 7080, VersionNumber: 7136),
        new(["5.8", "5.7"], Rhs: 5640, Nrhs: 5736, Infog: 6120, PivnulList: 7088, VersionNumber: 7144),

        // 5.6 is taken on the evidence of its version string, which follows every field that we use.
        new(["5.6", "5.5", "5.4"], Rhs: 5600, Nrhs: 5672, Infog: 6048, PivnulList: 7016, VersionNumber: 7072),
    ];

    /// <summary>The releases whose layout is known, newest first.</summary>
    public static IEnumerable<string> Releases => Known.SelectMany(layout => layout.Names);

    public int Lrhs => Nrhs + sizeof(int);

    /// <summary>It follows INFOG(80) and RINFO(40).</summary>
    public int Rinfog => Infog + 80 * sizeof(int) + 40 * sizeof(double);

    /// <summary>The layout that has one of its own releases where it keeps the version, in a structure that JOB = −1 has filled.</summary>
    /// <exception cref="NativeLibraryException">There is none.</exception>
    public static MumpsLayout Recognize(ReadOnlySpan<byte> structure, string path, out string version)
    {
        const int VersionLength = 30;
        foreach (MumpsLayout layout in Known)
        {
            version = Encoding.ASCII.GetString(structure.Slice(layout.VersionNumber, VersionLength)).Split('\0')[0].Trim();
            foreach (string name in layout.Names)
            {
                if (version.StartsWith(name + ".", StringComparison.Ordinal))
                    return layout;
            }
        }
        throw new NativeLibraryException(
            $"{path} is not one of the MUMPS releases {string.Join(", ", Releases)} with 32-bit integers, and others lay out their data differently. " +
            "Install one of those, or set NLEP_NATIVE_PATH to its folder.");
    }
}
