using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>Picks the method, runs it on the balanced system for each sign of the frequency, and checks its answers on the original one.</summary>
internal sealed class DelaySolver(DelaySystem original, DelayOptions options, CancellationToken cancellation)
{
    // The orders up to which the dense method is the choice, is cheap enough for a check, and is worth waiting for if asked or if all else failed.
    private const int DenseUpTo = 100, CheckUpTo = 60, LastResortUpTo = 600;

    // With a singular M the search ends at these multiples of (‖A‖ + ‖B‖) / ‖M‖.
    private const double DenseHorizon = 1e12, SparseHorizon = 1e4;

    private const double RoundingResidual = 1e-9;
    private const string DenseName = "dense", JacobiDavidsonName = "jacobi-davidson";

    private readonly ConvergenceMonitor monitor = new();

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
        return new([.. result], monitor.Report(status, result.Count, complete));
    }

    private SolveResult<CriticalDelay> Run(string method)
    {
        monitor.Method = method;
        var delays = new List<CriticalDelay>();
        StopReason status = Search(sign: 1, delays);
        if (original.IsComplex && options.NegativeFrequencies && status != StopReason.Cancelled && Search(sign: -1, delays) is not StopReason.Converged and var other)
            status = other;
        if (delays.RemoveAll(delay => !(delay.Residual <= Math.Max(100 * options.Tolerance, RoundingResidual))) > 0 && status == StopReason.Converged)
            status = StopReason.Inaccurate;
        return new([.. delays.OrderBy(delay => delay.Tau).ThenBy(delay => delay.Omega)], monitor.Report(status, delays.Count, method == DenseName && status == StopReason.Converged));
    }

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

        (m, a, b) = original.Norms();
        foreach (CircleCrossing crossing in crossings)
        {
            double omega = crossing.Omega * balanced.FrequencyUnit, tau = crossing.Phase / omega;
            foreach (Complex[] vector in crossing.Vectors)
            {
                Complex[] u = balanced.OriginalVector(vector);
                if (sign < 0)
                    Vectors.Conjugate(u.AsSpan());
                double residual = original.ResidualNorm(sign * omega, Complex.FromPolarCoordinates(1, -sign * omega * tau), u) / (omega * m + a + b);
                delays.Add(new(sign * omega, tau, crossing.Direction, u, residual));
            }
        }
        return status;
    }
}
