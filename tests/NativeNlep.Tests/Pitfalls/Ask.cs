using NativeNlep.Approximation;
using NativeNlep.Nonlinear;
using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.Pitfalls;

/// <summary>Puts one request to every method, in the library and through the tool.</summary>
internal static class Ask
{
    /// <summary>Which methods and ways in a large problem can afford.</summary>
    [Flags]
    public enum Skip
    {
        Nothing = 0,

        /// <summary>QZ would take minutes.</summary>
        Dense = 1,

        /// <summary>The tool makes the same call, so once is enough.</summary>
        Library = 2,
    }

    public static Enum[] NewtonMethods =>
        [NonlinearMethod.BlockNewton, NonlinearMethod.InverseIteration, NonlinearMethod.ResidualInverse, NonlinearMethod.SuccessiveLinear, NonlinearMethod.NonlinearQr, NonlinearMethod.Broyden];

    /// <summary>The settings that turn a method into another algorithm.</summary>
    private static (string Name, NonlinearOptions Options)[] Variants =>
    [
        .. new[] { NleigsVariant.Dynamic, NleigsVariant.Hybrid }.Select(variant => Variant(variant, new() { Method = NonlinearMethod.Nleigs, NleigsVariant = variant })),
        .. new[] { ValueUpdate.Rayleigh, ValueUpdate.TwoSided }.Select(update => Variant(update, new() { Method = NonlinearMethod.InverseIteration, Newton = new() { Update = update } })),
        .. new[] { JacobiDavidsonForm.Harmonic, JacobiDavidsonForm.TwoSided, JacobiDavidsonForm.Biorthogonal, JacobiDavidsonForm.Alternating }
            .Select(form => Variant(form, new() { Method = NonlinearMethod.JacobiDavidson, JacobiDavidson = new() { Form = form } })),
        Variant("RationalKrylov", new() { Method = NonlinearMethod.NonlinearArnoldi, Projection = new() { RationalKrylov = true } }),
        Variant("OneSided", new() { Method = NonlinearMethod.Interpolation, Projection = new() { OneSided = true } }),
    ];

    public static void EveryMethod(TwoParameterProblem<double> problem, Truth truth, Skip skip = Skip.Nothing)
    {
        using var scope = Assert.EnterMultipleScope();
        using var folder = new TemporaryFolder();
        foreach ((string name, Matrix matrix) in new[] { ("A1", problem.A1), ("B1", problem.B1), ("C1", problem.C1), ("A2", problem.A2), ("B2", problem.B2), ("C2", problem.C2) })
            Answer.Save(folder, name, matrix);
        Both<TwoParameterMethod>(truth, skip, method => Solve(problem, truth, new() { Method = method }),
            method => Answer.OfTool(["twopar", "--data", folder.Path, .. Nearest(truth), "--method", Answer.NameOf(method)], "mu", "lambda"));
        if (skip != Skip.Nothing)
            return;
        var complex = new TwoParameterProblem<Complex>(problem.A1.ToComplex(), problem.B1.ToComplex(), problem.C1.ToComplex(), problem.A2.ToComplex(), problem.B2.ToComplex(), problem.C2.ToComplex());
        truth.ShouldHold(Enum.GetValues<TwoParameterMethod>(), ("complex type", method => Solve(complex, truth, new() { Method = method })));

        // This basis is too small for a count above 6, which brings in low-rank locking.
        truth.ShouldHold([TwoParameterMethod.SylvesterArnoldi], ("small basis", method => Solve(problem, truth, new() { Method = method, BasisSize = 12 })));
    }

    /// <summary>Asks for a region, given as the tool's flag and its numbers, or without one for the nearest.</summary>
    public static void EveryMethod((Function Function, Matrix Matrix)[] terms, Area? area, Truth truth, Skip skip = Skip.Nothing)
    {
        using var scope = Assert.EnterMultipleScope();
        using var folder = new TemporaryFolder();
        foreach ((int k, (_, Matrix matrix)) in terms.Index())
            Answer.Save(folder, $"A{k}", matrix);
        string formula = string.Join(" + ", terms.Select((term, k) => $"({term.Function.Text})*A{k}"));
        var problem = new SplitProblem([.. terms.Select(term => (term.Function.Value, term.Matrix))]);
        Both<NonlinearMethod>(truth, skip, method => Solve(problem, area, truth, new() { Method = method }),
            method => Answer.OfTool(["solve", formula, "--data", folder.Path, .. area?.Flags ?? Nearest(truth), "--method", Answer.NameOf(method)], "value"));
        foreach ((string name, NonlinearOptions options) in skip.HasFlag(Skip.Dense) ? [] : Variants)
            truth.ShouldHold([options.Method], (name, _ => Solve(problem, area, truth, options)));
    }

    public static Answer Solve(NonlinearProblem problem, Area? area, Truth truth, NonlinearOptions options) => Answer.OfLibrary<Eigenpair>(
        () => area is null ? problem.Solve(truth.Count!.Value, truth.Target, options) : problem.Solve(area.Region, options), pair => (pair.Value, 0));

    private static Answer Solve<T>(TwoParameterProblem<T> problem, Truth truth, TwoParameterOptions options) where T : unmanaged, INumberBase<T> =>
        Answer.OfLibrary(() => problem.Solve(truth.Count!.Value, truth.Target, options), pair => (pair.Mu, pair.Lambda));

    private static (string, NonlinearOptions) Variant(object name, NonlinearOptions options) => ($"variant {name}", options);

    private static string[] Nearest(Truth truth) => ["--count", $"{truth.Count}", "--target", Answer.Typed(truth.Target)];

    private static void Both<TMethod>(Truth truth, Skip skip, Func<TMethod, Answer> library, Func<TMethod, Answer> tool) where TMethod : struct, Enum => truth.ShouldHold(
        Enum.GetValues<TMethod>().Where(method => !(skip.HasFlag(Skip.Dense) && method.ToString() == "Dense")),
        skip.HasFlag(Skip.Library) ? [("tool", tool)] : [("library", library), ("tool", tool)]);
}

/// <summary>A scalar function, in C# and as it is typed.</summary>
internal sealed record Function(ScalarFunction Value, string Text)
{
    public static readonly Function One = new(1, "1"), MinusZ = new(-ScalarFunction.Z, "-z");
}

/// <summary>A region, in C# and as it is typed.</summary>
internal sealed record Area(Region Region, string[] Flags)
{
    public static Area Disk(double centre, double radius) => new(Region.Disk(centre, radius), Flag("--disk", centre, radius));

    public static Area HalfDisk(double centre, double radius) => new(Region.UpperHalfDisk(centre, radius), Flag("--half-disk", centre, radius));

    public static Area Interval(double start, double end) => new(Region.Interval(start, end), Flag("--interval", start, end));

    public static Area Rectangle(Complex corner, Complex opposite) => new(Region.Rectangle(corner, opposite), Flag("--rectangle", corner, opposite));

    private static string[] Flag(string name, Complex first, Complex second) => [name, $"{Answer.Typed(first)},{Answer.Typed(second)}"];
}
