using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Partial pivoting compares rows, so among rows in unlike units it chooses by unit and may be unstable. Where the
/// diagonal shows such units, LU factors are those of R A, with powers of 2 in R. Columns need no scales.
/// </summary>
internal sealed class RowScaling<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    // Finding R costs about as much as narrow factors, so it waits until half of the digits are at stake.
    private const double HarmlessRatio = 1 << 26;

    private readonly NativeMatrix<double> scales = workspace.Matrix<double>();
    private bool isNeeded;

    /// <summary>The diagonal of R, or nothing for the identity.</summary>
    public ReadOnlySpan<double> Scales => isNeeded ? scales.Span : default;

    /// <summary>Scales the assembled sum, whose entries below the diagonal may have a layout of their own.</summary>
    public void Apply(Combination<T> matrix, EntryMap<T> upper, EntryMap<T> lower)
    {
        int n = matrix.Order;
        isNeeded = IsUneven(upper, n);
        if (!isNeeded)
            return;
        using var scratch = Scratch.Open();
        Span<double> ofRow = scales.Resize(n);
        TermScales.Find(matrix, ofRow, scratch.Vector<double>(n));
        for (int j = 0; j < n; j++)
        {
            for (int i = Math.Max(j - matrix.Upper, 0); i <= Math.Min(j + matrix.Lower, n - 1); i++)
            {
                ref T entry = ref i > j ? ref lower[i, j] : ref upper[i, j];
                entry = Scalar.Times(ofRow[i], entry);
            }
        }
    }

    public void BeforeSolve(Op op, MatrixSpan<T> b)
    {
        if (isNeeded && op == Op.None)
            Dense.ScaleRows(Scales, b);
    }

    public void AfterSolve(Op op, MatrixSpan<T> b)
    {
        if (isNeeded && op != Op.None)
            Dense.ScaleRows(Scales, b);
    }

    public double LogDeterminant()
    {
        long exponent = 0;
        foreach (double scale in Scales)
            exponent += Math.ILogB(scale);
        return exponent * Math.Log(2);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool IsUneven(EntryMap<T> entries, int n)
    {
        double least = double.MaxValue, largest = 0;
        for (int i = 0; i < n; i++)
        {
            double size = Scalar.Abs1(entries[i, i]);
            if (size > largest)
                largest = size;
            if (size < least && size > 0)
                least = size;
        }
        return largest / HarmlessRatio > least;
    }
}
