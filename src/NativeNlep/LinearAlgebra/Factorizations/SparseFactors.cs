namespace NativeNlep.LinearAlgebra;

/// <summary>Sparse factors from MUMPS: LDLᵀ if all terms are symmetric, and LU otherwise. The analyses of the last few patterns are kept.</summary>
/// <param name="workspace">Owns the memory.</param>
/// <param name="knownSymmetric">Whether to read the lower triangle alone, without a look at the other.</param>
internal sealed class SparseFactors<T>(Workspace workspace, bool knownSymmetric = false) : ISymmetricFactors<T> where T : unmanaged, INumberBase<T>
{
    // Enough for the two equations of a problem, each with and without one of its terms. Each analysis holds on to its last factors.
    private const int MostPatterns = 4;

    private readonly SparseSum<T> sum = new(workspace);

    // The most recently used comes first.
    private readonly List<Analysis> analyses = new(MostPatterns);
    private MumpsStatus status;

    /// <summary>How many patterns have been analysed.</summary>
    public int Analyses { get; private set; }

    /// <summary>Assembles the matrix, and analyses its pattern unless that is known.</summary>
    public void Analyze(Combination<T> matrix)
    {
        bool symmetric = knownSymmetric || matrix.IsSymmetric();
        sum.Assemble(matrix, lowerTriangle: symmetric);
        int index = 0;
        while (index < analyses.Count && !analyses[index].Fits(sum, symmetric))
            index++;
        if (index == analyses.Count)
        {
            if (index < MostPatterns)
                analyses.Add(workspace.Own(new Analysis()));
            analyses[index = analyses.Count - 1].Start(matrix.Order, sum, symmetric);
            Analyses++;
        }
        Analysis found = analyses[index];
        analyses.RemoveAt(index);
        analyses.Insert(0, found);
    }

    public bool Factor(Combination<T> matrix)
    {
        Analyze(matrix);

        // MUMPS sizes the stand-in for a null pivot by the norm of the matrix, which the zero matrix leaves to us.
        bool zero = Vectors.Largest<T>(sum.Values) == 0;
        T tiny = zero ? matrix.TinyPivot() : T.Zero;
        for (int k = 0; zero && k < sum.Values.Length; k++)
            sum.Values[k] = sum.Rows[k] == sum.Columns[k] ? tiny : T.Zero;
        status = analyses[0].Solver.Factor(sum.Values);
        return !zero && status.NullPivots == 0;
    }

    public void Solve(Op op, MatrixSpan<T> b) => analyses[0].Solver.Solve(op, b);

    public Complex LogDeterminant() => status.LogDeterminant;

    public int CountNegative() => status.NegativePivots ?? throw new InvalidOperationException("Only a real symmetric matrix has an inertia.");

    /// <summary>An instance of MUMPS, and the pattern that it has analysed.</summary>
    private sealed class Analysis : IDisposable
    {
        private readonly NativeMatrix<int> rows = new(), columns = new();
        private Mumps<T>? solver;
        private bool isSymmetric;

        public Mumps<T> Solver => solver!;

        public bool Fits(SparseSum<T> sum, bool symmetric) => symmetric == isSymmetric && sum.Rows.SequenceEqual(rows.Span) && sum.Columns.SequenceEqual(columns.Span);

        public void Start(int order, SparseSum<T> sum, bool symmetric)
        {
            // The pattern is recorded last, so that a failed analysis fits nothing.
            Dispose();
            solver = new(new() { Symmetric = isSymmetric = symmetric });
            solver.Analyze(order, sum.Rows, sum.Columns);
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
