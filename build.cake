// The targets of build.sh. Their names may be typed in any letter case.
using System.Runtime.InteropServices;

const string Solution = "NativeNlep.sln";

var artifacts = MakeAbsolute(Directory("artifacts"));
var native = artifacts.Combine("native");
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
    .Description("Checks the formatting; 'dotnet format' mends it.")
    .Does(() => Run("dotnet", "format", Solution, "--verify-no-changes"));

Task("Test")
    .Description("Runs all tests on OpenBLAS, and the interop tests again on reference LAPACK.")
    .IsDependentOn("Build")
    .Does(() =>
    {
        var results = artifacts.Combine("test-results");
        CleanDirectory(results);
        Stage("reference", "ilp64");

        bool Passes(FilePath project, string provider, Dictionary<string, string> variables)
        {
            string name = $"{project.GetFilenameWithoutExtension()}.{provider}";
            Information("Testing " + name);
            return Start("dotnet", variables, "test", project.FullPath, "--configuration", "Release", "--no-build",
                "--results-directory", results.FullPath, "--logger", $"trx;LogFileName={name}.trx") == 0;
        }

        // Where nothing is staged, the caller's variables may be all that leads to the libraries.
        Dictionary<string, string> openBlas = DirectoryExists(native.Combine("runtime")) ? new() { ["NLEP_PROVIDER"] = "openblas", ["NLEP_NATIVE_PATH"] = null } : new();
        bool passed = true;
        foreach (var project in GetFiles("tests/*/*.Tests.csproj"))
            passed &= Passes(project, "openblas", openBlas);

        var reference = native.Combine("reference");
        if (DirectoryExists(reference))
        {
            passed &= Passes("tests/NativeNlep.Interop.Tests/NativeNlep.Interop.Tests.csproj", "reference",
                new() { ["NLEP_PROVIDER"] = "reference", ["NLEP_NATIVE_PATH"] = reference.FullPath });
        }
        else
        {
            Warning("Reference LAPACK is not staged, so the interop tests did not run on it.");
        }
        if (!passed)
            throw new CakeException("Tests failed.");
    });

Task("Cli")
    .Description("Leaves the nlep tool and its native libraries in artifacts/cli.")
    .Does(() =>
    {
        Stage("runtime");
        CleanDirectory(cli);
        // The launcher knows only the default folder and DOTNET_ROOT, so it is also told the way to this installation.
        string dotnetRoot = System.IO.Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", "..");
        Run("dotnet", new Dictionary<string, string>
            {
                ["AppHostDotNetSearch"] = "AppRelative;EnvironmentVariable;Global",
                ["AppHostRelativeDotNet"] = System.IO.Path.GetRelativePath(cli.FullPath, dotnetRoot),
            },
            "publish", "src/NativeNlep.Cli", "--configuration", "Release", "--output", "artifacts/cli", "--verbosity", "quiet");
    });

Task("Run")
    .Description("Prints the ten lowest modes of an elliptic membrane.")
    .IsDependentOn("Cli")
    .Does(() => Run(nlep.FullPath, "ellipse", "--alpha", "2", "--beta", "1", "--count", "10", "--method", "sylvester-arnoldi"));

Task("Benchmark")
    .Description("Times the kernels. Other arguments go to BenchmarkDotNet, as in -- --filter '*Triangular*'.")
    .Does(() =>
    {
        Stage("runtime");
        Run("dotnet", UnpinnedKernel(), ["run", "--project", "perf/NativeNlep.Benchmarks", "--configuration", "Release", "--", .. OtherArguments()]);
    });

Task("Peers")
    .Description("Times nlep twopar beside SciPy and prints the ratios. Other arguments go to perf/peers/compare.py.")
    .IsDependentOn("Cli")
    .Does(() => Run(Python(), UnpinnedKernel(), ["perf/peers/compare.py", nlep.FullPath, .. OtherArguments()]));

Task("Slepc")
    .Description("Times nlep solve beside SLEPc, which must be installed for Python with complex scalars. Other arguments name the cases.")
    .IsDependentOn("Cli")
    .Does(() => Run(Python(), UnpinnedKernel(), ["perf/peers/compare_nonlinear.py", nlep.FullPath, .. OtherArguments()]));

Task("Pack")
    .Description("Leaves the NuGet packages in artifacts/packages.")
    .Does(() => Run("dotnet", "pack", Solution, "--configuration", "Release", "--output", "artifacts/packages"));

RunTarget(Argument("target", "Build"));

string Python() => new[] { EnvironmentVariable("PYTHON"), "python3", "/usr/bin/python3", "python" }.FirstOrDefault(HasSciPy)
    ?? throw new CakeException("No Python here has SciPy. Install python3-scipy (Debian, Ubuntu) or run 'pip install scipy', or set PYTHON to one that has it.");

void Stage(params string[] sets)
{
    if (IsRunningOnWindows() || Start("bash", new(), ["native/stage.sh", native.FullPath, .. sets]) == 0)
        return;
    if (onCi)
        throw new CakeException("The native libraries could not be staged.");
    Warning("The native libraries could not be staged, so the system's are used. docs/native-libraries.md says what to install.");
}

// These variables hold OpenBLAS to an older kernel, which would falsify a timing.
Dictionary<string, string> UnpinnedKernel() => new() { ["OPENBLAS_CORETYPE"] = null, ["OPENBLAS_L2_SIZE"] = null };

// As they were typed, since Cake's own parser would reorder them and drop those without a name.
IEnumerable<string> OtherArguments()
{
    string[] typed = System.Environment.GetCommandLineArgs().SkipWhile(argument => argument != "build.cake").Skip(1).ToArray();
    return typed.Where((argument, i) => argument != "--" && !argument.StartsWith("--target", StringComparison.OrdinalIgnoreCase)
        && !(i > 0 && typed[i - 1].Equals("--target", StringComparison.OrdinalIgnoreCase)));
}

bool HasSciPy(string python)
{
    try
    {
        return !string.IsNullOrEmpty(python) && Start(python, new(), "-c", "import importlib.util, sys; sys.exit(importlib.util.find_spec('scipy') is None)") == 0;
    }
    catch (System.ComponentModel.Win32Exception)
    {
        return false;
    }
}

void Run(string program, params string[] arguments) => Run(program, new Dictionary<string, string>(), arguments);

void Run(string program, Dictionary<string, string> variables, params string[] arguments)
{
    int status = Start(program, variables, arguments);
    if (status != 0)
        throw new CakeException($"{program} {arguments[0]} ended with status {status}.");
}

// Unlike Cake's StartProcess, this needs no quoting, and can unset a variable: give it as null.
int Start(string program, Dictionary<string, string> variables, params string[] arguments)
{
    var start = new System.Diagnostics.ProcessStartInfo(program, arguments);
    foreach (var (name, value) in variables)
    {
        if (value is null)
            start.Environment.Remove(name);
        else
            start.Environment[name] = value;
    }
    using var process = System.Diagnostics.Process.Start(start);
    process.WaitForExit();
    return process.ExitCode;
}
