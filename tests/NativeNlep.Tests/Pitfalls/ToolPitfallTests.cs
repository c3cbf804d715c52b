using System.Diagnostics;
using NativeNlep.Applications;
using NativeNlep.Nonlinear;
using NativeNlep.Tests.Cli;
using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.Pitfalls;

/// <summary>The ways in which native calls fail, and the pitfalls of the applications, as a user of the tool meets them.</summary>
public class ToolPitfallTests
{
    private TemporaryFolder folder = null!;

    [SetUp]
    public void MakeFolder() => folder = new();

    [TearDown]
    public void DeleteFolder() => folder.Dispose();

    [TestCase(typeof(TwoParameterMethod), "twopar --count 1", "A1 B1 C1 A2 C2 B2")]
    [TestCase(typeof(NonlinearMethod), "solve K-z*M --count 1", "K M")]
    [TestCase(typeof(DelayMethod), "delay", "M A B")]
    [TestCase(typeof(ConstrainedRayleighMethod), "constrained", "C b A")]
    public void AnEntryThatIsNotFiniteIsNamed(Type methods, string command, string matrices)
    {
        string[] names = matrices.Split(' ');
        Array.ForEach(names, name => Answer.Save(folder, name, Matrix.Identity<double>(1)));
        foreach (double bad in new[] { double.NaN, double.PositiveInfinity })
        {
            ToolTests.Write(folder, names[^1], PlainMatrix.Vector(bad));
            foreach (Enum method in Enum.GetValues(methods))
                ToolTests.ShouldBeRefused(ToolTests.Run([.. command.Split(' '), "--data", folder.Path, "--method", Answer.NameOf(method)]), $"{names[^1]}.mtx, line 3");
        }
    }

    [Test]
    public void AFunctionThatOverflowsGivesNoFalseValue() => (Truth.Of([]) with { Excused = [.. Enum.GetValues<NonlinearMethod>().Cast<Enum>()], Excuse = "" })
        .ShouldHold(Enum.GetValues<NonlinearMethod>(), ("tool", method => Answer.OfTool(["solve", "z + exp(-z)", "--disk", "-1000,10", "--method", Answer.NameOf(method)], "value")));

    [Test]
    public void ScalingChangesNoCriticalDelay([Values(1e-100, 1e100)] double factor)
    {
        // |iω + 3| = 5, and the second mode never crosses.
        Save(factor, ("M", [1, 1]), ("A", [3, 2]), ("B", [5, 1]));
        new Truth([(4, Math.Acos(-0.6) / 4)]).ShouldHold(Enum.GetValues<DelayMethod>(),
            ("tool", method => Answer.OfTool(["delay", "--data", folder.Path, "--method", Answer.NameOf(method)], "omega", "tau")));
    }

    [Test]
    public void AConstrainedStartMayBeInvariantAtAnyScale([Values(1e-100, 1e100)] double factor)
    {
        // The constraint fixes the last entry at 0.6. Nothing couples it to the lowest eigenvalue, which is double.
        Save(factor, ("A", [1, 1, 2, 5]));
        ToolTests.Write(folder, "C", PlainMatrix.Vector(0, 0, 0, factor));
        ToolTests.Write(folder, "b", PlainMatrix.Vector(0.6 * factor));
        (new Truth([(factor * (0.64 + 5 * 0.36), factor)]) with { Unit = factor }).ShouldHold(Enum.GetValues<ConstrainedRayleighMethod>(),
            ("tool", method => Answer.OfTool(["constrained", "--data", folder.Path, "--method", Answer.NameOf(method)], "minimum", "multiplier")));
    }

    // At the target 0 the Sylvester equation is A X + X B = C with A = [1] and B = [−1].
    [Test]
    public void ASingularSylvesterEquationMovesTheShiftOrSaysSo([Values] bool atEveryShift)
    {
        Save(1, ("A1", [1]), ("B1", [1]), ("C1", [1]), ("A2", [-1]), ("B2", [-1]), ("C2", [atEveryShift ? -1 : 1]));
        ShouldHoldForTwoParameters(new([(0, 1)], Count: 1) { Refusal = atEveryShift ? "singular" : null });
    }

    // The first equation has the real Schur form [0 1; −1 0], so λ + μ = ±i, and the second is λ − μ = 1 + 2i.
    [Test]
    public void ARealSchurFormMeetsAComplexEquation()
    {
        Answer.Save(folder, "A1", Matrix.View<double>([0, -1, 1, 0], 2, 2));
        Answer.Save(folder, "A2", Matrix.Diagonal(new Complex(1, 2)));
        Save(1, ("B1", [1, 1]), ("C1", [1, 1]), ("B2", [1]), ("C2", [-1]));
        ShouldHoldForTwoParameters(new([(new(-0.5, -0.5), new(0.5, 1.5)), (new(-0.5, -1.5), new(0.5, 0.5))], Count: 2));
    }

