namespace NativeNlep.Properties.Rounded;

/// <summary>The judge sees each kind of fault.</summary>
public class JudgeTests
{
    private static readonly KnownProblem Problem = KnownProblem.Of(Recipe.Parse("Pencil Separated Complex Full 8 1 KrylovSchur None"));
    private static readonly Found[] Nearest = [.. Problem.Spectrum.OrderBy(known => known.Value.Magnitude).Select(known => new Found(known.Value, 0, 0))];

    [Test]
    public void TheTrueValuesPass() => Assert.That(Decide(Nearest[..3]), Is.EqualTo(Outcome.Complete));

    [Test]
    public void AHoleIsAFaultUnlessTheSetIsUnconfirmed()
    {
        Assert.That(Decide(Nearest[1..4]), Is.EqualTo(Outcome.Fault));
        Assert.That(Decide(Nearest[1..4], complete: false), Is.EqualTo(Outcome.UnconfirmedWithHole));
    }

    [Test]
    public void WrongDoubledAndMissingValuesAreFaults()
    {
        Found[][] lists = [[.. Nearest[..2], Nearest[2] with { Value = Nearest[2].Value + 1e-6 }], [.. Nearest[..2], Nearest[1]], [.. Nearest[..2], Nearest[2] with { Residual = 1e-6 }], Nearest[..2]];
        Assert.That(lists.Select(list => Decide(list, complete: false)), Is.All.EqualTo(Outcome.Fault));
    }

    private static Outcome Decide(Found[] values, bool complete = true) => new Judge(Problem, new(Ask.Nearest, 3, 0, 1)).Decide(new(new() { Complete = complete }, values)).Outcome;
}
