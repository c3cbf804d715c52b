using System.CommandLine;
using System.Runtime.CompilerServices;
using NativeNlep.Interop;
using NativeNlep.IO;

namespace NativeNlep.Cli;

/// <summary><c>--plot</c> and <c>--history</c>. ScottPlot and Skia are loaded only if one of them is given.</summary>
internal sealed class PictureFlags(string subject)
{
    // Skia crashes where an allocation fails.
    private const long RoomForSkia = 32 << 20;

    public Option<string> Plot { get; } = new("--plot") { Description = $"Draw {subject} in a .png or .svg file." };

    public Option<string> History { get; } = new("--history") { Description = "Draw the convergence history in a .png or .svg file." };

    /// <summary>Refuses what could not be written, while no work is lost yet.</summary>
    public void Check(ParseResult parsed)
    {
        foreach (Option<string> option in (Option<string>[])[Plot, History])
        {
            if (parsed.GetValue(option) is not { } path)
                continue;
            if (!IsSvg(path) && !path.EndsWith(".png", StringComparison.OrdinalIgnoreCase))
                throw new ArgumentException($"{option.Name} is '{path}', but must end in .png or .svg.");
            AtomicFile.RequireWritable(path);
            AddressLimit.Require(RoomForSkia, "Drawing");
            RequireSkia();
        }
        if (parsed.GetValue(Plot) is { } plot && parsed.GetValue(History) is { } history && Path.GetFullPath(plot) == Path.GetFullPath(history))
            throw new ArgumentException($"--plot and --history both name {plot}; give each a file of its own.");
    }

    public void Save<TItem>(ParseResult parsed, SolveResult<TItem> result, Func<SolveResult<TItem>, Figure> draw, SolveProgress[] history)
    {
        if (parsed.GetValue(Plot) is { } plotFile)
            Save(plotFile, draw(result), result.Report);
        if (parsed.GetValue(History) is { } historyFile)
            Save(historyFile, HistoryPicture.Draw(history, result.Report), result.Report);
    }

    // Inlining would load Skia along with the caller.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void RequireSkia() => Lettering.Load();

    private static bool IsSvg(string path) => path.EndsWith(".svg", StringComparison.OrdinalIgnoreCase);

    /// <summary>A picture is often seen without its table, so it too says whether the set is whole.</summary>
    private static void Save(string path, Figure figure, SolveReport report)
    {
        string state = report.Status != StopReason.Converged ? $"stopped short ({Flags.Name(report.Status)})" : report.Complete ? "complete" : "not confirmed complete";
        string caption = $"{report.Found} found; method {report.Method}; {state}";
        using (figure)
        {
            AddressLimit.Require(RoomForSkia + figure.Bytes, "Drawing");
            AtomicFile.Write(path, IsSvg(path) ? stream => figure.WriteSvg(stream, caption) : stream => figure.WritePng(stream, caption));
        }
    }
}
