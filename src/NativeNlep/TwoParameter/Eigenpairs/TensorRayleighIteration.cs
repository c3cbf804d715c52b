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

    /// <summary>Improves an eigenvalue and its unit vectors. Returns false if the steps ran out, or one could not be taken.</summary>
    public bool Iterate(in EquationPair problem, ref T lambda, ref T mu, Span<T> x, Span<T> y, int mostSteps, ConvergenceMonitor monitor)
    {
        try
        {
            return TakeSteps(problem, ref lambda, ref mu, x, y, mostSteps, monitor);
        }
        catch (Interrupted)
        {
            return false;
        }
    }

    private bool TakeSteps(in EquationPair problem, ref T lambda, ref T mu, Span<T> x, Span<T> y, int mostSteps, ConvergenceMonitor monitor)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> first = scratch.Matrix<T>(x.Length, 4), second = scratch.Matrix<T>(y.Length, 4);
        for (int step = 0; step < mostSteps && !monitor.IsCancelled; step++)
        {
            SawSecondNullVector = false;
            (T b1, T c1, T r1) = Linearize(problem.First, lambda, mu, x, first);
            (T b2, T c2, T r2) = Linearize(problem.Second, lambda, mu, y, second);
            monitor.CountFactorizations(2);
            T determinant = b1 * c2 - c1 * b2;
            T lambdaStep = (r1 * c2 - c1 * r2) / determinant, muStep = (b1 * r2 - r1 * b2) / determinant;
            if (!T.IsFinite(lambdaStep) || !T.IsFinite(muStep))
                return false;

            double turn = Math.Max(Update(x, first, lambdaStep, muStep), Update(y, second, lambdaStep, muStep));
            lambda += lambdaStep;
            mu += muStep;
            if (turn <= LastTurn)
                return true;
        }
        return false;
    }

    /// <summary>
    /// Solves for v = W⁻¹Bx, w = W⁻¹Cx and u = W⁻¹(Ax − λBx − μCx), and returns the equation b Δλ + c Δμ = r that keeps the correction
    /// Δλ v + Δμ w − u orthogonal to x. But for rounding u is x. Adding λB to a large A rounds λ the same way in every row, and u undoes that.
    /// </summary>
    private (T B, T C, T R) Linearize(in Equation equation, T lambda, T mu, ReadOnlySpan<T> x, MatrixSpan<T> solutions)
    {
        equation.Factor(factors, lambda, mu);
        equation.B.Multiply<T>(x, solutions.Column(0));
        equation.C.Multiply<T>(x, solutions.Column(1));
        equation.A.Multiply<T>(x, solutions.Column(2));
        Vectors.Add(-lambda, solutions.Column(0), solutions.Column(2));
        Vectors.Add(-mu, solutions.Column(1), solutions.Column(2));
        new SeededRandom(x.Length).Fill<T>(solutions.Column(3));
        factors.Solve(solutions);

        // Inverse iteration takes any vector to x, unless x is not the only null vector.
        Vectors.Normalize(solutions.Column(3));
        SawSecondNullVector |= Scalar.Abs(Vectors.Dot(x, solutions.Column(3))) < 1 - 1e-8;
        return (Vectors.Dot(x, solutions.Column(0)), Vectors.Dot(x, solutions.Column(1)), Vectors.Dot(x, solutions.Column(2)));
    }

    /// <summary>Replaces x, and returns how far it moved.</summary>
    private static double Update(Span<T> x, MatrixSpan<T> solutions, T lambdaStep, T muStep)
    {
        Span<T> next = solutions.Column(0);
        Vectors.Scale(lambdaStep, next);
        Vectors.Add(muStep, solutions.Column(1), next);
        Vectors.Add(-T.One, solutions.Column(2), next);
        Vectors.Add(T.One, x, next);
        if (!(Vectors.Normalize(next) is > 0 and < double.PositiveInfinity))
            return 0;
        Vectors.Add(-Vectors.Dot<T>(next, x), next, x);
        double turn = Vectors.Norm<T>(x);
        next.CopyTo(x);
        return turn;
    }
}
