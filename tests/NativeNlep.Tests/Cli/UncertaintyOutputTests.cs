using System.CommandLine;
using System.Text.Json;
using NativeNlep.Cli;
using NativeNlep.IO;
using NativeNlep.Tests.IO;
using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.Cli;

/// <summary>How uncertainties, certificates and left vectors are printed and saved.</summary>
[SetCulture("de-DE")]
public class UncertaintyOutputTests
{
    private static readonly SolveReport Confirmed = new()
    {
        Method = "dense",
        Status = StopReason.Converged,
        Complete = true,
        Certificate = Certificate.Winding,
        Fallback = "contour stopped short",
    };

    private static readonly SolveResult<Eigenpair> Pairs = new(
    [
        new(new(1.23456789, 1e-7), [1, 0], 1e-16) { Uncertainty = 2e-5, LeftVector =
            new Complex[] { 0.6, 0.8 }, ConditionNumber = 7 },
        new(2.5, [0, 1], 1e-16) { Uncertainty = double.PositiveInfinity },
    ], Confirmed);

    [TestCase(1.23456789, 0, 2e-5, "1.2346")]
    [TestCase(1.23456789, 0, 1e-3, "1.235")]
    [TestCase(1234.56789, -0.0123456, 3e-4, "1234.568-0.012i")]
    [TestCase(-1e-9, 2.000000004, 1e-7, "0+2i")]
    [TestCase(-3e-9, -2e-9, 1e-8, "0")]
    [TestCase(123456, 0, 300, "1.23e+05")]
    [TestCase(3.4, 0, 2, "3")]
    [TestCase(0.99999996, 0, 5e-6, "1")]
    [TestCase(1.23456789e-200, 0, 2e-204, "1.235e-200")]
    [TestCase(Math.PI, 0, 1e-30, "3.1415926535898")]
    [TestCase(Math.PI, 0, 0, "3.1415926535898")]
    [TestCase(Math.PI, 0, double.PositiveInfinity, "3.1415926535898")]
    [TestCase(Math.PI, 0, double.NaN, "3.1415926535898")]
    public void ATableShowsOnlyTheDigitsThatAreKnown(double real, double imaginary, double uncertainty, string text) =>
        Assert.That(TableNumber.Text(new(real, imaginary), "G14", uncertainty), Is.EqualTo(text));

    [Test]
    public void TheTableHasTheUncertaintyAndNamesTheCertificate()
    {
        string[] lines = Print(Pairs, SolveCommand.Columns(new()), OutputFormat.Table);
        Assert.That(Words(lines[0]), Is.EqualTo("# value residual uncertainty"));
        Assert.That(Words(lines[1]), Is.EqualTo("1 1.2346 1.0e-16 2.0e-05"));
        Assert.That(lines[3], Does.EndWith("none is missing (certificate: winding)."));
    }

    [Test]
    public void EachParameterIsRoundedByItsOwnUncertainty()
    {
        SolveResult<TwoParameterEigenpair> pairs =
            new([new(Math.PI, Math.E, [1], [1], 0) { LambdaUncertainty = 5e-3, MuUncertainty = 5e-7 }], Confirmed);
        Assert.That(Words(Print(pairs, TwoParameterCommand.Columns(new()), OutputFormat.Table)[1]),
            Is.EqualTo("1 3.14 2.718282 0.0e+00 5.0e-03 5.0e-07"));
    }

    [Test]
    public void JsonHasEveryDigitAndNullForAnUnknownUncertainty([Values] bool saved, [Values] bool complete)
    {
        using var folder = new TemporaryFolder();
        SolveResult<Eigenpair> pairs = new([.. Pairs], Confirmed with { Complete = complete });
        JsonElement json = JsonElement.Parse(saved
            ? File.ReadAllText(Save(pairs, folder["r.json"]))
            : Print(pairs, SolveCommand.Columns(new()), OutputFormat.Json)[0]);
        JsonElement entries = json.GetProperty("eigenvalues");
        Assert.That(json.GetProperty("certificate").GetString(), Is.EqualTo(complete ? "winding" : null));
        Assert.That(json.GetProperty("fallback").GetString(), Is.EqualTo(Confirmed.Fallback));
        Assert.That(entries[0].GetProperty("value")[1].GetDouble(), Is.EqualTo(1e-7));
        Assert.That(entries[0].GetProperty("uncertainty").GetDouble(), Is.EqualTo(2e-5));
        Assert.That(entries[1].GetProperty("uncertainty").ValueKind, Is.EqualTo(JsonValueKind.Null));
    }

