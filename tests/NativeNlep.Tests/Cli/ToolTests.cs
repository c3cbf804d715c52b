using System.Globalization;
using System.Text.Json;
using NativeNlep.Cli;
using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.Cli;

/// <summary>The contract of <c>nlep twopar</c> and <c>nlep info</c>, on which scripts rely whatever their culture.</summary>
[SetCulture("de-DE")]
public class ToolTests
{
    private static readonly string[] Names = ["A1", "B1", "C1", "A2", "B2", "C2"];
    private static readonly TriangularCores Real = TriangularCores.Random<double>(7, 6);
    private TemporaryFolder folder = null!;

    [SetUp]
    public void WriteProblem()
    {
        folder = new();
        Write<double>(Real);
    }

    [TearDown]
    public void DeleteProblem() => folder.Dispose();

    internal static (int Status, string Output, string Error) Run(params string[] arguments)
    {
        using StringWriter output = new(), error = new();
        int status = Tool.Run(arguments, new(output, error, ShowsProgress: false, CancellationToken.None));
        return (status, output.ToString(), error.ToString());
    }

    internal static void ShouldBeRefused((int Status, string Output, string Error) run, string cause)
    {
        Assert.That((run.Status, run.Output), Is.EqualTo((2, "")));
        Assert.That(run.Error, Does.Match(@"\Anlep: .*\r?\n\z").And.Contain(cause));
    }

    private static IEnumerable<TwoParameterEigenpair> Pairs(JsonElement result)
    {
        static Complex Number(JsonElement parts) => new(parts[0].GetDouble(), parts[1].GetDouble());
        return result.GetProperty("eigenvalues").EnumerateArray().Select(entry =>
            new TwoParameterEigenpair(Number(entry.GetProperty("lambda")), Number(entry.GetProperty("mu")), [], [], entry.GetProperty("residual").GetDouble()));
    }

    private (int Status, string Output, string Error) TwoPar(string flags) => Run(["twopar", "--data", folder.Path, .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

    private void Write<T>(TriangularCores cores) where T : unmanaged, INumberBase<T>
    {
        TwoParameterProblem<T> p = cores.Problem<T>();
        foreach ((string name, Matrix<T> matrix) in Names.Zip([p.A1, p.B1, p.C1, p.A2, p.B2, p.C2]))
            Write(name, matrix.Plain());
    }

    private void Write(string name, PlainMatrix matrix) => Write(folder, name, matrix);

    internal static void Write(TemporaryFolder folder, string name, PlainMatrix matrix)
    {
        PlainMatrix stacked = matrix.Stacked;
        Complex[] entries = [.. Enumerable.Range(0, stacked.Rows).Select(k => stacked[k, 0])];
        bool complex = entries.Any(z => z.Imaginary != 0);
        File.WriteAllLines(folder[name + ".mtx"],
        [
            $"%%MatrixMarket matrix array {(complex ? "complex" : "real")} general", $"{matrix.Rows} {matrix.Columns}",
            .. entries.Select(z => complex ? FormattableString.Invariant($"{z.Real} {z.Imaginary}") : z.Real.ToString(CultureInfo.InvariantCulture)),
        ]);
    }

    [Test]
    public void JsonIsOneObjectWithTheNearestFirst([Values("dense", "sylvester-arnoldi", "arpack")] string method)
    {
        (int status, string output, string error) = TwoPar($"--count 5 --target -0.5+0.25i --method {method} --confirm never --format json --repeat 2 --threads 1 --tolerance 1e-11");
        JsonElement result = JsonElement.Parse(output);
        Assert.That((status, error), Is.EqualTo((0, "")));
        Assert.That(result.EnumerateObject().Select(field => field.Name),
            Is.EqualTo(new[] { "status", "method", "complete", "seconds", "certificate", "fallback", "eigenvalues" }));
        Assert.That((result.GetProperty("status").GetString(), result.GetProperty("method").GetString()), Is.EqualTo(("converged", method)));
        Assert.That(result.GetProperty("complete").GetBoolean(), Is.False);
        Assert.That(result.GetProperty("seconds").GetDouble(), Is.Positive);
        Expect.Nearest(Pairs(result), Real.Exact, new(-0.5, 0.25), 5, 1e-12);
        Assert.That(Pairs(result).Select(pair => pair.Residual), Has.All.LessThan(1e-13));
    }

    [Test]
    public void AllGivesTheFiniteEigenvaluesOfMixedRealAndComplexFiles()
    {
        TriangularCores cores = Real.Times(new(1, 2), TriangularCores.A2).With(TriangularCores.B1, 0, 0, 0).With(TriangularCores.C1, 0, 0, 0);
        foreach ((string name, PlainMatrix matrix) in Names.Zip(cores.Matrices))
            Write(name, matrix);
        (int status, string output, _) = TwoPar("--all --format json");
        Assert.That(status, Is.Zero);
        Expect.Nearest(Pairs(JsonElement.Parse(output)), cores.Exact, 0, 36, 1e-12);
    }

    [Test]
    public void CsvHasAHeaderAndEveryDigit()
    {
        string[] lines = TwoPar("--count 4 --method sylvester-arnoldi --confirm never --format csv").Output.TrimEnd().Split(Environment.NewLine);
        Assert.That(lines[0], Is.EqualTo("lambda_re,lambda_im,mu_re,mu_im,residual"));
        Expect.Nearest(lines[1..].Select(line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture)))
            .Select(row => new TwoParameterEigenpair(new(row[0], row[1]), new(row[2], row[3]), [], [], row[4])), Real.Exact, 0, 4, 1e-13);
    }

