using System.Buffers.Binary;
using System.Text;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.IO;

/// <summary>A level 4 MAT file: for each variable five integers, a name, and its columns.</summary>
internal static class MatLevel4
{
    public static void Read(ReadOnlySpan<byte> bytes, string source, Dictionary<string, Matrix> matrices)
    {
        // The decimal digits of the type are the byte order, a zero, the precision and the kind.
        bool bigEndian = BinaryPrimitives.ReadInt32BigEndian(bytes) / 1000 == 1;
        var file = new BinaryScanner(bytes, bigEndian, source);
        while (file.RemainingBytes > 0)
        {
            file.Source = source;
            (int type, int rows, int columns, int complex, int nameLength) = (file.Read<int>(), file.Read<int>(), file.Read<int>(), file.Read<int>(), file.Read<int>());
            (int precision, int kind) = Math.DivRem(type - (bigEndian ? 1000 : 0), 10);
            if (precision is < 0 or > 5 || kind is < 0 or > 2 || complex is not (0 or 1) || !MatrixLimits.Allow(rows, columns))
                throw file.Error("this is no MAT file of level 4 with IEEE numbers, or it is damaged");
            string name = Encoding.Latin1.GetString(file.Take(nameLength)).TrimEnd('\0');
            file.Source = $"{source}, variable {name}";
            double[] real = Numbers(ref file, precision, (long)rows * columns);
            double[]? imaginary = complex == 1 ? Numbers(ref file, precision, real.Length) : null;
            if (kind != 1)
                matrices[name] = kind == 0 ? MatFile.Dense(rows, columns, real, imaginary) : Sparse(file, new(real, rows, columns));
        }
    }

    private static double[] Numbers(ref BinaryScanner file, int precision, long count) => precision switch
    {
        0 => file.ReadArray<double, double>(count),
        1 => file.ReadArray<float, double>(count),
        2 => file.ReadArray<int, double>(count),
        3 => file.ReadArray<short, double>(count),
        4 => file.ReadArray<ushort, double>(count),
        _ => file.ReadArray<byte, double>(count),
    };

    /// <summary>A table of rows and columns from 1, values and perhaps imaginary parts, whose last line holds the shape.</summary>
    private static Matrix Sparse(BinaryScanner file, ReadOnlyMatrixSpan<double> table)
    {
        if (table.Rows == 0 || table.Columns is not (3 or 4))
            throw file.Error($"a sparse matrix is stored in a table of {table.Rows} x {table.Columns}, but needs 3 or 4 columns");
        int count = table.Rows - 1;
        (int rows, int columns) = ((int)table[count, 0], (int)table[count, 1]);
        if (!MatrixLimits.Allow(rows, columns))
            throw file.Error($"its shape, {rows} x {columns}, is out of range");
        (int[] rowOf, int[] columnOf) = (new int[count], new int[count]);
        for (int k = 0; k < count; k++)
        {
            (rowOf[k], columnOf[k]) = ((int)table[k, 0] - 1, (int)table[k, 1] - 1);
            if (rowOf[k] + 1 != table[k, 0] || columnOf[k] + 1 != table[k, 1] || (uint)rowOf[k] >= rows || (uint)columnOf[k] >= columns)
                throw file.Error($"entry {k + 1} lies outside the {rows} x {columns} matrix");
        }
        return table.Columns == 3
            ? Matrix.FromTriplets(rows, columns, rowOf, columnOf, table.Column(2)[..count])
            : Matrix.FromTriplets<Complex>(rows, columns, rowOf, columnOf, MatFile.Join(table.Column(2)[..count], table.Column(3)));
    }
}
