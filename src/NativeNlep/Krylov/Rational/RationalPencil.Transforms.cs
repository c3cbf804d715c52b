using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

// Changes of basis, which leave the space as it is.
internal sealed partial class RationalPencil<T>
{
    /// <summary>Takes over the given H and K, which have one more row than columns.</summary>
    public void Assign(ReadOnlyMatrixSpan<T> newH, ReadOnlyMatrixSpan<T> newK)
    {
        Reset(Math.Max(Capacity, newH.Columns));
        (Size, Locked) = (newH.Columns, 0);
        newH.CopyTo(H);
        newK.CopyTo(K);
    }

    /// <summary>Keeps the first columns of a Hessenberg pencil.</summary>
    public void Truncate(int size)
    {
        H[.., size..].Clear();
        K[.., size..].Clear();
        (Size, Locked) = (size, Math.Min(Locked, size));
    }

    /// <summary>Scales the last column so that the larger of its weighted norms is near 1. A pole near an eigenvalue would otherwise let it drown the others in QZ.</summary>
    public void NormalizeLastColumn(double weightOfH, double weightOfK) => Normalize(H.Column(Size - 1), K.Column(Size - 1), weightOfH, weightOfK);

    /// <summary>
    /// H ← Qᴴ H and K ← Qᴴ K, with the unitary Q that clears the last row of νH − μK. The square parts then give the harmonic Ritz pairs
    /// for the target μ/ν, and for an infinite target the ordinary ones. Q is written to <paramref name="turn"/>, for V ← V Q.
    /// </summary>
    public void Aim(Homogeneous<T> target, MatrixSpan<T> turn)
    {
        using var scratch = Scratch.Open();
        Span<T> normal = scratch.Vector<T>(Size + 1);
        Continuation(target, normal);

        // The reflection that takes the last unit vector to a multiple of the normal.
        Dense.SetIdentity(turn);
        if (Vectors.Largest<T>(normal[..Size]) == 0)
            return;
        double last = Scalar.Abs(normal[Size]);
        normal[Size] += last == 0 ? T.One : Scalar.Times(1 / last, normal[Size]);
        Blas.Ger<T>(Scalar.From<T>(-1 / (1 + last)), normal, normal, turn);
        Dense.Multiply<T>(Op.Adjoint, Op.None, turn, scratch.Copy<T>(H[.., Locked..]), H[.., Locked..]);
        Dense.Multiply<T>(Op.Adjoint, Op.None, turn, scratch.Copy<T>(K[.., Locked..]), K[.., Locked..]);
    }

    /// <summary>The eigenvalues of the pencil without its first row. Where that is triangular they keep its order; 0/0, after a breakdown, is NaN.</summary>
    public void Poles(Span<Complex> poles)
    {
        using var scratch = Scratch.Open();
        Span<T> denominators = scratch.Vector<T>(Size);
        for (int j = 0; j < Size; j++)
            (poles[j], denominators[j]) = (Scalar.ToComplex(H[j + 1, j]), K[j + 1, j]);
        if (!IsHessenberg)
            Lapack.Gges(scratch.Copy<T>(H[1.., ..]), scratch.Copy<T>(K[1.., ..]), poles, denominators);
        for (int j = 0; j < Size; j++)
            poles[j] = !T.IsZero(denominators[j]) ? poles[j] / Scalar.ToComplex(denominators[j]) : poles[j] == 0 ? double.NaN : double.PositiveInfinity;
    }

    private static void Normalize(Span<T> ofH, Span<T> ofK, double weightOfH, double weightOfK)
    {
        double unit = Dense.ScaleToUnit(Math.Max(weightOfH * Vectors.Norm<T>(ofH), weightOfK * Vectors.Norm<T>(ofK)));
        Vectors.Scale(unit, Scalar.Parts(ofH));
        Vectors.Scale(unit, Scalar.Parts(ofK));
    }
}
