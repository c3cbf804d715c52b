using System.CommandLine;
using NativeNlep.Nonlinear;

namespace NativeNlep.Cli;

/// <summary>The options of <c>nlep solve</c> for the Newton methods.</summary>
internal sealed class NewtonFlags
{
    private readonly Option<ValueUpdate> update = Flags.Choice<ValueUpdate>("--value-update", "Where inverse-iteration takes its next value from.");
    private readonly Option<int> chain = Flags.Integer("--chain-length", "The longest Jordan chain, for inverse-iteration. By default it is estimated.", least: 1);
    private readonly Option<Complex[]> guesses = Flags.Numbers("--guesses", "Z1,Z2,...", "Values from which a Newton method starts.", "numbers such as 2,1+3i", numbers => numbers);

    public NewtonFlags(ToolCommand command) => command.AddGroup("Newton methods", update, chain, guesses);

    public NewtonOptions Read(ParseResult parsed) => new() { Update = parsed.GetValue(update), ChainLength = parsed.GetValue(chain), Guesses = parsed.GetValue(guesses) ?? [] };
}
