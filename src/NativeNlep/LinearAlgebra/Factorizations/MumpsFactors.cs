namespace NativeNlep.LinearAlgebra;

/// <summary>
/// An instance of MUMPS, the pattern that it has analysed, and its last factors, which are those of R A C.
/// </summary>
internal sealed class MumpsFactors<T> : IDisposable where T : unmanaged, INumberBase<T>
{
    private readonly NativeMatrix<int> starts = new(), rows = new();

    // The diagonals of R and C are the columns of this, which are one for LDLᵀ.
    private readonly NativeMatrix<double> scales = new();
    private Mumps<T>? solver;
    private MumpsStatus status;
    private bool isSymmetric;

    public int? NegativePivots => status.NegativePivots;

    private Span<double> RowScales => scales.View.Column(0);

    private Span<double> ColumnScales => scales.View.Column(scales.Columns - 1);

    public bool Fits(SparseSum<T> sum, bool symmetric) =>
        symmetric == isSymmetric && sum.Starts.SequenceEqual(starts.Span) && sum.Rows.SequenceEqual(rows.Span);

    public void Analyze(SparseSum<T> sum, bool symmetric, CancellationToken cancellation)
    {
        // The pattern is recorded last, so that a failed analysis fits nothing.
        Dispose();
        solver = new(new() { Symmetric = isSymmetric = symmetric });
        Interrupted.ThrowIf(cancellation);
        solver.Analyze(sum.Order, sum.Rows, sum.Columns);
        sum.Rows.CopyTo(rows.Resize(sum.Rows.Length));
        sum.Starts.CopyTo(starts.Resize(sum.Starts.Length));
    }

    /// <summary>MUMPS gives a row that has cancelled the pivot ε, which is right once its terms have size 1.</summary>
    public bool Factor(Combination<T> matrix, SparseSum<T> sum)
    {
        scales.Reshape(matrix.Order, isSymmetric ? 1 : 2);
        TermScales.Find(matrix, RowScales, ColumnScales);
        sum.Scale(RowScales, ColumnScales);

        // The zero matrix gives it no norm by which to size the stand-ins.
        Span<T> values = sum.Values;
        bool isZero = Vectors.Largest<T>(values) == 0;
        for (int j = 0; isZero && j < matrix.Order; j++)
            values[sum.Starts[j]] = Scalar.From<T>(Scalar.Epsilon);
        status = solver!.Factor(values);
        return !isZero && status.NullPivots == 0;
    }

    public void Solve(Op op, MatrixSpan<T> b)
    {
        Dense.ScaleRows(op == Op.None ? RowScales : ColumnScales, b);
        solver!.Solve(op, b);
        Dense.ScaleRows(op == Op.None ? ColumnScales : RowScales, b);
    }

    public Complex LogDeterminant()
    {
        long exponent = 0;
        for (int i = 0; i < scales.Rows; i++)
            exponent += Math.ILogB(RowScales[i]) + Math.ILogB(ColumnScales[i]);
        return status.LogDeterminant - exponent * Math.Log(2);
    }

    public void Dispose()
    {
        solver?.Dispose();
        starts.Dispose();
        rows.Dispose();
        scales.Dispose();
    }
}
