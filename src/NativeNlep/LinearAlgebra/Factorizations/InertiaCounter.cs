using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Counts the negative eigenvalues of real symmetric combinations Σ cᵢ Aᵢ as the negative pivots of LDLᵀ, by
/// Sylvester's law of inertia. For a sparse one it stores no L, and shares analyses and working memory within its
/// workspace.
/// </summary>
internal sealed class InertiaCounter(Workspace workspace)
{
    private DenseLdlt<double>? dense;
    private SparseFactors<double>? sparse;

    /// <summary>Reads the lower triangles alone. A zero pivot is not negative; an eigenvalue within rounding error of zero may count either way.</summary>
    public int CountNegative(ReadOnlySpan<Matrix> terms, ReadOnlySpan<double> coefficients)
    {
        var matrix = new Combination<double>(terms, coefficients);
        if (matrix.Structure is MatrixStructure.Diagonal or MatrixStructure.Tridiagonal)
            return SturmCount(matrix);
        ISymmetricFactors<double> factors = matrix.Structure == MatrixStructure.Dense
            ? dense ??= new(workspace)
            : sparse ??= new(workspace, ldlt: true, keepsFactors: false);
        factors.Factor(matrix);
        return factors.CountNegative();
    }

    /// <summary>
    /// The Sturm recurrence dᵢ = aᵢ − bᵢ₋₁² / dᵢ₋₁ of a tridiagonal matrix, whose signs are right without pivoting: Demmel, Dhillon and Ren,
    /// "On the correctness of some bisection-like parallel eigenvalue algorithms in floating point arithmetic".
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int SturmCount(Combination<double> matrix)
    {
        // The sum is formed a stretch at a time, which stays in the cache.
        const int Stretch = 1024;
        Span<double> diagonal = stackalloc double[Stretch], below = stackalloc double[Stretch];
        int count = 0, n = matrix.Order;
        double fromAbove = 0;
        for (int first = 0; first < n; first += Stretch)
        {
            Span<double> a = diagonal[..Math.Min(Stretch, n - first)], b = below[..a.Length];
            b[^1] = 0;
            matrix.CopyDiagonal(0, first, a);
            matrix.CopyDiagonal(-1, first, b[..Math.Min(Stretch, n - first - 1)]);
            if (Check.FirstNonFinite<double>(a) is >= 0 and int bad)
                throw Check.NotFinite("The matrix", a[bad], first + bad, first + bad);
            if (Check.FirstNonFinite<double>(b) is >= 0 and int badBelow)
                throw Check.NotFinite("The matrix", b[badBelow], first + badBelow + 1, first + badBelow);
            for (int i = 0; i < a.Length; i++)
            {
                // A zero pivot is the limit of positive ones: the next is −∞, and the one after that is finite again.
                double pivot = a[i] - fromAbove;
                count += pivot < 0 ? 1 : 0;
                fromAbove = pivot != 0 ? b[i] / pivot * b[i] : b[i] != 0 ? double.PositiveInfinity : 0;
            }
        }
        return count;
    }
}
