using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Applications;

/// <summary>
/// The Lanczos method for CRQopt: Algorithm 4 and section 3.3.5 of Zhou, "Solution of nonlinear eigenvalue problems arising from constrained
/// Rayleigh quotient optimization and resonant modes computation of accelerator cavity". With v = n₀ + γu it minimises uᵀAu + 2gᵀu, g = PAn₀/γ,
/// over the Krylov space of g. That is the global minimum if no eigenvalue of PAP lies below the multiplier, which a run from a random start checks.
/// If one does, its eigenvector joins the space, and a third run goes on beside it. That serves the hard and the nearly hard case alike.
/// </summary>
internal sealed class ConstrainedLanczosMethod
{
    // The chance that a random start hides an eigenvalue from the check.
    private const double Risk = 1e-8;

    // A residual on the original data this far above what was asked for, and above rounding, shows that the recurrence misled us.
    private const double ResidualSlack = 100, RoundingResidual = 1e-11;

    private readonly ConstraintSpace constraints;
    private readonly ConstrainedRayleighOptions options;
    private readonly ConvergenceMonitor monitor;
    private readonly ProjectedLanczos lanczos;
    private readonly ReducedProblem reduced;
    private readonly NativeMatrix<double> coordinates, gradient, eigenvector;
    private readonly double[] u;
    private double multiplier = double.PositiveInfinity, accuracy, norm;
    private double recurrenceResidual, leftResidual;
    private MultiplierCondition condition = new(1, 0, 0, 0);
    private bool isHard;

    public ConstrainedLanczosMethod(Workspace workspace, ILinearOperator<double> a, ConstraintSpace constraints, bool orthogonal, ConvergenceMonitor monitor)
    {
        (this.constraints, this.monitor, options, u) = (constraints, monitor, (ConstrainedRayleighOptions)monitor.Options, new double[a.Order]);
        (lanczos, reduced) = (new(workspace, a, constraints, orthogonal, options.BasisMegabytes, monitor), new(workspace));
        (coordinates, gradient, eigenvector) = (workspace.Matrix<double>(), workspace.Matrix<double>(), workspace.Matrix<double>());
    }

    /// <summary>The matrix, if A is given by its entries.</summary>
    public Matrix<double>? Entries { get; init; }

    /// <summary>
    /// The least penalty on unknowns that were left out. They give way by the forces on them over it.
    /// </summary>
    public double Penalty { get; init; } = double.PositiveInfinity;

    public SolveResult<ConstrainedMinimum> Solve()
    {
        if (constraints.Radius == 0)
            return Finish(StopReason.Converged, confirmed: true);
        lanczos.Apply(constraints.Shortest, gradient.Resize(u.Length));
        norm = Vectors.Norm<double>(gradient.Span);
        Vectors.Scale(1 / constraints.Radius, gradient.Span);

        StopReason status = Minimize(deflated: null);
        if (status == StopReason.Cancelled)
            return Abandon();
        if (double.IsFinite(multiplier) && (status != StopReason.Converged || options.Confirm == Confirmation.Never))
            return Finish(status, confirmed: false);
        status = LookBelowMultiplier(out double? eigenvalue);
        if (eigenvalue is { } lowest)
        {
            lanczos.Deflate(eigenvector.Span);
            StopReason last = Minimize((lowest, Vectors.Dot<double>(eigenvector.Span, gradient.Span)));
            if (last == StopReason.Cancelled || status == StopReason.Cancelled)
                return Abandon();
            status = status == StopReason.Converged ? last : status;
        }
        return Finish(status, confirmed: status == StopReason.Converged);
    }

    /// <summary>Sets u and the multiplier, unless g = 0 and nothing is deflated.</summary>
    private StopReason Minimize((double Value, double Gradient)? deflated)
    {
        double length = lanczos.Start(gradient.Span);
        if (lanczos.IsExhausted && deflated is null)
            return StopReason.Converged;
        StopReason? status = null;
        while (status is null)
        {
            Advance(share: 16);
            reduced.Load(lanczos, length, deflated);
            Span<double> x = coordinates.Resize(reduced.Order);
            double mu = options.Method == ConstrainedRayleighMethod.Quadratic ? LeftmostEigenpair.Solve(reduced, x) : SecularEquation.Solve(reduced, x);
            reduced.MoveToSphere(mu, x);
            (multiplier, accuracy) = (mu * reduced.Unit, Accuracy(mu, rounding: 4));
            isHard = (reduced.Lowest - mu) * reduced.Unit <= accuracy;
            double residual = lanczos.IsExhausted ? 0 : lanczos.Below[^1] * Math.Abs(x[^1]);
            monitor.Residual = residual / lanczos.Norm;
            status = Judge(residual <= accuracy, found: 0);
            if (status is null)
                continue;
            condition = reduced.Condition(mu, x);
            recurrenceResidual = residual;
            leftResidual = lanczos.IsExhausted ? 0 : lanczos.Below[^1] * condition.Last;
        }
        Array.Clear(u);
        if (deflated is not null)
            Vectors.Add(coordinates.Span[0], eigenvector.Span, u.AsSpan());
        lanczos.AddCombination(coordinates.Span[^lanczos.Steps..], u);
        return status.Value;
    }

