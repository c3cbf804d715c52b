using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

// What a solver needs that ranks the Ritz values and locks them a few at a time. Here the last pole is 0, so that the last row of H is zero.
internal sealed partial class RationalPencil<T>
{
    /// <summary>The quasi-triangular factor from <see cref="RayleighRitz"/>, whose blocks show the conjugate pairs.</summary>
    public ReadOnlyMatrixSpan<T> RitzBlocks => s.View[..Size, ..];

    /// <summary>The reciprocal of a Ritz value.</summary>
    public Complex InverseRitzValue(int index) => T.IsZero(beta.Span[index]) ? 0 : Scalar.ToComplex(beta.Span[index]) / alpha.Span[index];

    /// <summary>
    /// Brings the best values of <see cref="RayleighRitz"/> to the front, in order; one that cannot be swapped stays behind.
    /// Locked ones may move, so <see cref="Lock(int)"/> with 0 must come before <see cref="Restart"/>.
    /// </summary>
    public void Sort(int count, in KrylovTask task)
    {
        using var scratch = Scratch.Open();
        Span<bool> select = scratch.Vector<bool>(Size);
        for (int place = 0; place < Math.Min(count, Size); place = SchurForm.Boundary(RitzBlocks, place + 1))
        {
            int best = place;
            double least = task.Rank(InverseRitzValue(place));
            for (int i = SchurForm.Boundary(RitzBlocks, place + 1); i < Size; i = SchurForm.Boundary(RitzBlocks, i + 1))
            {
                // Copies of one eigenvalue keep their order.
                if (task.Rank(InverseRitzValue(i)) is var rank && rank < least * (1 - 1e-13))
                    (best, least) = (i, rank);
            }
            if (best == place)
                continue;
            for (int i = 0; i < Size; i++)
                select[i] = i < place || i == best;
            try
            {
                Reorder(select);
            }
            catch (LapackException)
            {
                // The form is still a Schur form, and the value in the way is as good as equal.
            }
        }
    }

    /// <summary>Writes K H⁻¹ in the Schur basis: the projection of A⁻¹B, with its coupling to the last vector of V as the last row.</summary>
    public bool TryProjectInverse(MatrixSpan<T> projection)
    {
        using var scratch = Scratch.Open();
        int m = Size;
        Dense.Multiply<T>(K[m.., ..], z.View, t.View[m.., ..]);
        MatrixSpan<T> factors = scratch.Copy(RitzBlocks), transposed = scratch.Matrix<T>(m, m + 1);
        Span<int> pivots = scratch.Vector<int>(m);
        if (!Lapack.Getrf(factors, pivots).Succeeded)
            return false;
        Dense.Copy<T>(Op.Transpose, t.View, transposed);
        Lapack.Getrs<T>(Op.Transpose, factors, pivots, transposed);
        Dense.Copy<T>(Op.Transpose, transposed, projection);
        return double.IsFinite(Dense.Largest<T>(projection));
    }

    /// <summary>The largest entry of H⁻¹ for the first Schur vectors. If the columns of H had norm 1, it is by how much those magnify the rounding error of the steps.</summary>
    public double Magnification(int count)
    {
        using var scratch = Scratch.Open();
        count = SchurForm.Boundary(RitzBlocks, count);
        MatrixSpan<T> factors = scratch.Copy(RitzBlocks[..count, ..count]), inverse = scratch.Matrix<T>(count, count);
        Span<int> pivots = scratch.Vector<int>(count);
        if (!Lapack.Getrf(factors, pivots).Succeeded)
            return double.PositiveInfinity;
        Dense.SetIdentity(inverse);
        Lapack.Getrs<T>(Op.None, factors, pivots, inverse);
        return Dense.Largest<T>(inverse);
    }

    /// <summary>Takes the first columns, which are in Schur form, for invariant, and no others.</summary>
    public void Lock(int count)
    {
        Locked = count;
        H[Size.., ..count].Clear();
        K[Size.., ..count].Clear();
    }

    /// <summary>Moves the selected values to the front. LAPACK's swaps take the two matrices to be of one size, so they are scaled meanwhile.</summary>
    private int Reorder(ReadOnlySpan<bool> select)
    {
        MatrixSpan<T> formH = s.View[..Size, ..], formK = t.View[..Size, ..];
        double unitH = Dense.ScaleToUnit(Dense.Largest<T>(formH)), unitK = Dense.ScaleToUnit(Dense.Largest<T>(formK));
        Rescale(unitH, unitK);
        try
        {
            return Lapack.Tgsen(select, formH, formK, alpha.Span, beta.Span, q.View, z.View);
        }
        finally
        {
            Rescale(1 / unitH, 1 / unitK);
        }
    }

    private void Rescale(double factorH, double factorK)
    {
        Vectors.Scale(factorH, Scalar.Parts(s.Span));
        Vectors.Scale(factorH, Scalar.Parts(alpha.Span));
        Vectors.Scale(factorK, Scalar.Parts(t.Span));
        Vectors.Scale(factorK, Scalar.Parts(beta.Span));
    }
}
