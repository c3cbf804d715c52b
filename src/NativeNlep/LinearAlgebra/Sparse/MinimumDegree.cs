using System.Runtime.CompilerServices;

namespace NativeNlep.LinearAlgebra;

/// <summary>
/// Amestoy, Davis and Duff, "An approximate minimum degree ordering algorithm". An eliminated vertex becomes an
/// element, which lists the variables of its clique. A variable lists its elements, and then the variables that it is
/// still joined to directly.
/// </summary>
internal readonly unsafe ref struct MinimumDegree
{
    private const int None = -1;

    // Reading the token at each pivot would show in the time.
    private const int PivotsBetweenChecks = 1024;

    // Scores are whole numbers, so it takes this factor to tell small ones apart.
    private const int Resolution = 4;

    // The queue has this many lists more than there are unknowns, which a small graph needs.
    private const int SpareScores = 256;

    private readonly Vertex* vertices;
    private readonly int* lists, cliques, pivots, buckets, order;
    private readonly long* marks;
    private readonly long cliqueRoom;
    private readonly int count, free;
    private readonly ScoreQueue queue;
    private readonly ref Progress progress;

    private MinimumDegree(Scratch scratch, WeightedGraph graph, int free, int* order, ref Progress progress)
    {
        count = graph.Count;
        this.free = free;
        this.order = order;
        this.progress = ref progress;
        vertices = scratch.Pointer<Vertex>(count);
        lists = scratch.Pointer<int>(graph.Links + 1L);
        new ReadOnlySpan<int>(graph.Neighbours, graph.Links).CopyTo(new(lists, graph.Links));

        // The live cliques never have more entries than the graph. The rest of the room makes compaction rare.
        cliqueRoom = Math.Min(graph.Links * 3L / 2 + 2L * count, int.MaxValue);
        cliques = scratch.Pointer<int>(cliqueRoom + 1);
        pivots = scratch.Pointer<int>(free);
        buckets = scratch.Filled(2L * count, None);
        marks = scratch.Filled(count, 0L);
        progress.WeightLeft = graph.TotalWeight();

        // Scores so high come only at the end, when what is left is nearly dense.
        queue = new(scratch, free, highest: progress.WeightLeft + SpareScores);
        for (int v = 0; v < count; v++)
        {
            int degree = 0;
            foreach (int u in graph[v])
                degree += graph.Weights[u];
            vertices[v] = new()
            {
                Start = graph.Starts[v],
                Length = graph.Degree(v),
                Weight = graph.Weights[v],
                Degree = degree,
                NextMember = None,
                LastMember = v,
            };
            if (v < free)
                queue.Add(v, Score(degree, 0, graph.Weights[v]));
        }
    }

    /// <summary>
    /// Orders the first vertices of a graph. The others are its halo, to be eliminated later: they only add to degrees.
    /// Pellegrini, Roman and Amestoy, "Hybridizing nested dissection and halo approximate minimum degree for efficient
    /// sparse matrix ordering".
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Order(WeightedGraph graph, Span<int> order, CancellationToken cancellation)
    {
        using var scratch = Scratch.Open();
        var progress = default(Progress);
        fixed (int* result = order)
        {
            var elimination = new MinimumDegree(scratch, graph, order.Length, result, ref progress);
            while (progress.Ordered < order.Length)
            {
                if (progress.Pivots % PivotsBetweenChecks == 0)
                    Interrupted.ThrowIf(cancellation);
                elimination.Eliminate(elimination.queue.TakeLowest());
            }
        }
    }

    /// <summary>
    /// The root of the fill, given that some of the neighbours form a clique already, and less for a heavy variable.
    /// That orders meshes better than the degree itself: Rothberg and Eisenstat, "Node selection strategies for
    /// bottom-up sparse matrix ordering". Of the powers of the weight that were tried, the square root did best.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Score(int degree, int inClique, int weight) =>
        (int)(Resolution * MathF.Sqrt((degree - inClique) * ((float)degree + inClique) / MathF.Sqrt(weight)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(int pivot)
    {
        Emit(pivot);
        Span<int> clique = FormElement(pivot);
        MeasureElements(clique);
        foreach (int v in clique)
            Prune(v, pivot);
        foreach (int v in clique)
            MergeTwins(v);
        Rescore(pivot, clique);
    }

    /// <summary>Appends a variable to the order, with all that were merged into it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Emit(int variable)
    {
        for (int v = variable; v != None; v = vertices[v].NextMember)
            order[progress.Ordered++] = v;
        progress.WeightLeft -= Math.Abs(vertices[variable].Weight);
        vertices[variable].Weight = 0;
    }

    /// <summary>Unites the elements and the neighbours of the pivot, and marks them by negative weights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<int> FormElement(int pivot)
    {
        if (progress.CliquesEnd + (long)count > cliqueRoom)
            CompactCliques();
        Vertex* p = vertices + pivot;
        int* list = lists + p->Start, clique = cliques + progress.CliquesEnd, end = clique;
        for (int k = 0; k < p->Elements; k++)
        {
            Vertex* element = vertices + list[k];
            end = Collect(cliques + element->Start, element->Length, end);
            element->Length = 0;
        }
        end = Collect(list + p->Elements, p->Length - p->Elements, end);
        p->Start = progress.CliquesEnd;
        pivots[progress.Pivots++] = pivot;
        return new(clique, (int)(end - clique));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int* Collect(int* candidates, int length, int* end)
    {
        Vertex* all = vertices;
        for (nint k = 0; k < length; k++)
        {
            int v = *end = candidates[k], weight = all[v].Weight;
            all[v].Weight = weight > 0 ? -weight : weight;
            end += weight > 0 ? 1 : 0;
        }
        return end;
    }

    /// <summary>Finds how much of each element that touches the new one lies outside it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureElements(ReadOnlySpan<int> clique)
    {
        Vertex* all = vertices;
        int step = progress.Pivots;
        foreach (int v in clique)
        {
            int* list = lists + all[v].Start;
            int negativeWeight = all[v].Weight;
            for (nint k = 0, elements = all[v].Elements; k < elements; k++)
            {
                Vertex* element = all + list[k];
                element->Outside = (element->MeasuredAt == step ? element->Outside : element->Degree) + negativeWeight;
                element->MeasuredAt = step;
            }
        }
    }

    /// <summary>Drops from the list of a variable what the new element covers, and bounds its degree outside.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Prune(int variable, int pivot)
    {
        Vertex* all = vertices, v = all + variable;
        int* list = lists + v->Start;
        nint kept = 0, k = 0;
        long outside = 0;
        uint hash = 0;
        for (nint end = v->Elements; k < end; k++)
        {
            int e = list[k];
            Vertex* element = all + e;
            if (element->Length == 0 || element->Outside == 0)
            {
                element->Length = 0;
                continue;
            }
            outside += element->Outside;
            hash += (uint)e;
            list[kept++] = e;
        }
        nint elements = kept;
        for (nint end = v->Length; k < end; k++)
        {
            int u = list[kept] = list[k], weight = all[u].Weight, stays = weight > 0 ? 1 : 0;
            outside += weight & -stays;
            hash += (uint)(u & -stays);
            kept += stays;
        }
        if (kept == 0 && variable < free)
        {
            // It has no neighbour that the pivot lacks, so it makes no fill.
            queue.Remove(variable);
            Emit(variable);
            return;
        }

        // The list has lost the pivot or one of its elements, so there is room.
        list[kept] = list[elements];
        list[elements] = pivot;
        v->Elements = (int)elements + 1;
        v->Length = (int)kept + 1;
        v->Degree = (int)Math.Min(v->Degree, outside);
        v->Bucket = (int)((ulong)(hash * 0x9E3779B9) * (uint)count >> 32);
        buckets[count + variable] = buckets[v->Bucket];
        buckets[v->Bucket] = variable;
    }

    /// <summary>Merges the variables with equal lists in the bucket of this one, and empties that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MergeTwins(int variable)
    {
        if (vertices[variable].Weight == 0)
            return;
        int* head = buckets + vertices[variable].Bucket, next = buckets + count;
        for (int v = *head; v != None && next[v] != None; v = next[v])
        {
            if (vertices[v].Weight != 0)
                MergeInto(v, next);
        }
        *head = None;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MergeInto(int variable, int* next)
    {
        Vertex* v = vertices + variable;
        long mark = ++progress.Mark;
        for (int k = 0; k < v->Length; k++)
            marks[lists[v->Start + k]] = mark;
        for (int other = next[variable]; other != None; other = next[other])
        {
            Vertex* u = vertices + other;
            bool same = u->Weight != 0 && u->Length == v->Length && (other < free) == (variable < free);
            for (int k = 0; same && k < u->Length; k++)
                same = marks[lists[u->Start + k]] == mark;
            if (!same)
                continue;
            if (other < free)
                queue.Remove(other);
            v->Weight += u->Weight;
            u->Weight = 0;
            vertices[v->LastMember].NextMember = other;
            v->LastMember = u->LastMember;
        }
    }

    /// <summary>Closes the new element, and gives its variables their new places in the queue.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rescore(int pivot, Span<int> clique)
    {
        int length = 0, size = 0;
        foreach (int v in clique)
        {
            int weight = vertices[v].Weight = -vertices[v].Weight;
            clique[length] = v;
            length += weight > 0 ? 1 : 0;
            size += weight;
        }
        vertices[pivot].Length = length;
        vertices[pivot].Degree = size;
        progress.CliquesEnd += length;
        foreach (int variable in clique[..length])
        {
            if (variable >= free)
                continue;
            Vertex* v = vertices + variable;
            v->Degree = (int)Math.Min((long)v->Degree + size, progress.WeightLeft) - v->Weight;
            queue.Remove(variable);
            queue.Add(variable, Score(v->Degree, size - v->Weight, v->Weight));
        }
    }

    /// <summary>Closes the gaps that absorbed elements have left.</summary>
    private void CompactCliques()
    {
        int end = 0;
        for (int k = 0; k < progress.Pivots; k++)
        {
            Vertex* element = vertices + pivots[k];
            new Span<int>(cliques + element->Start, element->Length).CopyTo(new(cliques + end, element->Length));
            element->Start = end;
            end += element->Length;
        }
        progress.CliquesEnd = end;
    }

    private struct Progress
    {
        public int Ordered, Pivots, WeightLeft, CliquesEnd;
        public long Mark;
    }

    private struct Vertex
    {
        /// <summary>Where its list is. An element that another has absorbed has the length 0.</summary>
        public int Start, Length;

        /// <summary>How many entries at the start of a variable's list are elements.</summary>
        public int Elements;

        /// <summary>
        /// Negative while a variable is in the newest element, and 0 once it is merged or eliminated.
        /// </summary>
        public int Weight;

        /// <summary>A bound on the weight of a variable's neighbours, or the weight of an element's clique.</summary>
        public int Degree;

        /// <summary>
        /// The weight of an element's clique outside that of a later pivot, and the count of that pivot.
        /// </summary>
        public int Outside, MeasuredAt;

        public int Bucket, NextMember, LastMember;
    }
}