    /// <summary>Runs from a random start until it is clear that no eigenvalue lies below the multiplier, or the lowest has converged. Gives that if it lies below.</summary>
    private StopReason LookBelowMultiplier(out double? eigenvalue)
    {
        var random = new SeededRandom(options.Seed + 1L);
        do
        {
            random.Fill<double>(eigenvector.Resize(u.Length));
        }
        while (lanczos.Start(eigenvector.Span) == 0);

        eigenvalue = null;
        StopReason? status = null;
        while (status is null)
        {
            Advance(share: 50);
            if (RulesOutEigenvaluesBelow(multiplier - accuracy))
                return StopReason.Converged;
            reduced.Load(lanczos, 0);
            Span<double> z = coordinates.Resize(reduced.Order);
            z.Clear();
            z[0] = 1;
            reduced.InverseIteration(z);
            status = Judge(lanczos.Below[^1] * Math.Abs(z[^1]) <= Accuracy(reduced.Lowest, rounding: 64), found: 1);
        }
        double lowest = reduced.Lowest * reduced.Unit;
        isHard |= lowest <= multiplier + accuracy;
        if (lowest < multiplier - accuracy)
        {
            eigenvalue = lowest;
            eigenvector.Span.Clear();
            lanczos.AddCombination(coordinates.Span, eigenvector.Span);
            Vectors.Normalize(eigenvector.Span);
        }
        return status.Value;
    }

    /// <summary>
    /// Below all Ritz values, the Lanczos polynomials pⱼ bound the weight of the start on the eigenvalues up to σ by 1 / Σ pⱼ(σ)²
    /// (the inequality of Chebyshev and Markov). A random start has about 1/n on each eigenvector, and less than Risk²/n with a chance of Risk.
    /// </summary>
    private bool RulesOutEigenvaluesBelow(double sigma)
    {
        ReadOnlySpan<double> diagonal = lanczos.Diagonal, below = lanczos.Below;
        double polynomial = 1, squares = 1, fromAbove = 0;
        for (int j = 0; j < diagonal.Length; j++)
        {
            double pivot = diagonal[j] - sigma - fromAbove;
            if (!(pivot > 0))
                return false;
            fromAbove = below[j] / pivot * below[j];
            polynomial *= pivot / below[j];
            squares += polynomial * polynomial;
        }

        // A run that has ended has the lowest eigenvalue itself, which also tells the hard case.
        return squares * Risk * Risk > u.Length && !lanczos.IsExhausted;
    }

    /// <summary>The residual to aim for at a value of the reduced problem. One relative to ‖A‖ would leave the small multiplier of a stiff problem without a digit.</summary>
    private double Accuracy(double mu, double rounding) => Math.Max(
        options.Tolerance * reduced.Unit * Math.Max(reduced.Lowest - mu, Math.Min(Math.Abs(mu), reduced.Highest - mu)),
        rounding * Scalar.Epsilon * Math.Max(lanczos.Norm, reduced.Unit * Math.Abs(mu)));

    /// <summary>Lengthens the run by a share of its steps, so that all looks at the reduced problem together cost a multiple of the last.</summary>
    private void Advance(int share)
    {
        for (int steps = 1 + lanczos.Steps / share; steps > 0 && !lanczos.IsExhausted && lanczos.Steps < options.MaxSteps; steps--)
        {
            lanczos.Step();
            if (monitor.IsCancelled)
                return;
        }
    }

    /// <summary>A cancelled solve throws nothing, so a point that has not converged stays out of its list.</summary>
    private SolveResult<ConstrainedMinimum> Abandon() => new([], monitor.Report(StopReason.Cancelled, 0)) { LastIterate = Finish(StopReason.Cancelled, confirmed: false)[0] };

