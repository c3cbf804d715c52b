using NativeNlep.LinearAlgebra;
using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Gallery;

// The problems of the papers on Jacobi-Davidson.
public static partial class NonlinearGallery
{
    private const double WallStiffness = 50_000, WallDamping = 200, SpeedOfSound = 340;

    /// <summary>
    /// Sound in a cavity of 1 by 0.75 with an absorbing top wall, by bilinear elements: K + z²M + z² / (α + βz) C, with α = 50000 and β = 200.
    /// It has a pole at −250, and the double eigenvalue 0 of the constant pressure. From Huang, Hwang, Lai, Wang and Wei,
    /// "A parallel polynomial Jacobi-Davidson approach for dissipative acoustic eigenvalue problems", who seek ten eigenvalues near 1900i.
    /// </summary>
    /// <param name="cells">The elements along the top wall, 1/h: a multiple of 4.</param>
    public static SplitProblem AbsorbingCavity(int cells = 64) =>
        CavityMatrix(cells, stiffness: 1) + Z * Z * CavityMatrix(cells, mass: 1) + Z * Z / (WallStiffness + WallDamping * Z) * CavityMatrix(cells, wall: 1);

    /// <summary>
    /// <see cref="AbsorbingCavity"/> times its denominator: αK + z βK + z² (αM + C) + z³ βM. That adds the root −250, once for each node off the wall.
    /// </summary>
    /// <inheritdoc cref="AbsorbingCavity" path="/param"/>
    public static SplitProblem CubicAbsorbingCavity(int cells = 64) => SplitProblem.Polynomial(
        CavityMatrix(cells, stiffness: WallStiffness), CavityMatrix(cells, stiffness: WallDamping), CavityMatrix(cells, mass: WallStiffness, wall: 1), CavityMatrix(cells, mass: WallDamping));

    /// <summary>
    /// A − zB with A = tridiag(−1, i, 1) in row i, and B = tridiag(−1, 2, −1) with 1 in its corners. At order 80 its largest eigenvalue is 34865.927904249.
    /// From Sleijpen, Booten, Fokkema and van der Vorst, "Jacobi-Davidson type methods for generalized eigenproblems and polynomial eigenproblems".
    /// </summary>
    public static SplitProblem CorneredPencil(int order = 80) => Ring(order, -1.0, i => i, 1, 0) - Z * Ring(order, -1.0, _ => 2, -1, 1);

    /// <summary>
    /// tridiag(−1, 2, 1.2) − zI, which is not normal. At order 100 its outermost eigenvalues 2 ± 2.18983i have the condition number 56.4551.
    /// From Hochstenbach and Sleijpen, "Two-sided and alternating Jacobi-Davidson".
    /// </summary>
    public static SplitProblem NonnormalToeplitz(int order = 100) => Ring(order, -1.0, _ => 2, 1.2, 0) - Z * Matrix.Identity<double>(order);

    /// <summary>
    /// A + zR − z²M with nearly tridiagonal, symmetric matrices: examples 1 (real) and 2 (complex) of Matsuo, Guo and Arbenz, "Experiments on a parallel
    /// nonlinear Jacobi-Davidson algorithm". At order 1000 the first has the eigenvalue 38.3160341927, and the second −0.126155715 + 0.341312887i.
    /// </summary>
    public static SplitProblem SymmetricQuadratic(int order = 1000, bool complex = false)
    {
        if (!complex)
            return Ring(order, 0.5, j => j, 0.5, 0) + Z * Ring(order, -1.0, _ => 2, -1, 0) - Z * Z * Ring(order, 0.0, _ => 1, 0, 0.5);
        Complex half = new(0.5, 0.5);
        return Ring(order, half, j => new(j, -0.5), half, 0) + Z * Ring<Complex>(order, -1, j => new(2, j), -1, 0) - Z * Z * Ring<Complex>(order, 0, _ => 2 * half, 0, half);
    }

    /// <summary>A tridiagonal matrix with two corners. The diagonal is given by its row, counted from 1.</summary>
    private static Matrix<T> Ring<T>(int order, T below, Func<int, T> diagonal, T above, T corner) where T : unmanaged, INumberBase<T>
    {
        if (order is < 3 or > 100_000_000)
            throw new ArgumentOutOfRangeException(nameof(order), $"The order is {order}, but must be from 3 to 1e8.");
        int[] rows = new int[3 * order], columns = new int[3 * order];
        var values = new T[3 * order];
        for (int k = 0; k < values.Length; k++)
        {
            (int i, int j) = (k / 3, k / 3 + k % 3 - 1);
            (rows[k], columns[k], values[k]) = (i, (j + order) % order, j < 0 || j == order ? corner : j < i ? below : j > i ? above : diagonal(i + 1));
        }
        return Matrix.FromTriplets<T>(order, order, rows, columns, values);
    }

    /// <summary>A combination of K, M and C, each a sum of tensor products of the matrices of linear elements along the two sides.</summary>
    private static Matrix<double> CavityMatrix(int cells, double stiffness = 0, double mass = 0, double wall = 0)
    {
        if (cells is < 4 or > 8192 || cells % 4 != 0)
            throw new ArgumentOutOfRangeException(nameof(cells), $"There are {cells} elements along the wall, but they must be a multiple of 4, up to 8192.");
        (int wide, int high, double h) = (cells + 1, cells / 4 * 3 + 1, 1.0 / cells);
        (double Stiffness, double Mass) Line(int node, int step, int nodes) => step != 0 ? (-1 / h, h / 6) : node == 0 || node == nodes - 1 ? (1 / h, h / 3) : (2 / h, 2 * h / 3);
        int n = wide * high, count = 0;
        (int[] starts, int[] rows, double[] values) = (new int[n + 1], new int[9 * n], new double[9 * n]);
        for (int k = 0; k < n; starts[++k] = count)
        {
            (int j, int i) = Math.DivRem(k, wide);
            for (int up = j > 0 ? -1 : 0; up <= (j < high - 1 ? 1 : 0); up++)
            {
                for (int across = i > 0 ? -1 : 0; across <= (i < wide - 1 ? 1 : 0); across++)
                {
                    (var x, var y) = (Line(i, across, wide), Line(j, up, high));
                    rows[count] = k + up * wide + across;
                    values[count] = stiffness * (x.Stiffness * y.Mass + x.Mass * y.Stiffness) + mass * x.Mass * y.Mass / (SpeedOfSound * SpeedOfSound) + (j == high - 1 && up == 0 ? wall * x.Mass : 0);
                    count += values[count] != 0 ? 1 : 0;
                }
            }
        }
        return Matrix.FromCsc<double>(n, n, starts, rows.AsSpan(0, count), values.AsSpan(0, count));
    }
}
