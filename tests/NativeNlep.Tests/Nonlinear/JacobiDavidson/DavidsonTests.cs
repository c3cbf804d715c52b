using NativeNlep.Approximation;
using NativeNlep.Gallery;
using NativeNlep.Krylov;
using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Tests.Nonlinear;

/// <summary>Jacobi-Davidson on problems with known eigenvalues, and without a count unless a test says so.</summary>
public class DavidsonTests
{
    internal static readonly NonlinearOptions Davidson = new() { Method = NonlinearMethod.JacobiDavidson, Confirm = Confirmation.Never };

    private const int Order = 64;
    private static readonly double[] Ones = Core(_ => 1);

    private static readonly NonlinearJacobiDavidsonOptions[] Variants =
    [
        .. Enum.GetValues<JacobiDavidsonForm>().Select(form => new NonlinearJacobiDavidsonOptions { Form = form }),
        new() { BlockSize = 3 }, new() { BlockSize = 2, Form = JacobiDavidsonForm.TwoSided }, new() { Shift = CorrectionShift.Fixed },
        new() { Shift = CorrectionShift.Variable, RebuildPreconditioner = true }, new() { DerivativeFree = true },
    ];

    private static IEnumerable<int> VariantIndices => Enumerable.Range(0, Variants.Length);

    [Test]
    public void EveryCopyIsFoundFromATargetThatIsAnEigenvalue([ValueSource(nameof(VariantIndices))] int variant)
    {
        double scale = Math.Pow(1e100, variant % 3 - 1);
        SplitProblem problem = Spectra.Hidden(variant, (scale, Core(i => i / 3)), (-scale * Z, Ones));
        problem.Solve(9, 4, Davidson with { JacobiDavidson = Variants[variant] }).ShouldBe([3, 3, 3, 4, 4, 4, 5, 5, 5], 1e-9);
    }

    // No correction can mend a vector once the space is the whole one.
    [Test]
    public void CopiesConvergeInASpaceThatIsFull([Range(0, 3)] int batch)
    {
        double[] core = [.. Enumerable.Range(0, 7).Select(i => i / 3 * 0.7 - 2)];
        foreach (int seed in Enumerable.Range(25 * batch, 25))
            Spectra.Hidden(seed, (1, core), (-Z, Ones[..7])).Solve(7, -2, Davidson with { Seed = seed, Tolerance = 1e-12 }).ShouldBe(core.Select(value => (Complex)value), 1e-11);
    }

    // The disk that might hold a nearer value is then of the size of rounding errors.
    [Test]
    public void FewerCopiesThanThereAreMayBeAskedForAtTheTarget([Values(1, 2)] int count)
    {
        double[] core = [.. Enumerable.Range(0, 7).Select(i => i / 3 * 0.7 - 2)];
        foreach (int seed in Enumerable.Range(0, 20))
            Spectra.Hidden(seed, (1, core), (-Z, Ones[..7])).Solve(count, -2, Davidson with { Seed = seed }).ShouldBe(Enumerable.Repeat<Complex>(-2, count), 1e-12);
    }

    [Test]
    public void RealDelayProblemGivesItsComplexRootsWhichShareVectors([ValueSource(nameof(VariantIndices))] int variant)
    {
        double[] a = Core(i => 1 - 0.9 * i), b = Core(i => i < 3 ? -1.5 : 0.01);
        IEnumerable<Complex> roots = a.Zip(b).SelectMany(term => Spectra.DelayRoots(term.First, term.Second, 1, 3));
        Spectra.Hidden(variant, (1, a), (-Z, Ones), (Exp(-Z), b)).Solve(6, 0.5, Davidson with { JacobiDavidson = Variants[variant] }).ShouldBe(Nearest(roots, 6, 0.5), 1e-9);
    }

    [Test]
    public void TargetAtAPoleGivesNoFictitiousValue([Values(JacobiDavidsonForm.Auto, JacobiDavidsonForm.TwoSided)] JacobiDavidsonForm form)
    {
        double[] a = Core(i => i - 2.3), b = Core(i => i % 9 == 0 ? 1 : 0);
        IEnumerable<Complex> roots = a.Zip(b).SelectMany(term => term.Second == 0 ? [term.First] : Roots(-1, term.First + 1, 1 - term.First));
        Spectra.Hidden(7, (1, a), (-Z, Ones), (1 / (Z - 1), b)).Solve(3, 1, Davidson with { JacobiDavidson = new() { Form = form } }).ShouldBe(Nearest(roots, 3, 1), 1e-9);
    }

