using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>The inverse of <see cref="SylvesterOperator{T}.Restore"/>: takes the factors of an eigenvector to the coordinates in which the operator works.</summary>
internal sealed class ReducedCoordinates(Workspace workspace)
{
    private readonly NativeMatrix<Complex>[] bases = [workspace.Matrix<Complex>(), workspace.Matrix<Complex>()];
    private readonly NativeMatrix<int>[] pivots = [workspace.Matrix<int>(), workspace.Matrix<int>()];

    /// <summary>Factors the two bases, which are not orthonormal in eigenvector coordinates. A cancelled solve locks nothing, and needs neither.</summary>
    public void Bind<T>(SylvesterOperator<T> op) where T : unmanaged, INumberBase<T>
    {
        for (int i = 0; i < 2 && !workspace.Cancellation.IsCancellationRequested; i++)
        {
            int order = op.Basis(i).Rows;
            MatrixSpan<Complex> basis = bases[i].Reshape(order, order);
            for (int j = 0; j < order; j++)
                Vectors.Convert(op.Basis(i).Column(j), basis.Column(j));
            Lapack.Getrf(basis, pivots[i].Resize(order));
        }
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
