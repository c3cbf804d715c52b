using NativeNlep.Approximation;
using NativeNlep.IO;
using NativeNlep.Nonlinear;
using NativeNlep.Tests.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;
using static NativeNlep.Tests.Pitfalls.Ask;

namespace NativeNlep.Tests.Pitfalls;

/// <summary>The ways in which nonlinear solvers fail, for every method. Safeguarded iteration may refuse what it cannot number.</summary>
public class NonlinearPitfallTests
{
    private static readonly Function One = Function.One, Linear = new(Z, "z"), Square = new(Z * Z, "z^2"), Root = new(Sqrt(Z), "sqrt(z)");

    private static readonly Complex[] StringValues = [0.4573184890, 4.4821765459, 24.223573113];

    private static (Function, Matrix)[] LoadedString
    {
        get
        {
            const int n = 100;
            static Matrix Chain(double beside, double diagonal) => Matrix.Tridiagonal<double>(
                [.. Enumerable.Repeat(beside, n - 1)], [.. Enumerable.Repeat(diagonal, n - 1), diagonal / 2], [.. Enumerable.Repeat(beside, n - 1)]);
            return [(One, Chain(-n, 2 * n)), (Function.MinusZ, Chain(1.0 / (6 * n), 4.0 / (6 * n))), (new(Z / (Z - 1), "z/(z-1)"), Matrix.Diagonal<double>([.. new double[n - 1], 1]))];
        }
    }

    private static (Function, Matrix)[] Kressner =>
        [(One, Matrix.FromArray(new double[,] { { 0, 12 }, { -2, 14 } })), (Linear, Matrix.FromArray(new double[,] { { -1, -6 }, { 2, -9 } })), (Square, Matrix.Identity<double>(2))];

    [Test]
    public void ASmallBackwardErrorIsNoProofForTheSandwichBeam()
    {
        IReadOnlyDictionary<string, Matrix> m = MatrixFile.Read(DataPaths.Nlevp("sandwich_beam_168.mat"));
        ScalarFunction s = Pow(new Complex(0, 8.23e-9) * Z, 0.675);
        var damping = new Function((3.504e5 + 3.062e9 * s) / (1 + s), "(3.504e5 + 3.062e9*(8.23e-9i*z)^0.675)/(1 + (8.23e-9i*z)^0.675)");
        EveryMethod([(One, m["Ke"]), (new(-Z * Z, "-z^2"), m["M"]), (damping, m["Kv"])], null, Unnumbered(Spectra.SandwichValues, 2, 3000) with { Tolerance = 1e-8 }, Skip.Dense);
    }

    [Test]
    public void ASingularProblemGivesNoNumbers([Values] bool inRegion) => Check(Hidden((One, [1, 2, 0]), (new(Exp(Z), "exp(z)"), [1, 1, 0])),
        inRegion ? Area.Disk(0, 1) : null, Unnumbered([], inRegion ? null : 2) with { Refusal = "singular" }, analytic: true);

    [Test]
    public void APoleInAnIntervalIsNoEigenvalue() => Check(LoadedString, Area.Interval(0, 30), Truth.Of(StringValues));

    [Test]
    public void APoleAtTheCentreIsNoEigenvalue() => Check(LoadedString, Area.Disk(1, 25), Truth.Of(StringValues));

    [Test]
    public void APoleAtTheTargetIsNoEigenvalue() => Check(LoadedString, null, Truth.Of(StringValues, 2, 1));

