namespace NativeNlep.Benchmarks;

/// <summary>Symmetric positive definite matrices with the patterns of meshes.</summary>
internal static class Meshes
{
    /// <summary>Differences on a grid: each point is joined to the next along each axis.</summary>
    public static SparseMatrix<double> Differences(params int[] points) =>
        Grid(points, 1, (offset, _, _) => offset.Count(step => step != 0) <= 1);

    /// <summary>Squares or cubes with one unknown at each corner.</summary>
    public static SparseMatrix<double> Elements(params int[] points) => Grid(points, 1, (_, _, _) => true);

    /// <summary>The same in elasticity, without the couplings that cancel between neighbouring elements.</summary>
    public static SparseMatrix<double> Elastic(params int[] points) =>
        Grid(points, points.Length, (offset, i, j) => i == j || (offset[i] != 0 && offset[j] != 0));

    /// <summary>
    /// Random points in a square or a cube, each joined to those within a distance, and numbered at random.
    /// </summary>
    public static SparseMatrix<double> Scattered(int dimension, int count, double neighbours)
    {
        var random = new Random(count);
        double ball = dimension == 2 ? Math.PI : 4 * Math.PI / 3;
        double reach = Math.Pow(neighbours / count / ball, 1.0 / dimension);
        double[][] points = [.. Enumerable.Range(0, count)
            .Select(_ => Enumerable.Range(0, dimension).Select(_ => random.NextDouble()).ToArray())];
        int[] order = [.. Enumerable.Range(0, count).OrderBy(i => points[i][0])];
        var edges = new List<(int, int)>();
        for (int a = 0; a < count; a++)
        {
            double[] p = points[order[a]];
            for (int b = a + 1; b < count && points[order[b]] is var q && q[0] - p[0] < reach; b++)
            {
                if (Math.Abs(q[1] - p[1]) < reach && p.Zip(q, (x, y) => (x - y) * (x - y)).Sum() < reach * reach)
                    edges.Add((order[a], order[b]));
            }
        }
        return FromEdges(count, edges);
    }

    /// <summary>A grid of squares that are each cut along a random diagonal, numbered at random.</summary>
    public static SparseMatrix<double> Triangles(int side)
    {
        var random = new Random(side);
        int[] number = [.. Enumerable.Range(0, side * side)];
        random.Shuffle(number);
        var edges = new List<(int, int)>();
        for (int k = 0; k < number.Length; k++)
        {
            bool right = k % side + 1 < side, up = k + side < number.Length;
            if (right)
                edges.Add((number[k], number[k + 1]));
            if (up)
                edges.Add((number[k], number[k + side]));
            if (right && up)
                edges.Add(random.Next(2) == 0 ? (number[k], number[k + side + 1]) : (number[k + 1], number[k + side]));
        }
        return FromEdges(number.Length, edges);
    }

    /// <summary>A mesh with its nodes numbered at random.</summary>
    public static SparseMatrix<double> Shuffled(SparseMatrix<double> mesh)
    {
        int[] number = [.. Enumerable.Range(0, mesh.Rows)];
        new Random(mesh.Rows).Shuffle(number);
        var edges = new List<(int, int)>();
        for (int j = 0; j < mesh.Rows; j++)
        {
            foreach (int i in mesh.RowIndices[mesh.Starts[j]..mesh.Starts[j + 1]])
            {
                if (i > j)
                    edges.Add((number[i], number[j]));
            }
        }
        return FromEdges(mesh.Rows, edges);
    }

    private static SparseMatrix<double> Grid(int[] points, int unknowns, Func<int[], int, int, bool> couples)
    {
        int nodes = points.Aggregate(1, (product, count) => product * count);
        int[] three = [.. points.Select(_ => 3)];
        var edges = new List<(int, int)>();
        for (int code = 0; code < Math.Pow(3, points.Length); code++)
        {
            int[] offset = [.. Digits(code, three).Select(digit => digit - 1)];
            (int I, int J)[] pairs = [.. Enumerable.Range(0, unknowns * unknowns)
                .Select(k => (k / unknowns, k % unknowns)).Where(pair => couples(offset, pair.Item1, pair.Item2))];
            for (int node = 0; node < nodes && pairs.Length > 0; node++)
            {
                int other = Moved(Digits(node, points), offset, points);
                foreach ((int i, int j) in pairs)
                {
                    if (other * unknowns + i > node * unknowns + j)
                        edges.Add((other * unknowns + i, node * unknowns + j));
                }
            }
        }
        return FromEdges(nodes * unknowns, edges);
    }

    private static int[] Digits(int number, int[] bases)
    {
        int[] digits = new int[bases.Length];
        for (int axis = bases.Length - 1; axis >= 0; number /= bases[axis--])
            digits[axis] = number % bases[axis];
        return digits;
    }

    /// <summary>The node at an offset from a place, or −1 outside the grid.</summary>
    private static int Moved(int[] place, int[] offset, int[] points)
    {
        int node = 0;
        for (int axis = 0; axis < points.Length; axis++)
        {
            if ((uint)(place[axis] + offset[axis]) >= points[axis])
                return -1;
            node = node * points[axis] + place[axis] + offset[axis];
        }
        return node;
    }

    private static SparseMatrix<double> FromEdges(int order, List<(int A, int B)> edges)
    {
        double[] diagonal = [.. Enumerable.Repeat(0.01, order)];
        foreach ((int a, int b) in edges)
        {
            diagonal[a]++;
            diagonal[b]++;
        }
        int[] first = [.. edges.Select(edge => edge.A)], second = [.. edges.Select(edge => edge.B)];
        int[] all = [.. Enumerable.Range(0, order)];
        double[] values = [.. Enumerable.Repeat(-1.0, 2 * edges.Count), .. diagonal];
        int[] rows = [.. first, .. second, .. all], columns = [.. second, .. first, .. all];
        return SparseMatrix<double>.FromTriplets(order, order, rows, columns, values);
    }
}
