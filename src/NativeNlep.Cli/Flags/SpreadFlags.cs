using System.CommandLine;
using NativeNlep.IO;

namespace NativeNlep.Cli;

/// <summary><c>--mpi</c> and <c>--checkpoint</c>, for the commands whose solves fall into independent pieces.</summary>
internal sealed class SpreadFlags
{
    public const string Mpi = "--mpi";

    private readonly Option<bool> mpi = new(Mpi) { Description = "Share the solve among the ranks that mpiexec or srun started. Rank 0 prints the result.", Arity = ArgumentArity.Zero };
    private readonly Option<string> checkpoint = new("--checkpoint") { Description = "Save each finished piece of the solve in this folder, and resume from those that it has.", HelpName = "FOLDER" };
    private readonly Terminal terminal;

    public SpreadFlags(Terminal terminal, ToolCommand command)
    {
        this.terminal = terminal;
        command.AddGroup("Long solves", mpi, checkpoint);
    }

    /// <summary>The solve as the flags would have it. On a rank other than 0 it does not return.</summary>
    public Func<TResult> Around<TOptions, TResult>(ParseResult parsed, TOptions options, Func<TOptions, TResult> solve) where TOptions : SolverOptions where TResult : class
    {
        int repeats = Math.Max(parsed.GetValue<int>("--repeat"), 1);
        if (parsed.GetValue(checkpoint) is { } folder)
            options = repeats == 1 ? options.WithCheckpoint(folder) : throw new ArgumentException("--repeat solves from scratch, so it takes no --checkpoint.");
        if (!parsed.GetValue(mpi))
            return () => solve(options);
        RankRun ranks = terminal.Ranks ?? throw new ArgumentException($"{Mpi} takes no value.");
        return () => ranks.Solve(options, solve, repeats);
    }
}
