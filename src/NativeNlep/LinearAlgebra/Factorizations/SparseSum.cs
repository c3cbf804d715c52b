using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// The entries of Σ cᵢ Aᵢ by columns, each place once. The places and their order depend on the patterns of the terms
/// and not on the coefficients. Each column starts with its diagonal entry.
/// </summary>
internal sealed unsafe class SparseSum<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    // Each sweep halves the logarithm of the imbalance, so these suffice for the whole range of doubles.
    private const int MostSweeps = 12;

    private readonly NativeMatrix<int> starts = workspace.Matrix<int>(), rows = workspace.Matrix<int>();
    private readonly NativeMatrix<int> columns = workspace.Matrix<int>();
    private readonly NativeMatrix<T> values = workspace.Matrix<T>();
    private int count;

    public int Order => starts.Rows - 1;

    public ReadOnlySpan<int> Starts => starts.Span;

    public ReadOnlySpan<int> Rows => rows.Span[..count];

    /// <summary>The column of each entry, which is listed only when asked for.</summary>
    public ReadOnlySpan<int> Columns => columns.Rows == count ? columns.Span : ListColumns();

    public Span<T> Values => values.Span[..count];

    /// <summary>Whether it is the lower triangle of a complex Hermitian matrix.</summary>
    public bool IsHermitianHalf { get; private set; }

    /// <summary>The places, where they are those of a lower triangle.</summary>
    public LowerPattern Pattern => new(Starts, Rows);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Assemble(Combination<T> matrix, bool lowerTriangle)
    {
        int n = matrix.Order;
        using var scratch = Scratch.Open();

        // Where each row last had an entry. A place before the start of the column means that it has none there yet.
        int* placeOf = scratch.Filled(n, -1);
        Span<int> rowOf = scratch.Vector<int>(n), startOf = starts.Resize(n + 1);
        Span<T> valueOf = scratch.Vector<T>(n);
        Span<double> realValueOf = Scalar.Parts(valueOf);
        columns.Resize(count = 0);
        IsHermitianHalf = false;

        // Room for the largest term spares most of the growing.
        foreach (Matrix term in matrix.Terms)
        {
            int stored = (term as SparseMatrix<T>)?.Values.Length ?? (term as SparseMatrix<double>)?.Values.Length ?? 0;
            Reserve((int)Math.Min(2L * n + stored / (lowerTriangle ? 2 : 1), Array.MaxLength));
        }
        for (int j = 0; j < n; j++)
        {
            Reserve(checked(count + n));
            int start = startOf[j] = placeOf[j] = count++, top = lowerTriangle ? j : 0;
            rows.Span[start] = j;
            values.Span[start] = T.Zero;
            for (int t = 0; t < matrix.Terms.Length; t++)
            {
                if (matrix.Terms[t] is SparseMatrix<double> real)
                    Add(matrix.Coefficients[t], real, j, top, placeOf);
                else if (matrix.Terms[t] is SparseMatrix<Complex> complex)
                    Add(matrix.Coefficients[t], complex, j, top, placeOf);
                else if (matrix.Terms[t] is Matrix<T> alike)
                    Add(matrix.Coefficients[t], alike, j, top, placeOf, rowOf, valueOf);
                else
                    Add(matrix.Coefficients[t], (Matrix<double>)matrix.Terms[t], j, top, placeOf, rowOf, realValueOf);
            }
        }
        startOf[n] = count;
    }

    /// <summary>Drops the upper triangle of a complex sum, if that mirrors the lower one exactly.</summary>
    public bool TryHalveHermitian()
    {
        if (!Scalar.IsComplex<T>() || !IsHermitian())
            return false;
        Span<int> startOf = starts.Span, rowOf = rows.Span;
        columns.Resize(count = 0);
        for (int j = 0, k = 0; j < Order; j++)
        {
            for (startOf[j] = count; k < startOf[j + 1]; k++)
            {
                if (rowOf[k] >= j)
                    (rowOf[count], values.Span[count++]) = (rowOf[k], values.Span[k]);
            }
        }
        startOf[Order] = count;
        return IsHermitianHalf = true;
    }

    /// <summary>Multiplies each value by the scales of its row and its column.</summary>
    public void Scale(ReadOnlySpan<double> rowScales, ReadOnlySpan<double> columnScales)
    {
        ReadOnlySpan<int> rowOf = Rows, startOf = Starts;
        Span<T> entries = Values;
        for (int j = 0; j < columnScales.Length; j++)
        {
            for (int k = startOf[j]; k < startOf[j + 1]; k++)
                entries[k] = Scalar.Times(rowScales[rowOf[k]], Scalar.Times(columnScales[j], entries[k]));
        }
    }

    /// <exception cref="ArgumentException">An entry is NaN or infinite.</exception>
    public void RequireFinite()
    {
        if (Check.FirstNonFinite<T>(Values) is >= 0 and int bad)
            throw Check.NotFinite("The matrix", Values[bad], Rows[bad], Columns[bad]);
    }

    /// <summary>
    /// Scales values at these places by powers of 2, each sweep by the square roots of the largest entries in the rows
    /// and columns. The scales are multiplied by those factors. Returns false for NaN or infinity.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Equilibrate(Span<T> entries, Span<double> rowScales, Span<double> columnScales)
    {
        using var scratch = Scratch.Open();
        ReadOnlySpan<int> rowOf = Rows, columnOf = Columns;
        int n = rowScales.Length;
        Span<double> steps = scratch.Vector<double>(2 * n), ofRow = steps[..n], ofColumn = steps[^n..];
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
                (i < n ? ref rowScales[i] : ref columnScales[i - n]) *= steps[i] = StepFor(steps[i]);
            if (!steps.ContainsAnyExcept(1))
                break;
            for (int k = 0; k < entries.Length; k++)
                entries[k] = Scalar.Times(ofRow[rowOf[k]], Scalar.Times(ofColumn[columnOf[k]], entries[k]));
        }
        return true;
    }

    /// <summary>The same scales for a lower triangle, whose values stay as they are.</summary>
    /// <exception cref="ArgumentException">An entry is NaN or infinite.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FindSymmetricScales(Span<double> scales)
    {
        RequireFinite();
        using var scratch = Scratch.Open();
        double* largest = scratch.Filled(Order, 0.0);
        scales.Fill(1);
        bool moved = true;
        for (int sweep = 0; sweep < MostSweeps && moved; sweep++)
        {
            FindLargest(scales, largest);
            moved = false;
            for (int i = 0; i < scales.Length; i++)
            {
                double step = StepFor(largest[i]);
                scales[i] *= step;
                moved |= step != 1;
                largest[i] = 0;
            }
        }
    }

    /// <summary>The power of 2 that is about the inverse root of a size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double StepFor(double size)
    {
        const int Bias = 1023, Digits = 52;
        int exponent = (int)(BitConverter.DoubleToInt64Bits(size) >> Digits) - Bias;
        return size > 0 ? BitConverter.Int64BitsToDouble((long)(Bias - exponent / 2) << Digits) : 1;
    }

    /// <summary>Raises each number to the size of the largest scaled entry in its row and column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindLargest(ReadOnlySpan<double> scales, double* largest)
    {
        fixed (int* startOf = Starts, rowOf = Rows)
        fixed (double* scaleOf = scales)
        fixed (T* entries = Values)
        {
            for (nint j = 0, k = 0; j < scales.Length; j++)
            {
                double scale = scaleOf[j], inColumn = largest[j];
                for (nint end = startOf[j + 1]; k < end; k++)
                {
                    nint row = rowOf[k];
                    double size = Scalar.Abs1(Scalar.Times(scale, entries[k])) * scaleOf[row];
                    largest[row] = double.MaxNative(largest[row], size);
                    inColumn = double.MaxNative(inColumn, size);
                }
                largest[j] = inColumn;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsHermitian()
    {
        ReadOnlySpan<int> startOf = Starts, rowOf = Rows;
        ReadOnlySpan<T> entries = Values;
        for (int j = 0; j < Order; j++)
        {
            if (Scalar.ToComplex(entries[startOf[j]]).Imaginary != 0)
                return false;
        }

        // The entries below the diagonal are chained by rows, and met again in the column of that number.
        using var scratch = Scratch.Open();
        int* lastInRow = scratch.Filled(Order, -1), before = scratch.Pointer<int>(count), columnOf = scratch.Pointer<int>(count);
        T* difference = scratch.Filled(Order, T.Zero);
        for (int j = 0; j < Order; j++)
        {
            for (int k = lastInRow[j]; k >= 0; k = before[k])
                difference[columnOf[k]] = Scalar.Conjugate(entries[k]);
            for (int k = startOf[j] + 1; k < startOf[j + 1]; k++)
            {
                int row = rowOf[k];
                if (row > j)
                    (before[k], columnOf[k], lastInRow[row]) = (lastInRow[row], j, k);
                else if (!T.IsZero(difference[row] -= entries[k]))
                    return false;
            }
            for (int k = lastInRow[j]; k >= 0; k = before[k])
            {
                if (!T.IsZero(difference[columnOf[k]]))
                    return false;
            }
        }
        return true;
    }

    private Span<int> ListColumns()
    {
        Span<int> columnOf = columns.Resize(count);
        for (int j = 0; j < Order; j++)
            columnOf[Starts[j]..Starts[j + 1]].Fill(j);
        return columnOf;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reserve(int length)
    {
        if (length <= values.Rows)
            return;
        rows.Resize(length, keep: true);
        values.Resize(length, keep: true);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add<TEntry>(T coefficient, SparseMatrix<TEntry> term, int column, int top, int* placeOf)
        where TEntry : unmanaged, INumberBase<TEntry>
    {
        ReadOnlySpan<int> rowOf = term.RowIndices;
        int first = term.Starts[column], end = term.Starts[column + 1];
        while (first < end && rowOf[first] < top)
            first++;
        Add(coefficient, rowOf[first..end], term.Values[first..end], column, top, placeOf);
    }

    private void Add<TEntry>(
        T coefficient, Matrix<TEntry> term, int column, int top, int* placeOf, Span<int> rowOf, Span<TEntry> valueOf)
        where TEntry : unmanaged, INumberBase<TEntry> =>
        Add<TEntry>(coefficient, rowOf[..term.ListColumn(column, rowOf, valueOf)], valueOf, column, top, placeOf);

    /// <summary>Adds a term's entries from row <paramref name="top"/> down to the last column of the sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add<TEntry>(
        T coefficient, ReadOnlySpan<int> rowOf, ReadOnlySpan<TEntry> valueOf, int column, int top, int* placeOf)
        where TEntry : unmanaged
    {
        Span<int> sumRows = rows.Span;
        Span<T> sum = values.Span;
        int start = placeOf[column], end = count;
        for (int k = 0; k < rowOf.Length; k++)
        {
            int row = rowOf[k];
            if (row < top)
                continue;
            T product = Scalar.Times(valueOf[k], coefficient);
            if (placeOf[row] >= start)
            {
                sum[placeOf[row]] += product;
                continue;
            }
            sumRows[end] = row;
            sum[end] = product;
            placeOf[row] = end++;
        }
        count = end;
    }
}
