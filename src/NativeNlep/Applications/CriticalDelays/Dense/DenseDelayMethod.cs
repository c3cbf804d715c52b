using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// All crossings of a dense system: the real eigenvalues of the Kronecker quadratic of section 5.2.1 of Rehbein, "Inexact iterative projection methods
/// for linear and nonlinear eigenvalue problems". The smallest problems form it. The others sweep the frequencies by <see cref="LyapunovStep"/>, which leaves
/// only gaps of the width of rounding error around the crossings. Either way, the count of the μ inside the unit circle may change only by the crossings found.
/// </summary>
internal sealed class DenseDelayMethod
{
    // The orders up to which the quadratic is faster to form than to sweep, and up to which it can stand in for a sweep that crawls.
    private const int KroneckerUpTo = 4, RescueUpTo = 32;

    // The quadratic is trusted from its shift over this factor down and up, and its eigenvalues to this share of their size.
    private const double KroneckerRange = 30, KroneckerError = 1e-3;

    // Relative to the frequency: the shortest step worth taking, and the widest gap that is no continuum.
    private const double ShortestStep = 1e-12, WidestGap = 0.05;

    // A sweep crawls if this many steps in a row find nothing and gain less than a tenth in frequency.
    private const int Patience = 3000;

    // The distance from the circle that counts as a near miss, and the share of the typical frequency that rounding may spread frequency 0 over.
    private const double NearMiss = 0.1, NearZero = 1e-3;

    private readonly ConvergenceMonitor monitor;
    private readonly CircleSpectrum spectrum;
    private readonly LyapunovStep stepper;
    private CrossingLocator locator = null!;
    private List<CircleCrossing> found = [];
    private double typical;
    private bool zeroIsCritical;
    private StopReason status;

    public DenseDelayMethod(Workspace workspace, ConvergenceMonitor monitor) => (this.monitor, spectrum, stepper) = (monitor, new(workspace, monitor), new(workspace, monitor.Cancellation));

    /// <summary>For a singular M, the frequency from which on an eigenvalue that stays on the circle counts as meeting it at infinity.</summary>
    public double Horizon { get; init; } = double.PositiveInfinity;

    /// <summary>The frequencies at which the last sweep saw an eigenvalue come close to the circle and turn back.</summary>
    public List<double> NearMisses { get; } = [];

    private bool IsStopped => status is not (StopReason.Converged or StopReason.Incomplete);

    public static void RequireRoom(int order)
    {
        double entries = (double)order * order;
        if (!MemoryLimit.Fits<Complex>(entries, 26 * entries))
            throw MemoryLimit.Refusal<Complex>($"The dense method at order {order}", entries, 26 * entries, "Use jacobi-davidson.");
    }

    /// <summary>Adds the crossings with frequencies up to the top.</summary>
    public StopReason FindAll(DelaySystem system, double top, List<CircleCrossing> crossings)
    {
        Start(system, 0, system.TypicalFrequency(), crossings);
        double reached = 0, shift = 0.83 * Math.Min(typical, top);
        try
        {
            if (system.Order <= KroneckerUpTo)
            {
                reached = Sweep(0, shift / KroneckerRange);
                if (!IsStopped && TryKronecker(shift, reached, shift * KroneckerRange))
                    reached = Math.Max(reached, shift * KroneckerRange);
            }
            Sweep(reached, top);
            return status;
        }
        catch (OperationCanceledException) when (monitor.IsCancelled)
        {
            return StopReason.Cancelled;
        }
    }

    /// <summary>Adds the crossings between two frequencies, and perhaps some just outside, of a system whose entries are of size 1 and have this error.</summary>
    public StopReason FindBetween(DelaySystem system, double error, double typicalFrequency, double low, double high, List<CircleCrossing> crossings)
    {
        Start(system, error, typicalFrequency, crossings);
        Sweep(low, high);
        return status;
    }

    /// <summary>How many μ of the last system lie inside the circle at a frequency; null if one is on it.</summary>
    public int? CountInside(double omega)
    {
        spectrum.Evaluate(omega);
        return spectrum.Touches ? null : spectrum.Inside;
    }

    private void Start(DelaySystem system, double error, double typicalFrequency, List<CircleCrossing> crossings)
    {
        spectrum.Load(system, error);
        (locator, found, typical, status) = (new(spectrum, crossings), crossings, typicalFrequency, StopReason.Converged);
        zeroIsCritical = false;
        NearMisses.Clear();
    }

