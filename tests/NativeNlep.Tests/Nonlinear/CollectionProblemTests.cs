using NativeNlep.Approximation;
using NativeNlep.IO;
using NativeNlep.Nonlinear;

namespace NativeNlep.Tests.Nonlinear;

/// <summary>The gun cavity, the sandwich beam and the CD player of the NLEVP collection.</summary>
public class CollectionProblemTests
{
    [Test]
    public void TheGunHasItsTwentyOneEigenvalues(
        [Values(NonlinearMethod.Auto, NonlinearMethod.Nleigs, NonlinearMethod.Aaa, NonlinearMethod.Pade, NonlinearMethod.Rkfit)] NonlinearMethod method, [Values(0, 40)] int basisSize)
    {
        SolveResult<Eigenpair> result = Spectra.Gun().Solve(Spectra.GunRegion, new() { Method = method, BasisSize = basisSize });
        result.ShouldBe(Spectra.GunValues, 1e-9);
        Assert.That(result.Select(pair => pair.Residual), Is.All.LessThan(1e-12));
        Assert.That(result.Report.Iterations, Is.GreaterThanOrEqualTo(basisSize > 0 ? 2 : 0), "restarts");
        Assert.That(result.Report.Complete, Is.False);
    }

    [Test]
    [Category("Long")]
    public void ACountConfirmsAPartOfTheGunsEigenvalues()
    {
        Region part = Region.UpperHalfDisk(46000, 4000);
        SolveResult<Eigenpair> result = Spectra.Gun().Solve(part, new() { Confirm = Confirmation.Always });
        result.ShouldBe(Spectra.GunValues.Where(part.Contains), 1e-9);
        Assert.That(result.Report.Complete);
    }

    [Test]
    public void TheSandwichBeamHasItsElevenEigenvalues([ValueSource(typeof(RegionMethodTests), nameof(RegionMethodTests.IterativeMethods))] NonlinearMethod method)
    {
        SolveResult<Eigenpair> result = Spectra.Sandwich().Solve(Region.Rectangle(50, new(30000, 6000)), new() { Method = method });
        result.ShouldBe(Spectra.SandwichValues, 1e-6);
        Assert.That(result.Report.Complete);
    }

    [Test]
    public void TheSandwichBeamIsSolvedUpToItsBranchPointAndAcrossItsCut()
    {
        Spectra.Sandwich().Solve(Region.Rectangle(0, new(30000, 6000))).ShouldBe(Spectra.SandwichValues, 1e-6);
        Spectra.Sandwich().Solve(count: 8, target: 9000).ShouldBe(Spectra.SandwichValues[..8], 1e-6);
    }

    [Test]
    public void TheCdPlayerHasAllItsEigenvaluesWithTinyBackwardErrors()
    {
        IReadOnlyDictionary<string, Matrix> m = MatrixFile.Read(DataPaths.Nlevp("cd_player.mat"));
        (PlainMatrix k, PlainMatrix d) = (m["K"].ToComplex().Plain(), m["D"].ToComplex().Plain());
        SplitProblem problem = SplitProblem.Polynomial(m["K"], m["D"], Matrix.Identity<double>(60));
        SolveResult<Eigenpair> result = problem.SolveAll();
        Assert.That(result, Has.Count.EqualTo(120));
        foreach (Eigenpair pair in result)
        {
            (Complex z, PlainMatrix x) = (pair.Value, pair.Vector.Plain());
            Assert.That(pair.Residual, Is.LessThan(1e-13));
            Assert.That((k * x + z * (d * x) + z * z * x).Norm, Is.LessThan(1e-13 * (k.Norm + z.Magnitude * d.Norm + z.Magnitude * z.Magnitude)));
        }

        // Their product is det K, which no value that is there twice would leave right.
        Assert.That(result.Sum(pair => Math.Log(pair.Value.Magnitude)), Is.EqualTo(Oracle.Qz(k, new(60, 60, (i, j) => i == j ? 1 : 0)).Values.Sum(value => Math.Log(value.Magnitude))).Within(1e-6));
        problem.Solve(Region.Disk(0, 1e7)).ShouldBe(result.Select(pair => pair.Value), 1e-8, floor: 0);
        problem.Solve(Region.Disk(0, 1e7), new() { Method = NonlinearMethod.Aaa }).ShouldBe(result.Select(pair => pair.Value), 1e-8, floor: 0);
    }
}
