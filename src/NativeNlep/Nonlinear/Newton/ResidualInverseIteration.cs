using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Residual inverse iteration (as in Betcke, "Efficient methods for nonlinear eigenvalue problems"): z solves uᴴ T(σ)⁻¹ T(z) x = 0,
/// and x ← x − T(σ)⁻¹ T(z) x. The rate is in proportion to |σ − λ|, so σ stays until that is too slow.
/// </summary>
internal sealed class ResidualInverseIteration(SearchContext context) : NewtonIteration(context)
{
    private const double SlowRate = 0.25;

    private readonly NativeMatrix<Complex> left = context.Workspace.Matrix<Complex>();
    private double correction, lastStep;
    private bool isSlow;

    public override void Begin(DeflatedFunction function, Complex z, ReadOnlySpan<Complex> x)
    {
        base.Begin(function, z, x);
        MoveShift(function.Beside(z + Shares.Nudge * function.Length));
    }

    public override void Step()
    {
        using var scratch = Scratch.Open();
        Span<Complex> residual = scratch.Vector<Complex>(Vector.Length);

        // With σ = z the correction would be x itself.
        if (isSlow)
            MoveShift(Value + Math.Max(Shares.Rough * lastStep, Thresholds.FullAccuracy * Function.Length));
        Function.Apply<Complex>(Value, 0, Vector, residual);
        TightenSolves();
        Inverse.TrySolve<Complex>(residual);
        Vectors.Add<Complex>(-1, residual, Vector);
        double size = Vectors.Norm<Complex>(residual) / Vectors.Normalize(Vector);
        isSlow = size > SlowRate * correction && size > Shares.RoundOff;
        correction = size;
        Complex before = Value;
        Value = NextValue();
        lastStep = (Value - before).Magnitude;
    }

    private void MoveShift(Complex shift)
    {
        Inverse.Factor(shift);
        Span<Complex> y = left.Assign(Vector).Column(0);
        if (Function.HasAdjoint)
            Inverse.TrySolve<Complex>(y, Op.Adjoint);
        else
            Function.Apply<Complex>(shift, 1, Vector, y);
        Vectors.Normalize(y);
        correction = double.MaxValue;
        isSlow = false;
        Value = NextValue() is var value && Complex.IsFinite(value) ? value : Value;
    }

    private Complex NextValue() => RayleighFunctional.Find<Complex>(Function, left.Span, Vector, Value) ?? double.NaN;
}
