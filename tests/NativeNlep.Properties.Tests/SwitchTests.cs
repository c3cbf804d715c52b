namespace NativeNlep.Properties;

/// <summary>The paths that small problems never take.</summary>
public class SwitchTests
{
    private static IEnumerable<string> NamedMethods =>
        from text in new[]
        {
            "Pencil Separated Real Banded 300 Nearest 4 1 KrylovSchur None",
            "SquareRoot Grid Symmetric Banded 300 Interval 4 1 Auto None",
            "TwoParameter Grid Symmetric Banded 70x60 Nearest 4 1 Auto None",
        }
        let recipe = Recipe.Parse(text)
        from method in Recipes.Methods(recipe.Form)
        where method is not ("Auto" or "Dense")
        let form = recipe.Form != Form.SquareRoot ? recipe.Form : method switch
        {
            "Lanczos" => Form.Linear,
            "KrylovSchur" => Form.Polynomial,
            _ => recipe.Form,
        }
        select (recipe with { Method = method, Form = form, Ask = method == "KrylovSchur" ? Ask.Nearest : recipe.Ask }).ToString();

    [TestCaseSource(typeof(Switches), nameof(Switches.Quick))]
    public void AProblemBesideASwitchIsSolved(string recipe) => Solve(Recipe.Parse(recipe));

    [TestCaseSource(nameof(NamedMethods))]
    public void ANamedMethodIterates(string text)
    {
        var recipe = Recipe.Parse(text);
        SolveReport report = Solve(recipe);
        Assert.That(report.Method, Is.EqualTo(recipe.MethodName));
        Assert.That(report.Iterations + report.OperatorApplications, Is.GreaterThan(1), report.ToString());
    }

    private static SolveReport Solve(Recipe recipe)
    {
        Verdict verdict = Trial.Run(recipe);
        Assert.That(verdict.IsSolved, $"{verdict.Outcome}: {verdict.Reason}");
        return verdict.Report;
    }
}
