using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Back substitution for A X + X B = C of order 8, with another such equation in each lane. It has no guards: the factors are scaled,
/// and an overflow shows in the result, which the caller checks.
/// </summary>
/// <param name="a">The lanes of the first entry of A. Entries follow by columns, and the imaginary parts after all real ones.</param>
/// <param name="b">Likewise for B. In a real 2 × 2 block [d p; q d], s = √(−q/p) stands in the place of q.</param>
/// <param name="stride">The distance between two entries of A or B.</param>
/// <param name="x">Likewise for C, without gaps. It is overwritten with X.</param>
internal readonly unsafe struct SylvesterTiles<TLanes>(double* a, double* b, nint stride, double* x) where TLanes : unmanaged, ILanes<TLanes>
{
    private const int Side = TiledMatrix<double>.Side;

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Solve<T>()
    {
        // Along diagonals again, so that the processor can overlap neighbouring steps.
        int step = Scalar.IsComplex<T>() ? 1 : 2;
        for (int offset = step - Side; offset < Side; offset += step)
        {
            for (int j = Math.Max(offset, 0); j < Math.Min(Side, Side + offset); j += step)
            {
                if (Scalar.IsComplex<T>())
                    SolveEntry(j - offset, j);
                else
                    SolveBlock(j - offset, j);
            }
        }
    }

    // The imaginary parts are as if in the columns from 8 on.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes A(nint i, nint j) => TLanes.Load(a + (i + j * Side) * stride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes B(nint i, nint j) => TLanes.Load(b + (i + j * Side) * stride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TLanes X(nint i, nint j) => TLanes.Load(x + (i + j * Side) * TLanes.Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetX(nint i, nint j, TLanes value) => value.Store(x + (i + j * Side) * TLanes.Count);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveEntry(nint i, nint j)
    {
        LaneComplex above = new(X(i, j), X(i, j + Side)), beside = default;
        for (nint k = Side - 1; k > i; k--)
            above = above.SubtractProduct(new(A(i, k), A(i, k + Side)), new(X(k, j), X(k, j + Side)));
        for (nint k = 0; k < j; k++)
            beside = beside.SubtractProduct(new(X(i, k), X(i, k + Side)), new(B(k, j), B(k, j + Side)));
        LaneComplex solution = new LaneComplex(above.Real + beside.Real, above.Imaginary + beside.Imaginary) * new LaneComplex(A(i, i) + B(j, j), A(i, i + Side) + B(j, j + Side)).Reciprocal();
        SetX(i, j, solution.Real);
        SetX(i, j + Side, solution.Imaginary);
    }

    /// <summary>A real 2 × 2 block of X. The diagonal blocks of A and B are each triangular or a conjugate pair.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveBlock(nint i, nint j)
    {
        TLanes c11 = X(i, j), c21 = X(i + 1, j), c12 = X(i, j + 1), c22 = X(i + 1, j + 1);
        for (nint k = Side - 1; k > i + 1; k--)
        {
            TLanes u1 = A(i, k), u2 = A(i + 1, k), v1 = X(k, j), v2 = X(k, j + 1);
            (c11, c21, c12, c22) = (c11.SubtractProduct(u1, v1), c21.SubtractProduct(u2, v1), c12.SubtractProduct(u1, v2), c22.SubtractProduct(u2, v2));
        }
        for (nint k = 0; k < j; k++)
        {
            TLanes u1 = X(i, k), u2 = X(i + 1, k), v1 = B(k, j), v2 = B(k, j + 1);
            (c11, c21, c12, c22) = (c11.SubtractProduct(u1, v1), c21.SubtractProduct(u2, v1), c12.SubtractProduct(u1, v2), c22.SubtractProduct(u2, v2));
        }

        // The vector x₁ + i s x₂ solves a system with the shift d + i s p. Where s = 0 that gives x₁ alone.
        // Cramer's rule is forward stable for two unknowns.
        TLanes p = B(j, j + 1), s = B(j + 1, j), a12 = A(i, i + 1), a21 = A(i + 1, i);
        LaneComplex a11 = new(A(i, i) + B(j, j), s * p), a22 = new(A(i + 1, i + 1) + B(j, j), s * p), c1 = new(c11, s * c12), c2 = new(c21, s * c22);
        LaneComplex inverse = (a11 * a22).SubtractMultiple(a12, new(a21, default)).Reciprocal();
        LaneComplex x1 = (a22 * c1).SubtractMultiple(a12, c2) * inverse, x2 = (a11 * c2).SubtractMultiple(a21, c1) * inverse;
        SetX(i, j, x1.Real);
        SetX(i + 1, j, x2.Real);

        // The second column of a triangular block has a shift of its own.
        TLanes d1 = A(i, i) + B(j + 1, j + 1), d2 = A(i + 1, i + 1) + B(j + 1, j + 1), factor = TLanes.Broadcast(1) / s.WhereZero((d1 * d2).SubtractProduct(a12, a21), s);
        (c12, c22) = (c12.SubtractProduct(p, x1.Real), c22.SubtractProduct(p, x2.Real));
        SetX(i, j + 1, factor * s.WhereZero((d2 * c12).SubtractProduct(a12, c22), x1.Imaginary));
        SetX(i + 1, j + 1, factor * s.WhereZero((d1 * c22).SubtractProduct(a21, c12), x2.Imaginary));
    }

    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct LaneComplex(TLanes real, TLanes imaginary)
    {
        public readonly TLanes Real = real, Imaginary = imaginary;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static LaneComplex operator *(LaneComplex u, LaneComplex v) =>
            new((u.Real * v.Real).SubtractProduct(u.Imaginary, v.Imaginary), (u.Real * v.Imaginary).AddProduct(u.Imaginary, v.Real));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public LaneComplex SubtractMultiple(TLanes u, LaneComplex v) => new(Real.SubtractProduct(u, v.Real), Imaginary.SubtractProduct(u, v.Imaginary));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public LaneComplex SubtractProduct(LaneComplex u, LaneComplex v) =>
            new(Real.SubtractProduct(u.Real, v.Real).AddProduct(u.Imaginary, v.Imaginary), Imaginary.SubtractProduct(u.Real, v.Imaginary).SubtractProduct(u.Imaginary, v.Real));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public LaneComplex Reciprocal()
        {
            TLanes scale = TLanes.Broadcast(1) / (Real * Real).AddProduct(Imaginary, Imaginary);
            return new(Real * scale, default(TLanes).SubtractProduct(Imaginary, scale));
        }
    }
}
