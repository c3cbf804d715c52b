using System.Diagnostics;

namespace NativeNlep.Package.Tests.Platforms;

/// <summary>Runs the programs of <c>win-x64</c> under Wine, and those of <c>linux-arm64</c> under QEMU.</summary>
internal sealed class Emulator
{
    private const string ArmRoot = "/usr/aarch64-linux-gnu";
    private readonly UserMachine user;

    public Emulator(UserMachine user, string platform)
    {
        this.user = user;
        IsWine = platform == "win-x64";
        string program = IsWine ? "wine" : "qemu-aarch64";
        bool found = Environment.GetEnvironmentVariable("PATH")!.Split(':').Any(folder => File.Exists(Path.Combine(folder, program)));
        Assert.That(found && (IsWine || File.Exists(ArmRoot + "/lib/libstdc++.so.6")),
            "Install " + (IsWine ? "wine and wine64." : "qemu-user, libc6-arm64-cross and libstdc++6-arm64-cross."));
        user.Variables["DOTNET_SYSTEM_GLOBALIZATION_INVARIANT"] = "1";
        if (!IsWine)
            return;
        user.Variables["WINEPREFIX"] = user.In("wine");
        user.Variables["WINEDEBUG"] = "-all";

        // Without the overrides Wine offers to fetch its own .NET and browser, and writes to the desktop's menus.
        user.Run("env", "WINEDLLOVERRIDES=mscoree,mshtml,winemenubuilder.exe=", "wine", "wineboot", "--init");
    }

    public bool IsWine { get; }

    public string Extension => IsWine ? ".exe" : "";

    /// <summary>A file of the user's folder as the emulated program names it.</summary>
    public string PathOf(string name) => IsWine ? "Z:" + user.In(name).Replace('/', '\\') : user.In(name);

    /// <summary>Runs a program that must succeed, and returns its output.</summary>
    public string Run(string program, params string[] arguments) => user.Run("env", Command(program, arguments));

    /// <summary>Runs a program that must end with this status, and returns its errors.</summary>
    public string Fail(int status, string program, params string[] arguments)
    {
        using Process process = user.Start("env", Command(program, arguments));
        Task<string> errors = process.StandardError.ReadToEndAsync();
        if (!process.WaitForExit(UserMachine.Patience))
            process.Kill(entireProcessTree: true);
        Assert.That(process.ExitCode, Is.EqualTo(status), errors.Result);
        return errors.Result;
    }

    /// <summary>Waits for Wine's server, which writes to its folder as it ends.</summary>
    public void Finish()
    {
        if (IsWine)
            user.Run("wineserver", "--wait");
    }

    /// <summary>A program that is not self-contained finds .NET in the user's folder <c>dotnet</c>.</summary>
    private string[] Command(string program, string[] arguments)
    {
        string path = user.In(program + Extension);
        if (IsWine)
        {
            string runtime = Path.Combine(UserMachine.Checkout, "artifacts/native/platforms/wine/ucrtbase.dll");
            File.Copy(runtime, Path.Combine(Path.GetDirectoryName(path)!, "ucrtbase.dll"), overwrite: true);
        }

        // QEMU cannot follow code that is mapped twice, nor reserve the address space of an unlimited heap.
        string[] emulator = IsWine
            ? ["WINEDLLOVERRIDES=ucrtbase=n,b;winemenubuilder.exe=", "wine"]
            : ["DOTNET_EnableWriteXorExecute=0", "DOTNET_GCHeapHardLimit=40000000", "qemu-aarch64", "-cpu", "cortex-a72", "-L", ArmRoot];
        return ["-u", "DOTNET_ROOT_X64", "-u", "OPENBLAS_CORETYPE", "DOTNET_ROOT=" + PathOf("dotnet"), .. emulator, path, .. arguments];
    }
}
