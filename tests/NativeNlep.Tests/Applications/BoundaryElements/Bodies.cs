using NativeNlep.Applications;

namespace NativeNlep.Tests.Applications;

/// <summary>Meshes, and comparisons with a kernel's own entries.</summary>
internal static class Bodies
{
    /// <summary>A box with each face cut into parts × parts rectangles, turned off the axes. Its triangles share no vertices.</summary>
    public static TriangleMesh Box(int parts, double x = 1, double y = 1, double z = 1)
    {
        List<Point3> vertices = [];
        for (int face = 0; face < 6; face++)
        {
            for (int cell = 0; cell < parts * parts; cell++)
            {
                foreach ((int i, int j) in new[] { (0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1) })
                {
                    double[] p = new double[3];
                    int axis = face / 2, side = face % 2;
                    (p[axis], p[(axis + 2 - side) % 3], p[(axis + 1 + side) % 3]) = (side, (double)(cell / parts + i) / parts, (double)(cell % parts + j) / parts);
                    vertices.Add(x * p[0] / 7 * new Point3(2, 3, 6) + y * p[1] / 7 * new Point3(6, 2, -3) + z * p[2] / 7 * new Point3(-3, 6, -2));
                }
            }
        }
        return Loose(vertices);
    }

    /// <summary>A triangle for every three points.</summary>
    public static TriangleMesh Loose(IReadOnlyList<Point3> corners) => new(corners, Enumerable.Range(0, corners.Count / 3).Select(t => (3 * t, 3 * t + 1, 3 * t + 2)));

    public static double Area(TriangleMesh mesh, int triangle) => mesh.Elements[triangle].AreaNormal.Length;

    /// <summary>The relative error in the Frobenius norm, over every so many columns.</summary>
    public static double Error(HierarchicalMatrix matrix, WaveKernel kernel, int step = 1)
    {
        int n = kernel.Order;
        var dense = new MatrixSpan<Complex>(new Complex[n * n], n, n);
        matrix.CopyTo(dense);
        (double error, double norm) = (0, 0);
        for (int j = 0; j < n; j += step)
        {
            Complex[] exact = [.. Enumerable.Range(0, n).Select(i => kernel.Entry(i, j, matrix.Wavenumber))];
            Vectors.Add(-Complex.One, exact, dense.Column(j));
            (error, norm) = (double.Hypot(error, Vectors.Norm<Complex>(dense.Column(j))), double.Hypot(norm, Vectors.Norm<Complex>(exact)));
        }
        return error == 0 ? 0 : error / norm;
    }

    public static Point3[] Cloud(int count, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(_ => new Point3(4 * random.NextDouble(), random.NextDouble(), 0.1 * random.NextDouble()))];
    }
}
