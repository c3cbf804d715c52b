using CommunityToolkit.HighPerformance.Buffers;
using static NativeNlep.Interop.Argument;

namespace NativeNlep.Interop;

// The nonsymmetric eigenvalue problem: Schur form, its reordering, and eigenvectors.
public static unsafe partial class Lapack
{
    private static readonly Routine GeesRoutine = Bind("gees"), GeevRoutine = Bind("geev"), TrexcRoutine = Bind("trexc"),
        TrsenRoutine = Bind("trsen"), TrevcRoutine = Bind("trevc");

    /// <summary>The Schur decomposition A = Q T Qᴴ. A real T has a 2 × 2 block for each conjugate pair.</summary>
    /// <param name="a">A, overwritten with T.</param>
    /// <param name="eigenvalues">Receives the eigenvalues, in the order of the diagonal.</param>
    /// <param name="q">Optional: receives Q.</param>
    public static void Gees<T>(MatrixSpan<T> a, Span<Complex> eigenvalues, MatrixSpan<T> q = default) where T : unmanaged, INumberBase<T>
    {
        int n = Check.Square<T>(a);
        Check.Length(eigenvalues, n);
        Check.Apart<T>(q, a);
        Check.Finite<T>(a);
        fixed (T* pa = a, pq = q)
        fixed (Complex* pw = eigenvalues)
        {
            GeesRoutine.Iterate<T>(Letters.Vectors(Check.Optional<T>(q, n, n)), 'N', (void*)null, n, pa, a.Stride, 0, Eigenvalues<T>(pw, n),
                pq, q.Stride, Work<T>(), IfComplex<T>(Scratch<double>(n)), Scratch<int>(n), Info);
        }
    }

    /// <summary>Eigenvalues and eigenvectors, after balancing. For a real conjugate pair, two columns hold the real and imaginary parts of the first vector.</summary>
    /// <param name="a">The matrix, which is destroyed.</param>
    /// <param name="eigenvalues">Receives the eigenvalues.</param>
    /// <param name="left">Optional: receives the left eigenvectors.</param>
    /// <param name="right">Optional: receives the right eigenvectors.</param>
    public static void Geev<T>(MatrixSpan<T> a, Span<Complex> eigenvalues, MatrixSpan<T> left = default, MatrixSpan<T> right = default)
        where T : unmanaged, INumberBase<T>
    {
        int n = Check.Square<T>(a);
        Check.Length(eigenvalues, n);
        Check.Apart<T>(left, a);
        Check.Apart<T>(right, a);
        Check.Apart<T>(right, left);
        Check.Finite<T>(a);
        fixed (T* pa = a, pl = left, pr = right)
        fixed (Complex* pw = eigenvalues)
        {
            GeevRoutine.Iterate<T>(Letters.Vectors(Check.Optional<T>(left, n, n)), Letters.Vectors(Check.Optional<T>(right, n, n)), n, pa, a.Stride,
                Eigenvalues<T>(pw, n), pl, left.Stride, pr, right.Stride, Work<T>(), IfComplex<T>(Scratch<double>(2L * n)), Info);
        }
    }

    /// <summary>Moves one diagonal block of a Schur form to another position, and updates the optional Q.</summary>
    /// <returns>False if it stopped at a block too close to swap with. T is a Schur form either way.</returns>
    public static bool Trexc<T>(MatrixSpan<T> t, MatrixSpan<T> q, int from, int to) where T : unmanaged, INumberBase<T>
    {
        int n = Check.SchurForm<T>(t);
        Check.Apart<T>(q, t);
        if ((uint)from >= (uint)n || (uint)to >= (uint)n)
            throw new ArgumentOutOfRangeException(nameof(from), $"Positions {from} and {to} must lie in a matrix of order {n}.");
        fixed (T* pt = t, pq = q)
            return TrexcRoutine.Call<T>(Letters.Vectors(Check.Optional<T>(q, n, n)), n, pt, t.Stride, pq, q.Stride, from + 1, to + 1, IfReal<T>(Scratch<T>(n)), Info) == 0;
    }

    /// <summary>Moves the selected eigenvalues of a Schur form to its start, and updates the optional Q. A conjugate pair moves whole.</summary>
    /// <returns>How many were moved.</returns>
    /// <exception cref="LapackException">Two eigenvalues are too close to swap.</exception>
    public static int Trsen<T>(ReadOnlySpan<bool> select, MatrixSpan<T> t, MatrixSpan<T> q, Span<Complex> eigenvalues) where T : unmanaged, INumberBase<T>
    {
        int n = Check.SchurForm<T>(t), moved;
        Check.Length(eigenvalues, n);
        Check.Apart<T>(q, t);
        Check.Finite<T>(t);
        using var logicals = Logicals(select, n);
        fixed (T* pt = t, pq = q)
        fixed (int* ps = logicals.Span)
        fixed (Complex* pw = eigenvalues)
        {
            int info = TrsenRoutine.Call<T>('N', Letters.Vectors(Check.Optional<T>(q, n, n)), ps, n, pt, t.Stride, pq, q.Stride, Eigenvalues<T>(pw, n),
                &moved, 0.0, 0.0, Work<T>(), IfReal<T>(Work<int>()), Info);
            return info == 0 ? moved : throw new LapackException(TrsenRoutine.Name<T>(), info, "met eigenvalues too close to swap");
        }
    }

    /// <summary>All eigenvectors of a Schur form, stored as by <see cref="Geev"/>, each with a largest entry of size 1.</summary>
    /// <param name="side">Whether left or right eigenvectors are wanted.</param>
    /// <param name="t">The Schur form, which the complex routine changes and then restores.</param>
    /// <param name="vectors">Receives the eigenvectors.</param>
    /// <param name="backTransform">Whether <paramref name="vectors"/> holds Q on entry, so that the result belongs to Q T Qᴴ.</param>
    public static void Trevc<T>(Side side, MatrixSpan<T> t, MatrixSpan<T> vectors, bool backTransform = false) where T : unmanaged, INumberBase<T>
    {
        int n = Check.SchurForm<T>(t);
        Check.Shape<T>(vectors, n, n);
        Check.Apart<T>(vectors, t);
        Check.Finite<T>(t);
        fixed (T* pt = t, pv = vectors)
        {
            TrevcRoutine.Call<T>(side.Letter(), backTransform ? 'B' : 'A', Scratch<int>(n), n, pt, t.Stride, pv, vectors.Stride, pv, vectors.Stride, n, 0,
                Scratch<T>(3L * n), IfComplex<T>(Scratch<double>(n)), Info);
        }
    }

    private static SpanOwner<int> Logicals(ReadOnlySpan<bool> select, int count)
    {
        Check.Length(select, count);
        var logicals = SpanOwner<int>.Allocate(count);
        for (int i = 0; i < count; i++)
            logicals.Span[i] = select[i] ? 1 : 0;
        return logicals;
    }
}
