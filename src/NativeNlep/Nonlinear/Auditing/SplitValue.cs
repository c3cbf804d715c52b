using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>Tells whether two close pairs are one defective eigenvalue that rounding has split.</summary>
internal static class SplitValue
{
    // The parts of a k-fold value differ in angle by a k-th root of the error. This cosine allows 0.045, so k up to 7 at an error of 1e-10.
    private const double Parallel = 0.999;

    public static bool AreParallel(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y) => Vectors.Dot(y, x).Magnitude > Parallel;

    /// <summary>
    /// The backward error of the point between two values with the vector between theirs, which for the parts of one value is nearly as small as their own.
    /// It is infinite unless the vectors are parallel.
    /// </summary>
    public static double ResidualBetween(MatrixFunction function, Complex first, ReadOnlySpan<Complex> x, Complex second, ReadOnlySpan<Complex> y)
    {
        if (Vectors.Dot(y, x) is not { Magnitude: > Parallel } cosine)
            return double.PositiveInfinity;
        Complex[] between = x.ToArray();
        Vectors.Add(cosine, y, between);
        return function.Residual((first + second) / 2, between);
    }
}
