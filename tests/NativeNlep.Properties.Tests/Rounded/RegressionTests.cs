namespace NativeNlep.Properties.Rounded;

/// <summary>Generated problems that once had a wrong answer.</summary>
public class RegressionTests
{
    private static IEnumerable<string> Cases => File.ReadLines(Path.Combine(AppContext.BaseDirectory, "regressions.txt")).Where(line => line is [not '#', ..]);

    [TestCaseSource(nameof(Cases))]
    public void TheAnswerIsNotWrong(string recipe)
    {
        Verdict verdict = Judge.Try(Recipe.Parse(recipe));
        Assert.That(verdict.Outcome, Is.Not.EqualTo(Outcome.Fault), verdict.Reason);
    }

    [TestCase("Rational Separated Complex Banded 67 349047 Interpolation TwoThreads,Uncounted")]
    [TestCase("Polynomial Multiple Complex Full 14 587086 Interpolation Unbalanced,Uncounted")]
    [TestCase("Rational NonNormal Real Banded 9 797562 NonlinearArnoldi Remixed,StoredFull,Uncounted")]
    [TestCase("Exponential Graded Symmetric Banded 14 444301 NonlinearArnoldi Remixed,TwoThreads,Uncounted")]
    public void AValueThatOnlyASearchOfTheProjectionShowsIsFound(string recipe)
    {
        Verdict verdict = Judge.Try(Recipe.Parse(recipe));
        Assert.That(verdict.Outcome, Is.EqualTo(Outcome.Unconfirmed), verdict.Reason);
    }
}
