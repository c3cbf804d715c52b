using NativeNlep.Approximation;
using NativeNlep.Nonlinear;
using static NativeNlep.Tests.Pitfalls.Cases;

namespace NativeNlep.Tests;

/// <summary>How the edge of a mesh is held.</summary>
public enum Edge { Removed, Penalty, Identity, Free }

/// <summary>Matrices as finite element programs export them, most with eigenvalues in closed form.</summary>
internal static class Meshes
{
    /// <summary>Bilinear elements on the unit square.</summary>
    public static (Matrix<double> K, Matrix<double> M) Square(int cells, Edge edge)
    {
        int first = edge == Edge.Removed ? 1 : 0, side = cells + 1 - 2 * first;
        double Stiffness(int i, int j) => i != j ? -cells : i % cells == 0 ? cells : 2 * cells;
        double Mass(int i, int j) => (i != j ? 1.0 : i % cells == 0 ? 2 : 4) / (6 * cells);
        IEnumerable<(int I, int J)> line = [.. from i in Enumerable.Range(first, side) from j in Enumerable.Range(first,
            side) where Math.Abs(i - j) <= 1 select (i, j)];
        List<(int, int, double)> k = [], m = [];
        foreach (((int a, int b), (int c, int d)) in line.SelectMany(x => line.Select(y => (x, y))))
        {
            (int row, int column) = ((a - first) * side + c - first, (b - first) * side + d - first);
            bool isHeld = a % cells == 0 || b % cells == 0 || c % cells == 0
                || d % cells == 0, isOne = isHeld && edge == Edge.Identity;
            if (isOne && row != column)
                continue;
            double penalty = isHeld && row == column && edge == Edge.Penalty ? 1e30 : 0;
            k.Add((row, column, isOne ? 1 : Stiffness(a, b) * Mass(c, d) + Mass(a, b) * Stiffness(c, d) + penalty));
            m.Add((row, column, isOne ? 1 : Mass(a, b) * Mass(c, d)));
        }
        return (Assemble(side * side, k), Assemble(side * side, m));
    }

    /// <summary>Its eigenvalues, ascending, if the edge is fixed or else free.</summary>
    public static double[] SquareValues(int cells, bool isFree = false) =>
        Sums(isFree ? ElementValues(cells, 1, 0, cells + 1) : ElementValues(cells, 1, 1, cells - 1));

    /// <summary>
    /// Maxwell's equations by edge elements on a square of side π, where the gradients give (cells − 1)² zeros.
    /// </summary>
    public static (Matrix<double> K, Matrix<double> M, double[] Values) Cavity(int cells)
    {
        double h = Math.PI / cells;
        int half = cells * (cells - 1);
        List<(int, int, double)> k = [], m = [];
        for (int cell = 0; cell < cells * cells; cell++)
        {
            (int x, int y) = Math.DivRem(cell, cells);
            (int Unknown, int Way, int Line, int Sign)[] edges =
            [
                (x * (cells - 1) + y - 1, 0, y, 1), (x * (cells - 1) + y, 0, y + 1, -1),
                (half + y * (cells - 1) + x - 1, 1, x, -1), (half + y * (cells - 1) + x, 1, x + 1, 1),
            ];
            edges = Array.FindAll(edges, edge => edge.Line % cells != 0);
            foreach (var (p, q) in edges.SelectMany(p => edges.Select(q => (p, q))))
            {
                k.Add((p.Unknown, q.Unknown, p.Sign * q.Sign / (h * h)));
                if (p.Way == q.Way)
                    m.Add((p.Unknown, q.Unknown, (p.Line == q.Line ? 2.0 : 1.0) / 6));
            }
        }
        return (Assemble(2 * half, k), Assemble(2 * half, m),
            [.. new double[(cells - 1) * (cells - 1) - 1], .. Sums(ElementValues(cells, Math.PI, 0, cells))]);
    }

