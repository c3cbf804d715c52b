using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>One call on a problem: picks the method, runs it, counts to confirm the result, and goes back for what was skipped.</summary>
internal sealed class TwoParameterSolver : IDisposable
{
    private const int MostAttempts = 5, LargestTestedForRegularity = 500;

    private readonly Workspace workspace = new(nameof(TwoParameterProblem<>));
    private readonly ConvergenceMonitor monitor = new();
    private readonly EquationPair original, problem;
    private readonly BalancedEquation first, second;
    private readonly TwoParameterOptions options;
    private readonly EigenpairSet found;
    private readonly Lazy<DefiniteProblem?> definite;
    private readonly Lazy<EigenvalueCounter> counter;

    public TwoParameterSolver(EquationPair original, TwoParameterOptions? options, CancellationToken cancellation)
    {
        (first, second) = (BalancedEquation.Of(original.First), BalancedEquation.Of(original.Second));
        (this.original, problem, this.options, found) = (original, new(first.Matrices, second.Matrices), options ?? TwoParameterOptions.Default, new(workspace));
        if (!Enum.IsDefined(this.options.Method))
            throw new ArgumentException($"There is no method {this.options.Method}.");
        monitor.Start("", this.options, cancellation);

        // Ranks must all get as far as the start of the spread solve.
        workspace.Cancellation = this.options.Spread is null ? monitor.Cancellation : default;
        definite = new(() => DefiniteProblem.Recognize(problem, workspace));
        counter = new(() => new(problem, definite.Value, workspace, monitor.Cancellation));
    }

    public SolveResult<TwoParameterEigenpair> Nearest(int count, Complex target)
    {
        Numbers.RequireFiniteTarget(target);
        if (count < 1 || count > problem.Order)
            throw new ArgumentException($"The count is {count}, but must lie between 1 and the {problem.Order} eigenvalues that the problem has.");
        using var cores = Cores.Use(options.Threads);
        var runner = new MethodRunner(workspace);
        bool automatic = options.Method == TwoParameterMethod.Auto, complete = false;
        MethodChoice.RequireRoomForAnyMethod(problem, count);
        TwoParameterMethod method = automatic ? MethodChoice.Pick(problem, definite.Value, count) : options.Method;
        if (options.Spread is { } spread)
            method = BeginSpread(spread, method, count, target);

        StopReason status = StopReason.Converged;
        SolveResult<TwoParameterEigenpair>? earlier = null;
        for (int attempt = 1, asked = count; attempt <= MostAttempts; attempt++)
        {
            using var advice = MemoryBudget.Advise(MethodChoice.LeanerThan(method));
            try
            {
                status = method == TwoParameterMethod.Slicing
                    ? SlicingMethod.Solve(problem, definite.Value, counter.Value, target, asked, workspace, monitor, found)
                    : runner.Solve(method, problem, target, asked, attempt, monitor, found);
            }
            catch (SingularProblemException) when (method != TwoParameterMethod.Dense && Math.Max(problem.First.Order, problem.Second.Order) <= LargestTestedForRegularity)
            {
                // An iteration sees only that its shifts are eigenvalues, and near a highly defective one they all seem to be.
                new SylvesterOperator<Complex>(workspace).RequireRegular(problem, monitor);
                found.Reset(problem, 0);
                status = StopReason.Breakdown;
            }
            monitor.Tell(found.Count, count);
            (status, long? missing) = Check(method, status, target, count, wide: attempt % 2 == 0);
            complete = missing == 0;
            if (monitor.IsCancelled && !complete && (status != StopReason.Converged || options.Confirm != Confirmation.Never))
                status = StopReason.Cancelled;
            if (status is StopReason.Converged or StopReason.Cancelled or StopReason.TooFewEigenvalues)
                break;

            // Tight clusters and defective values, which hold up an iteration, are nothing to QZ.
            if (automatic && method != TwoParameterMethod.Dense && MethodChoice.DenseIsAffordable(problem) && (missing is null || attempt > 1))
            {
                (method, asked) = (TwoParameterMethod.Dense, count);
                continue;
            }

            // A skipped eigenvalue, or one that ties with the last, turns up when more are asked for.
            bool fallBack = automatic && method is TwoParameterMethod.SubspaceProjection or TwoParameterMethod.Slicing && (missing is null || attempt > 1) && MethodChoice.FullVectorsFit(problem, asked);
            if (!fallBack && (missing is null || asked == problem.Order || method == TwoParameterMethod.Dense))
                break;
            method = fallBack ? TwoParameterMethod.SylvesterArnoldi : method;
            asked = (int)Math.Min(Math.Max(asked, found.Count) + Math.Min(Math.Abs(missing ?? 0) + 1, 2L * asked + 64) * attempt, problem.Order);

            // The next attempt starts afresh, and may be cancelled before it has come as far.
            earlier = monitor.Cancellation.CanBeCanceled ? NearestFound(StopReason.Cancelled, complete: false) : null;
        }
        return status == StopReason.Cancelled && earlier?.Count > found.Count ? earlier : NearestFound(status, complete);

        SolveResult<TwoParameterEigenpair> NearestFound(StopReason status, bool complete)
        {
            found.KeepNearest(target, count);
            return Result(status, complete);
        }
    }