    // The spectrum surrounds the target, so that the standard form meets stray Ritz values.
    [Test]
    public void RandomQuadraticMatchesQz([Values(1, 2, 5, 70)] int order, [Values(1, 2)] int seed)
    {
        var random = new Random(seed);
        SplitProblem problem = SplitProblem.Polynomial([.. Enumerable.Range(0, 3).Select(_ => Matrix.FromArray(Problems.RandomArray<Complex>(order, order, random)))]);
        (int count, Complex target) = (Math.Min(5, 2 * order), new(0.6, 0.2));
        problem.Solve(count, target, Davidson).ShouldBe(Nearest(problem.SolveAll().Select(pair => pair.Value), count, target), 1e-9);
    }

    [Test]
    public void DefectiveEigenvalueComesTwice()
    {
        SplitProblem problem = Spectra.Hidden(3, (1, Core(i => i)), (Z * Z, Ones));
        problem.Solve(4, 0.1, Davidson).ShouldBe([0, 0, new(0, 1), new(0, -1)], 1e-6);
    }

    [Test]
    public void RegionIsConfirmedByACount([Values] bool counts)
    {
        SolveResult<Eigenpair> result = NonlinearGallery.LoadedString().Solve(Region.Interval(4, 130), Davidson with { Confirm = counts ? Confirmation.Always : Confirmation.Never });
        result.ShouldBe([4.482176546, 24.22357311, 63.72382114, 123.0312211], 1e-9);
        Assert.That((result.Report.Complete, result.Report.Method), Is.EqualTo((counts, "jacobi-davidson")));
    }

    [Test]
    public void SandwichBeamIsAccurateDespiteItsScaling() => Spectra.Sandwich().Solve(4, 2000, Davidson).ShouldBe(Spectra.SandwichValues[..4], 1e-8);

    [Test]
    public void InnerSolversAgreeOnTheDelayedDiffusion([Values(InnerSolver.Gmres, InnerSolver.Bicgstab, InnerSolver.Minres)] InnerSolver solver, [Values] Preconditioner preconditioner)
    {
        SplitProblem problem = NonlinearGallery.DelayedDiffusion(15);
        NonlinearOptions options = Davidson with { Inner = new() { Solver = solver, Preconditioner = preconditioner, FillLevel = 1, Subdomains = 4 } };
        if (solver == InnerSolver.Minres && preconditioner is Preconditioner.Lu or Preconditioner.Schwarz)
            Assert.That(() => problem.Solve(3, 0.2, options), Throws.TypeOf<NotSupportedException>().With.Message.Contains("positive definite"));
        else
            problem.Solve(3, 0.2, options).ShouldBe(problem.Solve(3, 0.2, new() { Method = NonlinearMethod.Aaa }).Select(pair => pair.Value), 1e-9);
    }

    [Test]
    public void ZeroAtTheTargetIsFoundOrExcluded([Values(1, 12)] int copies)
    {
        SplitProblem problem = Spectra.Hidden(5, (1, Core(i => Math.Max(i + 1 - copies, 0))), (-Z, Ones));
        problem.Solve(2, 0, new() { JacobiDavidson = new() { Excluded = [0] } }).ShouldBe([1, 2], 1e-9);
        problem.Solve(copies + 1, 0, Davidson).ShouldBe([.. new Complex[copies], 1], 1e-9);
    }

    [Test]
    public void ARadiusExcludesTheNeighboursToo() => Spectra.Hidden(5, (1, Core(i => i)), (-Z, Ones))
        .Solve(2, 0, new() { JacobiDavidson = new() { Excluded = [0], ExclusionRadius = 2.5 } }).ShouldBe([3, 4], 1e-9);

