namespace NativeNlep;

/// <summary>Follows one solve: counts its work, reports its progress, and says when it must stop.</summary>
internal sealed class ConvergenceMonitor
{
    // A loop that does not halve its residual in so many iterations would need over 30,000 for ten digits.
    private const int IdleIterations = 1000;

    private long applications, factorizations;
    private StallWatch sinceDigit = new(gain: 10), sinceHalving = new(gain: 2);
    private bool hasStalled;

    public SolverOptions Options { get; private set; } = null!;

    public CancellationToken Cancellation { get; private set; }

    public string Method { get; set; } = "";

    /// <inheritdoc cref="SolveReport.Fallback"/>
    public string? Fallback { get; set; }

    public int Iterations { get; private set; }

    public long Factorizations => factorizations;

    /// <summary>The residual that the next report of progress is to carry.</summary>
    public double? Residual { get; set; }

    /// <summary>The values from earlier parts of the search, which the method at work does not count among its own.</summary>
    public int Earlier { get; set; }

    /// <summary>How many iterations in a row may gain nothing before the loop ends as if at its limit; 0 for any number.</summary>
    public int Patience { get; set; }

    public bool IsCancelled => Cancellation.IsCancellationRequested;

    public void Start(string method, SolverOptions options, CancellationToken cancellation)
    {
        (Method, Options, Cancellation) = (method, options, options.Spread?.Team.Watch(cancellation) ?? cancellation);
        (Iterations, applications, factorizations, Residual, Earlier, Fallback) = (0, 0, 0, null, 0, null);
        hasStalled = false;
    }

    public void CountApplications(long count) => Interlocked.Add(ref applications, count);

    public void CountFactorizations(long count) => Interlocked.Add(ref factorizations, count);

    public void CountIterations(int count) => Iterations += count;

    /// <summary>Adds the work of an inner solve.</summary>
    public void Count(in SolveReport inner)
    {
        CountApplications(inner.OperatorApplications);
        CountFactorizations(inner.Factorizations);
    }

    /// <summary>Reports progress. A listener learns from it too that there is something to lose by not waiting for a cancelled solve.</summary>
    public void Tell(int converged, int wanted)
    {
        Options.Progress?.Report(new(Iterations, Earlier + Math.Min(converged, wanted), Earlier + wanted) { Residual = Residual });
        Residual = null;
    }

    /// <summary>Ends the given iteration, counted from 1, of a loop that has not converged, and gives the reason to stop if there is one.</summary>
    public StopReason? EndIteration(int iteration, int converged, int wanted)
    {
        Iterations++;

        // A loop that gives no residual may well be getting on, as one does that covers an empty stretch.
        hasStalled = sinceHalving.Note(iteration, converged, Residual) >= IdleIterations && Residual is not null;
        bool isSpent = iteration >= Options.MaxIterations || hasStalled
            || (Patience > 0 && sinceDigit.Note(iteration, converged, Residual) >= Patience);
        Tell(converged, wanted);
        return IsCancelled ? StopReason.Cancelled : isSpent ? StopReason.IterationLimit : null;
    }

    /// <summary>To the methods a stall is the end of their iterations. Only the report tells the two apart.</summary>
    public SolveReport Report(StopReason status, int found, bool complete = false) => new()
    {
        Method = Method,
        Status = status == StopReason.IterationLimit && hasStalled ? StopReason.Stalled : status,
        Found = found,
        Complete = complete,
        Iterations = Iterations,
        OperatorApplications = applications,
        Factorizations = factorizations,
        Fallback = Fallback,
    };
}
