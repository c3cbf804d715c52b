using NativeNlep.Approximation;
using NativeNlep.Gallery;
using NativeNlep.Krylov;
using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;
using static NativeNlep.Tests.Nonlinear.Spectra;

namespace NativeNlep.Tests.Nonlinear;

/// <summary>All eigenvalues, counts, black boxes, and what a solve does when it cannot finish.</summary>
public class NonlinearProblemTests
{
    private static readonly double[] A = [-1, -2, 0.5, -0.3], B = [2, -1, -1.5, 1.2];
    private static readonly SplitProblem Delay = Hidden(5, (-Z, [1, 1, 1, 1]), (1, A), (Exp(-Z), B));
    private static readonly Complex[] DelayValues = [.. A.Zip(B).SelectMany(pair => DelayRoots(pair.First, pair.Second, 1, 40))];

    [Test]
    public void AllEigenvaluesOfARationalProblemLeaveOutItsPole()
    {
        SolveResult<Eigenpair> all = NonlinearGallery.LoadedString().SolveAll();
        Assert.That((all.Count, all.Report.Complete), Is.EqualTo((101, true)));
        all.Take(4).ShouldBe([0.4573184890, 4.4821765459, 24.223573113, 63.723821142], 1e-9);
    }

    [Test]
    public void DefectiveInfiniteEigenvaluesAreNotTakenForLargeOnes() =>
        Hidden(1, (1, [-8, 2, 1, 3]), (Z, [0, -3, 0, 1]), (Z * Z, [0, 1, 0, 0]), (Pow(Z, 3), [1, 0, 0, 0])).SolveAll()
            .ShouldBe([2, new(-1, Math.Sqrt(3)), new(-1, -Math.Sqrt(3)), 1, 2, -3], 1e-12);

    [Test]
    public void AZeroEigenvalueOfAProblemThatVanishesThereIsExact() => Hidden(2, (Z, [1, 2]), (Z * Z, [1, 1])).SolveAll().ShouldBe([0, 0, -1, -2], 1e-13);

    [Test]
    public void AllEigenvaluesAreResolvedHoweverTheirSizesDiffer()
    {
        (Matrix.Diagonal(1, 2, 1e16) - Z * Matrix.Identity<double>(3)).SolveAll().ShouldBe([1, 2, 1e16], 1e-14);
        ((1 + 1e15 * Z + Z * Z) * One).SolveAll().ShouldBe([-1e-15, -1e15], 1e-14, floor: 0);
        ((1 + 1e-12 / (Z - 1)) * One).SolveAll().ShouldBe([1 - 1e-12], 1e-15);

        // Penalties of 1e20 fix the two ends, which leaves the Laplacian of order 48.
        double[] beside = [.. Enumerable.Repeat(-1.0, 49)];
        SplitProblem penalized = Matrix.Tridiagonal<double>(beside, [1e20, .. Enumerable.Repeat(2.0, 48), 1e20], beside) - Z * Matrix.Identity<double>(50);
        penalized.SolveAll().ShouldBe([.. KnownSpectrum.LaplacianValues(48), 1e20, 1e20], 1e-12);
    }

    [Test]
    public void TheNearestIsFoundFromWhereTheFunctionIsFlat() => ((Exp(Z) - 2) * One).Solve(count: 1, target: -10).ShouldBe([Math.Log(2)], 1e-14);

    [Test]
    public void OnlyRationalProblemsHaveAll() => Assert.That(() => Delay.SolveAll(), Throws.TypeOf<NotSupportedException>().With.Message.Contains("region"));

    [Test]
    public void TooFewEigenvaluesAreReported([Values(NonlinearMethod.Auto, NonlinearMethod.Aaa)] NonlinearMethod method)
    {
        var options = new NonlinearOptions { Method = method, AllowPartial = true };
        SolveResult<Eigenpair> few = Hidden(3, (1, [1, 2]), (-Z, [1, 1])).Solve(count: 3, options: options), none = (Exp(Z) * One).Solve(count: 1, options: options);
        few.ShouldBe([1, 2], 1e-12);
        Assert.That((few.Report.Status, none.Report.Status, none.Count), Is.EqualTo((StopReason.TooFewEigenvalues, StopReason.TooFewEigenvalues, 0)));
        Assert.That(() => (Exp(Z) * One).Solve(count: 1), Throws.TypeOf<ConvergenceException>());
    }

