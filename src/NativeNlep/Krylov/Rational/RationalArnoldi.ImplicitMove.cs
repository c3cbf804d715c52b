using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

// The implicit pole move: Algorithm 4.1 of Berljafa and Güttel, "Generalized rational Krylov decompositions with an application to rational approximation".
public sealed partial class RationalArnoldi<T>
{
    /// <summary>
    /// Makes V c / ‖c‖ the start vector of the same space. If V c = p(A) q(A)⁻¹ v, where q has the poles so far as its roots, the roots of p
    /// become the poles, even where they are eigenvalues. H and K return to Hessenberg form, except for a 2 × 2 block for each conjugate pair of a real decomposition.
    /// </summary>
    /// <param name="coordinates">The vector c, with an entry for each column of V.</param>
    public void MovePolesImplicitly(ReadOnlySpan<T> coordinates)
    {
        using var use = Started().Workspace.Enter();
        using var cores = Cores.Use(Threads);
        using var scratch = Scratch.Open();
        if (coordinates.Length != Size + 1)
            throw new ArgumentException($"There are {coordinates.Length} coordinates, but V has {Size + 1} columns.", nameof(coordinates));
        Check.Finite<T>(coordinates);
        if (Vectors.Largest(coordinates) == 0)
            throw new ArgumentException("The coordinates are all zero.", nameof(coordinates));
        if (InvariantDimension > 0)
            throw new InvalidOperationException($"The space became invariant at dimension {InvariantDimension}, so a start vector does not determine its poles.");
        MatrixSpan<T> turn = scratch.Matrix<T>(Size + 1, Size + 1);
        Pencil.MoveStart(coordinates, turn);
        Rotate(turn);
    }

    /// <summary>Keeps the vectors p(A) q(A)⁻¹ v whose p is of one degree less than it could be. They are a rational Krylov space with a pole less.</summary>
    internal void LowerNumeratorDegree()
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> turn = scratch.Matrix<T>(Size + 1, Size + 1);
        Pencil.KeepRangeOfK(turn);
        Rotate(turn[.., ..^1]);
    }
}

internal sealed partial class RationalPencil<T>
{
    /// <summary>Writes the unitary Q of V ← V Q, whose first column is c / ‖c‖, and turns H and K along.</summary>
    public void MoveStart(ReadOnlySpan<T> coordinates, MatrixSpan<T> turn)
    {
        using var scratch = Scratch.Open();
        int m = Size;
        Complete(coordinates, turn);
        MatrixSpan<T> left = scratch.Matrix<T>(m, m), right = scratch.Matrix<T>(m, m), newH = scratch.Matrix<T>(m + 1, m), newK = scratch.Matrix<T>(m + 1, m);
        if (m == 0)
            return;
        Dense.Multiply<T>(Op.Adjoint, Op.None, turn, H, newH);
        Dense.Multiply<T>(Op.Adjoint, Op.None, turn, K, newK);
        Lapack.Gges(newH[1.., ..], newK[1.., ..], scratch.Vector<Complex>(m), scratch.Vector<T>(m), left, right);
        Dense.Rotate<T>(newH[..1, ..], right);
        Dense.Rotate<T>(newK[..1, ..], right);
        Dense.Rotate<T>(turn[.., 1..], left);
        Assign(newH, newK);
    }

    /// <summary>Drops the last row and column, after a turn of V that leaves the range of V K in its other columns.</summary>
    public void KeepRangeOfK(MatrixSpan<T> turn)
    {
        using var scratch = Scratch.Open();
        int m = Size;
        Aim(Homogeneous<T>.Infinity, turn);
        MatrixSpan<T> lastOfH = scratch.Matrix<T>(m, 1), right = scratch.Matrix<T>(m, m), newH = scratch.Matrix<T>(m, m - 1), newK = scratch.Matrix<T>(m, m - 1);
        Dense.Copy<T>(Op.Adjoint, H[m.., ..], lastOfH);
        Complete(lastOfH.Column(0), right);
        Dense.Multiply<T>(H[..m, ..], right[.., 1..], newH);
        Dense.Multiply<T>(K[..m, ..], right[.., 1..], newK);
        Assign(newH, newK);
    }

    /// <summary>A unitary matrix whose first column is a positive multiple of the vector.</summary>
    private static void Complete(ReadOnlySpan<T> vector, MatrixSpan<T> unitary)
    {
        Span<T> tau = [T.Zero];
        unitary.Clear();
        vector.CopyTo(unitary.Column(0));
        Lapack.Geqrf(unitary[.., ..1], tau);
        bool flipped = Scalar.Real(unitary[0, 0]) < 0;
        Lapack.Orgqr<T>(unitary, tau);
        if (flipped)
            Vectors.Scale(-T.One, unitary.Column(0));
    }
}
