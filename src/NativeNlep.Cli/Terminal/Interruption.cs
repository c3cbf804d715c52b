using System.Runtime.InteropServices;
using NativeNlep.Interop;

namespace NativeNlep.Cli;

/// <summary>
/// Ctrl+C. The first press cancels the token, on which a solver returns what has converged. One call of LAPACK may last minutes and cannot be
/// cancelled, so a command that has nothing to lose is ended without waiting for it. A second press ends the process in any case.
/// A solve that overruns its time limit is ended in the same way.
/// </summary>
internal sealed class Interruption : IDisposable
{
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(1);

    // A timer cannot wait for 50 days.
    private static readonly TimeSpan LongestTimer = TimeSpan.FromDays(49);

    private readonly CancellationTokenSource source = new();
    private readonly PosixSignalRegistration signal;
    private readonly Lock gate = new();
    private Func<int?>? lastWords = () =>
    {
        Console.Error.WriteLine("nlep: cancelled.");
        return Tool.StoppedShort;
    };

    public Interruption() => signal = PosixSignalRegistration.Create(PosixSignal.SIGINT, Press);

    public CancellationToken Token => source.Token;

    /// <summary>
    /// Sets what to do, on another thread, if the command is still at work after the grace: print what there is and give the exit status,
    /// or give null to wait on. With none the command is left to finish.
    /// </summary>
    public void WhenOverdue(Func<int?>? action)
    {
        lock (gate)
            lastWords = action;
    }

    /// <summary>Makes the command overdue after a limit and the grace, unless the result is disposed first.</summary>
    public IDisposable? Allow(TimeSpan? limit) => limit < LongestTimer
        ? new Timer(_ => EndIfNothingIsLost(), null, limit.Value + Grace, Timeout.InfiniteTimeSpan)
        : null;

    public void Dispose()
    {
        WhenOverdue(null);
        signal.Dispose();
        source.Dispose();
    }

    /// <summary>Ctrl+C also ends the reader of a pipe, so printing may well fail.</summary>
    private int? SayLastWords()
    {
        try
        {
            return lastWords?.Invoke();
        }
        catch (IOException error)
        {
            return Tool.Fail(Console.Error, error, Tool.BadInput);
        }
    }

    private void EndIfNothingIsLost()
    {
        lock (gate)
        {
            if (SayLastWords() is int status)
                ProcessExit.Now(status);
        }
    }

    private void Press(PosixSignalContext context)
    {
        if (source.IsCancellationRequested)
            return;
        context.Cancel = true;
        source.Cancel();
        new Thread(() =>
        {
            Thread.Sleep(Grace);
            EndIfNothingIsLost();
        })
        { IsBackground = true }.Start();
    }
}
