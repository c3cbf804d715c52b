using System.Runtime.InteropServices;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.IO;

/// <summary>Reads the Matrix Market format (Boisvert, Pozo and Remington, "The Matrix Market Exchange Formats: Initial Design").</summary>
public static class MatrixMarket
{
    private enum Symmetry
    {
        General,
        Symmetric,
        Skew,
        Hermitian,
    }

    /// <summary>Reads a file, and detects the structure of its matrix.</summary>
    /// <returns>A <see cref="Matrix{T}"/> of <see cref="Complex"/> if the file says so, else of <see cref="double"/>.</returns>
    /// <exception cref="MatrixFormatException">The file is not valid, is cut short, or holds NaN or infinity.</exception>
    public static Matrix Read(string path) => Parse(File.ReadAllBytes(path), path);

    internal static Matrix Parse(ReadOnlySpan<byte> bytes, string source)
    {
        var text = new TextScanner(TextScanner.AsUtf8(bytes), source);
        if (!text.NextLine(skipComments: false) || text.Word("the banner") is not ("%%matrixmarket" or "%matrixmarket"))
            throw text.Error("a Matrix Market file must start with %%MatrixMarket");
        OneOf(ref text, "the object", "matrix");
        bool coordinate = OneOf(ref text, "the format", "array", "coordinate") == 1;
        int field = OneOf(ref text, "the field", "complex", "pattern", "real", "integer", "double", "unsigned-integer");
        var symmetry = (Symmetry)OneOf(ref text, "the symmetry", "general", "symmetric", "skew-symmetric", "hermitian");
        if (field == 1 && !coordinate)
            throw text.Error("a pattern must be in coordinate format");

        if (!text.NextLine())
            throw text.Error("the file ends before the line of sizes");
        var header = new Header(Size(ref text, "the number of rows"), Size(ref text, "the number of columns"), symmetry, HasValues: field != 1);
        long entries = coordinate ? text.Integer("the number of entries") : header.ArrayEntries;
        text.EndLine();
        if (symmetry != Symmetry.General && header.Rows != header.Columns)
            throw text.Error($"a {header.Rows} x {header.Columns} matrix cannot have a symmetry");

        // Each entry takes two bytes at least, so a header that claims too many is caught before anything is allocated.
        if (entries < 0 || entries > (text.RemainingBytes + 1) / 2)
            throw text.Error($"{entries} entries are announced, but the file is cut short");
        Matrix matrix = (coordinate, field) switch
        {
            (true, 0) => ReadCoordinates<Complex>(ref text, header, (int)entries),
            (true, _) => ReadCoordinates<double>(ref text, header, (int)entries),
            (false, 0) => ReadArray<Complex>(ref text, header),
            (false, _) => ReadArray<double>(ref text, header),
        };
        return text.NextLine() ? throw text.Error($"there are more than the {entries} entries announced") : matrix;
    }

    private static Matrix<T> ReadCoordinates<T>(ref TextScanner text, Header header, int entries) where T : unmanaged, INumberBase<T>
    {
        int capacity = header.Symmetry == Symmetry.General ? entries : 2 * entries;
        (List<int> rows, List<int> columns, List<T> values) = (new(capacity), new(capacity), new(capacity));
        (bool below, bool above) = (false, false);
        for (int k = 0; k < entries; k++)
        {
            NextEntry(ref text, k, entries);
            int i = Index(ref text, "the row", header.Rows), j = Index(ref text, "the column", header.Columns);
            T value = Value<T>(ref text, header, i == j);
            Add(i, j, value);
            if (i == j || header.Symmetry == Symmetry.General)
                continue;
            Add(j, i, header.Mirror(value));
            (below, above) = (below || i > j, above || i < j);
        }
        if (below && above && HasMirroredEntries(rows, columns))
            throw text.Error("the file has a symmetry, but gives an entry in both triangles");
        return Matrix.FromTriplets<T>(header.Rows, header.Columns, CollectionsMarshal.AsSpan(rows), CollectionsMarshal.AsSpan(columns), CollectionsMarshal.AsSpan(values));

        void Add(int row, int column, T value)
        {
            rows.Add(row);
            columns.Add(column);
            values.Add(value);
        }
    }