    [Test]
    public void ABlackBoxMayGiveItsDerivative()
    {
        // The roots of i + 1 = z².
        int asked = 0;
        var box = new BlackBoxProblem(Order)
        {
            Evaluate = z => Matrix.Diagonal<Complex>([.. Core(i => i + 1).Select(entry => entry - z * z)]),
            Derivative = z => LinearOperator.From<Complex>(Order, (x, y) =>
            {
                asked++;
                for (int i = 0; i < Order; i++)
                    y[i] = -2 * z * x[i];
            }),
        };
        box.Solve(2, 1.1, Davidson).ShouldBe([1, Math.Sqrt(2)], 1e-9);
        Assert.That(asked, Is.Positive);
    }

    // The differences of a ring have the null vector of ones, and the eigenvalues 4 sin²(πk/n), twice each.
    [Test]
    public void ConstraintRemovesANullSpace([Values(JacobiDavidsonForm.Auto, JacobiDavidsonForm.Harmonic, JacobiDavidsonForm.TwoSided)] JacobiDavidsonForm form, [Values] bool directions)
    {
        double[,] ring = new double[Order, Order];
        for (int i = 0; i < Order; i++)
            (ring[i, i], ring[i, (i + 1) % Order], ring[(i + 1) % Order, i]) = (2, -1, -1);
        var variant = new NonlinearJacobiDavidsonOptions { Form = form, Constraints = Matrix.View(Ones, Order, 1), ConstraintDirections = directions ? Matrix.View(Core(i => 1 + i % 3), Order, 1) : null };
        SolveResult<Eigenpair> result = (Matrix.FromArray(ring) - Z * Matrix.Identity<double>(Order)).Solve(3, -0.01, Davidson with { JacobiDavidson = variant });
        result.ShouldBe(((int[])[1, 1, 2]).Select(k => (Complex)Math.Pow(2 * Math.Sin(Math.PI * k / Order), 2)), 1e-10);
        Assert.That(result.Select(pair => pair.Vector.ToArray().Aggregate(Complex.Add).Magnitude), Is.All.LessThan(1e-12));
    }

    // Fixing the first entries of x leaves the problem of the trailing block.
    [Test]
    public void ConstraintsNeedNotBeInvariant([Values(5, Order)] int order)
    {
        Complex[,] a = Problems.RandomArray<Complex>(order, order, new(1)), trailing = new Complex[order - 2, order - 2], c = new Complex[order, 2];
        for (int i = 0; i < order; i++)
            a[i, i] += 3 * i;
        for (int k = 0; k < trailing.Length; k++)
            trailing[k / (order - 2), k % (order - 2)] = a[2 + k / (order - 2), 2 + k % (order - 2)];
        (c[0, 0], c[0, 1], c[1, 1]) = (1, Complex.ImaginaryOne, 2);
        IEnumerable<Complex> all = (Matrix.FromArray(trailing) - Z * Matrix.Identity<double>(order - 2)).SolveAll().Select(pair => pair.Value);
        (Matrix.FromArray(a) - Z * Matrix.Identity<double>(order)).Solve(3, 1, Davidson with { JacobiDavidson = new() { Constraints = Matrix.FromArray(c) } }).ShouldBe(Nearest(all, 3, 1), 1e-9);
    }

    [Test]
    public void MatrixFreeProblemTakesTheUsersPreconditioner([Values(NonlinearMethod.JacobiDavidson, NonlinearMethod.Contour)] NonlinearMethod method)
    {
        double[] a = Core(i => i * i);
        var box = new BlackBoxProblem(Order) { Apply = z => new Scaling(i => a[i] - z + 0.1 * Complex.Exp(-z)) };
        var inner = new InnerOptions { MaxSteps = 10, CustomPreconditioner = z => new Scaling(i => 1 / (a[i] - z + 0.01)) };
        box.Solve(Region.Disk(2.5, 2), Davidson with { Method = method, Inner = inner }).ShouldBe([.. Spectra.DelayRoots(1, 0.1, 1, 0), .. Spectra.DelayRoots(4, 0.1, 1, 0)], 1e-9);
    }

    [Test]
    public void MatrixFreeSolveThatFallsShortSaysSo()
    {
        var box = new BlackBoxProblem(Order) { Apply = z => new Scaling(i => i * i - z) };
        box.Solve(Region.Disk(2.5, 2)).ShouldBe([1, 4], 1e-9);
        Assert.That(() => box.Solve(Region.Disk(2.5, 2), new() { Inner = new() { MaxSteps = 10 } }), Throws.TypeOf<ArithmeticException>().With.Message.Contains("after 10 steps"));
    }