    [TestCase("", "value_re,value_im,residual,x_1_re,x_1_im,x_2_re,x_2_im", 4)]
    [TestCase("--uncertainty", "value_re,value_im,residual,uncertainty,x_1_re,x_1_im,x_2_re,x_2_im", 5)]
    [TestCase("--left-vectors",
        "value_re,value_im,residual,condition,x_1_re,x_1_im,x_2_re,x_2_im,left_x_1_re,left_x_1_im,left_x_2_re,left_x_2_im", 7)]
    public void ColumnsAreAddedOnlyOnRequest(string flag, string heading, int columns)
    {
        using var folder = new TemporaryFolder();
        SolveResult<Eigenpair> first = new([Pairs[0]], Confirmed);
        Assert.That(File.ReadLines(Save(first, folder["r.csv"], flag)).First(), Is.EqualTo(heading));
        Assert.That(MatrixFile.Read(Save(first, folder["r.mtx"], flag))["r"].Columns, Is.EqualTo(columns));
    }

    [TestCase("r.mtx", "--uncertainty", 2, double.MaxValue)]
    [TestCase("r.csv", "--uncertainty", 3, double.MaxValue)]
    [TestCase("r.mtx", "--left-vectors", 6, 0)]
    [TestCase("r.csv", "--left-vectors", 10, 0)]
    public void ARowWithUnknownEntriesCanBeReadAgain(string name, string flag, int column, double standIn)
    {
        using var folder = new TemporaryFolder();
        Matrix saved = MatrixFile.Read(Save(Pairs, folder[name], flag))["r"];
        Assert.That(saved.ToComplex()[1, column], Is.EqualTo((Complex)standIn));
    }

    [Test]
    public void NamedArraysHoldTheUncertaintiesAndLeftVectors([Values("r.mat", "r.npz")] string name)
    {
        using var folder = new TemporaryFolder();
        IReadOnlyDictionary<string, Matrix> saved = MatrixFile.Read(Save(Pairs, folder[name], "--left-vectors"));
        Assert.That(Files.Entries(saved["uncertainty"]).Select(z => z.Real),
            Is.EqualTo(new[] { 2e-5, double.PositiveInfinity }));
        Assert.That(Files.Entries(saved["left_x"]).Select(z => z.Real),
            Is.EqualTo(new[] { 0.6, 0.8, double.NaN, double.NaN }));
        Assert.That(Files.Entries(saved["condition"]).First().Real, Is.EqualTo(7));
        Assert.That(MatrixFile.Read(Save(Pairs, folder[name])).Keys,
            Does.Contain("uncertainty").And.Not.Contain("left_x"));
    }

    [Test]
    public void NamedArraysHoldTheCertificate([Values] bool complete)
    {
        using var folder = new TemporaryFolder();
        string path = Save(new([.. Pairs], Confirmed with { Complete = complete }), folder["r.npz"]);
        Assert.That(NpzFile.Read(path)["certificate"].Values, Is.EqualTo(new[] { complete ? "winding" : "none" }));
    }

    private static string Words(string line) =>
        string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries));

    private static string[] Print<TItem>(SolveResult<TItem> result, Column<TItem>[] columns, OutputFormat format)
    {
        using var output = new StringWriter();
        new ResultPrinter<TItem>(result, 1, columns).Print(format, new(output, TextWriter.Null, false, default));
        return output.ToString().Split(Environment.NewLine);
    }

    private static string Save(SolveResult<Eigenpair> result, string path, string flag = "")
    {
        var file = new ResultFile();
        var command =
            new Command("solve") { file.Option, SolverFlags.UncertaintyFlag(), SolverFlags.LeftVectorsFlag() };
        ParseResult parsed = command.Parse(flag == "" ? ["--out", path] : ["--out", path, flag]);
        file.Save(parsed, result, 1,
            SolveCommand.Columns(new() { LeftVectors = SolverFlags.AsksForLeftVectors(parsed) }));
        return path;
    }
}
