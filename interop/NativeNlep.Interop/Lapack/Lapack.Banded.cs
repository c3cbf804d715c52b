using static NativeNlep.Interop.Argument;

namespace NativeNlep.Interop;

// Banded and tridiagonal linear systems.
public static unsafe partial class Lapack
{
    private static readonly Routine GbtrfRoutine = Bind("gbtrf"), GbtrsRoutine = Bind("gbtrs"), GttrfRoutine = Bind("gttrf"), GttrsRoutine = Bind("gttrs");

    /// <summary>Overwrites a square band matrix with its LU factors.</summary>
    /// <param name="lower">The number of diagonals below the main one.</param>
    /// <param name="upper">The number of diagonals above it.</param>
    /// <param name="band">2·lower + upper + 1 rows, with entry (i, j) in row lower + upper + i − j of column j, and zeros elsewhere.</param>
    /// <param name="pivots">Receives the row interchanges.</param>
    public static FactorStatus Gbtrf<T>(int lower, int upper, MatrixSpan<T> band, Span<int> pivots) where T : unmanaged, INumberBase<T>
    {
        int n = BandOrder<T>(lower, upper, band);
        Check.Length(pivots, n);
        Check.Finite<T>(band);
        fixed (T* pa = band)
        fixed (int* pp = pivots)
            return new(GbtrfRoutine.Call<T>(n, n, lower, upper, pa, band.Stride, pp, Info) - 1);
    }

    /// <summary>B ← op(A)⁻¹ B, from the factors of <see cref="Gbtrf"/>.</summary>
    public static void Gbtrs<T>(Op op, int lower, int upper, ReadOnlyMatrixSpan<T> band, ReadOnlySpan<int> pivots, MatrixSpan<T> b)
        where T : unmanaged, INumberBase<T>
    {
        int n = BandOrder(lower, upper, band);
        Check.Shape<T>(b, n, b.Columns);
        Check.Pivots(pivots, n);
        Check.Apart(b, band);
        fixed (T* pa = band, pb = b)
        fixed (int* pp = pivots)
            GbtrsRoutine.Call<T>(op.Letter(), n, lower, upper, b.Columns, pa, band.Stride, pp, pb, b.Stride, Info);
    }

    /// <summary>Overwrites a tridiagonal matrix with its LU factors.</summary>
    /// <param name="diagonals">Four columns, each from its first row: the subdiagonal, the diagonal, the superdiagonal, and room for fill.</param>
    /// <param name="pivots">Receives the row interchanges.</param>
    public static FactorStatus Gttrf<T>(MatrixSpan<T> diagonals, Span<int> pivots) where T : unmanaged, INumberBase<T>
    {
        int n = diagonals.Rows;
        long stride = diagonals.Stride;
        Check.Shape<T>(diagonals, n, 4);
        Check.Length(pivots, n);
        Check.Finite<T>(diagonals[..Math.Max(n - 1, 0), ..3], nameof(diagonals));
        Check.Finite<T>(diagonals[.., 1..2], "The diagonal");
        fixed (T* p = diagonals)
        fixed (int* pp = pivots)
            return new(GttrfRoutine.Call<T>(n, p, p + stride, p + 2 * stride, p + 3 * stride, pp, Info) - 1);
    }

    /// <summary>B ← op(A)⁻¹ B, from the factors of <see cref="Gttrf"/>.</summary>
    public static void Gttrs<T>(Op op, ReadOnlyMatrixSpan<T> diagonals, ReadOnlySpan<int> pivots, MatrixSpan<T> b) where T : unmanaged, INumberBase<T>
    {
        int n = b.Rows;
        long stride = diagonals.Stride;
        Check.Shape(diagonals, n, 4);
        Check.Length(pivots, n);
        Check.Apart(b, diagonals);
        for (int i = 0; i < n; i++)
        {
            if (pivots[i] != i + 1 && (pivots[i] != i + 2 || i + 1 == n))
                throw new ArgumentException($"Pivot {i} is {pivots[i]}, which no tridiagonal factorization gives.", nameof(pivots));
        }
        fixed (T* p = diagonals, pb = b)
        fixed (int* pp = pivots)
            GttrsRoutine.Call<T>(op.Letter(), n, b.Columns, p, p + stride, p + 2 * stride, p + 3 * stride, pp, pb, b.Stride, Info);
    }

    private static int BandOrder<T>(int lower, int upper, ReadOnlyMatrixSpan<T> band) where T : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfNegative(lower);
        ArgumentOutOfRangeException.ThrowIfNegative(upper);
        Check.Shape(band, checked(2 * lower + upper + 1), band.Columns);
        return band.Columns;
    }
}
