namespace NativeNlep.Properties;

/// <summary>Solves one generated problem twice, plain and rescaled, and judges both answers.</summary>
internal static class Trial
{
    /// <summary>Most solves take milliseconds, so this ends little but a hang. NLEP_SECONDS sets another.</summary>
    public static TimeSpan Limit { get; } = TimeSpan.FromSeconds(Survey.Setting("NLEP_SECONDS", 20));

    /// <summary>The worse of the two verdicts. With a log, it also writes what was expected and found.</summary>
    public static Verdict Run(Recipe recipe, TextWriter? log = null)
    {
        var problem = KnownProblem.Of(recipe);
        var request = Request.For(problem);
        log?.WriteLine($"{recipe}\n{request}\nexpected, nearest first:");
        IEnumerable<Known> nearest = problem.Spectrum.OrderBy(known => (known.Value - request.Target).Magnitude);
        foreach (Known known in log is null ? [] : nearest.Take(request.Count + 3))
            log!.WriteLine($"  {known}");

        Verdict plain = Solve(problem, request, rescaled: false, log);
        if (plain.Report.Status == StopReason.Cancelled)
            return plain;
        Verdict rescaled = Solve(problem, request, rescaled: true, log);
        Verdict worse = rescaled.Outcome > plain.Outcome
            ? rescaled with { Reason = $"rescaled: {rescaled.Reason}" }
            : plain;

        // Two right answers can still differ in whether they are confirmed.
        if (recipe.IsAuto && worse.IsSolved && plain.Outcome != rescaled.Outcome)
            worse = worse with { Outcome = Outcome.Short, Reason = $"{plain.Outcome}; rescaled {rescaled.Outcome}" };
        return worse with { Values = plain.Values + rescaled.Values, Loose = plain.Loose + rescaled.Loose };
    }

    private static Verdict Solve(KnownProblem problem, Request request, bool rescaled, TextWriter? log)
    {
        using var patience = new CancellationTokenSource(Limit);
        var overdue = new Verdict(Outcome.Short, $"no answer in {Limit.TotalSeconds} s")
        {
            Report = new() { Status = StopReason.Cancelled },
        };
        log?.WriteLine(rescaled ? "rescaled, in the plain units:" : "plain:");
        Answer answer;
        try
        {
            answer = problem.Solve(request, rescaled, patience.Token);
        }
        catch (Exception error)
        {
            log?.WriteLine(error);
            string? place = error.StackTrace?.Split('\n')[0].Trim();
            return patience.IsCancellationRequested ? overdue
                : error is NotSupportedException ? new(Outcome.Refused, $"refused: {error.Message}")
                : new(Outcome.Fault, $"{error.GetType().Name}: {error.Message} {place}");
        }
        bool late = patience.IsCancellationRequested;
        var judge = new Judge(problem, request);

        // A cancellation may leave no time for a left vector, and the uncertainty then says that it promises nothing.
        Found[] promised = Array.FindAll(answer.Values, found => !late || found.Parts.All(part => double.IsFinite(part.Radius)));
        Verdict verdict = judge.Decide(answer with { Values = promised });
        verdict = late && verdict.Outcome != Outcome.Fault ? overdue : verdict;
        foreach (Found found in log is null ? [] : answer.Values)
            log!.WriteLine($"  {found}  error {Judge.Gap(found, judge.Closest(found)):G2}");
        log?.WriteLine(request.Kind == Ask.Count ? $"  count {answer.Count}" : $"  {answer.Report}");
        log?.WriteLine($"  {verdict.Outcome} {verdict.Reason}");
        return verdict;
    }
}
