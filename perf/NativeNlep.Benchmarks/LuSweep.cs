using System.Diagnostics;
using System.Globalization;
using NativeNlep.IO;

namespace NativeNlep.Benchmarks;

/// <summary>
/// An analysis, a factorization and 50 solves by our sparse LU, MUMPS and SuperLU, on one thread. Each figure comes from a
/// process of its own, whose peak memory is measured from the moment that the matrix exists.
/// </summary>
internal static class LuSweep
{
    private const int Solves = 50, Runs = 3;

    private static readonly string[] Cases = ["convection-2d", "convection-3d", "saddle-point", "railtrack"];

    public static int Run(string[] arguments)
    {
        if (arguments is [string one, "by", string backend])
        {
            Console.WriteLine(Measure(one, Enum.Parse<SparseBackend>(backend)));
            return 0;
        }
        Console.WriteLine("| Matrix | Order | Ours, s | MUMPS, s | SuperLU, s | Ratio to the faster | Ours, MB | The faster, MB |\n|---|---|---|---|---|---|---|---|");
        foreach (string name in arguments.Length > 0 ? arguments : Cases)
        {
            double[][] all = [.. Enum.GetValues<SparseBackend>().Select(backend => Child(name, backend))];
            double[] ours = all[0], faster = all[1..].MinBy(figures => figures[0])!;
            Console.WriteLine(FormattableString.Invariant(
                $"| `{name}` | {ours[2]:N0} | {ours[0]:G3} | {all[1][0]:G3} | {all[2][0]:G3} | {faster[0] / ours[0]:F1} | {ours[1]:F0} | {faster[1]:F0} |"));
        }
        return 0;
    }

    private static double[] Child(string name, SparseBackend backend)
    {
        string[] arguments = [typeof(LuSweep).Assembly.Location, "lu", name, "by", $"{backend}"];
        using Process child = Process.Start(new ProcessStartInfo("dotnet", arguments) { RedirectStandardOutput = true })!;
        return Array.ConvertAll(child.StandardOutput.ReadToEnd().Trim().Split('\n')[^1].Split(' '), text => double.Parse(text, CultureInfo.InvariantCulture));
    }

    private static string Measure(string name, SparseBackend backend) => name switch
    {
        "convection-2d" => Measure<double>([Convection(400, 400)], backend),
        "convection-3d" => Measure<double>([Convection(36, 36, 36)], backend),
        "saddle-point" => Measure<double>([Oseen(150)], backend),
        _ => Measure<Complex>(Railtrack(), backend),
    };

    private static string Measure<T>(Matrix[] terms, SparseBackend backend) where T : unmanaged, INumberBase<T>
    {
        using var cores = Cores.Use(1);
        Work<T>([Convection(12, 12, 12)], backend);
        GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);

        // This resets the peak, on Linux.
        if (OperatingSystem.IsLinux())
            File.WriteAllText("/proc/self/clear_refs", "5");
        long before = Environment.WorkingSet;
        double seconds = Stopwatches.Median(1, () => Work<T>(terms, backend));
        double megabytes = (Process.GetCurrentProcess().PeakWorkingSet64 - before) / 1e6;
        for (int run = 1; run < Runs && seconds < 3; run++)
            seconds = Math.Min(seconds, Stopwatches.Median(1, () => Work<T>(terms, backend)));
        return FormattableString.Invariant($"{seconds} {megabytes} {terms[0].Rows}");
    }

    private static void Work<T>(Matrix[] terms, SparseBackend backend) where T : unmanaged, INumberBase<T>
    {
        using var workspace = new Workspace(nameof(LuSweep));
        var factors = new Factorization<T>(workspace, ldlt: false) { Backend = backend };
        factors.Factor(terms, Array.ConvertAll(terms, _ => T.One));
        T[] b = new T[terms[0].Rows], x = new T[b.Length];
        new SeededRandom(1).Fill<T>(b.AsSpan());
        for (int solve = 0; solve < Solves; solve++)
        {
            b.CopyTo(x, 0);
            factors.Solve(x.AsSpan());
        }
        foreach (Matrix term in terms)
            term.Multiply<T>(Op.None, -T.One, x.AsSpan(), T.One, b.AsSpan());
        if (!(Vectors.Largest<T>(b) <= 1e-12 * terms.Sum(term => term.Norm()) * Vectors.Largest<T>(x)))
            throw new ArithmeticException($"The solves of {backend} are inaccurate.");
    }

    private static Matrix[] Railtrack()
    {
        var file = MatrixFile.Read(Path.Combine(Environment.GetEnvironmentVariable("NLEP_DATA") ?? "../shared/data", "nlevp", "railtrack.mat"));
        return [file["A0"], file["A1"], file["A2"]];
    }

    private static SparseMatrix<double> Convection(params int[] points) => Assemble(points.Aggregate((p, q) => p * q), Differences(points, 0));

    /// <summary>Central differences with a cell Péclet number of 0.6 along each axis.</summary>
    private static IEnumerable<(int, int, double)> Differences(int[] points, int first)
    {
        for (int i = 0, n = points.Aggregate((p, q) => p * q); i < n; i++)
        {
            yield return (first + i, first + i, 2.0 * points.Length);
            for (int axis = 0, step = 1; axis < points.Length; step *= points[axis++])
            {
                if (i / step % points[axis] == 0)
                    continue;
                yield return (first + i, first + i - step, -1.3);
                yield return (first + i - step, first + i, -0.7);
            }
        }
    }

    /// <summary>Oseen's equations on a staggered grid of square cells, without the pressure of the first.</summary>
    private static SparseMatrix<double> Oseen(int cells)
    {
        int faces = cells * (cells - 1), pressure = 2 * faces - 1;
        List<(int, int, double)> entries = [.. Differences([cells - 1, cells], 0), .. Differences([cells, cells - 1], faces)];
        void Couple(int face, int cell, double sign) => entries.AddRange(cell == 0 ? [] : [(face, pressure + cell, sign), (pressure + cell, face, sign)]);
        for (int face = 0; face < faces; face++)
        {
            int left = face + face / (cells - 1);
            Couple(face, left, -1);
            Couple(face, left + 1, 1);
            Couple(faces + face, face, -1);
            Couple(faces + face, face + cells, 1);
        }
        return Assemble(pressure + cells * cells, entries);
    }

    private static SparseMatrix<double> Assemble(int order, IEnumerable<(int Row, int Column, double Value)> given)
    {
        (int Row, int Column, double Value)[] entries = [.. given];
        return SparseMatrix<double>.FromTriplets(order, order, [.. entries.Select(e => e.Row)], [.. entries.Select(e => e.Column)], [.. entries.Select(e => e.Value)]);
    }
}
