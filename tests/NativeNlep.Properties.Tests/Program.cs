namespace NativeNlep.Properties;

/// <summary>Runs the generated problems without a test host, or replays the recipe in the arguments.</summary>
internal static class Program
{
    /// <summary>Replays a recipe, or NLEP_REPLAY, or else surveys. Returns what went wrong.</summary>
    public static string[] Run(string? recipe, TextWriter log)
    {
        recipe ??= Environment.GetEnvironmentVariable("NLEP_REPLAY");
        if (string.IsNullOrEmpty(recipe))
            return Survey.Run(Survey.Chosen(), log);
        Verdict verdict = Trial.Run(Recipe.Parse(recipe.Split(':')[0]), log);
        return verdict.IsSolved ? [] : [verdict.Reason];
    }

    private static int Main(string[] arguments)
    {
        string[] failures = Run(arguments.Length > 0 ? string.Join(' ', arguments) : null, Console.Out);
        Array.ForEach(failures, Console.WriteLine);
        return failures.Length > 0 ? 1 : 0;
    }
}
