using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>A right or left Ritz vector at full length, with its residual.</summary>
/// <param name="context">What the search works with.</param>
/// <param name="constraints">Null if there are none.</param>
/// <param name="op">None for a right vector, and the adjoint for a left one.</param>
/// <param name="unit">A size for z near the target.</param>
internal sealed class RitzVector(SearchContext context, LinearConstraints? constraints, Op op, double unit)
{
    private readonly NativeMatrix<Complex> columns = context.Workspace.Matrix<Complex>();

    public Op Op => op;

    /// <summary>θ.</summary>
    public Complex Value { get; private set; }

    /// <summary>u, of norm 1.</summary>
    public Span<Complex> Vector => columns.Reshape(context.Function.Order, 3).Column(0);

    /// <summary>r = op(T(θ)) u.</summary>
    public Span<Complex> Residual => columns.View.Column(1);

    /// <summary>p = op(T′(θ)) u.</summary>
    public Span<Complex> Slope => columns.View.Column(2);

    public double BackwardError { get; private set; }

    /// <summary>‖r‖ / ‖p‖ beyond what rounding explains. If T is a normal matrix less z, an eigenvalue lies so near.</summary>
    public double Distance { get; private set; }

    /// <summary>How far rounding errors in T may move the value.</summary>
    public double Noise { get; private set; }

    /// <summary>How far a shift must keep from a multiple eigenvalue for rounding not to swamp a solve.</summary>
    public double Margin => Math.Min(Noise / Shares.Scatter, MostNoise);

    public bool IsReal => Value.Imaginary == 0 && Vectors.IsReal(columns.Span);

    // The estimate of the noise fails where T′u vanishes.
    private double MostNoise => Shares.Nudge * (unit + Value.Magnitude);

    /// <summary>Follows a change of <see cref="Vector"/>.</summary>
    public void Measure(Complex value)
    {
        Value = value;
        Vectors.Normalize(Vector);
        context.Function.Apply<Complex>(value, 0, Vector, Residual, op);
        context.Function.Apply<Complex>(value, 1, Vector, Slope, op);
        constraints?.Project(Residual, Op.Adjoint);
        constraints?.Project(Slope, Op.Adjoint);
        double residual = Vectors.Norm<Complex>(Residual), slope = Vectors.Norm<Complex>(Slope);
        double norm = context.Function.Norm(value);
        BackwardError = residual == 0 ? 0 : double.MinNumber(residual / norm, double.PositiveInfinity);
        Distance = BackwardError <= StoppingTest.Rounding ? 0 : double.MinNumber((residual - StoppingTest.Rounding * norm) / slope, double.PositiveInfinity);
        Noise = double.MinNumber(Scalar.Epsilon * norm / slope, MostNoise);
    }

    /// <summary>Whether the value is only what rounding has made of an infinite one: T is far larger there than at the target, and twice as far is as good.</summary>
    public bool IsInfinite(Complex target) =>
        BackwardError <= Math.Max(context.Options.Tolerance, StoppingTest.Stagnation)
        && Thresholds.FewDigits * context.Function.Norm(Value) > context.Function.Norm(target)
        && context.Function.Residual(2 * Value - target, Vector)
            <= Math.Max(2 * BackwardError, StoppingTest.Stagnation);

    /// <summary>A copy as a result gives it.</summary>
    public Complex[] Standardized()
    {
        Complex[] copy = Vector.ToArray();
        Vectors.Standardize(copy);
        return copy;
    }
}
