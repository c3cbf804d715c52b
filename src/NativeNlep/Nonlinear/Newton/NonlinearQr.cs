using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Kublanovskaya's method: Newton's method for the last diagonal entry r of R in T(z) Π = Q R. As in Garrett, Bai and Li, "A nonlinear QR algorithm for
/// banded nonlinear eigenvalue problems", T is factored without pivoting, so that a band stays one, and Π moves to the end the column k in which
/// an estimate of the null vector is largest. Then y = Q eₙ is T⁻ᴴ eₖ scaled, x is T⁻¹ y scaled, r = yᴴ T x and r′ = yᴴ T′ x.
/// </summary>
internal sealed class NonlinearQr : NewtonIteration
{
    private const int MostRevealingSteps = 5;

    private readonly QrInverse factors;
    private readonly NativeMatrix<Complex> nullVector;
    private int column;
    private bool isBordered;

    public NonlinearQr(SearchContext context) : base(context)
    {
        if (context.Function.Split is not { } function || context.IsInexact)
            throw new NotSupportedException("The method nonlinear-qr factors T(z), given as a formula over matrices. The method inverse-iteration takes a black box, and inexact solves.");
        (factors, nullVector) = (new(context, function), context.Workspace.Matrix<Complex>());
    }

    public BandForm Form => factors.Form;

    /// <summary>Whether the iteration turns to the deflated function where suppression would change a step by more than half.</summary>
    public bool MayBorder { get; init; } = true;

    public override void Begin(DeflatedFunction function, Complex z, ReadOnlySpan<Complex> x)
    {
        base.Begin(function, z, x);
        using var scratch = Scratch.Open();
        Span<Complex> original = scratch.Vector<Complex>(Context.Function.Order);
        function.Recover(z, Vector, original);
        Form.Reduce(original, nullVector.Resize(original.Length));
        (column, isBordered) = (-1, false);
    }

    public override void Step()
    {
        using var scratch = Scratch.Open();
        Span<Complex> x = scratch.Vector<Complex>(Context.Function.Order), y = scratch.Vector<Complex>(x.Length);
        Inverse.Factor(Value);
        isBordered |= MayBorder && Function.Beside(Value) != Value;
        if (!isBordered)
        {
            column = factors.Reveal(nullVector.Span, y, column, column < 0 ? MostRevealingSteps : 1);
            Form.Expand(y, x);
            x.CopyTo(y);
            Form.Expand(nullVector.Span, x);

            // Found roots are suppressed: the step is Newton's for r(z) / Π (z − μ).
            Complex step = NewtonStep(Context.Function, y, x), pull = 0;
            for (int j = 0; j < Function.Count; j++)
                pull += step / (Value - Function.Value(j));
            if (!MayBorder || Function.Count == 0 || pull.Magnitude <= 0.5)
            {
                Value += step / (1 + pull);
                Function.Lift(Value, x, Vector);
                Vectors.Normalize(Vector);
                return;
            }
        }
        BorderedStep();
    }

    protected override ShiftedInverse OriginalInverse() => factors;

    /// <summary>Taking r from the terms of T, and not from R, keeps what forming T(z) has rounded away.</summary>
    private Complex NewtonStep(MatrixFunction function, ReadOnlySpan<Complex> y, ReadOnlySpan<Complex> x)
    {
        using var scratch = Scratch.Open();
        Span<Complex> image = scratch.Vector<Complex>(x.Length);
        function.Apply<Complex>(Value, 0, x, image);
        Complex r = Vectors.Dot<Complex>(y, image);
        function.Apply<Complex>(Value, 1, x, image);
        return r == 0 ? 0 : -r / Vectors.Dot<Complex>(y, image);
    }

    /// <summary>The same step for the deflated function, through the factors of T. Unlike suppression, it finds a further copy of a root.</summary>
    private void BorderedStep()
    {
        using var scratch = Scratch.Open();
        Span<Complex> y = scratch.Vector<Complex>(Vector.Length);
        isBordered = true;
        y.Clear();
        y[Vectors.IndexOfLargest<Complex>(Vector)] = 1;
        Inverse.Solve<Complex>(y, Op.Adjoint);

        // The constraints hold exactly, as if their rows had infinite weight.
        y[Context.Function.Order..].Clear();
        Vectors.Normalize(y);
        Inverse.Apply(y, Vector);
        Vectors.Normalize(Vector);
        Value += NewtonStep(Function, y, Vector);
    }
}
