namespace NativeNlep.Benchmarks;

/// <summary>A X + X B = C on one thread, for the real Schur forms of random matrices. Each method first copies C.</summary>
public class TriangularSylvesterBenchmarks
{
    private RandomSquare a = null!, b = null!, c = null!, x = null!;

    [Params(64, 200, 500)]
    public int Order { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        (a, b, c, x) = (new(Order, 1), new(Order, 2), new(Order, 3), new(Order, 4));
        Lapack.Gees(a.View, new Complex[Order]);
        Lapack.Gees(b.View, new Complex[Order]);
    }

    [Benchmark(Baseline = true)]
    public void Recursive()
    {
        using Cores.Scope cores = Cores.Use(1);
        c.View.CopyTo(x.View);
        TriangularSylvester.Solve<double>(a.View, b.View, x.View);
    }

    [Benchmark]
    public void Dtrsyl3()
    {
        using Cores.Scope cores = Cores.Use(1);
        c.View.CopyTo(x.View);
        Lapack.Trsyl3(a.View, b.View, x.View);
    }

    /// <summary>The speed limit: one product takes the same 2n³ flops.</summary>
    [Benchmark]
    public void Dgemm()
    {
        using Cores.Scope cores = Cores.Use(1);
        c.View.CopyTo(x.View);
        Blas.Gemm<double>(Op.None, Op.None, -1, a.View, c.View, 1, x.View);
    }
}
