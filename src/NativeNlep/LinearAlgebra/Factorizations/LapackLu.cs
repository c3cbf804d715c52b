namespace NativeNlep.LinearAlgebra;

/// <summary>LU factors of a dense matrix.</summary>
internal sealed class DenseLu<T>(Workspace workspace, bool favoursSolves) : IFactors<T> where T : unmanaged, INumberBase<T>
{
    private readonly NativeMatrix<T> factors = workspace.Matrix<T>();
    private readonly NativeMatrix<int> pivots = workspace.Matrix<int>();
    private SmallLu<T>? small;
    private bool isSmall;

    public bool Factor(Combination<T> matrix)
    {
        factors.Reshape(matrix.Order, matrix.Order);
        factors.Span.Clear();
        var entries = EntryMap<T>.Dense(factors.View);
        matrix.AddTo(entries);
        isSmall = favoursSolves && matrix.Order is >= SmallLu<T>.From and <= SmallLu<T>.To && (small ??= new(workspace)).TryFactor(factors.View);
        return isSmall || matrix.MendPivots(Lapack.Getrf(factors.View, pivots.Resize(matrix.Order)), entries);
    }

    public void Solve(Op op, MatrixSpan<T> b)
    {
        if (isSmall)
            small!.Solve(op, b);
        else
            Lapack.Getrs(op, factors.View, pivots.Span, b);
    }

    public Complex LogDeterminant() => isSmall ? small!.LogDeterminant : PivotProduct<T>.LogOfLu(EntryMap<T>.Dense(factors.View), pivots.Span);
}

/// <summary>LU factors of a band matrix.</summary>
internal sealed class BandLu<T>(Workspace workspace) : IFactors<T> where T : unmanaged, INumberBase<T>
{
    private readonly NativeMatrix<T> factors = workspace.Matrix<T>();
    private readonly NativeMatrix<int> pivots = workspace.Matrix<int>();
    private int lower, upper;

    public bool Factor(Combination<T> matrix)
    {
        (lower, upper) = (matrix.Lower, matrix.Upper);
        factors.Reshape(2 * lower + upper + 1, matrix.Order);
        factors.Span.Clear();
        var entries = EntryMap<T>.BandByColumns(factors.View, lower + upper);
        matrix.AddTo(entries);
        return matrix.MendPivots(Lapack.Gbtrf(lower, upper, factors.View, pivots.Resize(matrix.Order)), entries);
    }

    public void Solve(Op op, MatrixSpan<T> b) => Lapack.Gbtrs(op, lower, upper, factors.View, pivots.Span, b);

    public Complex LogDeterminant() => PivotProduct<T>.LogOfLu(EntryMap<T>.BandByColumns(factors.View, lower + upper), pivots.Span);
}
