using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// The left eigenvectors of a simple eigenvalue (λ, μ), and its condition numbers. If each matrix M changes by at most ε ‖M‖₁ in the 2-norm,
/// then to first order λ moves by at most ε <see cref="LambdaCondition"/>, and some such change moves it that far; likewise μ.
/// </summary>
public sealed class TwoParameterSensitivity
{
    internal TwoParameterSensitivity(in EquationPair problem, TwoParameterEigenpair pair, Workspace workspace)
    {
        Complex[] first = new Complex[pair.X.Length], second = new Complex[pair.Y.Length];
        bool real = !problem.IsComplex && Vectors.IsReal([pair.Lambda, pair.Mu]) && Vectors.IsReal(pair.X.Span) && Vectors.IsReal(pair.Y.Span);
        if (real)
            FindLeft(problem, pair, new Factorization<double>(workspace), first, second);
        else
            FindLeft(problem, pair, new Factorization<Complex>(workspace), first, second);
        (LeftX, LeftY) = (first, second);

        // A change δW of A − λB − μC moves the eigenvalue by the solution of wᴴBx δλ + wᴴCx δμ = wᴴ δW x, taken over both equations.
        (Complex b1, Complex c1) = Slopes(problem.First, pair, first, pair.X.Span);
        (Complex b2, Complex c2) = Slopes(problem.Second, pair, second, pair.Y.Span);
        double determinant = (b1 * c2 - c1 * b2).Magnitude;
        LambdaCondition = Bound(c1, c2, problem, pair, determinant);
        MuCondition = Bound(b1, b2, problem, pair, determinant);
    }

    /// <summary>The vector w of norm 1 with wᴴ(A₁ − λB₁ − μC₁) = 0, with its largest entry real and positive.</summary>
    public ReadOnlyMemory<Complex> LeftX { get; }

    /// <summary>The same for the second equation.</summary>
    public ReadOnlyMemory<Complex> LeftY { get; }

    /// <summary>The absolute condition number of λ. Its product with <see cref="TwoParameterEigenpair.Residual"/> bounds the error of λ, to first order.</summary>
    public double LambdaCondition { get; }

    /// <summary>The same for μ.</summary>
    public double MuCondition { get; }

    private static void FindLeft<T>(in EquationPair problem, TwoParameterEigenpair pair, Factorization<T> factors, Span<Complex> first, Span<Complex> second)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        for (int i = 0; i < 2; i++)
        {
            Span<T> right = scratch.Vector<T>(problem[i].Order), left = scratch.Vector<T>(problem[i].Order);
            Vectors.Convert((i == 0 ? pair.X : pair.Y).Span, right);
            LeftEigenvectors.Compute<T>(problem[i], factors, Scalar.From<T>(pair.Lambda), Scalar.From<T>(pair.Mu), right, left);
            Vectors.Convert<T, Complex>(left, i == 0 ? first : second);
            Vectors.Standardize(i == 0 ? first : second);
        }
    }

    /// <summary>wᴴBx and wᴴCx, scaled so that the product of two cannot overflow.</summary>
    private static (Complex B, Complex C) Slopes(in Equation equation, TwoParameterEigenpair pair, ReadOnlySpan<Complex> left, ReadOnlySpan<Complex> right)
    {
        using var scratch = Scratch.Open();
        Span<Complex> b = scratch.Vector<Complex>(right.Length), c = scratch.Vector<Complex>(right.Length);
        equation.B.Multiply<Complex>(right, b);
        equation.C.Multiply<Complex>(right, c);
        double unit = Dense.ScaleToUnit(equation.Size(pair.Lambda, pair.Mu));
        return (unit * Vectors.Dot<Complex>(left, b), unit * Vectors.Dot<Complex>(left, c));
    }

    /// <summary>Cramer's rule, with the largest right-hand sides, in the scaling of <see cref="Slopes"/>.</summary>
    private static double Bound(Complex slope1, Complex slope2, in EquationPair problem, TwoParameterEigenpair pair, double determinant)
    {
        double size1 = problem.First.Size(pair.Lambda, pair.Mu), size2 = problem.Second.Size(pair.Lambda, pair.Mu);
        double change = slope2.Magnitude * (size1 * Dense.ScaleToUnit(size1)) + slope1.Magnitude * (size2 * Dense.ScaleToUnit(size2));
        return determinant > 0 ? change / determinant : double.PositiveInfinity;
    }
}
