using NativeNlep.Applications;
using NativeNlep.Approximation;

namespace NativeNlep.Tests.Applications;

/// <summary>Compressed matrices against the entries of their kernels.</summary>
public class CompressionTests
{
    private static readonly CompressionOptions SmallLeaves = new() { LeafSize = 12 };

    private static WaveKernel PointSources(int count, Func<int, int, Complex, Complex>? factor = null, bool symmetric = false)
    {
        Point3[] points = Bodies.Cloud(count, count);
        return WaveKernel.From(points, (i, j, k) =>
        {
            double r = (points[i] - points[j]).Length;
            return Complex.Exp(Complex.ImaginaryOne * k * r) / (r + 0.05) * (factor?.Invoke(i, j, k) ?? 1);
        }, symmetric);
    }

    [Test]
    [Category("Long")]
    public void TheSphereIsAccurateAtWavenumbersThatWereNotSampled([Values] bool doubleLayer)
    {
        var mesh = TriangleMesh.Sphere(4);
        WaveKernel kernel = doubleLayer ? WaveKernel.DoubleLayer(mesh) : WaveKernel.SingleLayer(mesh);
        WidebandMatrix band = kernel.Compress(1, 10);
        foreach (double wavenumber in new[] { 1.03, 5.1234, 9.96 })
            Assert.That(Bodies.Error(band.At(wavenumber), kernel, step: 29), Is.LessThan(1e-4), $"at {wavenumber}");
        Assert.That(band.Error, Is.InRange(1e-6, 1e-4));
    }

    [Test]
    public void ExtractionLowersTheRanksAtHighFrequency()
    {
        WaveKernel kernel = PointSources(800, symmetric: true);
        HierarchicalMatrix plain = kernel.Assemble(100), extracted = kernel.AssembleExtracted(100);
        Assert.That(Bodies.Error(plain, kernel, 7), Is.LessThan(1e-4));
        Assert.That(Bodies.Error(extracted, kernel, 7), Is.LessThan(1e-4));
        Assert.That(extracted.Bytes, Is.LessThan(0.8 * plain.Bytes).And.LessThan(16 * 800 * 800 / 4));
    }

    [Test]
    public void AStricterAdmissibilityKeepsMoreEntries()
    {
        WaveKernel kernel = PointSources(400);
        HierarchicalMatrix strict = kernel.Assemble(1, SmallLeaves with { Admissibility = 1e-9 }), loose = kernel.Assemble(1, SmallLeaves with { Admissibility = 4 });
        Assert.That(Bodies.Error(strict, kernel, 7), Is.LessThan(1e-14));
        Assert.That(Bodies.Error(loose, kernel, 7), Is.LessThan(1e-4));
        Assert.That(loose.Bytes, Is.LessThan(strict.Bytes));
    }

    [Test]
    public void FlatFacesLoseNothingOfTheDoubleLayer([Values(1e-3, 1e-5)] double tolerance)
    {
        // Blocks around an edge of the box are zero in parts, where a cross approximation can stop too soon.
        var kernel = WaveKernel.DoubleLayer(Bodies.Box(6));
        Assert.That(Bodies.Error(kernel.Assemble(3, SmallLeaves with { Tolerance = tolerance }), kernel, 3), Is.LessThan(tolerance));
        Assert.That(Bodies.Error(kernel.Compress(0, 4, new() { Tolerance = tolerance }).At(2.9), kernel, 3), Is.LessThan(tolerance));
    }

    [Test]
    public void EveryFormMultipliesAsTheEntriesDo([Values(1, 2, 13, 300)] int order, [Values] bool symmetric)
    {
        WaveKernel kernel = PointSources(order, (i, j, k) => symmetric ? 1 + k * Math.Cos(i) * Math.Cos(j) : Math.Sin(i + 1) + k * Math.Cos(j), symmetric);
        Complex wavenumber = new(5.2, -0.3);
        HierarchicalMatrix rebuilt = kernel.Compress(Region.Disk(5, 1), SmallLeaves).At(wavenumber);
        Complex[] x = new Complex[2 * order], exact = new Complex[2 * order], y = new Complex[2 * order];
        new SeededRandom(1).Fill<Complex>(x.AsSpan());
        for (int at = 0; at < 2 * order * order; at++)
            exact[at / order] += kernel.Entry(at / order % order, at % order, wavenumber) * x[at / order / order * order + at % order];
        foreach (HierarchicalMatrix matrix in new[] { rebuilt, rebuilt.RestorePhase(), kernel.Assemble(wavenumber, SmallLeaves), kernel.AssembleExtracted(wavenumber, SmallLeaves) })
        {
            matrix.ApplyBlock(new(x, order, 2), new(y, order, 2));
            Vectors.Add<Complex>(-1, exact, y);
            Assert.That(Vectors.Norm<Complex>(y), Is.LessThan(1e-4 * Vectors.Norm<Complex>(exact)));
            matrix.Apply(x.AsSpan(0, order), y.AsSpan(0, order));
            Assert.That((y[0] - exact[0]).Magnitude, Is.LessThan(1e-4 * Vectors.Norm<Complex>(exact)));
        }
    }

