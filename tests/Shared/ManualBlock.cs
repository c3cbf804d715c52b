using System.Text.RegularExpressions;

namespace NativeNlep.Testing;

/// <summary>What a command of the manual needs, and so which test runs it.</summary>
internal enum Needs
{
    /// <summary>No test knows the command.</summary>
    Unknown,

    /// <summary>The tool: <c>ManualCommandTests</c>.</summary>
    Tool,

    /// <summary>The tool and a launcher of ranks: the same.</summary>
    Ranks,

    /// <summary>The packages: <c>InstallCommandTests</c>.</summary>
    Packages,

    /// <summary>A clone of its own, and minutes: <c>CheckoutCommandTests</c>.</summary>
    Checkout,
}

/// <summary>A shell block of the manual. docs/contributing.md tells how one is written.</summary>
/// <param name="Place">Its page and line.</param>
/// <param name="Given">The files that it takes for granted.</param>
/// <param name="Commands">Its commands, each on one line and without its comment.</param>
internal sealed partial record ManualBlock(string Place, string[] Given, string[] Commands)
{
    /// <summary>Those of the README, and then those of the pages.</summary>
    public static IEnumerable<ManualBlock> All(string checkout) =>
        from page in Directory.GetFiles(Path.Combine(checkout, "docs"), "*.md").Order().Prepend(Path.Combine(checkout, "README.md"))
        let text = File.ReadAllText(page).ReplaceLineEndings("\n")
        from block in ShellBlock().Matches(text)
        let lines = block.Groups["body"].Value.Replace("\\\n", "", StringComparison.Ordinal).Split('\n')
        select new ManualBlock(
            $"{Path.GetFileName(page)}:{1 + text[..block.Index].Count(sign => sign == '\n')}",
            block.Groups["given"].Value.Split(' ', StringSplitOptions.RemoveEmptyEntries),
            [.. lines.Select(line => Comment().Replace(line, "")).Where(line => line.Length > 0)]);

    public static Needs NeedsOf(string command) => command.Split(' ') switch
    {
        ["nlep" or "artifacts/cli/nlep", ..] => Needs.Tool,
        ["mpiexec" or "srun", ..] => Needs.Ranks,
        ["dotnet", "nuget", ..] or ["dotnet", "tool", "install", ..] or ["cd", _, "&&", "dotnet", "add", ..] => Needs.Packages,
        ["./build.sh", ..] or ["dotnet", "cake" or "test" or "format", ..] or ["dotnet", "tool", "restore"] => Needs.Checkout,
        _ => Needs.Unknown,
    };

    public override string ToString() => Place;

    [GeneratedRegex(@"^(?:<!-- given: (?<given>[^\n]*) -->\n)?```sh\n(?<body>.*?)^```$", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex ShellBlock();

    [GeneratedRegex(@"(^|\s+)# .*")]
    private static partial Regex Comment();
}