    [Test]
    public void TheCountAgreesWithLambertsFunction()
    {
        foreach (Region region in (Region[])[Region.Disk(0, 0.1), Region.Disk(new(1, 2), 80), Region.UpperHalfDisk(0, 20), Region.Rectangle(new(-3, -9), new(-1, 30)), Region.Interval(-5, 5),
            Region.Polygon(new(1, -1), new(-4, -1), new(-4, 20), new(-2, 20), new(-2, 3), new(1, 3))])
        {
            Assert.That(Delay.Count(region), Is.EqualTo(DelayValues.Count(z => region.Distance(z) < 1e-12)));
        }
    }

    [Test]
    public void TheCountLeavesOutPolesAndDeclinesCuts()
    {
        Assert.That(NonlinearGallery.LoadedString().Count(Region.Disk(1, 25)), Is.EqualTo(3));
        Assert.That(Hidden(4, (1, [1, 2, 3]), (1 / Pow(Z - 1, 2), [-1, -8, 0])).Count(Region.Disk(0, 5)), Is.EqualTo(4));
        Assert.That((Tan(Z) * One).Count(Region.Disk(0, 5)), Is.EqualTo(3));
        Assert.That(((Sqrt(Z) - 1) * One).Count(Region.Disk(0, 2)), Is.Null);
    }

    [Test]
    public void AHundredRootsOfOneEquationAreFoundWhereItsTermsDifferByHundredsOfOrders()
    {
        Region disk = Region.Disk(0, 315);
        SolveResult<Eigenpair> result = ((-1 - Z + 2 * Exp(-Z)) * One).Solve(disk);
        result.ShouldBe(DelayRoots(-1, 2, 1, 60).Where(disk.Contains), 1e-13);
        Assert.That((result.Count, result.Report.Complete), Is.EqualTo((101, true)));
    }

    [Test]
    public void UnlikeUnitsHideNoEigenvalue([Values(NonlinearMethod.Aaa, NonlinearMethod.Contour)] NonlinearMethod method)
    {
        double[] units = [1e-9, 1, 1e9, 1e-4];
        Matrix Scaled(params double[] core) => Matrix.Diagonal<double>([.. core.Zip(units, (entry, unit) => entry * unit)]);
        Region disk = Region.Disk(0, 6);
        (Scaled(A) - Z * Scaled(1, 1, 1, 1) + Exp(-Z) * Scaled(B)).Solve(disk, new() { Method = method, Confirm = Confirmation.Never }).ShouldBe(DelayValues.Where(disk.Contains), 1e-12);
    }

    [Test]
    [Category("Long")]
    public void AutoNumbersTheEigenvaluesOfALargeSymmetricProblemAndFallsBackWhereItCannot()
    {
        SplitProblem problem = NonlinearGallery.DelayedDiffusion(50);
        SolveResult<Eigenpair> numbered = problem.Solve(count: 6, target: 0.2), other = problem.Solve(count: 6, target: new(0.2, 0.01));
        Assert.That((numbered.Report.Method, numbered.Report.Complete, other.Report.Method), Is.EqualTo(("safeguarded", true, "aaa")));
        numbered.ShouldBe(other.Select(pair => pair.Value), 1e-9);

        // The third nearest is not real, so inertia cannot confirm the nearest real ones.
        double[] a = [-1, -2, .. Enumerable.Range(10, 2000).Select(k => -1.0 * k)], b = [2, 3, .. new double[2000]];
        SolveResult<Eigenpair> mixed = (Matrix.Diagonal<double>(a) - Z * Matrix.Identity<double>(a.Length) + Exp(-Z) * Matrix.Diagonal<double>(b)).Solve(count: 4);
        mixed.ShouldBe(a.Zip(b).SelectMany(pair => DelayRoots(pair.First, pair.Second, 1, 2)).OrderBy(Complex.Abs).Take(4), 1e-10);
    }

    [Test]
    public void ADelegateServesAsAFunction() =>
        Hidden(5, (-Z, [1, 1, 1, 1]), (1, A), (From(z => Complex.Exp(-z), analyticRadius: 1), B)).Solve(Region.Disk(0, 6)).ShouldBe(DelayValues.Where(z => z.Magnitude < 6), 1e-12);

