using System.Diagnostics;
using System.Globalization;

namespace NativeNlep;

/// <summary>
/// The <see cref="SolverOptions.TimeLimit"/> of one public call. To the methods it is a cancellation, and only the
/// result tells the two apart. Without a limit it allocates nothing.
/// </summary>
internal readonly struct Deadline : IDisposable
{
    private readonly Alarm? alarm;

    private Deadline(Alarm alarm) => this.alarm = alarm;

    /// <summary>Whether the time has run out. A caller who has cancelled as well is told of that instead.</summary>
    public bool HasPassed => alarm is { Token.IsCancellationRequested: true, Caller.IsCancellationRequested: false };

    /// <summary>Starts the clock, and replaces the caller's token with one that the limit cancels too.</summary>
    public static Deadline Start(SolverOptions? options, ref CancellationToken cancellation)
    {
        if (options?.TimeLimit is not { } limit)
            return default;
        var alarm = new Alarm(limit, cancellation);
        cancellation = alarm.Token;
        return new(alarm);
    }

    /// <summary>Runs work that has no partial result, such as a count.</summary>
    /// <exception cref="TimeoutException">The time ran out.</exception>
    public static T Within<T>(SolverOptions? options, Func<CancellationToken, T> work, CancellationToken cancellation)
    {
        using Deadline deadline = Start(options, ref cancellation);
        try
        {
            return work(cancellation);
        }
        catch (OperationCanceledException) when (deadline.alarm is { Token.IsCancellationRequested: true } alarm)
        {
            alarm.Caller.ThrowIfCancellationRequested();
            throw new TimeoutException($"The work was given up at {Describe(alarm.Limit)}.");
        }
    }

    /// <summary>The words by which messages name a limit.</summary>
    public static string Describe(TimeSpan limit) =>
        string.Create(CultureInfo.InvariantCulture, $"the time limit of {limit.TotalSeconds:G6} s");

    /// <summary>The report with the true cause of a cancellation.</summary>
    public SolveReport Explain(SolveReport report) =>
        report.Status == StopReason.Cancelled && HasPassed ? report with { Status = StopReason.TimeLimit } : report;

    /// <summary>The same for the report of a result.</summary>
    public TResult Explain<TResult>(TResult result) where TResult : SolveResult
    {
        result.Report = Explain(result.Report);
        return result;
    }

    public void Dispose() => alarm?.Dispose();

    /// <summary>It waits on a thread of its own: a timer would queue behind the solve's own work in the pool.</summary>
    private sealed class Alarm : IDisposable
    {
        // One wait cannot be longer than 24 days.
        private static readonly TimeSpan LongestWait = TimeSpan.FromDays(1);

        private readonly long start = Stopwatch.GetTimestamp();
        private readonly ManualResetEventSlim ended = new(false, spinCount: 0);
        private readonly CancellationTokenSource source;
        private readonly Thread? waiter;

        public Alarm(TimeSpan limit, CancellationToken caller)
        {
            Limit = limit;
            Caller = caller;
            source = CancellationTokenSource.CreateLinkedTokenSource(caller);
            Token = source.Token;
            if (limit == TimeSpan.Zero)
            {
                source.Cancel();
                return;
            }
            waiter = new(Wait) { IsBackground = true, Name = "NativeNlep time limit" };
            waiter.Start();
        }

        public TimeSpan Limit { get; }

        public CancellationToken Caller { get; }

        public CancellationToken Token { get; }

        public void Dispose()
        {
            ended.Set();
            waiter?.Join();
            ended.Dispose();
            source.Dispose();
        }

        private void Wait()
        {
            for (TimeSpan left; (left = Limit - Stopwatch.GetElapsedTime(start)) > TimeSpan.Zero;)
            {
                if (ended.Wait((int)Math.Ceiling(Math.Min(left.TotalMilliseconds, LongestWait.TotalMilliseconds))))
                    return;
            }
            source.Cancel();
        }
    }
}
