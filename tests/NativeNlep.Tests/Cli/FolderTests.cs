namespace NativeNlep.Tests.Cli;

/// <summary>Tests of which each gets an empty folder.</summary>
public abstract class FolderTests
{
    private protected TemporaryFolder Folder { get; private set; } = null!;

    [SetUp]
    public void MakeFolder() => Folder = new();

    [TearDown]
    public void DeleteFolder() => Folder.Dispose();
}
