using NativeNlep.LinearAlgebra;
using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Gallery;

/// <summary>Nonlinear test problems, generated from their formulas.</summary>
public static partial class NonlinearGallery
{
    /// <summary>
    /// The delay equation F − zI + e^(−2z) G on a square grid of (0, π)², with F = Δ + sin²x sin²y and G = sin(x + y) + 1.31:
    /// <c>pdde_symmetric</c> of the NLEVP collection. With 127 points a side it has six eigenvalues in [−1, 1].
    /// </summary>
    /// <param name="side">The interior points along a side.</param>
    public static SplitProblem DelayedDiffusion(int side = 127)
    {
        if (side is < 1 or > 20_000)
            throw new ArgumentOutOfRangeException(nameof(side), $"The side has {side} points, but must have from 1 to 20000.");
        double h = Math.PI / (side + 1);
        int n = side * side;
        (List<int> rows, List<int> columns, List<double> values) = (new(5 * n), new(5 * n), new(5 * n));
        double[] feedback = new double[n];
        for (int k = 0; k < n; k++)
        {
            (int j, int i) = Math.DivRem(k, side);
            (double x, double y) = ((i + 1) * h, (j + 1) * h);
            feedback[k] = Math.Sin(x + y) + 1.31;
            foreach ((bool exists, int other) in (ReadOnlySpan<(bool, int)>)[(j > 0, k - side), (i > 0, k - 1), (true, k), (i + 1 < side, k + 1), (j + 1 < side, k + side)])
            {
                if (!exists)
                    continue;
                rows.Add(other);
                columns.Add(k);
                values.Add(other == k ? Math.Pow(Math.Sin(x) * Math.Sin(y), 2) - 4 / (h * h) : 1 / (h * h));
            }
        }
        return Matrix.FromTriplets<double>(n, n, [.. rows], [.. columns], [.. values]) - Z * Matrix.Identity<double>(n) + Exp(-2 * Z) * Matrix.Diagonal<double>(feedback);
    }

    /// <summary>
    /// A string with a mass on a spring at its end, by linear finite elements: A − zB + z / (z − 1) eₙeₙᵀ.
    /// From Kressner, "A block Newton method for nonlinear eigenvalue problems".
    /// </summary>
    public static SplitProblem LoadedString(int order = 100)
    {
        (Matrix stiffness, Matrix mass, Matrix end) = StringMatrices(order);
        return stiffness - Z * mass + Z / (Z - 1) * end;
    }

    private static (Matrix Stiffness, Matrix Mass, Matrix End) StringMatrices(int order)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(order);
        Matrix<double> Elements(double beside, double middle)
        {
            double[] outer = [.. Enumerable.Repeat(beside, order - 1)];
            return Matrix.Tridiagonal<double>(outer, [.. Enumerable.Repeat(middle, order - 1), middle / 2], outer);
        }
        return (Elements(-order, 2.0 * order), Elements(1 / (6.0 * order), 4 / (6.0 * order)), Matrix.Diagonal<double>([.. new double[order - 1], 1]));
    }
}
