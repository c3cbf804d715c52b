using NativeNlep.Krylov;

namespace NativeNlep.Benchmarks;

/// <summary>
/// A rational Krylov space with two poles, each used ten times, for a five-point operator on 500 × 500 points. The factorizations are included.
/// With a drift the matrix is not symmetric, and needs LU.
/// </summary>
[SimpleJob(BenchmarkDotNet.Engines.RunStrategy.Monitoring, warmupCount: 1, iterationCount: 5)]
public class ParallelPolesBenchmarks
{
    private const int Side = 500, Order = Side * Side;

    private readonly double[] poles = [.. Enumerable.Range(0, 20).Select(i => i % 2 == 0 ? -0.001 : -0.1)];
    private readonly double[] start = [.. Enumerable.Range(0, Order).Select(i => Math.Sin((double)i * i))];
    private Matrix<double> matrix = null!;

    [Params(0, 0.01)]
    public double Drift { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        (int Row, int Column, double Value)[] entries =
        [
            .. from k in Enumerable.Range(0, Order)
               from next in new[] { (true, 0, 4), (k % Side > 0, -1, -1 - Drift), (k % Side < Side - 1, 1, -1 + Drift), (k >= Side, -Side, -1), (k < Order - Side, Side, -1) }
               where next.Item1
               select (k, k + next.Item2, next.Item3),
        ];
        matrix = Matrix.FromTriplets<double>(Order, Order, [.. entries.Select(e => e.Row)], [.. entries.Select(e => e.Column)], [.. entries.Select(e => e.Value)]);
    }

    [Benchmark(Baseline = true)]
    public int OneThread() => Run(threads: 1, new() { Width = 2 });

    [Benchmark]
    public int TwoThreads() => Run(threads: 2, new() { Width = 2 });

    [Benchmark]
    public int TwoThreadsFromRuhesVector() => Run(threads: 2, new() { Width = 2, Continuation = Continuation.Ruhe });

    [Benchmark]
    public int OnePoleAtATime() => Run(threads: 2, parallel: null);

    private int Run(int threads, ParallelPoles? parallel)
    {
        using var arnoldi = new RationalArnoldi<double>(matrix) { Threads = threads };
        arnoldi.Start(start);
        if (parallel is null)
            arnoldi.Extend(poles);
        else
            arnoldi.ExtendInParallel(poles, parallel);
        return arnoldi.Size;
    }
}
