using NativeNlep.IO;

namespace NativeNlep.Tests.Mpi;

/// <summary>Solves from C# on real ranks. A launch costs more than a solve, so each runs several.</summary>
public class RankTests
{
    private static readonly string[] Central = ["ellipse", "few", "random", "definite", "one-slice", "delay", "border"];
    private static readonly Dictionary<string, string> Known = [];

    [Test]
    public void AnyNumberOfRanksGivesWhatOneProcessDoes([Values(1, 2, 3)] int size)
    {
        string[] cases = size == 2 ? [.. Central.Union(SpreadCases.Names)] : Central;
        string[][] lines = Run(size, ["threads", .. cases]);
        Assert.That(lines[0][1..], Is.EqualTo(cases.Select(OnOneProcess)));
        Assert.That(lines[1..].SelectMany(rank => rank[1..]), Is.All.EqualTo("none"));
        Assert.That(lines.Sum(rank => int.Parse(rank[0], System.Globalization.CultureInfo.InvariantCulture)), Is.EqualTo(Math.Max(Environment.ProcessorCount, size)), "the threads of all ranks");
    }

    [Test]
    public void OpenMpiGivesTheSameAndPassesOnAFailure()
    {
        Launch.Staged("openmpi");
        string[][] lines = Run(["--openmpi"], 2, ["throw", "null", .. Central]);
        Assert.That(lines.Select(rank => rank[0]), Is.EqualTo(new[] { "MpiException: Rank 1: No licence.", "InvalidOperationException: No licence." }));
        Assert.That(lines.Select(rank => rank[1]), Is.All.EqualTo("caught"), "the runtime's own signal");
        Assert.That(lines[0][2..], Is.EqualTo(Central.Select(OnOneProcess)));
        Assert.That(lines[1][2..], Is.All.EqualTo("none"));
    }

    [Test]
    public void KillingARankLosesAndDoublesNothing()
    {
        using TemporaryFolder logs = new(), first = new(), second = new(), third = new();
        Assert.That(Launch.Ranks(["-n", "3", .. Launch.Program, logs.Path, $"kill@ellipse@{first.Path}"]).Status, Is.Not.Zero);
        foreach (string path in Directory.GetFiles(first.Path))
            File.Copy(path, second[Path.GetFileName(path)]);
        (string[] saved, _) = (SavedPieces.Age(first), SavedPieces.Age(second));
        Assert.That(saved, Has.Length.AtLeast(RankProgram.PiecesBeforeKill));

        // From three ranks to two and to a process without MPI, and from such a process to two ranks.
        SpreadCase ellipse = SpreadCases.Named("ellipse"), delay = SpreadCases.Named("delay");
        delay.Run(delay.Options.WithCheckpoint(third.Path), default);
        string[] lost = SavedPieces.Age(third)[..3];
        Array.ForEach(lost, File.Delete);
        string[] resumed = Run(2, $"ellipse@{first.Path}", $"delay@{third.Path}", $"few@{first.Path}")[0];
        Assert.That(resumed[..2], Is.EqualTo(new[] { OnOneProcess("ellipse"), OnOneProcess("delay") }));
        Assert.That(resumed[2], Does.StartWith("InvalidDataException").And.Contain("another problem"));
        Assert.That(RankProgram.Show(ellipse.Run(ellipse.Options.WithCheckpoint(second.Path), default)), Is.EqualTo(resumed[0]));

        Assert.That(SavedPieces.Rewritten(first), Is.Not.Empty.And.EquivalentTo(SavedPieces.In(first).Except(saved)));
        Assert.That(SavedPieces.Rewritten(second), Has.Length.EqualTo(SavedPieces.Rewritten(first).Length));
        Assert.That(SavedPieces.Rewritten(third), Is.EquivalentTo(lost));
    }

    [Test]
    public void AFailureOnOneRankEndsTheSolveOnAllAndTheyCanGoOn()
    {
        string[][] lines = Run(3, "throw", "differ", "bad-on-all", "bad-on-one", "whole", "cancel", "few", "leave");
        Assert.That(lines.Select(rank => rank[0]), Is.EqualTo(new[] { "MpiException: Rank 1: No licence.", "InvalidOperationException: No licence.", "MpiException: Rank 1: No licence." }));
        Assert.That(lines.Select(rank => rank[1]), Is.All.StartWith("MpiException: Rank 1 has another problem"));
        Assert.That(lines.Select(rank => rank[2]), Is.All.StartWith("ArgumentException: The count is 0"));
        Assert.That(new[] { lines[0][3], lines[2][3] }, Is.All.StartWith("MpiException: Rank 1: The count is 0"));
        Assert.That(lines.Select(rank => rank[4]), Is.All.Contain("The method block-newton does not fall into independent pieces"));
        Assert.That(lines[0][5], Does.Contain("Status = Cancelled"));
        Assert.That(lines[0][6], Is.EqualTo(OnOneProcess("few")));
        Assert.That(new[] { lines[0][7], lines[2][7] }, Is.All.EqualTo("MpiException: Rank 1 ended without taking part in the solve."));
    }

    /// <summary>The result of the same pieces without MPI, which must be that of a plain solve but for rounding.</summary>
    private static string OnOneProcess(string name)
    {
        lock (Known)
        {
            if (Known.TryGetValue(name, out string? line))
                return line;
            SpreadCase solve = SpreadCases.Named(name);
            SpreadAnswer answer = solve.Run(Spread.Change(solve.Options, spread => spread), default);
            answer.ShouldBeNear(solve.Run(solve.Options, default));
            return Known[name] = RankProgram.Show(answer);
        }
    }

    private static string[][] Run(int size, params string[] steps) => Run([], size, steps);

    private static string[][] Run(string[] flags, int size, string[] steps)
    {
        using var logs = new TemporaryFolder();
        Assert.That(Launch.Ranks([.. flags, "-n", $"{size}", .. Launch.Program, logs.Path, .. steps]), Is.EqualTo(new Launch(0, "", "")));
        return [.. Enumerable.Range(0, size).Select(rank => File.ReadAllLines(logs[$"rank-{rank}"]))];
    }
}
