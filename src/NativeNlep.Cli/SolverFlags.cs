using System.CommandLine;
using System.Diagnostics;

namespace NativeNlep.Cli;

/// <summary>The options that all solving commands share, and the run that they describe.</summary>
internal sealed class SolverFlags(Terminal terminal)
{
    private readonly Option<double> tolerance = Flags.Positive("--tolerance", "The relative accuracy at which the iteration stops. The default is 1e-10.");
    private readonly Option<int> threads = Flags.Integer("--threads", "The most threads to use. The default, 0, is all cores.", least: 0);
    private readonly Option<OutputFormat> format = Flags.Choice<OutputFormat>("--format", "The form of the output.");
    private readonly Option<Confirmation> confirm = Flags.Choice<Confirmation>("--confirm", "Whether to count the eigenvalues to confirm the set; auto does where that is cheap.");
    private readonly Option<int> repeat = Flags.Integer("--repeat", "Load once, solve this many times from scratch, and report the median time.", least: 1);

    public void AddTo(Command command)
    {
        foreach (Option option in (Option[])[tolerance, threads, format, confirm, repeat])
            command.Add(option);
    }

    public TOptions Apply<TOptions>(ParseResult parsed, TOptions options) where TOptions : SolverOptions => (TOptions)(options with
    {
        Tolerance = parsed.Given(tolerance) ?? options.Tolerance,
        Threads = parsed.GetValue(threads),
        Confirm = parsed.GetValue(confirm),
        Progress = terminal.ShowsProgress ? new ProgressLine(terminal.Error) : null,
        AllowPartial = true,
    });

    /// <summary>Solves, prints, and returns the exit status.</summary>
    public int Run<TItem>(ParseResult parsed, Func<SolveResult<TItem>> solve, params Column<TItem>[] columns)
    {
        var seconds = new List<double>();
        SolveResult<TItem> result;
        do
        {
            long start = Stopwatch.GetTimestamp();
            result = solve();
            seconds.Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
        }
        while (seconds.Count < parsed.GetValue(repeat) && !terminal.Cancellation.IsCancellationRequested);
        seconds.Sort();

        if (terminal.ShowsProgress)
            terminal.Error.Write(ProgressLine.Erase);
        new ResultPrinter<TItem>(result, (seconds[seconds.Count / 2] + seconds[(seconds.Count - 1) / 2]) / 2, columns).Print(parsed.GetValue(format), terminal.Output);
        if (result.Report.Status == StopReason.Converged)
            return Tool.Done;
        terminal.Output.Flush();
        terminal.Error.WriteLine($"nlep: stopped short ({Flags.Name(result.Report.Status)}) with {result.Count} eigenvalues.");
        return Tool.StoppedShort;
    }

    private sealed class ProgressLine(TextWriter error) : IProgress<SolveProgress>
    {
        public const string Erase = "\r\e[K";

        public void Report(SolveProgress value) => error.Write($"{Erase}{value.Converged} of {value.Wanted} converged after {value.Iterations} iterations");
    }
}
