using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>The frequencies that a search space answers for.</summary>
/// <param name="Low">The lowest.</param>
/// <param name="High">The highest.</param>
/// <param name="Modes">How many eigenvalues μ may come near the circle there.</param>
/// <param name="Resonances">The frequencies of the sharp peaks among them.</param>
internal sealed record FrequencyWindow(double Low, double High, int Modes, List<double> Resonances);

/// <summary>
/// Finds every mode that could cross near a frequency, so that Jacobi-Davidson starts from all of them and not from a guess. A crossing is an eigenvalue g
/// of (iωM + A)⁻¹B with |g| = 1. Over a distance d a mode's gain g grows by about 1/(1 − d/ρ), where ρ is the distance to its pole, an eigenvalue of the
/// system without delay. So the modes of large gain and those of the nearest poles go into the space, and the window ends before any other can reach 1.
/// </summary>
internal sealed class WindowSurvey(Workspace workspace, DelaySearchSpace space, DelayOptions options, ConvergenceMonitor monitor)
{
    private const int FirstGains = 6, NearPoles = 10;

    // Gains below the first can be left out, the second is worth more modes to get under, and above the last the window would be too narrow.
    private const double Weak = 0.25, Comfortable = 0.5, Tolerable = 0.85, Hopeless = 0.98;

    private readonly PartialSchurSolver<Complex> krylov = new(workspace);
    private readonly ConvergenceMonitor inner = new();

    /// <summary>Fills the space, and returns a window around its centre that is cut to an interval; null if too many modes have a gain near or above 1.</summary>
    public FrequencyWindow? Open(double low, double high, double caution)
    {
        int n = space.G.Order, count = Math.Min(FirstGains, n);
        Complex[] gains = Dominant(space.G, count, 0.01, restarts: 4);
        while (count < n && gains[^1].Magnitude > (count < 4 * FirstGains ? Comfortable : Tolerable) && count < options.BasisSize / 3 && !monitor.IsCancelled)
            gains = Dominant(space.G, count = Math.Min(Math.Min(2 * count, n), options.BasisSize / 3), 0.01, restarts: 4);
        int modes = Math.Max(gains.Count(g => g.Magnitude > Weak / caution), Math.Min(2, n));
        double next = modes == n ? 0 : gains[Math.Min(modes, count - 1)].Magnitude;
        if (next > Hopeless)
            return null;
        for (int j = 0; j < modes; j++)
            space.Add(krylov.Result.Basis.Column(j));

        // A gain may vanish at the centre alone. Its mode is then still in the range of G.
        using var scratch = Scratch.Open();
        Span<Complex> x = scratch.Vector<Complex>(n), y = scratch.Vector<Complex>(n);
        new SeededRandom(options.Seed).Fill<Complex>(x);
        space.G.Apply(x, y);
        space.Add(y, negligible: 1e-3);

        // The eigenvalues of N are −1 / (pole − σ).
        double centre = space.Centre, needed = Math.Max(centre - low, high - centre), reach = 0.9 * (1 - next) / caution;
        Complex[] rates = Dominant(space.N, Math.Min(NearPoles, n), 0.05, restarts: 3);
        double radius = rates.Length == n ? double.PositiveInfinity : 1 / rates[^1].Magnitude, width = Math.Min(needed, reach * radius);
        int poles = rates.Count(rate => width * rate.Magnitude >= 1 - Math.Min(next / Comfortable, reach));
        if (rates.Take(poles).Any(rate => Math.Abs((1 / rate).Imaginary) < 0.2 * width))
        {
            // The height of a sharp peak depends on the last digits of its pole.
            rates = Dominant(space.N, poles, 1e-10, restarts: 30);
            if (krylov.Result.Locked < poles)
                width = Math.Min(width, reach / rates[krylov.Result.Locked].Magnitude);
        }

        var window = new FrequencyWindow(Math.Max(low, centre - width), Math.Min(high, centre + width), modes + poles, []);
        for (int j = 0; j < poles; j++)
        {
            space.Add(krylov.Result.Basis.Column(j));
            Complex pole = centre - 1 / rates[j];
            if (Math.Abs(pole.Imaginary) < 0.3 * width && pole.Real > window.Low && pole.Real < window.High)
                window.Resonances.Add(pole.Real);
        }
        return width >= needed ? window with { Low = low, High = high } : window;
    }

    /// <summary>The largest eigenvalues, whose Schur vectors are left in the basis. In a cluster they may not converge, but their sizes do.</summary>
    private Complex[] Dominant(ILinearOperator<Complex> op, int count, double tolerance, int restarts)
    {
        var task = new KrylovTask(count, tolerance);
        PartialSchurSolver<Complex>.RequireRoom(op.Order, task, advice: "Lower BasisSize.");
        inner.Start("", new() { Seed = options.Seed, MaxIterations = restarts }, monitor.Cancellation);
        if (krylov.Find(op, task, inner) == StopReason.Converged)
            krylov.FindMissedCopies(op, inner, out _);
        monitor.Count(inner.Report(default, 0));
        var values = new Complex[count];
        for (int i = 0; i < count; i++)
            values[i] = krylov.Result.Projection[i, i];
        monitor.Cancellation.ThrowIfCancellationRequested();
        return values;
    }
}
