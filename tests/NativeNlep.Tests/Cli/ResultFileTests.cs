using System.Globalization;
using System.Text.Json;
using NativeNlep.IO;
using NativeNlep.Tests.IO;

namespace NativeNlep.Tests.Cli;

/// <summary>What <c>--out</c> saves is what the tool prints, to the last digit, with vectors that solve the problem.</summary>
[SetCulture("de-DE")]
public class ResultFileTests
{
    private static readonly string[] Extensions = ["mat", "npz", "mtx", "csv", "json"];
    private static readonly string Pencil = Files.Fixture("problem/npz/p.npz");

    private static double Number(string text) => text switch { "even" => 0, "odd" => 1, _ => double.Parse(text, CultureInfo.InvariantCulture) };

    /// <summary>The numbers that every format has, which the uncertainties are not.</summary>
    private static IEnumerable<double> Numbers(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Object => value.EnumerateObject()
            .Where(field => !field.Name.EndsWith("uncertainty", StringComparison.Ordinal))
            .SelectMany(field => Numbers(field.Value)),
        JsonValueKind.Array => value.EnumerateArray().SelectMany(Numbers),
        _ => [Number(value.ToString())],
    };

    /// <summary>For each eigenvalue its numbers in the order of the named arrays. Zeros are left out, since Matrix Market gives a real column an imaginary part.</summary>
    private static double[][] Rows(string path, int count, string[] names)
    {
        static IEnumerable<double> Parts(IEnumerable<Complex> values) => values.SelectMany(z => new[] { z.Real, z.Imaginary });
        IEnumerable<IEnumerable<double>> rows;
        if (path.EndsWith("json", StringComparison.Ordinal))
        {
            rows = JsonElement.Parse(File.ReadAllText(path)).GetProperty("eigenvalues").EnumerateArray().Select(Numbers);
        }
        else if (path.EndsWith("csv", StringComparison.Ordinal))
        {
            rows = File.ReadLines(path).Skip(1).Select(line => line.Split(',').Select(Number));
        }
        else
        {
            IReadOnlyDictionary<string, Matrix> saved = MatrixFile.Read(path);
            rows = Enumerable.Range(0, count).Select(k => Parts(saved.Count == 1 ? Files.Entries(saved["r"]).Where((_, at) => at % count == k)
                : names.Where(saved.ContainsKey).SelectMany(name => Files.Entries(saved[name]).Chunk(saved[name].Rows * saved[name].Columns / count).ElementAt(k))));
        }
        return [.. rows.Select(row => row.Where(number => number != 0).ToArray())];
    }

    [TestCase("solve K-z*M --all --data problem/npz/p.npz", "value residual x")]
    [TestCase("twopar --count 3 --data ../twopar.mat", "lambda mu residual x y")]
    [TestCase("delay --data system.mat", "omega tau residual x")]
    [TestCase("constrained --data system.mat", "multiplier minimum residual v")]
    [TestCase("ellipse --alpha 2 --beta 1 --count 2 --parity even", "omega parity m r q a error shape")]
    public void EveryCommandSavesTheSameInEveryFormat(string command, string arrays)
    {
        using var folder = new TemporaryFolder();
        MatrixFile.Write(folder["system.mat"], ("M", Matrix.Identity<double>(2)), ("A", Matrix.Diagonal(1.0, 5)), ("B", Matrix.Diagonal(2.0, 1)), ("C", Matrix.View([1.0, 1], 2, 1)), ("b", Matrix.Diagonal(0.5)));
        string[] arguments = [.. command.Split(' ').Select(word => word == "system.mat" ? folder[word] : word.Contains('/', StringComparison.Ordinal) ? Files.Fixture(word) : word)], names = arrays.Split(' ');
        double[][]? first = null;
        foreach (string extension in Extensions)
        {
            (int status, string output, string error) = ToolTests.Run([.. arguments, "--threads", "1", "--format", "json", "--out", folder["r." + extension]]);
            Assert.That((status, error), Is.EqualTo((0, "")));
            double[][] printed = [.. JsonElement.Parse(output).GetProperty("eigenvalues").EnumerateArray().Select(entry => Numbers(entry).Where(number => number != 0).ToArray())];
            double[][] rows = Rows(folder["r." + extension], printed.Length, names);
            Assert.That(rows.Zip(printed, (row, fields) => row[..fields.Length]), Is.Not.Empty.And.EqualTo(printed), extension);
            Assert.That(rows[0], Has.Length.GreaterThan(printed[0].Length), extension);
            Assert.That(rows, Is.EqualTo(first ??= rows), extension);
        }
        Assert.That(NpzFile.Read(folder["r.npz"]).Keys, Is.SupersetOf(names.Concat(["status", "method", "complete", "seconds"])));
    }

    [Test]
    public void TheColumnsOfXAreTheEigenvectors()
    {
        using var folder = new TemporaryFolder();
        ToolTests.Run("solve", "K - z*M", "--count", "3", "--data", Pencil, "--out", folder["r.mat"]);
        IReadOnlyDictionary<string, Matrix> saved = MatrixFile.Read(folder["r.mat"]), problem = MatrixFile.Read(Pencil);
        PlainMatrix x = saved["x"].ToComplex().Plain(), values = Matrix.Diagonal<Complex>(Files.Entries(saved["value"])).Plain();
        Assert.That(Files.Entries(saved["x"]).Sum(entry => entry.Magnitude * entry.Magnitude), Is.EqualTo(3).Within(1e-12));
        (problem["K"].ToComplex().Plain() * x).ShouldBe(problem["M"].ToComplex().Plain() * x * values, 1e-10);
    }

    [Test]
    public void AnEmptySetIsSavedToo([ValueSource(nameof(Extensions))] string extension)
    {
        using var folder = new TemporaryFolder();
        Assert.That(ToolTests.Run("solve", "K - z*M", "--disk", "100,1", "--data", Pencil, "--out", folder["r." + extension]).Status, Is.Zero);
        Assert.That(extension is "csv" or "json" ? Rows(folder["r." + extension], 0, []).Length : MatrixFile.Read(folder["r." + extension]).Values.First().Rows, Is.Zero);
    }

    [Test]
    public void AFolderOfDataMayTakeTheResultButLosesNoMatrix()
    {
        using var folder = new TemporaryFolder();
        File.Copy(Pencil, folder["p.npz"]);
        string[] solve = ["solve", "K - z*M", "--all", "--data", folder.Path, "--out"];
        for (int run = 0; run < 2; run++)
            Assert.That(ToolTests.Run([.. solve, folder["r.npz"]]).Status, Is.Zero);
        ToolTests.ShouldBeRefused(ToolTests.Run([.. solve, folder["p.npz"]]), "one of the --data files");
        Assert.That(File.ReadAllBytes(folder["p.npz"]), Is.EqualTo(File.ReadAllBytes(Pencil)));
    }

    /// <summary>The data are no matrices, so the refusal comes before they are even read.</summary>
    [TestCase("r.xlsx", "must end in .mat, .npz, .mtx, .csv or .json")]
    [TestCase("none/r.mat", "its folder does not exist")]
    [TestCase("p.mat", "one of the --data files")]
    public void APathThatWillNotDoIsRefusedBeforeTheSolve(string name, string cause)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["p.mat"], "earlier");
        ToolTests.ShouldBeRefused(ToolTests.Run("twopar", "--all", "--data", folder["p.mat"], "--out", folder[name]), cause);
        Assert.That(Directory.GetFiles(folder.Path).Select(File.ReadAllText), Is.EqualTo(new[] { "earlier" }));
    }
}
