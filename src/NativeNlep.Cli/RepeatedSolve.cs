namespace NativeNlep.Cli;

/// <summary>Runs and times a solve, under the progress bar and within reach of Ctrl+C and the time limit.</summary>
internal static class RepeatedSolve
{
    public static bool WasCutShort(SolveResult result) =>
        result.Report.Status is StopReason.Cancelled or StopReason.TimeLimit;

    /// <summary>Solves so many times, for the median time. If a repeat is cut short, those before it stand.</summary>
    public static (SolveResult<TItem> Result, double Seconds) Run<TItem>(Terminal terminal, SolveWatch watch,
        Func<SolveResult<TItem>> solve, int repeats, TimeSpan? limit, Func<SolveResult<TItem>?, int> print)
    {
        var seconds = new List<double>();
        SolveResult<TItem>? result = null;
        watch.Restart();
        watch.ShowBar(quiet: TimeSpan.FromSeconds(0.5));
        terminal.Interruption?.WhenOverdue(() =>
        {
            watch.HideBar();
            bool isCancelled = terminal.Cancellation.IsCancellationRequested;
            if (result is not null || !(isCancelled ? watch.HasReported : watch.HasValues))
                return print(result);
            string wayOut = isCancelled ? "Ctrl+C again" : "Ctrl+C twice";
            terminal.Note($"finishing a step, so as to print what has converged; {wayOut} gives that up.");
            return null;
        });
        try
        {
            do
            {
                watch.Restart();
                using IDisposable? allowance = terminal.Interruption?.Allow(limit);
                SolveResult<TItem> latest = solve();
                if (result is not null && WasCutShort(latest))
                    break;
                seconds.Add(watch.Seconds);
                result = latest;
            }
            while (seconds.Count < repeats && !WasCutShort(result) && !terminal.Cancellation.IsCancellationRequested);
        }
        finally
        {
            terminal.Interruption?.WhenOverdue(null);
            watch.HideBar();
        }
        string cause = terminal.Cancellation.IsCancellationRequested ? "cancelled" : "stopped by the time limit";
        if (seconds.Count < repeats && !WasCutShort(result))
            terminal.Note($"{cause} after {seconds.Count} of {repeats} solves.");
        seconds.Sort();
        return (result, (seconds[seconds.Count / 2] + seconds[(seconds.Count - 1) / 2]) / 2);
    }
}
