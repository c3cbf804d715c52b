using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Inverse iteration (Ruhe, "Algorithms for the nonlinear eigenvalue problem"): p = T(z)⁻¹ T′(z) x, x ← p / uᴴp, z ← z − 1 / uᴴp, or z from a
/// Rayleigh functional. At an eigenvalue with a Jordan chain of length m, every second step is taken m times
/// (Szyld and Xue, "Local convergence of Newton-like methods for degenerate eigenvalues of nonlinear eigenproblems").
/// </summary>
internal sealed class InverseIteration : NewtonIteration
{
    private const int LongestChain = 8;

    // An estimate of the length must be so near a whole number, and the one before it half as near.
    private const double NearlyWhole = 0.1;

    private readonly NewtonOptions options;
    private readonly NativeMatrix<Complex> normal, left, unaccelerated;
    private (Complex Last, Complex Before) plainSteps;
    private Complex unacceleratedValue;
    private bool jumpIsDue;

    public InverseIteration(SearchContext context) : base(context)
    {
        options = context.Options.Newton;
        normal = context.Workspace.Matrix<Complex>();
        left = context.Workspace.Matrix<Complex>();
        unaccelerated = context.Workspace.Matrix<Complex>();
        if (options.Update == ValueUpdate.TwoSided && !context.Function.HasAdjoint)
            throw new NotSupportedException("The two-sided update needs the adjoint of T(z), which the black box does not give. The updates newton and rayleigh do without.");
    }

    /// <summary>The given length of the chain, or the estimate so far.</summary>
    public int ChainLength { get; private set; }

    public override void Begin(DeflatedFunction function, Complex z, ReadOnlySpan<Complex> x)
    {
        base.Begin(function, z, x);
        (ChainLength, plainSteps, jumpIsDue) = (Math.Max(options.ChainLength, 1), default, false);
        if (options.Update == ValueUpdate.TwoSided)
            left.Assign(Vector);
    }

    public override void Step()
    {
        using var scratch = Scratch.Open();
        Span<Complex> p = scratch.Vector<Complex>(Vector.Length);
        if (!jumpIsDue)
            normal.Assign(Vector);
        TightenSolves();
        Inverse.Factor(Value);
        Function.Apply<Complex>(Value, 1, Vector, p);
        Inverse.TrySolve<Complex>(p);
        Complex step = -Vectors.Dot<Complex>(normal.Span, Vector) / Vectors.Dot<Complex>(normal.Span, p);
        Vectors.Scale(-step, p);

        // From afar a cluster looks like a chain. The step after the jump tells them apart.
        if (HasJumped && !(step.Magnitude < plainSteps.Last.Magnitude))
        {
            unaccelerated.Span.CopyTo(Vector);
            (Value, ChainLength, plainSteps, HasJumped) = (unacceleratedValue, 1, default, false);
            return;
        }
        if (HasJumped = jumpIsDue)
        {
            unacceleratedValue = Value + step;
            Vectors.Normalize(unaccelerated.Assign(p).Column(0));
            Vectors.Scale<Complex>(ChainLength, p);
            Vectors.Add<Complex>(1 - ChainLength, Vector, p);
            step *= ChainLength;
        }
        else
        {
            EstimateChain(step);
        }
        jumpIsDue = ChainLength > 1 && !HasJumped;
        p.CopyTo(Vector);
        Vectors.Normalize(Vector);
        Value = options.Update == ValueUpdate.Newton || !Complex.IsFinite(step) ? Value + step : FromFunctional(Value + step, p);
    }

    /// <summary>Plain steps shrink by the r with rᵐ⁻¹ = 1 − r, as the vector lags a step behind the value. Two such ratios in a row give m.</summary>
    private void EstimateChain(Complex step)
    {
        static Complex Length(Complex ratio) => 1 + Complex.Log(1 - ratio) / Complex.Log(ratio);
        (Complex now, Complex before) = (Length(step / plainSteps.Last), Length(plainSteps.Last / plainSteps.Before));
        double length = Math.Round(now.Real);
        bool agree = (now - length).Magnitude < NearlyWhole && (before - length).Magnitude < 2 * NearlyWhole;
        if (options.ChainLength == 0 && ChainLength == 1 && length is >= 2 and <= LongestChain && agree)
            ChainLength = (int)length;
        plainSteps = (step, plainSteps.Last);
    }

    private Complex FromFunctional(Complex estimate, Span<Complex> work)
    {
        // At a defective eigenvalue yᴴ T′ x vanishes for the left eigenvector, so T′ x is the better y there.
        if (ChainLength == 1 && options.Update == ValueUpdate.TwoSided)
        {
            Function.Apply<Complex>(Value, 1, left.Span, work, Op.Adjoint);
            Inverse.TrySolve<Complex>(work, Op.Adjoint);
            Vectors.Normalize(left.Assign(work).Column(0));
            return Functional(left.Span, estimate);
        }
        if (ChainLength == 1 && Context.Function.IsSymmetric && Function.Beside(estimate) == estimate)
        {
            Span<Complex> x = work[..Context.Function.Order];
            Function.Recover(estimate, Vector, x);
            return Trusted(RayleighFunctional.OfSymmetric(Context.Function, x, estimate), estimate);
        }
        Function.Apply<Complex>(Value, 1, Vector, work);
        Vectors.Normalize(work);
        return Functional(work, estimate);
    }
}
