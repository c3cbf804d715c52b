using NativeNlep.Cli;

using var cancellation = new CancellationTokenSource();

// The first Ctrl+C asks for what has converged; a second one ends the process.
Console.CancelKeyPress += (_, press) =>
{
    press.Cancel = !cancellation.IsCancellationRequested;
    cancellation.Cancel();
};
return Tool.Run(args, new(new StreamWriter(Console.OpenStandardOutput()), Console.Error, ShowsProgress: !Console.IsErrorRedirected, cancellation.Token));
