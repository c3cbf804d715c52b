using System.Text.Json;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace NativeNlep.Package.Tests.Platforms;

/// <summary>A user's program and the tool, from the packages alone, on the platforms that can be emulated.</summary>
[Category("Platforms")]
[TestFixture("win-x64", "openblas.dll")]
[TestFixture("linux-arm64", "libopenblas.so.0")]
public class EmulatedTests(string platform, string openBlas)
{
    private UserMachine? user;
    private Emulator? emulator;
    private string nlep = "";

    private UserMachine User => user!;

    private Emulator Emulator => emulator!;

    [OneTimeSetUp]
    public void Create()
    {
        user = new();
        emulator = new(user, platform);
        Deployment.Publish(user, platform);
        Deployment.InstallDotnet(user, platform);
        Deployment.MakeLauncher(user, platform);
        nlep = Path.Combine(Deployment.InstallTool(user), "nlep");
        File.Copy(user.In("launcher/nlep" + emulator.Extension), nlep + emulator.Extension);
    }

    [OneTimeTearDown]
    public void Remove()
    {
        emulator?.Finish();
        user?.Dispose();
    }

    [TearDown]
    public void StopListingKernels() => user?.Variables.Remove("DOTNET_JitDisasm");

    [Test]
    public void APublishedProgramHasTheFilesOfItsPlatformAlone() => Deployment.ExpectOnly(openBlas, User.In("published"));

    [Test]
    public void APublishedProgramSolves()
    {
        string[] kernels = ["Skinny", "EntrySizes", "SylvesterWavefront", "SylvesterTiles", "PanelKernels"];
        if (!Emulator.IsWine)
        {
            User.Variables["DOTNET_JitDisasm"] = string.Join(' ', kernels.Select(kernel => $"*.{kernel}*:*"));
            User.Variables["DOTNET_JitStdOutFile"] = User.In("kernels.txt");
        }
        ExpectAnswers("published/app", "published/" + openBlas);
        if (Emulator.IsWine)
            return;

        // In Arm's assembly language, .2d marks an instruction on two doubles.
        IEnumerable<string> vectorised = File.ReadAllText(User.In("kernels.txt")).Split("; Assembly listing for method ")
            .Where(method => Regex.IsMatch(method, @"(fmla|fmul) +v\d+\.2d"))
            .Select(method => method[..method.IndexOf(':', StringComparison.Ordinal)]);
        Assert.That(kernels.Where(kernel => !vectorised.Any(type => type.Contains(kernel, StringComparison.Ordinal))), Is.Empty, "not vectorised");
    }

    /// <summary>This is what <c>dotnet run</c> starts. Only the launcher is made for the platform.</summary>
    [Test]
    public void ABuildForNoPlatformSolves()
    {
        User.Run("dotnet", "build", "app", "--output", "built", "-p:UseAppHost=false", "-warnaserror");
        File.Copy(User.In("published/app" + Emulator.Extension), User.In("built/app" + Emulator.Extension));
        ExpectAnswers("built/app", $"built/runtimes/{platform}/native/{openBlas}");
    }

    [Test]
    public void TheToolSolvesAndDraws()
    {
        string json = Emulator.Run(nlep, "solve", Known.Formula, "--data", "L.mtx", "--disk", Known.Disk,
            "--format", "json", "--plot", "roots.svg", "--history", "history.png");
        IEnumerable<double> roots = JsonElement.Parse(json).GetProperty("eigenvalues").EnumerateArray()
            .Select(pair => pair.GetProperty("value")[0].GetDouble());
        Assert.That(roots.Order(), Is.EqualTo(Known.Roots).Within(1e-10));
        Assert.That(XDocument.Load(User.In("roots.svg")).Root!.Value, Does.Contain(Known.Formula).And.Contain("Re z"));
        Assert.That(File.ReadAllBytes(User.In("history.png"))[1..4], Is.EqualTo("PNG"u8.ToArray()));
    }

    [Test]
    public void TheToolSaysInOneLineThatArpackIsMissing()
    {
        string errors = Emulator.Fail(2, nlep, "ellipse", "--alpha", "2", "--beta", "1", "--count", "4", "--method", "arpack");
        Assert.That(errors.TrimEnd(), Does.StartWith("nlep: ARPACK").And.Not.Contain("\n"));
    }

    private void ExpectAnswers(string program, string blas)
    {
        ILookup<string, string> lines = PortableProgram.ExpectAnswers(Emulator.Run(program, "L.mtx"));
        Assert.That(lines["platform"].Single(), Is.EqualTo(platform));
        Assert.That(lines["blas"].Single(), Is.EqualTo(Emulator.PathOf(blas)));
    }
}
