using System.CommandLine;
using NativeNlep.Approximation;
using NativeNlep.Nonlinear;

namespace NativeNlep.Cli;

/// <summary>The flags of <c>nlep solve</c> for the projection methods.</summary>
internal sealed class ProjectionFlags
{
    private readonly Option<int> number = Flags.Integer("--number", "Find the eigenvalue with this number on the --interval of a symmetric problem.", least: 1);
    private readonly Option<bool> rationalKrylov = new("--rational-krylov") { Description = "Have nonlinear-arnoldi use the nonlinear rational Krylov iteration." };
    private readonly Option<bool> oneSided = new("--one-sided") { Description = "Have interpolation use one space for both sides." };
    private readonly Option<InterpolationPoints> points = Flags.Choice<InterpolationPoints>("--interpolate-at", "The estimates at which interpolation interpolates.");

    public ProjectionFlags(ToolCommand command) => command.AddGroup("Projection methods", number, rationalKrylov, oneSided, points);

    public ProjectionOptions Read(ParseResult parsed) =>
        new() { RationalKrylov = parsed.GetValue(rationalKrylov), OneSided = parsed.GetValue(oneSided), Points = parsed.GetValue(points) };

    /// <summary>The number that is asked for, if any, with the ends of its interval.</summary>
    public (int Number, double Start, double End)? Number(ParseResult parsed, Region? interval) => parsed.Given(number) is not int given ? null
        : interval is null ? throw new ArgumentException("--number needs --interval.")
        : (given, interval.Centre.Real - interval.Radius, interval.Centre.Real + interval.Radius);
}