    [Test]
    public void TheToleranceIsMetAtAnyScale([Values(1e-2, 1e-10)] double tolerance, [Values(1e-150, 1e150)] double scale)
    {
        WaveKernel kernel = PointSources(200, (i, j, k) => scale * Complex.Exp(0.1 * k * Math.Sin(i) * Math.Cos(j)));
        Assert.That(Bodies.Error(kernel.Compress(0, 8, SmallLeaves with { Tolerance = tolerance }).At(3.3), kernel), Is.LessThan(tolerance));
    }

    [Test]
    public void MoreSamplesAreTakenWhereThePhaseStays()
    {
        WaveKernel kernel = PointSources(150);
        HierarchicalMatrix matrix = kernel.Compress(1, 30, new() { ExtractPhase = false }).At(17.7);
        Assert.That(matrix.IsExtracted, Is.False);
        Assert.That(Bodies.Error(matrix, kernel), Is.LessThan(1e-4));
    }

    [Test]
    public void OneEntryWithAResonanceOfItsOwnIsFound()
    {
        WaveKernel kernel = PointSources(200, (i, j, k) => i == 77 && j == 77 ? 1 / (k - new Complex(3, 0.05)) : 1);
        Assert.That(Bodies.Error(kernel.Compress(1, 5).At(3.01), kernel), Is.LessThan(1e-4));
    }

    [Test]
    public void ZerosAndCoincidentElementsAreNoTrouble()
    {
        WaveKernel zero = PointSources(100, (_, _, _) => 0), linear = PointSources(100, (_, _, k) => k), heap = WaveKernel.From(new Point3[70], (i, j, k) => k / (1 + i + j));
        foreach (WaveKernel kernel in new[] { zero, linear, heap })
            Assert.That(Bodies.Error(kernel.Compress(0, 2, SmallLeaves).At(0.3).RestorePhase(), kernel), Is.LessThan(1e-4));
    }

    [Test]
    public void AKernelThatCannotBeFittedSaysSo()
    {
        WaveKernel pole = PointSources(20, (_, _, k) => 1 / (k - 2.1)), noise = PointSources(20, (_, _, k) => 1 + 0.01 * Math.Sin(1e7 * k.Real));
        Assert.That(() => pole.Compress(Region.Disk(2, 1)), Throws.TypeOf<ArithmeticException>().With.Message.Contains("pole"));
        Assert.That(() => pole.Compress(1, 3), Throws.TypeOf<ArithmeticException>());
        Assert.That(noise.Compress(1, 3, new() { AllowPartial = true }).Error, Is.GreaterThan(1e-3));
    }

    [Test]
    public void BadInputIsNamed()
    {
        Assert.That(() => PointSources(20, (i, j, _) => i == 3 && j == 11 ? double.NaN : 1).Assemble(1), Throws.ArgumentException.With.Message.Contains("Entry (3, 11)"));
        Assert.That(() => PointSources(20).Compress(1, 2).At(2.1), Throws.InstanceOf<ArgumentException>().With.Message.Contains("outside the band"));
        Assert.That(() => PointSources(20).Assemble(double.NaN), Throws.InstanceOf<ArgumentException>());
        Assert.That(() => PointSources(20).Assemble(1).Apply(new Complex[19], new Complex[20]), Throws.ArgumentException);
        Assert.That(() => PointSources(0), Throws.ArgumentException);
    }

    [Test]
    public void ThreadsDoNotChangeTheResult()
    {
        WaveKernel kernel = PointSources(200, (i, _, k) => 1 + k * Math.Sin(i));
        Complex[] Entries(int threads)
        {
            var entries = new Complex[200 * 200];
            kernel.Compress(1, 2, SmallLeaves with { Threads = threads }).At(1.5).CopyTo(new(entries, 200, 200));
            return entries;
        }
        Assert.That(Entries(1).SequenceEqual(Entries(2)));
    }

    [Test]
    public void ProgressIsReportedAndACancelledCompressionStops()
    {
        using var source = new CancellationTokenSource();
        var progress = new CancelAtOnce(source);
        Assert.That(() => PointSources(400).Compress(1, 2, SmallLeaves with { Progress = progress }, source.Token), Throws.InstanceOf<OperationCanceledException>());
        Assert.That(progress.Last.Converged, Is.InRange(1, progress.Last.Wanted - 1));
    }

    private sealed class CancelAtOnce(CancellationTokenSource source) : IProgress<SolveProgress>
    {
        public SolveProgress Last { get; private set; }

        public void Report(SolveProgress value)
        {
            Last = value;
            source.Cancel();
        }
    }
}
