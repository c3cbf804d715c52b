using System.Diagnostics;

namespace NativeNlep.Benchmarks;

/// <summary>A X + X B = C on one thread, for the Schur forms of random matrices. It prints rows for the table of perf/peers/speed.py.</summary>
internal static class TriangularSylvesterSweep
{
    public static int Run()
    {
        using Cores.Scope cores = Cores.Use(1);
        foreach (int order in new[] { 64, 200, 500, 1000 })
        {
            Race<double>(order, "real");
            if (order >= 200)
                Race<Complex>(order, "complex");
        }
        return 0;
    }

    private static void Race<T>(int order, string field) where T : unmanaged, INumberBase<T>
    {
        using NativeMatrix<T> a = Random<T>(order, 1), b = Random<T>(order, 2), c = Random<T>(order, 3), x = new(), expected = new();
        Lapack.Gees(a.View, new Complex[order]);
        Lapack.Gees(b.View, new Complex[order]);
        static MatrixSpan<double> Real(MatrixSpan<T> matrix) => Dense.As<T, double>(matrix);
        void Solve() => TriangularSylvester.Solve<T>(a.View, b.View, x.Assign(c.View));
        Lapack.Trsyl(Op.None, Op.None, a.View, b.View, expected.Assign(c.View));
        Solve();
        Dense.Add(-T.One, expected.View, x.View);
        double difference = Dense.Largest<T>(x.View) / Dense.Largest<T>(expected.View);

        // One product takes the same 2n³ operations, and so is the limit.
        if (order >= 200)
            Print("gemm", () => Blas.Gemm<T>(Op.None, Op.None, -T.One, a.View, c.View, T.One, x.Assign(c.View)), 1 / 1.5);
        if (order <= 500 && !Scalar.IsComplex<T>())
            Print("dtrsyl3", () => Lapack.Trsyl3(Real(a.View), Real(b.View), Real(x.Assign(c.View))), 2.5);

        // The two sides take turns, so that both meet the same noise.
        void Print(string peer, Action theirs, double target)
        {
            (double Ours, double Theirs)[] times = [.. Enumerable.Range(0, order <= 200 ? 1001 : 21).Select(_ => (Seconds(Solve), Seconds(theirs)))];
            double ours = times.Select(time => time.Ours).Order().ElementAt(times.Length / 2), peers = times.Select(time => time.Theirs).Order().ElementAt(times.Length / 2);
            Console.WriteLine($"| Sylvester, {field}, {order} | | | | `{peer}` | {peers:g3} | {ours:g3} | {peers / ours:F2} | {target:g2} | {Process.GetCurrentProcess().PeakWorkingSet64 / 1e6:F0} | {difference:0e+00} |");
        }
    }

    private static double Seconds(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    private static NativeMatrix<T> Random<T>(int order, int seed) where T : unmanaged, INumberBase<T>
    {
        var matrix = new NativeMatrix<T>();
        new SeededRandom(seed).Fill(matrix.Reshape(order, order));
        return matrix;
    }
}
