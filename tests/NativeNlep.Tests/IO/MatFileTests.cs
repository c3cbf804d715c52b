using NativeNlep.IO;
using NativeNlep.Tests.Cli;

namespace NativeNlep.Tests.IO;

public class MatFileTests
{
    private static readonly string[] Files = ["level4.mat", "level5.mat", "compressed.mat"];

    [TestCaseSource(nameof(Files))]
    public void EveryNumericFormIsReadAndTheRestPassedOver(string file)
    {
        Complex[] a = [1, 0, 0, 5, 3, 0];
        Complex[] Times(Complex factor) => Array.ConvertAll(a, entry => factor * entry);
        var expected = new Dictionary<string, Complex[]> { ["short"] = a, ["single"] = a };
        (expected["real"], expected["sparse"], expected["complex"], expected["sparse_complex"]) = (Times(0.25), Times(0.25), Times(new(1, -2)), Times(new(1, -2)));
        if (file != "level4.mat")
            (expected["long"], expected["logical"], expected["sparse_logical"]) = (a, [1, 0, 0, 1, 1, 0], [1, 0, 0, 1, 1, 0]);

        IReadOnlyDictionary<string, Matrix> matrices = MatFile.Read(DataPaths.Own(file));
        Assert.That(matrices.Keys, Is.EquivalentTo(expected.Keys));
        foreach ((string name, Matrix matrix) in matrices)
        {
            Assert.That((matrix.Rows, matrix.IsComplex), Is.EqualTo((2, name.EndsWith("complex", StringComparison.Ordinal))), name);
            Assert.That(Entries(matrix), Is.EqualTo(expected[name]), name);
        }
    }

    [Test]
    public void BigEndianFilesAreRead()
    {
        // Both hold x = [−2 300] as doubles. The second stores them as 16-bit integers, inside their tag.
        byte[] level4 = Convert.FromHexString("000003E8" + "00000001" + "00000002" + "00000000" + "00000002" + "7800" + "C000000000000000" + "4072C00000000000");
        byte[] level5 = [.. Enumerable.Repeat((byte)' ', 124), .. Convert.FromHexString("01004D49" + "0000000E00000030"
            + "00000006000000080000000600000000" + "00000005000000080000000100000002" + "0001000178000000" + "00040003FFFE012C")];
        foreach (byte[] bytes in new[] { level4, level5 })
            Assert.That(Entries(MatFile.Parse(bytes, "x.mat")["x"]), Is.EqualTo(new Complex[] { -2, 300 }));
    }

    /// <summary>The orders and 1-norms are as SciPy reads them from these files, which MATLAB wrote.</summary>
    [TestCase("gun.mat", "K", 9956, 147454.48898150024)]
    [TestCase("gun.mat", "W2", 9956, 3.7933754981946946)]
    [TestCase("cd_player.mat", "D", 60, 10745698.43663692)]
    [TestCase("sandwich_beam_168.mat", "Ke", 168, 1897184000.0)]
    public void MatlabsOwnFilesAreRead(string file, string name, int order, double norm)
    {
        Matrix matrix = MatFile.Read(DataPaths.Nlevp(file))[name];
        Assert.That((matrix.Rows, matrix.Columns), Is.EqualTo((order, order)));
        Assert.That(matrix.Norm(), Is.EqualTo(norm).Within(1e-14 * norm));
    }

    [TestCaseSource(nameof(Files))]
    public void ADamagedFileGivesMatricesOrOurError(string file)
    {
        byte[] whole = File.ReadAllBytes(DataPaths.Own(file));
        int variables = MatFile.Parse(whole, file).Count, refused = 0;
        var random = new Random(1);
        for (int place = 0; place < whole.Length; place++)
        {
            byte[] changed = [.. whole];
            changed[place] ^= (byte)(1 << random.Next(8));
            foreach (byte[] bytes in new[] { changed, whole[..place] })
            {
                try
                {
                    Assert.That(MatFile.Parse(bytes, file), Has.Count.LessThanOrEqualTo(variables + 1));
                }
                catch (MatrixFormatException error) when (error.Message.StartsWith(file, StringComparison.Ordinal))
                {
                    refused++;
                }
            }
        }

        // Only a cut between two variables, or in the padding there, leaves a valid file.
        Assert.That(refused, Is.GreaterThan(whole.Length));
    }

    [Test]
    public void VersionSevenPointThreeIsNamed() => Assert.That(
        () => MatFile.Parse([.. Enumerable.Repeat((byte)' ', 124), 0, 2, .. "IM"u8], "new.mat"), Throws.TypeOf<MatrixFormatException>().With.Message.Contains("7.3"));

    [Test]
    public void TheToolTakesItsMatricesFromTheVariables() => Assert.That(
        ToolTests.Run("twopar", "--data", DataPaths.Own("twopar.mat"), "--count", "1", "--format", "csv").Output.Split('\n')[1], Does.StartWith("3,0,-1,0,"));

    private static Complex[] Entries(Matrix matrix)
    {
        var entries = new Complex[matrix.Rows * matrix.Columns];
        matrix.CopyTo(new MatrixSpan<Complex>(entries, matrix.Rows, matrix.Columns));
        return entries;
    }
}
