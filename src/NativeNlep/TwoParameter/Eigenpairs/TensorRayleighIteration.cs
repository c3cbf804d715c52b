using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// The tensor Rayleigh quotient iteration (Plestenjak, "A continuation method for a right definite two-parameter eigenvalue
/// problem"), in the form of Newton's method, which needs no left vectors. A step factors A − λB − μC of each equation.
/// </summary>
internal sealed class TensorRayleighIteration<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
{
    // Convergence is quadratic, so once a step turns the vectors by no more than this, the error is rounding.
    private const double LastTurn = 1e-7;

    // The two equations take turns with it.
    private readonly Factorization<T> factors = new(workspace);

    /// <summary>Whether the last step saw a second null vector in one of the equations.</summary>
    public bool SawSecondNullVector { get; private set; }

    /// <summary>The size of the last change in μ, which bounds its error.</summary>
    public double LastChange { get; private set; }

    /// <summary>Improves an eigenvalue and its unit vectors. Returns false if the steps ran out, or one could not be taken.</summary>
    public bool Iterate(in EquationPair problem, ref T lambda, ref T mu, Span<T> x, Span<T> y, int mostSteps, ConvergenceMonitor monitor)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> first = scratch.Matrix<T>(x.Length, 3), second = scratch.Matrix<T>(y.Length, 3);
        for (int step = 0; step < mostSteps && !monitor.IsCancelled; step++)
        {
            SawSecondNullVector = false;
            (T b1, T c1) = Linearize(problem.First, lambda, mu, x, first);
            (T b2, T c2) = Linearize(problem.Second, lambda, mu, y, second);
            monitor.CountFactorizations(2);
            T determinant = b1 * c2 - c1 * b2;
            T lambdaStep = (c2 - c1) / determinant, muStep = (b1 - b2) / determinant;
            if (!T.IsFinite(lambdaStep) || !T.IsFinite(muStep))
                return false;

            double turn = Math.Max(Update(x, first, lambdaStep, muStep), Update(y, second, lambdaStep, muStep));
            lambda += lambdaStep;
            mu += muStep;
            LastChange = Scalar.Abs(muStep);
            if (turn <= LastTurn)
                return true;
        }
        return false;
    }

    /// <summary>Solves for v = W⁻¹Bx and w = W⁻¹Cx, and returns the equation b Δλ + c Δμ = 1 that keeps xᴴ(Δλ v + Δμ w) at 1.</summary>
    private (T B, T C) Linearize(in Equation equation, T lambda, T mu, ReadOnlySpan<T> x, MatrixSpan<T> solutions)
    {
        equation.Factor(factors, lambda, mu);
        equation.B.Multiply<T>(x, solutions.Column(0));
        equation.C.Multiply<T>(x, solutions.Column(1));
        new SeededRandom(x.Length).Fill<T>(solutions.Column(2));
        factors.Solve(solutions);

        // Inverse iteration takes any vector to x, unless x is not the only null vector.
        Vectors.Normalize(solutions.Column(2));
        SawSecondNullVector |= Scalar.Abs(Vectors.Dot(x, solutions.Column(2))) < 1 - 1e-8;
        return (Vectors.Dot(x, solutions.Column(0)), Vectors.Dot(x, solutions.Column(1)));
    }

    /// <summary>Replaces x, and returns how far it moved.</summary>
    private static double Update(Span<T> x, MatrixSpan<T> solutions, T lambdaStep, T muStep)
    {
        Span<T> next = solutions.Column(0);
        Vectors.Scale(lambdaStep, next);
        Vectors.Add(muStep, solutions.Column(1), next);
        if (!(Vectors.Normalize(next) is > 0 and < double.PositiveInfinity))
            return 0;
        Vectors.Add(-Vectors.Dot<T>(next, x), next, x);
        double turn = Vectors.Norm<T>(x);
        next.CopyTo(x);
        return turn;
    }
}
