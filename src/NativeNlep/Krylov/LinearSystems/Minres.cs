using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>The MINRES of Paige and Saunders, for a Hermitian A and a positive definite K: Lanczos in the inner product of K⁻¹, with a running QR.</summary>
internal static class Minres
{
    /// <summary>
    /// Takes so many steps on A x = b from x = 0, or fewer if the residual falls to the tolerance. Returns the applications of A,
    /// and the relative residual in the norm of K⁻¹. A may be singular, and x may be b.
    /// </summary>
    /// <exception cref="NotSupportedException">The preconditioner has shown itself not to be positive definite.</exception>
    public static (int Steps, double Residual) Solve<T>(ILinearOperator<T> op, ILinearOperator<T>? preconditioner, ReadOnlySpan<T> b, Span<T> x, int steps, double tolerance = 0)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> work = scratch.Matrix<T>(op.Order, 6);
        work.Clear();
        Span<T> previous = work.Column(0), current = work.Column(1), solved = work.Column(2), image = work.Column(3), older = work.Column(4), newer = work.Column(5);
        b.CopyTo(current);
        x.Clear();
        double start = Normalize(preconditioner, current, solved), residual = start == 0 ? 0 : 1, beta = 0;
        double cosine = 1, sine = 0, olderCosine = 1, olderSine = 0, size = 0;
        int taken = 0;
        while (taken < steps && Math.Abs(residual) > Math.Max(tolerance, Scalar.Epsilon))
        {
            op.Apply(solved, image);
            taken++;
            double alpha = Scalar.Real(Vectors.Dot<T>(solved, image));
            Vectors.Scale(Scalar.From<T>(-beta), previous);
            Vectors.Add(T.One, image, previous);
            Vectors.Add(Scalar.From<T>(-alpha), current, previous);
            Swap(ref previous, ref current);

            // The new column of the tridiagonal matrix, after the two rotations that reach it.
            double diagonal = cosine * alpha - olderCosine * sine * beta, above = sine * alpha + olderCosine * cosine * beta, top = olderSine * beta;
            Vectors.Scale(Scalar.From<T>(-top), older);
            Vectors.Add(Scalar.From<T>(-above), newer, older);
            Vectors.Add(T.One, solved, older);
            beta = Normalize(preconditioner, current, solved);
            double pivot = double.Hypot(diagonal, beta);
            size = Math.Max(size, double.Hypot(alpha, beta));
            if (!(pivot > 8 * Scalar.Epsilon * size))
                break;
            (olderCosine, olderSine, cosine, sine) = (cosine, sine, diagonal / pivot, beta / pivot);
            Vectors.Scale(Scalar.From<T>(1 / pivot), older);
            Swap(ref older, ref newer);
            Vectors.Add(Scalar.From<T>(start * cosine * residual), newer, x);
            residual *= -sine;
        }
        return (taken, Math.Abs(residual));
    }

    public static NotSupportedException Refusal(Complex z) => new($"MINRES needs a Hermitian matrix, which T(z) is not at z = {z}. GMRES and BiCGStab take any.");

    /// <summary>Sets z = K⁻¹v, scales both so that vᴴz = 1, and returns the norm that v had.</summary>
    private static double Normalize<T>(ILinearOperator<T>? preconditioner, Span<T> v, Span<T> z) where T : unmanaged, INumberBase<T>
    {
        double norm = Vectors.Normalize(v);
        if (preconditioner is null || norm == 0)
        {
            v.CopyTo(z);
            return norm;
        }
        preconditioner.Apply(v, z);
        double square = Scalar.Real(Vectors.Dot<T>(v, z));
        if (square < -1e-6 * Vectors.Norm<T>(z))
            throw new NotSupportedException("MINRES needs a positive definite preconditioner, and this one is not. GMRES takes any.");
        if (!(square > 0))
            return 0;
        Vectors.Scale(Scalar.From<T>(1 / Math.Sqrt(square)), v);
        Vectors.Scale(Scalar.From<T>(1 / Math.Sqrt(square)), z);
        return norm * Math.Sqrt(square);
    }

    private static void Swap<T>(ref Span<T> a, ref Span<T> b)
    {
        Span<T> first = a;
        a = b;
        b = first;
    }
}
