using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>
/// The preconditioner of a Jacobi-Davidson correction equation: section 7.1 of Sleijpen, Booten, Fokkema and van der Vorst,
/// "Jacobi-Davidson type methods for generalized eigenproblems and polynomial eigenproblems".
/// For K near the matrix of the equation and Y = K⁻¹P it is (I − Y (WᴴY)⁻¹ Wᴴ) K⁻¹, which takes P to zero and everything to a vector
/// orthogonal to W. So it holds both projections of the equation, and GMRES needs only its product with the plain matrix.
/// </summary>
internal sealed class ProjectedPreconditioner<T>(Workspace workspace) : ILinearOperator<T> where T : unmanaged, INumberBase<T>
{
    private readonly NativeMatrix<T> solved = workspace.Matrix<T>(), constraints = workspace.Matrix<T>(), coupling = workspace.Matrix<T>();
    private readonly NativeMatrix<int> pivots = workspace.Matrix<int>();
    private ILinearOperator<T>? inverse;

    public int Order => solved.Rows;

    /// <summary>Takes K⁻¹, or null for the identity, and copies of P and W, which have one shape. Returns false if WᴴY is singular.</summary>
    public bool Prepare(ILinearOperator<T>? inverse, ReadOnlyMatrixSpan<T> p, ReadOnlyMatrixSpan<T> w)
    {
        this.inverse = inverse;
        MatrixSpan<T> y = solved.Assign(p), product = coupling.Reshape(p.Columns, p.Columns);
        inverse?.ApplyBlock(p, y);
        for (int j = 0; j < y.Columns; j++)
            Vectors.Normalize(y.Column(j));
        Dense.Multiply<T>(Op.Adjoint, Op.None, constraints.Assign(w), y, product);
        return double.IsFinite(Dense.Largest<T>(product)) && Lapack.Getrf(product, pivots.Resize(p.Columns)).Succeeded;
    }

    /// <summary>y ← (I − Y (WᴴY)⁻¹ Wᴴ) K⁻¹ x. The two may not overlap.</summary>
    public void Apply(ReadOnlySpan<T> x, Span<T> y)
    {
        if (inverse is null)
            x.CopyTo(y);
        else
            inverse.Apply(x, y);
        Project(y);
    }

    /// <summary>y ← (I − Y (WᴴY)⁻¹ Wᴴ) y.</summary>
    public void Project(Span<T> y)
    {
        using var scratch = Scratch.Open();
        Span<T> weights = scratch.Vector<T>(solved.Columns);
        Blas.Gemv<T>(Op.Adjoint, T.One, constraints.View, y, T.Zero, weights);
        Lapack.Getrs<T>(Op.None, coupling.View, pivots.Span, weights);
        Blas.Gemv<T>(Op.None, -T.One, solved.View, weights, T.One, y);
    }
}
