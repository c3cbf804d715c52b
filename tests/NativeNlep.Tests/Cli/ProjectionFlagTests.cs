using System.Text.Json;
using NativeNlep.Approximation;
using NativeNlep.IO;
using NativeNlep.Nonlinear;
using static NativeNlep.Tests.Cli.ToolTests;

namespace NativeNlep.Tests.Cli;

/// <summary>The flags of <c>nlep solve</c> for the projection methods.</summary>
public class ProjectionFlagTests
{
    private const string LoadedString = "A - z*B + z/(z-1)*C";
    private TemporaryFolder folder = null!;

    private static IEnumerable<TestCaseData> Variants =>
    [
        new("nonlinear-arnoldi --rational-krylov", new ProjectionOptions { RationalKrylov = true }),
        new("interpolation --one-sided", new ProjectionOptions { OneSided = true }),
        new("interpolation --interpolate-at best", new ProjectionOptions { Points = InterpolationPoints.Best }),
        new("interpolation --interpolate-at worst", new ProjectionOptions { Points = InterpolationPoints.Worst }),
    ];

    [OneTimeSetUp]
    public void WriteProblems()
    {
        folder = new();
        Run("gallery", "loaded-string", "--out", folder["string"]);
        Run("gallery", "nonnormal-toeplitz", "--out", folder["toeplitz"]);
    }

    [OneTimeTearDown]
    public void DeleteProblems() => folder.Dispose();

    // Kressner's table.
    [TestCase("2,1000", 1, 4.4821765459)]
    [TestCase("2,1000", 4, 123.03122107)]
    [TestCase("100,300", 5, 202.20089914)]
    public void ANumberGivesThatEigenvalue(string interval, int number, double expected)
    {
        (int status, string output, _) = Run("solve", LoadedString, "--data", folder["string"], "--interval", interval, "--number", $"{number}", "--format", "json");
        JsonElement result = JsonElement.Parse(output);
        Assert.That((status, result.GetProperty("method").GetString(), result.GetProperty("complete").GetBoolean()), Is.EqualTo((0, "safeguarded", true)));
        Values(result).ShouldMatch([expected], 1e-8);
    }

    [TestCase("--disk 50,40 --number 2", "--number needs --interval")]
    [TestCase("--interval 100,300 --number 1", "the numbers 4 to 5")]
    [TestCase("--interval 0,5 --number 1", "pole")]
    [TestCase("--interval 2,30 --number 1 --method aaa", "safeguarded does")]
    [TestCase("--interval 2,30 --number 0", "--number is '0'")]
    [TestCase("--count 2 --interpolate-at wrost", "did you mean 'worst'?")]
    public void ABadRequestIsRefused(string flags, string cause) => ShouldBeRefused(Run(["solve", LoadedString, "--data", folder["string"], .. flags.Split(' ')]), cause);

    /// <summary>All variants find the same values, so it is the rounding in their residuals that shows which one ran.</summary>
    [TestCaseSource(nameof(Variants))]
    public void AFlagSelectsItsVariant(string flags, ProjectionOptions variant)
    {
        var target = new Complex(2.02, 2.17);
        (int status, string output, _) = Run(["solve", "A - z*I + 0.001*exp(-z)*I", "--data", folder["toeplitz"], "--count", "3", "--target", "2.02+2.17i", "--threads", "1", "--format", "json", "--method", .. flags.Split(' ')]);
        Complex[] printed = Values(JsonElement.Parse(output));
        Assert.That(status, Is.Zero);
        printed.Select(z => z - 0.001 * Complex.Exp(-z)).ShouldMatch(Enumerable.Range(3, 3).Select(k => new Complex(2, 2 * Math.Sqrt(1.2) * Math.Cos(k * Math.PI / 101))), 1e-7);

        Matrix identity = Matrix.Identity<double>(100);
        SplitProblem problem = MatrixFile.Read(Path.Combine(folder["toeplitz"], "A.mtx"))["A"] - ScalarFunction.Z * identity + 0.001 * ScalarFunction.Exp(-ScalarFunction.Z) * identity;
        NonlinearMethod method = variant.RationalKrylov ? NonlinearMethod.NonlinearArnoldi : NonlinearMethod.Interpolation;
        IEnumerable<double> Direct(ProjectionOptions options) => problem
            .Solve(3, target, new() { Method = method, Threads = 1, Projection = options }).Select(pair => pair.Residual);
        IEnumerable<double> residuals = JsonElement.Parse(output).GetProperty("eigenvalues").EnumerateArray()
            .Select(entry => entry.GetProperty("residual").GetDouble());
        Assert.That(residuals, Is.EqualTo(Direct(variant)).And.Not.EqualTo(Direct(new())));
    }

    private static Complex[] Values(JsonElement result) =>
        [.. result.GetProperty("eigenvalues").EnumerateArray().Select(entry => entry.GetProperty("value")).Select(value => new Complex(value[0].GetDouble(), value[1].GetDouble()))];
}
