namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Powers of 2 that bring the sums of the rows and columns of Σ |cᵢ| |Aᵢ| near 1. The rounding error of an entry of the
/// combination, however its terms cancel, is then at most about ε over the scales of its row and column.
/// </summary>
internal static class TermScales
{
    // Each sweep halves the logarithm of the imbalance, so these suffice for the whole range of doubles.
    private const int MostSweeps = 12;

    /// <summary>For a symmetric matrix, give the same span twice.</summary>
    public static void Find<T>(Combination<T> matrix, Span<double> rows, Span<double> columns)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        Span<double> ofRow = scratch.Vector<double>(rows.Length), ofColumn = scratch.Vector<double>(rows.Length);
        bool symmetric = rows == columns, moved = true;
        rows.Fill(1);
        columns.Fill(1);
        for (int sweep = 0; sweep < MostSweeps && moved; sweep++)
        {
            Sum(matrix, Op.None, columns, ofRow);
            Sum(matrix, Op.Transpose, rows, ofColumn);

            // The caller of a symmetric factorization may have filled one triangle alone.
            for (int i = 0; symmetric && i < rows.Length; i++)
                ofRow[i] = ofColumn[i] = Math.Max(ofRow[i], ofColumn[i]);
            moved = Step(ofRow, rows) | (!symmetric && Step(ofColumn, columns));
        }
        if (ofRow.Contains(0) || ofColumn.Contains(0))
            ScaleEmpty(matrix, ofRow, ofColumn, rows, columns);
        else if (!symmetric && !EvenScales.AreEven(rows))
            TryOneSide(matrix, rows, columns);
    }

    /// <summary>
    /// The sweeps share every imbalance between rows and columns. On a mesh with units on one side alone, that leaves a
    /// similarity which they cannot remove. So this takes the scales of one side wherever those do better.
    /// </summary>
    private static void TryOneSide<T>(Combination<T> matrix, Span<double> rows, Span<double> columns)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        int n = rows.Length;
        Span<double> ones = scratch.Vector<double>(n), byRows = scratch.Vector<double>(n);
        Span<double> sums = scratch.Vector<double>(n);
        ones.Fill(1);
        Sum(matrix, Op.None, ones, sums);
        for (int i = 0; i < n; i++)
            byRows[i] = 1 / sums[i];
        double best = Merit(matrix, rows, sums);
        for (int side = 0; side < 2; side++)
        {
            Span<double> trial = side == 0 ? byRows : ones;
            double merit = Merit(matrix, trial, sums);
            if (!(merit > best && double.IsFinite(merit)))
                continue;
            best = merit;
            for (int i = 0; i < n; i++)
            {
                rows[i] = Dense.ScaleToUnit(1 / trial[i]);
                columns[i] = Dense.ScaleToUnit(sums[i]);
            }
        }
    }

    /// <summary>
    /// The logarithm of the product of all scales, once the columns have sums of 1. Even rows maximise it.
    /// </summary>
    private static double Merit<T>(Combination<T> matrix, ReadOnlySpan<double> rows, Span<double> columnSums)
        where T : unmanaged, INumberBase<T>
    {
        Sum(matrix, Op.Transpose, rows, columnSums);
        var product = new PivotProduct<double>();
        for (int i = 0; i < rows.Length; i++)
        {
            product.Multiply(rows[i]);
            product.Multiply(1 / columnSums[i]);
        }
        return product.Log.Real;
    }

    private static void Sum<T>(Combination<T> matrix, Op op, ReadOnlySpan<double> scales, Span<double> sums)
        where T : unmanaged, INumberBase<T>
    {
        sums.Clear();
        for (int t = 0; t < matrix.Terms.Length; t++)
            matrix.Terms[t].AddSizes(op, Scalar.Abs(matrix.Coefficients[t]), scales, sums);
    }

    private static bool Step(ReadOnlySpan<double> sums, Span<double> scales)
    {
        bool moved = false;
        for (int i = 0; i < sums.Length; i++)
        {
            double sum = sums[i] * scales[i];
            int power = sum > 0 && double.IsFinite(sum) ? -Math.ILogB(sum) / 2 : 0;
            scales[i] = Math.ScaleB(scales[i], power);
            moved |= power != 0;
        }
        return moved;
    }

    /// <summary>
    /// An empty row or column takes its size from the terms whose coefficients vanish, as in A − zB at 0, with the
    /// least
    /// coefficient at which they would match another row. Failing that, it is as small as the smallest row.
    /// </summary>
    private static void ScaleEmpty<T>(
        Combination<T> matrix, Span<double> ofRow, Span<double> ofColumn, Span<double> rows, Span<double> columns)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        int n = rows.Length;
        Span<double> ones = scratch.Vector<double>(n), active = scratch.Vector<double>(n);
        Span<double> idle = scratch.Vector<double>(n);
        ones.Fill(1);
        Sum(matrix, Op.None, ones, active);
        idle.Clear();
        for (int t = 0; t < matrix.Terms.Length; t++)
        {
            if (T.IsZero(matrix.Coefficients[t]))
                matrix.Terms[t].AddSizes(Op.None, 1, ones, idle);
        }
        double smallest = double.PositiveInfinity, coefficient = double.PositiveInfinity;
        for (int i = 0; i < n; i++)
        {
            if (active[i] == 0)
                continue;
            smallest = Math.Min(smallest, active[i]);
            coefficient = Math.Min(coefficient, active[i] / idle[i]);
        }
        for (int i = 0; i < n; i++)
        {
            double size = idle[i] == 0 ? smallest
                : double.IsFinite(coefficient) ? idle[i] * coefficient
                : Math.Min(idle[i], smallest);
            if (ofRow[i] == 0 && ofColumn[i] == 0)
                rows[i] = columns[i] = Dense.ScaleToUnit(Math.Sqrt(size));
            else if (ofRow[i] == 0)
                rows[i] = Dense.ScaleToUnit(size * columns[i]);
            else if (ofColumn[i] == 0)
                columns[i] = Dense.ScaleToUnit(size * rows[i]);
        }
    }
}
