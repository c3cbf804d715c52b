namespace NativeNlep.TwoParameter;

/// <summary>An eigenvalue (λ, μ) of a two-parameter problem, with the eigenvector of each equation.</summary>
public sealed class TwoParameterEigenpair
{
    internal TwoParameterEigenpair(Complex lambda, Complex mu, Complex[] x, Complex[] y, double residual) =>
        (Lambda, Mu, X, Y, Residual) = (lambda, mu, x, y, residual);

    /// <summary>λ.</summary>
    public Complex Lambda { get; }

    /// <summary>μ.</summary>
    public Complex Mu { get; }

    /// <summary>The estimated distance from <see cref="Lambda"/> to the λ of an exact eigenvalue of the matrices as they are stored.</summary>
    public double LambdaUncertainty { get; internal init; } = double.PositiveInfinity;

    /// <summary>The same for <see cref="Mu"/>.</summary>
    public double MuUncertainty { get; internal init; } = double.PositiveInfinity;

    /// <summary>The left eigenvectors and condition numbers, if <see cref="SolverOptions.LeftVectors"/> is set; otherwise null.</summary>
    public TwoParameterSensitivity? Sensitivity { get; internal init; }

    /// <summary>The eigenvector of the first equation, of norm 1, with its largest entry real and positive.</summary>
    public ReadOnlyMemory<Complex> X { get; }

    /// <summary>The eigenvector of the second equation, likewise.</summary>
    public ReadOnlyMemory<Complex> Y { get; }

    /// <summary>The larger, over the two original equations, of ‖(A − λB − μC) x‖₂ / (‖A‖₁ + |λ| ‖B‖₁ + |μ| ‖C‖₁).</summary>
    public double Residual { get; }
}
