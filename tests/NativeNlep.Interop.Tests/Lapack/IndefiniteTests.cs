namespace NativeNlep.Interop.Tests;

public class IndefiniteTests
{
    [Test]
    public void SolvesAComplexSymmetricSystemThatNeedsABlockPivot([Values] Triangle triangle)
    {
        Complex i = Complex.ImaginaryOne;
        Complex[] a = [0, i, 2, i, 0, 3, 2, 3, 0], b = [6 + 2 * i, 9 + i, 8];
        int[] pivots = new int[3];
        Assert.That(Lapack.Sytrf<Complex>(triangle, new(a, 3, 3), pivots).Succeeded, Is.True);
        Lapack.Sytrs<Complex>(triangle, new(a, 3, 3), pivots, b.AsSpan());
        Assert.That(pivots, Has.Exactly(2).Negative);
        Assert.That(b.Select((x, k) => Complex.Abs(x - (k + 1))), Is.All.LessThan(1e-14));
    }

    /// <summary>The work array comes from the pool, which hands a thread the array that it last gave back. The guards in that show its length.</summary>
    [Test]
    public unsafe void TheWorkArrayHasASpareColumn([Values] Triangle triangle)
    {
        const int N = 150;
        Complex[] a = [.. Enumerable.Range(0, N * N).Select(k => new Complex(Math.Sin(k % N * (k / N)), 1))];
        Complex asked = 0;
        fixed (Complex* entries = a)
            new Routine(NativeComponent.Lapack, "", "zsytrf").Call<Complex>('L', N, entries, N, Argument.Scratch<int>(N), &asked, -1, Argument.Info);
        int least = ((int)asked.Real + N) * sizeof(Complex);
        byte[] pooled = System.Buffers.ArrayPool<byte>.Shared.Rent(least), guard = new byte[Guard.Bytes];
        Array.Clear(pooled);
        System.Buffers.ArrayPool<byte>.Shared.Return(pooled);
        fixed (byte* start = guard)
            Guard.Set(start);

        Assert.That(Lapack.Sytrf<Complex>(triangle, new(a, N, N), new int[N]).Succeeded);
        Assert.That(pooled.AsSpan().LastIndexOf(guard) - pooled.AsSpan().IndexOf(guard) - Guard.Bytes, Is.EqualTo(least));
    }

    [Test]
    public void ReportsAZeroPivot() =>
        Assert.That(Lapack.Sytrf<double>(Triangle.Lower, new([1, 1, 1, 1], 2, 2), new int[2]).FailedPivot, Is.EqualTo(1));

    [TestCase(0, 2)]
    [TestCase(1, 3)]
    [TestCase(1, -2)]
    [TestCase(-2, 2)]
    public void RefusesPivotsThatLeadOutsideTheMatrix(int first, int second) =>
        Assert.That(() => Lapack.Sytrs<double>(Triangle.Lower, new([1, 0, 0, 1], 2, 2), [first, second], new double[2].AsSpan()), Throws.ArgumentException);
}
