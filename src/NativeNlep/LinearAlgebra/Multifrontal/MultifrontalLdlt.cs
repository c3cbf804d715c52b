using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// S A S = L D Lᵀ for a sparse A = Aᵀ, by Duff and Reid, "The multifrontal solution of indefinite sparse symmetric linear equations".
/// MUMPS does the same, but on one thread of the process, and its solves spend most of their time beside the arithmetic.
/// </summary>
internal sealed unsafe class MultifrontalLdlt<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    // Right-hand sides are taken this many at a time, which bounds the memory of a solve.
    private const int WidestSolve = 48;

    private readonly List<FrontElimination<T>> parts = [];
    private readonly NativeMatrix<T> entries = workspace.Matrix<T>();
    private readonly NativeMatrix<double> scales = workspace.Matrix<double>();
    private readonly NativeMatrix<Remainder> remainders = workspace.Matrix<Remainder>();
    private double reserved;

    public FrontSchedule Schedule { get; private set; } = null!;

    /// <summary>The entries of S A S, in the order of the elimination tree.</summary>
    public ReadOnlySpan<T> Entries => entries.Span;

    public Span<Remainder> Remainders => remainders.Span;

    /// <summary>The number of negative eigenvalues of a real matrix.</summary>
    public int NegativePivots { get; private set; }

    private FrontElimination<T> Trunk => parts[Schedule.Branches];

    /// <summary>Whether the arrays would stay well within the range of an int.</summary>
    public static bool Suits(FrontSchedule schedule) => schedule.Entries < 5e8 && schedule.LargestFront < 20_000;

    public FrontElimination<T> PartOf(int front) => parts[Schedule.Parts[front]];

    /// <summary>Factors a lower triangle with the pattern that was analysed. Returns false if it is singular or not finite.</summary>
    public bool Factor(FrontSchedule schedule, SparseSum<T> matrix)
    {
        Schedule = schedule;
        RequireRoom();
        while (parts.Count <= schedule.Branches)
            parts.Add(new(workspace, this, parts.Count));
        remainders.Resize(schedule.Tree.Fronts.Length);
        if (!Load(matrix))
            return false;
        Cores.For(schedule.Branches, parts, static (parts, branch) => parts[branch].Run());
        NegativePivots = 0;
        for (int part = 0; part <= schedule.Branches; part++)
        {
            if (parts[part] == Trunk)
                Trunk.Run();
            if (!parts[part].IsRegular)
                return false;
            NegativePivots += parts[part].NegativePivots;
        }
        return true;
    }

    /// <summary>B ← op(A)⁻¹ B.</summary>
    public void Solve(Op op, MatrixSpan<T> b)
    {
        Check.Shape<T>(b, scales.Rows, b.Columns);
        int blocks = Math.Max((b.Columns + WidestSolve - 1) / WidestSolve, 1);
        Cores.For(blocks, new Task { Owner = this, X = b, Blocks = blocks, Conjugates = op.Letter() == 'C' },
            static (task, block) => task.Owner.SolveBlock(task.X[.., Cores.Part(task.X.Columns, task.Blocks, block)], task.Conjugates));
    }

    public Complex LogDeterminant()
    {
        Complex log = 0;
        for (int part = 0; part <= Schedule.Branches; part++)
            log += parts[part].LogDeterminant;
        long exponent = 0;
        foreach (double scale in scales.Span)
            exponent += Math.ILogB(scale);
        double angle = Scalar.IsComplex<T>() ? Math.IEEERemainder(log.Imaginary, 2 * Math.PI) : NegativePivots % 2 * Math.PI;
        return new(log.Real - 2 * exponent * Math.Log(2), angle == -Math.PI ? Math.PI : angle);
    }

    /// <summary>Refuses what cannot fit before any work is done.</summary>
    private void RequireRoom()
    {
        double needed = 1.3 * Schedule.Entries + 2.0 * Schedule.LargestFront * Schedule.LargestFront;
        if (needed <= reserved)
            return;
        long bytes = (long)(needed - reserved) * Unsafe.SizeOf<T>();
        MemoryBudget.Take(bytes, $"The sparse factorization of order {Schedule.Tree.Variables.Order}");
        MemoryBudget.Return(bytes);
        reserved = needed;
    }

    /// <summary>Finds the scales, and puts the scaled entries in the order of the elimination tree. Returns false for NaN or infinity.</summary>
    private bool Load(SparseSum<T> matrix)
    {
        using var scratch = Scratch.Open();
        EliminationTree tree = Schedule.Tree.Variables;
        Span<T> scaled = scratch.Copy<T>(matrix.Values).Column(0), ordered = entries.Resize(scaled.Length);
        scales.Resize(tree.Order).Fill(1);
        if (!matrix.Equilibrate(scaled, scales.Span, scales.Span))
            return false;
        for (int k = 0; k < ordered.Length; k++)
            ordered[k] = scaled[tree.Sources[k]];
        return true;
    }

    /// <summary>Aᴴ x = b is the conjugate of A x̄ = b̄.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveBlock(MatrixSpan<T> b, bool conjugates)
    {
        if (b.IsEmpty)
            return;
        using var scratch = Scratch.Open();
        ReadOnlySpan<int> numbers = Schedule.Tree.Variables.Numbers;
        ReadOnlySpan<double> scale = scales.Span;
        int width = b.Columns;
        Span<T> x = scratch.Vector<T>(MemoryLimit.Entries<T>(width, Schedule.Slots));
        fixed (T* given = b, own = x)
        {
            for (int i = 0; i < numbers.Length; i++)
                CopyScaled(scale[i], conjugates, given + i, b.Stride, own + numbers[i] * width, 1, width);
            Substitute(new(x, width, Schedule.Slots));
            for (int i = 0; i < numbers.Length; i++)
                CopyScaled(scale[i], conjugates, own + numbers[i] * width, 1, given + i, b.Stride, width);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void CopyScaled(double scale, bool conjugates, T* from, nint fromStep, T* to, nint toStep, int count)
    {
        for (; count > 0; count--, from += fromStep, to += toStep)
            *to = Scalar.Times(scale, conjugates ? Scalar.Conjugate(*from) : *from);
    }

    /// <summary>Up the branches side by side, up and down the trunk, and down the branches.</summary>
    private void Substitute(MatrixSpan<T> x)
    {
        int[] shared = Schedule.Shared;
        var task = new Task { Owner = this, X = x };
        x[.., Schedule.FirstCopy(0)..].Clear();
        Cores.For(Schedule.Branches, task, static (task, branch) => task.Owner.parts[branch].Panels.Sweep(task.X, back: false));
        for (int slot = Schedule.FirstCopy(0), i = 0; slot < x.Columns; slot++, i = i + 1 < shared.Length ? i + 1 : 0)
        {
            for (int c = 0; c < x.Rows; c++)
                x[c, shared[i]] += x[c, slot];
        }
        Trunk.Panels.Sweep(x, back: false);
        Trunk.Panels.Sweep(x, back: true);
        for (int slot = Schedule.FirstCopy(0), i = 0; slot < x.Columns; slot++, i = i + 1 < shared.Length ? i + 1 : 0)
        {
            for (int c = 0; c < x.Rows; c++)
                x[c, slot] = x[c, shared[i]];
        }
        Cores.For(Schedule.Branches, task, static (task, branch) => task.Owner.parts[branch].Panels.Sweep(task.X, back: true));
    }

    private ref struct Task
    {
        public MultifrontalLdlt<T> Owner;
        public MatrixSpan<T> X;
        public int Blocks;
        public bool Conjugates;
    }
}
