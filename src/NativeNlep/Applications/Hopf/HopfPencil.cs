using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>The matrices of (A + μB) x = λ M x, as given, balanced or projected.</summary>
internal sealed class HopfPencil
{
    public HopfPencil(Matrix<double> a, Matrix<double> b, Matrix<double>? m)
    {
        (A, B, M, HasMass) = (a, b, m ?? Matrix.Identity<double>(a.Rows), m is not null);
        (NormA, NormB, NormM) = (A.Norm(), B.Norm(), M.Norm());
    }

    public Matrix<double> A { get; }

    public Matrix<double> B { get; }

    public Matrix<double> M { get; }

    /// <summary>False where M is known to be the identity.</summary>
    public bool HasMass { get; }

    public double NormA { get; }

    public double NormB { get; }

    public double NormM { get; }

    public int Order => A.Rows;

    /// <summary>The μ at which μB is as large as A.</summary>
    public double MuScale => NormA > 0 && NormB > 0 ? NormA / NormB : 1;

    /// <summary>The change of μ that is lost in the rounding errors of A.</summary>
    public double Resolution => 10 * Scalar.Epsilon * MuScale;

    /// <summary>The size of the largest eigenvalues λ, if M is well conditioned.</summary>
    public double LambdaScale(double mu) => (NormA + Math.Abs(mu) * NormB) / NormM;

    /// <summary>y ← y + α (A + μB − λM) x.</summary>
    public void AddProduct<T>(T alpha, T mu, T lambda, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y) where T : unmanaged, INumberBase<T>
    {
        A.Multiply(Op.None, alpha, x, T.One, y);
        B.Multiply(Op.None, alpha * mu, x, T.One, y);
        M.Multiply(Op.None, -alpha * lambda, x, T.One, y);
    }

    /// <summary>Factors A + μB − λM.</summary>
    public void Factor<T>(Factorization<T> factors, T mu, T lambda, ConvergenceMonitor monitor) where T : unmanaged, INumberBase<T>
    {
        factors.Factor([A, B, M], [T.One, mu, -lambda]);
        monitor.CountFactorizations(1);
    }

    /// <summary>All λ at one μ, by dense QR or QZ.</summary>
    public void Eigenvalues<T>(T mu, Span<Complex> lambda) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> jacobian = scratch.Matrix<T>(Order, Order);
        A.CopyTo(jacobian);
        B.AddTo(mu, jacobian);
        if (!HasMass)
        {
            Lapack.Geev(jacobian, lambda);
            return;
        }
        MatrixSpan<T> mass = scratch.Matrix<T>(Order, Order);
        Span<T> beta = scratch.Vector<T>(Order);
        M.CopyTo(mass);
        Lapack.Gges(jacobian, mass, lambda, beta);
        for (int i = 0; i < Order; i++)
            lambda[i] = T.IsZero(beta[i]) ? double.PositiveInfinity : lambda[i] / Scalar.ToComplex(beta[i]);
    }

    /// <summary>The two eigenvalues, or the one taken twice, whose sum is nearest zero.</summary>
    public static (Complex First, Complex Second) NearestMirrored(ReadOnlySpan<Complex> lambda)
    {
        (int first, int second, double gap) = (0, 0, double.PositiveInfinity);
        for (int i = 0; i < lambda.Length; i++)
        {
            for (int j = i; j < lambda.Length; j++)
            {
                if (Scalar.Abs1(lambda[i] + lambda[j]) < gap)
                    (first, second, gap) = (i, j, Scalar.Abs1(lambda[i] + lambda[j]));
            }
        }
        return (lambda[first], lambda[second]);
    }

    /// <summary>The size of the slow eigenvalues, not counting two that may be zero. In a stiff problem it is far below <see cref="LambdaScale"/>.</summary>
    public double SlowScale(double mu, ReadOnlySpan<Complex> lambda)
    {
        using var scratch = Scratch.Open();
        Span<double> sizes = scratch.Vector<double>(lambda.Length);
        for (int i = 0; i < sizes.Length; i++)
            sizes[i] = lambda[i].Magnitude;
        sizes.Sort();
        for (int i = 2; i < sizes.Length; i++)
        {
            if (sizes[i] > 100 * Scalar.Epsilon * LambdaScale(mu))
                return Math.Min(sizes[i], LambdaScale(mu));
        }
        return LambdaScale(mu);
    }
}
