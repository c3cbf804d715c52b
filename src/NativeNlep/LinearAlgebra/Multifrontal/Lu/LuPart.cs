using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Factors the fronts of one branch of an LU, or of its trunk: assembles each, eliminates what it can, and stacks the rest.
/// A remainder is a square matrix with the pivots that were put off first, and their rows and then their columns are listed.
/// </summary>
internal sealed unsafe class LuPart<T>(Workspace workspace, MultifrontalLu<T> whole, int part) where T : unmanaged, INumberBase<T>
{
    private readonly NativeStack<T> values = new(workspace);
    private readonly NativeStack<int> delayed = new(workspace);

    // The place in the current front of each row, and of each column.
    private readonly NativeMatrix<int> places = workspace.Matrix<int>();

    public LuPanels<T> Factors { get; } = new(workspace);

    public int Zeros { get; private set; }

    /// <exception cref="ArithmeticException">The elimination overflows.</exception>
    public void Run(SparseSum<T> matrix)
    {
        Zeros = 0;
        Reserve();
        int[] parts = whole.Analysis.Schedule.Parts;
        for (int f = 0; f < parts.Length; f++)
        {
            if (parts[f] == part)
                Process(f, matrix.Values);
        }
    }

    /// <summary>Makes the room that suffices if few pivots are put off, since growing would copy.</summary>
    private void Reserve()
    {
        ReadOnlySpan<FrontPlan> fronts = whole.Analysis.Tree.Fronts;
        int[] parts = whole.Analysis.Schedule.Parts;
        long stacked = 0, most = 0, entries = 0, variables = 0;
        for (int f = 0; f < fronts.Length; f++)
        {
            if (parts[f] != part)
                continue;
            for (int child = fronts[f].LastChild; child >= 0; child = fronts[child].Sibling)
                stacked -= parts[child] == part ? (long)fronts[child].BorderLength * fronts[child].BorderLength : 0;
            most = Math.Max(most, stacked += (long)fronts[f].BorderLength * fronts[f].BorderLength);
            entries += LuPanels<T>.Length(fronts[f].Pivots, fronts[f].Order);
            variables += fronts[f].Order;
        }
        values.Count = delayed.Count = 0;
        values.Room(most + most / 8);
        places.Reshape(whole.Analysis.Tree.Order, 2);
        Factors.Reset(entries + entries / 8, variables + variables / 8);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Process(int index, ReadOnlySpan<T> given)
    {
        using var scratch = Scratch.Open();
        ReadOnlySpan<FrontPlan> fronts = whole.Analysis.Tree.Fronts;
        FrontPlan plan = fronts[index];
        int order = plan.Order;
        for (int child = plan.LastChild; child >= 0; child = fronts[child].Sibling)
            order += whole.Remainders[child].Delayed;

        // An odd number of cache lines between the columns spreads them over the cache's sets.
        int stride = (order + FrontLu<T>.SpareRows + 7 & ~7) | 8;
        var front = new FrontLu<T>
        {
            Entries = scratch.Filled(MemoryLimit.Entries<T>(stride, order), T.Zero),
            Stride = stride,
            Summed = order - plan.BorderLength,
            Rows = ListVariables(index, side: 0, scratch.Vector<int>(order)),
            Columns = ListVariables(index, side: 1, scratch.Vector<int>(order)),
            Workspace = workspace,
        };
        ReadOnlySpan<int> ofRow = places.View.Column(0), ofColumn = places.View.Column(1), starts = whole.Analysis.Starts;
        foreach ((int row, int column, int source) in whole.Analysis.Entries.AsSpan(starts[plan.First]..starts[plan.First + plan.Pivots]))
            front.Entries[(nint)ofColumn[column] * stride + ofRow[row]] = given[source];
        for (int child = plan.LastChild; child >= 0; child = fronts[child].Sibling)
            AddRemainder(child, front);

        Lanes.Run(ref front);
        if (plan.BorderLength == 0 && front.Done < order)
            throw new ArithmeticException("The elimination of a sparse matrix overflows.");
        Zeros += front.Zeros;
        Factors.Keep(front);
        Stack(index, front);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<int> ListVariables(int index, int side, Span<int> variables)
    {
        AssemblyTree tree = whole.Analysis.Tree;
        FrontPlan plan = tree.Fronts[index];
        int next = 0;
        for (int j = 0; j < plan.Pivots; j++)
            variables[next++] = plan.First + j;
        for (int child = plan.LastChild; next < variables.Length - plan.BorderLength; child = tree.Fronts[child].Sibling)
        {
            foreach (int variable in DelayedBy(child, side))
                variables[next++] = variable;
        }
        tree.Border(index).CopyTo(variables[next..]);
        Span<int> placeOf = places.View.Column(side);
        for (int i = 0; i < variables.Length; i++)
            placeOf[variables[i]] = i;
        return variables;
    }

    private ReadOnlySpan<int> DelayedBy(int child, int side)
    {
        Remainder remainder = whole.Remainders[child];
        return new(whole.PartOf(child).delayed.At(remainder.Variables + side * remainder.Delayed), remainder.Delayed);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRemainder(int child, in FrontLu<T> front)
    {
        using var scratch = Scratch.Open();
        Remainder remainder = whole.Remainders[child];
        ReadOnlySpan<int> border = whole.Analysis.Tree.Border(child);
        int order = remainder.Delayed + border.Length;
        int* rows = scratch.Pointer<int>(2 * order), columns = rows + order, next = rows;
        for (int side = 0; side < 2; side++)
        {
            ReadOnlySpan<int> placeOf = places.View.Column(side);
            foreach (int variable in DelayedBy(child, side))
                *next++ = placeOf[variable];
            foreach (int variable in border)
                *next++ = placeOf[variable];
        }
        T* source = whole.PartOf(child).values.At(remainder.Values);
        for (nint j = 0; j < order; j++)
        {
            T* column = front.Entries + (nint)columns[j] * front.Stride;
            for (int* row = rows; row < columns; row++, source++)
                Products.Store(Products.Load(column + *row) + Products.Load(source), column + *row);
        }
        if (whole.PartOf(child) != this)
            return;
        values.Count = Math.Min(values.Count, remainder.Values);
        delayed.Count = Math.Min(delayed.Count, remainder.Variables);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Stack(int index, in FrontLu<T> front)
    {
        int done = front.Done, left = front.Summed - done, order = front.Rows.Length - done;
        whole.Remainders[index] = new(values.Count, delayed.Count, left);
        front.Rows.Slice(done, left).CopyTo(new(delayed.Push(left), left));
        front.Columns.Slice(done, left).CopyTo(new(delayed.Push(left), left));
        T* target = values.Push((long)order * order);
        for (nint j = 0; j < order; j++)
            new ReadOnlySpan<T>(front.Entries + (done + j) * front.Stride + done, order).CopyTo(new(target + j * order, order));
    }
}
