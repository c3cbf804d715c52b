using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>What a front leaves for its parent, on the stacks of its part: a packed lower triangle, whose first variables are pivots that were put off.</summary>
internal readonly record struct Remainder(int Values, int Variables, int Order, int Delayed);

/// <summary>Works through the fronts of one branch or of the trunk: assembles each, eliminates what it can, and stacks the remainder.</summary>
internal sealed unsafe class FrontElimination<T>(Workspace workspace, MultifrontalLdlt<T> whole, int part) where T : unmanaged, INumberBase<T>
{
    // Wider panels make the update more efficient, and themselves less so.
    private const int NarrowPanel = 32, WidePanel = 64, WideFrom = 400;
    private const int UpdateColumns = 48;

    private readonly NativeStack<T> values = new(workspace);
    private readonly NativeStack<int> variables = new(workspace);
    private readonly NativeMatrix<int> places = workspace.Matrix<int>();
    private PivotProduct<T> inverseDeterminant;

    public Panels<T> Panels { get; } = new(workspace);

    public bool IsRegular { get; private set; }

    public int NegativePivots { get; private set; }

    public Complex LogDeterminant => -inverseDeterminant.Log;

    public void Run()
    {
        FrontSchedule schedule = whole.Schedule;
        ReadOnlySpan<FrontPlan> fronts = schedule.Tree.Fronts;
        long expected = 0;
        for (int f = 0; f < fronts.Length; f++)
            expected += schedule.Parts[f] == part ? (Pages.Stride<T>(fronts[f].Order) + 8L) * fronts[f].Pivots : 0;
        Panels.Reset(expected + expected / 8);
        places.Resize(schedule.Tree.Variables.Order);
        (values.Count, variables.Count, inverseDeterminant, NegativePivots, IsRegular) = (0, 0, new(), 0, true);
        for (int f = 0; f < fronts.Length && IsRegular; f++)
        {
            if (schedule.Parts[f] == part)
                Process(f);
        }
    }

