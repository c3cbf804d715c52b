using System.Text.Json;
using NativeNlep.IO;
using NativeNlep.Tests.Applications;
using static NativeNlep.Tests.Cli.ToolTests;

namespace NativeNlep.Tests.Cli;

/// <summary>The contract of <c>nlep delay</c> and <c>nlep constrained</c>.</summary>
[SetCulture("de-DE")]
public class ApplicationCommandTests : FolderTests
{
    [TestCase("auto", "dense")]
    [TestCase("jacobi-davidson", "jacobi-davidson")]
    public void DelayListsTheShortestFirst(string asked, string method)
    {
        DelayCase system = DelayCase.R2();
        Save(("M", DelayCase.Plain(system.M)), ("A", DelayCase.Plain(system.A)), ("B", DelayCase.Plain(system.B)));
        JsonElement[] entries = Json("delay", method, "--method", asked, "--repeat", "2", "--threads", "1", "--tolerance", "1e-11");
        Assert.That(entries[0].EnumerateObject().Select(field => field.Name),
            Is.EqualTo(new[] { "omega", "tau", "residual", "omega_uncertainty", "tau_uncertainty" }));
        Assert.That(entries.SelectMany(entry => entry.EnumerateObject().Select(field => field.Value.GetDouble())),
            Is.EqualTo(new[] { 1.81400820, 0.91507451, 0, 0, 0, 1.98353025, 2.10284461, 0, 0, 0 }).Within(1e-8));
    }

    [Test]
    public void CsvHasUncertaintiesOnlyOnRequest()
    {
        Save(("M", PlainMatrix.Vector(1)), ("A", PlainMatrix.Vector(1)), ("B", PlainMatrix.Vector(2)));
        string[] command = ["delay", "--data", Folder.Path, "--format", "csv"];
        Assert.That(Run(command).Output, Does.Match(@"^omega,tau,residual\r?\n"));
        Assert.That(Run([.. command, "--uncertainty"]).Output,
            Does.Match(@"^omega,tau,residual,omega_uncertainty,tau_uncertainty\r?\n"
                + @"1\.7320508075688.*E-1\d,.*E-1\d\s*$"));
    }

    [Test]
    public void DelayMayFindNoneOrAContinuum()
    {
        Save(("M", PlainMatrix.Vector(1)), ("A", PlainMatrix.Vector(2)), ("B", PlainMatrix.Vector(1)));
        Assert.That(Json("delay", "dense"), Is.Empty);
        Save(("M", PlainMatrix.Vector(0)), ("A", PlainMatrix.Vector(1)));
        ShouldBeRefused(Run("delay", "--data", Folder.Path), "continuum");
    }

    [Test]
    public void DelayLeavesOutNegativeFrequenciesButSaysSo()
    {
        Save(("M", PlainMatrix.Vector(1)), ("A", PlainMatrix.Vector(new Complex(3, 1))), ("B", PlainMatrix.Vector(5)));
        (int status, string output, string error) = Run("delay", "--data", Folder.Path, "--format", "json");
        Assert.That((status, JsonElement.Parse(output).GetProperty("eigenvalues").GetArrayLength()), Is.EqualTo((0, 1)));
        Assert.That(error, Does.Contain("--both-signs"));
        Assert.That(Json("delay", "dense", "--both-signs").Select(entry => entry.GetProperty("omega").GetDouble()), Is.EqualTo(new[] { -5, 3 }).Within(1e-13));
    }

    [TestCase("auto", "secular")]
    [TestCase("quadratic", "quadratic")]
    public void ConstrainedGivesOneEntryAndItsVector(string asked, string method)
    {
        PlainMatrix a = PlainMatrix.Diagonal([1, 2, 3, 4, 5]), c = PlainMatrix.Vector(0.65, 1, 0.68, 1.13, -0.23);
        Save(("A", a), ("C", asked == "auto" ? c : c.Transpose), ("b", PlainMatrix.Vector(1)));
        JsonElement entry = Json("constrained", method, "--method", asked, "--vector", Folder["v.txt"]).Single();
        Assert.That(entry.EnumerateObject().Select(field => field.Name),
            Is.EqualTo(new[] { "multiplier", "minimum", "residual", "multiplier_uncertainty", "minimum_uncertainty" }));
        Assert.That(entry.GetProperty("multiplier").GetDouble(), Is.EqualTo(0.8333).Within(5e-5));
        PlainMatrix v = DelayCase.Plain(MatrixFile.Read(Folder["v.txt"])["v"]);
        Assert.That(entry.GetProperty("minimum").GetDouble(), Is.EqualTo((v.Transpose * a * v)[0, 0].Real).Within(1e-14));
    }

    [Test]
    public void ConstrainedNamesWhatIsWrong()
    {
        Save(("A", PlainMatrix.Identity(3)), ("C", PlainMatrix.Vector(1, 0, 0)), ("b", PlainMatrix.Vector(2)));
        ShouldBeRefused(Run("constrained", "--data", Folder.Path), "infeasible");
        Save(("C", new(3, 2, (_, _) => 1)), ("b", PlainMatrix.Vector(1, 1).Transpose));
        ShouldBeRefused(Run("constrained", "--data", Folder.Path), "dependent");
        Save(("A", Complex.ImaginaryOne * PlainMatrix.Identity(3)));
        ShouldBeRefused(Run("constrained", "--data", Folder.Path), "A is complex");
    }

    private void Save(params (string Name, PlainMatrix Matrix)[] matrices) => Array.ForEach(matrices, named => Write(Folder, named.Name, named.Matrix));

    private JsonElement[] Json(string command, string method, params string[] flags)
    {
        (int status, string output, string error) = Run([command, "--data", Folder.Path, "--format", "json", .. flags]);
        JsonElement result = JsonElement.Parse(output);
        Assert.That((status, error, result.GetProperty("status").GetString(), result.GetProperty("method").GetString(), result.GetProperty("complete").GetBoolean()),
            Is.EqualTo((0, "", "converged", method, true)));
        return [.. result.GetProperty("eigenvalues").EnumerateArray()];
    }
}
