using NativeNlep.Krylov;

namespace NativeNlep.Nonlinear;

/// <summary>Sets up Jacobi-Davidson, in real arithmetic where it can be.</summary>
internal static class DavidsonSetup
{
    public static ILocalMethod Create(NonlinearRun run, Complex centre, double radius)
    {
        run.RequireProducts();
        var preconditioner = new CorrectionPreconditioner(run);
        if (run.Options.JacobiDavidson.Form >= JacobiDavidsonForm.TwoSided && !(run.Function.HasAdjoint && preconditioner.HasAdjoint))
            throw new NotSupportedException($"The form {run.Options.JacobiDavidson.Form} needs the adjoints of T(z) and its preconditioner, which callbacks do not give. The form Standard does without.");
        preconditioner.Start(centre, radius);
        preconditioner.Matrix.Shift = preconditioner.Pole;
        if (run.Options.Inner.Solver == InnerSolver.Minres && (preconditioner.IsFactorization || !preconditioner.Matrix.IsHermitian()))
            throw preconditioner.IsFactorization ? new NotSupportedException("MINRES needs a positive definite preconditioner, which a factorization of T(z) is not. Take ILU, or GMRES.") : Minres.Refusal(centre);
        var constraints = LinearConstraints.Of(run);
        if (constraints is null && (preconditioner.IsFactorization || EigenvalueCount.IsCheap(run.Function)))
            Regularity.Require(run, centre, radius);
        return run.Function.IsRealAt(preconditioner.Pole) && constraints?.IsReal != false
            ? new JacobiDavidsonMethod<double>(run, preconditioner, constraints)
            : new JacobiDavidsonMethod<Complex>(run, preconditioner, constraints);
    }
}
