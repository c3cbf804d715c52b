namespace NativeNlep.LinearAlgebra;

/// <summary>For complex matrices that have no imaginary parts.</summary>
internal static class RealParts
{
    public static bool AreAll<T>(Matrix<T> matrix) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        Span<int> rows = scratch.Vector<int>(matrix.Rows);
        Span<T> values = scratch.Vector<T>(matrix.Rows);
        for (int j = 0; j < matrix.Columns; j++)
        {
            foreach (T value in values[..matrix.ListColumn(j, rows, values)])
            {
                if (Scalar.ToComplex(value).Imaginary != 0)
                    return false;
            }
        }
        return true;
    }

    /// <summary>A real copy, in the storage that suits its entries.</summary>
    public static Matrix<double> Of<T>(Matrix<T> matrix) where T : unmanaged, INumberBase<T>
    {
        SparseMatrix<T> a = matrix.ToSparse();
        double[] values = new double[a.Values.Length];
        Vectors.Convert<T, double>(a.Values, values);
        return new SparseMatrix<double>(a.Rows, a.Columns, a.Starts.ToArray(), a.RowIndices.ToArray(), values).Compact();
    }
}