    /// <summary>Whether both (i, j) and (j, i) were given, which mirroring would double. Each given entry is followed by its mirror.</summary>
    private static bool HasMirroredEntries(List<int> rows, List<int> columns)
    {
        var given = new HashSet<(int, int)>();
        for (int k = 0; k < rows.Count; k += rows[k] == columns[k] ? 1 : 2)
        {
            if (rows[k] != columns[k] && given.Contains((columns[k], rows[k])))
                return true;
            given.Add((rows[k], columns[k]));
        }
        return false;
    }

    private static Matrix<T> ReadArray<T>(ref TextScanner text, Header header) where T : unmanaged, INumberBase<T>
    {
        var values = new T[MemoryLimit.Entries<T>(header.Rows, header.Columns)];
        var matrix = new MatrixSpan<T>(values, header.Rows, header.Columns);
        for (int j = 0, k = 0; j < header.Columns; j++)
        {
            for (int i = header.Symmetry switch { Symmetry.General => 0, Symmetry.Skew => j + 1, _ => j }; i < header.Rows; i++)
            {
                NextEntry(ref text, k++, header.ArrayEntries);
                matrix[i, j] = Value<T>(ref text, header, i == j);
                if (i != j && header.Symmetry != Symmetry.General)
                    matrix[j, i] = header.Mirror(matrix[i, j]);
            }
        }
        return StructureDetection.Compact(Matrix.View(values, header.Rows, header.Columns));
    }

    private static T Value<T>(ref TextScanner text, Header header, bool onDiagonal) where T : unmanaged, INumberBase<T>
    {
        T value = !header.HasValues ? T.One : Scalar.From<T>(new Complex(text.Number("the value"), Scalar.IsComplex<T>() ? text.Number("the imaginary part") : 0));
        text.EndLine();
        if (onDiagonal && header.Mirror(value) != value)
            throw text.Error(header.Symmetry == Symmetry.Skew ? "a skew-symmetric matrix has zeros on its diagonal" : "a Hermitian matrix has a real diagonal");
        return value;
    }

    private static void NextEntry(ref TextScanner text, int read, long entries)
    {
        if (!text.NextLine())
            throw text.Error($"the file is cut short after {read} of its {entries} entries");
    }

    private static int Index(ref TextScanner text, string what, int limit)
    {
        long index = text.Integer(what);
        return index >= 1 && index <= limit ? (int)index - 1 : throw text.Error($"{what} is {index}, outside 1 to {limit}");
    }

    private static int Size(ref TextScanner text, string what)
    {
        long size = text.Integer(what);
        return size is >= 0 and <= MatrixLimits.LargestOrder ? (int)size : throw text.Error($"{what} is {size}, outside 0 to {MatrixLimits.LargestOrder}");
    }

    private static int OneOf(ref TextScanner text, string what, params string[] choices)
    {
        string word = text.Word(what);
        int index = Array.IndexOf(choices, word);
        return index >= 0 ? index : throw text.Error($"{what} is '{word}', but must be {string.Join(" or ", choices)}");
    }

    private readonly record struct Header(int Rows, int Columns, Symmetry Symmetry, bool HasValues)
    {
        public long ArrayEntries => Symmetry == Symmetry.General ? (long)Rows * Columns : Rows * (Rows + (Symmetry == Symmetry.Skew ? -1L : 1L)) / 2;

        public T Mirror<T>(T value) where T : unmanaged, INumberBase<T> =>
            Symmetry == Symmetry.Skew ? -value : Symmetry == Symmetry.Hermitian ? Scalar.Conjugate(value) : value;
    }
}
