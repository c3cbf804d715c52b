using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// P R A C Q = L U for a sparse A, by Duff and Reid, "The multifrontal solution of unsymmetric sets of linear equations".
/// R and C bring the terms of A to size 1, so that ε is the rounding error that a zero pivot stands for.
/// </summary>
internal sealed unsafe class MultifrontalLu<T> where T : unmanaged, INumberBase<T>
{
    // Right-hand sides are taken this many at a time, which bounds the memory of a solve.
    private const int Widest = 16;

    // The factors take about this many times their entries, with their indices and room for delayed pivots.
    private const double Padding = 1.3;

    private readonly Workspace workspace;
    private readonly LuAnalyses analyses;
    private readonly LuPart<T>[] parts;
    private readonly NativeMatrix<Remainder> remainders;

    // The diagonals of R and C are the columns of this.
    private readonly NativeMatrix<double> scales;
    private bool isFactored;
    private double reserved;

    public MultifrontalLu(Workspace workspace)
    {
        this.workspace = workspace;
        analyses = workspace.Shared<LuAnalyses>();
        parts = [.. Enumerable.Range(0, FrontSchedule.MostBranches + 1).Select(part => new LuPart<T>(workspace, this, part))];
        remainders = workspace.Matrix<Remainder>();
        scales = workspace.Matrix<double>();
    }

    public LuAnalysis Analysis { get; private set; } = null!;

    /// <summary>How many patterns it has analysed.</summary>
    public int Analyses { get; private set; }

    public Span<Remainder> Remainders => remainders.Span;

    private ReadOnlySpan<LuPart<T>> Parts => parts.AsSpan(0, Analysis.Schedule.Branches + 1);

    public LuPart<T> PartOf(int front) => parts[Analysis.Schedule.Parts[front]];

    /// <summary>Analyses a pattern ahead of its values, unless it has zeros on the diagonal, which may call for a matching.</summary>
    public void Analyze(SparseSum<T> sum)
    {
        for (int j = 0; j < sum.Order; j++)
        {
            if (T.IsZero(sum.Values[sum.Starts[j]]))
                return;
        }
        AnalysisOf(sum, usesValues: false);
    }

    /// <summary>Factors a matrix whose entries the sum holds, and scales those. Returns false if a pivot was zero.</summary>
    public bool Factor(Combination<T> matrix, SparseSum<T> sum)
    {
        // Outside a solve too, BLAS must not wake its own threads for each small product.
        using var cores = Cores.Use(Cores.Available);
        isFactored = false;
        sum.RequireFinite();
        MatrixSpan<double> both = scales.Reshape(matrix.Order, 2);
        TermScales.Find(matrix, both.Column(0), both.Column(1));
        sum.Scale(both.Column(0), both.Column(1));
        Analysis = AnalysisOf(sum, usesValues: true);
        RequireRoom();
        workspace.StopIfCancelled();
        NativeCalls.Observer?.Invoke("multifrontal factorization", matrix.Order);
        remainders.Resize(Analysis.Tree.Fronts.Length);
        Cores.For(Analysis.Schedule.Branches, (parts, sum), static (all, branch) => all.parts[branch].Run(all.sum));
        Parts[^1].Run(sum);
        isFactored = true;
        bool isRegular = true;
        foreach (LuPart<T> part in Parts)
            isRegular &= part.Zeros == 0;
        return isRegular;
    }

    /// <summary>B ← op(A)⁻¹ B.</summary>
    public void Solve(Op op, MatrixSpan<T> b)
    {
        Check.Shape<T>(b, scales.Rows, b.Columns);
        if (!isFactored)
        {
            workspace.StopIfCancelled();
            throw new InvalidOperationException("There are no factors to solve with.");
        }
        int threads = Dense.Parts(8 * Analysis.Schedule.Entries * b.Columns);
        var solve = new Sweeps { Lu = this, Op = op.Letter(), B = b, Blocks = Math.Min(Math.Max((b.Columns + Widest - 1) / Widest, threads), b.Columns) };
        Cores.For(solve.Blocks, solve, static (solve, block) =>
        {
            solve.B = solve.B[.., Cores.Part(solve.B.Columns, solve.Blocks, block)];
            Lanes.Run(ref solve);
        });
    }

