namespace NativeNlep.Properties.Rounded;

/// <summary>How a solve ended. Only the last is a failure.</summary>
internal enum Outcome { Complete, Unconfirmed, UnconfirmedWithHole, StoppedShort, Refused, Fault }

internal sealed record Verdict(Outcome Outcome, string Reason = "", Answer? Answer = null);

/// <summary>Holds an answer against the known spectrum.</summary>
internal sealed class Judge(KnownProblem problem, Request request)
{
    // Most of these solves take milliseconds and the slowest, Jacobi-Davidson on a graded black box, minutes, so this ends nothing but a hang.
    private static readonly TimeSpan Hang = TimeSpan.FromMinutes(10);

    private Known[] Spectrum => problem.Spectrum;

    /// <summary>Solves the recipe's request by its own method, or by another.</summary>
    public static Verdict Try(Recipe recipe, string? method = null)
    {
        var request = Request.For(KnownProblem.Of(recipe));
        var problem = KnownProblem.Of(recipe with { Method = method ?? recipe.Method });
        using var patience = new CancellationTokenSource(Hang);
        try
        {
            Answer answer = problem.Solve(request, patience.Token);
            return patience.IsCancellationRequested ? new(Outcome.Fault, "it hangs", answer) : new Judge(problem, request).Decide(answer) with { Answer = answer };
        }
        catch (Exception error)
        {
            return error is NotSupportedException ? new(Outcome.Refused, error.Message) : new(Outcome.Fault, $"it throws {error}");
        }
    }

    private static bool Matches(Found found, Known known) => Math.Max((found.Value - known.Value).Magnitude, (found.Partner - known.Partner).Magnitude) <= known.Slack;

    /// <summary>An item that is left over in a largest matching, found by augmenting paths.</summary>
    private static TItem? Unmatched<TItem, TOther>(TItem[] items, TOther[] others, Func<TItem, TOther, bool> fits) where TItem : class
    {
        var partners = new TItem?[others.Length];
        bool Place(TItem item, HashSet<int> tried)
        {
            for (int j = 0; j < others.Length; j++)
            {
                if (fits(item, others[j]) && tried.Add(j) && (partners[j] is not { } rival || Place(rival, tried)))
                    return (partners[j] = item) is not null;
            }
            return false;
        }
        return Array.Find(items, item => !Place(item, []));
    }

    public Verdict Decide(Answer answer)
    {
        (SolveReport report, Found[] values) = (answer.Report, answer.Values);
        if (request.Kind == Ask.Count)
        {
            (int least, int most) = (Spectrum.Count(IsInside), Spectrum.Count(MayBeInside));
            return answer.Count is null ? new(Outcome.StoppedShort, "no count")
                : answer.Count >= least && answer.Count <= most ? new(Outcome.Complete) : new(Outcome.Fault, $"it counts {answer.Count}, not {least} to {most}");
        }

        // Whatever the status, all that is listed must be true.
        Known[] allowed = request.Kind == Ask.Nearest ? Spectrum : Array.FindAll(Spectrum, MayBeInside);
        if (Unmatched(Array.FindAll(values, found => found.Value.Magnitude < problem.Horizon), allowed, Matches) is { } wrong)
            return new(Outcome.Fault, $"it lists a wrong or doubled value under {report.Status}: {wrong}; the closest is {Spectrum.MinBy(known => (known.Value - wrong.Value).Magnitude + (known.Partner - wrong.Partner).Magnitude)}");
        if (Array.Find(values, found => !(found.Residual <= 1e-8 * problem.Disguise.Magnification) && found.Value.Magnitude > 1e-7) is { } poor)
            return new(Outcome.Fault, $"it lists a poor vector under {report.Status}: {poor}");
        if (report.Status == StopReason.TooFewEigenvalues && (request.Kind != Ask.Nearest || Spectrum.Count(IsFinite) >= request.Count))
            return new(Outcome.Fault, $"it claims too few eigenvalues: {values.Length} of {request.Count}");
        if (report.Status != StopReason.Converged)
            return report.Complete ? new(Outcome.Fault, $"it is complete, but {report.Status}") : new(Outcome.StoppedShort, report.Status.ToString());
        if (request.Kind == Ask.Nearest && values.Length != request.Count)
            return new(Outcome.Fault, $"it gives a wrong number of values: {values.Length} of {request.Count}");

        double reach = values.Select(found => Spectrum.Where(known => Matches(found, known)).Select(known => Distance(known) - 2 * known.Slack).DefaultIfEmpty(problem.Horizon).Min()).DefaultIfEmpty().Max();
        Known[] required = Array.FindAll(Spectrum, known => request.Kind == Ask.Nearest ? Distance(known) + known.Slack < reach : IsInside(known));
        return Unmatched(required, values, (known, found) => Matches(found, known)) is { } hole
            ? new(report.Complete ? Outcome.Fault : Outcome.UnconfirmedWithHole, $"it skips a value: {hole}")
            : new(report.Complete ? Outcome.Complete : Outcome.Unconfirmed);
    }

    private static bool IsFinite(Known known) => known.Slack < 0.1 * (1 + known.Value.Magnitude);

    private double Distance(Known known) => (known.Value - request.Target).Magnitude;

    /// <summary>A region includes its edge, so a value exactly on it is due unless it is too sensitive to stay there.</summary>
    private bool IsInside(Known known) => IsFinite(known) && (request.Beyond(known.Value) < -known.Slack || (request.Beyond(known.Value) <= 0 && known.Slack < 1e-7 * request.Radius));

    private bool MayBeInside(Known known) => request.Beyond(known.Value) <= 2 * known.Slack + 2e-6 * request.Radius;
}
