using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>Van der Vorst's BiCGStab. It keeps five vectors however many steps it takes.</summary>
internal static class BiCgStab
{
    // Where the residual is nearly orthogonal to its image, the minimizing step would be tiny and spoil the next coefficients.
    private const double LeastCosine = 0.7;

    /// <inheritdoc cref="Gmres.Solve"/>
    public static (int Steps, double Residual) Solve<T>(ILinearOperator<T> op, ReadOnlySpan<T> b, Span<T> x, int steps, double tolerance = 0)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> work = scratch.Matrix<T>(op.Order, 5);
        Span<T> r = work.Column(0), shadow = work.Column(1), p = work.Column(2), v = work.Column(3), t = work.Column(4);
        b.CopyTo(r);
        double start = Vectors.Normalize(r), residual = start == 0 ? 0 : 1;
        r.CopyTo(p);

        // With r itself as the shadow, a skew matrix breaks down at once.
        new SeededRandom(op.Order).Fill<T>(shadow);
        Vectors.Normalize(shadow);
        Vectors.Add(T.One, r, shadow);
        x.Clear();
        T rho = Vectors.Dot<T>(shadow, r);
        int taken = 0;
        tolerance = Math.Max(tolerance, Scalar.Epsilon);
        while (taken < steps && residual > tolerance)
        {
            op.Apply(p, v);
            taken++;
            T alpha = rho / Vectors.Dot<T>(shadow, v);
            if (!T.IsFinite(alpha) || T.IsZero(alpha))
                break;
            Vectors.Add(alpha, p, x);
            Vectors.Add(-alpha, v, r);
            residual = Vectors.Norm<T>(r);
            if (taken == steps || residual <= tolerance)
                break;

            op.Apply(r, t);
            taken++;
            double image = Vectors.Normalize(t);
            T along = Vectors.Dot<T>(t, r);
            if (!(image > 0))
                break;
            if (Scalar.Abs(along) < LeastCosine * residual)
                along = Scalar.Times(LeastCosine * residual, T.IsZero(along) ? T.One : Scalar.Times(1 / Scalar.Abs(along), along));
            T omega = Scalar.Times(1 / image, along), before = rho;
            Vectors.Add(omega, r, x);
            Vectors.Add(-along, t, r);
            (residual, rho) = (Vectors.Norm<T>(r), Vectors.Dot<T>(shadow, r));
            Vectors.Add(-omega, v, p);
            Vectors.Scale(rho / before * (alpha / omega), p);
            Vectors.Add(T.One, r, p);
        }
        Vectors.Scale(Scalar.From<T>(start), x);
        return (taken, residual);
    }
}
