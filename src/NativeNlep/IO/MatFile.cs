using NativeNlep.LinearAlgebra;

namespace NativeNlep.IO;

/// <summary>Reads MATLAB's MAT files of levels 4 and 5, which are what <c>save -v4</c> to <c>-v7</c> write (MathWorks, "MAT-File Format").</summary>
public static class MatFile
{
    /// <summary>Reads each variable that is a numeric or logical matrix, dense or sparse, and detects its structure. Other variables are passed over.</summary>
    /// <returns>The matrices by name, each a <see cref="Matrix{T}"/> of <see cref="Complex"/> if the file says so, else of <see cref="double"/>.</returns>
    /// <exception cref="MatrixFormatException">The file is not valid, is cut short, or is of version 7.3.</exception>
    public static IReadOnlyDictionary<string, Matrix> Read(string path) => Parse(File.ReadAllBytes(path), path);

    internal static Dictionary<string, Matrix> Parse(ReadOnlySpan<byte> bytes, string source)
    {
        var matrices = new Dictionary<string, Matrix>();

        // A level 5 file starts with text, and one of level 4 with a small integer.
        if (bytes.Length >= 4 && bytes[..4].Contains((byte)0))
            MatLevel4.Read(bytes, source, matrices);
        else
            MatLevel5.Read(bytes, source, matrices);
        return matrices;
    }

    /// <summary>Joins real and imaginary parts, both in column-major order.</summary>
    internal static Matrix Dense(int rows, int columns, double[] real, double[]? imaginary) =>
        imaginary is null ? Matrix.View(real, rows, columns).Compact() : Matrix.View(Join(real, imaginary), rows, columns).Compact();

    internal static Complex[] Join(ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary)
    {
        var values = new Complex[real.Length];
        for (int i = 0; i < values.Length; i++)
            values[i] = new(real[i], imaginary[i]);
        return values;
    }
}
