using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>One correction equation, and how well it is to be solved.</summary>
/// <param name="Own">The vector to correct.</param>
/// <param name="Opposite">The vector of the other side, for oblique projections.</param>
/// <param name="Shift">σ.</param>
/// <param name="Inverse">K⁻¹.</param>
/// <param name="Steps">The most inner steps.</param>
/// <param name="Tolerance">The relative residual that is enough.</param>
internal readonly record struct CorrectionTask(RitzVector Own, RitzVector? Opposite, Complex Shift, ShiftedInverse Inverse, int Steps, double Tolerance);

/// <summary>
/// The correction equation (I − p wᴴ / wᴴp) T(σ) t = −r with t ⊥ c, where as a rule p = T′(θ) u and w = c = u: section 8 of Sleijpen, Booten,
/// Fokkema and van der Vorst, "Jacobi-Davidson type methods for generalized eigenproblems and polynomial eigenproblems".
/// Only the part of t outside the search space matters. So the left projector also removes T(σ) X, for vectors X ⊥ c of that space,
/// and the inner iteration need not resolve again the eigenvalues near σ that the space holds.
/// </summary>
/// <typeparam name="T">May be <see cref="double"/> where the equation is real.</typeparam>
internal sealed class NonlinearCorrection<T>(SearchContext context, ShiftedMatrix matrix, LinearConstraints? constraints) : ILinearOperator<T> where T : unmanaged, INumberBase<T>
{
    private readonly ProjectedPreconditioner<T> preconditioner = new(context.Workspace), projector = new(context.Workspace);
    private readonly IterativeSolver<T> krylov = new(context.Options.Inner, context.Monitor.Cancellation);
    private readonly ConstrainedInverse inverse = new(context.Function.Order, constraints);

    public int Order => context.Function.Order;

    /// <summary>Writes t, up to its sign, and returns whether it met the tolerance.</summary>
    /// <param name="task">The equation.</param>
    /// <param name="space">The search space.</param>
    /// <param name="deflated">The coordinates of u, and after them those of the vectors that span X with it; or none.</param>
    /// <param name="correction">t.</param>
    public bool Solve<TSpace>(in CorrectionTask task, SearchSpace<TSpace> space, IReadOnlyList<RitzPair> deflated, Span<Complex> correction) where TSpace : unmanaged, INumberBase<TSpace>
    {
        using var scratch = Scratch.Open();
        Span<T> p = scratch.Vector<T>(Order), c = scratch.Vector<T>(Order), r = scratch.Vector<T>(Order), t = scratch.Vector<T>(Order);
        bool hermitian = context.Options.Inner.Solver == InnerSolver.Minres;
        (inverse.Plain, inverse.Op, matrix.Shift) = (task.Inverse, task.Own.Op, task.Shift);
        Vectors.Convert<Complex, T>(task.Own.Residual, r);
        Vectors.Convert<Complex, T>(Direction(task.Own), p);

        // With c = p the equation is Hermitian if T is.
        Vectors.Convert<Complex, T>(hermitian ? Direction(task.Own) : task.Opposite is { } opposite ? Direction(opposite) : task.Own.Vector, c);
        Vectors.Normalize(p);
        Vectors.Normalize(c);

        // After a breakdown the residual itself expands the space.
        r.CopyTo(t);
        bool solved = preconditioner.Prepare(inverse, p, c);
        if (solved && task.Inverse is not ApproximateInverse && task.Inverse.Shift == task.Shift && constraints is null)
        {
            preconditioner.Apply(r, t);
        }
        else if (solved && (solved = (!hermitian && PrepareProjector(task, p, space, deflated)) || PrepareProjector(task, p, space, [])))
        {
            projector.Apply(r, t);
            solved = krylov.Solve(this, preconditioner, t, t, task.Steps, task.Tolerance).Converged;
        }
        Vectors.Convert<T, Complex>(t, correction);
        return solved;
    }

