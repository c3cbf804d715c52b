using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// The entries of Σ cᵢ Aᵢ as triplets, each place once. The places and their order depend on the patterns of the terms and not on
/// the coefficients. The diagonal is always among them.
/// </summary>
internal sealed class SparseSum<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    private readonly NativeMatrix<int> rows = workspace.Matrix<int>(), columns = workspace.Matrix<int>();
    private readonly NativeMatrix<T> values = workspace.Matrix<T>();
    private int count;

    public ReadOnlySpan<int> Rows => rows.Span[..count];

    public ReadOnlySpan<int> Columns => columns.Span[..count];

    public Span<T> Values => values.Span[..count];

    public void Assemble(Combination<T> matrix, bool lowerTriangle)
    {
        int n = matrix.Order;
        using var scratch = Scratch.Open();

        // Where each row last had an entry. A place before the start of the column means that it has none there yet.
        Span<int> placeOf = scratch.Vector<int>(n), rowOf = scratch.Vector<int>(n);
        Span<T> valueOf = scratch.Vector<T>(n);
        Span<double> realValueOf = Scalar.Parts(valueOf);
        placeOf.Fill(-1);
        count = 0;

        // Room for the largest term spares most of the growing.
        foreach (Matrix term in matrix.Terms)
            Reserve((int)Math.Min(2L * n + (term is SparseMatrix<T> alike ? alike.Values.Length : (term as SparseMatrix<double>)?.Values.Length ?? 0) / (lowerTriangle ? 2 : 1), Array.MaxLength));
        for (int j = 0; j < n; j++)
        {
            Reserve(checked(count + n));
            int start = placeOf[j] = count++;
            (rows.Span[start], values.Span[start]) = (j, T.Zero);
            for (int t = 0, top = lowerTriangle ? j : 0; t < matrix.Terms.Length; t++)
            {
                if (matrix.Terms[t] is Matrix<T> alike)
                    Add<T>(matrix.Coefficients[t], rowOf[..alike.ListColumn(j, rowOf, valueOf)], valueOf, top, start, placeOf);
                else
                    Add<double>(matrix.Coefficients[t], rowOf[..((Matrix<double>)matrix.Terms[t]).ListColumn(j, rowOf, realValueOf)], realValueOf, top, start, placeOf);
            }
            columns.Span[start..count].Fill(j);
        }
    }

    /// <summary>Multiplies each value by the scales of its row and its column.</summary>
    public void Scale(ReadOnlySpan<double> rowScales, ReadOnlySpan<double> columnScales)
    {
        ReadOnlySpan<int> rowOf = Rows, columnOf = Columns;
        Span<T> entries = Values;
        for (int k = 0; k < entries.Length; k++)
            entries[k] = Scalar.Times(rowScales[rowOf[k]], Scalar.Times(columnScales[columnOf[k]], entries[k]));
    }

    /// <summary>
    /// Scales values at these places by powers of 2, each sweep by the square roots of the largest entries in the rows and columns.
    /// The scales are multiplied by those factors.
    /// For one triangle of a symmetric matrix, give the same scales twice. Returns false for NaN or infinity.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Equilibrate(Span<T> entries, Span<double> rowScales, Span<double> columnScales)
    {
        const int MostSweeps = 12;
        using var scratch = Scratch.Open();
        ReadOnlySpan<int> rowOf = Rows, columnOf = Columns;
        int n = rowScales.Length;
        Span<double> steps = scratch.Vector<double>(rowScales == columnScales ? n : 2 * n), ofRow = steps[..n], ofColumn = steps[^n..];
        if (Check.FirstNonFinite<T>(entries) >= 0)
            return false;
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            steps.Clear();
            for (int k = 0; k < entries.Length; k++)
            {
                double size = Math.Min(Scalar.Abs1(entries[k]), double.MaxValue);
                ofRow[rowOf[k]] = double.MaxNative(ofRow[rowOf[k]], size);
                ofColumn[columnOf[k]] = double.MaxNative(ofColumn[columnOf[k]], size);
            }
            for (int i = 0; i < steps.Length; i++)
                (i < n ? ref rowScales[i] : ref columnScales[i - n]) *= steps[i] = steps[i] > 0 ? Math.ScaleB(1, -Math.ILogB(steps[i]) / 2) : 1;
            if (!steps.ContainsAnyExcept(1))
                break;
            for (int k = 0; k < entries.Length; k++)
                entries[k] = Scalar.Times(ofRow[rowOf[k]], Scalar.Times(ofColumn[columnOf[k]], entries[k]));
        }
        return true;
    }

    private void Reserve(int length)
    {
        if (length <= values.Rows)
            return;
        rows.Resize(length, keep: true);
        columns.Resize(length, keep: true);
        values.Resize(length, keep: true);
    }

    /// <summary>Adds a term's entries from row <paramref name="top"/> down to the column that begins at <paramref name="start"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add<TEntry>(T coefficient, ReadOnlySpan<int> rowOf, ReadOnlySpan<TEntry> valueOf, int top, int start, Span<int> placeOf) where TEntry : unmanaged
    {
        Span<int> sumRows = rows.Span;
        Span<T> sum = values.Span;
        for (int k = 0; k < rowOf.Length; k++)
        {
            int row = rowOf[k];
            if (row < top)
                continue;
            if (placeOf[row] < start)
                (sumRows[count], sum[count], placeOf[row]) = (row, T.Zero, count++);
            sum[placeOf[row]] += Scalar.Times(valueOf[k], coefficient);
        }
    }
}
