using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>The last few analyses for LU in a workspace. One serves as long as its diagonal is strong enough for the values at hand.</summary>
internal sealed class LuAnalyses
{
    // Enough for the two equations of a problem, each with and without one of its terms.
    private const int Most = 4;

    // An entry below this share of its column's largest will not be a pivot unless fill strengthens it.
    private const double Weak = 0.01;

    // Putting off the pivots of so small a share of the columns costs less than a matching.
    private const double FewColumns = 0.01;

    // So it does in a pattern as symmetric as this, like a saddle point's, whose fill a matching would nearly double.
    private const double Symmetric = 0.9;

    // Each analysis comes with the number of weak columns that it had when it was made.
    private readonly List<(LuAnalysis Analysis, int Weak)> known = [];

    /// <summary>The analysis for a scaled matrix, or for its pattern alone if the values are not to count.</summary>
    public LuAnalysis Of<T>(SparseSum<T> matrix, bool usesValues, CancellationToken cancellation, out bool isNew)
        where T : unmanaged, INumberBase<T>
    {
        int few = (int)(FewColumns * matrix.Order), weak = usesValues ? CountWeak(matrix, null) : 0;
        isNew = false;
        lock (known)
        {
            foreach ((LuAnalysis analysis, int before) in known)
            {
                // A good diagonal is always kept, so that its factors do not depend on earlier matrices.
                if ((weak > few || analysis.Partners is null) && analysis.Fits(matrix.Starts, matrix.Rows)
                    && (analysis.Partners is null ? weak : CountWeak(matrix, analysis.Partners)) <= few + 2L * before)
                {
                    return analysis;
                }
            }

            // Other threads with the same pattern wait, and take this one.
            int[]? partners = weak > few && LuAnalysis.Symmetry(matrix.Starts, matrix.Rows) < Symmetric ? Matching.Of(matrix, cancellation) : null;
            int left = partners is null ? weak : CountWeak(matrix, partners);
            if (partners is not null && 2L * left > weak)
                (partners, left) = (null, weak);
            if (known.Count == Most)
                known.RemoveAt(0);
            known.Add((new(matrix.Starts, matrix.Rows, partners, cancellation), left));
            isNew = true;
            return known[^1].Analysis;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int CountWeak<T>(SparseSum<T> matrix, int[]? partners) where T : unmanaged, INumberBase<T>
    {
        ReadOnlySpan<int> starts = matrix.Starts, rows = matrix.Rows;
        ReadOnlySpan<T> values = matrix.Values;
        int count = 0;
        for (int j = 0; j < matrix.Order; j++)
        {
            double largest = 0, own = partners is null ? Scalar.Abs1(values[starts[j]]) : 0;
            for (int k = starts[j]; k < starts[j + 1]; k++)
            {
                double size = Scalar.Abs1(values[k]);
                largest = double.MaxNative(largest, size);
                if (partners?[rows[k]] == j)
                    own = size;
            }
            count += own < Weak * largest ? 1 : 0;
        }
        return count;
    }
}
