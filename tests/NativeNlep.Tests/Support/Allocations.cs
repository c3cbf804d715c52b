namespace NativeNlep.Tests;

/// <summary>Measures the managed memory that a call takes.</summary>
internal static class Allocations
{
    /// <summary>The bytes that this thread allocates in a call after the first two. A collection may empty the array pools, so the best of three counts.</summary>
    public static long WhenWarm(Action call)
    {
        call();
        call();
        long least = long.MaxValue;
        for (int i = 0; i < 3 && least > 0; i++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            call();
            least = Math.Min(least, GC.GetAllocatedBytesForCurrentThread() - before);
        }
        return least;
    }
}
