namespace NativeNlep.LinearAlgebra;

/// <summary>
/// LDLᵀ factors of a dense symmetric matrix. Bunch and Kaufman, "Some stable methods for calculating inertia and solving symmetric linear systems".
/// </summary>
internal sealed class DenseLdlt<T>(Workspace workspace) : ISymmetricFactors<T> where T : unmanaged, INumberBase<T>
{
    private readonly NativeMatrix<T> factors = workspace.Matrix<T>();
    private readonly NativeMatrix<int> pivots = workspace.Matrix<int>();

    /// <summary>Zero pivots stay, so the factors of a singular matrix give its inertia but no solves.</summary>
    public bool Factor(Combination<T> matrix)
    {
        factors.Reshape(matrix.Order, matrix.Order).Clear();
        matrix.AddTo(EntryMap<T>.Dense(factors.View));
        return Lapack.Sytrf(Triangle.Lower, factors.View, pivots.Resize(matrix.Order)).Succeeded;
    }

    public void Solve(Op op, MatrixSpan<T> b)
    {
        // The adjoint of a symmetric matrix is its conjugate.
        bool conjugate = op.Letter() == 'C';
        for (int j = 0; conjugate && j < b.Columns; j++)
            Vectors.Conjugate(b.Column(j));
        Lapack.Sytrs(Triangle.Lower, factors.View, pivots.Span, b);
        for (int j = 0; conjugate && j < b.Columns; j++)
            Vectors.Conjugate(b.Column(j));
    }

    public int CountNegative()
    {
        // The pivoting takes a 2 × 2 block only if it has one eigenvalue of each sign.
        int count = 0;
        for (int i = 0; i < factors.Rows; i += pivots.Span[i] < 0 ? 2 : 1)
            count += pivots.Span[i] < 0 || Scalar.Real(factors.View[i, i]) < 0 ? 1 : 0;
        return count;
    }

    public Complex LogDeterminant()
    {
        MatrixSpan<T> d = factors.View;
        var product = new PivotProduct<T>();
        for (int i = 0; i < d.Rows; i += pivots.Span[i] < 0 ? 2 : 1)
        {
            if (pivots.Span[i] > 0)
            {
                product.Multiply(d[i, i]);
                continue;
            }
            // ac − b² as b (a/b · c − b), which cannot overflow because b outweighs a.
            T b = d[i + 1, i];
            product.Multiply(b);
            product.Multiply(d[i, i] / b * d[i + 1, i + 1] - b);
        }
        return product.Log;
    }
}
