using System.Text.Json;

namespace NativeNlep.Tests.Mpi;

/// <summary><c>nlep --mpi</c> on real ranks.</summary>
public class RankToolTests
{
    private static readonly string[] Ellipse = [.. Launch.Tool, "ellipse", "--alpha", "2", "--beta", "1", "--count", "40", "--format", "json"];

    [Test]
    public void RankZeroPrintsTheOneResult() => ShouldPrintTheOneResult(command => Launch.Ranks(["-n", "2", .. command]));

    // MPICH is on the loader's path too. The launcher gives each rank a terminal, whose control codes must stay out of the JSON.
    [Test]
    public void UnderOpenMpiRankZeroPrintsTheOneResult()
    {
        Launch.Staged("openmpi");
        ShouldPrintTheOneResult(command => Launch.Ranks(["--openmpi", "-x", "TERM=xterm", "-n", "2", .. command]));
    }

    [Test]
    public void RanksSolveAFormulaAndRankZeroSavesIt()
    {
        using var folder = new TemporaryFolder();
        Launch run = Launch.Ranks(["-n", "2", .. Launch.Tool, "solve", "sin(z)", "--disk", "0,10", "--format", "json", "--out", folder["roots.json"], "--mpi"]);
        Assert.That((run.Status, run.Error), Is.EqualTo((0, "")));
        foreach (string json in new[] { run.Output, File.ReadAllText(folder["roots.json"]) })
        {
            Assert.That(JsonElement.Parse(json).GetProperty("eigenvalues").EnumerateArray().Select(root => root.GetProperty("value")[0].GetDouble()).Order(),
                Is.EqualTo(Enumerable.Range(-3, 7).Select(k => k * Math.PI)).Within(1e-10));
        }
    }

    [Test]
    public void ABadFlagIsReportedOnce() => ShouldFail(Launch.Ranks(["-n", "2", .. Ellipse, "--mpi", "--colour"]), "'--colour' is no option");

    [Test]
    public void AFileThatOneRankLacksEndsAllWithOneMessage()
    {
        string[] Command(string file) => ["-n", "1", .. Launch.Tool, "twopar", "--data", file, "--count", "2", "--mpi"];
        ShouldFail(Launch.Ranks([.. Command(DataPaths.Own("twopar.mat")), ":", .. Command("absent.mat")]), "Rank 1: .*absent.mat");
    }

    [Test]
    public void UnderAnotherLauncherOneProcessSaysSoAndNoneSolves()
    {
        string mpich = Launch.Staged("mpich");
        Launch As(string rank) => Launch.Run([.. Ellipse, "--mpi"], ("NLEP_NATIVE_PATH", mpich), ("OMPI_COMM_WORLD_SIZE", "2"), ("OMPI_COMM_WORLD_LOCAL_RANK", rank));
        ShouldFail(As("0"), "the launcher belongs to another MPI");
        Assert.That(As("1"), Is.EqualTo(new Launch(2, "", "")));
    }

    [Test]
    public void ACheckpointNeedsNoMpiAndRefusesAnotherProblem()
    {
        using var folder = new TemporaryFolder();
        Launch Solve(string radius, params string[] more)
        {
            using StringWriter output = new(), error = new();
            string[] arguments = ["solve", "sin(z)*A1", "--data", DataPaths.Own("twopar.mat"), "--disk", $"0,{radius}", "--format", "csv", "--checkpoint", folder.Path, .. more];
            return new(NativeNlep.Cli.Tool.Run(arguments, new(output, error, false, default)), output.ToString(), error.ToString());
        }
        Launch first = Solve("1");
        Assert.That((first.Status, SavedPieces.Age(folder).Length), Is.EqualTo((0, 16)));
        Assert.That(Solve("1"), Is.EqualTo(first));
        Assert.That(SavedPieces.Rewritten(folder), Is.Empty);
        ShouldFail(Solve("2"), "belongs to another problem");
        ShouldFail(Solve("1", "--repeat", "2"), "takes no --checkpoint");
    }

    internal static void ShouldPrintTheOneResult(Func<string[], Launch> launch)
    {
        Launch run = launch([.. Ellipse, "--mpi", "--repeat", "2"]);
        Assert.That((run.Status, run.Error), Is.EqualTo((0, "")));
        using var result = JsonDocument.Parse(run.Output);
        Assert.That(result.RootElement.GetProperty("complete").GetBoolean());
        Assert.That(result.RootElement.GetProperty("eigenvalues").EnumerateArray().Select(mode => mode.GetProperty("omega").GetDouble()),
            Is.EqualTo(NativeNlep.Separable.EllipticMembrane.Modes(2, 1, 40).Select(mode => mode.Omega)));
    }

    private static void ShouldFail(Launch run, string cause)
    {
        Assert.That((run.Status, run.Output), Is.EqualTo((2, "")), run.Error);
        Assert.That(run.Error, Does.Match($@"\Anlep: .*{cause}.*\n\z"));
    }
}
