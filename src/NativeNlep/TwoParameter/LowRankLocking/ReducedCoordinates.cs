using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>The inverse of <see cref="SylvesterOperator{T}.Restore"/>: takes the factors of an eigenvector to the coordinates in which the operator works.</summary>
internal sealed class ReducedCoordinates(Workspace workspace)
{
    private readonly NativeMatrix<Complex>[] bases = [workspace.Matrix<Complex>(), workspace.Matrix<Complex>()];
    private readonly NativeMatrix<int>[] pivots = [workspace.Matrix<int>(), workspace.Matrix<int>()];

    /// <summary>Reads the two bases off as the images of the unit vectors, and factors them. Their columns have norm 1, so restoring does not rescale them.</summary>
    public void Bind<T>(SylvesterOperator<T> op, int order1, int order2) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> first = bases[0].Reshape(order1, order1), second = bases[1].Reshape(order2, order2);
        Span<Complex> unused = scratch.Vector<Complex>(Math.Min(order1, order2));
        unused.Clear();
        Dense.SetIdentity(first);
        Dense.SetIdentity(second);
        for (int j = 0; j < Math.Max(order1, order2); j++)
            op.Restore(1, j < order1 ? first.Column(j) : unused, j < order2 ? second.Column(j) : unused);
        Lapack.Getrf(first, pivots[0].Resize(order1));
        Lapack.Getrf(second, pivots[1].Resize(order2));
    }

    /// <summary>Overwrites x and y with their coordinates, scaled to norm 1.</summary>
    public void Reduce(Span<Complex> x, Span<Complex> y)
    {
        Lapack.Getrs<Complex>(Op.None, bases[0].View, pivots[0].Span, x);
        Lapack.Getrs<Complex>(Op.None, bases[1].View, pivots[1].Span, y);
        Vectors.Normalize(x);
        Vectors.Normalize(y);
    }
}