    public void Apply(ReadOnlySpan<T> x, Span<T> y)
    {
        Multiply(x, y);
        projector.Project(y);
    }

    private Span<Complex> Direction(RitzVector side) => context.Options.JacobiDavidson.DerivativeFree || Vectors.Largest<Complex>(side.Slope) == 0 ? side.Vector : side.Slope;

    private void Multiply(ReadOnlySpan<T> x, Span<T> y)
    {
        matrix.Apply(x, y, inverse.Op);
        constraints?.Project(y, Op.Adjoint);
    }

    private bool PrepareProjector<TSpace>(in CorrectionTask task, ReadOnlySpan<T> p, SearchSpace<TSpace> space, IReadOnlyList<RitzPair> deflated) where TSpace : unmanaged, INumberBase<TSpace>
    {
        using var scratch = Scratch.Open();
        MatrixSpan<TSpace> q = scratch.Matrix<TSpace>(space.Size, space.Size);
        int own = deflated.Count > 0 ? Span(deflated, 0, 1, q, 0) : 0, width = Span(deflated, 1, deflated.Count, q, own) - own;
        MatrixSpan<T> images = scratch.Matrix<T>(Order, width + 1), tests = scratch.Matrix<T>(Order, width + 1), weights = scratch.Matrix<T>(space.Size, width);
        Dense.Convert<TSpace, T>(q[.., own..(own + width)], weights);
        if (width > 0)
            Dense.Apply<TSpace, T>(Op.None, T.One, space.Basis, weights, T.Zero, tests[.., 1..]);
        for (int j = 1; j <= width; j++)
            Multiply(tests.Column(j), images.Column(j));
        p.CopyTo(images.Column(0));
        Vectors.Convert<Complex, T>((task.Opposite ?? task.Own).Vector, tests.Column(0));

        // The solution is the same for any w, and a very oblique projector would only magnify errors.
        if (Scalar.Abs(Vectors.Dot<T>(tests.Column(0), p)) < Thresholds.FewDigits
            && context.Options.Inner.Solver != InnerSolver.Minres)
        {
            p.CopyTo(tests.Column(0));
        }
        return projector.Prepare(null, images, tests);
    }

    /// <summary>Extends orthonormal columns by the coordinates of some pairs, or in a real space by their two parts, and returns the new width.</summary>
    private static int Span<TSpace>(IReadOnlyList<RitzPair> pairs, int first, int end, MatrixSpan<TSpace> q, int width) where TSpace : unmanaged, INumberBase<TSpace>
    {
        using var scratch = Scratch.Open();
        Span<Complex> y = scratch.Vector<Complex>(q.Rows);
        Span<TSpace> unused = scratch.Vector<TSpace>(q.Rows);
        unused.Clear();
        for (int j = first; j < end; j++)
        {
            pairs[j].CopyTo(y);
            for (int part = 0; part < (Scalar.IsComplex<TSpace>() ? 1 : 2) && width < q.Columns; part++)
            {
                Vectors.Convert<Complex, TSpace>(y, q.Column(width));
                GramSchmidt.Project<TSpace>(q[.., ..width], q.Column(width), unused[..width]);
                width += Vectors.Normalize(q.Column(width)) > Shares.Settled ? 1 : 0;
                Vectors.Scale(-Complex.ImaginaryOne, y);
            }
        }
        return width;
    }

    /// <summary>Π op(K)⁻¹ Πᴴ. What it is applied to has been through Πᴴ already.</summary>
    private sealed class ConstrainedInverse(int order, LinearConstraints? constraints) : ILinearOperator<T>
    {
        public int Order => order;

        public ShiftedInverse Plain { get; set; } = null!;

        public Op Op { get; set; }

        public void Apply(ReadOnlySpan<T> x, Span<T> y)
        {
            x.CopyTo(y);
            Plain.Solve<T>(y, Op);
            constraints?.Project(y);
        }
    }
}
