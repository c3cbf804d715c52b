using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// LU factors of a narrow band with partial pivoting, in the layout of LAPACK's <c>gbtrf</c>. That calls BLAS for every
/// column, which on a few entries takes several times as long as the arithmetic.
/// </summary>
internal static unsafe class NarrowBand<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>From more diagonals on one side, the vector instructions of BLAS win.</summary>
    public const int Widest = 10;

    /// <summary>Returns the first zero pivot, or −1. The rows above the band must be zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Factor(int lower, int upper, MatrixSpan<T> band, Span<int> pivots)
    {
        int n = band.Columns, failed = -1, reach = 0;
        nint across = band.Stride - 1;
        fixed (T* entries = band)
        {
            T* pivot = entries + lower + upper;
            for (int j = 0; j < n; j++, pivot += band.Stride)
            {
                int below = Math.Min(lower, n - 1 - j), best = 0;
                double largest = Scalar.Abs1(*pivot);
                for (int i = 1; i <= below; i++)
                {
                    if (Scalar.Abs1(pivot[i]) is var size && size > largest)
                        (best, largest) = (i, size);
                }
                pivots[j] = j + best + 1;
                if (largest == 0)
                {
                    failed = failed < 0 ? j : failed;
                    continue;
                }
                reach = Math.Max(reach, Math.Min(j + upper + best, n - 1));
                for (int k = 0; best > 0 && k <= reach - j; k++)
                    (pivot[k * across], pivot[k * across + best]) = (pivot[k * across + best], pivot[k * across]);
                bool inverts = double.IsNormal(largest);
                T inverse = Reciprocal(*pivot);
                for (int i = 1; i <= below; i++)
                    pivot[i] = inverts ? pivot[i] * inverse : pivot[i] / *pivot;
                for (T* column = pivot + across, last = pivot + (reach - j) * across; column <= last; column += across)
                    Subtract(*column, pivot + 1, column + 1, below);
            }
        }
        return failed;
    }

    /// <summary>
    /// Writes the reciprocals of the pivots, since a division in each step of a solve would set its pace.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void InvertPivots(int diagonalRow, ReadOnlyMatrixSpan<T> band, Span<T> inverses)
    {
        for (int j = 0; j < inverses.Length; j++)
            inverses[j] = Reciprocal(band[diagonalRow, j]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Solve(Op op, int lower, int upper, ReadOnlyMatrixSpan<T> band, ReadOnlySpan<int> pivots,
        ReadOnlySpan<T> inverses, MatrixSpan<T> b)
    {
        int n = band.Columns, above = lower + upper;
        nint stride = band.Stride;
        for (int c = 0; c < b.Columns; c++)
        {
            if (op == Op.Adjoint)
                Vectors.Conjugate(b.Column(c));
            fixed (T* entries = band, x = b.Column(c))
            {
                T* diagonal = entries + above;
                for (int j = 0; op == Op.None && j < n; j++)
                {
                    T value = x[pivots[j] - 1];
                    (x[pivots[j] - 1], x[j]) = (x[j], value);
                    Subtract(value, diagonal + j * stride + 1, x + j + 1, Math.Min(lower, n - 1 - j));
                }
                for (int j = n - 1; op == Op.None && j >= 0; j--)
                {
                    int count = Math.Min(above, j);
                    Subtract(x[j] *= inverses[j], diagonal + j * stride - count, x + j - count, count);
                }
                for (int j = 0; op != Op.None && j < n; j++)
                {
                    int count = Math.Min(above, j);
                    x[j] = (x[j] - Dot(diagonal + j * stride - count, x + j - count, count)) * inverses[j];
                }
                for (int j = n - 1; op != Op.None && j >= 0; j--)
                {
                    T value = x[j] - Dot(diagonal + j * stride + 1, x + j + 1, Math.Min(lower, n - 1 - j));
                    x[j] = x[pivots[j] - 1];
                    x[pivots[j] - 1] = value;
                }
            }
            if (op == Op.Adjoint)
                Vectors.Conjugate(b.Column(c));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Reciprocal(T value)
    {
        Complex z = Scalar.ToComplex(value);
        double square = z.Real * z.Real + z.Imaginary * z.Imaginary;
        return Scalar.IsComplex<T>() && double.IsNormal(square) && double.IsNormal(square = 1 / square)
            ? Scalar.From<T>(new Complex(z.Real * square, -z.Imaginary * square))
            : T.One / value;
    }

    /// <summary>y ← y − weight · x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract(T weight, T* x, T* y, int count)
    {
        if (!Scalar.IsComplex<T>())
        {
            for (int i = 0; i < count; i++)
                ((double*)y)[i] = double.MultiplyAddEstimate(-Scalar.Real(weight), ((double*)x)[i], ((double*)y)[i]);
            return;
        }
        Complex factor = Scalar.ToComplex(weight);
        Vector128<double> direct = Vector128.Create(-factor.Real), crossed =
            Vector128.Create(factor.Imaginary, -factor.Imaginary);
        for (int i = 0; i < count; i++)
        {
            Vector128<double> entry = Vector128.Load((double*)(x + i)), swapped =
                Vector128.Shuffle(entry, Vector128.Create(1L, 0L));
            Vector128<double> sum = Vector128.MultiplyAddEstimate(direct, entry, Vector128.Load((double*)(y + i)));
            Vector128.MultiplyAddEstimate(crossed, swapped, sum).Store((double*)(y + i));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Dot(T* a, T* x, int count)
    {
        T sum = T.Zero;
        for (int i = 0; i < count; i++)
            sum += a[i] * x[i];
        return sum;
    }
}
