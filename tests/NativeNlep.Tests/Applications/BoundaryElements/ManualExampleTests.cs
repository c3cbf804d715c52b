using System.Text.RegularExpressions;
using NativeNlep.Applications;

namespace NativeNlep.Tests.Applications;

/// <summary>Runs the code of docs/boundary-elements.md.</summary>
public partial class ManualExampleTests
{
    [Test]
    public void TheResonancesOfTheSphere()
    {
        var sphere = TriangleMesh.Sphere(refinements: 3);       // 512 triangles; or ObjFile.Read("body.obj")
        var resonances = sphere.Resonances(lowest: 3, highest: 3.5);
        foreach (var resonance in resonances)
            Console.WriteLine($"{resonance.Value.Real:F4}");    // 3.1666; the sphere itself has π

        Assert.That(resonances.Single().Value.Real, Is.EqualTo(3.1666).Within(5e-5));
    }

    [Test]
    public void ASweep()
    {
        var kernel = WaveKernel.SingleLayer(TriangleMesh.Sphere(refinements: 3));
        WidebandMatrix band = kernel.Compress(lowest: 1, highest: 4);

        Complex[] x = [.. Enumerable.Repeat(Complex.One, band.Order)], y = new Complex[band.Order];
        for (double wavenumber = 1; wavenumber <= 4; wavenumber += 0.25)
            band.At(wavenumber).Apply(x, y);                    // y = B(κ) x

        Complex exact = Enumerable.Range(0, band.Order).Aggregate(Complex.Zero, (sum, j) => sum + kernel.Entry(7, j, 4));
        Assert.That((y[7] / exact - 1).Magnitude, Is.LessThan(2e-4));
    }

    [Test]
    public void AKernelOfYourOwn()
    {
        Point3[] points = [.. Enumerable.Range(0, 500).Select(i => new Point3(Math.Cos(0.05 * i), Math.Sin(0.05 * i), 0.01 * i))];
        var scatterers = WaveKernel.From(points, symmetric: true, entry: (i, j, k) =>
        {
            double r = (points[i] - points[j]).Length;
            return i == j ? 1 : Complex.Exp(Complex.ImaginaryOne * k * r) / (4 * Math.PI * r);
        });
        HierarchicalMatrix matrix = scatterers.Compress(lowest: 1, highest: 50).At(42);

        Assert.That(Bodies.Error(matrix, scatterers, 5), Is.LessThan(1e-4));
    }

    [Test]
    public void TheManualShowsThisCode()
    {
        string source = File.ReadAllText(DataPaths.InRepository("tests/NativeNlep.Tests/Applications/BoundaryElements/ManualExampleTests.cs")).Replace("\n        ", "\n", StringComparison.Ordinal);
        MatchCollection examples = Example().Matches(File.ReadAllText(DataPaths.InRepository("docs/boundary-elements.md")));
        Assert.That(examples, Has.Count.EqualTo(3));
        foreach (Match example in examples)
            Assert.That(source, Does.Contain(example.Groups[1].Value));
    }

    [GeneratedRegex("```csharp\n(?:using [^\n]*\n\n?)*(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Example();
}
