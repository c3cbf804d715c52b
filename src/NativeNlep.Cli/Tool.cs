using System.CommandLine;
using NativeNlep.Interop;

namespace NativeNlep.Cli;

/// <summary>What a command reads and writes, other than its arguments.</summary>
internal sealed record Terminal(TextWriter Output, TextWriter Error, bool ShowsProgress, CancellationToken Cancellation);

/// <summary>The <c>nlep</c> tool: its commands, and what becomes of their errors.</summary>
internal static class Tool
{
    public const int Done = 0, StoppedShort = 1, BadInput = 2;

    public static int Run(string[] arguments, Terminal terminal)
    {
        var root = new RootCommand("Two-parameter and nonlinear eigenvalue problems.")
        {
            EllipseCommand.Create(terminal),
            TwoParameterCommand.Create(terminal),
            SolveCommand.Create(terminal),
            DelayCommand.Create(terminal),
            ConstrainedCommand.Create(terminal),
            InfoCommand.Create(terminal),
        };
        try
        {
            ParseResult parsed = root.Parse(arguments.Length > 0 ? arguments : ["--help"], new() { ResponseFileTokenReplacer = null });
            if (parsed.Errors.Count > 0)
                throw new ArgumentException(parsed.UnmatchedTokens.Count > 0 ? $"'{parsed.UnmatchedTokens[0]}' is no command or option here; see --help." : parsed.Errors[0].Message);
            int status = parsed.Invoke(new() { Output = terminal.Output, Error = terminal.Error, EnableDefaultExceptionHandler = false });
            terminal.Output.Flush();
            return status;
        }
        catch (Exception error) when (error is ArgumentException or FormatException or IOException or UnauthorizedAccessException
            or ArithmeticException or OutOfMemoryException or NativeLibraryException or NotSupportedException)
        {
            return Fail(terminal, error, BadInput);
        }
        catch (Exception error) when (error is LapackException or MumpsException)
        {
            return Fail(terminal, error, StoppedShort);
        }
    }

    private static int Fail(Terminal terminal, Exception error, int status)
    {
        // The name of a C# parameter means nothing at the command line.
        string message = error is ArgumentException { ParamName: { } name } ? error.Message.Replace($" (Parameter '{name}')", "", StringComparison.Ordinal) : error.Message;
        terminal.Error.WriteLine("nlep: " + message.ReplaceLineEndings(" "));
        return status;
    }
}
