using System.CommandLine;

namespace NativeNlep.Cli;

/// <summary><c>nlep ellipse</c>.</summary>
internal static class EllipseCommand
{
    public static Command Create(Terminal terminal) => new("ellipse", terminal.ToString());
}
