using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>A preconditioner of T(z) other than a factorization: ILU, Schwarz, the user's own, or none.</summary>
internal sealed class ApproximateInverse : ShiftedInverse
{
    private readonly SearchContext context;
    private readonly InnerOptions options;
    private readonly ShiftedMatrix matrix;
    private readonly IIncompleteFactors<double>? real;
    private readonly IIncompleteFactors<Complex>? complex;
    private ILinearOperator<Complex>? custom;
    private bool isReal;

    /// <param name="context">What the search works with.</param>
    /// <param name="matrix">T, which <see cref="Factor"/> moves to its shift and no solve needs afterwards.</param>
    public ApproximateInverse(SearchContext context, ShiftedMatrix matrix) : base(context.Function.Order)
    {
        (this.context, this.matrix, options) = (context, matrix, context.Options.Inner);
        if (!context.Function.CanApply)
            throw new NotSupportedException("An inner iteration needs products with T(z), which the black box does not give.");
        if (options.CustomPreconditioner is not null || options.Preconditioner == Preconditioner.None || (options.Preconditioner == Preconditioner.Auto && !context.Function.HasEntries))
            return;
        if (!context.Function.HasEntries)
            throw new NotSupportedException($"The preconditioner {options.Preconditioner} needs the entries of T(z), which the black box does not give. Give Evaluate, or a CustomPreconditioner.");
        if (options is { Solver: InnerSolver.Minres, Preconditioner: Preconditioner.Schwarz })
            throw new NotSupportedException("MINRES needs a positive definite preconditioner, which restricted Schwarz is not. Take ILU, or GMRES.");
        (real, complex) = (NewFactors<double>(), NewFactors<Complex>());
    }

    /// <summary>Whether solves take a transpose or an adjoint.</summary>
    public bool HasAdjoint => options.CustomPreconditioner is null || context.Function.IsSymmetric;

    public bool IsIdentity => options.CustomPreconditioner is null && real is null;

    public override bool Factor(Complex z)
    {
        if (!double.IsFinite(context.Function.Norm(z)))
            throw new ArithmeticException($"T(z) is not finite at z = {z.Text()}: it has a singularity there, or overflows.");
        Shift = matrix.Shift = z;
        if (options.CustomPreconditioner is not null)
            custom = Callbacks.Checked(options.CustomPreconditioner(z), z, Order);
        if (real is null)
            return true;
        context.Monitor.CountFactorizations(1);
        if (isReal = matrix.Entries().Real is not null)
            real.Factor(matrix.Entries().Real!);
        else
            complex!.Factor(matrix.Entries().Complex!);
        return true;
    }

    public override void Solve<T>(MatrixSpan<T> b, Op op = Op.None)
    {
        context.Monitor.CountApplications(b.Columns);
        for (int j = 0; j < b.Columns; j++)
        {
            if (custom is not null)
                SolveCustom(b.Column(j), op);
            else if (isReal)
                real!.Solve(op, b.Column(j));
            else
                complex?.Solve(op, b.Column(j));
        }
    }

    public override Complex LogDeterminant() => throw new InvalidOperationException("A preconditioner has no determinant.");

    private IIncompleteFactors<T> NewFactors<T>() where T : unmanaged, INumberBase<T> => options.Preconditioner == Preconditioner.Schwarz
        ? new AdditiveSchwarz<T>(context.Workspace, options.Subdomains > 0 ? options.Subdomains : Cores.Available, options.Overlap, options.FillLevel, options.Compensation)
        : new IncompleteLu<T>(context.Workspace, options.FillLevel, options.Compensation, definite: options.Solver == InnerSolver.Minres);

    /// <summary>Real vectors get the real part of the result. A symmetric T is its own transpose, so the same operator serves for that.</summary>
    private void SolveCustom<T>(Span<T> b, Op op) where T : unmanaged, INumberBase<T>
    {
        if (op != Op.None && !HasAdjoint)
            throw new NotSupportedException("This method needs the adjoint of the preconditioner, which a custom one does not give. A one-sided method does without.");
        using var scratch = Scratch.Open();
        Span<Complex> x = scratch.Vector<Complex>(Order), y = scratch.Vector<Complex>(Order);
        Vectors.Convert<T, Complex>(b, x);
        if (op == Op.Adjoint)
            Vectors.Conjugate(x);
        Callbacks.Act<Complex>(custom!, Shift, x, y);
        if (op == Op.Adjoint)
            Vectors.Conjugate(y);
        Vectors.Convert<Complex, T>(y, b);
    }
}