    [Test]
    public void ABlackBoxNeedsOnlyOneCallback([Values("evaluate", "apply", "invert")] string callback)
    {
        var box = new BlackBoxProblem(4)
        {
            Evaluate = callback == "evaluate" ? Evaluate : null,
            Apply = callback == "apply" ? z => new Operator((x, y) => Delay.Apply(z, x, y)) : null,
            Inverse = callback == "invert" ? Invert : null,
        };
        SolveResult<Eigenpair> result = box.Solve(Region.Disk(0, 6));
        result.ShouldBe(DelayValues.Where(z => z.Magnitude < 6), 1e-10);
        Assert.That((result.Report.Method, result.Report.Complete), Is.EqualTo(("contour", callback == "evaluate")));
        box.Solve(count: 5, target: new(0, 4)).ShouldBe(DelayValues.OrderBy(z => (z - new Complex(0, 4)).Magnitude).Take(5), 1e-10);
        Assert.That(() => box.Solve(Region.Disk(0, 6), new() { Method = NonlinearMethod.Nleigs }), Throws.TypeOf<NotSupportedException>().With.Message.Contains("contour"));
    }

    [Test]
    public void ANanFromTheThirdCallIsNamed()
    {
        int calls = 0;
        var box = new BlackBoxProblem(2) { Evaluate = z => Matrix.Diagonal<Complex>(z, ++calls == 3 ? double.NaN : 1) };
        Assert.That(() => box.Solve(Region.Disk(0, 1)), Throws.ArgumentException.With.Message.Contains("T(z) at z"));
        Assert.That(() => (Matrix.Diagonal(1, double.NaN) - Z * Matrix.Identity<double>(2)).Solve(1), Throws.ArgumentException.With.Message.Contains("term 1"));
    }

    [Test]
    public void ACancelledSolveSaysSo([Values(NonlinearMethod.Aaa, NonlinearMethod.Contour, NonlinearMethod.Dense)] NonlinearMethod method)
    {
        using var source = new CancellationTokenSource();
        SolveResult<Eigenpair> result = Delay.Solve(Region.Disk(0, 60), new() { Method = method, Progress = new CancelOnceFound(source) }, source.Token);
        Assert.That((result.Report.Status, result.Report.Complete), Is.EqualTo((StopReason.Cancelled, false)));
        Assert.That(result.Select(pair => DelayValues.Min(z => (z - pair.Value).Magnitude)), Is.Not.Empty.And.All.LessThan(1e-10));
    }

    [Test]
    public void AKrylovStepAllocatesNothing([Values] bool lowRank)
    {
        SplitProblem problem = NonlinearGallery.DelayedDiffusion(30) + (lowRank ? 1 : 0) * Sqrt(Z + 3) * Matrix.Diagonal<double>([1, 1, .. new double[898]]);
        using var cores = Cores.Use(1);
        using var run = new SearchContext(problem.Prepare(), new() { Method = NonlinearMethod.Aaa }, default);
        Cell cell = Cell.Around(Region.Disk(0, 1).Outline())!;
        var krylov = new CompactRationalKrylov(run);
        Assert.That(krylov.Prepare(Sheet.Over(run.Function, cell, cell.Edge)![0]) && krylov.Begin(cell.Edge));
        Assert.That(Allocations.WhenWarm(() => _ = krylov.Step() & krylov.Step()), Is.Zero);
    }

    private static Matrix<Complex> Evaluate(Complex z)
    {
        var entries = new Complex[16];
        for (int j = 0; j < 4; j++)
            Delay.Apply(z, [.. Enumerable.Range(0, 4).Select(i => i == j ? Complex.One : 0)], entries.AsSpan(4 * j, 4));
        return Matrix.View(entries, 4, 4);
    }

    private static Operator Invert(Complex z) => new((x, y) =>
    {
        var factors = new MatrixSpan<Complex>(new Complex[16], 4, 4);
        int[] pivots = new int[4];
        Evaluate(z).CopyTo(factors);
        x.CopyTo(y);
        Lapack.Getrf(factors, pivots);
        Lapack.Getrs<Complex>(Op.None, factors, pivots, y);
    });

    private sealed class Operator(Action<ReadOnlySpan<Complex>, Span<Complex>> apply) : ILinearOperator<Complex>
    {
        public int Order => 4;

        public void Apply(ReadOnlySpan<Complex> x, Span<Complex> y) => apply(x, y);
    }

    private sealed class CancelOnceFound(CancellationTokenSource source) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value)
        {
            if (value.Converged > 0)
                source.Cancel();
        }
    }
}
