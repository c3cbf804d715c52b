namespace NativeNlep.Cli;

/// <summary>Runs and times a solve, under the progress bar and within reach of Ctrl+C.</summary>
internal static class RepeatedSolve
{
    /// <summary>Solves so many times, for the median time. If Ctrl+C cuts a repeat short, the solves before it stand.</summary>
    public static (SolveResult<TItem> Result, double Seconds) Run<TItem>(
        Terminal terminal, SolveWatch watch, Func<SolveResult<TItem>> solve, int repeats, Func<SolveResult<TItem>?, int> print)
    {
        var seconds = new List<double>();
        SolveResult<TItem>? result = null;
        watch.Restart();
        watch.ShowBar(quiet: TimeSpan.FromSeconds(0.5));
        terminal.Interruption?.WhenOverdue(() =>
        {
            watch.HideBar();
            if (result is not null || !watch.HasReported)
                return print(result);
            terminal.Note("finishing a step, so as to print what has converged; Ctrl+C again gives that up.");
            return null;
        });
        try
        {
            do
            {
                watch.Restart();
                SolveResult<TItem> latest = solve();
                if (result is not null && latest.Report.Status == StopReason.Cancelled)
                    break;
                seconds.Add(watch.Seconds);
                result = latest;
            }
            while (seconds.Count < repeats && !terminal.Cancellation.IsCancellationRequested);
        }
        finally
        {
            terminal.Interruption?.WhenOverdue(null);
            watch.HideBar();
        }
        if (seconds.Count < repeats && result.Report.Status != StopReason.Cancelled)
            terminal.Note($"cancelled after {seconds.Count} of {repeats} solves.");
        seconds.Sort();
        return (result, (seconds[seconds.Count / 2] + seconds[(seconds.Count - 1) / 2]) / 2);
    }
}
