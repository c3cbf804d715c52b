namespace NativeNlep.Applications;

/// <summary>Elements that follow each other in the order of a <see cref="ClusterTree"/>, and the box around them.</summary>
internal sealed record Cluster(int Start, int Count, Point3 Low, Point3 High, Cluster[] Children)
{
    public Range Range => Start..(Start + Count);

    public double Diameter => (High - Low).Length;

    public double Distance(Cluster other) => Point3.Max(default, Point3.Max(Low - other.High, other.Low - High)).Length;
}

/// <summary>A block of the matrix. A far one is of low rank; a mirrored one also stands, transposed, for the block across the diagonal.</summary>
internal readonly record struct ClusterPair(Cluster Rows, Cluster Columns, bool IsFar, bool IsMirrored);

/// <summary>
/// Halves the elements again and again across the longest side of their box, and cuts the matrix into the largest blocks whose clusters
/// are far apart: min(diameters) &lt; η · distance.
/// </summary>
internal sealed class ClusterTree
{
    public ClusterTree(WaveKernel kernel, CompressionOptions options)
    {
        Indices = [.. Enumerable.Range(0, kernel.Order)];
        Cluster root = Split(kernel, 0, kernel.Order, options.LeafSize, new double[kernel.Order]);
        List<ClusterPair> pairs = [];
        Partition(root, root, options.Admissibility, kernel.IsSymmetric, pairs);

        // With the large blocks first, the threads finish together.
        Pairs = [.. pairs.OrderByDescending(pair => (long)pair.Rows.Count * pair.Columns.Count)];
        Phase = new([.. Indices.Select(index => kernel.Centres[index])]);
    }

    /// <summary>The caller's index of each element in the tree's order.</summary>
    public int[] Indices { get; }

    public ClusterPair[] Pairs { get; }

    public PhaseMatrix Phase { get; }

    private static void Partition(Cluster rows, Cluster columns, double eta, bool symmetric, List<ClusterPair> pairs)
    {
        if (symmetric && rows.Start < columns.Start)
            return;
        bool far = Math.Min(rows.Diameter, columns.Diameter) < eta * rows.Distance(columns);
        if (far || rows.Children.Length + columns.Children.Length == 0)
        {
            pairs.Add(new(rows, columns, far, symmetric && rows.Start != columns.Start));
            return;
        }
        foreach (Cluster someRows in rows.Children.DefaultIfEmpty(rows))
        {
            foreach (Cluster someColumns in columns.Children.DefaultIfEmpty(columns))
                Partition(someRows, someColumns, eta, symmetric, pairs);
        }
    }

    private Cluster Split(WaveKernel kernel, int start, int count, int leafSize, double[] keys)
    {
        Span<int> members = Indices.AsSpan(start, count);
        (Point3 low, Point3 high) = kernel.Box(members[0]);
        foreach (int member in members)
        {
            (Point3 least, Point3 most) = kernel.Box(member);
            (low, high) = (Point3.Min(low, least), Point3.Max(high, most));
        }
        if (count <= leafSize)
            return new(start, count, low, high, []);

        Point3 sides = high - low;
        int axis = sides.X >= sides.Y && sides.X >= sides.Z ? 0 : sides.Y >= sides.Z ? 1 : 2, half = count / 2;
        for (int i = 0; i < count; i++)
            keys[i] = kernel.Centres[members[i]][axis];
        keys.AsSpan(0, count).Sort(members);
        return new(start, count, low, high, [Split(kernel, start, half, leafSize, keys), Split(kernel, start + half, count - half, leafSize, keys)]);
    }
}