    /// <summary>A free steel plate in plane strain, of square elements 5 cm wide, in SI units.</summary>
    public static (Matrix<double> K, Matrix<double> M) SteelPlate(int width, int height)
    {
        const double Size = 0.05, Young = 210e9, Poisson = 0.3, Density = 7850;
        const double Lame = Young * Poisson / (1 + Poisson) / (1 - 2 * Poisson), Shear = Young / 2 / (1 + Poisson);

        // The integral over an element of two shape functions, each differentiated along an axis or, for −1, not at
        // all.
        static double Integral(int a, int i, int b, int j) => Enumerable.Range(0, 2).Aggregate(1.0, (product, axis) =>
        {
            (int p, int q) = (2 * (a >> axis & 1) - 1, 2 * (b >> axis & 1) - 1);
            return product * (i == axis ? j == axis ? p * q / Size : p / 2.0 : j == axis ? q / 2.0
                : (p == q ? 2 : 1) * Size / 6);
        });
        List<(int, int, double)> k = [], m = [];
        for (int entry = 0; entry < 64; entry++)
        {
            (int a, int i, int b, int j) = (entry & 3, entry >> 2 & 1, entry >> 3 & 3, entry >> 5);
            double stiffness = Lame * Integral(a, i, b, j) + Shear * Integral(a, j, b, i) + (i == j
                ? Shear * (Integral(a, 0, b, 0) + Integral(a, 1, b, 1)) : 0);
            for (int element = 0; element < width * height; element++)
            {
                int Unknown(int corner, int axis) =>
                    2 * ((element / height + (corner & 1)) * (height + 1) + element % height + (corner >> 1)) + axis;
                k.Add((Unknown(a, i), Unknown(b, j), stiffness));
                if (i == j)
                    m.Add((Unknown(a, i), Unknown(b, j), Density * Integral(a, -1, b, -1)));
            }
        }
        int order = 2 * (width + 1) * (height + 1);
        return (Assemble(order, k), Assemble(order, m));
    }

    /// <summary>P (D − zI) Q with bidiagonal P and Q: an unsymmetric pencil with these eigenvalues.</summary>
    public static SplitProblem Hidden(double[] values)
    {
        Matrix<double> Mixed(Func<int, double> core) => Assemble(values.Length, [..
            from k in Enumerable.Range(0, values.Length)
            from p in new[] { (Row: k, Value: 1.0), (Row: k + 1, Value: k % 2 == 0 ? 0.5 : -0.25) }
            from q in new[] { (Column: k, Value: 1.0), (Column: k + 1, Value: k % 3 == 0 ? 0.25 : -0.375) }
            where p.Row < values.Length && q.Column < values.Length
            select (p.Row, q.Column, p.Value * core(k) * q.Value)]);
        return Mixed(k => values[k]) - ScalarFunction.Z * Mixed(_ => 1);
    }

    /// <summary>The matrix of xᴴ M y for all pairs of these vectors.</summary>
    public static Complex[,] Gram(Complex[][] vectors, Matrix mass)
    {
        var gram = new Complex[vectors.Length, vectors.Length];
        var image = new Complex[mass.Rows];
        for (int j = 0; j < vectors.Length; j++)
        {
            mass.Multiply<Complex>(vectors[j], image);
            for (int i = 0; i < vectors.Length; i++)
            {
                for (int row = 0; row < image.Length; row++)
                    gram[i, j] += Complex.Conjugate(vectors[i][row]) * image[row];
            }
        }
        return gram;
    }

    public static double LargestCosine(Complex[][] vectors, Matrix mass)
    {
        Complex[,] gram = Gram(vectors, mass);
        return (from i in Enumerable.Range(0, vectors.Length)
                from j in Enumerable.Range(0, i)
                select gram[i, j].Magnitude / Math.Sqrt((gram[i, i] * gram[j, j]).Magnitude)).Max();
    }

    private static double[] ElementValues(int cells, double length, int first, int count) =>
        [.. Enumerable.Range(first, count)
        .Select(k => 12 * Math.Pow(cells / length * double.SinPi(k / (2.0 * cells)),
            2) / (2 + double.CosPi((double)k / cells)))];

    private static double[] Sums(double[] line) => [.. line.SelectMany(a => line.Select(b => a + b)).Order()];
}
