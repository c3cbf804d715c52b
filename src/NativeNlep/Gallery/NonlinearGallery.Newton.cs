using NativeNlep.LinearAlgebra;
using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Gallery;

// The problems on which Newton methods were first tried.
public static partial class NonlinearGallery
{
    /// <summary>
    /// Hadeler's problem (eᶻ − 1) B₁ + z² B₂ − 100 I, which with order 8 has 16 real eigenvalues.
    /// From Ruhe, "Algorithms for the nonlinear eigenvalue problem".
    /// </summary>
    public static SplitProblem Hadeler(int order = 8)
    {
        if (order is < 1 or > 10_000)
            throw new ArgumentOutOfRangeException(nameof(order), $"The order is {order}, but must be from 1 to 10000.");
        double[,] first = new double[order, order], second = new double[order, order];
        for (int j = 1; j <= order; j++)
        {
            for (int k = 1; k <= order; k++)
                (first[j - 1, k - 1], second[j - 1, k - 1]) = ((order + 1.0 - Math.Max(j, k)) * j * k, (j == k ? order : 0) + 1.0 / (j + k));
        }
        return (Exp(Z) - 1) * Matrix.FromArray(first) + Z * Z * Matrix.FromArray(second) - 100 * Matrix.Identity<double>(order);
    }

    /// <summary>A quadratic of order 3 with three pairs of complex eigenvalues, from the same paper of Ruhe's.</summary>
    public static SplitProblem DampedQuadratic() => SplitProblem.Polynomial(
        Rows([121, 18.9, 15.9], [0, 2.7, 0.145], [11.9, 3.64, 15.5]),
        Rows([7.66, 2.45, 2.1], [0.23, 1.04, 0.223], [0.6, 0.756, 0.658]),
        Rows([17.6, 1.28, 2.89], [1.28, 0.824, 0.413], [2.89, 0.413, 0.725]));

    /// <summary>
    /// A quadratic of order 4 with the eigenvalues 0, −a, ±i, ±(1 + a) i and −a ± (1 + a) i, from the same paper of Ruhe's.
    /// At a = 0 they merge into defective ones.
    /// </summary>
    public static SplitProblem CoalescingQuadratic(double a = 0.5)
    {
        double b2 = (1 + a) * (1 + a), a2 = a * a, product = b2 * (a2 + b2);
        return SplitProblem.Polynomial(
            Rows([2 * a2 - 1, a * (1 - a2 - 2 * b2), 2 * a2 * b2, -a * product], [2 * a, -a2 - 2 * b2, 2 * a * b2, -product], [1, 0, 0, 0], [0, 1, 0, 0]),
            Rows([3 * a, -1 - a2 - 2 * b2, a * (1 + 2 * b2), -product], [2, 0, 0, 0], [0, 2, 0, 0], [0, 0, 2, 0]),
            Matrix.Identity<double>(4));
    }

    /// <summary>
    /// A quadratic of order 2 with the eigenvalues 1, 2, 3 and 4, of which the last two share an eigenvector.
    /// From Kressner, "A block Newton method for nonlinear eigenvalue problems".
    /// </summary>
    public static SplitProblem SharedEigenvector() => SplitProblem.Polynomial(Rows([0, 12], [-2, 14]), Rows([-1, -6], [2, -9]), Matrix.Identity<double>(2));

    /// <summary>The delay equation zI − A₀ − e^(−z) A₁ of order 2 or 3, from the same paper of Kressner's.</summary>
    public static SplitProblem SmallDelay(int order = 2) => order switch
    {
        2 => Z * Matrix.Identity<double>(2) - Rows([-5, 1], [2, -6]) - Exp(-Z) * Rows([-2, 1], [4, -1]),
        3 => Z * Matrix.Identity<double>(3) - Rows([-0.8498, 0.1479, 44.37], [0.003756, -0.2805, -229.2], [-0.1754, 0.02296, -0.3608]) - Exp(-Z) * Matrix.Diagonal(0.28, -0.28, 0),
        _ => throw new ArgumentOutOfRangeException(nameof(order), $"The order is {order}, but must be 2 or 3."),
    };

    /// <summary>
    /// The string of <see cref="LoadedString"/> with a delayed force at its end: A − zB + e^(−z) eₙeₙᵀ.
    /// From Garrett, Bai and Li, "A nonlinear QR algorithm for banded nonlinear eigenvalue problems".
    /// </summary>
    public static SplitProblem DelayedString(int order = 100)
    {
        (Matrix stiffness, Matrix mass, Matrix end) = StringMatrices(order);
        return stiffness - Z * mass + Exp(-Z) * end;
    }

    private static Matrix<double> Rows(params double[][] rows) =>
        Matrix.FromRows<double>(new(rows.SelectMany(row => row).ToArray(), rows.Length, rows.Length));
}
