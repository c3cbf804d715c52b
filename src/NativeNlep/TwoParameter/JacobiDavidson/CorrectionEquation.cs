using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// The correction equations of Hochstenbach and Plestenjak, for M = A − λB − μC at the Ritz value and corrections s ⊥ u, t ⊥ v.
/// Orthogonal (section 3.1): (I − uuᴴ) M₁ s = −r₁, and the same for t.
/// Oblique (section 3.2): P diag(M₁, M₂) [s; t] = −[r₁; r₂], where P projects along [B₁u; B₂v] and [C₁u; C₂v].
/// </summary>
internal sealed class CorrectionEquation<T> : ILinearOperator<T> where T : unmanaged, INumberBase<T>
{
    // Further steps of GMRES would solve for rounding error.
    private const double Solved = 1e-12;

    private readonly EquationPair problem;
    private readonly RitzApproximation<T> pair;
    private readonly ConvergenceMonitor monitor;
    private readonly Factorization<T>[] factors;
    private readonly ProjectedPreconditioner<T> preconditioner;
    private readonly BlockInverse inverse;
    private bool factored;

    // The equations in the system that is being solved: one, or both.
    private int first, last;

    public CorrectionEquation(in EquationPair problem, RitzApproximation<T> pair, Workspace workspace, ConvergenceMonitor monitor)
    {
        (this.problem, this.pair, this.monitor) = (problem, pair, monitor);
        (factors, preconditioner, inverse) = ([new(workspace), new(workspace)], new(workspace), new(this));
    }

    public int Order => problem[first].Order + (last > first ? problem[last].Order : 0);

    /// <summary>From now on, preconditions with the factors of A − λB − μC at this point.</summary>
    public void FactorAt(T lambda, T mu)
    {
        for (int i = 0; i < 2; i++)
            problem[i].Factor(factors[i], lambda, mu);
        monitor.CountFactorizations(2);
        factored = true;
    }

    /// <summary>x ← K⁻¹x for one equation. Without factors K is the size of the equation, so that the two have like weights in one system.</summary>
    public void Precondition(int equation, Span<T> x)
    {
        if (factored)
            factors[equation].Solve(x);
        else if (problem[equation].Size(Scalar.ToComplex(pair.Lambda), Scalar.ToComplex(pair.Mu)) is > 0 and double size)
            Vectors.Scale(1 / size, Scalar.Parts(x));
    }

    /// <summary>Writes [s; t], up to its sign, after so many steps of GMRES.</summary>
    public void Solve(bool oblique, int steps, Span<T> correction)
    {
        using var scratch = Scratch.Open();
        if (oblique)
        {
            MatrixSpan<T> w = scratch.Matrix<T>(correction.Length, 2);
            w.Clear();
            for (int i = 0; i < 2; i++)
                pair.Vector(i).CopyTo(w.Column(i)[pair.Rows(i)]);
            (first, last) = (0, 1);
            if (TrySolve(pair.Slopes, w, pair.Residual, steps, correction))
                return;
        }

        // Without definiteness a projection may not exist; then a simpler correction serves for one step.
        for (int i = 0; i < 2; i++)
        {
            first = last = i;
            if (!TrySolve(pair.Vector(i), pair.Vector(i), pair.Residual[pair.Rows(i)], steps, correction[pair.Rows(i)]))
                pair.Residual[pair.Rows(i)].CopyTo(correction[pair.Rows(i)]);
        }
    }

    public void Apply(ReadOnlySpan<T> x, Span<T> y)
    {
        using var scratch = Scratch.Open();
        Span<T> image = scratch.Vector<T>(Order);
        for (int i = first; i <= last; i++)
            problem[i].Apply<T>(pair.Lambda, pair.Mu, x[Rows(i)], image[Rows(i)]);
        monitor.CountApplications(last - first + 1);
        preconditioner.Apply(image, y);
    }

    private Range Rows(int equation) => first == last ? .. : pair.Rows(equation);

    private bool TrySolve(ReadOnlyMatrixSpan<T> p, ReadOnlyMatrixSpan<T> w, ReadOnlySpan<T> residual, int steps, Span<T> correction)
    {
        if (!preconditioner.Prepare(inverse, p, w))
            return false;
        preconditioner.Apply(residual, correction);

        // The constraints take dimensions from the Krylov space, and a step beyond its end would only find their rounding error.
        Gmres.Solve(this, correction, correction, Math.Clamp(Order - w.Columns, 1, steps), Solved);
        return double.IsFinite(Vectors.Largest<T>(correction));
    }

    private sealed class BlockInverse(CorrectionEquation<T> owner) : ILinearOperator<T>
    {
        public int Order => owner.Order;

        public void Apply(ReadOnlySpan<T> x, Span<T> y)
        {
            x.CopyTo(y);
            for (int i = owner.first; i <= owner.last; i++)
                owner.Precondition(i, y[owner.Rows(i)]);
        }
    }
}
