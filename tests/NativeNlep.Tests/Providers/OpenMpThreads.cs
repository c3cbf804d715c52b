using NativeNlep.Tests.Reliability;

namespace NativeNlep.Tests.Providers;

/// <summary>Counts the threads that a MUMPS and an OpenBLAS built on OpenMP start. They inherit the name of the thread that calls.</summary>
internal static class OpenMpThreads
{
    /// <summary>The variable that names the library. Each needs its own process, since OpenMP reuses its threads.</summary>
    public const string Library = "NLEP_TEST_LIBRARY";

    public static void Run()
    {
        Action work = Environment.GetEnvironmentVariable(Library) == "MUMPS" ? Factor : Multiply;
        using (Cores.Use(1))
            Child.Require(ThreadsOf("inside", work) == 1, "Threads were started in a solve.");
        Child.Require(ThreadsOf("outside", work) > 1, "No threads were started outside a solve.");
    }

    private static int ThreadsOf(string name, Action work)
    {
        int count = 0;
        var caller = new Thread(() =>
        {
            work();
            count = Directory.GetDirectories("/proc/self/task").Count(task => File.ReadAllText(task + "/comm").TrimEnd() == name);
        })
        { Name = name };
        caller.Start();
        caller.Join();
        return count;
    }

    private static void Factor()
    {
        const int Order = 700;
        int[] entries = [.. Enumerable.Range(0, Order * Order)];
        var random = new Random(1);
        using var mumps = new Mumps<double>();
        mumps.Analyze(Order, [.. entries.Select(entry => entry % Order)], [.. entries.Select(entry => entry / Order)]);
        mumps.Factor([.. entries.Select(_ => random.NextDouble())]);
    }

    private static void Multiply()
    {
        const int Order = 400;
        MatrixSpan<double> a = new(new double[Order * Order], Order, Order), product = new(new double[Order * Order], Order, Order);
        Blas.Gemm<double>(Op.None, Op.None, 1, a, a, 0, product);
    }
}
