using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// A matrix in scratch memory as tiles of 8 × 8, each in one piece, with the real and imaginary parts in planes of their own.
/// Its rows and columns are given as lists, in which −1 stands for one of zeros.
/// </summary>
internal readonly unsafe struct TiledMatrix<T> where T : unmanaged, INumberBase<T>
{
    public const int Side = 8, Plane = Side * Side;

    private readonly double* entries;

    public TiledMatrix(int rows, int columns, Scratch scratch)
    {
        // An odd number of tiles keeps those of one row out of each other's cache sets.
        Across = (rows / Side | 1) * Down;
        entries = (double*)Unsafe.AsPointer(ref scratch.Vector<double>((int)Across * (columns / Side))[0]);
    }

    /// <summary>The distance from a tile to the one below it.</summary>
    public static nint Down => Scalar.IsComplex<T>() ? 2 * Plane : Plane;

    /// <summary>The distance from a tile to the one on its right.</summary>
    public nint Across { get; }

    public double* this[int row, int column] => entries + row * Down + column * Across;

    /// <summary>Fills the tiles, or only those on and above the diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(ReadOnlyMatrixSpan<T> source, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns, bool upper)
    {
        using var scratch = Scratch.Open();
        Span<T> spread = scratch.Vector<T>(rows.Length);
        ReadOnlySpan<Run> runs = Runs(rows, scratch);
        spread.Clear();
        var parts = (double*)Unsafe.AsPointer(ref spread[0]);
        for (int j = 0; j < columns.Length; j++)
        {
            int end = upper ? (j | (Side - 1)) + 1 : rows.Length;
            if (columns[j] < 0)
                spread.Clear();
            for (int r = 0; columns[j] >= 0 && r < runs.Length && runs[r].Place < end; r++)
                source.Column(columns[j]).Slice(runs[r].Row, Math.Min(runs[r].Length, end - runs[r].Place)).CopyTo(spread[runs[r].Place..]);
            for (double* from = parts, to = this[0, j / Side] + j % Side * Side, last = to + end / Side * Down; to < last; from += Down / Side, to += Down)
            {
                if (!Scalar.IsComplex<T>())
                    Unsafe.CopyBlock(to, from, Side * sizeof(double));
                for (int k = 0; Scalar.IsComplex<T>() && k < Side; k++)
                    (to[k], to[Plane + k]) = (from[2 * k], from[2 * k + 1]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Store(MatrixSpan<T> target, ReadOnlySpan<int> rows, ReadOnlySpan<int> columns)
    {
        using var scratch = Scratch.Open();
        Span<T> spread = scratch.Vector<T>(rows.Length);
        ReadOnlySpan<Run> runs = Runs(rows, scratch);
        var parts = (double*)Unsafe.AsPointer(ref spread[0]);
        for (int j = 0; j < columns.Length; j++)
        {
            if (columns[j] < 0)
                continue;
            for (double* to = parts, from = this[0, j / Side] + j % Side * Side, last = from + rows.Length / Side * Down; from < last; to += Down / Side, from += Down)
            {
                if (!Scalar.IsComplex<T>())
                    Unsafe.CopyBlock(to, from, Side * sizeof(double));
                for (int k = 0; Scalar.IsComplex<T>() && k < Side; k++)
                    (to[2 * k], to[2 * k + 1]) = (from[k], from[Plane + k]);
            }
            foreach (Run run in runs)
                spread.Slice(run.Place, run.Length).CopyTo(target.Column(columns[j])[run.Row..]);
        }
    }

    private static Span<Run> Runs(ReadOnlySpan<int> rows, Scratch scratch)
    {
        Span<Run> runs = scratch.Vector<Run>(rows.Length);
        int count = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            if (rows[i] >= 0 && (i == 0 || rows[i - 1] < 0))
                runs[count++] = new(i, rows[i], 0);
            runs[count - 1].Length += rows[i] >= 0 ? 1 : 0;
        }
        return runs[..count];
    }

    /// <summary>Rows that follow each other both here and in the plain matrix.</summary>
    private record struct Run(int Place, int Row, int Length);
}
