namespace NativeNlep.Package.Tests.Platforms;

/// <summary>Lays out on a user's machine what a user of another platform would have.</summary>
internal static class Deployment
{
    private const string NoOtherFrameworks = "-p:DisableTransitiveFrameworkReferenceDownloads=true";

    /// <summary>Leaves the portable program in <c>published</c>, self-contained.</summary>
    public static void Publish(UserMachine user, string platform)
    {
        PortableProgram.Create(user);
        user.Run("dotnet", "publish", "app", "--runtime", platform, "--self-contained", "--output", "published", NoOtherFrameworks, "-warnaserror");
    }

    /// <summary>Installs the tool, and returns the folder of its assemblies.</summary>
    public static string InstallTool(UserMachine user)
    {
        user.Run("dotnet", "tool", "install", "nlep", "--version", UserMachine.Version, "--tool-path", "tools");
        return Path.GetDirectoryName(Directory.GetFiles(user.In("tools"), "nlep.dll", SearchOption.AllDirectories).Single())!;
    }

    /// <summary>Makes the platform's launcher for <c>nlep.dll</c> in <c>launcher</c>, as its own SDK would when it installs the tool.</summary>
    public static void MakeLauncher(UserMachine user, string platform)
    {
        user.Run("dotnet", "new", "console", "--output", "nlep", "--no-restore", "--no-update-check");
        user.Run("dotnet", "build", "nlep", "--runtime", platform, "--output", "launcher", NoOtherFrameworks);
    }

    /// <summary>Makes an installation of .NET in <c>dotnet</c>, from the runtime pack that <see cref="Publish"/> has restored.</summary>
    public static void InstallDotnet(UserMachine user, string platform)
    {
        string pack = Directory.GetDirectories(user.In("cache/microsoft.netcore.app.runtime." + platform)).Single();
        string version = Path.GetFileName(pack);
        foreach (string file in Directory.GetFiles(Path.Combine(pack, "runtimes"), "*", SearchOption.AllDirectories))
        {
            string name = Path.GetFileName(file);
            string part = name.Contains("hostfxr", StringComparison.Ordinal) ? "host/fxr" : "shared/Microsoft.NETCore.App";
            File.Copy(file, Path.Combine(Directory.CreateDirectory(user.In($"dotnet/{part}/{version}")).FullName, name));
        }
    }

    /// <summary>Asserts that a folder has this OpenBLAS and no other platform's, with the notices.</summary>
    public static void ExpectOnly(string openBlas, string folder)
    {
        string[] names = [.. Directory.GetFiles(folder, "*", SearchOption.AllDirectories).Select(file => Path.GetRelativePath(folder, file))];
        Assert.That(names.Where(name => name.Contains("openblas", StringComparison.Ordinal)), Is.EqualTo(new[] { openBlas }));
        Assert.That(names, Has.None.Match("arpack|mumps|superlu"));

        string notices = File.ReadAllText(Path.Combine(folder, "NativeNlep.Notices.txt"));
        string[] licences = openBlas.EndsWith(".dll", StringComparison.Ordinal)
            ? ["MICROSOFT SOFTWARE LICENSE TERMS"]
            : ["GNU GENERAL PUBLIC LICENSE", "GNU LESSER GENERAL PUBLIC LICENSE", "GCC RUNTIME LIBRARY EXCEPTION"];
        foreach (string text in (string[])[openBlas, "The OpenBLAS Project", "The University of Tennessee", .. licences])
            Assert.That(notices.Contains(text, StringComparison.Ordinal), text);
    }
}
