using System.CommandLine;
using NativeNlep.Krylov;
using NativeNlep.Nonlinear;

namespace NativeNlep.Cli;

/// <summary>The options of <c>nlep solve</c> for inner iterations and for Jacobi-Davidson.</summary>
internal sealed class DavidsonFlags
{
    private readonly Option<InnerSolver> solver = Flags.Choice<InnerSolver>("--inner-solver", "The Krylov method for systems with T(z).");
    private readonly Option<Preconditioner> preconditioner = Flags.Choice<Preconditioner>("--preconditioner", "Its preconditioner.");
    private readonly Option<int> fillLevel = Flags.Integer("--fill-level", "The k of ILU(k). The default is 3.", least: 0);
    private readonly Option<double> compensation = Flags.Positive("--compensation", "The share of its dropped fill that ILU adds to the diagonal, up to 1. By default none.");
    private readonly Option<int> subdomains = Flags.Integer("--subdomains", "The subdomains of schwarz. The default is one for each thread.", least: 1);
    private readonly Option<int> overlap = Flags.Integer("--overlap", "The layers by which they overlap. The default is 1.", least: 0);
    private readonly Option<int> steps = Flags.Integer("--inner-steps", "The most steps of one inner solve.", least: 1);
    private readonly Option<double> tolerance = Flags.Positive("--inner-tolerance", "The relative residual at which an inner solve ends.");
    private readonly Option<JacobiDavidsonForm> form = Flags.Choice<JacobiDavidsonForm>("--form", "The form of jacobi-davidson. The last three also give condition numbers.");
    private readonly Option<CorrectionShift> shift = Flags.Choice<CorrectionShift>("--correction-shift", "Where its correction equation takes T.");
    private readonly Option<int> blockSize = Flags.Integer("--block-size", "The Ritz pairs that it corrects in each step.", least: 1);
    private readonly Option<bool> derivativeFree = new("--derivative-free") { Description = "Keep T'(z) out of its correction equation." };
    private readonly Option<Complex[]> excluded = Flags.Numbers("--exclude", "Z1,Z2,...", "Eigenvalues that it is to pass over.", "numbers such as 0,-250", numbers => numbers);
    private readonly Option<string> constraints = new("--constraints") { HelpName = "NAME", Description = "The name of a matrix C among the data. It then seeks vectors x with C'x = 0." };

    public DavidsonFlags(ToolCommand command)
    {
        command.AddGroup("Jacobi-Davidson", form, shift, blockSize, derivativeFree, excluded, constraints);
        command.AddGroup("Inner solves, for a T(z) too large to factor", solver, steps, tolerance, preconditioner, fillLevel, compensation, subdomains, overlap);
    }

    /// <summary>Whether the form gives condition numbers by itself.</summary>
    public static bool IsTwoSided(NonlinearOptions options) =>
        options is { Method: NonlinearMethod.JacobiDavidson, JacobiDavidson.Form: >= JacobiDavidsonForm.TwoSided };

    public NonlinearOptions Apply(ParseResult parsed, NonlinearOptions options, DataFiles files) => options with
    {
        Inner = new()
        {
            Solver = parsed.GetValue(solver),
            Preconditioner = parsed.GetValue(preconditioner),
            FillLevel = parsed.Given(fillLevel) ?? options.Inner.FillLevel,
            Compensation = parsed.GetValue(compensation),
            Subdomains = parsed.GetValue(subdomains),
            Overlap = parsed.Given(overlap) ?? options.Inner.Overlap,
            MaxSteps = parsed.GetValue(steps),
            Tolerance = parsed.GetValue(tolerance),
        },
        JacobiDavidson = new()
        {
            Form = parsed.GetValue(form),
            Shift = parsed.GetValue(shift),
            BlockSize = parsed.Given(blockSize) ?? 1,
            DerivativeFree = parsed.GetValue(derivativeFree),
            Excluded = parsed.GetValue(excluded) ?? [],
            Constraints = parsed.GetValue(constraints) is { } name ? files.Read(name) : null,
        },
    };
}
