using NativeNlep.Approximation;
using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Tests.Nonlinear;

/// <summary>Compact rational Krylov with two poles side by side, on delay problems whose roots are Lambert's W.</summary>
public class PairedPolesTests
{
    [SetUp]
    public void RequireTwoCores() => Assume.That(Environment.ProcessorCount, Is.GreaterThan(1));

    [Test]
    public void TwoPolesFindEveryCopy([Values(NonlinearMethod.Aaa, NonlinearMethod.Nleigs)] NonlinearMethod method, [Values(1, 3)] int copies, [Values(0, 45)] int basis,
        [Values(Confirmation.Always, Confirmation.Never)] Confirmation confirm)
    {
        (SplitProblem problem, Complex[] roots) = Delay(120, copies, spacing: 0.11);
        Region disk = Region.Disk(0.2, 0.9);
        SolveResult<Eigenpair> result = problem.Solve(disk, new() { Method = method, BasisSize = basis, Confirm = confirm, Threads = 2, PairsPoles = true });
        Assert.That(result.Report.Status, Is.EqualTo(StopReason.Converged));
        result.ShouldBe(roots.Where(disk.Contains), 1e-10);
    }

    [Test]
    public void APoleOnAnEigenvalueMovesAside([Values(-0.4, 0.4)] double place)
    {
        double[] values = [place * Cell.Around(Region.Disk(0, 1).Outline())!.Radius, .. Enumerable.Range(1, 99).Select(k => 0.23 * k - 3.1)];
        SplitProblem problem = Spectra.Hidden(1, (1.0, values), (-Z, [.. values.Select(_ => 1.0)]));
        problem.Solve(Region.Disk(0, 1), new() { Method = NonlinearMethod.Aaa, Confirm = Confirmation.Never, Threads = 2, PairsPoles = true })
            .ShouldBe(values.Where(value => Math.Abs(value) < 1).Select(value => (Complex)value), 1e-12);
    }

    [Test]
    public void ALargeDenseProblemGetsTwoPolesOnTwoThreads([Values(1, 2)] int threads)
    {
        // A reflection makes the diagonal dense at little cost, and keeps the roots.
        const int Order = 1500;
        double[] a = [.. Enumerable.Range(0, Order).Select(k => 0.2 * k - 2)];
        var dense = new double[Order, Order];
        double mean = a.Average();
        for (int i = 0; i < Order; i++)
        {
            for (int j = 0; j < Order; j++)
                dense[i, j] = (i == j ? a[i] : 0) + (4 * mean - 2 * (a[i] + a[j])) / Order;
        }
        var problem = new SplitProblem((1.0, (Matrix<double>)dense), (0.3 * Exp(-Z) - Z, Matrix.Identity<double>(Order)));
        Complex[] roots = [.. a.Take(30).SelectMany(value => Spectra.DelayRoots(value, 0.3, 1, 1))];
        Region disk = Region.Disk(0.5, 0.6);
        using var cores = Cores.Use(threads);
        using var run = new SearchContext(problem.Prepare(), null, default);
        Assert.That(new ShiftSchedule(run).Pairs(run.Function), Is.EqualTo(threads == 2));
        problem.Solve(disk, new() { Confirm = Confirmation.Never }).ShouldBe(roots.Where(disk.Contains), 1e-10);
    }

    private static (SplitProblem Problem, Complex[] Roots) Delay(int n, int copies, double spacing)
    {
        double[] a = [.. Enumerable.Range(0, n).Select(k => copies * spacing * (k / copies) - 2)], ones = [.. a.Select(_ => 1.0)];
        return (Spectra.Hidden(n, (1.0, a), (-Z, ones), (0.3 * Exp(-Z), ones)), [.. a.SelectMany(value => Spectra.DelayRoots(value, 0.3, 1, 1))]);
    }
}
