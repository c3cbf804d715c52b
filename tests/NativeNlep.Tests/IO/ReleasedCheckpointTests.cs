using System.Text.Json;
using NativeNlep.IO;
using NativeNlep.Tests.Cli;
using static NativeNlep.Tests.SavedPieces;

namespace NativeNlep.Tests.IO;

/// <summary>The checkpoints that the first release wrote are taken up. Data/README.md gives their commands.</summary>
public class ReleasedCheckpointTests
{
    [Test]
    public void OnlyMissingPiecesAreSolved([Values("twopar", "cells", "slices")] string name, [Values] bool someDeleted)
    {
        using var data = new TemporaryFolder();
        using var folder = new TemporaryFolder();
        foreach (string path in Directory.GetFiles(DataPaths.Own($"checkpoint-1-{name}")))
            File.Copy(path, folder[Path.GetFileName(path)]);

        // The largest pieces hold eigenvalues, so the result shows whether they were solved again.
        string[] pieces = [.. Age(folder).OrderByDescending(path => new FileInfo(path).Length).ThenBy(path => path)];
        string[] deleted = [.. pieces.Where((_, i) => someDeleted && i % 2 == 0)];
        Assert.That(pieces, Has.Length.GreaterThan(1));
        Array.ForEach(deleted, File.Delete);

        (string[] command, (string, Matrix)[] matrices, Complex[] expected) = Case(name);
        MatrixFile.Write(data["problem.mat"], matrices);
        (int status, string output, string error) = ToolTests.Run(
            [.. command, "--data", data["problem.mat"], "--checkpoint", folder.Path, "--format", "json"]);
        Assert.That(status, Is.Zero, error);
        Assert.That(Rewritten(folder), Is.EquivalentTo(deleted));

        using var result = JsonDocument.Parse(output);
        Assert.That(result.RootElement.GetProperty("complete").GetBoolean());
        List<Complex> found = [.. result.RootElement.GetProperty("eigenvalues").EnumerateArray()
            .Select(entry => entry.GetProperty(name == "twopar" ? "mu" : "value"))
            .Select(value => new Complex(value[0].GetDouble(), value[1].GetDouble()))];
        Assert.That(found, Has.Count.EqualTo(expected.Length));
        foreach (Complex value in expected)
        {
            Complex closest = found.MinBy(z => (z - value).Magnitude);
            Assert.That((closest - value).Magnitude, Is.LessThan(1e-10 * value.Magnitude), $"{closest} for {value}");
            found.Remove(closest);
        }
    }

    private static (string[] Command, (string, Matrix)[] Matrices, Complex[] Expected) Case(string name) => name switch
    {
        "twopar" => (
            ["twopar", "--count", "66", "--method", "slicing"],
            [
                ("A1", Toeplitz(8, 2, -1)), ("B1", Toeplitz(8, 1, 0)), ("C1", Toeplitz(8, 1, 0)),
                ("A2", Toeplitz(9, 2.5, -1.25)), ("B2", Toeplitz(9, -1, 0)), ("C2", Toeplitz(9, 1, 0)),
            ],
            [.. Values(8).SelectMany(a => Values(9).Select(b => (a + 1.25 * b) / 2)).Order().Take(66)]),
        "cells" => (
            ["solve", "K - exp(z)*I", "--rectangle=-2-1i,2+8i"],
            [("K", Toeplitz(3, 2, -1))],
            [.. Values(3).SelectMany(a => new Complex[] { Math.Log(a), new(Math.Log(a), 2 * Math.PI) })]),
        _ => (
            ["solve", "K - z*I", "--interval", "0,3.9", "--method", "safeguarded"],
            [("K", Toeplitz(36, 2, -1))],
            [.. Values(36).Where(value => value < 3.9)]),
    };

    private static Matrix<double> Toeplitz(int order, double diagonal, double beside)
    {
        var entries = new double[order, order];
        for (int i = 0; i < order; i++)
        {
            entries[i, i] = diagonal;
            if (i > 0)
                entries[i, i - 1] = entries[i - 1, i] = beside;
        }
        return Matrix.FromArray(entries);
    }

    /// <summary>The eigenvalues of tridiag(−1, 2, −1).</summary>
    private static IEnumerable<double> Values(int order) =>
        Enumerable.Range(1, order).Select(k => 4 * Math.Pow(double.SinPi(k / (2.0 * order + 2)), 2));
}
