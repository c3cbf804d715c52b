using System.Globalization;
using NativeNlep.Separable;

namespace NativeNlep.Tests.Reliability;

/// <summary>The first solves of a process under <c>ulimit -v</c>, where OpenBLAS retries a failing <c>mmap</c> for ever.</summary>
internal static class Capped
{
    /// <summary>The variable with the megabytes that the cap leaves.</summary>
    public const string Room = "NLEP_TEST_ROOM";

    public const int Enough = 290;

    public static void Run()
    {
        long megabytes = long.Parse(Environment.GetEnvironmentVariable(Room)!, CultureInfo.InvariantCulture);
        try
        {
            AddressSpace.Within(megabytes << 20, Solve);
        }
        catch (InsufficientMemoryException error)
        {
            Child.Require(megabytes < Enough && error.Message.Contains("ulimit -v", StringComparison.Ordinal), error.ToString());
        }
    }

    private static bool Solve()
    {
        const double FirstZeroOfJ0 = 2.404825557695773;
        double omega = EllipticMembrane.Modes(1, 1 - 1e-9, 4)[0].Omega;
        Child.Require(Math.Abs(omega - FirstZeroOfJ0) < 1e-8, $"The disk's lowest frequency is {omega}.");

        // Each call under way needs a buffer.
        Thread[] callers = [.. Enumerable.Range(0, 3).Select(_ => new Thread(Multiply, maxStackSize: 1 << 20))];
        Array.ForEach(callers, caller => caller.Start());
        Array.ForEach(callers, caller => caller.Join());

        try
        {
            MemoryBudget.Take(Enough << 20, "A basis");
            Child.Require(false, "More was booked than the cap leaves.");
        }
        catch (InsufficientMemoryException error)
        {
            Child.Require(error.Message.Contains("ulimit -v", StringComparison.Ordinal), error.Message);
        }
        return true;
    }

    private static void Multiply()
    {
        const int Order = 400;
        MatrixSpan<double> a = new(new double[Order * Order], Order, Order), product = new(new double[Order * Order], Order, Order);
        for (int i = 0; i < 20; i++)
            Blas.Gemm<double>(Op.None, Op.None, 1, a, a, 0, product);
    }
}
