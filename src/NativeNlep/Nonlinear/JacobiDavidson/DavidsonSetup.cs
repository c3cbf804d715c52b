using NativeNlep.Krylov;

namespace NativeNlep.Nonlinear;

/// <summary>Sets up Jacobi-Davidson, in real arithmetic where it can be.</summary>
internal static class DavidsonSetup
{
    public static ILocalMethod Create(SearchContext context, Complex centre, double radius)
    {
        var preconditioner = new CorrectionPreconditioner(context);
        if (context.Options.JacobiDavidson.Form >= JacobiDavidsonForm.TwoSided && !(context.Function.HasAdjoint && preconditioner.HasAdjoint))
            throw new NotSupportedException($"The form {context.Options.JacobiDavidson.Form} needs the adjoints of T(z) and its preconditioner, which callbacks do not give. The form Standard does without.");
        preconditioner.Start(centre, radius);
        preconditioner.Matrix.Shift = preconditioner.Pole;
        if (context.Options.Inner.Solver == InnerSolver.Minres && (preconditioner.IsFactorization || !preconditioner.Matrix.IsHermitian()))
            throw preconditioner.IsFactorization ? new NotSupportedException("MINRES needs a positive definite preconditioner, which a factorization of T(z) is not. Take ILU, or GMRES.") : Minres.Refusal(centre);
        var constraints = LinearConstraints.Of(context);
        if (constraints is null && (preconditioner.IsFactorization || EigenvalueCount.IsCheap(context.Function)))
            Regularity.Require(context, centre, radius);
        return context.Function.IsRealAt(preconditioner.Pole) && constraints?.IsReal != false
            ? new JacobiDavidsonMethod<double>(context, preconditioner, constraints, context.Unit(centre))
            : new JacobiDavidsonMethod<Complex>(context, preconditioner, constraints, context.Unit(centre));
    }
}
