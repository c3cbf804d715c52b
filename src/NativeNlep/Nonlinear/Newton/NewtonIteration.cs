using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>An iteration for one eigenpair of a deflated function. A step that breaks down leaves a value that is not finite.</summary>
internal abstract class NewtonIteration(SearchContext context)
{
    // The tolerance of the first inexact solve, and the least that an inner iteration reliably meets.
    private const double FirstTolerance = 1e-4, LeastTolerance = 1e-12;

    private readonly NativeMatrix<Complex> vector = context.Workspace.Matrix<Complex>();
    private ShiftedInverse? iterative;
    private double firstResidual;

    public Complex Value { get; set; }

    /// <summary>Of norm 1.</summary>
    public Span<Complex> Vector => vector.Span;

    /// <summary>Whether the last step aimed at a defective eigenvalue, beside which a further one would be all rounding error.</summary>
    public bool HasJumped { get; protected set; }

    protected SearchContext Context => context;

    protected DeflatedFunction Function { get; private set; } = null!;

    protected ShiftedInverse Inverse { get; private set; } = null!;

    public virtual void Begin(DeflatedFunction function, Complex z, ReadOnlySpan<Complex> x)
    {
        Function = function;
        Inverse = function.Around(OriginalInverse());
        Value = z;
        HasJumped = false;
        firstResidual = 0;
        x.CopyTo(vector.Resize(x.Length));
        Vectors.Normalize(Vector);
    }

    public abstract void Step();

    protected virtual ShiftedInverse OriginalInverse() => context.IsInexact ? iterative ??= context.NewInnerInverse() : context.Inverses.Shared(context.Function);

    /// <summary>Has the tolerance of an inexact solve fall with the residual, which keeps the order of convergence (Rehbein).</summary>
    protected void TightenSolves()
    {
        if (iterative is not IterativeInverse inexact || context.Options.Inner.Tolerance > 0)
            return;
        double residual = Function.Residual(Value, Vector);
        firstResidual = Math.Max(firstResidual, residual);
        inexact.Tolerance = double.MaxNumber(FirstTolerance * residual / firstResidual, LeastTolerance);
    }

    /// <summary>The Rayleigh functional of the vector, or the estimate if there is none within a step of it.</summary>
    protected Complex Functional(ReadOnlySpan<Complex> left, Complex estimate) => Trusted(RayleighFunctional.Find<Complex>(Function, left, Vector, estimate), estimate);

    protected Complex Trusted(Complex? root, Complex estimate) => root is { } value && (value - estimate).Magnitude <= 2 * (estimate - Value).Magnitude ? value : estimate;
}
