using NativeNlep.LinearAlgebra;
using NativeNlep.TwoParameter;

namespace NativeNlep.Separable;

/// <summary>The modes of an elliptic membrane: −Δψ = ω²ψ inside (x/α)² + (y/β)² = 1.</summary>
public static class EllipticMembrane
{
    /// <summary>The lowest modes, in ascending ω. Either semi-axis may be the longer, or they may be equal.</summary>
    /// <exception cref="ConvergenceException">The solve stopped short, or the given points are far too few.</exception>
    public static SolveResult<EllipticMode> Modes(double alpha, double beta, int count, EllipseOptions? options = null, CancellationToken cancellation = default)
    {
        const int MostModes = 10_000_000;
        const double NumbersInAMode = 16;
        options ??= new();
        if (count is < 1 or > MostModes)
            throw new ArgumentException($"The count is {count}, but must lie between 1 and {MostModes}.", nameof(count));
        var ellipse = new Ellipse(alpha, beta, options.Edge);
        MathieuClass[] classes = [.. Enum.GetValues<MathieuClass>().Where(kind => options.Parity == Parity.Both || kind.IsEven() == (options.Parity == Parity.Even))];

        using var trace = SolveTrace.Start("ellipse", order: 0);
        using var deadline = Deadline.Start(options, ref cancellation);
        using var cores = Cores.Use(options.Threads);
        var monitor = new ConvergenceMonitor();
        monitor.Start(CurveCrossing.Name, options, cancellation);
        if (!MemoryLimit.Fits<double>(0, NumbersInAMode * count))
            throw MemoryLimit.Refusal<double>($"A result of {count} modes", 0, NumbersInAMode * count, "Ask for fewer.");
        if (options.Points is var (angular, radial))
            CollocatedModes.RequireEnough(angular, radial, classes.Length, count);
        if (options.Collocates)
            CollocatedModes.RequireRoomToSolve(options, classes.Length, count);
        using var workspace = new Workspace(nameof(EllipticMembrane));
        var sweep = new IndexSweep(ellipse, classes, count, monitor, workspace);
        if (options.Spread is not null)
            BeginSpread(Fingerprint.Of("ellipse", options).Add(alpha, beta, count), ellipse, sweep, monitor);
        SolveResult<EllipticMode> modes = sweep.Run();
        if (modes.Report.Status == StopReason.Converged && options.Collocates)
            modes = CollocatedModes.Find(ellipse, classes, modes, monitor);
        return trace.End(deadline.Explain(modes)).Checked(options);
    }

    private static void BeginSpread(Fingerprint problem, Ellipse ellipse, IndexSweep sweep, ConvergenceMonitor monitor)
    {
        var options = (EllipseOptions)monitor.Options;
        problem.Add($"{options.Parity} {options.Edge} {options.Method}").Add(options.Points?.Angular ?? 0, options.Points?.Radial ?? 0);
        options.Spread!.Begin(problem, sideBySide: true, task => (PieceKind)task[0] == PieceKind.EllipseRow ? sweep.SolvePacked(task) : CollocatedModes.SolvePacked(ellipse, monitor, task));
    }
}
