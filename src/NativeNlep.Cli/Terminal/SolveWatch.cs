using System.Diagnostics;
using Spectre.Console;

namespace NativeNlep.Cli;

/// <summary>Listens to a solve: keeps its history, and on a terminal shows a bar once it has lasted long enough to need one.</summary>
internal sealed class SolveWatch(Terminal terminal) : IProgress<SolveProgress>
{
    private const int FrameMilliseconds = 100;

    private readonly List<SolveProgress> history = [];
    private TaskCompletionSource ended = new();
    private Thread? bar;
    private long start;

    /// <summary>Whether the solver has been heard from. One that has not is in its first factorization, or in dense QZ, and has no values yet.</summary>
    public bool HasReported { get; private set; }

    /// <summary>Whether the solve under way has told of a value that converged.</summary>
    public bool HasValues => Array.Exists(History, progress => progress.Converged > 0);

    public double Seconds => Stopwatch.GetElapsedTime(start).TotalSeconds;

    public SolveProgress[] History
    {
        get
        {
            lock (history)
                return [.. history];
        }
    }

    /// <summary>Starts the clock and the history afresh.</summary>
    public void Restart()
    {
        lock (history)
            history.Clear();
        start = Stopwatch.GetTimestamp();
    }

    public void Report(SolveProgress value)
    {
        lock (history)
            history.Add(value);
        HasReported = true;
    }

    /// <summary>Shows the bar from another thread, after a quiet time.</summary>
    public void ShowBar(TimeSpan quiet)
    {
        if (!terminal.ShowsProgress)
            return;
        ended = new();
        bar = new(() =>
        {
            if (!ended.Task.Wait(quiet))
                DrawUntilEnded();
        })
        { IsBackground = true };
        bar.Start();
    }

    /// <summary>Returns once the bar is off the screen.</summary>
    public void HideBar()
    {
        ended.TrySetResult();
        bar?.Join();
    }

    private void DrawUntilEnded()
    {
        IAnsiConsole screen = Screen.OnError(terminal);
        var progress = new Progress(screen) { AutoClear = true, AutoRefresh = false };
        progress.Columns(new ProgressBarColumn { Width = 24 }, new TaskDescriptionColumn { Alignment = Justify.Left }).Start(context =>
        {
            // A process that is killed would leave the cursor hidden.
            screen.Cursor.Show();
            ProgressTask task = context.AddTask("solving", maxValue: 1);
            do
            {
                SolveProgress latest;
                lock (history)
                    latest = history.Count > 0 ? history[^1] : default;

                // A search of a region does not know how many it will find.
                task.IsIndeterminate = latest.Converged == 0 || latest.Wanted <= latest.Converged;
                task.Value = task.IsIndeterminate ? 0 : (double)latest.Converged / latest.Wanted;
                string state = latest.Wanted > latest.Converged ? $"{latest.Converged} of {latest.Wanted} converged" : latest.Converged > 0 ? $"{latest.Converged} converged" : "solving";
                task.Description = FormattableString.Invariant($"{state}, {Seconds:0.0} s{(terminal.Cancellation.IsCancellationRequested ? "; stopping" : "")}");
                context.Refresh();
            }
            while (!ended.Task.Wait(FrameMilliseconds));
        });
    }
}
