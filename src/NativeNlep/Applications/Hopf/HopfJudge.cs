using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Applications;

/// <summary>
/// Judges solutions of the Lyapunov eigenvalue problem on matrices of order n, as those of (A + μB − λM) x = 0 and
/// (A + μB + λM) y = 0 with λ = iω.
/// </summary>
internal sealed class HopfJudge(Workspace workspace, HopfPencil pencil, ConvergenceMonitor monitor)
{
    // The guess for a true pair has its leading digit. One that falls to this share while μ stays is a multiple zero,
    // and whatever the steps settle on there is made by rounding.
    private const double Collapse = 0.5;

    // Rounding scatters the copies of a defective μ over a few times the blur of a double one.
    private const double Scatter = 4;

    private readonly AxisJudge judge = new(workspace, AxisForm.Hopf, [pencil.A, pencil.B, pencil.M], monitor);

    /// <summary>Whether the last guess that led to no Hopf point belongs to a multiple zero eigenvalue.</summary>
    public bool Collapsed { get; private set; }

    /// <summary>The Hopf point to which a guess leads, or null.</summary>
    public AxisPoint? Confirm(LyapunovSolution start, double omega)
    {
        double mu = start.Mu.Real;
        AxisPoint? point = judge.Locate(mu, omega);
        bool isNear = point is not null && Math.Abs(point.Parameter.Real - mu) <= start.Blur;
        Collapsed = (isNear && !Oscillates(point!.Omega)) || judge.Path.Any(
            step => (step.Parameter - mu).Magnitude <= Scatter * start.Blur
                && step.Omega.Magnitude < Collapse * omega);
        if (start.Mu == 0 && (!isNear || MayBeZero(point!.Parameter)) && AtZero(omega, point) is { } zero)
            return zero;
        if (point is null || Collapsed || !Oscillates(point.Omega))
            return null;

        // Far out, rounding puts a pair on the axis that merely tends to it.
        bool hasDigits = point.Parameter.Uncertainty <= Thresholds.FewDigits * Math.Abs(point.Parameter.Real);
        if (!(hasDigits && point.IsSimple) && (!isNear || start.MayBeInfinite))
            return null;

        // Beside a defective zero the two equations nearly coincide, and their steps can stall where there is no root.
        if (point.IsSimple && IsNearlyReal(point.Vector) && !CrossesAt(point))
        {
            Collapsed = true;
            return null;
        }
        if (point.Omega.Real >= 0)
            return point;
        Complex[] conjugate = Array.ConvertAll(point.Vector, Complex.Conjugate);
        return point with { Omega = point.Omega with { Value = -point.Omega.Value }, Vector = conjugate };
    }

    /// <summary>The μ near a guess at which the eigenvalues nearest ±λ add up to zero, or null.</summary>
    public Coordinate? Mirrored(Complex mu, Complex lambda)
    {
        if (judge.Locate(mu, new(lambda.Imaginary, -lambda.Real)) is { } point)
            return point.Parameter;

        // At a defective zero λ may never settle. But μ moves as its square and does, and only μ is listed.
        foreach ((Complex next, _) in judge.Path)
        {
            double step = (next - mu).Magnitude;
            if (step <= Thresholds.FewDigits * Thresholds.FewDigits * next.Magnitude)
                return new(next, step, Thresholds.Slack * step);
            mu = next;
        }
        return null;
    }

    /// <summary>At a multiple zero, rounding makes pairs whose frequency seems to have a digit or two.</summary>
    private static bool Oscillates(Coordinate omega) =>
        !omega.MayBe(0) && omega.Uncertainty <= Thresholds.FewDigits * Math.Abs(omega.Real);

    /// <summary>Whether the eigenvalue is on the axis at a point, and off it just beyond the reach of μ.</summary>
    private bool CrossesAt(AxisPoint point)
    {
        double mu = point.Parameter.Real, omega = point.Omega.Real;
        double beyond = mu + Thresholds.ProbeDistance * point.Parameter.Reach;
        return judge.OnAxisAt(mu, omega) is not null && judge.OnAxisAt(beyond, omega) is null;
    }

    /// <summary>Whether a unit vector is nearly parallel to its conjugate.</summary>
    private static bool IsNearlyReal(Complex[] x) =>
        Vectors.Dot<Complex>(Array.ConvertAll(x, Complex.Conjugate), x).Magnitude >= 1 - Thresholds.FewDigits;

    private static bool MayBeZero(Coordinate mu) => mu.Value.Magnitude <= Thresholds.Slack * mu.Uncertainty;

    /// <summary>
    /// A pair that is on the axis at μ = 0. If it stays there, the two equations have no isolated solution.
    /// </summary>
    private AxisPoint? AtZero(double omega, AxisPoint? isolated)
    {
        if (judge.OnAxisAt(0, omega) is not { Omega: var frequency } held)
            return null;
        if (!(frequency.Real > 0 && Oscillates(frequency)))
            return null;
        Coordinate mu = isolated?.Parameter.MovedTo(0) ?? new(0, double.PositiveInfinity, 0);
        frequency = isolated is { IsSimple: true } ? isolated.Omega.MovedTo(frequency.Real) : frequency;
        return held with { Parameter = mu, Omega = frequency };
    }
}