    [Test]
    public void ShortResultSaysWhyAndCarriesItsLastIterate()
    {
        SolveResult<Eigenpair> few = (Matrix.Diagonal(1.0, 2, 3) - Z * Matrix.Diagonal(1.0, 1, 0)).Solve(3, 0, Davidson with { AllowPartial = true });
        few.ShouldBe([1, 2], 1e-12);
        Assert.That(few.Report.Status, Is.EqualTo(StopReason.TooFewEigenvalues));

        SplitProblem problem = NonlinearGallery.SymmetricQuadratic();
        SolveResult<Eigenpair> cut = problem.Solve(1, 40, Davidson with { MaxIterations = 2, AllowPartial = true });
        Assert.That((cut.Count, cut.Report.Status), Is.EqualTo((0, StopReason.IterationLimit)));
        Assert.That(cut.LastIterate!.Value.Real, Is.EqualTo(38.316).Within(0.1));
        problem.Solve(1, 40, Davidson with { Start = [cut.LastIterate] }).ShouldBe([38.3160341927], 1e-11);
        Assert.That(problem.Solve(1, 40, Davidson, new(canceled: true)).Report.Status, Is.EqualTo(StopReason.Cancelled));
    }

    [Test]
    public void WhatCannotBeDoneIsRefused()
    {
        SplitProblem problem = NonlinearGallery.NonnormalToeplitz(10);
        var box = new BlackBoxProblem(Order) { Apply = z => new Scaling(i => i - z) };
        static void Refuses<TError>(NonlinearProblem problem, NonlinearOptions options, string cause) where TError : Exception =>
            Assert.That(() => problem.Solve(1, 0.5, options), Throws.TypeOf<TError>().With.Message.Contains(cause));
        Refuses<NotSupportedException>(problem, Davidson with { Inner = new() { Solver = InnerSolver.Minres } }, "Hermitian");
        Refuses<NotSupportedException>(problem, new() { Method = NonlinearMethod.Aaa, Inner = new() { Solver = InnerSolver.Gmres } }, "jacobi-davidson");
        Refuses<NotSupportedException>(problem, new() { Method = NonlinearMethod.Aaa, JacobiDavidson = new() { Excluded = [0] } }, "jacobi-davidson");
        Refuses<NotSupportedException>(box, Davidson with { Inner = new() { Preconditioner = Preconditioner.Ilu } }, "entries");
        Refuses<NotSupportedException>(box, Davidson with { JacobiDavidson = new() { Form = JacobiDavidsonForm.TwoSided } }, "adjoint");
        Refuses<NotSupportedException>(new BlackBoxProblem(Order) { Inverse = box.Apply }, Davidson, "contour");
        Refuses<ArgumentException>(box, Davidson with { Inner = new() { CustomPreconditioner = _ => new Scaling(_ => double.NaN) } }, "callback");
        Refuses<ArgumentException>(problem, Davidson with { JacobiDavidson = new() { Constraints = Matrix.View(Ones, 10, 2) } }, "not independent");
        Refuses<ArgumentException>(problem, Davidson with { JacobiDavidson = new() { Constraints = Matrix.View(Ones, 9, 1) } }, "10 rows");
        Refuses<SingularProblemException>(Z * Matrix.Diagonal(1.0, 0), Davidson, "every z");
    }

    private static double[] Core(Func<int, double> entry) => [.. Enumerable.Range(0, Order).Select(entry)];

    private static IEnumerable<Complex> Nearest(IEnumerable<Complex> values, int count, Complex target) => values.OrderBy(value => (value - target).Magnitude).Take(count);

    private static Complex[] Roots(double a, double b, double c) => Array.ConvertAll([1, -1], sign => (-b + sign * Complex.Sqrt(b * b - 4 * a * c)) / (2 * a));

    private sealed class Scaling(Func<int, Complex> entry) : ILinearOperator<Complex>
    {
        private readonly Matrix diagonal = Matrix.Diagonal<Complex>([.. Enumerable.Range(0, DavidsonTests.Order).Select(entry)]);

        public int Order => diagonal.Rows;

        public void Apply(ReadOnlySpan<Complex> x, Span<Complex> y) => diagonal.Multiply<Complex>(x, y);
    }
}
