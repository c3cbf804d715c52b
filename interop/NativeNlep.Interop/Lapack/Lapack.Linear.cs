using static NativeNlep.Interop.Argument;

namespace NativeNlep.Interop;

// Dense linear systems: LU and Cholesky.
public static unsafe partial class Lapack
{
    private static readonly Routine GetrfRoutine = Bind("getrf"), GetrsRoutine = Bind("getrs"),
        PotrfRoutine = Bind("potrf"), PotrsRoutine = Bind("potrs"), TrconRoutine = Bind("trcon");

    /// <summary>Overwrites A with its LU factors, by partial pivoting.</summary>
    public static FactorStatus Getrf<T>(MatrixSpan<T> a, Span<int> pivots) where T : unmanaged, INumberBase<T>
    {
        Check.Length(pivots, Math.Min(a.Rows, a.Columns));
        Check.Finite<T>(a);
        fixed (T* pa = a)
        fixed (int* pp = pivots)
            return new(GetrfRoutine.Call<T>(a.Rows, a.Columns, pa, a.Stride, pp, Info) - 1);
    }

    /// <summary>B ← op(A)⁻¹ B, from the factors of <see cref="Getrf"/>.</summary>
    public static void Getrs<T>(Op op, ReadOnlyMatrixSpan<T> factors, ReadOnlySpan<int> pivots, MatrixSpan<T> b) where T : unmanaged, INumberBase<T>
    {
        Check.Shape(factors, b.Rows, b.Rows);
        Check.Pivots(pivots, b.Rows);
        Check.Apart(b, factors);
        char letter = Scalar.IsComplex<T>() || op != Op.Adjoint ? op.Letter() : 'T';
        fixed (T* pa = factors, pb = b)
        fixed (int* pp = pivots)
            GetrsRoutine.Call<T>(letter, b.Rows, b.Columns, pa, factors.Stride, pp, pb, b.Stride, Info);
    }

    /// <summary>Overwrites a triangle of the Hermitian A with its Cholesky factor.</summary>
    public static FactorStatus Potrf<T>(Triangle triangle, MatrixSpan<T> a) where T : unmanaged, INumberBase<T>
    {
        int n = FiniteTriangle<T>(triangle, a, nameof(a));
        fixed (T* pa = a)
            return new(PotrfRoutine.Call<T>(triangle.Letter(), n, pa, a.Stride, Info) - 1);
    }

    /// <summary>B ← A⁻¹ B, from the factor of <see cref="Potrf"/>.</summary>
    public static void Potrs<T>(Triangle triangle, ReadOnlyMatrixSpan<T> factor, MatrixSpan<T> b) where T : unmanaged, INumberBase<T>
    {
        Check.Shape(factor, b.Rows, b.Rows);
        Check.Apart(b, factor);
        fixed (T* pa = factor, pb = b)
            PotrsRoutine.Call<T>(triangle.Letter(), b.Rows, b.Columns, pa, factor.Stride, pb, b.Stride, Info);
    }

    /// <summary>Estimates the reciprocal of the 1-norm condition number of a triangular matrix.</summary>
    public static double Trcon<T>(Triangle triangle, ReadOnlyMatrixSpan<T> a) where T : unmanaged, INumberBase<T>
    {
        int n = FiniteTriangle(triangle, a, nameof(a));
        double reciprocal;
        fixed (T* pa = a)
            TrconRoutine.Call<T>('1', triangle.Letter(), 'N', n, pa, a.Stride, &reciprocal, Scratch<T>(3L * n), Scratch<double>(n), Info);
        return reciprocal;
    }

    /// <summary>Checks the triangle that is read, since the other may hold anything, and returns the order.</summary>
    private static int FiniteTriangle<T>(Triangle triangle, ReadOnlyMatrixSpan<T> a, string name) where T : unmanaged
    {
        int n = Check.Square(a, name);
        for (int j = 0; j < n; j++)
        {
            int first = triangle == Triangle.Upper ? 0 : j;
            int bad = Check.FirstNonFinite(a.Column(j)[first..(triangle == Triangle.Upper ? j + 1 : n)]);
            if (bad >= 0)
                throw Check.NotFinite(name, a[first + bad, j], first + bad, j);
        }
        return n;
    }
}
