using System.Diagnostics;
using System.Globalization;
using NativeNlep.Approximation;
using NativeNlep.IO;
using NativeNlep.Mpi;
using NativeNlep.Nonlinear;
using NativeNlep.Separable;

namespace NativeNlep.Tests.Mpi;

/// <summary>What this assembly does when the tests start it as a rank. Each rank writes a line for each solve to a file of its own.</summary>
internal static class RankProgram
{
    public const int PiecesBeforeKill = 5;

    /// <summary>All that a result holds, to the last bit.</summary>
    public static string Show(SpreadAnswer? answer) =>
        answer is null ? "none" : $"{answer.Report} {string.Join(' ', answer.Values.Select(value => value.ToString(CultureInfo.InvariantCulture)))}";

    /// <summary>Takes a folder, and then steps: a case, a case with a checkpoint as <c>case@folder</c>, or a mishap.</summary>
    public static void Serve(string[] arguments)
    {
        using var ranks = MpiRanks.Start();
        foreach (string step in arguments[1..])
        {
            if (step == "leave" && ranks.Rank == 1)
                return;
            string line;
            try
            {
                line = Run(ranks, step);
            }
            catch (Exception error) when (error is MpiException or ArgumentException or InvalidOperationException or InvalidDataException or NotSupportedException)
            {
                line = $"{error.GetType().Name}: {error.Message}";
            }
            File.AppendAllLines(Path.Combine(arguments[0], $"rank-{ranks.Rank}"), [line.ReplaceLineEndings(" ")]);
        }
    }

    private static string Run(MpiRanks ranks, string step)
    {
        string Solve(SpreadCase solve, bool cancelled = false) => Show(ranks.Solve(solve.Options, options => solve.Run(options, new(cancelled))));
        switch (step.Split('@'))
        {
            case ["throw"]:
                // The fingerprint takes three values, so the hundredth is asked for in a piece.
                int calls = 0;
                var box = new BlackBoxProblem(1) { Evaluate = z => ranks.Rank == 1 && ++calls == 100 ? throw new InvalidOperationException("No licence.") : Matrix.Diagonal(Complex.Sin(z)) };
                return Solve(SpreadCases.Nonlinear(box, Region.Disk(0, 10)));
            case ["null"]:
                try
                {
                    return $"{Environment.GetEnvironmentVariable("NLEP_NEVER_SET")!.Length}";
                }
                catch (NullReferenceException)
                {
                    return "caught";
                }
            case ["differ"]:
                return Solve(SpreadCases.Ellipse(2, ranks.Rank == 1 ? 1.5 : 1, 20, new()));
            case ["bad-on-all"]:
                return Solve(SpreadCases.Ellipse(2, 1, 0, new()));
            case ["bad-on-one"]:
                return Solve(SpreadCases.Ellipse(2, 1, ranks.Rank == 1 ? 0 : 20, new()));
            case ["cancel"]:
                return Solve(SpreadCases.Ellipse(2, 1, 100_000, new()), cancelled: ranks.Rank == 1);
            case ["whole"]:
                return Solve(SpreadCases.Nonlinear(SpreadCases.Delay(2), Region.Disk(0, 1), NonlinearMethod.BlockNewton));
            case ["threads"]:
                int threads = 0;
                ranks.Solve(new EllipseOptions(), options => EllipticMembrane.Modes(2, 1, 1, options with { Threads = threads = options.Threads }));
                return $"{threads}";
            case ["leave"]:
                return Solve(SpreadCases.Named("few"));
            case ["kill", string name, string folder]:
                SpreadCase killed = SpreadCases.Named(name);
                if (ranks.Rank == 1)
                    new Thread(() => DieOnceThereArePieces(folder)).Start();
                return Solve(killed with { Options = killed.Options.WithCheckpoint(folder) with { Progress = new Stall() } });
            case [string name, string folder]:
                SpreadCase resumed = SpreadCases.Named(name);
                return Solve(resumed with { Options = resumed.Options.WithCheckpoint(folder) });
            default:
                return Solve(SpreadCases.Named(step));
        }
    }

    private static void DieOnceThereArePieces(string folder)
    {
        while (Directory.GetFiles(folder, "piece-*").Length < PiecesBeforeKill)
            Thread.Sleep(5);
        Process.GetCurrentProcess().Kill();
    }

    /// <summary>Keeps the solve from ending before the kill.</summary>
    private sealed class Stall : IProgress<SolveProgress>
    {
        private int pieces;

        public void Report(SolveProgress value) => Thread.Sleep(++pieces < PiecesBeforeKill ? 0 : Timeout.Infinite);
    }
}
