using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// A block at every wavenumber of a band: Left · (Σ fₖ(κ) Gₖ) · Rightᵀ, with rational fₖ and a column of <paramref name="Cores"/> for each Gₖ.
/// The bases are orthonormal; a near block has none, and a block that is zero has no functions.
/// </summary>
internal sealed record WidebandBlock(Panel? Left, Panel Cores, Panel? Right, AaaApproximant? Functions)
{
    public long Bytes => Panel.Bytes(Left, Cores, Right);

    /// <summary>The slices, which are one block at several wavenumbers, in bases common to all.</summary>
    public static WidebandBlock Join(ClusterPair pair, ReadOnlySpan<Block> slices, AaaApproximant? functions, double tolerance)
    {
        if (!pair.IsFar)
        {
            var entries = new Panel(pair.Rows.Count * pair.Columns.Count, slices.Length);
            for (int k = 0; k < slices.Length; k++)
                slices[k].Core!.Span.CopyTo(entries.View.Column(k));
            return new(null, entries, null, functions);
        }

        using var scratch = Scratch.Open();
        int total = 0, at = 0;
        foreach (Block slice in slices)
            total += slice.Left!.Columns;
        MatrixSpan<Complex> columns = scratch.Matrix<Complex>(pair.Rows.Count, total), rows = scratch.Matrix<Complex>(pair.Columns.Count, total);
        foreach (Block slice in slices)
        {
            // Every slice counts alike, and within it each singular vector by its value.
            double norm = Vectors.Norm<Complex>(slice.Left!.Span);
            for (int j = 0; j < slice.Left.Columns; j++, at++)
            {
                slice.Left.View.Column(j).CopyTo(columns.Column(at));
                slice.Right!.View.Column(j).CopyTo(rows.Column(at));
                Vectors.Scale(1 / norm, Scalar.Parts(columns.Column(at)));
                Vectors.Scale(Vectors.Norm<Complex>(columns.Column(at)), Scalar.Parts(rows.Column(at)));
            }
        }
        Panel left = LowRank.Basis(columns, tolerance), right = LowRank.Basis(rows, tolerance), cores = new(left.Columns * right.Columns, slices.Length);
        for (int k = 0; k < slices.Length; k++)
        {
            MatrixSpan<Complex> x = scratch.Matrix<Complex>(left.Columns, slices[k].Left!.Columns), y = scratch.Matrix<Complex>(right.Columns, x.Columns);
            Dense.Multiply(Op.Adjoint, Op.None, left.View, slices[k].Left!.View, x);
            Dense.Multiply(Op.Adjoint, Op.None, right.View, slices[k].Right!.View, y);
            Dense.Multiply(Op.None, Op.Transpose, x, y, new MatrixSpan<Complex>(cores.View.Column(k), x.Rows, y.Rows));
        }
        return new(left, cores, right, functions);
    }

    /// <summary>The block at one wavenumber, which shares the bases. Its core goes into the room given, as long as a column of the cores.</summary>
    public Block At(ClusterPair pair, Complex wavenumber, ArraySegment<Complex> room)
    {
        Span<Complex> weights = stackalloc Complex[Cores.Columns];
        for (int k = 0; k < weights.Length; k++)
            weights[k] = Functions!.Evaluate(wavenumber, k);
        var core = new Panel(Left?.Columns ?? pair.Rows.Count, Right?.Columns ?? pair.Columns.Count, room);
        Blas.Gemv(Op.None, Complex.One, Cores.View, weights, Complex.Zero, core.Span);
        return new(Left, core, Right);
    }
}
