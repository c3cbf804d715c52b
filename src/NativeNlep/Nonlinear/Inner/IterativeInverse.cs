using System.Globalization;
using NativeNlep.Krylov;

namespace NativeNlep.Nonlinear;

/// <summary>T(z)⁻¹ by a preconditioned Krylov method, in place of a factorization. A solve that misses its tolerance never passes in silence.</summary>
internal sealed class IterativeInverse : ShiftedInverse
{
    private const int DefaultSteps = 5000;

    // In place of factors, a solve is about as accurate as they are.
    private const double DefaultTolerance = 1e-14;

    private readonly SearchContext context;
    private readonly ShiftedMatrix matrix;
    private readonly ApproximateInverse preconditioner;
    private readonly Solver<double> real;
    private readonly Solver<Complex> complex;
    private (int Steps, double Residual) shortfall;
    private double norm;

    public IterativeInverse(SearchContext context) : base(context.Function.Order)
    {
        (this.context, matrix) = (context, new(context.Function, context.Workspace));
        preconditioner = new(context, matrix);
        (real, complex) = (new(this), new(this));
        Tolerance = context.Options.Inner.Tolerance > 0 ? context.Options.Inner.Tolerance : DefaultTolerance;
    }

    /// <summary>The relative residual of a solve, which a method may change at any time. One that rounding explains also passes.</summary>
    public double Tolerance { get; set; }

    public override bool Factor(Complex z)
    {
        preconditioner.Factor(z);
        (Shift, norm) = (z, context.Function.Norm(z));
        if (context.Options.Inner.Solver == InnerSolver.Minres && !matrix.IsHermitian())
            throw Minres.Refusal(z);
        return true;
    }

    /// <exception cref="ArithmeticException">The iteration did not converge.</exception>
    public override void Solve<T>(MatrixSpan<T> b, Op op = Op.None)
    {
        if (!TrySolve(b, op) && !context.Monitor.IsCancelled)
        {
            throw new ArithmeticException(string.Create(CultureInfo.InvariantCulture,
                $"The inner iteration with T(z) at z = {Shift.Text()} left a relative residual of {shortfall.Residual:0.0e+00} after {shortfall.Steps} steps. " +
                $"Give it a stronger preconditioner or more steps, or take the method jacobi-davidson, which needs no accurate solves."));
        }
    }

    public override bool TrySolve<T>(MatrixSpan<T> b, Op op = Op.None)
    {
        bool converged = true;
        for (int j = 0; j < b.Columns; j++)
            converged &= (real as Solver<T> ?? (Solver<T>)(object)complex).Solve(b.Column(j), op);
        return converged;
    }

    public override Complex LogDeterminant() => throw new InvalidOperationException("An iterative solve gives no determinant.");

    private sealed class Solver<T>(IterativeInverse owner) : ILinearOperator<T> where T : unmanaged, INumberBase<T>
    {
        private readonly IterativeSolver<T> krylov = new(owner.context.Options.Inner, owner.context.Monitor.Cancellation);
        private readonly InverseOperator<T> inverse = new(owner.preconditioner);

        public int Order => owner.Order;

        public bool Solve(Span<T> b, Op op)
        {
            inverse.Op = op;
            int most = owner.context.Options.Inner.MaxSteps;
            (int steps, double residual, bool converged) = krylov.Solve(this, inverse, b, b, most > 0 ? most : DefaultSteps, owner.Tolerance, owner.norm);
            if (!converged)
                owner.shortfall = (steps, residual);
            return converged;
        }

        public void Apply(ReadOnlySpan<T> x, Span<T> y) => owner.matrix.Apply(x, y, inverse.Op);
    }
}

/// <summary>An inverse, or its adjoint, as an operator on real or complex vectors.</summary>
internal sealed class InverseOperator<T>(ShiftedInverse inverse) : ILinearOperator<T> where T : unmanaged, INumberBase<T>
{
    public int Order => inverse.Order;

    public Op Op { get; set; }

    public void Apply(ReadOnlySpan<T> x, Span<T> y) => ApplyBlock(x, y);

    public void ApplyBlock(ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y)
    {
        x.CopyTo(y);
        inverse.Solve(y, Op);
    }
}