    /// <summary>The lower triangle of A ← A − L Wᵀ, in strips of columns.</summary>
    private static void Update(MatrixSpan<T> a, ReadOnlyMatrixSpan<T> l, ReadOnlyMatrixSpan<T> w)
    {
        var update = new Strips { A = a, L = l, W = w };
        int strips = (a.Columns + UpdateColumns - 1) / UpdateColumns;
        Cores.For(strips, update, static (update, strip) => update.Run(strip));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Process(int index)
    {
        using var scratch = Scratch.Open();
        AssemblyTree tree = whole.Schedule.Tree;
        FrontPlan plan = tree.Fronts[index];
        int delayed = 0;
        for (int child = plan.LastChild; child >= 0; child = tree.Fronts[child].Sibling)
            delayed += whole.Remainders[child].Delayed;

        // With the delayed variables first, those of every child keep their order, and so its lower triangle lands in ours.
        int order = delayed + plan.Order, summed = delayed + plan.Pivots;
        Span<int> rows = scratch.Vector<int>(order), placeOf = places.Span;
        for (int child = plan.LastChild, next = 0; next < delayed; next += whole.Remainders[child].Delayed, child = tree.Fronts[child].Sibling)
            new Span<int>(whole.PartOf(child).variables.At(whole.Remainders[child].Variables), whole.Remainders[child].Delayed).CopyTo(rows[next..]);
        for (int j = 0; j < plan.Pivots; j++)
            rows[delayed + j] = plan.First + j;
        tree.Border(index).CopyTo(rows[summed..]);
        for (int i = 0; i < order; i++)
            placeOf[rows[i]] = i;

        MatrixSpan<T> front = scratch.Matrix<T>(order | 1, order)[..order, ..];
        Assemble(plan, front);
        int done = Eliminate(front, rows, summed);
        IsRegular = done == summed || plan.BorderLength > 0;
        whole.Remainders[index] = Stack(front[done.., done..], rows[done..], summed - done);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Assemble(FrontPlan plan, MatrixSpan<T> front)
    {
        AssemblyTree tree = whole.Schedule.Tree;
        ReadOnlySpan<int> placeOf = places.Span, starts = tree.Variables.Starts, rows = tree.Variables.Rows;
        ReadOnlySpan<T> entries = whole.Entries;
        if (front.Rows <= UpdateColumns)
            MemoryMarshal.CreateSpan(ref front[0, 0], front.Stride * front.Columns).Clear();
        for (int j = 0; front.Rows > UpdateColumns && j < front.Columns; j++)
            front.Column(j)[Math.Max(j - UpdateColumns, 0)..].Clear();
        for (int j = plan.First; j < plan.First + plan.Pivots; j++)
        {
            Span<T> column = front.Column(placeOf[j]);
            for (int k = starts[j]; k < starts[j + 1]; k++)
                column[placeOf[rows[k]]] += entries[k];
        }
        for (int child = plan.LastChild; child >= 0; child = tree.Fronts[child].Sibling)
            Absorb(whole.PartOf(child), whole.Remainders[child], front);
    }

    /// <summary>Adds the remainder of a child to the front, and pops it if it is on our own stack.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Absorb(FrontElimination<T> owner, Remainder child, MatrixSpan<T> front)
    {
        int* rows = owner.variables.At(child.Variables);
        T* entry = owner.values.At(child.Values), corner = (T*)Unsafe.AsPointer(ref front[0, 0]);
        ReadOnlySpan<int> placeOf = places.Span;
        for (int i = 0; i < child.Order; i++)
            rows[i] = placeOf[rows[i]];
        for (nint j = 0, order = child.Order; j < order; j++)
        {
            T* column = corner + (nint)rows[j] * front.Stride;
            for (nint i = j; i < order; i++)
                column[rows[i]] += *entry++;
        }
        if (owner == this)
            (values.Count, variables.Count) = (Math.Min(values.Count, child.Values), Math.Min(variables.Count, child.Variables));
    }

    /// <summary>Eliminates as many of the summed variables as is stable, and returns how many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Eliminate(MatrixSpan<T> front, Span<int> rows, int summed)
    {
        using var scratch = Scratch.Open();
        int widest = front.Rows < WideFrom ? NarrowPanel : WidePanel, done = 0;
        Span<T> w = scratch.Vector<T>(Pages.Stride<T>(front.Rows) * (Math.Min(widest, summed) + 1)), inverse = scratch.Vector<T>(2 * widest + 2);
        for (bool stuck = false; done < summed && !stuck;)
        {
            int height = front.Rows - done, stride = Pages.Stride<T>(height), left = summed - done, wanted = Math.Min(left, widest);
            var panel = new PanelFactorization<T>
            {
                Front = front[done.., done..],
                Variables = rows[done..],
                Summed = left,
                Wanted = wanted,
                L = Panels.Begin(height, wanted + 1),
                W = (T*)Unsafe.AsPointer(ref w[0]),
                Inverse = inverse,
            };
            Lanes.Run(ref panel);
            int k = panel.Count;
            if (k == 0)
                break;
            Update(panel.Front[k.., k..], new MatrixSpan<T>(ref panel.L[k], height - k, k, stride), new MatrixSpan<T>(ref panel.W[k], height - k, k, stride));
            Span<int> slots = Panels.End(height, inverse[..(2 * k)]);
            for (int i = 0; i < height; i++)
                slots[i] = whole.Schedule.Slot(part, rows[done + i]);
            Tally(inverse[..(2 * k)]);
            (done, stuck) = (done + k, k < wanted);
        }
        return done;
    }

    /// <summary>D⁻¹ has the inertia of D.</summary>
    private void Tally(ReadOnlySpan<T> inverse)
    {
        for (int j = 0; j < inverse.Length; j += 2)
        {
            bool isPair = !T.IsZero(inverse[j + 1]), isNegative = Scalar.Real(inverse[j]) < 0;
            T determinant = isPair ? inverse[j] * inverse[j + 2] - inverse[j + 1] * inverse[j + 1] : inverse[j];
            inverseDeterminant.Multiply(determinant);
            NegativePivots += Scalar.Real(determinant) < 0 ? 1 : isNegative ? 2 : 0;
            j += isPair ? 2 : 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Remainder Stack(ReadOnlyMatrixSpan<T> rest, ReadOnlySpan<int> rows, int delayed)
    {
        int order = rows.Length;
        var remainder = new Remainder(values.Count, variables.Count, order, delayed);
        rows.CopyTo(new(variables.Push(order), order));
        T* packed = values.Push((long)order * (order + 1) / 2);
        for (int j = 0; j < order; packed += order - j++)
            rest.Column(j)[j..].CopyTo(new(packed, order - j));
        return remainder;
    }

    private ref struct Strips
    {
        public MatrixSpan<T> A;
        public ReadOnlyMatrixSpan<T> L, W;

        public readonly void Run(int strip)
        {
            int first = strip * UpdateColumns, end = Math.Min(first + UpdateColumns, A.Columns);
            Blas.Gemm(Op.None, Op.Transpose, -T.One, L[first.., ..], W[first..end, ..], T.One, A[first.., first..end]);
        }
    }
}