    [Test]
    public void TheDenominatorOfAnAbsorbingWallGivesNoEigenvalue([Values] bool inRegion)
    {
        // The wall damps the first mode alone: (k + z²)(50000 + 200 z) + c z² = 0. Clearing the denominator would add −250 twice.
        const double k = 1e6, c = 4e4;
        var companion = PlainMatrix.Of(new[,] { { -(50000 + c) / 200, -k / 1e3, -250 * k / 1e6 }, { 1e3, 0, 0 }, { 0, 1e3, 0 } });
        Complex[] all = [.. Oracle.Qz(companion, PlainMatrix.Identity(3)).Values, new(0, 2000), new(0, -2000), new(0, 3000), new(0, -3000)];
        Area? area = inRegion ? Area.Disk(-250, 1500) : null;
        Check(Hidden((One, [k, 4 * k, 9 * k]), (Square, [1, 1, 1]), (new(Z * Z / (50000 + 200 * Z), "z^2/(50000 + 200*z)"), [c, 0, 0])), area,
            inRegion ? Unnumbered(all.Where(area!.Region.Contains)) : Unnumbered(all, 3, -250));
    }

    [Test]
    public void TheOtherSheetOfARootGivesNoEigenvalue() => Check([(Root, Matrix.Identity<double>(2)), (One, Matrix.Diagonal(1.2, -2))], Area.Disk(1, 2), Unnumbered([]));

    [Test]
    [Category("Long")]
    public void ACutCrossesTheRegion([Values] bool half)
    {
        // Of the roots of √z = c, the principal branch has those with Re c > 0 and the upper side of the cut.
        Complex[] c = [1, -1.2, new(0.1, 1), new(-0.1, 1.1), new(0, 1.3), new(0, -1.4), new(0.3, -0.8)];
        EveryMethod([(Root, Matrix.Identity<double>(c.Length)), (new(-1, "-1"), Matrix.Diagonal<Complex>(c))], half ? Area.HalfDisk(-1.5, 1) : Area.Disk(0, 3),
            Truth.Of(half ? [c[2] * c[2], -1.69] : [1, c[2] * c[2], -1.69, c[6] * c[6]]) with { Excused = [.. NewtonMethods, NonlinearMethod.Safeguarded] }, half ? Skip.Nothing : Skip.Library);
    }

    [Test]
    public void ALimitFromBelowTheCutIsNoEigenvalue() => Check([(Root, Matrix.Identity<double>(2)), (new(-1, "-1"), Matrix.Diagonal<Complex>(new(0, -1.4), new(0.5, -1.4)))], null,
        Unnumbered([new(-1.71, -1.4)], 1, new(-2, -0.2)));

    [Test]
    public void WithoutACountARegionMayHoldAllThereAre()
    {
        var problem = new SplitProblem([.. Kressner.Select(term => (term.Item1.Value, term.Item2))]);
        Unnumbered([1, 2, 3, 4]).ShouldHold(Enum.GetValues<NonlinearMethod>(), ("library", method =>
            Answer.OfLibrary(() => problem.Solve(Region.Disk(2.5, 2), new() { Method = method, Confirm = Confirmation.Never }), pair => (pair.Value, 0))));
    }

    [TestCase(-3, 0.5)]
    [TestCase(-3.5, 0.1)]
    [TestCase(-3, 2.5)]
    [TestCase(-3, 2)]
    public void ADiskHoldsNoneOrFewOrHasThemOnItsEdge(double centre, double radius)
    {
        Area disk = Area.Disk(centre, radius);
        Truth truth = Truth.Of(Enumerable.Range(1, 10).Select(k => (Complex)(-k)).Where(disk.Region.Contains));
        Check(Ladder(20), disk, truth, analytic: true);
        EveryMethod(Ladder(1000), disk, truth, Skip.Dense);
    }

    [Test]
    public void ADiskHoldsMoreThanTheProbeVectors() => EveryMethod(Ladder(40), Area.Disk(0, 33.5), Truth.Of(Enumerable.Range(1, 33).Select(k => (Complex)(-k))), Skip.Library);

    [Test]
    public void ADiskHoldsMoreThanTheOrder() =>
        Check([(new(Sin(Z), "sin(z)"), Spectra.One)], Area.Disk(0, 10), Unnumbered(Enumerable.Range(-3, 7).Select(k => (Complex)(k * Math.PI))), analytic: true);

