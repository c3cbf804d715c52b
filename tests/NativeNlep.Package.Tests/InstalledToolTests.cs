using System.Diagnostics;
using System.Runtime.Intrinsics.X86;
using System.Text.Json;
using System.Xml.Linq;

namespace NativeNlep.Package.Tests;

/// <summary>The tool from <c>dotnet tool install</c>, on this processor and on one that the runtime takes to have no AVX.</summary>
public class InstalledToolTests
{
    private static readonly string[] Ellipse = ["ellipse", "--alpha", "2", "--beta", "1", "--count", "4", "--method", "arpack"];
    private static readonly string[] Sparse = ["solve", Known.Formula, "--data", "L.mtx", "--disk", Known.Disk];
    private UserMachine? user;

    private UserMachine User => user!;

    private string Nlep => User.In("tools/nlep");

    [OneTimeSetUp]
    public void Install()
    {
        user = new();
        user.Run("dotnet", "tool", "install", "nlep", "--version", UserMachine.Version, "--tool-path", "tools");
        user.Variables["TMPDIR"] = user.In("temp");
    }

    [OneTimeTearDown]
    public void Remove() => user?.Dispose();

    [SetUp]
    public void UseTheDefaults()
    {
        User.Variables.Remove("DOTNET_EnableAVX");
        User.Variables.Remove("NLEP_SPARSE");
    }

    [Test]
    public void ItSolvesTheEllipse([Values] bool oldProcessor)
    {
        Pretend(oldProcessor);
        Assert.That(Eigenvalues(Ellipse).Select(mode => mode.GetProperty("omega").GetDouble()), Is.EqualTo(Known.Omegas).Within(1e-9));
        ExpectInItsMap(Ellipse, oldProcessor, "openblas", "arpack", "gfortran");
    }

    [Test]
    public void ItSolvesASparseNonlinearProblem([Values] bool oldProcessor)
    {
        Pretend(oldProcessor);
        Assert.That(Roots(Eigenvalues(Sparse)), Is.EqualTo(Known.Roots).Within(1e-10));
        ExpectInItsMap(Sparse, oldProcessor, "openblas", "gfortran");
    }

    [TestCase("mumps", "dmumps")]
    [TestCase("superlu", "superlu")]
    public void ItFactorsWithTheSelectedBackEnd(string name, string library)
    {
        User.Variables["NLEP_SPARSE"] = name;
        Assert.That(Roots(Eigenvalues(Sparse)), Is.EqualTo(Known.Roots).Within(1e-10));
        ExpectInItsMap(Sparse, oldProcessor: false, "openblas", library);
    }

    [Test]
    public void ItFactorsSideBySide()
    {
        Assume.That(Environment.ProcessorCount, Is.GreaterThan(1));
        string[] contour = [.. Sparse, "--method", "contour"];
        Assert.That(Roots(Eigenvalues(contour)), Is.EqualTo(Known.Roots).Within(1e-10));
    }

    [Test]
    public void ItSolvesOnTwoRanksAndKeepsACheckpoint()
    {
        string output = User.RunOnTwoRanks([Nlep, .. Sparse, "--mpi", "--checkpoint", "pieces", "--format", "json"]);
        Assert.That(Roots(Entries(output)), Is.EqualTo(Known.Roots).Within(1e-10));
        Assert.That(Directory.GetFiles(User.In("pieces"), "piece-*.npz"), Is.Not.Empty);
    }

    /// <summary>Compiling ahead of time drops code that looks unused, so the drawing is tried in this form too.</summary>
    [Test]
    public void ItDrawsPictures()
    {
        User.Run(Nlep, [.. Sparse, "--plot", "roots.svg", "--history", "history.png"]);
        Assert.That(XDocument.Load(User.In("roots.svg")).Root!.Value, Does.Contain(Known.Formula).And.Contain("Re z"));
        Assert.That(File.ReadAllBytes(User.In("history.png"))[1..4], Is.EqualTo("PNG"u8.ToArray()));
    }

    /// <summary>PureHDF works by reflection, which compiling ahead of time could break. The nested file is read too, for its numbers of other widths.</summary>
    [TestCase("mat73")]
    [TestCase("mat73-chunked")]
    [TestCase("mat73-struct")]
    public void ItReadsVersion73AsItReadsLevel5(string format)
    {
        string fixtures = Path.Combine(UserMachine.Checkout, "tests/NativeNlep.Tests/Data/formats");
        double[] Solved(string folder) => Roots(Eigenvalues(["solve", "K - z*M", "--all", "--data", $"{fixtures}/problem/{folder}", $"{fixtures}/nested-73.mat"]));
        Assert.That(Solved(format), Has.Length.EqualTo(4).And.EqualTo(Solved("mat5")).Within(1e-12));
    }

    [Test]
    public void ItKnowsItsVersionAndLeavesNoFileBehind()
    {
        string folder = Directory.CreateDirectory(User.In("clean")).FullName;
        Assert.That(User.Run("env", "TMPDIR=" + folder, Nlep, "--version"), Does.StartWith(UserMachine.Version));
        Assert.That(Directory.GetFileSystemEntries(folder), Is.Empty);
    }

    private void Pretend(bool oldProcessor)
    {
        if (oldProcessor)
            User.Variables["DOTNET_EnableAVX"] = "0";
    }

    private static JsonElement[] Entries(string json) => [.. JsonElement.Parse(json).GetProperty("eigenvalues").EnumerateArray()];

    private static double[] Roots(JsonElement[] pairs) => [.. pairs.Select(pair => pair.GetProperty("value")[0].GetDouble()).Order()];

    private JsonElement[] Eigenvalues(string[] arguments) => Entries(User.Run(Nlep, [.. arguments, "--format", "json"]));

    /// <summary>Has the tool repeat a solve until it has loaded the libraries, and reads its map.</summary>
    private void ExpectInItsMap(string[] arguments, bool oldProcessor, params string[] libraries)
    {
        using Process process = User.Start(Nlep, [.. arguments, "--repeat", "10000"]);
        string[] Mapped() => UserMachine.MappedFiles(File.ReadLines($"/proc/{process.Id}/maps"));
        try
        {
            for (var watch = Stopwatch.StartNew(); watch.Elapsed.TotalMinutes < 1 && !libraries.All(library => UserMachine.Holds(Mapped(), library));)
                Thread.Sleep(20);

            // The loader maps a library before it maps those that this asks for.
            Thread.Sleep(200);
            string[] files = Mapped();
            UserMachine.ExpectLibraries(files, User.In("tools"), libraries);
            bool packed = Directory.GetFiles(User.In("tools"), "nlep-x86-64-v3", SearchOption.AllDirectories).Length > 0;
            Assert.That(UserMachine.Holds(files, "clrjit"), Is.EqualTo(oldProcessor || !Avx2.IsSupported || !packed), "whether it compiles at run time");
        }
        finally
        {
            process.Kill();
            process.WaitForExit();
        }
    }
}
