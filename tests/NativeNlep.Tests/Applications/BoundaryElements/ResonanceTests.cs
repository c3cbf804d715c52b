using NativeNlep.Applications;
using NativeNlep.Approximation;

namespace NativeNlep.Tests.Applications;

public class ResonanceTests
{
    private static Complex[] Values(SolveResult<Eigenpair> found) => [.. found.Select(pair => pair.Value)];

    [Test]
    [Category("Long")]
    public void TheSphereConvergesToTheZerosOfTheBesselFunctions()
    {
        double[] exact = [Math.PI, 4.493409, 4.493409, 4.493409];
        Complex[] coarse = Values(TriangleMesh.Sphere(2).Resonances(2.5, 5.2)), fine = Values(TriangleMesh.Sphere(3).Resonances(2.5, 5.2));
        Assert.That((coarse.Length, fine.Length), Is.EqualTo((4, 4)));
        for (int i = 0; i < 4; i++)
        {
            Assert.That((coarse[i] - exact[i]).Magnitude / (fine[i] - exact[i]).Magnitude, Is.EqualTo(4).Within(0.3), "second order");
            Assert.That(((4 * fine[i] - coarse[i]) / 3 - exact[i]).Magnitude, Is.LessThan(2e-3), "the extrapolated value");
        }
    }

    [Test]
    public void AResonanceCarriesTheUncertaintyOfTheSolve()
    {
        // Another interval has another compression, so the two agree only to its tolerance.
        Eigenpair first = TriangleMesh.Sphere(2).Resonances(2.8, 3.8).Single();
        Eigenpair second = TriangleMesh.Sphere(2).Resonances(3, 3.5).Single();
        Assert.That((first.Value - second.Value).Magnitude, Is.LessThan(1e-5));
        Assert.That(new[] { first.Uncertainty, second.Uncertainty }, Has.All.InRange(1e-16, 1e-8));
    }

    [Test]
    public void ABoxConvergesToItsClosedForm([Values] Wall wall)
    {
        // κ = π |(l / a, m / b, n / c)|, where a soft wall allows no zero among l, m and n.
        double[] exact = wall == Wall.Soft ? [Math.PI * Math.Sqrt(1 + 1 / 0.64 + 1 / 0.49)] : [Math.PI, Math.PI / 0.8];
        double Error(int parts)
        {
            Complex[] found = Values(Bodies.Box(parts, 1, 0.8, 0.7).Resonances(exact[0] - 0.5, exact[^1] + 0.3, wall));
            Assert.That(found, Has.Length.EqualTo(exact.Length));
            return found.Zip(exact, (value, truth) => (value / truth - 1).Magnitude).Max();
        }
        Assert.That(Math.Log(Error(3) / Error(4), 4.0 / 3), Is.GreaterThan(1.8), "the order");
    }

    [Test]
    public void TheOutsideOfTheSphereResonatesBelowTheAxis()
    {
        // h₂ vanishes at (√3 − 3i) / 2, for five harmonics. The polyhedron is 3% smaller than the sphere.
        Complex exact = new(Math.Sqrt(3) / 2, -1.5);
        Complex[] found = Values(WaveKernel.SingleLayer(TriangleMesh.Sphere(2)).Resonances(Region.Disk(exact, 0.3)));
        Assert.That(found.Select(value => (value / exact - 1.03).Magnitude), Has.Exactly(5).Items.And.All.LessThan(0.02));
    }

    [Test]
    public void ThePhaseIsRestoredForAKernelOfTheUser()
    {
        // The determinant of [1, e^(iκ) / 2; e^(iκ) / 2, 1] vanishes at mπ − i ln 2. With the phase left out it never would.
        var kernel = WaveKernel.From([new(0, 0, 0), new(1, 0, 0)], (i, j, k) => i == j ? 1 : Complex.Exp(Complex.ImaginaryOne * k) / 2);
        Complex[] found = Values(kernel.Resonances(Region.Disk(5, 2.5)));
        Assert.That(found.Select((value, m) => (value - new Complex((m + 1) * Math.PI, -Math.Log(2))).Magnitude), Has.Exactly(2).Items.And.All.LessThan(1e-6));
    }

    [Test]
    public void ARangeBelowTheFirstResonanceHoldsNone() => Assert.That(TriangleMesh.Sphere(1).Resonances(0.5, 2.5), Is.Empty);

    [TestCase(2, 1, Wall.Soft, "must ascend")]
    [TestCase(0, 1, Wall.Hard, "Start above it")]
    [TestCase(1, 4, Wall.Soft, "Refine the mesh")]
    public void ARangeThatCannotBeSearchedIsRefused(double lowest, double highest, Wall wall, string cause) =>
        Assert.That(() => TriangleMesh.Sphere(1).Resonances(lowest, highest, wall), Throws.ArgumentException.With.Message.Contains(cause));

    [Test]
    public void AHardWallMustBeClosedAndFaceOutward()
    {
        var sphere = TriangleMesh.Sphere(1);
        foreach (IEnumerable<(int, int, int)> triangles in new[] { sphere.Triangles.Skip(1), sphere.Triangles.Select(t => (t.B, t.A, t.C)) })
            Assert.That(() => new TriangleMesh(sphere.Vertices, triangles).Resonances(1, 3, Wall.Hard), Throws.ArgumentException.With.Message.Contains("not closed"));
    }
}
