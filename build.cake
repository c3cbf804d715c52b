// The targets of build.sh. Their names may be typed in any letter case.
#load "build/processes.cake"
#load "build/tool.cake"
#load "build/openblas.cake"
#load "build/packages.cake"
#load "build/platforms.cake"
#load "build/timing.cake"
#load "build/providers.cake"
#load "build/docs.cake"
using System.Collections.Concurrent;
using System.Runtime.InteropServices;

const string Solution = "NativeNlep.sln", Properties = "tests/NativeNlep.Properties.Tests/NativeNlep.Properties.Tests.csproj";

var artifacts = MakeAbsolute(Directory("artifacts"));
var native = artifacts.Combine("native");
var results = artifacts.Combine("test-results");
var cli = artifacts.Combine("cli");
var nlep = cli.CombineWithFilePath(IsRunningOnWindows() ? "nlep.exe" : "nlep");
bool onCi = EnvironmentVariable("CI", "").ToLowerInvariant() is not ("" or "false" or "0");

Task("Build")
    .Description("Builds everything in Release, with the analyzers.")
    .Does(() =>
    {
        Stage("runtime");
        Run("dotnet", "build", Solution, "--configuration", "Release");
    });

Task("Lint")
    .Description("Checks the formatting and the order of the usings; 'dotnet format' mends them. The rules of style and the analyzers run in the build, and would take over a minute again here.")
    .Does(() => Run("dotnet", "format", Solution, "--verify-no-changes", "--diagnostics", "IDE0055"));

Task("Test")
    .Description("Runs the tests on OpenBLAS, and the interop tests again on reference LAPACK. --long adds the slowest; --filter=Name keeps to those whose name holds that.")
    .IsDependentOn("Build")
    .Does(() =>
    {
        CleanDirectory(results);
        Stage("reference", "ilp64", "mpich", "openmpi");

        // Where nothing is staged, the caller's variables may be all that leads to the libraries.
        Dictionary<string, string> openBlas = DirectoryExists(native.Combine("runtime")) ? new() { ["NLEP_PROVIDER"] = "openblas", ["NLEP_NATIVE_PATH"] = null } : new();
        var runs = new List<Func<bool>>();

        // A test host keeps one core busy, so the largest project runs in parts, and the longest runs come first.
        const string Main = "tests/NativeNlep.Tests/NativeNlep.Tests.csproj";
        string[] parts = HasArgument("filter") ? ["."] : ["Tests.Nonlinear", "Tests.(Pitfalls|TwoParameter)"];
        string quick = HasArgument("long") ? "" : " and cat != Long";
        foreach (var (index, part) in parts.Index())
            runs.Add(() => TestsPass(Main, $"openblas-{index + 1}", openBlas, "--", $"NUnit.Where=namespace =~ /{part}/{quick}"));
        if (parts.Length > 1)
            runs.Add(() => TestsPass(Main, "openblas-rest", openBlas, "--", $"NUnit.Where=namespace !~ /{string.Join('|', parts)}/{quick}"));
        foreach (var project in GetFiles("tests/*/*.Tests.csproj").Where(project => !project.FullPath.EndsWith(PackageTests) && !project.FullPath.EndsWith(Main)))
            runs.Add(() => TestsPass(project, "openblas", openBlas));

        // Our kernels have a path for each vector width.
        string[] widths = System.Runtime.Intrinsics.X86.Avx512F.IsSupported ? ["AVX512", "AVX2"] : ["AVX2"];
        foreach (string wide in HasArgument("filter") ? [] : widths)
        {
            var narrower = new Dictionary<string, string>(openBlas) { ["DOTNET_Enable" + wide] = "0", ["NLEP_PROBLEMS"] = "300" };
            runs.Add(() => TestsPass(Main, "without-" + wide, narrower, "--", "NUnit.Where=namespace =~ /Tests.(LinearAlgebra|Factorizations)/"));
            runs.Add(() => TestsPass(Properties, "without-" + wide, narrower, "--filter", "Name~Silence|Name~VectorWidth"));
        }

        var reference = native.Combine("reference");
        if (DirectoryExists(reference))
        {
            runs.Add(() => TestsPass("tests/NativeNlep.Interop.Tests/NativeNlep.Interop.Tests.csproj", "reference",
                new() { ["NLEP_PROVIDER"] = "reference", ["NLEP_NATIVE_PATH"] = reference.FullPath }));
        }
        else
        {
            Warning("Reference LAPACK is not staged, so the interop tests did not run on it.");
        }

        bool passed = true;
        Parallel.ForEach(Partitioner.Create(runs, EnumerablePartitionerOptions.NoBuffering), new() { MaxDegreeOfParallelism = 2 }, run =>
        {
            if (!run())
                passed = false;
        });
        if (!passed)
            throw new CakeException("Tests failed.");
    });

Task("Fuzz")
    .Description("Reads mutated files and formulas with 1 GB of heap: --count of them, 1000000 by default, from --seed.")
    .IsDependentOn("Build")
    .Does(() => Run("dotnet",
        new Dictionary<string, string> { ["NLEP_FUZZ_COUNT"] = Argument("count", "1000000"), ["NLEP_FUZZ_SEED"] = Argument("seed", "1"), ["DOTNET_GCHeapHardLimit"] = "40000000" },
        "test", "tests/NativeNlep.Tests", "--configuration", "Release", "--no-build", "--filter", "FuzzTests", "--logger", "console;verbosity=detailed"));

Task("Properties")
    .Description("Tries every method on --count generated problems (20,000 by default, from --seed), and prints how often each stops short.")
    .Does(() =>
    {
        Stage("runtime");
        Run("dotnet", new Dictionary<string, string> { ["NLEP_PROBLEMS"] = Argument("count", "20000"), ["NLEP_SEED"] = Argument("seed", "1") },
            "test", Properties, "--configuration", "Release", "--filter", "Name~Silence", "--logger", "console;verbosity=detailed");
    });

RunTarget(Argument("target", "Build"));

void Stage(params string[] sets)
{
    if (!IsRunningOnLinux())
        StageOpenBlasOfHost();
    else if (Start("bash", new(), ["native/stage.sh", native.FullPath, .. sets]) != 0)
        WarnOrFail("The native libraries could not be staged", "the system's are used. docs/installing.md says what to install.");
}

// Leaves the outcome of each test in artifacts/test-results, where CI counts them.
bool TestsPass(FilePath project, string label, Dictionary<string, string> variables, params string[] selection)
{
    string name = $"{project.GetFilenameWithoutExtension()}.{label}";
    Information("Testing " + name);
    string[] filter = HasArgument("filter") ? ["--filter", Argument<string>("filter")] : selection;

    // Past its limit, NUnit's adapter runs all tests and reports only those selected.
    filter = [.. filter, .. filter.Contains("--") ? [] : new[] { "--" }, "NUnit.AssemblySelectLimit=1000000"];
    return Start("dotnet", variables, ["test", project.FullPath, "--configuration", "Release", "--no-build",
        "--results-directory", results.FullPath, "--logger", $"trx;LogFileName={name}.trx", .. filter]) == 0;
}

// What a developer's machine can do without, CI must have.
void WarnOrFail(string trouble, string consequence)
{
    if (onCi)
        throw new CakeException(trouble + ".");
    Warning($"{trouble}, so {consequence}");
}
