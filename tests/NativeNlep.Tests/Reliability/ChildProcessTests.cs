namespace NativeNlep.Tests.Reliability;

// Each waits for another process, and so shares nothing with the tests beside it.
[Parallelizable(ParallelScope.All)]
public class ChildProcessTests
{
    [Test]
    public Task NothingNativePrintsStopsOrOverrunsOnHardInputs([Values("openblas", "reference")] string provider)
    {
        string reference = Path.Combine(AppContext.BaseDirectory, "..", "..", "..", "native", "reference");
        if (provider == "reference" && !Directory.Exists(reference))
            Assert.Ignore("Reference LAPACK is not staged.");
        return Child.ShouldRunSilently(nameof(HardInputs), provider == "reference" ? [("NLEP_PROVIDER", provider), ("NLEP_NATIVE_PATH", reference)] : []);
    }

    // The JIT compiler would otherwise take megabytes as it compiles again, and give its cache back at times of its own.
    [Test]
    [Category("Long")]
    public Task TenThousandSolvesLeaveMemoryFlat() => Child.ShouldRunSilently(nameof(Soak), ("DOTNET_TieredCompilation", "0"), ("DOTNET_JitHostMaxSlabCache", "0"));

    // Too little to load OpenBLAS, too little for its buffer, and enough for one buffer but not two.
    [Test]
    [Platform("Linux")]
    public Task UnderACapOnAddressesASolveEndsOrNamesIt([Values(30, 150, Capped.Enough)] int megabytes) =>
        Child.ShouldRunSilently(nameof(Capped), (Capped.Room, $"{megabytes}"), ("NLEP_PROVIDER", "openblas"), ("OPENBLAS_NUM_THREADS", "2"), ("MALLOC_ARENA_MAX", "1"));

    // The runtime turns a container's limit into this same setting.
    [Test]
    public Task WhatCannotFitIsRefusedBeforeItIsFactored() => Child.ShouldRunSilently(nameof(TightMemory), ("DOTNET_GCHeapHardLimit", $"{TightMemory.Limit:x}"));
}
