namespace NativeNlep.LinearAlgebra;

/// <summary>
/// LDLᵀ factors of a dense symmetric matrix. Bunch and Kaufman, "Some stable methods for calculating inertia and solving symmetric linear systems".
/// </summary>
internal sealed class DenseLdlt<T>(Workspace workspace) : ISymmetricFactors<T> where T : unmanaged, INumberBase<T>
{
    // Rounding may swallow a lift or two. Pivots that still fail after four are not finite.
    private const double MostLift = 64 * Scalar.Epsilon;

    private readonly NativeMatrix<T> factors = workspace.Matrix<T>();
    private readonly NativeMatrix<int> pivots = workspace.Matrix<int>();

    /// <summary>
    /// After a zero pivot the diagonal is raised by its rounding error, and factored anew. The pivot cannot be replaced
    /// in the factors, since the blocked <c>sytrf</c> leaves its column as it was before the elimination.
    /// </summary>
    public bool Factor(Combination<T> matrix)
    {
        if (TryFactor(matrix, 0, []))
            return true;
        using var scratch = Scratch.Open();
        Span<double> scales = scratch.Vector<double>(matrix.Order);
        TermScales.Find(matrix, scales, scales);
        double lift = Scalar.Epsilon;
        while (!TryFactor(matrix, lift, scales) && lift < MostLift)
            lift *= 4;
        return false;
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

    private bool TryFactor(Combination<T> matrix, double lift, ReadOnlySpan<double> scales)
    {
        factors.Reshape(matrix.Order, matrix.Order).Clear();
        matrix.AddTo(EntryMap<T>.Dense(factors.View));
        for (int i = 0; i < scales.Length; i++)
            factors.View[i, i] += Scalar.From<T>(lift / scales[i] / scales[i]);
        return Lapack.Sytrf(Triangle.Lower, factors.View, pivots.Resize(matrix.Order)).Succeeded;
    }
}
