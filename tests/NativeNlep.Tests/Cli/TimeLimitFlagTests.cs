using System.Text.Json;

namespace NativeNlep.Tests.Cli;

/// <summary><c>--time-limit</c>. A nanosecond rounds to zero, so it has passed before the solve starts.</summary>
public class TimeLimitFlagTests
{
    [TestCase("", "ellipse --alpha 2 --beta 1 --count 5")]
    [TestCase("mathieu", "twopar --count 5")]
    [TestCase("loaded-string", "solve A-z*B+z/(z-1)*C --interval 2,210")]
    [TestCase("heated-rod", "delay")]
    [TestCase("one-constraint", "constrained")]
    public void EveryCommandEndsWithTheStatusAndNamesTheLimit(string problem, string command)
    {
        using var folder = new TemporaryFolder();
        string[] data = problem == "" ? [] : ["--data", folder.Path];
        if (problem != "")
            Assert.That(ToolTests.Run("gallery", problem, "--out", folder.Path).Status, Is.Zero);
        string[] words = $"{command} --time-limit 1e-9 --format json --repeat 3".Split(' ');
        (int status, string output, string error) = ToolTests.Run([.. words, .. data]);
        Assert.That(status, Is.EqualTo(1));
        Assert.That(JsonElement.Parse(output).GetProperty("status").GetString(), Is.EqualTo("time-limit"));
        Assert.That(error, Does.Contain("stopped short (time-limit)").And.Contain("at the time limit of"));
    }

    [Test]
    public void ALongLimitIsNotWaitedFor([Values("3600", "1e9", "1e300")] string seconds) =>
        Assert.That(ToolTests.Run("solve", "z^2 - 1", "--all", "--time-limit", seconds).Status, Is.Zero);

    [Test]
    public void ALimitMustBeAPositiveNumber([Values("0", "-1", "soon")] string seconds) =>
        ToolTests.ShouldBeRefused(ToolTests.Run("solve", "z - 1", "--all", "--time-limit", seconds), "--time-limit");
}
