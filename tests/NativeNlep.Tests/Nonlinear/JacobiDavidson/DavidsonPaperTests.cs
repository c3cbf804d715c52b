using System.Text.Json;
using NativeNlep.Gallery;
using NativeNlep.Krylov;
using NativeNlep.Nonlinear;
using NativeNlep.Tests.Cli;
using static NativeNlep.Tests.Nonlinear.DavidsonTests;

namespace NativeNlep.Tests.Nonlinear;

/// <summary>The experiments of the papers that the gallery names.</summary>
public class DavidsonPaperTests
{
    private static readonly Complex CavityTarget = new(0, 1900);
    private static readonly Complex Outermost = new(2, 2 * Math.Sqrt(1.2) * Math.Cos(Math.PI / 101));

    // Tables 2 and 3 of Huang and others: the eigenvalues of the differential equation, and their moduli at h = 1/64.
    private static readonly Complex[] CavityValues =
    [
        new(-320.70845, 267.64791), new(-259.20818, 813.28664), new(-89.95380, 1281.34506), new(-297.20938, 2181.14545), new(-27.36529, 2250.40594),
        new(-236.70459, 2409.20544), new(-143.16330, 3023.68443), new(-12.69366, 3282.06881), new(-302.60332, 3588.43448), new(-275.41058, 3737.81401),
    ];

    internal static readonly double[] CavityModuli = [417.78005, 853.63067, 1284.60203, 2202.17357, 2251.39666, 2421.63431, 3028.27694, 3284.92850, 3605.16700, 3751.81292];

    [Test]
    [Category("Long")]
    public void CavityHasItsTenEigenvaluesToSecondOrder([Values] bool cubic)
    {
        NonlinearOptions options = Davidson with
        {
            Inner = new() { Preconditioner = cubic ? Preconditioner.Schwarz : Preconditioner.Ilu, Subdomains = 4 },
            JacobiDavidson = new() { Excluded = cubic ? [0, -250] : [] },
        };
        Complex[] Values(int cells) => [.. (cubic ? NonlinearGallery.CubicAbsorbingCavity(cells) : NonlinearGallery.AbsorbingCavity(cells))
            .Solve(10, CavityTarget, options).Select(pair => pair.Value).OrderBy(Complex.Abs)];
        (Complex[] coarse, Complex[] fine) = (Values(32), Values(64));
        Assert.That(fine.Select(Complex.Abs), Is.EqualTo(CavityModuli).Within(1e-5));
        Assert.That(CavityValues.Select((exact, k) => Math.Log2((coarse[k] - exact).Magnitude / (fine[k] - exact).Magnitude)), Is.All.EqualTo(2).Within(0.02));
    }

    // From this target 0 is the nearest root.
    [Test]
    public void CavityPassesOverItsTrivialAndSpuriousRoots([Values] bool cubic)
    {
        SplitProblem problem = cubic ? NonlinearGallery.CubicAbsorbingCavity(16) : NonlinearGallery.AbsorbingCavity(16);
        problem.Solve(1, new(50, 300), Davidson with { JacobiDavidson = new() { Excluded = [0, -250] } }).ShouldBe(CavityValues[..1], 5e-3);
    }

    [Test]
    public void PencilHasItsLargestEigenvalue() => NonlinearGallery.CorneredPencil().Solve(1, 40000, Davidson).ShouldBe([34865.927904249], 1e-13);

    // Section 9.2 of Sleijpen and others: from the vector of ones, by plain GMRES, with restarts at 10 vectors.
    [TestCase(10, 29)]
    [TestCase(20, 17)]
    [TestCase(30, 11)]
    public void PencilTakesNoMoreStepsThanPublished(int innerSteps, int published)
    {
        NonlinearGallery.CorneredPencil().Solve(1, 1e5, Davidson with
        {
            Start = [new(0, [.. Enumerable.Repeat(Complex.One, 80)], 1)],
            BasisSize = 10,
            MaxIterations = published,
            AllowPartial = true,
            Inner = new() { Preconditioner = Preconditioner.None, MaxSteps = innerSteps, Tolerance = 1e-12 },
            JacobiDavidson = new() { Form = JacobiDavidsonForm.Standard, Shift = CorrectionShift.Variable },
        }).ShouldBe([34865.927904249], 1e-10);
    }

    [Test]
    public void ToeplitzMatrixHasItsConditionNumber([Values(JacobiDavidsonForm.TwoSided, JacobiDavidsonForm.Biorthogonal, JacobiDavidsonForm.Alternating)] JacobiDavidsonForm form, [Values] bool iterative)
    {
        SplitProblem problem = NonlinearGallery.NonnormalToeplitz();
        InnerOptions inner = iterative ? new() { Preconditioner = Preconditioner.None, MaxSteps = 10 } : new();
        SolveResult<Eigenpair> result = problem.Solve(1, new(2, 2.5), Davidson with { Inner = inner, JacobiDavidson = new() { Form = form } });
        result.ShouldBe([Outermost], 1e-11);
        Assert.That(result[0].ConditionNumber, Is.EqualTo(56.455109).Within(2e-6));
        var image = new Complex[problem.Order];
        problem.Prepare().Apply<Complex>(Outermost, 0, result[0].LeftVector.Span, image.AsSpan(), Op.Adjoint);
        Assert.That(Vectors.Norm<Complex>(image), Is.LessThan(1e-8));
    }

    [Test]
    public void QuadraticsHaveTheirEigenvaluesWithEveryShift([Values] CorrectionShift shift, [Values] bool iterative)
    {
        NonlinearOptions options = Davidson with
        {
            Inner = iterative ? new() { Solver = InnerSolver.Bicgstab, FillLevel = 0 } : new(),
            JacobiDavidson = new() { Shift = shift, SwitchAfter = 4 },
        };
        NonlinearGallery.SymmetricQuadratic().Solve(2, 40, options).ShouldBe([38.3160341927, 33.5500841809], 1e-10);
        NonlinearGallery.SymmetricQuadratic(complex: true).Solve(2, 0, options).ShouldBe([new(-0.126155715, 0.341312887), new(-0.319273381, 0.477634600)], 1e-9);
    }

    [Test]
    public void ToolTakesTheVariantsAndPrintsTheConditionNumber()
    {
        using var folder = new TemporaryFolder();
        string path = folder["A.mtx"];
        File.WriteAllLines(path, ["%%MatrixMarket matrix coordinate real general", "100 100 298", "1 1 2",
            .. Enumerable.Range(2, 99).SelectMany(i => (string[])[$"{i} {i - 1} -1", $"{i} {i} 2", $"{i - 1} {i} 1.2"])]);
        (int status, string output, string error) = ToolTests.Run("solve", "A - z*I", "--data", path, "--count", "1", "--target", "2+2.5i", "--method", "jacobi-davidson", "--format", "json",
            "--form", "alternating", "--inner-solver", "bicgstab", "--preconditioner", "schwarz", "--subdomains", "3", "--exclude", "0,1");
        Assert.That((status, error), Is.EqualTo((0, "")));
        using var json = JsonDocument.Parse(output);
        Assert.That(json.RootElement.GetProperty("eigenvalues")[0].GetProperty("condition").GetDouble(), Is.EqualTo(56.455109).Within(2e-6));
        ToolTests.ShouldBeRefused(ToolTests.Run("solve", "A - z*I", "--data", path, "--count", "1", "--constraints", "A"), "fewer columns");
    }
}