    /// <summary>Returns the frequency reached, which is beyond the end if a gap was.</summary>
    private double Sweep(double omega, double end)
    {
        if (omega >= end || IsStopped)
            return omega;
        spectrum.Evaluate(omega);
        (double Start, int Inside)? gap = null;
        (double Omega, double Clearance) nearest = (0, double.PositiveInfinity);
        (double hop, double milestone, int idle, bool approaching) = (0, omega, 0, true);
        while (gap is not null || omega < end || spectrum.Touches)
        {
            if (monitor.IsCancelled)
                return Stop(StopReason.Cancelled, omega);
            double step = spectrum.Touches ? 0 : stepper.Length(spectrum, Math.Max(end - omega, 1e-3 * omega));
            if (!(step > ShortestStep * omega))
            {
                // Hop on, further each time, until the eigenvalue has left the circle.
                gap ??= (omega, spectrum.Inside);
                hop = hop > 0 ? 4 * hop : omega > 0 ? 10 * ShortestStep * omega : 1e-10 * typical;
                if (omega - gap.Value.Start > WidestGap * Math.Max(gap.Value.Start, gap.Value.Start < NearZero * typical ? typical : 0))
                    return gap.Value.Start > Horizon ? double.PositiveInfinity : throw Continuum();
                spectrum.Evaluate(omega += hop);
                continue;
            }

            int inside = spectrum.Inside;
            if (gap is { } open)
            {
                // An eigenvalue that rounding takes on and off the circle opens gap after gap, and that is no progress.
                Close(open.Start, omega, Math.Abs(inside - open.Inside));
                idle = inside == open.Inside ? idle : 0;
                (gap, hop, nearest, approaching) = (null, 0, (omega, 0), false);
            }
            else
            {
                if (approaching && spectrum.Clearance > nearest.Clearance && nearest.Clearance < NearMiss)
                    NearMisses.Add(nearest.Omega);
                (approaching, nearest) = (spectrum.Clearance <= nearest.Clearance, (omega, spectrum.Clearance));
            }
            (milestone, idle) = omega > 1.1 * milestone ? (omega, 0) : (milestone, idle + 1);
            if (idle > Patience)
            {
                if (spectrum.Order <= RescueUpTo && TryKronecker(1.37 * omega, omega, KroneckerRange * omega))
                    return Sweep(KroneckerRange * omega, end);

                // The blur around frequency 0 is left out, and the result says that it is incomplete.
                return zeroIsCritical && omega < WidestGap * typical
                    ? Sweep(Stop(StopReason.Incomplete, WidestGap * typical), end)
                    : Stop(StopReason.IterationLimit, omega);
            }
            if (omega >= end)
                break;

            spectrum.Evaluate(omega += step);

            // Rounding may carry a step just past the crossing that it aimed at.
            if (spectrum.Inside != inside || spectrum.Touches)
                gap = (omega - Math.Min(step, spectrum.Touches ? ShortestStep * omega : 1e-6 * omega), inside);
        }
        return omega;
    }

    /// <summary>A gap that begins at frequency 0 is that frequency, blurred by rounding. The blur may return above it, where only a sharp crossing is believed.</summary>
    private void Close(double start, double end, int change)
    {
        const double Sharp = 1e-3;
        zeroIsCritical |= start == 0;
        bool blurred = zeroIsCritical && start < NearZero * typical;
        if (blurred && end - start > Sharp * end)
            return;
        if (locator.Locate((start + end) / 2, Math.Max(end - start, 1e-9 * end)) < change && !blurred)
            status = StopReason.Incomplete;
        if (blurred)
            found.RemoveAll(crossing => crossing.PhaseError > Sharp);
        monitor.EndIteration(0, found.Count, found.Count);
    }

    private bool TryKronecker(double shift, double low, double high)
    {
        spectrum.Evaluate(shift);
        if (spectrum.Touches || KroneckerQuadratic.Eigenvalues(spectrum) is not { } eigenvalues)
            return false;
        double[] candidates = [.. eigenvalues
            .Where(omega => Math.Abs(omega.Imaginary) <= KroneckerError * omega.Real && omega.Real > low && omega.Real < high).Select(omega => omega.Real).Order()];
        int known = found.Count;
        foreach (double omega in candidates)
            locator.Locate(omega, KroneckerError * omega);

        // Between the groups of candidates, the count must follow the crossings. If not, the sweep starts afresh.
        double[] stations = [low, .. candidates.Zip(candidates.Skip(1)).Where(pair => pair.Second > 1.01 * pair.First).Select(pair => (pair.First + pair.Second) / 2), high];
        int? first = CountInside(low);
        if (first is not null && stations.Skip(1).All(omega => CountInside(omega) == first - found.Where(c => c.Omega > low && c.Omega < omega).Sum(c => c.Direction * c.Vectors.Length)))
            return true;
        found.RemoveRange(known, found.Count - known);
        return false;
    }

    private double Stop(StopReason reason, double omega)
    {
        status = reason;
        return omega;
    }

    private static SingularProblemException Continuum() =>
        new("The delay problem is singular to working precision: a whole interval of frequencies is critical, so there is a continuum of pairs (omega, tau).");
}
