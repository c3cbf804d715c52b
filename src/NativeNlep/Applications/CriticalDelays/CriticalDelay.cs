namespace NativeNlep.Applications;

/// <summary>A solution of (iωM + A + exp(−iωτ) B) u = 0 with real ω and τ.</summary>
public sealed class CriticalDelay
{
    internal CriticalDelay(Coordinate omega, Coordinate phase, int direction, Complex[] vector, double residual)
    {
        Omega = omega.Real;
        OmegaUncertainty = omega.Uncertainty;
        Tau = phase.Real / Math.Abs(Omega);
        TauUncertainty = (phase.Uncertainty + Tau * omega.Uncertainty) / Math.Abs(Omega) + Scalar.Epsilon * Tau;
        Direction = direction;
        Vector = vector;
        Residual = residual;
    }

    /// <summary>The angular frequency. It is negative only for complex matrices.</summary>
    public double Omega { get; }

    /// <summary>The shortest positive delay at this frequency. The others follow it at intervals of 2π/|ω|.</summary>
    public double Tau { get; }

    /// <summary>
    /// The estimated distance from <see cref="Omega"/> to that of an exact solution for the stored matrices. It is
    /// about the root of the precision at a tangency, and a higher root for a Jordan chain.
    /// </summary>
    public double OmegaUncertainty { get; }

    /// <summary>The same for <see cref="Tau"/>.</summary>
    public double TauUncertainty { get; }

    /// <summary>As the delay grows: 1 if the eigenvalue enters the right half-plane, −1 if it leaves it, and 0 if it only touches the axis.</summary>
    public int Direction { get; }

    /// <summary>u, of norm 1, with its largest entry real and positive.</summary>
    public ReadOnlyMemory<Complex> Vector { get; }

    /// <summary>‖(iωM + A + exp(−iωτ) B) u‖ / (|ω| ‖M‖ + ‖A‖ + ‖B‖) on the original matrices: the backward error.</summary>
    public double Residual { get; }
}

/// <summary>A frequency ω &gt; 0 at which an eigenvalue μ of (iωM + A + μB) u = 0 lies on the unit circle.</summary>
/// <param name="Omega">ω.</param>
/// <param name="Mu">μ = exp(−iωτ).</param>
/// <param name="PhaseError">How far rounding may have turned μ.</param>
/// <param name="Direction">The sign of the growth of |μ| with ω.</param>
/// <param name="Vectors">An eigenvector for each copy of μ.</param>
internal sealed record CircleCrossing(double Omega, Complex Mu, double PhaseError, int Direction, Complex[][] Vectors)
{
    /// <summary>Whether one eigenvalue passes through the circle. It outlasts the parting of the copies.</summary>
    public bool IsSimple { get; } = Direction != 0 && Vectors.Length == 1;
}