    [Test]
    public void TheCountIsMoreThanTheOrder() =>
        Check([(new(Sin(Z), "sin(z)"), Spectra.One)], null, Unnumbered(Enumerable.Range(-30, 61).Select(k => (Complex)(k * Math.PI)), 5, 0.3), analytic: true);

    [Test]
    public void EigenvaluesShareAVector([Values] bool inRegion) => Check(Kressner, inRegion ? Area.Disk(2.5, 2) : null, Unnumbered([1, 2, 3, 4], inRegion ? null : 4), analytic: true);

    [Test]
    public void EveryEigenvalueLiesOnTheEdge([Values(0, 1, 2)] int shape) =>
        Check(Kressner, shape == 0 ? Area.Interval(1, 4) : shape == 1 ? Area.HalfDisk(2.5, 1.5) : Area.Rectangle(1, new(4, 1)), Unnumbered([1, 2, 3, 4]), analytic: true);

    [Test]
    public void ScalingChangesNoEigenvalue([Values(1e-100, 1, 1e100)] double factor, [Values] bool inRegion)
    {
        double[] k = [1e10, 2e10, 5e10, 9e10], m = [1e-6, 3e-6, 1e-6, 2e-6];
        Complex[] all = [.. k.Zip(m, (a, b) => Math.Sqrt(a / b)).SelectMany(z => new Complex[] { z, -z })];
        Area? area = inRegion ? Area.Disk(1e8, 1.2e8) : null;
        Check(Hidden((One, [.. k.Select(x => factor * x)]), (Square, [.. m.Select(x => -factor * x)])), area,
            inRegion ? Unnumbered(all.Where(area!.Region.Contains)) : Unnumbered(all, 3, 1e8), analytic: true);
    }

    private static Truth Unnumbered(IEnumerable<Complex> values, int? count = null, Complex target = default) => Truth.Of(values, count, target) with { Excused = [NonlinearMethod.Safeguarded] };

    private static (Function, Matrix)[] Ladder(int n) => [(Linear, Matrix.Identity<double>(n)), (One, Matrix.Diagonal<double>([.. Enumerable.Range(1, n).Select(k => (double)k)]))];

    private static (Function, Matrix)[] Hidden(params (Function Function, double[] Core)[] terms) =>
        [.. terms.Zip(Spectra.Hidden(1, [.. terms.Select(term => (term.Function.Value, term.Core))]).Terms, (term, full) => (term.Function, full.Matrix))];

    /// <summary>A T without poles or cuts is also given as a black box, which the methods that need a formula may refuse.</summary>
    private static void Check((Function Function, Matrix Matrix)[] terms, Area? area, Truth truth, bool analytic = false)
    {
        using var scope = Assert.EnterMultipleScope();
        EveryMethod(terms, area, truth);
        if (!analytic)
            return;
        (ScalarFunction Function, PlainMatrix Matrix)[] plain = [.. terms.Select(term => (term.Function.Value, term.Matrix.ToComplex().Plain()))];
        var box = new BlackBoxProblem(terms[0].Matrix.Rows)
        {
            Evaluate = z => Matrix.FromArray(plain.Select(term => term.Function.Evaluate(z) * term.Matrix).Aggregate((sum, term) => sum + term).ToArray<Complex>()),
        };
        Enum[] needFormula = [NonlinearMethod.Dense, NonlinearMethod.Nleigs, NonlinearMethod.Aaa, NonlinearMethod.Pade, NonlinearMethod.Rkfit, NonlinearMethod.BlockNewton, NonlinearMethod.NonlinearQr, NonlinearMethod.Safeguarded, NonlinearMethod.InfiniteArnoldi];
        (truth with { Excused = [.. truth.Excused, .. needFormula] }).ShouldHold(Enum.GetValues<NonlinearMethod>(), ("black box", method => Solve(box, area, truth, new() { Method = method })));
    }
}
