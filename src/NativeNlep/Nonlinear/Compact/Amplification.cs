using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Tells when a rational Krylov space has seen all there is at some points. Its vectors are rⱼ(A) v for rational functions rⱼ, which follow
/// the recurrence r(z) (zK − H) = 0. They are orthonormal, so an eigenvalue z that no Ritz value has found has less than 1 / ‖r(z)‖ of the start v
/// along its left eigenvector. For a random start that is all but impossible once ‖r(z)‖ is large.
/// </summary>
internal sealed class Amplification(Workspace workspace)
{
    private readonly NativeMatrix<Complex> values = workspace.Matrix<Complex>(), points = workspace.Matrix<Complex>();

    // The points that have not passed yet come first.
    private int open;

    public bool IsEnough => open == 0;

    /// <summary>The open point at which the functions are smallest.</summary>
    public Complex Weakest { get; private set; }

    /// <summary>Begins with the start vector in a column, after those that are locked.</summary>
    public void Start(ReadOnlySpan<Complex> at, int column, int capacity)
    {
        at.CopyTo(points.Resize(at.Length));
        values.Reshape(capacity + 1, at.Length).Clear();
        open = at.Length;
        for (int i = 0; i < open; i++)
            values.View[column, i] = 1;
    }

    /// <summary>Follows the step that gave H and K these last columns, and closes the points at which the functions are large enough.</summary>
    public void Append(ReadOnlySpan<Complex> h, ReadOnlySpan<Complex> k, double enough)
    {
        using var scratch = Scratch.Open();
        int last = h.Length - 1;
        Span<Complex> withH = scratch.Vector<Complex>(open), withK = scratch.Vector<Complex>(open);
        Blas.Gemv<Complex>(Op.Transpose, 1, values.View[..last, ..open], h[..last], 0, withH);
        Blas.Gemv<Complex>(Op.Transpose, 1, values.View[..last, ..open], k[..last], 0, withK);
        double least = double.MaxValue;
        for (int i = open - 1; i >= 0; i--)
        {
            Complex z = points.Span[i];
            values.View[last, i] = (withH[i] - z * withK[i]) / (z * k[last] - h[last]);
            double size = Vectors.Norm<Complex>(values.View.Column(i)[..h.Length]);
            if (size < enough)
            {
                (least, Weakest) = size < least ? (size, z) : (least, Weakest);
                continue;
            }
            points.Span[i] = points.Span[--open];
            values.View.Column(open).CopyTo(values.View.Column(i));
        }
    }

    /// <summary>Follows V ← V · rotation.</summary>
    public void Rotate(ReadOnlyMatrixSpan<Complex> rotation)
    {
        using var scratch = Scratch.Open();
        Dense.Multiply(Op.Transpose, Op.None, rotation, scratch.Copy<Complex>(values.View[..rotation.Rows, ..open]), values.View[..rotation.Columns, ..open]);
    }
}
