namespace NativeNlep.LinearAlgebra;

/// <summary>
/// A X + X B = C for upper Schur forms, by the recursion of Jonsson and Kågström, "Recursive blocked algorithms for solving
/// triangular systems, part I". It halves the equation by <c>gemm</c> until it fits the second-level cache, and <see cref="SylvesterWavefront{T}"/> does the rest.
/// </summary>
internal static class TriangularSylvester
{
    // From this order a second thread gains more than the smaller blocks lose.
    private const int QuarteredFrom = 160;

    /// <summary>Overwrites C with X. The factors should have entries near 1 at most, and 2 × 2 blocks in LAPACK's standard form.</summary>
    public static void Solve<T>(ReadOnlyMatrixSpan<T> a, ReadOnlyMatrixSpan<T> b, MatrixSpan<T> c) where T : unmanaged, INumberBase<T>
    {
        if (Cores.Available > 1 && Math.Min(c.Rows, c.Columns) >= QuarteredFrom)
        {
            SolveQuarters(a, b, c);
        }
        else if (Math.Max(c.Rows, c.Columns) <= (Scalar.IsComplex<T>() ? 144 : 224))
        {
            var wavefront = new SylvesterWavefront<T>(a, b, c);
            if (!c.IsEmpty)
                Lanes.Run(ref wavefront);
        }
        else if (c.Rows >= c.Columns)
        {
            int half = Split(a);
            Solve(a[half.., half..], b, c[half.., ..]);
            Dense.Multiply(Op.None, Op.None, -T.One, a[..half, half..], c[half.., ..], T.One, c[..half, ..]);
            Solve(a[..half, ..half], b, c[..half, ..]);
        }
        else
        {
            int half = Split(b);
            Solve(a, b[..half, ..half], c[.., ..half]);
            Dense.Multiply(Op.None, Op.None, -T.One, c[.., ..half], b[..half, half..], T.One, c[.., half..]);
            Solve(a, b[half.., half..], c[.., half..]);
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

    /// <summary>The two quarters on the diagonal of X need only the one below them, and so are solved side by side.</summary>
    private static void SolveQuarters<T>(ReadOnlyMatrixSpan<T> a, ReadOnlyMatrixSpan<T> b, MatrixSpan<T> c) where T : unmanaged, INumberBase<T>
    {
        var quarters = new Quarters<T>(a, b, c, Split(a), Split(b));
        quarters.Solve(lower: true, right: false);
        Cores.For(2, quarters, static (quarters, k) => quarters.Solve(lower: k == 1, right: k == 1));
        quarters.Solve(lower: false, right: true);
    }

    /// <summary>Near the middle, at the edge of a tile, and never through a 2 × 2 block.</summary>
    private static int Split<T>(ReadOnlyMatrixSpan<T> t) where T : unmanaged, INumberBase<T>
    {
        int half = (t.Rows / 2 + 4) & ~7;
        return SchurForm.StartsPair(t, half - 1) ? half - 1 : half;
    }

    private readonly ref struct Quarters<T>(ReadOnlyMatrixSpan<T> a, ReadOnlyMatrixSpan<T> b, MatrixSpan<T> c, int row, int column) where T : unmanaged, INumberBase<T>
    {
        private readonly ReadOnlyMatrixSpan<T> a = a, b = b;
        private readonly MatrixSpan<T> c = c;

        public void Solve(bool lower, bool right)
        {
            Range rows = lower ? row.. : ..row, columns = right ? column.. : ..column;
            if (!lower)
                Dense.Multiply(Op.None, Op.None, -T.One, a[rows, row..], c[row.., columns], T.One, c[rows, columns]);
            if (right)
                Dense.Multiply(Op.None, Op.None, -T.One, c[rows, ..column], b[..column, columns], T.One, c[rows, columns]);
            TriangularSylvester.Solve(a[rows, rows], b[columns, columns], c[rows, columns]);
        }
    }
}