    public SolveResult<TwoParameterEigenpair> All()
    {
        if (options.Method is not (TwoParameterMethod.Auto or TwoParameterMethod.Dense))
            throw new ArgumentException("Only the dense method finds all eigenvalues; the others need a count.");
        options.RequirePlain("Dense QZ for all eigenvalues", "Ask for a count of them.");
        using var cores = Cores.Use(options.Threads);
        StopReason status = problem.IsComplex
            ? DenseMethod<Complex>.Solve(problem, null, 0, workspace, monitor, found)
            : DenseMethod<double>.Solve(problem, null, 0, workspace, monitor, found);
        if (new SetCheck(problem, found, 0, counter, CountBudget.Generous).RemoveSurplus(status == StopReason.Cancelled ? 0 : found.Count) > 0)
            status = StopReason.Inaccurate;
        return Result(status, status == StopReason.Converged && options.Confirm != Confirmation.Never);
    }

    public SolveResult<TwoParameterEigenpair> ByIndex(int index1, int index2)
    {
        if ((uint)index1 >= (uint)problem.First.Order || (uint)index2 >= (uint)problem.Second.Order)
            throw new ArgumentException($"The indices are ({index1}, {index2}), but must count from 0 and lie below the orders {problem.First.Order} and {problem.Second.Order}.");
        options.RequirePlain("The search for one eigenvalue", "Ask for a count of them.");
        using var cores = Cores.Use(options.Threads);
        DefiniteProblem curves = definite.Value ?? throw new NotSupportedException(
            "Only a definite problem has indices: real, with symmetric B and C, B1 and B2 definite, and B1 (x) C2 - C1 (x) B2 semidefinite.");
        return Result(CurveCrossing.Solve(problem, curves, index1, index2, workspace, monitor, found), complete: false);
    }

    /// <summary>Counts in a closed disk, or in a closed interval given by its middle and half its length.</summary>
    public long? Count(Complex centre, double radius, bool interval)
    {
        if (!Complex.IsFinite(centre) || !(radius >= 0 && double.IsFinite(radius)))
            throw new ArgumentException(interval ? "The interval must be finite, with its lower end first." : "The disk must be finite, and its radius not negative.");
        using var cores = Cores.Use(options.Threads);
        if (definite.Value is null && Math.Max(problem.First.Order, problem.Second.Order) <= CountBudget.Generous.LargestOrder)
            new SylvesterOperator<Complex>(workspace).RequireRegular(problem, monitor);

        // The edge moves out by a little more than rounding, so that an eigenvalue on it is inside.
        radius += (definite.Value is null ? 1e-8 : 1e-12) * (radius + centre.Magnitude) + (definite.Value is null ? 1e-10 : 4 * Scalar.Epsilon) * problem.MuScale;
        long? count = interval ? counter.Value.InInterval(centre.Real - radius, centre.Real + radius, CountBudget.Generous) : counter.Value.InDisk(centre, radius, [], CountBudget.Generous);
        monitor.Cancellation.ThrowIfCancellationRequested();
        return count;
    }

