using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Applications;

/// <summary>The one-call search for a Hopf point: picks the method, and turns what was found into a result in the caller's units.</summary>
internal static class HopfSolver
{
    private const string DenseName = "lyapunov-dense", LowRankName = "lyapunov-low-rank";

    // The orders up to which the dense method is the first choice, and the second.
    private const int DenseUpTo = 100, FallbackUpTo = 600;

    // The orders up to which every solution is computed, by default and on request. That takes time of order n⁶.
    private const int ConfirmUpTo = 32, ConfirmOnRequestUpTo = 80;

    public static HopfResult Solve(HopfPencil original, HopfOptions options, CancellationToken cancellation)
    {
        using var deadline = Deadline.Start(options, ref cancellation);
        int n = original.Order;
        (bool dense, bool exhaustive) = Plan(n, options);
        if (dense)
            LyapunovSpectrum.RequireRoom(n, exhaustive);
        else
            LowRankLyapunovIteration.RequireRoom(n, options.BasisSize);

        using var workspace = new Workspace(nameof(HopfProblem)) { Cancellation = cancellation };
        using var cores = Cores.Use(options.Threads);
        using var advice = MemoryBudget.Advise("The low-rank method, with a small BasisSize, needs the least, but it too must factor the Jacobian. Reduce the model first.");
        var monitor = new ConvergenceMonitor();
        monitor.Start(dense ? DenseName : LowRankName, options, cancellation);
        var problem = new BalancedPencil(original);
        RequireRegularMass(problem.Pencil, monitor);
        HopfResult result = !monitor.IsCancelled && (n == 1 || HasRealSpectrum(original))
            ? new(null, [], double.PositiveInfinity,
                new Outcome(StopReason.TooFewEigenvalues, Certificate.Inertia).Report(monitor, 0))
            : SearchBesidePenalties(workspace, problem, original, monitor)
                ?? Search(workspace, problem, original, monitor);
        bool ended = deadline.Explain(result).Report.Status
            is StopReason.Converged or StopReason.TooFewEigenvalues or StopReason.Cancelled;
        return ended || options.AllowPartial ? result : throw new ConvergenceException(result, options);
    }

    private static (bool Dense, bool Exhaustive) Plan(int order, HopfOptions options) => (
        options.Method == HopfMethod.Dense || (options.Method == HopfMethod.Auto && order <= DenseUpTo),
        options.Confirm != Confirmation.Never
            && order <= (options.Confirm == Confirmation.Always ? ConfirmOnRequestUpTo : ConfirmUpTo));

    /// <summary>
    /// Searches without the unknowns that penalties hold, and judges the point on all. Returns null if there are no
    /// penalties, or if the answer may lie where μB rivals them.
    /// </summary>
    private static HopfResult? SearchBesidePenalties(
        Workspace workspace, BalancedPencil problem, HopfPencil original, ConvergenceMonitor monitor)
    {
        if (Penalties.Find(problem.A) is not { Free: > 1 } penalties)
            return null;
        var free = new HopfPencil(penalties.Restrict(original.A), penalties.Restrict(original.B),
            original.HasMass ? penalties.Restrict(original.M) : null);
        HopfResult result = Search(workspace, new(free), free, monitor);
        StopReason status = result.Report.Status;
        if (result.Point is not { } found)
            return status == StopReason.TooFewEigenvalues ? null : result;

        double mu = found.Mu / problem.OriginalMu(1), omega = found.Omega / problem.OriginalOmega(1);
        if (Math.Abs(mu) * problem.Pencil.NormB > Thresholds.FewDigits * penalties.Least)
            return null;
        AxisPoint? point = null;
        try
        {
            var start = new LyapunovSolution(mu, Thresholds.FewDigits * Math.Abs(mu));
            point = new HopfJudge(workspace, problem.Pencil, monitor).Confirm(start, omega);
        }
        catch (Interrupted)
        {
            // The token says so below.
        }
        if (point is null)
            return monitor.IsCancelled ? new(null, [], 0, monitor.Report(StopReason.Cancelled, 0)) : null;
        HopfPoint whole = Restore(point, problem, original);
        double radius = status == StopReason.Converged ? double.PositiveInfinity : result.SearchRadius;
        SolveReport report = new Outcome(status, result.Report.Certificate).Report(monitor, 1);
        return new(whole, [.. result.PassedOver], Math.Min(radius, Math.Abs(whole.Mu)), report);
    }