    [Test]
    public void TheTableHasARowForEachAndSaysWhetherTheSetIsConfirmed()
    {
        (int status, string output, _) = Run(["twopar", "--data", .. Names.Select(name => folder[name + ".mtx"]), "--count", "3", "--method", "arpack", "--confirm", "never"]);
        string[] lines = output.TrimEnd().Split(Environment.NewLine);
        Assert.That((status, lines.Length), Is.EqualTo((0, 5)));
        Assert.That(double.Parse(lines[1].Split(' ', StringSplitOptions.RemoveEmptyEntries)[2], CultureInfo.InvariantCulture),
            Is.EqualTo(Real.Exact.MinBy(pair => pair.Mu.Magnitude).Mu.Real).Within(1e-12));
        Assert.That(lines[^1], Does.StartWith("arpack: converged").And.Contain("not confirmed"));
    }

    [Test]
    public void StoppingShortPrintsWhatWasFoundWithStatusOne()
    {
        TriangularCores cores = Real.With(TriangularCores.B1, 0, 0, 0).With(TriangularCores.C1, 0, 0, 0);
        Write<double>(cores);
        (int status, string output, string error) = TwoPar("--count 40 --method sylvester-arnoldi --confirm never --format json");
        JsonElement result = JsonElement.Parse(output);
        Assert.That((status, result.GetProperty("status").GetString()), Is.EqualTo((1, "too-few-eigenvalues")));
        Assert.That(error, Does.Contain("stopped short"));
        Expect.Nearest(Pairs(result), cores.Exact, 0, 36, 1e-12);
    }

    [TestCase("", "--count")]
    [TestCase("--count 2 --all", "either")]
    [TestCase("--all --target 1", "either")]
    [TestCase("--count 0", "--count is '0'")]
    [TestCase("--count", "--count")]
    [TestCase("--count 2 --count 3", "--count")]
    [TestCase("--count 43", "42 eigenvalues")]
    [TestCase("--count 2 --target 1,5", "--target is '1,5'")]
    [TestCase("--count 2 --target NaN", "--target is 'NaN'")]
    [TestCase("--count 2 --method qr", "sylvester-arnoldi")]
    [TestCase("--count 2 --tolerance 2", "tolerance is 2")]
    [TestCase("--count 2 --format xml", "table, csv, json")]
    [TestCase("--count 2 --colour", "'--colour'")]
    [TestCase("--all --method arpack", "dense")]
    public void ABadFlagIsNamed(string flags, string cause) => ShouldBeRefused(TwoPar(flags), cause);

    [Test]
    public void ABadMatrixOrFileIsNamed()
    {
        ShouldBeRefused(Run("twopar", "--data", folder["nowhere"], "--all"), folder["nowhere"]);
        Write("C2", PlainMatrix.Identity(5));
        ShouldBeRefused(TwoPar("--all"), "C2 is 5 x 5, but A2 is 6 x 6");
        Write("B1", PlainMatrix.Zero(7, 2));
        ShouldBeRefused(TwoPar("--all"), "B1 is 7 x 2");
        Write("A2", PlainMatrix.Vector(1, double.NaN));
        ShouldBeRefused(TwoPar("--all"), "A2.mtx, line 4: the value is NaN");
        File.Copy(folder["C1.mtx"], folder["C1.mm"]);
        ShouldBeRefused(TwoPar("--all"), "C1 is given more than once");
        File.Delete(folder["A1.mtx"]);
        ShouldBeRefused(TwoPar("--all"), "A1 is missing");
    }

    [Test]
    public void TheSameEquationTwiceGivesNoNumbers([Values("--all", "--count 3 --method sylvester-arnoldi")] string flags)
    {
        for (int k = 0; k < 3; k++)
            File.Copy(folder[Names[k] + ".mtx"], folder[Names[k + 3] + ".mtx"], overwrite: true);
        ShouldBeRefused(TwoPar(flags), "singular");
    }

    [TestCase("3", 3, 0)]
    [TestCase("-2.5i", 0, -2.5)]
    [TestCase("1e3+4i", 1000, 4)]
    [TestCase("-1e-3-4E+2j", -0.001, -400)]
    [TestCase("1e-2i", 0, 0.01)]
    [TestCase("2-i", 2, -1)]
    [TestCase("i", 0, 1)]
    public void AComplexNumberIsReadAsTyped(string text, double real, double imaginary) => Assert.That(Flags.ParseComplex(text), Is.EqualTo(new Complex(real, imaginary)));

    [Test]
    public void InfoNamesTheProviderAndEachLibrary()
    {
        (int status, string output, _) = Run("info");
        Assert.That(status, Is.Zero);
        Assert.That(output, Does.Contain(NativeLibraries.ProviderVersion).And.Contain("CPU kernel:").And.Contain("Threads:"));
        foreach (NativeComponent component in Enum.GetValues<NativeComponent>())
            Assert.That(output, Does.Contain(NativeLibraries.PathOf(component)));
    }

    [Test]
    public void WithoutACommandTheHelpListsThem()
    {
        Assert.That(Run().Output, Does.Contain("twopar").And.Contain("ellipse").And.Contain("info"));
        ShouldBeRefused(Run("threepar"), "'threepar'");
    }
}
