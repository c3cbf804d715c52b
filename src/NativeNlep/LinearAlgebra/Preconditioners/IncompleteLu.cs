using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>Approximate factors of a sparse matrix.</summary>
internal interface IIncompleteFactors<T> where T : unmanaged, INumberBase<T>
{
    void Factor(SparseRows<T> matrix);

    /// <summary>x ← op(K)⁻¹ x. Real factors also take complex vectors.</summary>
    void Solve<TVector>(Op op, Span<TVector> x) where TVector : unmanaged, INumberBase<TVector>;
}

/// <summary>
/// ILU(k), as L D U with unit triangles and without pivoting. An entry of the matrix has level 0, one that elimination makes from
/// levels a and b has level a + b + 1, and those above level k are dropped.
/// </summary>
/// <param name="workspace">Owns the memory.</param>
/// <param name="level">k.</param>
/// <param name="compensation">The share of what is dropped from a row that is added to its pivot. With 1 the row sums are kept.</param>
/// <param name="definite">Whether to solve with |D|, which makes the factors of a Hermitian matrix positive definite.</param>
internal sealed unsafe class IncompleteLu<T>(Workspace workspace, int level, double compensation = 0, bool definite = false) : IIncompleteFactors<T>
    where T : unmanaged, INumberBase<T>
{
    // A pivot below this share of its row gives way to one of that size.
    private const double SmallestPivot = 1e-10;

    private readonly SparseRows<T> lower = new(workspace), upper = new(workspace);
    private readonly NativeMatrix<T> inversePivots = workspace.Matrix<T>();
    private readonly NativeMatrix<int> upperLevels = workspace.Matrix<int>();
    private (SparseRows<T>? Matrix, int Version) analysed;

    public long Entries => (long)lower.Values.Length + upper.Values.Length + inversePivots.Rows;

    public void Factor(SparseRows<T> matrix)
    {
        if (analysed != (matrix, matrix.PatternVersion))
            Analyze(matrix);
        analysed = (matrix, matrix.PatternVersion);
        Eliminate(matrix);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve<TVector>(Op op, Span<TVector> x) where TVector : unmanaged, INumberBase<TVector>
    {
        int n = inversePivots.Rows;
        Check.Length<TVector>(x, n);
        if (op != Op.None)
        {
            for (int i = 0; i < n; i++)
            {
                upper.AddRow(op, i, -x[i], x);
                x[i] = Scalar.Times(op == Op.Adjoint ? Scalar.Conjugate(inversePivots.Span[i]) : inversePivots.Span[i], x[i]);
            }
            for (int i = n - 1; i >= 0; i--)
                lower.AddRow(op, i, -x[i], x);
            return;
        }

        // Each sum ends at the diagonal, so that only its last term waits for the row before.
        fixed (int* lowerStart = lower.Starts, lowerPlaces = lower.Columns, upperStart = upper.Starts, upperPlaces = upper.Columns)
        fixed (T* l = lower.Values, u = upper.Values, d = inversePivots.Span)
        fixed (TVector* y = x)
        {
            for (int i = 0; i < n; i++)
                y[i] -= SparseRows<T>.Dot(l, lowerPlaces, lowerStart[i], lowerStart[i + 1], 1, y);
            for (int i = n - 1; i >= 0; i--)
                y[i] = Scalar.Times(d[i], y[i]) - SparseRows<T>.Dot(u, upperPlaces, upperStart[i + 1] - 1, upperStart[i] - 1, -1, y);
        }
    }

    /// <summary>Finds the patterns of L and U. The current row is a list linked by ascending column, which starts and ends at n.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Analyze(SparseRows<T> matrix)
    {
        using var scratch = Scratch.Open();
        int n = matrix.Order;
        Span<int> next = scratch.Vector<int>(n + 1), levelOf = scratch.Vector<int>(n), row = scratch.Vector<int>(n);
        lower.Begin(n);
        upper.Begin(n);
        for (int i = 0; i < n; i++)
        {
            int last = n, count = 0;
            foreach (int j in matrix.ColumnsOf(i))
                (next[last], levelOf[j], last) = (j, 0, j);
            next[last] = n;
            for (int k = next[n]; k < i; k = next[k])
            {
                row[count++] = k;
                ReadOnlySpan<int> places = levelOf[k] < level ? upper.ColumnsOf(k) : [], levels = upperLevels.Span[upper.Starts[k]..];
                for (int q = 0, before = k; q < places.Length; q++)
                {
                    (int j, int fill) = (places[q], levelOf[k] + levels[q] + 1);
                    if (fill > level)
                        continue;
                    while (next[before] < j)
                        before = next[before];
                    if (next[before] != j)
                        (next[j], next[before], levelOf[j]) = (next[before], j, fill);
                    levelOf[j] = Math.Min(levelOf[j], fill);
                }
            }
            lower.AppendRow(i, row[..count]);
            count = 0;
            for (int j = next[i]; j < n; j = next[j])
                row[count++] = j;
            upper.AppendRow(i, row[..count]);
            Span<int> kept = upperLevels.Resize(upper.Starts[i + 1], keep: true)[upper.Starts[i]..];
            for (int q = 0; q < count; q++)
                kept[q] = levelOf[row[q]];
        }
        upperLevels.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(SparseRows<T> matrix)
    {
        using var scratch = Scratch.Open();
        int n = matrix.Order;
        Span<T> row = scratch.Vector<T>(n), inverses = inversePivots.Resize(n);
        Span<int> lastRowOf = scratch.Vector<int>(n);
        lastRowOf.Fill(-1);
        double largest = Vectors.Largest<T>(matrix.Values);
        for (int i = 0; i < n; i++)
        {
            ReadOnlySpan<int> left = lower.ColumnsOf(i), right = upper.ColumnsOf(i);
            foreach (int j in left)
                (row[j], lastRowOf[j]) = (T.Zero, i);
            foreach (int j in right)
                (row[j], lastRowOf[j]) = (T.Zero, i);
            (row[i], lastRowOf[i]) = (T.Zero, i);
            matrix.AddRow(Op.None, i, T.One, row);

            T dropped = T.Zero;
            Span<T> multipliers = lower.ValuesOf(i), scaled = upper.ValuesOf(i);
            for (int p = 0; p < left.Length; p++)
            {
                T entry = row[left[p]];
                ReadOnlySpan<int> places = upper.ColumnsOf(left[p]);
                ReadOnlySpan<T> above = upper.ValuesOf(left[p]);
                for (int q = 0; q < places.Length; q++)
                {
                    if (lastRowOf[places[q]] == i)
                        row[places[q]] -= entry * above[q];
                    else
                        dropped -= entry * above[q];
                }
                multipliers[p] = entry * inverses[left[p]];
            }

            // Where the diagonal vanishes by structure, a tiny pivot would swamp the rows below.
            double size = Vectors.Largest<T>(matrix.ValuesOf(i)) is > 0 and double own ? own : largest > 0 ? largest : 1;
            T pivot = row[i] + Scalar.Times(compensation, dropped);
            inverses[i] = T.One / (Scalar.Abs1(pivot) > SmallestPivot * size ? pivot : Scalar.From<T>((right.IsEmpty ? SmallestPivot : 1e-3) * size));
            for (int q = 0; q < right.Length; q++)
                scaled[q] = row[right[q]] * inverses[i];
        }
        for (int i = 0; definite && i < n; i++)
            inverses[i] = Scalar.From<T>(Scalar.Abs(inverses[i]));
    }
}
