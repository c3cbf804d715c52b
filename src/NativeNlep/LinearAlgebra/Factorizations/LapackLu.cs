namespace NativeNlep.LinearAlgebra;

/// <summary>LU factors of a dense matrix.</summary>
internal sealed class DenseLu<T>(Workspace workspace, bool favoursSolves) : IFactors<T> where T : unmanaged, INumberBase<T>
{
    private readonly NativeMatrix<T> factors = workspace.Matrix<T>();
    private readonly NativeMatrix<int> pivots = workspace.Matrix<int>();
    private readonly RowScaling<T> scaling = new(workspace);
    private SmallLu<T>? small;
    private bool isSmall;

    public bool Factor(Combination<T> matrix)
    {
        factors.Reshape(matrix.Order, matrix.Order);
        factors.Span.Clear();
        var entries = EntryMap<T>.Dense(factors.View);
        matrix.AddTo(entries);
        scaling.Apply(matrix, entries, entries);
        isSmall = favoursSolves && matrix.Order is >= SmallLu<T>.From and <= SmallLu<T>.To && (small ??= new(workspace)).TryFactor(factors.View);
        if (isSmall)
            return true;
        FactorStatus status = Lapack.Getrf(factors.View, pivots.Resize(matrix.Order));
        return new ZeroPivots<T>
        {
            Matrix = matrix,
            Upper = entries,
            Multipliers = entries,
            Interchanges = pivots.Span,
            RowScales = scaling.Scales,
            MultipliersMove = true,
        }.Mend(status);
    }

    public void Solve(Op op, MatrixSpan<T> b)
    {
        scaling.BeforeSolve(op, b);
        if (isSmall)
            small!.Solve(op, b);
        else
            Lapack.Getrs(op, factors.View, pivots.Span, b);
        scaling.AfterSolve(op, b);
    }

    public Complex LogDeterminant() =>
        (isSmall ? small!.LogDeterminant : PivotProduct<T>.LogOfLu(EntryMap<T>.Dense(factors.View), pivots.Span))
        - scaling.LogDeterminant();
}

/// <summary>LU factors of a band matrix.</summary>
internal sealed class BandLu<T>(Workspace workspace) : IFactors<T> where T : unmanaged, INumberBase<T>
{
    private readonly NativeMatrix<T> factors = workspace.Matrix<T>();
    private readonly NativeMatrix<int> pivots = workspace.Matrix<int>();
    private readonly RowScaling<T> scaling = new(workspace);
    private int lower, upper;

    public bool Factor(Combination<T> matrix)
    {
        (lower, upper) = (matrix.Lower, matrix.Upper);
        factors.Reshape(2 * lower + upper + 1, matrix.Order);
        factors.Span.Clear();
        var entries = EntryMap<T>.BandByColumns(factors.View, lower + upper);
        matrix.AddTo(entries);
        scaling.Apply(matrix, entries, entries);
        FactorStatus status = Lapack.Gbtrf(lower, upper, factors.View, pivots.Resize(matrix.Order));
        return new ZeroPivots<T>
        {
            Matrix = matrix,
            Upper = entries,
            Multipliers = entries,
            Interchanges = pivots.Span,
            RowScales = scaling.Scales,
        }.Mend(status);
    }

    public void Solve(Op op, MatrixSpan<T> b)
    {
        scaling.BeforeSolve(op, b);
        Lapack.Gbtrs(op, lower, upper, factors.View, pivots.Span, b);
        scaling.AfterSolve(op, b);
    }

    public Complex LogDeterminant() =>
        PivotProduct<T>.LogOfLu(EntryMap<T>.BandByColumns(factors.View, lower + upper), pivots.Span)
        - scaling.LogDeterminant();
}
