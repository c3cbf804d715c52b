using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>Expands the space by corrections: it chooses the shift, the preconditioner, the accuracy and the arithmetic of each equation.</summary>
internal sealed class DavidsonExpansion<T>(SearchContext context, CorrectionPreconditioner preconditioner, LinearConstraints? constraints)
    where T : unmanaged, INumberBase<T>
{
    // With a factorization, more inner steps than these cost more than a new one.
    private const int StepsWithFactors = 8, StepsWithout = 30;

    // After so many outer steps for one eigenvalue, an approximate preconditioner is rebuilt, and the inner steps grow by their first number.
    private const int Patience = 12;

    // Each constraint costs the factors' inner iteration one more step, up to this many.
    private const int MostForConstraints = 20;

    // The multiplications of a few inner steps: for each row, and at the least.
    private const double FewStepsPerRow = 400, FewSteps = 1e5;

    // The inner tolerance: at first, at first with factors, and at the end. The outer iteration gains no more from
    // less.
    private const double Loosest = 0.1, WithFactors = 0.02, Tightest = 1e-3;

    // A side whose residual is this share of the other's has converged for now.
    private const double FarAhead = 1e-3;

    private readonly NonlinearCorrection<double> real = new(context, preconditioner.Matrix, constraints);
    private readonly NonlinearCorrection<Complex> complex = new(context, preconditioner.Matrix, constraints);
    private readonly NonlinearJacobiDavidsonOptions options = context.Options.JacobiDavidson;
    private readonly InnerOptions inner = context.Options.Inner;
    private bool fellShort;

    public required DavidsonSpace<T> Davidson { get; set; }

    /// <summary>Whether a correction takes an inner iteration, which gains from knowing the neighbouring Ritz pairs. A black box makes those costly.</summary>
    public bool Iterates(bool switched) => context.Function.Split is not null && (!preconditioner.IsFactorization || (switched && !options.RebuildPreconditioner && !FactorsCheaply()));

    /// <summary>Adds K⁻¹ T′ v for the newest v, or for a random one, which needs no Ritz value.</summary>
    public void AddInverseIterate(bool fresh)
    {
        using var scratch = Scratch.Open();
        int n = Davidson.Space.Order;
        Span<Complex> v = scratch.Vector<Complex>(n), right = scratch.Vector<Complex>(n), left = scratch.Vector<Complex>(options.Form is JacobiDavidsonForm.TwoSided or JacobiDavidsonForm.Biorthogonal ? n : 0);
        void Iterate(ReadOnlyMatrixSpan<T> basis, Span<Complex> start, Span<Complex> next, Op op)
        {
            if (fresh)
                Davidson.Randomize(start);
            else
                Vectors.Convert(basis.Column(basis.Columns - 1), start);
            context.Function.Apply<Complex>(preconditioner.Pole, preconditioner.IsIdentity ? 0 : 1, start, next, op);
            if (fresh || Vectors.Normalize(next) == 0)
                start.CopyTo(next);
            constraints?.Project(next, Op.Adjoint);
            preconditioner.At(preconditioner.Pole, rebuild: false).Solve<Complex>(next, op);
        }
        Iterate(Davidson.Space.Basis, v, right, Op.None);
        if (!left.IsEmpty)
            Iterate(Davidson.Space.TestBasis, v, left, Op.Adjoint);
        Davidson.Expand(right, left);
    }

    /// <param name="right">The right Ritz vector.</param>
    /// <param name="left">The left one, in the forms that have it.</param>
    /// <param name="deflated">Its pair, and then the others that the inner iteration may leave aside.</param>
    /// <param name="switched">Whether the shift is the Ritz value.</param>
    /// <param name="step">The corrections so far for this eigenvalue.</param>
    public void AddCorrection(RitzVector right, RitzVector? left, List<RitzPair> deflated, bool switched, int step)
    {
        using var scratch = Scratch.Open();
        int n = Davidson.Space.Order;
        Span<Complex> t = scratch.Vector<Complex>(n), s = scratch.Vector<Complex>(left is not null && Davidson.Space.IsTwoSided ? n : 0);
        bool isCopy = Davidson.Space.Locked.Exists(pair => (pair.Value - right.Value).Magnitude < right.Margin / 2);
        Complex shift = !switched ? preconditioner.Pole : isCopy ? right.Value + right.Margin : right.Value;
        bool weak = preconditioner.IsFactorization ? fellShort || FactorsCheaply() : fellShort && step % Patience == Patience - 1;
        ShiftedInverse inverse = preconditioner.At(shift, switched && (options.RebuildPreconditioner || weak));
        int steps = inner.MaxSteps > 0 ? inner.MaxSteps
            : preconditioner.IsFactorization ? StepsWithFactors + Math.Min(constraints?.Count ?? 0, MostForConstraints)
            : StepsWithout * Math.Min(1 + step / Patience, 4);
        var task = new CorrectionTask(right, options.Form == JacobiDavidsonForm.Biorthogonal ? left : null, shift, inverse, steps, Tolerance(right, step));
        if (inner.Solver == InnerSolver.Minres)
            task = task with { Shift = HermitianNear(shift) };

        // In the alternating form a side that has converged gives up its turn.
        double ratio = right.BackwardError / left?.BackwardError ?? 1;
        bool leftsTurn = options.Form == JacobiDavidsonForm.Alternating
            && (ratio is < FarAhead or > 1 / FarAhead ? ratio < 1 : step % 2 == 1);
        fellShort = !(leftsTurn ? Solve(task with { Own = left! }, [], t) : Solve(task, deflated, t));
        if (!s.IsEmpty)
            Solve(task with { Own = left!, Opposite = task.Opposite is null ? null : right }, [], s);
        Davidson.Expand(t, s);
    }

    /// <summary>Whether a factorization costs no more than a few inner steps.</summary>
    private bool FactorsCheaply() => context.Function.Split is not null
        && context.Function.FactorizationCost <= Math.Max(FewStepsPerRow * context.Function.Order, FewSteps);

    /// <summary>It halves with each step, as Matsuo, Guo and Arbenz advise, but asks for no more than the outer iteration still needs.</summary>
    private double Tolerance(RitzVector right, int step)
    {
        double halved = Math.ScaleB(preconditioner.IsFactorization ? WithFactors : Loosest, -step);
        double needed = Scalar.Epsilon / right.BackwardError;
        return inner.Tolerance > 0 ? inner.Tolerance : Math.Clamp(Math.Max(halved, needed), Tightest, Loosest);
    }

    private Complex HermitianNear(Complex shift)
    {
        preconditioner.Matrix.Shift = shift.Real;
        return preconditioner.Matrix.IsHermitian() ? shift.Real : throw Minres.Refusal(shift.Real);
    }

    private bool Solve(in CorrectionTask task, List<RitzPair> deflated, Span<Complex> correction)
    {
        bool isReal = !Scalar.IsComplex<T>() && task.Own.IsReal && task.Opposite?.IsReal != false && context.Function.IsRealAt(task.Shift) && context.Function.IsRealAt(task.Inverse.Shift);
        return isReal ? real.Solve(task, Davidson.Space, deflated, correction) : complex.Solve(task, Davidson.Space, deflated, correction);
    }
}
