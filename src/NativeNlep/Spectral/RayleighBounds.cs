using NativeNlep.LinearAlgebra;

namespace NativeNlep.Spectral;

/// <summary>
/// A Hermitian pencil K − λM of which one matrix, the metric, is semidefinite, with its factors at a shift.
/// </summary>
internal interface IDefinitePencil<T> where T : unmanaged, INumberBase<T>
{
    double Shift { get; }

    /// <summary>
    /// The size that stands in for that of an eigenvalue of 0. No unknown alone has a smaller one but 0.
    /// </summary>
    double Length { get; }

    void ApplyMetric(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y);

    /// <summary>B ← (K − σM)⁻¹ B.</summary>
    void Solve(MatrixSpan<T> b);

    /// <summary>
    /// Writes (K − λM) x in double-double for the value of each mode, and gives it its slope and rounding errors.
    /// </summary>
    void WriteResiduals(ReadOnlyMatrixSpan<T> x, Span<Mode> modes, MatrixSpan<T> residuals);
}

/// <summary>An eigenvalue of a definite pencil, with what is known of its error.</summary>
internal struct Mode
{
    public double Value;

    /// <summary>The least distance to an eigenvalue whose vector may be unknown. The search sets it.</summary>
    public double Gap;

    /// <summary>xᴴ M x.</summary>
    public double Slope;

    /// <inheritdoc cref="Estimate.Blur"/>
    public double Blur;

    public double Uncertainty;

    public readonly double Reach => Thresholds.Slack * Math.Max(Blur, Uncertainty);
}

/// <summary>
/// <see cref="Estimate"/> for a definite pencil, a block of vectors at a time. Orthonormal vectors with small residuals
/// belong to as many eigenvalues (Kahan's theorem, in Parlett, "The symmetric eigenvalue problem"), so that no copy
/// needs a probe, and no value a factorization of its own.
/// </summary>
internal static class RayleighBounds<T> where T : unmanaged, INumberBase<T>
{
    // A register of the widest kind.
    private const int Block = 8;

    /// <summary>
    /// Turns candidates into Rayleigh quotients with uncertainties, and returns where the first that fails is.
    /// </summary>
    /// <param name="pencil">The pencil.</param>
    /// <param name="vectors">The known vectors and then those of the candidates, orthonormal in the metric.</param>
    /// <param name="modes">Their values.</param>
    /// <param name="first">The first candidate.</param>
    /// <param name="tolerance">The relative accuracy that the search aimed at.</param>
    /// <param name="corrects">
    /// Whether the vectors from the first failure on get a step of residual inverse iteration.
    /// </param>
    public static int Judge(IDefinitePencil<T> pencil, MatrixSpan<T> vectors, Span<Mode> modes, int first,
        double tolerance, bool corrects)
    {
        int passed = first;
        for (int start = first; start < modes.Length && (passed == start || corrects); start += Block)
        {
            using var scratch = Scratch.Open();
            Range block = start..Math.Min(start + Block, modes.Length);
            int width = modes[block].Length;
            MatrixSpan<T> residuals = scratch.Matrix<T>(vectors.Rows, width), errors =
                scratch.Matrix<T>(vectors.Rows, width);
            MatrixSpan<T> images = scratch.Matrix<T>(vectors.Rows, width), couplings =
                scratch.Matrix<T>(modes.Length, width);
            pencil.WriteResiduals(vectors[.., block], modes[block], residuals);

            // What lies along the known vectors is measured exactly. The factors would magnify it.
            GramSchmidt.Measure<T>(vectors, residuals, couplings);
            errors.Clear();
            GramSchmidt.Subtract<T>(vectors, errors, couplings);
            pencil.ApplyMetric(errors, images);
            Dense.Add<T>(T.One, images, residuals);
            residuals.CopyTo(errors);
            pencil.Solve(errors);
            pencil.ApplyMetric(errors, images);
            for (int c = 0, i = start; c < width; c++, i++)
            {
                ref Mode mode = ref modes[i];
                mode.Value += Scalar.Real(couplings[i, c]) / mode.Slope;
                double distance = Math.Abs(mode.Value - pencil.Shift);
                double angle = Math.Sqrt(Math.Abs(Scalar.Real(Vectors.Dot<T>(errors.Column(c), images.Column(c)))));
                double outside = Sizes.Dot<T>(residuals.Column(c), errors.Column(c)) / Math.Abs(mode.Slope);

                // The bound of first order needs no gap, but misses what the metric cannot see.
                double truncation = double.MinNumber(outside * (1 + distance / mode.Gap), outside + angle * distance)
                    + ErrorFromKnown(modes, i, couplings.Column(c));
                double size = Math.Abs(mode.Value), least =
                    Scalar.Epsilon * Math.Max(size, Scalar.Epsilon * pencil.Length);
                double floor = Math.Max(Math.Min(mode.Blur, Thresholds.FullAccuracy * size), least);
                mode.Uncertainty = truncation + Math.Max(mode.Uncertainty, floor);
                if (size <= mode.Uncertainty)
                    (mode.Value, mode.Uncertainty) = (0, mode.Uncertainty + size);

                // Seen from a distant shift, a whole spectrum may be one value within the tolerance.
                double scale = Math.Max(size, Math.Min(distance, pencil.Length));
                double enough = Thresholds.Slack * Math.Max(tolerance * scale, mode.Blur);
                passed += passed == i && truncation <= enough && angle * distance <= Thresholds.Slack * enough ? 1 : 0;
                if (corrects && passed <= i)
                    Vectors.Add<T>(-T.One, errors.Column(c), vectors.Column(i));
            }
        }
        return passed;
    }

    /// <summary>
    /// How far each coupling moves the value, as in a matrix of order 2: by its square over the gap, or by itself.
    /// </summary>
    private static double ErrorFromKnown(ReadOnlySpan<Mode> modes, int index, ReadOnlySpan<T> couplings)
    {
        double apart = 0, together = 0;
        for (int j = 0; j < modes.Length; j++)
        {
            double coupling =
                Scalar.Abs(couplings[j]) / Math.Sqrt(Math.Abs(modes[j].Slope)) / Math.Sqrt(Math.Abs(modes[index].Slope));
            double gap = Math.Abs(modes[j].Value - modes[index].Value);
            if (j == index)
                continue;
            if (coupling < gap)
                apart += coupling / gap * coupling;
            else
                together = double.Hypot(together, coupling);
        }
        return apart + together;
    }
}
