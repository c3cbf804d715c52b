using NativeNlep.LinearAlgebra;
using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Gallery;

public static partial class NonlinearGallery
{
    /// <summary>
    /// Nine elastically mounted tubes in a fluid that fills an ellipse, by linear finite elements: −K + zM + z / (1 − z) C. It has 28 eigenvalues
    /// in [0, 1) and 20 in (1, 3). From Betcke, "Efficient methods for nonlinear eigenvalue problems".
    /// </summary>
    /// <param name="density">The grid points in a unit of length. The order is about 100 times its square.</param>
    /// <param name="heavyTubes">
    /// Whether three tubes have five times the mass, which adds the pole 0.2, as in Voss, "Initializing iterative projection methods for rational symmetric eigenproblems".
    /// </param>
    public static SplitProblem TubeBundle(int density = 10, bool heavyTubes = false)
    {
        if (density is < 5 or > 100)
            throw new ArgumentOutOfRangeException(nameof(density), $"The density is {density}, but must be from 5 to 100.");
        var mesh = new TubeMesh(density);
        SplitProblem fluid = Z * mesh.Mass - mesh.Stiffness;
        return heavyTubes ? fluid + Z / (1 - 5 * Z) * mesh.Coupling(0..3) + Z / (1 - Z) * mesh.Coupling(3..) : fluid + Z / (1 - Z) * mesh.Coupling(..);
    }

    /// <summary>A grid of triangles, in which each edge that crosses a wall has its nearer end moved onto that wall.</summary>
    private sealed class TubeMesh
    {
        private const double TubeRadius = 0.3;
        private static readonly Complex[] Tubes = [new(-4, -2), new(0, -2), new(4, -2), new(-5, 0), 0, new(5, 0), new(-4, 2), new(0, 2), new(4, 2)];

        private readonly Dictionary<int, int> unknowns = [];

        // For each tube, ∫ φ n ds over its wall, which is ∫ ∇φ over its inside. Plane vectors are complex numbers.
        private readonly Dictionary<int, Complex>[] fluxes = Array.ConvertAll(Tubes, _ => new Dictionary<int, Complex>());

        public TubeMesh(int density)
        {
            (int across, int up) = (16 * density + 4, 8 * density + 4);
            Complex[] points = [.. Enumerable.Range(0, across * up).Select(k => new Complex(k % across - (across - 1) / 2.0, k / across - (up - 1) / 2.0) / density)];
            int[][] triangles = [.. Enumerable.Range(0, across * (up - 1)).Where(k => k % across < across - 1).SelectMany(k => (int[][])[[k, k + 1, k + across + 1], [k, k + across + 1, k + across]])];
            double[] depths = Array.ConvertAll(points, Depth);
            foreach ((int a, int b) in triangles.SelectMany(t => ((int, int)[])[(t[0], t[1]), (t[1], t[2]), (t[2], t[0])]))
            {
                int nearer = Math.Abs(depths[a]) < Math.Abs(depths[b]) ? a : b;
                if (depths[a] * depths[b] < 0)
                    (points[nearer], depths[nearer]) = (OnWall(points[nearer]), 0);
            }

            (List<int> rows, List<int> columns, List<double> stiffness, List<double> mass) = ([], [], [], []);
            foreach (int[] t in triangles)
            {
                // A side, turned by a right angle, is the gradient of the opposite hat function times twice the area.
                Complex[] normals = [.. Enumerable.Range(0, 3).Select(i => Complex.ImaginaryOne * (points[t[(i + 2) % 3]] - points[t[(i + 1) % 3]]))];
                double area = (Complex.Conjugate(normals[0]) * normals[1]).Imaginary / 2;
                bool wet = Array.Exists(t, k => depths[k] > 0);
                int tube = Array.FindIndex(Tubes, centre => (points[t[0]] - centre).Magnitude < 2 * TubeRadius);
                for (int i = 0; i < 3; i++)
                {
                    if (!wet && tube >= 0)
                        fluxes[tube][t[i]] = fluxes[tube].GetValueOrDefault(t[i]) + normals[i] / 2;
                    for (int j = 0; j < 3 && wet; j++)
                    {
                        rows.Add(Unknown(t[i]));
                        columns.Add(Unknown(t[j]));
                        stiffness.Add(Dot(normals[i], normals[j]) / (4 * area));
                        mass.Add(area / (i == j ? 6 : 12));
                    }
                }
            }
            Stiffness = Matrix.FromTriplets<double>(unknowns.Count, unknowns.Count, [.. rows], [.. columns], [.. stiffness]);
            Mass = Matrix.FromTriplets<double>(unknowns.Count, unknowns.Count, [.. rows], [.. columns], [.. mass]);
        }

        public Matrix Stiffness { get; }

        public Matrix Mass { get; }

        public Matrix<double> Coupling(Range tubes)
        {
            var entries = fluxes[tubes].Select(flux => flux.Where(node => unknowns.ContainsKey(node.Key)).ToArray())
                .SelectMany(wall => wall.SelectMany(a => wall.Select(b => (Row: unknowns[a.Key], Column: unknowns[b.Key], Value: Dot(a.Value, b.Value))))).ToArray();
            return Matrix.FromTriplets<double>(unknowns.Count, unknowns.Count, [.. entries.Select(e => e.Row)], [.. entries.Select(e => e.Column)], [.. entries.Select(e => e.Value)]);
        }

        private static double Dot(Complex a, Complex b) => a.Real * b.Real + a.Imaginary * b.Imaginary;

        /// <summary>About the distance from the nearest wall; positive in the fluid.</summary>
        private static double Depth(Complex p) => Math.Min(Tubes.Min(centre => (p - centre).Magnitude) - TubeRadius, Level(p) / Slope(p).Magnitude);

        private static double Level(Complex p) => 1 - p.Real * p.Real / 64 - p.Imaginary * p.Imaginary / 16;

        private static Complex Slope(Complex p) => new(p.Real / 32, p.Imaginary / 8);

        private static Complex OnWall(Complex p)
        {
            Complex centre = Tubes.MinBy(centre => (p - centre).Magnitude);
            if ((p - centre).Magnitude < 2 * TubeRadius)
                return centre + TubeRadius * (p - centre) / (p - centre).Magnitude;
            for (int step = 0; step < 4; step++)
                p += Level(p) / Complex.Conjugate(Slope(p));
            return p;
        }

        private int Unknown(int point) => unknowns.TryAdd(point, unknowns.Count) ? unknowns.Count - 1 : unknowns[point];
    }
}
