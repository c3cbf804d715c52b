namespace NativeNlep.Nonlinear;

/// <summary>
/// Says when the iteration for one eigenvalue is over. A small backward error is not enough, since ‖T‖ may dwarf what
/// moves the eigenvalue: the estimate of its error must be small too, or have stopped falling with the backward error
/// at the level of rounding.
/// </summary>
/// <param name="context">What the search works with.</param>
/// <param name="length">A distance between eigenvalues, or their size. Values far below it are judged absolutely.</param>
internal struct StoppingTest(SearchContext context, double length)
{
    /// <summary>The backward error that rounding alone explains.</summary>
    public const double Rounding = 20 * Scalar.Epsilon;

    /// <summary>The backward error at which deflation or a projection may leave an iteration stagnant.</summary>
    public const double Stagnation = 100 * Rounding;

    /// <summary>A step that leaves more than this share of an error has stalled.</summary>
    public const double Stall = 0.9;

    /// <summary>Up to this size, numbers can be added up and divided by ε without overflow.</summary>
    public const double Huge = 1e290;

    // The stalls that end an iteration at each of the two levels of backward error.
    private const int StallsAtRounding = 2, StallsAtStagnation = 5;

    private double least = double.MaxValue;
    private int stalls;

    /// <summary>Takes one iterate after another.</summary>
    /// <param name="z">The value.</param>
    /// <param name="residual">The backward error on the true T.</param>
    /// <param name="error">An estimate of the error of z, such as the last step.</param>
    public bool IsMet(Complex z, double residual, double error)
    {
        double size = Shares.SizeOf(z, length), tolerance = context.Options.Tolerance;
        stalls = error < Stall * least ? 0 : stalls + 1;
        least = stalls == 0 ? error : least;
        bool accurate = error <= tolerance * size && residual <= Math.Max(tolerance, Rounding);
        bool stalled = error <= Shares.Rough * Math.Max(size, length)
            && stalls >= (residual <= Rounding ? StallsAtRounding : StallsAtStagnation) && residual <= Stagnation;
        return (accurate || stalled) && !IsAtPole(context.Function, z, size);
    }

    /// <summary>
    /// Beside a pole ‖T‖ is so large that many a vector has a small backward error, and Newton's steps are short.
    /// To deflate or lock such a pair would spoil the rest of the search.
    /// </summary>
    public static bool IsAtPole(MatrixFunction function, Complex z, double size) =>
        !(function.Norm(z) <= 2 * function.Norm(z + Sheet.PoleRadius * size));
}
