using System.Runtime.CompilerServices;

namespace NativeNlep.Interop;

/// <summary>The checks that stand between a caller and Fortran, which would stop the process instead.</summary>
internal static class Check
{
    public static void Shape<T>(ReadOnlyMatrixSpan<T> a, int rows, int columns, [CallerArgumentExpression(nameof(a))] string name = "")
        where T : unmanaged
    {
        if (a.Rows != rows || a.Columns != columns)
            ThrowShape(name, a.Rows, a.Columns, rows, columns);
    }

    /// <summary>Checks the shape of an output that the caller may leave out, and tells whether it is there.</summary>
    public static bool Optional<T>(ReadOnlyMatrixSpan<T> a, int rows, int columns, [CallerArgumentExpression(nameof(a))] string name = "")
        where T : unmanaged
    {
        if (!a.IsEmpty)
            Shape(a, rows, columns, name);
        return !a.IsEmpty;
    }

    public static int Square<T>(ReadOnlyMatrixSpan<T> a, [CallerArgumentExpression(nameof(a))] string name = "") where T : unmanaged
    {
        Shape(a, a.Rows, a.Rows, name);
        return a.Rows;
    }

    public static void Length<T>(ReadOnlySpan<T> values, long needed, [CallerArgumentExpression(nameof(values))] string name = "")
    {
        if (values.Length < needed)
            ThrowLength(name, values.Length, needed);
    }

    public static void Apart<T>(ReadOnlyMatrixSpan<T> output, ReadOnlyMatrixSpan<T> other,
        [CallerArgumentExpression(nameof(output))] string name = "", [CallerArgumentExpression(nameof(other))] string otherName = "")
        where T : unmanaged
    {
        if (output.Overlaps(other))
            throw new ArgumentException($"{name} shares memory with {otherName}.", name);
    }

    /// <summary>Refuses NaN and infinity, on which LAPACK's iterations may never end.</summary>
    public static void Finite<T>(ReadOnlyMatrixSpan<T> a, [CallerArgumentExpression(nameof(a))] string name = "") where T : unmanaged
    {
        for (int j = 0; j < a.Columns; j++)
        {
            int i = FirstNonFinite(a.Column(j));
            if (i >= 0)
                throw NotFinite(name, a[i, j], i, j);
        }
    }

    public static ArgumentException NotFinite<T>(string name, T value, int row, int column) where T : unmanaged =>
        new($"{name} has {(Complex.IsNaN(Scalar.ToComplex(value)) ? "NaN" : "an infinite entry")} in row {row + 1}, column {column + 1} (counting from 1).");

    /// <summary>The index of the first NaN or infinity, or −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int FirstNonFinite<T>(ReadOnlySpan<T> values) where T : unmanaged
    {
        ReadOnlySpan<double> parts = Scalar.Parts(values);
        int i = 0;
        var largest = new Vector<double>(double.MaxValue);
        while (i + Vector<double>.Count <= parts.Length && Vector.LessThanOrEqualAll(Vector.Abs(new Vector<double>(parts[i..])), largest))
            i += Vector<double>.Count;
        while (i < parts.Length && double.IsFinite(parts[i]))
            i++;
        return i == parts.Length ? -1 : Scalar.IsComplex<T>() ? i / 2 : i;
    }

    /// <summary>Refuses row interchanges that would make LAPACK write outside the matrix.</summary>
    public static void Pivots(ReadOnlySpan<int> pivots, int order)
    {
        Length(pivots, order);
        if (order > 0 && pivots[..order].ContainsAnyExceptInRange(1, order))
            throw new ArgumentException($"The pivots must lie between 1 and {order}, as the factorization left them.", nameof(pivots));
    }

    /// <summary>Refuses a matrix that is not triangular or, if real, quasi-triangular.</summary>
    public static int SchurForm<T>(ReadOnlyMatrixSpan<T> t, [CallerArgumentExpression(nameof(t))] string name = "")
        where T : unmanaged, INumberBase<T>
    {
        int n = Square(t, name);
        for (int j = 0; j + 1 < n; j++)
        {
            if (!T.IsZero(t[j + 1, j]) && (Scalar.IsComplex<T>() || (j + 2 < n && !T.IsZero(t[j + 2, j + 1]))))
                throw new ArgumentException($"{name} is not in {(Scalar.IsComplex<T>() ? "complex" : "real")} Schur form: see the entry below the diagonal in column {j + 1}.", name);
        }
        return n;
    }

    private static void ThrowShape(string name, int rows, int columns, int neededRows, int neededColumns) =>
        throw new ArgumentException($"{name} is {rows} x {columns}, but must be {neededRows} x {neededColumns}.", name);

    private static void ThrowLength(string name, int length, long needed) =>
        throw new ArgumentException($"{name} has {length} entries, but needs {needed}.", name);
}
