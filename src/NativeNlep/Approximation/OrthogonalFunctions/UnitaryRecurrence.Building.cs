using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Approximation;

// A square pencil all at once: by rational Arnoldi (section 9.2 of Van Buggenhout's thesis), or from two smaller ones.
internal sealed partial class UnitaryRecurrence<T>
{
    /// <summary>Runs rational Arnoldi on the diagonal matrix of the nodes, from the weights.</summary>
    public void BuildByKrylov(ReadOnlySpan<T> nodes, ReadOnlySpan<T> weights, ReadOnlySpan<T> newPoles)
    {
        using var scratch = Scratch.Open();
        int m = nodes.Length;
        Matrix<T> diagonal = Matrix.Diagonal(nodes);
        using var arnoldi = new RationalArnoldi<T>(diagonal);
        arnoldi.Start(weights);
        arnoldi.Extend(newPoles);
        if (arnoldi.InvariantDimension > 0)
            throw new BreakdownException($"The Krylov space ends at dimension {arnoldi.InvariantDimension}: nodes are too close, or weights too small. Updating takes such input.");
        Reset(m, Vectors.Norm(weights), diagonal.Norm(), newPoles);

        // K = U R, and the pencil is divided by R. The last column of U, with its image, makes it square.
        Span<T> tau = scratch.Vector<T>(m - 1), vector = scratch.Vector<T>(m), image = scratch.Vector<T>(m);
        arnoldi.H.CopyTo(H[.., ..^1]);
        arnoldi.K.CopyTo(K[.., ..^1]);
        Lapack.Geqrf(K[.., ..^1], tau);
        Blas.Trsm<T>(Side.Right, Triangle.Upper, Op.None, T.One, K[..^1, ..^1], H[.., ..^1]);
        Lapack.Orgqr<T>(K, tau);
        Dense.Multiply<T>(arnoldi.V, K.Column(m - 1), vector);
        diagonal.Multiply<T>(vector, image);
        Dense.Multiply<T>(Op.Adjoint, Op.None, arnoldi.V, image, H.Column(m - 1));
        for (int j = 0; j + 1 < m; j++)
            Snap(j);
    }

    /// <summary>
    /// Algorithm 9: the two matrices H Kᴴ side by side, a rotation that joins their weights, and reflectors that restore the Hessenberg form.
    /// That is the recurrence of the polynomials. Each finite pole then enters at the end and is swapped to its place.
    /// </summary>
    public void Merge(UnitaryRecurrence<T> other, T pole)
    {
        using var scratch = Scratch.Open();
        int first = Count, m = Count + other.Count;
        MatrixSpan<T> joined = scratch.Matrix<T>(m, m);
        joined.Clear();
        Dense.Multiply<T>(Op.None, Op.Adjoint, H, K, joined[..first, ..first]);
        Dense.Multiply<T>(Op.None, Op.Adjoint, other.H, other.K, joined[first.., first..]);
        PlaneRotation<T> weights = new(Scalar.From<T>(Norm), Scalar.From<T>(other.Norm));
        weights.TurnColumns(joined.Column(0), joined.Column(first));
        for (int j = 0; j < m; j++)
            weights.TurnRows(ref joined[0, j], ref joined[first, j]);
        Lapack.Hessenberg(joined, scratch.Matrix<T>(m, m));

        Reset(m, double.Hypot(Norm, other.Norm), Math.Max(Scale, other.Scale), [.. Poles, pole, .. other.Poles]);
        joined.CopyTo(H);
        Dense.SetIdentity(K);
        for (int j = 0; j + 1 < m; j++)
        {
            if (T.IsFinite(poles[j]))
            {
                SetLastPole(poles[j]);
                for (int column = m - 3; column >= j; column--)
                    pencil.SwapPoles(column);
            }
            Snap(j);
        }
    }

    private void Reset(int count, double norm, double scale, ReadOnlySpan<T> newPoles)
    {
        Clear(count);
        for (int j = 0; j < count; j++)
            pencil.Enlarge();
        poles.AddRange(newPoles);
        (Count, Norm, Scale) = (count, norm, scale);
    }
}
