namespace NativeNlep.Benchmarks;

/// <summary>The two steps of Bartels-Stewart on one thread, for random real matrices.</summary>
public class SylvesterBenchmarks
{
    private RandomSquare a = null!, b = null!, c = null!, x = null!;
    private SylvesterSolver<double> Solver { get; } = new() { Threads = 1 };

    [Params(64, 200, 500)]
    public int Order { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        (a, b, c, x) = (new(Order, 1), new(Order, 2), new(Order, 3), new(Order, 4));
        Factor();
    }

    [GlobalCleanup]
    public void Free() => Solver.Dispose();

    [Benchmark]
    public void Factor() => Solver.Factor(a.View, b.View);

    [Benchmark]
    public void Solve() => Solver.Solve(c.View, x.View);
}
