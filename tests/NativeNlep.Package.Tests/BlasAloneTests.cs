namespace NativeNlep.Package.Tests;

/// <summary>The packages for other platforms hold OpenBLAS alone, so no default solve may need more.</summary>
public class BlasAloneTests
{
    private static readonly string[] Kept = ["libopenblas.so.0", "libgfortran.so.5", "libquadmath.so.0"];

    [Test]
    public void ItSolvesWithNoOtherNativeLibrary()
    {
        using var user = new UserMachine();
        PortableProgram.Create(user);
        user.Run("dotnet", "build", "app", "--no-restore", "--output", "built", "-warnaserror");
        string folder = user.In("built/runtimes/linux-x64/native");
        foreach (string file in Directory.GetFiles(folder).Where(file => !Kept.Contains(Path.GetFileName(file))))
            File.Delete(file);

        ILookup<string, string> lines = PortableProgram.ExpectAnswers(user.Run("dotnet", "built/app.dll", "L.mtx"));

        // This also fails if the system's MUMPS or SuperLU has stood in.
        UserMachine.ExpectLibraries(UserMachine.MappedFiles(lines["map"]), folder, "openblas");
    }
}
