// The targets that make the NuGet packages and try them as a user would.

const string PackageTests = "tests/NativeNlep.Package.Tests/NativeNlep.Package.Tests.csproj";

Task("Pack")
    .Description("Leaves the NuGet packages in artifacts/packages. --cpu lists the levels of processor for which the tool is also compiled, or is 'any' for none. --platforms=linux-x64 leaves out the other platforms.")
    .Does(() =>
    {
        Stage("runtime");
        if (!DirectoryExists(native.Combine("runtime")) || RuntimeInformation.OSArchitecture != System.Runtime.InteropServices.Architecture.X64)
            throw new CakeException("The packages carry native libraries for x64 Linux, so they are made on Debian or Ubuntu on x64.");
        bool allPlatforms = StageOtherPlatforms();
        CleanDirectories([artifacts.Combine("packages"), artifacts.Combine("tool")]);

        // The package takes all that is in artifacts/tool, and the tool looks for these names.
        var compiled = artifacts.Combine("compiled");
        var beside = artifacts.Combine("tool/runtimes/linux-x64/native");
        CreateDirectory(beside);
        string[] levels = ["x86-64-v3", "x86-64-v4"];
        foreach (string cpu in Argument("cpu", string.Join(',', levels)).Split(',').Where(cpu => cpu != "any"))
        {
            if (!levels.Contains(cpu))
                throw new CakeException($"--cpu names {cpu}, but a package takes {string.Join(", ", levels)} or any.");
            if (!TryCompile(cpu, compiled))
                break;
            MoveFile(compiled.CombineWithFilePath("nlep"), beside.CombineWithFilePath("nlep-" + cpu));
        }
        string[] options =
        [
            "--configuration", "Release", "--output", "artifacts/packages", "--verbosity", "quiet",
            "-p:NlepAsTool=true", $"-p:NlepAllPlatforms={allPlatforms}",
        ];
        Run("dotnet", ["pack", Solution, .. options]);
        foreach (string platform in allPlatforms ? OtherPlatforms() : [])
            Run("dotnet", ["pack", $"native/platforms/NativeNlep.Runtime.{platform}.csproj", .. options]);
    });

Task("PackageTest")
    .Description("Packs, then builds a new project against the packages and installs the tool, outside the checkout and with an empty package cache.")
    .IsDependentOn("Pack")
    .Does(() =>
    {
        Stage("mpich");
        TestPackages("installed", "TestCategory!=Platforms&TestCategory!=Checkout");
    });

Task("Samples")
    .Description("Packs, then runs the samples of the manual and of the first release on the assemblies from the packages.")
    .IsDependentOn("Pack")
    .Does(() =>
    {
        var folder = artifacts.Combine("samples");
        CleanDirectory(folder);
        Run("dotnet", "build", "tests/NativeNlep.Manual.Tests", "--configuration", "Release", "--verbosity", "quiet");
        CopyDirectory(artifacts.Combine("bin/NativeNlep.Manual.Tests/release"), folder);
        foreach (var package in GetFiles(artifacts.Combine("packages").FullPath + "/NativeNlep.*.nupkg"))
        {
            using var archive = System.IO.Compression.ZipFile.OpenRead(package.FullPath);
            foreach (var entry in archive.Entries.Where(entry => entry.FullName.StartsWith("lib/") && entry.Name.EndsWith(".dll")))
                System.IO.Compression.ZipFileExtensions.ExtractToFile(entry, folder.CombineWithFilePath(entry.Name).FullPath, overwrite: true);
        }
        Run("dotnet", "test", folder.CombineWithFilePath("NativeNlep.Manual.Tests.dll").FullPath);
    });

Task("Commands")
    .Description("Runs the manual's commands that build, test and measure, in a fresh clone of the last commit. That takes about 35 minutes, and needs what Speed needs.")
    .Does(() =>
    {
        Run("dotnet", "build", PackageTests, "--configuration", "Release", "--verbosity", "quiet");
        if (!TestsPass(PackageTests, "commands", new() { ["NLEP_CHECKOUT_COMMANDS"] = "true" }, "--filter", "TestCategory=Checkout"))
            throw new CakeException("A command of the manual failed. Its log is in artifacts/commands.");
    });

// All or none, since the bindings' package depends on each runtime package that is made with it.
bool StageOtherPlatforms()
{
    string wanted = Argument("platforms", "all");
    if (wanted is not ("all" or "linux-x64"))
        throw new CakeException($"--platforms is {wanted}, but must be all or linux-x64.");
    foreach (string platform in OtherPlatforms())
    {
        string trouble = wanted == "all" ? StageOpenBlas(platform, native.Combine("platforms/" + platform)) : "--platforms is linux-x64";
        if (trouble is null)
            continue;
        Warning($"{trouble}, so the packages leave out the native libraries for {string.Join(", ", OtherPlatforms())}.");
        return false;
    }
    return true;
}

void TestPackages(string label, string filter)
{
    Run("dotnet", "build", PackageTests, "--configuration", "Release", "--verbosity", "quiet");
    var variables = new Dictionary<string, string>
    {
        ["NLEP_PACKAGES"] = artifacts.Combine("packages").FullPath,
        ["NLEP_PUBLISH_CONSUMERS"] = HasArgument("publish") ? "true" : null,
    };
    if (!TestsPass(PackageTests, label, variables, "--filter", filter))
        throw new CakeException("The packages failed their tests.");
}
