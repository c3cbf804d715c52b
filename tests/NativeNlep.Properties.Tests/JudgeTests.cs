namespace NativeNlep.Properties;

/// <summary>The judge sees each kind of fault.</summary>
public class JudgeTests
{
    private readonly KnownProblem problem =
        KnownProblem.Of(Recipe.Parse("Linear Separated Complex Full 8 Nearest 3 1 Auto None"));

    private static SolveReport Confirmed => new() { Complete = true, Certificate = Certificate.Winding };

    [Test]
    public void TheTrueValuesPass()
    {
        Verdict verdict = Decide(Confirmed, Value(0), Value(1), Value(2, error: 9e-14, uncertainty: 1e-14));
        Assert.That(verdict.Outcome, Is.EqualTo(Outcome.Complete), verdict.Reason);
        Assert.That(verdict.Loose, Is.Zero);
    }

    [Test]
    public void AHoleIsAFaultUnlessTheSetIsUnconfirmed()
    {
        Assert.That(Decide(Confirmed, Value(1), Value(2), Value(3)).Outcome, Is.EqualTo(Outcome.Fault));
        Assert.That(Decide(default, Value(1), Value(2), Value(3)).Outcome, Is.EqualTo(Outcome.Short));
    }

    [Test]
    public void AWrongOrSurplusValueIsAFaultUnderAnyStatus([Values] StopReason status)
    {
        var report = new SolveReport { Status = status };
        Found wrong = Value(2, error: 1.1e-13, uncertainty: 1e-14);
        Assert.That(Decide(report, Value(0), Value(1), wrong).Reason, Does.StartWith("a wrong value"));
        Assert.That(Decide(report, Value(0), Value(1), Value(1)).Reason, Does.StartWith("a surplus copy"));
    }

    [Test]
    public void AnEmptyClaimIsAFault()
    {
        Verdict[] verdicts =
        [
            Decide(Confirmed, Value(0), Value(1)),
            Decide(Confirmed, Value(0), Value(1), Value(2, uncertainty: 1e-5)),
            Decide(Confirmed, Value(0), Value(1), Value(2, uncertainty: double.PositiveInfinity)),
            Decide(Confirmed, Value(0), Value(1), Value(2) with { Residual = 1e-6 }),
            Decide(Confirmed with { Certificate = null }, Value(0), Value(1), Value(2)),
            Decide(new() { Status = StopReason.TooFewEigenvalues }, Value(0)),
        ];
        Assert.That(verdicts.Select(verdict => verdict.Outcome), Is.All.EqualTo(Outcome.Fault));
    }

    [Test]
    public void AShortStopAndTooMuchWorkAreShort()
    {
        Verdict stopped = Decide(new() { Status = StopReason.IterationLimit }, Value(0));
        Verdict costly = Decide(Confirmed with { Factorizations = 100_000 }, Value(0), Value(1), Value(2));
        Assert.That(new[] { stopped.Outcome, costly.Outcome }, Is.All.EqualTo(Outcome.Short));
    }

    [Test]
    public void AnUncertaintyFarAboveErrorAndRoundingIsLoose() =>
        Assert.That(Decide(Confirmed, Value(0), Value(1), Value(2, uncertainty: 5e-9)).Loose, Is.EqualTo(1));

    [Test]
    public void ARecipeIsReadAsItIsWritten()
    {
        Recipe[] recipes = [.. Recipes.Sequence(1).Take(100)];
        Assert.That(recipes.Select(recipe => Recipe.Parse(recipe.ToString())), Is.EqualTo(recipes));
    }

    private Found Value(int rank, double error = 0, double uncertainty = 1e-15)
    {
        Complex exact = problem.Spectrum.Select(known => known.Value).OrderBy(Complex.Abs).ElementAt(rank);
        return new([new(exact + error, uncertainty)]);
    }

    private Verdict Decide(SolveReport report, params Found[] values) =>
        new Judge(problem, new(Ask.Nearest, 3, 0)).Decide(new(report, values));
}
