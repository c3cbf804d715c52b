using System.Diagnostics;

namespace NativeNlep.Benchmarks;

/// <summary>Timing for the runs that print their own tables.</summary>
internal static class Stopwatches
{
    /// <summary>The median of several runs in seconds, each from a collected heap.</summary>
    public static double Median(int runs, Action work) => Enumerable.Range(0, runs).Select(_ =>
    {
        GC.Collect();
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }).Order().ElementAt(runs / 2);
}