    private StopReason? Judge(bool converged, int found)
    {
        if (!converged)
            return monitor.EndIteration(monitor.Iterations + 1, found, 1) ?? (lanczos.Steps >= options.MaxSteps ? StopReason.IterationLimit : null);
        monitor.Tell(1, 1);
        return StopReason.Converged;
    }

    private SolveResult<ConstrainedMinimum> Finish(StopReason status, bool confirmed)
    {
        Span<double> v = u, image = gradient.Resize(u.Length);
        constraints.Project(v);
        Vectors.Normalize(v);
        Vectors.Scale(constraints.Radius, v);
        Vectors.Add(1.0, constraints.Shortest, v);
        lanczos.Apply(v, image);
        double minimum = Vectors.Dot<double>(v, image), residual = Math.Max(constraints.Violation(v), Math.Abs(Vectors.Norm<double>(v) - 1));
        double size = Math.Max(Math.Max(norm, lanczos.Norm), Vectors.Norm<double>(image)), stationarity = 0;
        if (constraints.Radius > 0)
        {
            multiplier = size > 0 ? multiplier : 0;
            Vectors.Add(-multiplier, v, image);
            constraints.Project(image);
            stationarity = Vectors.Norm<double>(image);
            residual = Math.Max(residual, size > 0 ? stationarity / (size + Math.Abs(multiplier)) : 0);
        }
        bool accurate = residual <= Math.Max(ResidualSlack * options.Tolerance, RoundingResidual);
        if (status == StopReason.Converged && !(accurate && (constraints.Radius == 0 || HasDigits(size))))
            status = StopReason.Inaccurate;
        (double ofMultiplier, double ofMinimum) = Uncertainties(stationarity, size);
        var best = new ConstrainedMinimum(
            u, minimum, constraints.Radius > 0 ? multiplier + 0.0 : double.NaN, residual, isHard)
        {
            MultiplierUncertainty = ofMultiplier,
            MinimumUncertainty = ofMinimum,
        };
        confirmed &= status == StopReason.Converged;
        return new([best], new Outcome(status, confirmed ? Certificate.Inertia : null).Report(monitor, 1));
    }

    /// <summary>
    /// The residual of the recurrence is orthogonal to the Krylov space, so it counts only times the error of the left
    /// vector. Rounding, and whatever more the true residual shows, count in full.
    /// </summary>
    private (double Multiplier, double Minimum) Uncertainties(double stationarity, double size)
    {
        double radius = constraints.Radius, force = size + (radius > 0 ? Math.Abs(multiplier) : 0);
        double precision = Scalar.Epsilon + double.MaxNumber(force / Penalty, 0), rounding = 2 * precision * size;
        if (radius == 0)
            return (double.NaN, rounding);
        double residual = stationarity / radius;
        double noise = rounding / radius + Math.Max(residual - recurrenceResidual, 0);
        double truncation = recurrenceResidual * double.MinNumber(condition.Number, leftResidual / condition.Gap);
        double ofRadius = precision / (radius * radius) * condition.ByRadius;

        // The check for an eigenvalue below the multiplier leaves out those within the accuracy.
        double unseen = isHard ? accuracy : 0;
        double ofMultiplier = condition.Number * noise + truncation + ofRadius + unseen;
        double descent = residual * double.MinNumber(2, residual / condition.Gap) + unseen;
        double ofMinimum = radius * radius * descent + rounding + 2 * precision * Math.Abs(multiplier);
        return (double.MinNumber(ofMultiplier, double.PositiveInfinity), ofMinimum);
    }

    /// <summary>
    /// Whether rounding errors in proportion to the norm leave a few digits of the multiplier, or of the rows on which
    /// most of the minimizer lies. Beside a penalty they don't, although every residual is small beside the norm.
    /// </summary>
    private bool HasDigits(double size)
    {
        double least = Scalar.Epsilon * size / Thresholds.FewDigits;
        if (Entries is null || Math.Abs(multiplier) >= least)
            return true;
        using var scratch = Scratch.Open();
        Span<double> weights = scratch.Vector<double>(u.Length), rows = scratch.Vector<double>(u.Length);
        weights.Fill(1);
        rows.Clear();
        Entries.AddSizes(Op.None, 1, weights, rows);
        double unresolved = 0;
        for (int i = 0; i < u.Length; i++)
            unresolved += rows[i] > 0 && rows[i] < least ? u[i] * u[i] : 0;
        return unresolved < 0.5;
    }
}