    /// <summary>Makes one of the solves above. If that is interrupted, its result is what had been accepted by then.</summary>
    public SolveResult<TwoParameterEigenpair> Run(Func<SolveResult<TwoParameterEigenpair>> solve, int count = int.MaxValue, Complex target = default)
    {
        found.Reset(problem, 0);
        try
        {
            return solve();
        }
        catch (Interrupted)
        {
            found.KeepNearest(target, count);
            return Result(StopReason.Cancelled, complete: false);
        }
    }

    public void Dispose() => workspace.Dispose();

    /// <summary>Starts a solve with ranks or a checkpoint, and returns its method, in the process that leads. Only a problem small enough for QZ is left whole.</summary>
    private TwoParameterMethod BeginSpread(Spread spread, TwoParameterMethod method, int count, Complex target)
    {
        if (options.Method is not (TwoParameterMethod.Auto or TwoParameterMethod.Slicing))
            options.RequirePlain($"The method {System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName(method.ToString())}", "The methods slicing and auto do.");
        Fingerprint print = Fingerprint.Of("two-parameter", options).Add($"{options.Method}").Add(count, target.Real, target.Imaginary, options.BasisSize);
        for (int i = 0; i < 2; i++)
            print.Add(original[i].A).Add(original[i].B).Add(original[i].C);
        var slices = new SliceSolver(problem, MethodChoice.ForSlices(problem, definite.Value), counter.Value, workspace, monitor, found);
        workspace.Cancellation = monitor.Cancellation;
        spread.Begin(print, sideBySide: true, slices.SolvePacked);
        return method == TwoParameterMethod.Dense ? method : TwoParameterMethod.Slicing;
    }

    /// <summary>Checks what a method has left. Returns the status that stands, and by how many values a count differs, if one was made.</summary>
    private (StopReason Status, long? Missing) Check(TwoParameterMethod method, StopReason status, Complex target, int count, bool wide)
    {
        // Methods that keep full vectors rarely skip, so their count must be cheap; the others are worth a dearer one.
        // Slices of the real axis were planned on trust that the problem is definite, which is checked here at any price.
        bool onTrust = method == TwoParameterMethod.Slicing && definite.Value is not null;
        bool fullVectors = method is TwoParameterMethod.SylvesterArnoldi or TwoParameterMethod.Arpack or TwoParameterMethod.Slicing;
        CountBudget budget = options.Confirm == Confirmation.Always || onTrust ? CountBudget.Generous : new(fullVectors ? 64 : 320, 2000 + 200L * count);
        var check = new SetCheck(problem, found, target, counter, budget);
        if (status == StopReason.Cancelled)
            return (status, null);
        if (check.RemoveSurplus(count) is > 0 and int surplus)
            return (StopReason.Inaccurate, -surplus);

        // Only QZ sees the whole spectrum. Another method that runs dry may have lost the copies of a defective value.
        if (status == StopReason.TooFewEigenvalues && found.Count < count)
            return method != TwoParameterMethod.Dense && check.MissingAnywhere() is > 0 and long lost ? (StopReason.Incomplete, lost) : (status, null);
        if (status is not (StopReason.Converged or StopReason.TooFewEigenvalues))
            return (status, null);
        long? missing = options.Confirm == Confirmation.Never ? null : method == TwoParameterMethod.Dense ? 0 : check.Missing(count, wide);
        return (missing > 0 ? StopReason.Incomplete : missing < 0 ? StopReason.Inaccurate : StopReason.Converged, missing);
    }

    private SolveResult<TwoParameterEigenpair> Result(StopReason status, bool complete)
    {
        var factors = new Factorization<Complex>(workspace);
        for (int i = 0; i < found.Count && (first.IsScaled || second.IsScaled); i++)
        {
            first.Restore(found[i], found.X(i), factors, options.Tolerance);
            second.Restore(found[i], found.Y(i), factors, options.Tolerance);
            found[i].Residual = original.Residual(found, i);
        }
        return new SolveResult<TwoParameterEigenpair>(found.ToArray(), monitor.Report(status, found.Count, complete)).Checked(options);
    }
}
