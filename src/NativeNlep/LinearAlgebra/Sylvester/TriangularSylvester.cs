using System.Runtime.Intrinsics;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// A X + X B = C for upper Schur forms, by the recursion of Jonsson and Kågström, "Recursive blocked algorithms for solving
/// triangular systems, part I". Nearly all the work is in <c>gemm</c>; the tiles at the bottom go to <see cref="SylvesterTile{T, TLanes}"/>.
/// </summary>
internal static class TriangularSylvester
{
    public const int TileSize = 32;

    /// <summary>Overwrites C with X. The factors should have entries near 1 at most, and 2 × 2 blocks in LAPACK's standard form.</summary>
    public static void Solve<T>(ReadOnlyMatrixSpan<T> a, ReadOnlyMatrixSpan<T> b, MatrixSpan<T> c) where T : unmanaged, INumberBase<T>
    {
        if (Vector512.IsHardwareAccelerated)
            Solve<T, Lanes512>(a, b, c);
        else if (Vector256.IsHardwareAccelerated)
            Solve<T, Lanes256>(a, b, c);
        else
            Solve<T, Lanes128>(a, b, c);
    }

    internal static void Solve<T, TLanes>(ReadOnlyMatrixSpan<T> a, ReadOnlyMatrixSpan<T> b, MatrixSpan<T> c)
        where T : unmanaged, INumberBase<T> where TLanes : unmanaged, ILanes<TLanes>
    {
        if (c.Rows <= TileSize && c.Columns <= TileSize)
        {
            SylvesterTile<T, TLanes>.Solve(a, b, c);
        }
        else if (c.Rows >= c.Columns)
        {
            int half = Split(a);
            Solve<T, TLanes>(a[half.., half..], b, c[half.., ..]);
            Dense.Multiply(Op.None, Op.None, -T.One, a[..half, half..], c[half.., ..], T.One, c[..half, ..]);
            Solve<T, TLanes>(a[..half, ..half], b, c[..half, ..]);
        }
        else
        {
            int half = Split(b);
            Solve<T, TLanes>(a, b[..half, ..half], c[.., ..half]);
            Dense.Multiply(Op.None, Op.None, -T.One, c[.., ..half], b[..half, half..], T.One, c[.., half..]);
            Solve<T, TLanes>(a, b[half.., half..], c[.., half..]);
        }
    }

    /// <summary>The smallest |α + β| over the eigenvalues of the two factors, less what rounding may account for. The equation is singular unless it is positive.</summary>
    public static double Gap(ReadOnlySpan<Complex> first, ReadOnlySpan<Complex> second, double relativeError, double absoluteError)
    {
        double gap = double.PositiveInfinity;
        foreach (Complex alpha in first)
        {
            double margin = 2 * relativeError * Scalar.Abs1(alpha) + absoluteError;
            foreach (Complex beta in second)
                gap = double.MinNative(gap, Scalar.Abs1(alpha + beta) - margin);
        }
        return gap;
    }

    /// <summary>Near the middle, where tiles come out full, and never through a 2 × 2 block.</summary>
    private static int Split<T>(ReadOnlyMatrixSpan<T> t) where T : unmanaged, INumberBase<T>
    {
        int tiles = (t.Rows + TileSize - 1) / TileSize;
        int half = Math.Min((t.Rows * (tiles / 2) / tiles + 4) & ~7, tiles / 2 * TileSize);
        return SchurForm.StartsPair(t, half - 1) ? half - 1 : half;
    }
}
