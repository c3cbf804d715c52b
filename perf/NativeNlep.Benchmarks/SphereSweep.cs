using NativeNlep.Applications;

namespace NativeNlep.Benchmarks;

/// <summary>
/// The Helmholtz matrices of spheres with 2,048 to 32,768 triangles, on a band that ends at κh = 0.8 and starts at a tenth of that.
/// The runs are too long for BenchmarkDotNet, so this prints its own table. Arguments: <c>double</c> for the double layer, and the most triangles.
/// </summary>
internal static class SphereSweep
{
    private const int Steps = 50;

    public static int Run(string[] args)
    {
        int most = args.Select(argument => int.TryParse(argument, out int count) ? count : 0).Append(0).Max() is > 0 and int given ? given : 32768;
        Console.WriteLine("| Triangles | Band | MB | Bytes / (N log₂ N) | Compress, s | Assemble, s | Rebuild, s | Ratio | Its product, s | Restore phase, s | Then a product, s | Error |");
        Console.WriteLine("|---|---|---|---|---|---|---|---|---|---|---|---|");

        // The first, unprinted, row lets the compiler finish.
        Measure(4, args.Contains("double"));
        for (int refinements = 4; 8 << (2 * refinements) <= most; refinements++)
            Console.WriteLine(Measure(refinements, args.Contains("double")));
        return 0;
    }

    private static string Measure(int refinements, bool doubleLayer)
    {
        var mesh = TriangleMesh.Sphere(refinements);
        WaveKernel kernel = doubleLayer ? WaveKernel.DoubleLayer(mesh) : WaveKernel.SingleLayer(mesh);
        int n = kernel.Order;
        double highest = 0.8 / mesh.LongestEdge, wavenumber = 0.9 * highest;
        Complex[] x = new Complex[n], y = new Complex[n];
        new SeededRandom(1).Fill<Complex>(x.AsSpan());

        double assemble = Stopwatches.Median(n < 10000 ? 3 : 1, () => kernel.Assemble(wavenumber));
        (WidebandMatrix band, HierarchicalMatrix rebuilt, HierarchicalMatrix restored) = (null!, null!, null!);
        double compress = Stopwatches.Median(1, () => band = kernel.Compress(highest / 10, highest));

        // The mean over a sweep, which includes collecting the garbage.
        double rebuild = Stopwatches.Median(1, () => Array.ForEach([.. Enumerable.Range(1, Steps)], step => band.At(highest * (0.1 + 0.8 * step / Steps)))) / Steps;
        rebuilt = band.At(wavenumber);
        double product = Stopwatches.Median(1, () => rebuilt.Apply(x, y)), error = Error(kernel, wavenumber, x, y);
        double restore = Stopwatches.Median(1, () => restored = rebuilt.RestorePhase());
        double fastProduct = Stopwatches.Median(5, () => restored.Apply(x, y));
        return FormattableString.Invariant($"| {n} | {highest / 10:F2} to {highest:F1} | {band.Bytes / 1e6:F0} | {band.Bytes / (n * Math.Log2(n)):F0} | {compress:G3} | {assemble:G3} | ")
            + FormattableString.Invariant($"{rebuild:G3} | {assemble / rebuild:F0} | {product:G3} | {restore:G3} | {fastProduct:G3} | {error:0.0e0} |");
    }

    /// <summary>The relative error of y = B x in 32 rows, against the entries themselves.</summary>
    private static double Error(WaveKernel kernel, double wavenumber, Complex[] x, Complex[] y)
    {
        (double error, double norm) = (0, 0);
        for (int row = 0; row < x.Length; row += x.Length / 32 + 1)
        {
            Complex exact = 0;
            for (int column = 0; column < x.Length; column++)
                exact += kernel.Entry(row, column, wavenumber) * x[column];
            (error, norm) = (double.Hypot(error, (y[row] - exact).Magnitude), double.Hypot(norm, exact.Magnitude));
        }
        return error / norm;
    }
}
