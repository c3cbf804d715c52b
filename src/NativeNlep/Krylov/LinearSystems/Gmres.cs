using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>
/// GMRES without restarts: Saad and Schultz, "GMRES: a generalized minimal residual algorithm for solving nonsymmetric linear systems".
/// A caller preconditions from the left by building that into the operator and the right-hand side.
/// </summary>
internal static class Gmres
{
    /// <summary>
    /// Takes so many steps on A x = b from x = 0, or fewer if the Krylov space ends or the residual falls to the tolerance.
    /// Returns the applications of A, and ‖b − Ax‖ / ‖b‖. A may be singular, and x may be b.
    /// </summary>
    public static (int Steps, double Residual) Solve<T>(ILinearOperator<T> op, ReadOnlySpan<T> b, Span<T> x, int steps, double tolerance = 0)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        steps = Math.Min(steps, op.Order);
        MatrixSpan<T> basis = scratch.Matrix<T>(op.Order, steps + 1), triangle = scratch.Matrix<T>(steps, steps);
        Span<T> cosines = scratch.Vector<T>(steps), sines = scratch.Vector<T>(steps), side = scratch.Vector<T>(steps + 1);
        b.CopyTo(basis.Column(0));
        double start = Vectors.Normalize(basis.Column(0)), residual = start == 0 ? 0 : 1;
        side[0] = T.One;
        triangle.Clear();

        int taken = 0, applications = 0;
        while (taken < steps && residual > Math.Max(tolerance, Scalar.Epsilon))
        {
            Span<T> next = basis.Column(taken + 1), column = triangle.Column(taken)[..(taken + 1)];
            op.Apply(basis.Column(taken), next);
            applications++;
            double noise = 8 * Scalar.Epsilon * Vectors.Norm<T>(next);
            GramSchmidt.Project<T>(basis[.., ..(taken + 1)], next, column);
            double below = Vectors.Normalize(next);
            for (int i = 0; i < taken; i++)
                (column[i], column[i + 1]) = (Scalar.Conjugate(cosines[i]) * column[i] + sines[i] * column[i + 1], cosines[i] * column[i + 1] - sines[i] * column[i]);

            // Without a pivot, A is singular on the Krylov space, and the solution so far is the best there is.
            double pivot = double.Hypot(Scalar.Abs(column[taken]), below);
            if (!(pivot > noise))
                break;
            (cosines[taken], sines[taken]) = (Scalar.Times(1 / pivot, column[taken]), Scalar.From<T>(below / pivot));
            column[taken] = Scalar.From<T>(pivot);
            (side[taken], side[taken + 1]) = (Scalar.Conjugate(cosines[taken]) * side[taken], -sines[taken] * side[taken]);
            residual = Scalar.Abs(side[++taken]);
            if (below <= noise)
                break;
        }

        x.Clear();
        if (taken > 0)
        {
            Blas.Trsm<T>(Side.Left, Triangle.Upper, Op.None, T.One, triangle[..taken, ..taken], side[..taken]);
            Blas.Gemv<T>(Op.None, Scalar.From<T>(start), basis[.., ..taken], side[..taken], T.Zero, x);
        }
        return (applications, residual);
    }
}
