namespace NativeNlep.Applications;

/// <summary>A solution of (iωM + A + exp(−iωτ) B) u = 0 with real ω and τ.</summary>
public sealed class CriticalDelay
{
    internal CriticalDelay(double omega, double tau, int direction, Complex[] vector, double residual) =>
        (Omega, Tau, Direction, Vector, Residual) = (omega, tau, direction, vector, residual);

    /// <summary>The angular frequency. It is negative only for complex matrices.</summary>
    public double Omega { get; }

    /// <summary>The shortest positive delay at this frequency. The others follow it at intervals of 2π/|ω|.</summary>
    public double Tau { get; }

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
    /// <summary>ωτ. Where μ = 1 the delay 0 is critical, and the first positive one is a whole period.</summary>
    public double Phase => -Mu.Phase > Math.Min(PhaseError, 1e-6) ? -Mu.Phase : Math.Tau - Mu.Phase;
}
