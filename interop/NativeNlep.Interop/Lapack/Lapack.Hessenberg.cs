using CommunityToolkit.HighPerformance.Buffers;
using static NativeNlep.Interop.Argument;

namespace NativeNlep.Interop;

// The steps before and after a QR iteration of our own.
public static unsafe partial class Lapack
{
    private static readonly Routine GehrdRoutine = Bind("gehrd"), OrghrRoutine = Bind("dorghr", "zunghr"), Lanv2Routine = Bind("dlanv2", "");

    /// <summary>A = Q H Qᴴ by <c>gehrd</c> and <c>orghr</c>. A is overwritten with the Hessenberg matrix H.</summary>
    internal static void Hessenberg<T>(MatrixSpan<T> a, MatrixSpan<T> q) where T : unmanaged, INumberBase<T>
    {
        int n = Check.Square<T>(a);
        Check.Shape<T>(q, n, n);
        Check.Apart<T>(q, a);
        Check.Finite<T>(a);
        using var tau = SpanOwner<T>.Allocate(n);
        fixed (T* pa = a, pq = q, pt = tau.Span)
        {
            GehrdRoutine.Call<T>(n, 1, n, pa, a.Stride, pt, Work<T>(), Info);
            a.CopyTo(q);
            OrghrRoutine.Call<T>(n, 1, n, pq, q.Stride, pt, Work<T>(), Info);
        }
        for (int j = 0; j + 2 < n; j++)
            a.Column(j)[(j + 2)..].Clear();
    }

    /// <summary>Overwrites a real 2 × 2 block with Rᵀ · block · R in standard Schur form, and returns the c and s of R = [c −s; s c].</summary>
    internal static (double Cos, double Sin) Lanv2(MatrixSpan<double> block)
    {
        Check.Shape<double>(block, 2, 2);
        double cos, sin;
        fixed (double* p = block)
            Lanv2Routine.Call<double>(p, p + block.Stride, p + 1, p + block.Stride + 1, 0.0, 0.0, 0.0, 0.0, &cos, &sin);
        return (cos, sin);
    }
}
