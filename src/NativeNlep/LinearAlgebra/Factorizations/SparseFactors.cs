namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Sparse LU or LDLᵀ factors. MUMPS orders the pattern, and factors what <see cref="MultifrontalLdlt{T}"/> does not:
/// a matrix that is unsymmetric, singular or very large. The analyses of the last few patterns are kept.
/// </summary>
/// <param name="workspace">Owns the memory.</param>
/// <param name="ldlt">True for LDLᵀ from the lower triangles, false for LU, and null for LDLᵀ if all terms are symmetric.</param>
internal sealed class SparseFactors<T>(Workspace workspace, bool? ldlt) : ISymmetricFactors<T> where T : unmanaged, INumberBase<T>
{
    // Enough for the two equations of a problem, each with and without one of its terms. Each analysis holds on to its last factors.
    private const int MostPatterns = 4;

    private readonly SparseSum<T> sum = new(workspace);

    // The most recently used comes first.
    private readonly List<Analysis> analyses = new(MostPatterns);

    // MUMPS factors R A C. The diagonals of R and C are the columns of this, which are one for LDLᵀ.
    private readonly NativeMatrix<double> scales = workspace.Matrix<double>();
    private MultifrontalLdlt<T>? multifrontal;
    private MumpsStatus status;

    /// <summary>How many patterns have been analysed.</summary>
    public int Analyses { get; private set; }

    /// <summary>Whether the last factors are those of MUMPS.</summary>
    public bool TakesTurns { get; private set; }

    public int? NegativePivots => TakesTurns ? status.NegativePivots : Scalar.IsComplex<T>() ? null : multifrontal?.NegativePivots;

    private Span<double> RowScales => scales.View.Column(0);

    private Span<double> ColumnScales => scales.View.Column(scales.Columns - 1);

    /// <summary>Assembles the matrix, and analyses its pattern unless that is known.</summary>
    public void Analyze(Combination<T> matrix)
    {
        bool symmetric = ldlt ?? matrix.IsSymmetric();
        sum.Assemble(matrix, lowerTriangle: symmetric);
        int index = 0;
        while (index < analyses.Count && !analyses[index].Fits(sum, symmetric))
            index++;
        if (index == analyses.Count)
        {
            if (index < MostPatterns)
                analyses.Add(workspace.Own(new Analysis()));
            analyses[index = analyses.Count - 1].Start(matrix.Order, sum, symmetric, workspace.Cancellation);
            Analyses++;
        }
        Analysis found = analyses[index];
        analyses.RemoveAt(index);
        analyses.Insert(0, found);
    }

    public bool Factor(Combination<T> matrix)
    {
        Analyze(matrix);
        workspace.StopIfCancelled();

        TakesTurns = !(analyses[0].Schedule is { } schedule && (multifrontal ??= new(workspace)).Factor(schedule, sum));
        return !TakesTurns || FactorWithMumps(matrix);
    }

    public void Solve(Op op, MatrixSpan<T> b)
    {
        if (!TakesTurns)
        {
            multifrontal!.Solve(op, b);
            return;
        }
        Dense.ScaleRows(op == Op.None ? RowScales : ColumnScales, b);
        analyses[0].Solver.Solve(op, b);
        Dense.ScaleRows(op == Op.None ? ColumnScales : RowScales, b);
    }

    public Complex LogDeterminant()
    {
        if (!TakesTurns)
            return multifrontal!.LogDeterminant();
        long exponent = 0;
        for (int i = 0; i < scales.Rows; i++)
            exponent += Math.ILogB(RowScales[i]) + Math.ILogB(ColumnScales[i]);
        return status.LogDeterminant - exponent * Math.Log(2);
    }

    public int CountNegative() => NegativePivots ?? throw new InvalidOperationException("Only a real symmetric matrix has an inertia.");

    /// <summary>MUMPS gives a row that has cancelled the pivot ε, which is right once its terms have size 1.</summary>
    private bool FactorWithMumps(Combination<T> matrix)
    {
        scales.Reshape(matrix.Order, analyses[0].IsSymmetric ? 1 : 2);
        TermScales.Find(matrix, RowScales, ColumnScales);
        sum.Scale(RowScales, ColumnScales);

        // The zero matrix gives it no norm by which to size the stand-ins.
        Span<T> values = sum.Values;
        bool isZero = Vectors.Largest<T>(values) == 0;
        for (int k = 0; isZero && k < values.Length; k++)
            values[k] = Scalar.From<T>(sum.Rows[k] == sum.Columns[k] ? Scalar.Epsilon : 0);
        status = analyses[0].Solver.Factor(values);
        return !isZero && status.NullPivots == 0;
    }

    /// <summary>An instance of MUMPS, and the pattern that it has analysed.</summary>
    private sealed class Analysis : IDisposable
    {
        private readonly NativeMatrix<int> rows = new(), columns = new();
        private Mumps<T>? solver;

        public bool IsSymmetric { get; private set; }

        public Mumps<T> Solver => solver!;

        /// <summary>The plan of our own factorization, if that is to be tried.</summary>
        public FrontSchedule? Schedule { get; private set; }

        public bool Fits(SparseSum<T> sum, bool symmetric) => symmetric == IsSymmetric && sum.Rows.SequenceEqual(rows.Span) && sum.Columns.SequenceEqual(columns.Span);

        public void Start(int order, SparseSum<T> sum, bool symmetric, CancellationToken cancellation)
        {
            // The pattern is recorded last, so that a failed analysis fits nothing.
            Dispose();
            solver = new(new() { Symmetric = IsSymmetric = symmetric });
            Interrupted.ThrowIf(cancellation);
            solver.Analyze(order, sum.Rows, sum.Columns);
            Schedule = symmetric && new FrontSchedule(new(new(sum.Rows, sum.Columns, solver.Ordering()))) is var plan && MultifrontalLdlt<T>.Suits(plan) ? plan : null;
            sum.Rows.CopyTo(rows.Resize(sum.Rows.Length));
            sum.Columns.CopyTo(columns.Resize(sum.Columns.Length));
        }

        public void Dispose()
        {
            solver?.Dispose();
            rows.Dispose();
            columns.Dispose();
        }
    }
}
