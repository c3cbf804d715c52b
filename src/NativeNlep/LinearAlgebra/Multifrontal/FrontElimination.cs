using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// What a front leaves for its parent, on the stacks of its part: the packed triangle of its border, and after that the
/// columns of the pivots that were put off.
/// </summary>
/// <param name="Values">Where the entries start.</param>
/// <param name="Variables">Where the variables of those columns are listed.</param>
/// <param name="Delayed">How many they are.</param>
internal readonly record struct Remainder(int Values, int Variables, int Delayed);

/// <summary>
/// Works through the fronts of one branch or of the trunk: assembles each, eliminates what it can, and stacks the rest.
/// </summary>
internal sealed unsafe class FrontElimination<T>(Workspace workspace, Elimination<T> whole, int part)
    where T : unmanaged, INumberBase<T>
{
    // Fronts of even and of odd depth have their own stacks, so a remainder is made in place while its children's last.
    private readonly NativeStack<T>[] values = [new(workspace), new(workspace)];
    private readonly NativeStack<int> delayedVariables = new(workspace);
    private readonly NativeMatrix<int> places = workspace.Matrix<int>();
    private Panels<T>? panels;
    private PivotTally<T> tally;

    public PivotTally<T> Tally => tally;

    /// <summary>False if a root was left without a pivot, which takes an overflow.</summary>
    public bool Succeeded { get; private set; }

    private bool IsHermitian => Scalar.IsComplex<T>() && whole.Matrix.IsHermitianHalf;

    /// <summary>Eliminates the fronts of the part, and keeps their factors if it is given a place for them.</summary>
    public void Run(Panels<T>? factors)
    {
        panels = factors;
        tally = new();
        Succeeded = true;
        Reserve();
        int[] parts = whole.Analysis.Schedule.Parts;
        for (int f = 0; f < parts.Length && Succeeded; f++)
        {
            if (parts[f] == part)
                Process(f);
        }
    }

    private static long TriangleLength(FrontPlan plan) => Trapezoid<T>.PackedLength(Tiles<T>.Padded(plan.BorderLength));

    /// <summary>Makes the room that suffices if no pivot is put off, since growing would copy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Reserve()
    {
        ReadOnlySpan<FrontPlan> fronts = whole.Analysis.Tree.Fronts;
        int[] parts = whole.Analysis.Schedule.Parts;
        Span<long> stacked = [0, 0], most = [0, 0];
        long entries = 0, slots = 0;
        for (int f = 0; f < fronts.Length; f++)
        {
            if (parts[f] != part)
                continue;
            FrontPlan plan = fronts[f];
            int side = plan.Depth & 1, rows = Tiles<T>.Padded(plan.BorderLength);
            entries += Panel<T>.Length(plan.Pivots, rows, hasPairs: true);
            slots += (plan.Pivots / Panel<T>.MostPivots + 1L) * (plan.Pivots + rows);
            most[side] = Math.Max(most[side], stacked[side] += TriangleLength(plan));
            for (int child = plan.LastChild; child >= 0; child = fronts[child].Sibling)
                stacked[1 - side] -= parts[child] == part ? TriangleLength(fronts[child]) : 0;
        }
        values[0].Count = values[1].Count = delayedVariables.Count = 0;
        values[0].Room(most[0]);
        values[1].Room(most[1]);
        places.Resize(whole.Analysis.Tree.Order);

        // Pages that are never touched cost nothing, and a few pivots that are put off then cause no copy.
        panels?.Reset(entries + entries / 8, slots, IsHermitian);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Process(int index)
    {
        workspace.StopIfCancelled();
        using var scratch = Scratch.Open();
        ReadOnlySpan<FrontPlan> fronts = whole.Analysis.Tree.Fronts;
        FrontPlan plan = fronts[index];
        NativeStack<T> stack = values[plan.Depth & 1], ofChildren = values[~plan.Depth & 1];
        int start = stack.Count;
        Span<int> variables = ListVariables(scratch, index);
        T* triangle = stack.Push(TriangleLength(plan));
        var front = new Front<T>(scratch, variables, variables.Length - plan.BorderLength, triangle);

        AddEntries(plan, front.Columns);
        for (int child = plan.LastChild; child >= 0; child = fronts[child].Sibling)
            AddToColumns(child, front);
        int done = Eliminate(front);
        if (done == 0)
            new Span<T>(triangle, stack.Count - start).Clear();
        for (int child = plan.LastChild; child >= 0; child = fronts[child].Sibling)
        {
            AddToBorder(child, front);
            if (whole.PartOf(child) != this)
                continue;
            ofChildren.Count = Math.Min(ofChildren.Count, whole.Remainders[child].Values);
            delayedVariables.Count = Math.Min(delayedVariables.Count, whole.Remainders[child].Variables);
        }

        whole.Remainders[index] = new(start, delayedVariables.Count, front.Summed - done);
        if (done < front.Summed)
            Delay(front, done, stack);
    }

    /// <summary>
    /// With the delayed variables first, those of each child keep their order, so its lower triangle lands in ours.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<int> ListVariables(Scratch scratch, int index)
    {
        AssemblyTree tree = whole.Analysis.Tree;
        FrontPlan plan = tree.Fronts[index];
        int delayed = 0, next = 0;
        for (int child = plan.LastChild; child >= 0; child = tree.Fronts[child].Sibling)
            delayed += whole.Remainders[child].Delayed;
        Span<int> variables = scratch.Vector<int>(delayed + plan.Order), placeOf = places.Span;
        for (int child = plan.LastChild; next < delayed; child = tree.Fronts[child].Sibling)
        {
            foreach (int variable in DelayedBy(child))
                variables[next++] = variable;
        }
        for (int j = 0; j < plan.Pivots; j++)
            variables[next++] = plan.First + j;
        tree.Border(index).CopyTo(variables[next..]);
        for (int i = 0; i < variables.Length; i++)
            placeOf[variables[i]] = i;
        return variables;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<int> DelayedBy(int child)
    {
        Remainder remainder = whole.Remainders[child];
        return new(whole.PartOf(child).delayedVariables.At(remainder.Variables), remainder.Delayed);
    }

    private T* ValuesOf(int child) =>
        whole.PartOf(child).values[whole.Analysis.Tree.Fronts[child].Depth & 1].At(whole.Remainders[child].Values);

    /// <summary>Writes the scaled entries of the matrix that lie in the columns of the front's own variables.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddEntries(FrontPlan plan, Trapezoid<T> columns)
    {
        ReadOnlySpan<int> starts = whole.Analysis.Starts;
        ReadOnlySpan<SymmetricAnalysis.Entry> entries = whole.Analysis.Entries;
        fixed (int* placeOf = places.Span)
        fixed (double* scales = whole.Scales)
        fixed (T* given = whole.Matrix.Values)
        {
            for (int j = plan.First; j < plan.First + plan.Pivots; j++)
            {
                T* column = columns.Column(placeOf[j]);
                double scale = scales[j];
                foreach ((int row, int source) in entries[starts[j]..starts[j + 1]])
                {
                    // The new numbering may have taken an entry across the diagonal.
                    bool isMirrored = IsHermitian && whole.Analysis.Tree.Numbers[whole.Matrix.Rows[source]] == j;
                    T value = isMirrored ? Scalar.Conjugate(given[source]) : given[source];
                    column[placeOf[row]] = Scalar.Times(scales[row], Scalar.Times(scale, value));
                }
            }
        }
    }

    /// <summary>Adds the part of a child's remainder that lies in the summed columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddToColumns(int child, in Front<T> front)
    {
        using var scratch = Scratch.Open();
        ReadOnlySpan<int> border = whole.Analysis.Tree.Border(child), delayed = DelayedBy(child), placeOf = places.Span;
        int* all = scratch.Pointer<int>(delayed.Length + border.Length), ofBorder = all + delayed.Length;
        int summed = 0;
        for (int i = 0; i < delayed.Length; i++)
            all[i] = placeOf[delayed[i]];
        for (int i = 0; i < border.Length; i++)
            summed += (ofBorder[i] = placeOf[border[i]]) < front.Summed ? 1 : 0;
        var sum = new ExtendAdd<T>
        {
            Source = Trapezoid<T>.Packed(ValuesOf(child), Tiles<T>.Padded(border.Length)),
            Target = front.Columns,
            Places = ofBorder,
            Rows = border.Length,
            FirstColumn = 0,
            EndColumn = summed,
        };
        sum.Apply();
        if (delayed.IsEmpty)
            return;
        int rows = delayed.Length + border.Length;
        var columns = Trapezoid<T>.Plain(ValuesOf(child) + TriangleLength(whole.Analysis.Tree.Fronts[child]), rows);
        (sum with { Source = columns, Places = all, Rows = rows, EndColumn = delayed.Length }).Apply();
    }

    /// <summary>Adds the rest of it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddToBorder(int child, in Front<T> front)
    {
        using var scratch = Scratch.Open();
        ReadOnlySpan<int> border = whole.Analysis.Tree.Border(child), placeOf = places.Span;
        int* inBorder = scratch.Pointer<int>(border.Length);
        int summed = 0;
        for (int i = 0; i < border.Length; i++)
            summed += (inBorder[i] = placeOf[border[i]] - front.Summed) < 0 ? 1 : 0;
        new ExtendAdd<T>
        {
            Source = Trapezoid<T>.Packed(ValuesOf(child), Tiles<T>.Padded(border.Length)),
            Target = front.Border,
            Places = inBorder,
            Rows = border.Length,
            FirstColumn = summed,
            EndColumn = border.Length,
        }.Apply();
    }

    /// <summary>Eliminates as many of the summed variables as is stable, and returns how many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Eliminate(in Front<T> front)
    {
        int done = 0;
        for (bool stuck = false; done < front.Summed && !stuck;)
        {
            // The panels are of about equal width, and each ends a tile.
            using var scratch = Scratch.Open();
            int left = Tiles<T>.Padded(front.Summed - done), count = (left - 1) / Panel<T>.MostPivots + 1;
            int wanted = Tiles<T>.Padded(left / count) - front.SpareRowsBelow(done);
            Panel<T> panel = NewPanel(scratch, wanted, front.RowsBelow(done + wanted), hasPairs: false, out Tiles<T> w);
            if (!front.TryDiagonalPivots(done, panel, w))
                panel = SearchPivots(scratch, front, done, wanted, out w);
            if (panel.Pivots == 0)
                break;
            front.Update(done, panel, w);
            tally.Add(panel);
            if (panels is not null)
                ListSlots(front, done, panel, panels.Keep(panel));
            done += panel.Pivots;
            stuck = panel.Pivots < wanted;
            workspace.StopIfCancelled();
        }
        return done;
    }

    /// <summary>Where only the inertia is wanted, a panel lasts no longer than its update.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Panel<T> NewPanel(Scratch scratch, int pivots, int rows, bool hasPairs, out Tiles<T> w)
    {
        long length = Panel<T>.Length(pivots, rows, hasPairs);
        w = new(scratch.Pointer<T>((long)rows * pivots), pivots);
        return new(panels is null ? scratch.Pointer<T>(length) : panels.Room(length), pivots, rows, hasPairs, IsHermitian);
    }

    private Panel<T> SearchPivots(Scratch scratch, in Front<T> front, int done, int wanted, out Tiles<T> w)
    {
        long room = Pages.Stride<T>(front.Variables.Length - done) * (wanted + 1L);
        var search = new PivotSearch<T>
        {
            Front = front.Rest(done),
            Variables = front.Variables[done..],
            Summed = front.Summed - done,
            Wanted = wanted,
            IsHermitian = IsHermitian,
            L = scratch.Pointer<T>(room),
            W = scratch.Pointer<T>(room),
            Inverse = scratch.Vector<T>(2 * wanted + 2),
        };
        Lanes.Run(ref search);
        Panel<T> panel = NewPanel(scratch, search.Count, front.RowsBelow(done + search.Count), hasPairs: true, out w);
        search.Store(panel, w, front.SpareRowsBelow(done + search.Count));
        return panel;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListSlots(in Front<T> front, int done, Panel<T> panel, int* slots)
    {
        FrontSchedule schedule = whole.Analysis.Schedule;
        int* end = slots + panel.Pivots + panel.Rows;
        foreach (int variable in front.Variables.Slice(done, panel.Pivots))
            *slots++ = variable;
        for (int spare = front.SpareRowsBelow(done + panel.Pivots); spare > 0; spare--)
            *slots++ = schedule.SpareSlot(part);
        foreach (int variable in front.Variables[(done + panel.Pivots)..])
            *slots++ = schedule.Slot(part, variable);
        while (slots < end)
            *slots++ = schedule.SpareSlot(part);
    }

    /// <summary>Stacks the summed columns that gave no pivot.</summary>
    private void Delay(in Front<T> front, int done, NativeStack<T> stack)
    {
        MatrixSpan<T> rest = front.Rest(done);
        Succeeded = front.BorderRows > 0;
        front.Variables[done..front.Summed].CopyTo(new(delayedVariables.Push(rest.Columns), rest.Columns));
        T* columns = stack.Push((long)Tiles<T>.Padded(rest.Rows) * rest.Columns);
        for (int j = 0; j < rest.Columns; j++)
            rest.Column(j)[j..].CopyTo(new(columns + (nint)j * rest.Rows + j, rest.Rows - j));
    }
}
