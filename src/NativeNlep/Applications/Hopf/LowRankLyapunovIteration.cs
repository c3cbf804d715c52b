using NativeNlep.LinearAlgebra;

namespace NativeNlep.Applications;

/// <summary>
/// Lyapunov inverse iteration with projection (Meerbergen and Spence, "Shift-and-invert iteration for purely imaginary eigenvalues with
/// application to the detection of Hopf bifurcations in large scale problems"). A step solves the Lyapunov equation in low rank, adds the
/// range of its solution to a search space, and solves the problem projected on that space by the dense method. The first shift is 0.
/// The last two lie just beyond the best |μ| on either side, where a pair that has crossed earlier is near the axis or past it.
/// </summary>
internal sealed class LowRankLyapunovIteration
{
    private const int MostSteps = 16, MostListed = 20;

    // Projections up to this order are cheaper to solve in full.
    private const int ExhaustiveUpTo = 12;

    // The checking shifts lie this far beyond the best |μ|, and are made again if that falls below the second share of them.
    private const double Beyond = 1.03, Stale = 0.8;

    private readonly HopfPencil pencil;
    private readonly HopfSearch search;
    private readonly ConvergenceMonitor monitor;
    private readonly RationalKrylovLyapunov lyapunov;
    private readonly ProjectionSpace space;
    private SeededRandom random;
    private double checkedAbove, checkedBelow;
    private int firstRank;

    public LowRankLyapunovIteration(Workspace workspace, HopfPencil pencil, HopfSearch search, ConvergenceMonitor monitor, int basisSize)
    {
        (this.pencil, this.search, this.monitor, random) = (pencil, search, monitor, new(monitor.Options.Seed));
        (lyapunov, space) = (new(workspace, pencil, monitor, basisSize), new(workspace, pencil, basisSize));
    }

    /// <summary>Whether the search space came to be the whole space, so that the last projection was exact.</summary>
    public bool IsExact => space.Size == pencil.Order;

    public static void RequireRoom(int order, int basisSize)
    {
        double basis = (double)order * Math.Min(basisSize, order), entries = 2 * basis + 60.0 * order;
        if (!MemoryLimit.Fits<double>(basis, entries))
            throw MemoryLimit.Refusal<double>($"Low-rank Lyapunov inverse iteration of order {order}", basis, entries, "Lower BasisSize.");
    }

    public StopReason Run()
    {
        double shift = 0;
        for (int step = 1; ; step++)
        {
            bool solved = Step(shift);
            if (monitor.IsCancelled)
            {
                search.Passed.Clear();
                return StopReason.Cancelled;
            }
            HopfPencil projected = space.ToPencil();
            StopReason status = search.Run(projected, exhaustive: space.Size <= ExhaustiveUpTo && monitor.Options.Confirm != Confirmation.Never);
            if (IsExact || search.Best is { Parameter.Real: 0 })
                return status;

            double? next = solved ? NextShift(shift, projected) : null;
            StopReason? limit = monitor.EndIteration(step, search.Best is null ? 0 : 1, 1) ?? (step == MostSteps ? StopReason.IterationLimit : null);
            if (next is not null && limit is null)
            {
                shift = next.Value;
                continue;
            }
            ConfirmPassed(projected);

            // A projection that has no Hopf point says nothing final about the whole problem.
            return monitor.IsCancelled ? StopReason.Cancelled
                : !solved || (status != StopReason.Inaccurate && (next is not null || search.Best is null)) ? StopReason.IterationLimit : status;
        }
    }

    /// <summary>Returns false if a basis was too small.</summary>
    private bool Step(double shift)
    {
        // The iterate is zzᵀ, from the best eigenvector and a random part that keeps every other one present.
        using var scratch = Scratch.Open();
        Span<double> z = scratch.Vector<double>(pencil.Order);
        random.Fill<double>(z);
        Vectors.Normalize(z);
        for (int i = 0; i < z.Length && search.Best is not null; i++)
            z[i] += search.Best.Vector[i].Real;
        bool solved = lyapunov.Solve(shift, z, ref random);
        if (Absorb())
        {
            firstRank = firstRank == 0 ? space.Size : firstRank;
            return solved;
        }

        // Start afresh from the range of the first step.
        space.Truncate(firstRank);
        return Absorb() && solved;
    }

    private bool Absorb()
    {
        foreach (AxisPoint crossing in search.Crossings)
            space.Add(crossing.Vector);
        return lyapunov.AddRangeTo(space);
    }

    /// <summary>Where to look next: at a doubtful point, else at an end of the interval that is to be free of Hopf points.</summary>
    private double? NextShift(double shift, HopfPencil projected)
    {
        if (search.Passed.FindIndex(static solution => solution.Kind == PassedSolutionKind.Unresolved) is >= 0 and int doubtful)
            return search.Passed[doubtful].Mu.Real is var mu && Math.Abs(Beyond * mu - shift) > 1e-6 * Math.Abs(mu) ? Beyond * mu : null;

        if (search.Best is not { } best)
        {
            double reach = double.IsFinite(search.Radius) && search.Radius > 0 ? Beyond * search.Radius : projected.MuScale;
            return checkedAbove == 0 ? checkedAbove = reach : checkedBelow == 0 ? -(checkedBelow = reach) : null;
        }
        double bound = Math.Abs(best.Parameter.Real);
        bool Covers(double end) => bound <= end && bound >= Stale * end;
        return !Covers(checkedAbove) ? checkedAbove = Beyond * bound : !Covers(checkedBelow) ? -(checkedBelow = Beyond * bound) : null;
    }

    /// <summary>The solutions passed over are those of a projection. Keeps the nearest ones that Newton's method finds in the whole problem too.</summary>
    private void ConfirmPassed(HopfPencil projected)
    {
        using var scratch = Scratch.Open();
        Span<Complex> lambda = scratch.Vector<Complex>(projected.Order);
        double bound = Math.Abs(search.Best?.Parameter.Real ?? double.PositiveInfinity);
        List<Coordinate> listed = [];
        PassedSolution[] candidates = [.. search.Passed];
        search.Passed.RemoveAll(static solution => solution.Kind != PassedSolutionKind.Unresolved);
        foreach (PassedSolution candidate in candidates.AsSpan(0, Math.Min(candidates.Length, MostListed)))
        {
            (PassedSolutionKind kind, Complex guess) = (candidate.Kind, candidate.Mu);
            if (kind == PassedSolutionKind.Unresolved || guess.Imaginary < 0 || monitor.IsCancelled)
                continue;
            projected.Eigenvalues(guess, lambda);
            if (search.Judge.Mirrored(guess, HopfPencil.NearestMirrored(lambda).First) is not { } refined)
                continue;
            Complex mu = kind == PassedSolutionKind.ComplexMu ? refined.Value : refined.Real;
            if (Math.Abs(mu.Imaginary) < guess.Imaginary / 2 || mu.Magnitude > (1 + HopfSearch.Tie) * bound)
                continue;
            if (listed.Exists(refined.Overlaps))
                continue;
            listed.Add(refined);
            search.Passed.Add(new(kind, mu));
            if (kind == PassedSolutionKind.ComplexMu)
                search.Passed.Add(new(kind, Complex.Conjugate(mu)));
        }
    }
}
