using CommunityToolkit.HighPerformance;

namespace NativeNlep.Interop.Tests.Views;

public class MatrixSpanTests
{
    private static MatrixSpan<double> Numbered(int rows, int columns) => new(Enumerable.Range(0, rows * columns).Select(i => (double)i).ToArray(), rows, columns);

    [Test]
    public void ABlockViewsTheSameMemory()
    {
        MatrixSpan<double> whole = Numbered(4, 3), block = whole[1..3, 1..];
        block[0, 1] = -1;
        Assert.That(block.ToArray(), Is.EqualTo(new double[,] { { 5, -1 }, { 6, 10 } }));
        Assert.That(whole[1, 2], Is.EqualTo(-1));
    }

    [Test]
    public void ARowMajorBlockIsViewedAsItsTranspose() =>
        Assert.That(MatrixSpan.TransposeOf(new Span2D<double>(new double[,] { { 1, 2, 3 }, { 4, 5, 6 }, { 7, 8, 9 } }, 1, 1, 2, 2)).ToArray(),
            Is.EqualTo(new double[,] { { 5, 8 }, { 6, 9 } }));

    [Test]
    public void CopyingCopesWithOverlap([Values] bool forwards)
    {
        MatrixSpan<double> whole = Numbered(2, 4);
        whole[.., forwards ? ..3 : 1..].CopyTo(whole[.., forwards ? 1.. : ..3]);
        Assert.That(whole[.., forwards ? 1.. : ..3].ToArray(), Is.EqualTo(Numbered(2, 4)[.., forwards ? ..3 : 1..].ToArray()));
    }

    [Test]
    public void NothingOutsideTheMemoryCanBeReached()
    {
        Assert.That(() => new MatrixSpan<double>(new double[6], 2, 2, stride: 5).Clear(), Throws.ArgumentException.With.Message.Contains("needs 7"));
        Assert.That(() => new MatrixSpan<double>(new double[6], 3, 2, stride: 2).Clear(), Throws.TypeOf<ArgumentOutOfRangeException>());
        Assert.That(() => new MatrixSpan<double>(new double[6], 65536, 65536).Clear(), Throws.ArgumentException);
        Assert.That(() => Numbered(2, 2)[2, 0], Throws.TypeOf<ArgumentOutOfRangeException>());
        Assert.That(() => Numbered(2, 2).Column(-1).Length, Throws.TypeOf<ArgumentOutOfRangeException>());
    }

    [Test]
    public void TwoBlocksOverlapJustIfTheyShareAnEntry()
    {
        Range[] ranges = [.. from start in Enumerable.Range(0, 4) from end in Enumerable.Range(start + 1, 4 - start) select start..end];
        (Range Rows, Range Columns)[] blocks = [.. from rows in ranges from columns in ranges select (rows, columns)];
        static bool Meet(Range a, Range b) => a.Start.Value < b.End.Value && b.Start.Value < a.End.Value;

        ReadOnlyMatrixSpan<double> whole = Numbered(4, 4);
        foreach (((Range Rows, Range Columns) a, (Range Rows, Range Columns) b) in from a in blocks from b in blocks select (a, b))
            Assert.That(whole[a.Rows, a.Columns].Overlaps(whole[b.Rows, b.Columns]), Is.EqualTo(Meet(a.Rows, b.Rows) && Meet(a.Columns, b.Columns)), $"{a} and {b}");
    }
}
