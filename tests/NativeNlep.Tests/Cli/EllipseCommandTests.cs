using System.Text.Json;
using static NativeNlep.Tests.Cli.ToolTests;

namespace NativeNlep.Tests.Cli;

[SetCulture("de-DE")]
public class EllipseCommandTests
{
    [TestCase("", "by-index")]
    [TestCase(" --method sylvester-arnoldi", "sylvester-arnoldi")]
    [TestCase(" --points 30,18 --method arpack --threads 1 --repeat 2", "arpack")]
    public void JsonHasTheFieldsOfEachMode(string flags, string method)
    {
        (int status, string output, string error) = Ellipse("--alpha 2.0 --beta 1 --count 4 --format json" + flags);
        JsonElement result = JsonElement.Parse(output), first = result.GetProperty("eigenvalues")[0];
        Assert.That((status, error, result.GetProperty("method").GetString(), result.GetProperty("complete").GetBoolean()), Is.EqualTo((0, "", method, true)));
        Assert.That(first.EnumerateObject().Select(field => field.Name), Is.EqualTo(
            new[] { "omega", "parity", "m", "r", "q", "a", "omega_uncertainty", "q_uncertainty", "a_uncertainty" }));
        Assert.That(new[] { "omega", "m", "r", "q", "a" }.Select(name => first.GetProperty(name).GetDouble()),
            Is.EqualTo(new[] { 1.88857793138881, 0, 1, 2.67504495219663, -2.38753101454663 }).Within(1e-10));
        Assert.That(result.GetProperty("eigenvalues").EnumerateArray().Select(mode => mode.GetProperty("parity").GetString()), Is.EqualTo(new[] { "even", "even", "even", "odd" }));
    }

    [Test]
    public void AFreeEdgeStartsWithTheConstant() =>
        Assert.That(Ellipse("--alpha 2 --beta 1 --count 1 --edge free --format csv").Output.ReplaceLineEndings("\n"), Is.EqualTo("omega,parity,m,r,q,a\n0,even,0,1,0,0\n"));

    [Test]
    public void ATableOfRoughModesHasFewDigits()
    {
        string first = Ellipse("--alpha 2 --beta 1 --points 10,7 --count 1").Output.Split('\n')[1];
        Assert.That(first, Does.Match(@"^\s*1\s+1\.8\d{1,5}\s+even"));
    }

    [TestCase(10, 0)]
    [TestCase(150, 1)]
    public void TooFewPointsBringAWarningOrAFailure(int count, int expected)
    {
        (int status, string output, string error) = Ellipse($"--alpha 2 --beta 1 --points 10,7 --count {count}");
        Assert.That(status, Is.EqualTo(expected));
        Assert.That(error, Does.Contain("relative error"));
        Assert.That(output, Does.Contain("not confirmed"));
    }

    [TestCase("--alpha 0 --beta 1 --count 3", "--alpha")]
    [TestCase("--alpha 2 --beta NaN --count 3", "--beta")]
    [TestCase("--alpha 2 --beta 1", "--count")]
    [TestCase("--alpha 2 --beta 1 --count 3 --points 54", "--points")]
    [TestCase("--alpha 2 --beta 1 --count 3 --points 2,9", "at least 3")]
    [TestCase("--alpha 2 --beta 1 --count 99 --points 5,5", "only 36 modes")]
    [TestCase("--alpha 2 --beta 1 --count 3 --parity none", "--parity")]
    public void BadInputNamesItsCause(string flags, string cause) => ShouldBeRefused(Ellipse(flags), cause);

    private static (int Status, string Output, string Error) Ellipse(string flags) => Run(["ellipse", .. flags.Split(' ')]);
}
