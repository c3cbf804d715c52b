using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// Goes through the solutions of a dense Lyapunov eigenvalue problem in ascending |μ| until one is a Hopf point. What a solution is shows
/// in the eigenvalues λ at its μ; its matrix Z would mix the kinds where μ is multiple. The dense problem may be a projection, but a
/// Hopf point counts only once it is judged on the whole one.
/// </summary>
internal sealed class HopfSearch(Workspace workspace, BalancedPencil problem, ConvergenceMonitor monitor, int mostSolutions)
{
    // Distinct values of |μ| this close are a tie, as are those that rounding cannot tell apart.
    public const double Tie = 1e-9;

    // Solutions this little beyond the best point are looked at too, since refining may bring them nearer.
    private const double Margin = 1e-2;

    // A pair may be on the axis if its real part is this share of its size. Only the nearest few are tried.
    private const double NearAxis = 1e-5;
    private const int MostPairs = 3;

    private readonly LyapunovSpectrum spectrum = new(workspace, monitor, mostSolutions);
    private readonly List<Complex> seen = [];
    private HopfPencil pencil = null!;

    public HopfJudge Judge { get; } = new(workspace, problem.Pencil, monitor);

    /// <summary>Every Hopf point found by any run.</summary>
    public List<AxisPoint> Crossings { get; } = [];

    /// <summary>The one of smallest |μ|; of two that tie, the positive one.</summary>
    public AxisPoint? Best { get; private set; }

    /// <summary>The other solutions that the last run met, up to the best point.</summary>
    public List<PassedSolution> Passed { get; } = [];

    /// <summary>How far the last run got.</summary>
    public double Radius { get; private set; }

    /// <summary>Whether the last run cannot have missed a solution of its dense problem.</summary>
    public bool IsComplete { get; private set; }

    private double Bound => Best is null ? double.PositiveInfinity : Math.Abs(Best.Parameter.Real);

    public StopReason Run(HopfPencil dense, bool exhaustive)
    {
        (pencil, Radius, IsComplete) = (dense, 0, false);
        seen.Clear();
        Passed.Clear();
        if (monitor.IsCancelled)
            return StopReason.Cancelled;

        // A Hopf point at 0 makes the Lyapunov equation singular there, and one that persists makes it so at every shift.
        Examine(new(0, dense.Resolution), isSolution: false);
        if (Bound == 0)
            return StopReason.Converged;

        spectrum.Start(dense, exhaustive);
        do
        {
            spectrum.Widen();
            for (int i = 0; i < spectrum.Ring.Count && spectrum.Ring[i].Mu.Magnitude <= (1 + Margin) * Bound && !monitor.IsCancelled; i++)
                Visit(spectrum.Ring[i]);
            if (monitor.IsCancelled)
                return StopReason.Cancelled;
            Radius = spectrum.Radius;
        }
        while (!Reached() && spectrum.End is null);

        // The last ring may have ended between the two halves of a tie.
        if (Best is { Parameter.Real: < 0 })
            Examine(new(-Best.Parameter.Real, dense.Resolution), isSolution: false);
        Passed.RemoveAll(solution => solution.Mu.Magnitude > Bound * (solution.Kind == PassedSolutionKind.Unresolved ? 1 - 1e-6 : 1 + Tie));
        IsComplete = spectrum.IsComplete;
        return Passed.Exists(static solution => solution.Kind == PassedSolutionKind.Unresolved) ? StopReason.Inaccurate
            : Reached() ? StopReason.Converged
            : Best is not null && spectrum.End == StopReason.TooFewEigenvalues ? StopReason.Breakdown : spectrum.End!.Value;
    }

    private bool Reached() => Best is not null && Radius >= (1 - (spectrum.Damping > 0 ? Margin : 1e-6)) * Bound - pencil.Resolution;

