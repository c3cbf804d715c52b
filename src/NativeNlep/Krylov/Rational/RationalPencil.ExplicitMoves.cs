using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

// Explicit pole moves and implicit filtering: Algorithm 4.2 and section 4.3 of Berljafa and Güttel. Each method multiplies the Q of V ← V Q into its last argument.
internal sealed partial class RationalPencil<T>
{
    /// <summary>The first column after the last one that ends an invariant part of a Hessenberg pencil. Poles can move only from there on.</summary>
    public int UnreducedFrom
    {
        get
        {
            int first = Size;
            while (first > Locked && !(T.IsZero(H[first, first - 1]) && T.IsZero(K[first, first - 1])))
                first--;
            return first;
        }
    }

    public bool IsHessenberg
    {
        get
        {
            for (int j = 0; j < Size; j++)
            {
                if (Vectors.Largest<T>(H.Column(j)[(j + 2)..]) > 0 || Vectors.Largest<T>(K.Column(j)[(j + 2)..]) > 0)
                    return false;
            }
            return true;
        }
    }

    /// <summary>Replaces the pole of the first column, which is 0 or follows an invariant part, and takes the new one back to the last.</summary>
    public void ReplacePole(Homogeneous<T> pole, int first, int last, MatrixSpan<T> turn)
    {
        TurnRows(new(pole.Nu * H[first, first] - pole.Mu * K[first, first], pole.Nu * H[first + 1, first] - pole.Mu * K[first + 1, first]), first, turn);
        KeepExact(pole, first);
        for (int j = first; j < last; j++)
            SwapPoles(j, turn);
    }

    /// <summary>Gives up as many of the first poles as there are roots, and multiplies the start vector by the rational function with those poles and roots.</summary>
    public void Filter(ReadOnlySpan<Homogeneous<T>> roots, MatrixSpan<T> turn)
    {
        foreach (Homogeneous<T> root in roots)
        {
            int first = UnreducedFrom;
            if (first < Size)
                ReplacePole(root, first, Size - 1, turn);
            Truncate(Size - 1);
        }
    }

    /// <summary>Makes K a Hessenberg matrix again after <see cref="Restart"/>, where H is triangular with a last row of zeros. All poles are then 0.</summary>
    public void RestoreHessenberg(MatrixSpan<T> turn)
    {
        for (int i = Size; i > Locked + 1; i--)
        {
            for (int j = Locked; j < i - 1; j++)
            {
                TurnColumns(PlaneRotation<T>.ClearingLeft(K[i, j], K[i, j + 1]), j);
                TurnRows(new(H[j, j], H[j + 1, j]), j, turn);
                K[i, j] = H[j + 1, j] = T.Zero;
            }
        }
    }

    /// <summary>Exchanges the poles of a column and the next.</summary>
    private void SwapPoles(int j, MatrixSpan<T> turn)
    {
        Homogeneous<T> upper = PoleOf(j), lower = PoleOf(j + 1);
        TurnColumns(PlaneRotation<T>.ClearingLeft(lower.Nu * H[j + 1, j] - lower.Mu * K[j + 1, j], lower.Nu * H[j + 1, j + 1] - lower.Mu * K[j + 1, j + 1]), j);

        // Either matrix gives the same rotation in theory. This choice leaves only rounding error below the subdiagonal of the other.
        MatrixSpan<T> guide = Scalar.Abs(upper.Mu * lower.Nu) >= Scalar.Abs(lower.Mu * upper.Nu) ? K : H;
        TurnRows(new(guide[j + 1, j], guide[j + 2, j]), j + 1, turn);
        H[j + 2, j] = K[j + 2, j] = T.Zero;
        KeepExact(lower, j);
        KeepExact(upper, j + 1);
    }

    private Homogeneous<T> PoleOf(int column)
    {
        Span<T> pair = [H[column + 1, column], K[column + 1, column]];
        Vectors.Normalize(pair);
        return new(pair[0], pair[1]);
    }

    /// <summary>Keeps rounding from turning the pole ∞ into a large one, or 0 into a small one. A pole that rounding made 0/0 does not move, and must clear nothing.</summary>
    private void KeepExact(Homogeneous<T> pole, int column)
    {
        if (T.IsZero(pole.Mu) != T.IsZero(pole.Nu))
            (T.IsZero(pole.Mu) ? H : K)[column + 1, column] = T.Zero;
    }

    private void TurnRows(PlaneRotation<T> givens, int row, MatrixSpan<T> turn)
    {
        givens.TurnRows(H, row);
        givens.TurnRows(K, row);
        givens.TurnColumns(turn, row);
    }

    private void TurnColumns(PlaneRotation<T> givens, int column)
    {
        givens.TurnColumns(H, column);
        givens.TurnColumns(K, column);
    }
}
