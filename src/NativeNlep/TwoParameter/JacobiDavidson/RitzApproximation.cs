using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>The pair that Jacobi-Davidson works on: (λ, μ), and unit vectors u and v with their images and residuals, the first equation's above the second's.</summary>
internal sealed class RitzApproximation<T> where T : unmanaged, INumberBase<T>
{
    // A residual below this many roundings of the matrices cannot be told from zero.
    private const double Roundings = 4;

    private readonly EquationPair problem;

    // u, Au, Bu, Cu and r.
    private readonly NativeMatrix<T> columns;

    public RitzApproximation(in EquationPair problem, Workspace workspace)
    {
        (this.problem, columns) = (problem, workspace.Matrix<T>());
        columns.Reshape(problem.First.Order + problem.Second.Order, 5);
    }

    public T Lambda { get; private set; }

    public T Mu { get; private set; }

    public Span<T> Residual => columns.View.Column(4);

    /// <summary>The columns [Bu; Bv] and [Cu; Cv].</summary>
    public MatrixSpan<T> Slopes => columns.View[.., 2..4];

    public Range Rows(int equation) => equation == 0 ? ..problem.First.Order : problem.First.Order..;

    public Span<T> Vector(int equation) => columns.View.Column(0)[Rows(equation)];

    public void SetVector(int equation, JacobiDavidsonSpace<T> space, ReadOnlySpan<Complex> coordinates)
    {
        using var scratch = Scratch.Open();
        Span<T> weights = scratch.Vector<T>(coordinates.Length);
        Vectors.Convert(coordinates, weights);
        Vectors.Normalize(weights);
        space.Combine(weights, columns.View[Rows(equation), ..]);
    }

    /// <summary>Sets the value, after both vectors.</summary>
    public void SetValue(T lambda, T mu)
    {
        (Lambda, Mu) = (lambda, mu);
        columns.View.Column(1).CopyTo(Residual);
        Vectors.Add(-lambda, Slopes.Column(0), Residual);
        Vectors.Add(-mu, Slopes.Column(1), Residual);
    }

    /// <summary>Sets the value that leaves the least residual, if there is one. Harmonic vectors are better than their own values.</summary>
    public void FitValue()
    {
        using var scratch = Scratch.Open();
        (T lambda, T mu) = ParameterFit.LeastSquares(scratch.Copy<T>(columns.View[.., 1..4]), problem.First.Order);
        if (T.IsFinite(lambda) && T.IsFinite(mu))
            SetValue(lambda, mu);
    }

    /// <summary>
    /// The larger over the equations of ‖r‖ / (|λ| ‖Bu‖ + |μ| ‖Cu‖), with rounding error taken off r. It estimates the relative error of the
    /// eigenvalue, which the backward error does not when ‖A‖ dwarfs the eigenvalue, as it does for a differential operator.
    /// </summary>
    public double Error()
    {
        double error = 0;
        for (int i = 0; i < 2; i++)
        {
            double rounding = Roundings * Scalar.Epsilon * problem[i].Size(Scalar.ToComplex(Lambda), Scalar.ToComplex(Mu));
            double excess = Vectors.Norm<T>(Residual[Rows(i)]) - rounding;
            double size = Scalar.Abs(Lambda) * Vectors.Norm<T>(Slopes.Column(0)[Rows(i)]) + Scalar.Abs(Mu) * Vectors.Norm<T>(Slopes.Column(1)[Rows(i)]);
            error = Math.Max(error, excess <= 0 ? 0 : excess / size);
        }
        return error;
    }
}