    public Complex LogDeterminant()
    {
        using var scratch = Scratch.Open();
        Span<int> rowOf = scratch.Vector<int>(scales.Rows);
        var reciprocals = new PivotProduct<T>();
        foreach (LuPart<T> part in Parts)
            part.Factors.Tally(ref reciprocals, rowOf);
        bool isOdd = IsOdd(rowOf);
        if (Analysis.Partners is { } partners)
        {
            partners.CopyTo(rowOf);
            isOdd ^= IsOdd(rowOf);
        }
        reciprocals.Multiply(isOdd ? -T.One : T.One);
        long exponent = 0;
        foreach (double scale in scales.Span)
            exponent += Math.ILogB(scale);
        Complex log = reciprocals.Log;
        return new(-log.Real - exponent * Math.Log(2), log.Imaginary == Math.PI ? Math.PI : 0 - log.Imaginary);
    }

    /// <summary>Sorts a permutation by exchanges, and counts them.</summary>
    private static bool IsOdd(Span<int> permutation)
    {
        bool isOdd = false;
        for (int i = 0; i < permutation.Length; i++)
        {
            for (int other; (other = permutation[i]) != i; isOdd = !isOdd)
                (permutation[i], permutation[other]) = (permutation[other], other);
        }
        return isOdd;
    }

    private LuAnalysis AnalysisOf(SparseSum<T> sum, bool usesValues)
    {
        LuAnalysis analysis = analyses.Of(sum, usesValues, workspace.Cancellation, out bool isNew);
        Analyses += isNew ? 1 : 0;
        return analysis;
    }

    /// <summary>Refuses what cannot fit before any work is done.</summary>
    private void RequireRoom()
    {
        FrontSchedule schedule = Analysis.Schedule;
        double needed = 2.0 * schedule.LargestFront * schedule.LargestFront + 2 * Padding * schedule.Entries;
        if (needed <= reserved)
            return;
        long bytes = (long)(needed - reserved) * sizeof(T);
        MemoryBudget.Take(bytes, $"The sparse factorization of order {Analysis.Tree.Order}");
        MemoryBudget.Return(bytes);
        reserved = needed;
    }

    /// <summary>One pass through the factors for some right-hand sides. Aᴴ x = b is the conjugate of Aᵀ x̄ = b̄.</summary>
    private ref struct Sweeps : ILaneKernel
    {
        public MultifrontalLu<T> Lu;
        public MatrixSpan<T> B;
        public int Op, Blocks;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public readonly void Run<TLanes>() where TLanes : unmanaged, ILanes<TLanes>
        {
            using var scratch = Scratch.Open();
            int n = B.Rows, side = Op == 'N' ? 0 : 1;
            T* y = scratch.Pointer<T>((long)n * B.Columns), x = scratch.Pointer<T>((long)n * B.Columns);
            Copy(side, y, back: false);
            foreach (LuPart<T> part in Lu.Parts)
                part.Factors.Forward<TLanes>(side, y, n, B.Columns);
            for (int part = Lu.Parts.Length - 1; part >= 0; part--)
                Lu.Parts[part].Factors.Backward<TLanes>(1 - side, y, x, n, B.Columns);
            Copy(1 - side, x, back: true);
        }

        /// <summary>Scales the right-hand sides into the numbering of a side, or the solutions out of it.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private readonly void Copy(int side, T* numbered, bool back)
        {
            ReadOnlySpan<int> numbers = side == 0 ? Lu.Analysis.RowNumbers : Lu.Analysis.Tree.Numbers;
            ReadOnlySpan<double> scales = Lu.scales.View.Column(side);
            for (int c = 0; c < B.Columns; c++, numbered += B.Rows)
            {
                Span<T> column = B.Column(c);
                for (int i = 0; i < column.Length && back; i++)
                    column[i] = Scalar.Times(scales[i], numbered[numbers[i]]);
                if (Op == 'C')
                    Vectors.Conjugate(column);
                for (int i = 0; i < column.Length && !back; i++)
                    numbered[numbers[i]] = Scalar.Times(scales[i], column[i]);
            }
        }
    }
}
