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
    private MultifrontalLdlt<T>? multifrontal;
    private MumpsStatus status;
    private int order;
    private double scale;

    /// <summary>How many patterns have been analysed.</summary>
    public int Analyses { get; private set; }

    /// <summary>Whether the last factors are those of MUMPS.</summary>
    public bool TakesTurns { get; private set; }

    public int? NegativePivots => TakesTurns ? status.NegativePivots : Scalar.IsComplex<T>() ? null : multifrontal?.NegativePivots;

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

        // The zero matrix gives MUMPS no norm by which to size the stand-ins for its pivots.
        double largest = Vectors.Largest<T>(sum.Values);
        T tiny = largest == 0 ? matrix.TinyPivot() : T.Zero;
        for (int k = 0; largest == 0 && k < sum.Values.Length; k++)
            sum.Values[k] = sum.Rows[k] == sum.Columns[k] ? tiny : T.Zero;

        // It leaves a row of zeros unscaled and gives it the pivot ε, which is tiny only beside entries of size 1.
        (order, scale) = (matrix.Order, Dense.ScaleToUnit(largest));
        Vectors.Scale(scale, Scalar.Parts(sum.Values));
        TakesTurns = !(largest > 0 && analyses[0].Schedule is { } schedule && (multifrontal ??= new(workspace)).Factor(schedule, sum));
        if (!TakesTurns)
            return true;
        status = analyses[0].Solver.Factor(sum.Values);
        return largest > 0 && status.NullPivots == 0;
    }

    public void Solve(Op op, MatrixSpan<T> b)
    {
        if (TakesTurns)
            analyses[0].Solver.Solve(op, b);
        else
            multifrontal!.Solve(op, b);
        Dense.Scale(Scalar.From<T>(scale), b);
    }

    public Complex LogDeterminant() => (TakesTurns ? status.LogDeterminant : multifrontal!.LogDeterminant()) - order * Math.Log(scale);

    public int CountNegative() => NegativePivots ?? throw new InvalidOperationException("Only a real symmetric matrix has an inertia.");

    /// <summary>An instance of MUMPS, and the pattern that it has analysed.</summary>
    private sealed class Analysis : IDisposable
    {
        private readonly NativeMatrix<int> rows = new(), columns = new();
        private Mumps<T>? solver;
        private bool isSymmetric;

        public Mumps<T> Solver => solver!;

        /// <summary>The plan of our own factorization, if that is to be tried.</summary>
        public FrontSchedule? Schedule { get; private set; }

        public bool Fits(SparseSum<T> sum, bool symmetric) => symmetric == isSymmetric && sum.Rows.SequenceEqual(rows.Span) && sum.Columns.SequenceEqual(columns.Span);

        public void Start(int order, SparseSum<T> sum, bool symmetric, CancellationToken cancellation)
        {
            // The pattern is recorded last, so that a failed analysis fits nothing.
            Dispose();
            solver = new(new() { Symmetric = isSymmetric = symmetric });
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