    private void Visit(in LyapunovSolution solution)
    {
        bool real = Math.Abs(solution.Mu.Imaginary) <= solution.Blur;
        Complex mu = real ? solution.Mu.Real : solution.Mu;
        foreach (Complex earlier in seen)
        {
            if ((earlier - mu).Magnitude <= 1e-4 * solution.Blur + pencil.Resolution)
                return;
        }
        seen.Add(mu);
        Radius = Math.Max(Radius, mu.Magnitude);
        if ((real ? Examine(solution, isSolution: !solution.MayBeInfinite) : PassedSolutionKind.ComplexMu) is not { } kind || solution.MayBeInfinite)
            return;
        Passed.Add(new(kind, kind == PassedSolutionKind.ComplexMu ? solution.Mu : mu));
        if (real && kind == PassedSolutionKind.ComplexMu)
            Passed.Add(new(kind, Complex.Conjugate(solution.Mu)));
    }

    /// <summary>Looks for a Hopf point at a real μ. If there is none and μ is known to be a solution, says what else it is.</summary>
    private PassedSolutionKind? Examine(in LyapunovSolution solution, bool isSolution)
    {
        using var scratch = Scratch.Open();
        double mu = solution.Mu.Real, damping = isSolution ? spectrum.Damping : 0, noise = 100 * Scalar.Epsilon * pencil.LambdaScale(mu);
        Span<Complex> lambda = scratch.Vector<Complex>(pencil.Order);
        pencil.Eigenvalues(mu, lambda);
        double zero = 1e-6 * pencil.SlowScale(mu, lambda) + noise + 10 * damping;
        foreach (ref Complex value in lambda)
            value -= damping;
        lambda.Sort(static (first, second) => Math.Abs(first.Real).CompareTo(Math.Abs(second.Real)));
        (Complex one, Complex other) = HopfPencil.NearestMirrored(lambda);
        bool conjugate = one.Imaginary != 0 && (one - Complex.Conjugate(other)).Magnitude <= 1e-12 * one.Magnitude;

        bool found = false, collapsed = false;
        for (int i = 0, tried = 0; i < lambda.Length && tried < MostPairs && !found; i++)
        {
            bool nearAxis = Math.Abs(lambda[i].Real) <= NearAxis * lambda[i].Magnitude + noise + 10 * damping;
            if (lambda[i].Imaginary > 0 && (nearAxis || (isSolution && conjugate && tried == 0)))
            {
                tried++;
                AxisPoint? point = Confirm(solution, lambda[i].Imaginary);
                found = point is not null && point.Parameter.Overlaps(new(mu, 0, solution.Blur));
                collapsed |= tried == 1 && conjugate && !found && Judge.Collapsed;
            }
        }
        if (found || !isSolution)
            return null;

        return collapsed || Math.Max(one.Magnitude, other.Magnitude) <= zero ? PassedSolutionKind.ZeroEigenvalue
            : one.Imaginary == 0 && other.Imaginary == 0 ? PassedSolutionKind.RealPair
            : Math.Abs(solution.Mu.Imaginary) > 1e-6 * solution.Blur && (conjugate || Math.Abs(one.Real) <= NearAxis * one.Magnitude) ? PassedSolutionKind.ComplexMu
            : conjugate ? PassedSolutionKind.Unresolved : PassedSolutionKind.Quadruple;
    }

    /// <summary>The Hopf point to which a guess leads, which need not be near it.</summary>
    private AxisPoint? Confirm(in LyapunovSolution solution, double omega)
    {
        double mu = solution.Mu.Real;
        if (Crossings.Find(crossing => crossing.Parameter.MayBe(mu) && crossing.Omega.MayBe(omega)) is { } known)
            return known;
        if (Judge.Confirm(solution, omega) is not { } point)
            return null;
        if (Crossings.Find(point.Overlaps) is { } again)
            return again;
        Crossings.Add(point);
        Coordinate at = point.Parameter;
        bool tie = Best is not null && Best.Parameter.Real * at.Real < 0
            && Best.Parameter.Overlaps(at with { Value = -at.Value, Reach = Math.Max(at.Reach, Tie * Bound) });
        if (tie ? at.Real > 0 : Math.Abs(at.Real) < Bound)
            Best = point;
        return point;
    }
}
