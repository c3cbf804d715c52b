using NativeNlep.Applications;

namespace NativeNlep.Tests.Applications;

/// <summary>The entries, singular ones above all, against closed forms.</summary>
public class HelmholtzKernelTests
{
    private static Complex Sum(WaveKernel kernel, Complex wavenumber) =>
        Enumerable.Range(0, kernel.Order * kernel.Order).Aggregate(Complex.Zero, (sum, at) => sum + kernel.Entry(at / kernel.Order, at % kernel.Order, wavenumber));

    [TestCase(0.5, 0.866)]
    [TestCase(0, 1)]
    [TestCase(-2, 0.3)]
    [TestCase(0.4, 1e-4)]
    public void ATriangleOnItselfHasItsClosedForm(double x, double y)
    {
        double[] sides = [1, double.Hypot(x, y), double.Hypot(x - 1, y)];
        double half = sides.Sum() / 2, exact = y * y / 3 * sides.Sum(side => Math.Log(half / (half - side)) / side) / (4 * Math.PI);
        var kernel = WaveKernel.SingleLayer(Bodies.Loose([new(0, 0, 0), new(1, 0, 0), new(x, y, 0)]));
        Assert.That(kernel.Entry(0, 0, 0).Real, Is.EqualTo(exact).Within(1e-5 * exact));
    }

    [Test]
    public void TheEntriesOnASquareAddUpToItsIntegral([Values(2, 5)] int parts, [Values(0, 2)] double real, [Values(0, -1)] double imaginary)
    {
        // Over the unit square, ∫∫ G = 8 ∫ dθ ∫ (1 − r cos θ)(1 − r sin θ) G(r) r dr on an eighth of the plane, where nothing is singular.
        const int Steps = 500;
        (Complex wavenumber, Complex exact) = (new(real, imaginary), 0);
        for (int at = 0; at < Steps * Steps; at++)
        {
            (double sine, double cosine) = Math.SinCos((at / Steps + 0.5) / Steps * Math.PI / 4);
            double r = (at % Steps + 0.5) / Steps / cosine;
            exact += (1 - r * cosine) * (1 - r * sine) * Complex.Exp(Complex.ImaginaryOne * wavenumber * r) / (2 * cosine * Steps * Steps);
        }
        TriangleMesh square = Bodies.Loose([.. Bodies.Box(parts).Vertices.Take(6 * parts * parts)]);
        Assert.That((Sum(WaveKernel.SingleLayer(square), wavenumber) / exact - 1).Magnitude, Is.LessThan(1e-5));
    }

    [TestCase(1, 1, 2e-5)]
    [TestCase(1, 0.02, 1e-4)]
    [TestCase(0.1, 0.1, 1e-4)]
    public void TheDoubleLayerOfOneIsMinusAHalfOnAClosedSurface(double width, double height, double tolerance)
    {
        TriangleMesh box = Bodies.Box(2, 1, width, height);
        var kernel = WaveKernel.DoubleLayer(box, identity: 0.5);
        for (int i = 0; i < kernel.Order; i++)
            Assert.That(Enumerable.Range(0, kernel.Order).Sum(j => kernel.Entry(i, j, 0).Real) / Bodies.Area(box, i), Is.EqualTo(0).Within(tolerance), $"row {i}");
    }

    [Test]
    public void TheDoubleLayerDoesNotChangeWhenTrianglesAreSplit()
    {
        // Most of what is singular on the coarse mesh is regular on the fine one.
        Complex wavenumber = new(1.5, -0.5), coarse = Sum(WaveKernel.DoubleLayer(Bodies.Box(2)), wavenumber);
        Assert.That((Sum(WaveKernel.DoubleLayer(Bodies.Box(5)), wavenumber) / coarse - 1).Magnitude, Is.LessThan(2e-5));
    }

    [Test]
    public void TheMeansOnASphereConvergeAtSecondOrder([Values] bool doubleLayer)
    {
        // On constants the operators multiply by iκ j₀ h₀ and by ½ + iκ² j₀ h₀′.
        const double Kappa = 2;
        Complex single = Math.Sin(Kappa) * Complex.Exp(new(0, Kappa)) / Kappa, exact = doubleLayer ? 0.5 + single * new Complex(-1, Kappa) : single;
        double Error(int refinements)
        {
            var mesh = TriangleMesh.Sphere(refinements);
            return (Sum(doubleLayer ? WaveKernel.DoubleLayer(mesh) : WaveKernel.SingleLayer(mesh), Kappa) / (4 * Math.PI) - exact).Magnitude;
        }
        Assert.That(Error(2) / Error(3), Is.EqualTo(4).Within(0.3));
    }

    [Test]
    public void TheUnitOfLengthDoesNotMatter([Values(1e-9, 1e9)] double radius)
    {
        WaveKernel unit = WaveKernel.SingleLayer(TriangleMesh.Sphere(1)), scaled = WaveKernel.SingleLayer(TriangleMesh.Sphere(1, radius));
        Assert.That((Sum(scaled, 2 / radius) / Math.Pow(radius, 3) / Sum(unit, 2) - 1).Magnitude, Is.LessThan(1e-5));
    }

    [Test]
    public void AMeshTooCoarseForTheWavenumberIsRefused() =>
        Assert.That(() => WaveKernel.SingleLayer(TriangleMesh.Sphere(1)).Compress(1, 7), Throws.InstanceOf<ArgumentException>().With.Message.Contains("Refine the mesh"));

    [Test]
    public void ABadMeshIsRefusedWithItsCause()
    {
        Point3[] vertices = [new(0, 0, 0), new(1, 0, 0), new(0, 1, 0), new(2, 0, 0), new(double.NaN, 0, 0)];
        void Refused(string cause, params (int, int, int)[] triangles) =>
            Assert.That(() => new TriangleMesh(vertices, triangles), Throws.ArgumentException.With.Message.Contains(cause));
        Refused("needs a triangle");
        Refused("Triangle 1 uses vertex 5", (0, 1, 2), (0, 1, 5));
        Refused("Triangle 0 has no area", (0, 1, 3));
        Refused("Vertex 4 is not finite", (0, 1, 4));
        Refused("Triangle 1 repeats triangle 0", (0, 1, 2), (2, 1, 0));
    }
}
