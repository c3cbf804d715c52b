using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>The one-call search for a Hopf point: picks the method, and turns what was found into a result in the caller's units.</summary>
internal static class HopfSolver
{
    private const string DenseName = "lyapunov-dense", LowRankName = "lyapunov-low-rank";

    // The orders up to which the dense method is the first choice, and the second.
    private const int DenseUpTo = 100, FallbackUpTo = 600;

    // The orders up to which every solution is computed, unasked and on request. That takes time of order n⁶.
    private const int ConfirmUpTo = 32, ConfirmOnRequestUpTo = 80;

    public static HopfResult Solve(HopfPencil original, HopfOptions options, CancellationToken cancellation)
    {
        int n = original.Order;
        bool dense = options.Method == HopfMethod.Dense || (options.Method == HopfMethod.Auto && n <= DenseUpTo);
        bool exhaustive = options.Confirm != Confirmation.Never && n <= (options.Confirm == Confirmation.Always ? ConfirmOnRequestUpTo : ConfirmUpTo);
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
        if (!monitor.IsCancelled && (n == 1 || HasRealSpectrum(original)))
            return new(null, [], double.PositiveInfinity, monitor.Report(StopReason.TooFewEigenvalues, 0, complete: true));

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
        bool complete = answered && ((exact && search.IsComplete) || search.Best is { Mu: 0 });
        PassedSolution[] passed = [.. search.Passed.OrderBy(solution => solution.Mu.Magnitude)
            .Select(solution => solution with { Mu = new(problem.OriginalMu(solution.Mu.Real), problem.OriginalMu(solution.Mu.Imaginary)) })];
        double reached = status == StopReason.Converged ? double.PositiveInfinity
            : passed.Where(solution => solution.Kind == PassedSolutionKind.Unresolved).Select(solution => solution.Mu.Magnitude)
                .Append(problem.OriginalMu(search.Radius)).Min();
        double radius = Math.Min(reached, Math.Abs(point?.Mu ?? double.PositiveInfinity));
        var result = new HopfResult(point, passed, radius, monitor.Report(status, point is null ? 0 : 1, complete));
        return answered || status == StopReason.Cancelled || options.AllowPartial ? result : throw new ConvergenceException(result);
    }

    private static HopfPoint Restore(Crossing crossing, BalancedPencil problem, HopfPencil original)
    {
        (double mu, double omega) = (problem.OriginalMu(crossing.Mu), problem.OriginalOmega(crossing.Omega));
        if (!double.IsFinite(mu) || !double.IsNormal(omega) || (crossing.Mu != 0 && mu == 0))
            throw new OverflowException("The Hopf point is outside the range of double precision. Rescale B or M.");
        Complex[] x = problem.OriginalVector(crossing.Vector), residual = new Complex[x.Length];
        original.AddProduct<Complex>(1, mu, new(0, omega), x.AsSpan(), residual.AsSpan());
        return new(mu, omega, x, Vectors.Norm<Complex>(residual) / (original.NormA + Math.Abs(mu) * original.NormB + omega * original.NormM));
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
