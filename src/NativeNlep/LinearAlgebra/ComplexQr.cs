using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>The complex counterpart of <see cref="FrancisQr"/>: single shifts of Wilkinson, chased by rotations.</summary>
internal static unsafe class ComplexQr
{
    /// <summary>Takes a Hessenberg matrix to triangular form. Both matrices have columns that are padded with zeros to whole registers.</summary>
    public static bool Iterate<TLanes>(MatrixSpan<Complex> h, MatrixSpan<Complex> z) where TLanes : unmanaged, ILanes<TLanes>
    {
        for (int last = h.Rows - 1, sweeps = 0; last > 0;)
        {
            int first = FrancisQr.Deflate(h, last);
            if (first == last)
            {
                (last, sweeps) = (last - 1, 0);
                continue;
            }
            if (++sweeps > FrancisQr.MostSweeps)
                return false;

            // Now and then a made-up shift breaks a cycle.
            Sweep<TLanes>(h, z, first, last, sweeps % 10 == 0 ? h[last, last] + 0.8 * Scalar.Abs1(h[last, last - 1]) : Shift(h, last));
        }
        return true;
    }

    /// <summary>The eigenvalue of the trailing 2 × 2 block that is nearer its last entry.</summary>
    private static Complex Shift(MatrixSpan<Complex> h, int last)
    {
        Complex half = (h[last - 1, last - 1] - h[last, last]) / 2, product = h[last - 1, last] * h[last, last - 1];
        Complex root = Complex.Sqrt(half * half + product);
        Complex larger = half.Real * root.Real + half.Imaginary * root.Imaginary < 0 ? half - root : half + root;
        return larger == 0 ? h[last, last] : h[last, last] - product / larger;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sweep<TLanes>(MatrixSpan<Complex> matrix, MatrixSpan<Complex> vectors, int first, int last, Complex shift)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        nint stride = matrix.Stride, n = matrix.Rows;
        (Complex x, Complex y) = (matrix[first, first] - shift, matrix[first + 1, first]);
        fixed (Complex* h = matrix, z = vectors)
        {
            for (nint k = first; k < last; k++)
            {
                Complex* bulge = h + (k - 1) * stride + k;
                if (k > first)
                    (x, y) = (bulge[0], bulge[1]);
                double norm = Math.Sqrt(x.Real * x.Real + x.Imaginary * x.Imaginary + y.Real * y.Real + y.Imaginary * y.Imaginary);
                if (norm < FrancisQr.Underflows)
                    norm = double.Hypot(x.Magnitude, y.Magnitude);
                if (norm == 0)
                    continue;
                if (k > first)
                    (bulge[0], bulge[1]) = (norm, 0);

                // The rotation has the columns (c, s) and (−s̄, c̄).
                Complex c = x / norm, s = y / norm;
                Rotate<Lanes128>(bulge + stride, 1, stride, h + n * stride, Complex.Conjugate(c), Complex.Conjugate(s));
                nint step = sizeof(TLanes) / sizeof(Complex);
                Rotate<TLanes>(z + k * stride, stride, step, z + k * stride + n, c, s);
                Rotate<TLanes>(h + k * stride, stride, step, h + k * stride + Math.Min(k + 2, last) + 1, c, s);
            }
        }
    }

    /// <summary>(a, b) ← (c a + s b, c̄ b − s̄ a), for the pairs of registers that lie a distance apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Rotate<TLanes>(Complex* at, nint apart, nint step, Complex* end, Complex c, Complex s) where TLanes : unmanaged, ILanes<TLanes>
    {
        TLanes cos = TLanes.Broadcast(c.Real), cosCrossed = TLanes.Alternate(-c.Imaginary, c.Imaginary);
        TLanes sin = TLanes.Broadcast(s.Real), sinCrossed = TLanes.Alternate(-s.Imaginary, s.Imaginary);
        for (; at < end; at += step)
        {
            TLanes a = TLanes.Load((double*)at), b = TLanes.Load((double*)(at + apart)), aSwapped = a.SwapPairs(), bSwapped = b.SwapPairs();
            (cos * a).AddProduct(cosCrossed, aSwapped).AddProduct(sin, b).AddProduct(sinCrossed, bSwapped).Store((double*)at);
            (cos * b).SubtractProduct(cosCrossed, bSwapped).SubtractProduct(sin, a).AddProduct(sinCrossed, aSwapped).Store((double*)(at + apart));
        }
    }
}
