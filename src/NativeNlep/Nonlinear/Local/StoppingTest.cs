namespace NativeNlep.Nonlinear;

/// <summary>
/// Says when the iteration for one eigenvalue is over. A small backward error is not enough, since ‖T‖ may dwarf what moves the eigenvalue:
/// the estimate of its error must be small too, or have stopped falling with the backward error at the level of rounding.
/// </summary>
/// <param name="context">What the search works with.</param>
/// <param name="length">A distance between eigenvalues, or their size. Values far below it are judged absolutely.</param>
internal struct StoppingTest(SearchContext context, double length)
{
    /// <summary>The backward error that rounding alone explains.</summary>
    public const double Rounding = 20 * Scalar.Epsilon;

    private double least = double.MaxValue;
    private int stalls;

    /// <summary>Takes one iterate after another.</summary>
    /// <param name="z">The value.</param>
    /// <param name="residual">The backward error on the true T.</param>
    /// <param name="error">An estimate of the error of z, such as the last step.</param>
    public bool IsMet(Complex z, double residual, double error)
    {
        double size = Math.Max(z.Magnitude, 1e-3 * length), tolerance = context.Options.Tolerance;
        (stalls, least) = error < 0.9 * least ? (0, error) : (stalls + 1, least);
        bool accurate = error <= tolerance * size && residual <= Math.Max(tolerance, Rounding);
        bool stalled = error <= 1e-2 * Math.Max(size, length) && ((stalls >= 2 && residual <= Rounding) || (stalls >= 5 && residual <= 100 * Rounding));
        return (accurate || stalled) && !IsAtPole(context.Function, z, size);
    }

    /// <summary>Beside a pole ‖T‖ is so large that many a vector has a small backward error, and Newton's steps are short.</summary>
    public static bool IsAtPole(MatrixFunction function, Complex z, double size) => !(function.Norm(z) <= 2 * function.Norm(z + Sheet.PoleRadius * size));
}
