namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Replaces the zero pivots of LU factors by the rounding error of their own entries: ε times the sizes of all that
/// cancelled there, in the sum of the terms and in the elimination. No other entry, however large, plays a part.
/// </summary>
internal ref struct ZeroPivots<T> where T : unmanaged, INumberBase<T>
{
    // The smallest normal number, whose reciprocal is still finite.
    private const double SmallestStandIn = 2.2250738585072014e-308;

    public required Combination<T> Matrix;

    /// <summary>U, on and above the diagonal.</summary>
    public required EntryMap<T> Upper;

    /// <summary>L, below the diagonal.</summary>
    public required EntryMap<T> Multipliers;

    /// <summary>LAPACK's row interchanges, from 1. A diagonal matrix needs none.</summary>
    public required ReadOnlySpan<int> Interchanges;

    /// <summary>By which the rows were multiplied before the elimination, if they were.</summary>
    public ReadOnlySpan<double> RowScales;

    /// <summary>
    /// Whether later interchanges have moved the rows of L too, as in dense factors and not in a band.
    /// </summary>
    public bool MultipliersMove;

    /// <summary>Returns whether there were none.</summary>
    public readonly bool Mend(FactorStatus status)
    {
        if (status.Succeeded)
            return true;
        using var scratch = Scratch.Open();
        Span<double> rows = scratch.Vector<double>(Matrix.Order), columns = scratch.Vector<double>(Matrix.Order);
        bool haveScales = false;
        for (int k = status.FailedPivot; k < Matrix.Order; k++)
        {
            if (!T.IsZero(Upper[k, k]))
                continue;
            double size = Cancelled(k, out int row);
            if (size == 0 && !haveScales)
            {
                TermScales.Find(Matrix, rows, columns);
                haveScales = true;
            }
            size = size == 0 ? ScaleOf(row) / rows[row] / columns[k] : size;
            Upper[k, k] = Scalar.From<T>(Math.Max(Scalar.Epsilon * size, SmallestStandIn));
        }
        return false;
    }

    private readonly double ScaleOf(int row) => RowScales.IsEmpty ? 1 : RowScales[row];

    /// <summary>Follows the row of a pivot back through the elimination to its place in the matrix.</summary>
    private readonly double Cancelled(int k, out int row)
    {
        double size = 0;
        row = k;
        for (int j = k - 1; j >= 0 && (MultipliersMove || row - j <= Matrix.Lower); j--)
        {
            if (k - j <= (long)Matrix.Lower + Matrix.Upper)
                size += Scalar.Abs1(Multipliers[MultipliersMove ? k : row, j]) * Scalar.Abs1(Upper[j, k]);
            row = Interchanges[j] == row + 1 ? j : row;
        }
        return size + ScaleOf(row) * Matrix.SizeAt(row, k);
    }
}
