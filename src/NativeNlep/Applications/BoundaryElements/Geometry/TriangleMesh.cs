namespace NativeNlep.Applications;

/// <summary>A surface of flat triangles. Seen from the side to which its normal points, a triangle's corners run anticlockwise.</summary>
public sealed partial class TriangleMesh
{
    /// <summary>Copies a mesh. Triangles refer to vertices by their indices, counted from 0.</summary>
    /// <exception cref="ArgumentException">A vertex is missing or not finite, or a triangle has no area or is given twice.</exception>
    public TriangleMesh(IEnumerable<Point3> vertices, IEnumerable<(int A, int B, int C)> triangles)
    {
        ArgumentNullException.ThrowIfNull(vertices);
        ArgumentNullException.ThrowIfNull(triangles);
        (Vertices, Triangles) = ([.. vertices], [.. triangles]);
        if (Triangles.Count == 0)
            throw new ArgumentException("A mesh needs a triangle.", nameof(triangles));
        Elements = new Simplex[Triangles.Count];
        for (int t = 0; t < Elements.Length; t++)
        {
            Elements[t] = new(Corner(Triangles[t].A), Corner(Triangles[t].B), Corner(Triangles[t].C));
            LongestEdge = Math.Max(LongestEdge, Elements[t].LongestEdge);
            if (!Elements[t].HasArea)
                throw new ArgumentException($"Triangle {t} has no area.", nameof(triangles));

            Point3 Corner(int index) =>
                (uint)index >= Vertices.Count ? throw new ArgumentException($"Triangle {t} uses vertex {index}, but there are {Vertices.Count}.", nameof(triangles))
                : Vertices[index].IsFinite ? Vertices[index] : throw new ArgumentException($"Vertex {index} is not finite.", nameof(vertices));
        }
        if (FindRepeat(Elements) is (int first, int second))
            throw new ArgumentException($"Triangle {second} repeats triangle {first}.", nameof(triangles));
    }

    /// <summary>The vertices.</summary>
    public IReadOnlyList<Point3> Vertices { get; }

    /// <summary>The corners of each triangle. Triangle i has row and column i of a matrix on the mesh.</summary>
    public IReadOnlyList<(int A, int B, int C)> Triangles { get; }

    /// <summary>The mesh width h.</summary>
    public double LongestEdge { get; }

    internal Simplex[] Elements { get; }

    /// <summary>An octahedron whose triangles are quartered so many times, with the vertices on a sphere about the origin: 8 · 4^refinements triangles, normals outward.</summary>
    public static TriangleMesh Sphere(int refinements, double radius = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(refinements);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(refinements, 9);
        if (!(radius is > 0 and < double.PositiveInfinity))
            throw new ArgumentOutOfRangeException(nameof(radius), $"The radius is {radius}, but must be positive and finite.");
        List<Point3> vertices = [new(1, 0, 0), new(0, 1, 0), new(-1, 0, 0), new(0, -1, 0), new(0, 0, 1), new(0, 0, -1)];
        List<(int, int, int)> triangles = [.. Enumerable.Range(0, 4).SelectMany(i => new[] { (i, (i + 1) % 4, 4), ((i + 1) % 4, i, 5) })];
        Dictionary<(int, int), int> middles = [];
        for (int level = 0; level < refinements; level++)
        {
            List<(int, int, int)> finer = new(4 * triangles.Count);
            foreach ((int a, int b, int c) in triangles)
            {
                (int ab, int bc, int ca) = (Middle(a, b), Middle(b, c), Middle(c, a));
                finer.AddRange((a, ab, ca), (ab, b, bc), (ca, bc, c), (ab, bc, ca));
            }
            triangles = finer;
        }
        return new(vertices.Select(vertex => radius * vertex), triangles);

        int Middle(int a, int b)
        {
            // The neighbour runs through the edge the other way.
            if (middles.Remove((b, a), out int index))
                return index;
            Point3 sum = vertices[a] + vertices[b];
            vertices.Add(1 / sum.Length * sum);
            return middles[(a, b)] = vertices.Count - 1;
        }
    }

    /// <summary>Two triangles with the same corners, which would make every matrix on the mesh singular.</summary>
    internal static (int First, int Second)? FindRepeat(ReadOnlySpan<Simplex> triangles)
    {
        Dictionary<Point3, int> places = [];
        Dictionary<(int, int, int), int> seen = new(triangles.Length);
        for (int t = 0; t < triangles.Length; t++)
        {
            (int a, int b, int c) = (Place(triangles[t].A), Place(triangles[t].B), Place(triangles[t].C));
            (int, int, int) key = (Math.Min(a, Math.Min(b, c)), a ^ b ^ c, Math.Max(a, Math.Max(b, c)));
            if (!seen.TryAdd(key, t))
                return (seen[key], t);
        }
        return null;

        int Place(Point3 corner) => places.TryAdd(corner, places.Count) ? places.Count - 1 : places[corner];
    }
}
