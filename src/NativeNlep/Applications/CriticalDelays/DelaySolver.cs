using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Applications;

/// <summary>
/// Picks the method, runs it on the balanced system for each sign of the frequency, and has its answers judged.
/// </summary>
internal sealed class DelaySolver(DelaySystem original, DelayOptions options, CancellationToken cancellation)
{
    // The orders up to which the dense method is the choice, is cheap enough for a check, and is worth waiting for if asked or if all else failed.
    private const int DenseUpTo = 100, CheckUpTo = 60, LastResortUpTo = 600;

    // With a singular M the search ends at these multiples of (‖A‖ + ‖B‖) / ‖M‖.
    private const double DenseHorizon = 1e12, SparseHorizon = 1e4;

    private const string DenseName = "dense", JacobiDavidsonName = "jacobi-davidson";

    private readonly ConvergenceMonitor monitor = new();
    private readonly (double M, double A, double B) norms = original.Norms();

    public SolveResult<CriticalDelay> Solve()
    {
        using var cores = Cores.Use(options.Threads);
        using var advice = MemoryBudget.Advise("The method jacobi-davidson, with a small BasisSize, needs the least, but it too must factor the system. Reduce the model first.");
        monitor.Start("", options, cancellation);
        int n = original.Order;
        bool auto = options.Method == DelayMethod.Auto, always = options.Confirm == Confirmation.Always;
        if (options.Method == DelayMethod.Dense || (auto && n <= (always ? LastResortUpTo : DenseUpTo)))
            return Run(DenseName);

        SolveResult<CriticalDelay> result = Run(JacobiDavidsonName);
        StopReason status = result.Report.Status;
        bool confirm = options.Confirm != Confirmation.Never, complete = false;
        if (status == StopReason.Cancelled)
            return result;
        if (confirm && result.Count == 0 && DelayBounds.RulesOutCrossings(original))
        {
            (status, complete) = (StopReason.Converged, true);
        }
        else if (auto && status != StopReason.Converged && n <= LastResortUpTo)
        {
            SolveResult<CriticalDelay> again = Run(DenseName);
            if (again.Report.Status != StopReason.Cancelled || again.Count >= result.Count)
                return again;
            status = StopReason.Cancelled;
        }
        else if (confirm && status == StopReason.Converged && n <= (always ? LastResortUpTo : CheckUpTo) && Run(DenseName) is { Report.Complete: true } all)
        {
            complete = all.Count == result.Count;
            status = complete ? status : StopReason.Incomplete;
        }
        monitor.Method = JacobiDavidsonName;
        return new([.. result], Report(status, result.Count, complete));
    }

    private SolveResult<CriticalDelay> Run(string method)
    {
        monitor.Method = method;
        var delays = new List<CriticalDelay>();
        StopReason status = Search(sign: 1, delays);
        if (original.IsComplex && options.NegativeFrequencies && status != StopReason.Cancelled && Search(sign: -1, delays) is not StopReason.Converged and var other)
            status = other;
        SolveReport report = Report(status, delays.Count, method == DenseName && status == StopReason.Converged);
        return new([.. delays.OrderBy(delay => delay.Tau).ThenBy(delay => delay.Omega)], report);
    }

    /// <summary>
    /// Both the steps of the dense method and the test that rules out all crossings rest on definiteness.
    /// </summary>
    private SolveReport Report(StopReason status, int found, bool complete) =>
        new Outcome(status, complete ? Certificate.Inertia : null).Report(monitor, found);

    private StopReason Search(int sign, List<CriticalDelay> delays)
    {
        bool dense = monitor.Method == DenseName;
        if (dense)
            DenseDelayMethod.RequireRoom(original.Order);
        else
            DelayJacobiDavidson.RequireRoom(original);
        var balanced = new BalancedSystem(original, conjugate: sign < 0);
        DelaySystem system = balanced.System;
        (double m, double a, double b) = system.Norms();
        double bound = DelayBounds.HighestFrequency(system), ratio = m > 0 && a + b > 0 ? (a + b) / m : 1;

        // The bound may be attained, and be zero although the problem is singular.
        double top = double.IsFinite(bound) ? Math.Max(1.013 * bound, 1e-3 * system.TypicalFrequency()) : ratio * (dense ? DenseHorizon : SparseHorizon);
        using var workspace = new Workspace(nameof(DelayProblem)) { Cancellation = monitor.Cancellation };
        var crossings = new List<CircleCrossing>();
        StopReason status = dense
            ? new DenseDelayMethod(workspace, monitor) { Horizon = double.IsFinite(bound) ? double.PositiveInfinity : ratio * SparseHorizon }.FindAll(system, top, crossings)
            : new DelayJacobiDavidson(workspace, system, options, monitor).FindAll(top, crossings);

        var judge = new DelayJudge(workspace, system, monitor);
        foreach (CircleCrossing crossing in crossings)
        {
            if (!judge.Add(crossing) && status == StopReason.Converged)
                status = monitor.IsCancelled ? StopReason.Cancelled : StopReason.Inaccurate;
        }
        foreach ((AxisPoint point, int direction) in judge.Accepted)
            delays.Add(Restore(point, direction, balanced, sign));
        return status;
    }

    private CriticalDelay Restore(AxisPoint point, int direction, BalancedSystem balanced, int sign)
    {
        Coordinate omega = point.Omega.Scaled(value => value * balanced.FrequencyUnit);
        Complex[] u = balanced.OriginalVector(point.Vector);
        if (sign < 0)
            Vectors.Conjugate(u.AsSpan());
        Complex mu = Complex.FromPolarCoordinates(1, -sign * point.Parameter.Real);
        double residual = original.ResidualNorm(sign * omega.Real, mu, u) / (omega.Real * norms.M + norms.A + norms.B);
        return new(omega with { Value = sign * omega.Real }, point.Parameter, direction, u, residual);
    }
}