    private static HopfResult Search(
        Workspace workspace, BalancedPencil problem, HopfPencil original, ConvergenceMonitor monitor)
    {
        var options = (HopfOptions)monitor.Options;
        int n = original.Order;
        (bool dense, bool exhaustive) = Plan(n, options);
        monitor.Method = dense ? DenseName : LowRankName;
        var search = new HopfSearch(workspace, problem, monitor, options.MaxSolutions);
        (StopReason status, bool exact) = (StopReason.Cancelled, dense);
        try
        {
            if (!dense)
            {
                var iteration = new LowRankLyapunovIteration(workspace, problem.Pencil, search, monitor, options.BasisSize);
                (status, exact) = (iteration.Run(), iteration.IsExact);
                dense = options.Method == HopfMethod.Auto && n <= FallbackUpTo && !exact && status is not (StopReason.Converged or StopReason.Cancelled);
            }
            if (dense)
            {
                monitor.Method = DenseName;
                (status, exact) = (search.Run(problem.Pencil, exhaustive), true);
            }
        }
        catch (Interrupted)
        {
            status = StopReason.Cancelled;
        }

        HopfPoint? point = search.Best is null ? null : Restore(search.Best, problem, original);
        bool answered = status is StopReason.Converged or StopReason.TooFewEigenvalues;
        bool complete = answered && ((exact && search.IsComplete) || search.Best is { Parameter.Real: 0 });
        PassedSolution[] passed = [.. search.Passed.OrderBy(solution => solution.Mu.Magnitude)
            .Select(solution => solution with { Mu = new(problem.OriginalMu(solution.Mu.Real), problem.OriginalMu(solution.Mu.Imaginary)) })];
        double reached = status == StopReason.Converged ? double.PositiveInfinity
            : passed.Where(solution => solution.Kind == PassedSolutionKind.Unresolved).Select(solution => solution.Mu.Magnitude)
                .Append(problem.OriginalMu(search.Radius)).Min();
        double radius = Math.Min(reached, Math.Abs(point?.Mu ?? double.PositiveInfinity));
        var outcome = new Outcome(status, complete ? Certificate.Degree : null);
        return new(point, passed, radius, outcome.Report(monitor, point is null ? 0 : 1));
    }

    private static HopfPoint Restore(AxisPoint crossing, BalancedPencil problem, HopfPencil original)
    {
        Coordinate parameter = problem.OriginalMu(crossing.Parameter);
        Coordinate frequency = problem.OriginalOmega(crossing.Omega);
        double mu = parameter.Real, omega = frequency.Real;
        if (!double.IsFinite(mu) || !double.IsNormal(omega) || (crossing.Parameter.Real != 0 && mu == 0))
            throw new OverflowException("The Hopf point is outside the range of double precision. Rescale B or M.");
        Complex[] x = problem.OriginalVector(crossing.Vector), residual = new Complex[x.Length];
        original.AddProduct<Complex>(1, mu, new(0, omega), x.AsSpan(), residual.AsSpan());
        double size = original.NormA + Math.Abs(mu) * original.NormB + omega * original.NormM;
        return new(parameter, frequency, x, Vectors.Norm<Complex>(residual) / size);
    }

    /// <summary>A null vector of M would solve the Lyapunov eigenvalue problem at every μ.</summary>
    private static void RequireRegularMass(HopfPencil pencil, ConvergenceMonitor monitor)
    {
        if (!pencil.HasMass || monitor.IsCancelled)
            return;
        using var workspace = new Workspace(nameof(HopfProblem));
        using var scratch = Scratch.Open();
        var factors = new Factorization<double>(workspace);
        Span<double> x = scratch.Vector<double>(pencil.Order);
        new SeededRandom(monitor.Options.Seed).Fill<double>(x);
        bool regular = factors.Factor([pencil.M], [1.0]);
        monitor.CountFactorizations(1);
        for (int step = 0; step < 2 && regular; step++)
        {
            Vectors.Normalize(x);
            factors.Solve(x);
            regular = Vectors.Norm<double>(x) * pencil.NormM * Scalar.Epsilon < 0.1;
        }
        if (!regular)
            throw new SingularProblemException("M is singular to working precision, but must be regular. Eliminate the constraints first.");
    }

    /// <summary>Whether all three matrices are symmetric and Gershgorin's disks show M to be positive definite, so that every λ is real.</summary>
    private static bool HasRealSpectrum(HopfPencil pencil)
    {
        SparseMatrix<double> m = pencil.M.ToSparse();
        for (int j = 0; j < m.Columns; j++)
        {
            double sum = 0;
            foreach (double entry in m.Values[m.Starts[j]..m.Starts[j + 1]])
                sum += Math.Abs(entry);
            if (2 * m[j, j] < sum)
                return false;
        }
        return IsSymmetric(m) && IsSymmetric(pencil.A.ToSparse()) && IsSymmetric(pencil.B.ToSparse());
    }

    private static bool IsSymmetric(SparseMatrix<double> matrix)
    {
        for (int j = 0; j < matrix.Columns; j++)
        {
            for (int k = matrix.Starts[j]; k < matrix.Starts[j + 1]; k++)
            {
                if (matrix.Values[k] != matrix[j, matrix.RowIndices[k]])
                    return false;
            }
        }
        return true;
    }
}
