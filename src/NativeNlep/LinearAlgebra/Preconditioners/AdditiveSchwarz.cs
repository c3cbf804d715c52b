namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Restricted additive Schwarz, as in section 3 of Huang, Hwang, Lai, Wang and Wei, "A parallel polynomial Jacobi-Davidson approach for
/// dissipative acoustic eigenvalue problems": K⁻¹ = Σ R₀ᵀ (R A Rᵀ)⁻¹ R, where R picks a subdomain with its overlap and R₀ one without.
/// Each subdomain has its own incomplete factors, and the threads share them out. Without overlap it is block Jacobi.
/// </summary>
internal sealed class AdditiveSchwarz<T>(Workspace workspace, int parts, int overlap, int level, double compensation = 0) : IIncompleteFactors<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly List<Subdomain> subdomains = [];
    private (SparseRows<T>? Matrix, int Version) analysed;
    private int[] ownerOf = [];
    private int count;

    public void Factor(SparseRows<T> matrix)
    {
        if (analysed != (matrix, matrix.PatternVersion))
        {
            var graph = new Graph(matrix.Starts, matrix.Columns);
            count = Math.Min(parts, matrix.Order);
            List<int[]> pieces = graph.Partition(count);
            ownerOf = new int[matrix.Order];
            for (int part = 0; part < count; part++)
            {
                if (part == subdomains.Count)
                    subdomains.Add(new(new(workspace), new(workspace, level, compensation)));
                foreach (int row in pieces[part])
                    ownerOf[row] = part;
                subdomains[part].Rows = graph.Widen(pieces[part], overlap);
            }
            analysed = (matrix, matrix.PatternVersion);
        }
        Cores.For(count, (subdomains, matrix), static (state, part) => state.subdomains[part].Factor(state.matrix));
    }

    public void Solve<TVector>(Op op, Span<TVector> x) where TVector : unmanaged, INumberBase<TVector>
    {
        using var scratch = Scratch.Open();
        int longest = 0;
        for (int part = 0; part < count; part++)
            longest = Math.Max(longest, subdomains[part].Rows.Length);
        var sweep = new Sweep<TVector> { Schwarz = this, Op = op, X = x, Local = scratch.Matrix<TVector>(longest, count) };
        Cores.For(count, sweep, static (sweep, part) => sweep.SolveLocally(part));
        if (op == Op.None)
        {
            Cores.For(count, sweep, static (sweep, part) => sweep.KeepOwnRows(part));
            return;
        }
        x.Clear();
        for (int part = 0; part < count; part++)
        {
            int[] rows = subdomains[part].Rows;
            Span<TVector> local = sweep.Local.Column(part);
            for (int i = 0; i < rows.Length; i++)
                x[rows[i]] += local[i];
        }
    }

    private sealed class Subdomain(SparseRows<T> block, IncompleteLu<T> factors)
    {
        private bool hasPattern;

        /// <summary>With the overlap, ascending.</summary>
        public int[] Rows { get; set => (field, hasPattern) = (value, false); } = [];

        public IncompleteLu<T> Factors => factors;

        public void Factor(SparseRows<T> matrix)
        {
            using var scratch = Scratch.Open();
            Span<int> localOf = scratch.Vector<int>(matrix.Order), places = scratch.Vector<int>(Rows.Length);
            localOf.Fill(-1);
            for (int i = 0; i < Rows.Length; i++)
                localOf[Rows[i]] = i;
            if (!hasPattern)
                block.Begin(Rows.Length);
            for (int i = 0; !hasPattern && i < Rows.Length; i++)
            {
                int length = 0;
                foreach (int j in matrix.ColumnsOf(Rows[i]))
                {
                    if (localOf[j] >= 0)
                        places[length++] = localOf[j];
                }
                block.AppendRow(i, places[..length]);
            }
            hasPattern = true;

            Span<T> entries = block.Values, all = matrix.Values;
            ReadOnlySpan<int> starts = matrix.Starts, columns = matrix.Columns;
            int next = 0;
            foreach (int row in Rows)
            {
                for (int k = starts[row]; k < starts[row + 1]; k++)
                {
                    if (localOf[columns[k]] >= 0)
                        entries[next++] = all[k];
                }
            }
            factors.Factor(block);
        }
    }

    private ref struct Sweep<TVector> where TVector : unmanaged, INumberBase<TVector>
    {
        public AdditiveSchwarz<T> Schwarz;
        public Op Op;
        public Span<TVector> X;
        public MatrixSpan<TVector> Local;

        /// <summary>The transpose restricts what goes in, and not what comes out.</summary>
        public readonly void SolveLocally(int part)
        {
            int[] rows = Schwarz.subdomains[part].Rows;
            Span<TVector> local = Local.Column(part)[..rows.Length];
            for (int i = 0; i < rows.Length; i++)
                local[i] = Op == Op.None || Schwarz.ownerOf[rows[i]] == part ? X[rows[i]] : TVector.Zero;
            Schwarz.subdomains[part].Factors.Solve(Op, local);
        }

        public readonly void KeepOwnRows(int part)
        {
            int[] rows = Schwarz.subdomains[part].Rows, owners = Schwarz.ownerOf;
            Span<TVector> local = Local.Column(part);
            for (int i = 0; i < rows.Length; i++)
            {
                if (owners[rows[i]] == part)
                    X[rows[i]] = local[i];
            }
        }
    }
}
