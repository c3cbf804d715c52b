using System.Collections.Concurrent;
using System.Diagnostics;

namespace NativeNlep.Properties;

/// <summary>Runs many generated problems, and holds the whole run against the bar.</summary>
internal static class Survey
{
    // A named method solves at least this share of the problems that it takes, and takes this share of all.
    private const double LeastSuccess = 0.8, LeastTaken = 0.5;

    // Chance may spoil so many of a method's few problems in a short run.
    private const int Grace = 3;

    // A run of this many problems starts with those beside the switches.
    private const int LongRun = 10_000;

    public static int Setting(string name, int otherwise) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } text ? int.Parse(text, null) : otherwise;

    /// <summary>The first NLEP_PROBLEMS recipes of the sequence NLEP_SEED that have every word of NLEP_ONLY.</summary>
    public static Recipe[] Chosen()
    {
        // So many recipes in a row without a match mean that the words fit none.
        const int Rarest = 2000;
        string[] words = (Environment.GetEnvironmentVariable("NLEP_ONLY") ?? "")
            .Split(',', StringSplitOptions.RemoveEmptyEntries);
        int count = Setting("NLEP_PROBLEMS", 1000);
        bool Fits(Recipe recipe) => !words
            .Except($"{recipe} {recipe.Kind} {recipe.MethodName}".Split(' ', ','), StringComparer.OrdinalIgnoreCase)
            .Any();
        int seed = Setting("NLEP_SEED", 1);
        IEnumerable<Recipe> switches = count < LongRun ? [] : Switches.Quick.Concat(Switches.Slow)
            .Select(text => Recipe.Parse(text) with { Seed = seed });
        return [.. switches.Concat(Recipes.Sequence(seed)).Take(count * Rarest).Where(Fits).Take(count)];
    }

    /// <summary>Writes each failure as it happens, and then the table. Returns the bars that were missed.</summary>
    public static string[] Run(Recipe[] recipes, TextWriter log)
    {
        var trials = new ConcurrentBag<Row>();
        int workers = Setting("NLEP_WORKERS", Environment.ProcessorCount);
        var options = new ParallelOptions { MaxDegreeOfParallelism = workers };
        Parallel.ForEach(Partitioner.Create(recipes, EnumerablePartitionerOptions.NoBuffering), options, recipe =>
        {
            long start = Stopwatch.GetTimestamp();
            Verdict verdict = Trial.Run(recipe);
            trials.Add(new(recipe, verdict, Stopwatch.GetElapsedTime(start).TotalSeconds));
            if (verdict.Outcome == Outcome.Fault || verdict.Report.Status == StopReason.Cancelled || (recipe.IsAuto && !verdict.IsSolved))
                log.WriteLine($"{recipe}: {verdict.Outcome}: {verdict.Reason}");
        });
        IGrouping<string, Row>[] methods = [.. trials.GroupBy(row => $"{row.Recipe.Kind} | `{row.Recipe.MethodName}`")
            .OrderBy(method => method.Key, StringComparer.Ordinal)];
        log.WriteLine("| Problem | Method | Tried | Refused | Short | Unconfirmed | Wrong | Loose values | Seconds |");
        log.WriteLine("|---|---|---|---|---|---|---|---|---|");
        foreach (IGrouping<string, Row> method in methods)
        {
            Outcome[] columns = [Outcome.Refused, Outcome.Short, Outcome.Unconfirmed, Outcome.Fault];
            string counts = string.Join(" | ", columns.Select(outcome => Count(method, outcome)));
            double seconds = method.Sum(row => row.Seconds);
            log.WriteLine(FormattableString.Invariant(
                $"| {method.Key} | {method.Count():N0} | {counts} | {100 * LooseShare(method):F1}% | {seconds:F1} |"));
        }
        foreach (Row row in trials.OrderByDescending(row => row.Seconds).Take(5))
            log.WriteLine($"{row.Seconds:F1} s: {row.Recipe}");
        return [.. MissedBars([.. trials], methods)];
    }

    private static IEnumerable<string> MissedBars(Row[] rows, IGrouping<string, Row>[] methods)
    {
        if (rows.Length == 0)
            yield return "No problem was run.";
        if (Count(rows, Outcome.Fault) is > 0 and int faults)
            yield return $"{faults} of {rows.Length} problems have a fault.";
        if (LooseShare(rows) > 0.1)
            yield return $"{LooseShare(rows):P1} of the uncertainties are loose.";
        Row[] automatic = Array.FindAll(rows, row => row.Recipe.IsAuto);
        int unsolved = Count(automatic, Outcome.Short) + Count(automatic, Outcome.Refused);
        if (unsolved > 0 && 1000 * unsolved >= automatic.Length)
            yield return $"The default method fell short on {unsolved} of {automatic.Length}.";
        foreach (IGrouping<string, Row> method in methods)
        {
            int taken = method.Count() - Count(method, Outcome.Refused);
            int solved = taken - Count(method, Outcome.Short);
            if (taken + Grace < LeastTaken * method.Count() || solved + Grace < LeastSuccess * taken)
                yield return $"{method.Key} took {taken} of {method.Count()}, and fell short on {taken - solved}.";
        }
    }

    private static int Count(IEnumerable<Row> rows, Outcome outcome) =>
        rows.Count(row => row.Verdict.Outcome == outcome);

    private static double LooseShare(IEnumerable<Row> rows) =>
        rows.Sum(row => row.Verdict.Loose) / Math.Max(rows.Sum(row => row.Verdict.Values), 1.0);

    private sealed record Row(Recipe Recipe, Verdict Verdict, double Seconds);
}
