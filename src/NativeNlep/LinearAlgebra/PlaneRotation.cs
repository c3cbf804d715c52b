using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>The Givens rotation G = [c̄ s̄; −s c], which acts on two rows or columns.</summary>
internal readonly struct PlaneRotation<T> where T : unmanaged, INumberBase<T>
{
    private readonly T c, s;

    /// <summary>The rotation that clears the second entry of G (a, b)ᵀ.</summary>
    public PlaneRotation(T a, T b)
    {
        Span<T> pair = [a, b];
        Vectors.Normalize(pair);
        (c, s) = T.IsZero(b) ? (T.One, T.Zero) : (pair[0], pair[1]);
    }

    /// <summary>The rotation that clears the first entry of (a, b) Gᴴ.</summary>
    public static PlaneRotation<T> ClearingLeft(T a, T b) => new(b, -a);

    /// <summary>Gᴴ.</summary>
    public PlaneRotation<T> Inverse => new(Scalar.Conjugate(c), -s);

    /// <summary>M ← G M, in the given row and the next.</summary>
    public void TurnRows(MatrixSpan<T> m, int row)
    {
        for (int j = 0; j < m.Columns; j++)
        {
            Span<T> pair = m.Column(j).Slice(row, 2);
            TurnRows(ref pair[0], ref pair[1]);
        }
    }

    /// <summary>(x, y)ᵀ ← G (x, y)ᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void TurnRows(ref T x, ref T y) => (x, y) = (Scalar.Conjugate(c) * x + Scalar.Conjugate(s) * y, c * y - s * x);

    /// <summary>M ← M Gᴴ, in the given column and the next.</summary>
    public void TurnColumns(MatrixSpan<T> m, int column) => TurnColumns(m.Column(column), m.Column(column + 1));

    /// <summary>(x, y) ← (x, y) Gᴴ, for the length of x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void TurnColumns(Span<T> x, Span<T> y)
    {
        Check.Length(y, x.Length);
        (T cBar, T minusSBar) = (Scalar.Conjugate(c), -Scalar.Conjugate(s));
        LaneFactor<T, Lanes256> xOfX = new(c), xOfY = new(s), yOfX = new(minusSBar), yOfY = new(cBar);
        int step = sizeof(Lanes256) / sizeof(T), i = 0;
        fixed (T* px = x, py = y)
        {
            for (; i + step <= x.Length; i += step)
            {
                Lanes256 a = Lanes256.Load((double*)(px + i)), b = Lanes256.Load((double*)(py + i));
                xOfX.AddTo(xOfY.AddTo(default, b), a).Store((double*)(px + i));
                yOfY.AddTo(yOfX.AddTo(default, a), b).Store((double*)(py + i));
            }
        }
        for (; i < x.Length; i++)
            (x[i], y[i]) = (c * x[i] + s * y[i], cBar * y[i] + minusSBar * x[i]);
    }
}
