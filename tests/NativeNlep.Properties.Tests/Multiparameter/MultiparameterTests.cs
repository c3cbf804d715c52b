using NativeNlep.Multiparameter;

namespace NativeNlep.Properties;

/// <summary>Generated problems of three and four equations. They take a twentieth of NLEP_PROBLEMS.</summary>
public class MultiparameterTests
{
    [Test]
    public void NoAnswerIsWrongInSilence()
    {
        var random = new Random(Survey.Setting("NLEP_SEED", 1));
        int count = Math.Max(Survey.Setting("NLEP_PROBLEMS", 1000) / 20, 1);
        Assert.That(Survey.Run([.. Enumerable.Range(0, count).Select(_ => Draw(random))], TestContext.Progress),
            Is.Empty);
    }

    [TestCase("TwoParameter Multiple Symmetric Banded 6x6x3 All 9 1622145076 Auto None")]
    [TestCase("TwoParameter Contrast Symmetric Sparse 2x6x6 All 10 734369155 MultiIndex StoredComplex")]
    [TestCase("TwoParameter Jordan Real Full 17x14x12 Nearest 8 1432300649 Auto None", Category = "Long")]
    public void AnEarlierFaultStaysMended(string recipe) => Assert.That(Program.Run(recipe, TextWriter.Null), Is.Empty);

    [Test(Description = "Beside penalties, values with an uncertainty of 1e16 once passed as the nearest.")]
    [Category("Long")]
    public void AValueThatCouldBeAnywhereIsNotListed()
    {
        var recipe = Recipe.Parse("TwoParameter Penalty Symmetric Full 6x5x5 Nearest 9 656242709 Dense None");
        Assert.That(Trial.Run(recipe, TextWriter.Null).Outcome, Is.Not.EqualTo(Outcome.Fault));
    }

    internal static Recipe Draw(Random random)
    {
        string method = random.OneIn(2) ? "Auto" : random.Pick(Enum.GetNames<MultiparameterMethod>());
        Family family = random.Pick([.. Enum.GetValues<Family>().Except([Family.SingularLeading])]);
        Field field = family >= Family.Grid || method == "MultiIndex"
            ? Field.Symmetric
            : random.Pick(Enum.GetValues<Field>());
        if (family == Family.Jordan && field == Field.Symmetric)
            family = Family.Multiple;

        // Large problems are rare because they are slow.
        int equations = random.OneIn(5) ? 4 : 3;
        bool isLarge = method is not ("Dense" or "Homotopy") && random.OneIn(25);
        int largest = equations == 4 ? (isLarge ? 8 : 3) : (isLarge ? 20 : 6);
        int[] orders =
            [.. Enumerable.Range(0, equations).Select(_ => random.Next(Math.Max(largest / 3, 2), largest + 1))];
        Twists twists = (random.OneIn(8) ? Twists.StoredComplex : 0) | (random.OneIn(8) ? Twists.TwoThreads : 0);
        return new(Form.TwoParameter, family, field, random.Pick(Enum.GetValues<Pattern>()), orders[0])
        {
            SecondOrder = orders[1],
            FurtherOrders = orders[2..],
            Ask = !isLarge && method != "JacobiDavidson" && random.OneIn(2) ? Ask.All : Ask.Nearest,
            Count = random.Next(1, 13),
            Seed = random.Next(),
            Method = method,
            Twists = twists,
        };
    }
}