    [Test]
    public void SixteenCommandsAtOnceShareTheNativeLibraries()
    {
        Truth truth = SaveGrid(15, 16) with { Count = 3, Target = 1 };
        Answer.Save(folder, "B1", Matrix.Identity<double>(240));
        Answer.Save(folder, "C1", Matrix.Identity<double>(240));
        Save(1, ("A2", [0]), ("B2", [1]), ("C2", [0]));
        Answer Solve(int i) => i % 4 == 0
            ? Answer.OfTool(["twopar", "--data", folder.Path, "--count", "3", "--target", "1", "--method", "arpack", "--confirm", "never"], "mu")
            : Answer.OfTool(["solve", "A1 - z*I", "--data", folder.Path, "--count", "3", "--target", "1", "--method", "aaa", "--confirm", "never"], "value");
        Task<Answer>[] runs = [.. Enumerable.Range(0, 16).Select(i => Task.Factory.StartNew(() => Solve(i), TaskCreationOptions.LongRunning))];
        Assert.That(Task.WhenAll(runs).Result.Select(answer => truth.Fault(answer)), Is.All.Null);
    }

    [Test]
    public void MumpsPrintsNothingWhenItsPivotsAreAllDelayed()
    {
        // At this target the diagonal vanishes, so the fill is far above the estimate.
        Truth truth = SaveGrid(60, 61) with { Count = 2, Target = 4 };
        (int exit, string output, string error) = RunProcess([("NLEP_SPARSE", "mumps")], "solve", "A1 - z*I", "--data", folder.Path, "--count", "2", "--target", "4", "--method", "inverse-iteration", "--format", "json");
        Assert.That(error, Is.Empty);
        Assert.That(truth.Fault(Answer.OfOutput((exit, output, error), "value")), Is.Null);
    }

    [Test]
    [Platform("Linux")]
    public void ALibraryThatDoesNotLoadGivesTheNamesTheReasonAndWhatToInstall()
    {
        File.WriteAllText(folder["libmkl_rt.so.2"], "damaged");
        var run = RunProcess([("NLEP_PROVIDER", "mkl"), ("NLEP_NATIVE_PATH", folder.Path)], "solve", "z^2 - 2", "--all");
        ToolTests.ShouldBeRefused(run, "libmkl_rt.so.1");
        Assert.That(run.Error, Does.Contain(folder["libmkl_rt.so.2"] + ": ").And.Contain("Install"));
    }

    private static (int Exit, string Output, string Error) RunProcess((string Name, string Value)[] variables, params string[] arguments)
    {
        var start = new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", [Path.Combine(AppContext.BaseDirectory, "nlep.dll"), .. arguments]);
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        Array.ForEach(variables, variable => start.Environment[variable.Name] = variable.Value);
        using Process process = Process.Start(start)!;
        (Task<string> output, Task<string> error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        process.WaitForExit();
        return (process.ExitCode, output.Result, error.Result);
    }

    private void ShouldHoldForTwoParameters(Truth truth) => truth.ShouldHold(Enum.GetValues<TwoParameterMethod>(),
        ("tool", method => Answer.OfTool(["twopar", "--data", folder.Path, "--count", $"{truth.Count}", "--method", Answer.NameOf(method)], "mu", "lambda")));

    private void Save(double factor, params (string Name, double[] Diagonal)[] matrices) =>
        Array.ForEach(matrices, matrix => Answer.Save(folder, matrix.Name, Matrix.Diagonal<double>([.. matrix.Diagonal.Select(entry => factor * entry)])));

    /// <summary>Saves the five-point Laplacian on p × q points as A1, and gives its eigenvalues.</summary>
    private Truth SaveGrid(int p, int q)
    {
        string[] entries = [.. Enumerable.Range(1, p * q).SelectMany(k => new[] { $"{k} {k} 4", k % p > 0 ? $"{k + 1} {k} -1" : null, k + p <= p * q ? $"{k + p} {k} -1" : null }).OfType<string>()];
        File.WriteAllLines(folder["A1.mtx"], ["%%MatrixMarket matrix coordinate real symmetric", $"{p * q} {p * q} {entries.Length}", .. entries]);
        return Truth.Of(Enumerable.Range(0, p * q).Select(k => (Complex)(4 - 2 * Math.Cos(Math.PI * (k % p + 1) / (p + 1)) - 2 * Math.Cos(Math.PI * (k / p + 1) / (q + 1)))));
    }
}
