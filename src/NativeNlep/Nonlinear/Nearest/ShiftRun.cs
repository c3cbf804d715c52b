using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>What a run at one shift has seen.</summary>
/// <param name="Status">How its iteration ended.</param>
/// <param name="Shift">The shift.</param>
/// <param name="Sightings">The Ritz values that have not converged.</param>
internal sealed record RunOutcome(StopReason Status, Complex Shift, Complex[] Sightings);

/// <summary>Krylov-Schur at one shift after another, each time for the eigenvalues nearest that.</summary>
internal sealed class ShiftRun<T>(SearchContext context) where T : unmanaged, INumberBase<T>
{
    // After so many restarts without a digit or a value, a nearer shift is the faster way.
    private const int Patience = 3;

    // A unit of z that is off by this factor costs too many digits in the blocks, and is mended a few times at most.
    private const double OffScale = 1e3;
    private const int MostRescalings = 2;

    // The error of a value goes with the product of those of its two vectors, so the left one may be rough.
    private const double LeftTolerance = 1e-6;

    private readonly CompactOperator<T> right = new(context, Op.None);
    private readonly PartialSchurSolver<T> solver = new(context.Workspace);
    private CompactOperator<T>? left;

    private ConvergenceMonitor Monitor => context.Monitor;

    /// <summary>Whether the linearization around a real point is real.</summary>
    public bool IsRealAt(double point) => context.RequireSplit().HasRealMatrices
        && Array.TrueForAll(right.Linearize(point, 1).Chains, chain => chain.IsReal);

    /// <summary>
    /// Appends the eigenvalues that converge, nearest first, and none of the others is nearer than the last.
    /// </summary>
    /// <param name="site">Where to look.</param>
    /// <param name="count">How many to find.</param>
    /// <param name="probes">Whether to look for further copies of them, from new starts.</param>
    /// <param name="set">The list.</param>
    public RunOutcome Find(T site, int count, bool probes, EigenvalueSet set)
    {
        SplitInverse inverse = context.Inverses.OfFormula(context.RequireSplit());
        Monitor.Patience = Patience;

        // The engine stops between two solves, and then keeps what has converged.
        inverse.KeepSolving(true);
        try
        {
            right.WantedDistance = null;
            KrylovTask task = Task(right, count, context.Options.Tolerance);
            StopReason status = FindInScale(site, task, out T shift);
            Complex[] sightings = status == StopReason.Cancelled ? []
                : [.. RitzValues(Scalar.ToComplex(shift)).Skip(solver.Result.Locked)];
            if (status == StopReason.IterationLimit && solver.Result.Locked > 0
                && Monitor.Iterations < context.Options.MaxIterations)
            {
                // The values that have converged may have copies, and may have been spoilt by one at the shift.
                task = Task(right, Math.Min(solver.Result.Locked, count), context.Options.Tolerance);
                if (FindInScale(site, task, out shift) == StopReason.Cancelled)
                    status = StopReason.Cancelled;
            }
            if (probes && solver.Result.Locked >= task.Count && status != StopReason.Cancelled
                && solver.FindMissedCopies(right, Monitor, out _) == StopReason.Cancelled)
            {
                status = StopReason.Cancelled;
            }
            int first = set.Count;
            bool reachesInfinity = !Append(Scalar.ToComplex(shift), set) || set.Count - first < task.Count;
            for (int i = first; i < set.Count; i++)
                set[i].Gap = sightings.Select(seen => (seen - set.Value(i)).Magnitude).DefaultIfEmpty().Min();
            if (status == StopReason.Converged && !reachesInfinity && NeedsLeft(set, first))
                AddLeftVectors(shift, task with { Offset = Scalar.ToComplex(site - shift) }, set, first);
            return new(status == StopReason.Converged && reachesInfinity ? StopReason.TooFewEigenvalues
                : status, Scalar.ToComplex(shift), sightings);
        }
        finally
        {
            Monitor.Patience = 0;
            inverse.KeepSolving(false);
        }
    }

    private KrylovTask Task(CompactOperator<T> op, int count, double tolerance)
    {
        int order = (int)Math.Min(op.Linearize(0, 1).Order, int.MaxValue), basis = context.Options.BasisSize;
        count = Math.Min(basis > 0 && basis < order ? Math.Min(count, basis - KrylovTask.LeastSpare) : count, order);
        var task = new KrylovTask(count, tolerance, BasisSize: basis) { IsSerial = !op.IsLinear };
        op.BasisSize = task.Dimensions(order).Size;
        PartialSchurSolver<T>.RequireRoom(context.Function.Order,
            task with { Count = Math.Min(count, context.Function.Order), BasisSize = 0 });
        return task;
    }

    private StopReason FindInScale(T site, in KrylovTask task, out T shift)
    {
        for (int rescalings = 0; ; rescalings++)
        {
            StopReason status = ShiftInvert.Find(solver, right, site, task, Monitor, out shift);
            if (status == StopReason.Cancelled || right.IsLinear || rescalings == MostRescalings)
                return status;
            double distance = RitzValues(0).Take(task.Count).Select(Complex.Abs).Where(size =>
                size <= right.Horizon).DefaultIfEmpty(right.Unit).Max();
            if (distance <= OffScale * right.Unit && right.Unit <= OffScale * distance)
                return status;
            right.WantedDistance = distance;
        }
    }

    private List<Complex> RitzValues(Complex shift)
    {
        ReadOnlyMatrixSpan<T> form = solver.Result.RitzForm;
        var values = new List<Complex>(form.Rows);
        for (int i = 0; i < form.Rows; i++)
            values.Add(shift + 1 / SchurForm.Eigenvalue(form, i));
        return values;
    }

    /// <summary>Returns false if some value may be an infinite one.</summary>
    private bool Append(Complex shift, EigenvalueSet set)
    {
        int first = set.Count, found = solver.Result.Locked == 0 ? 0 : ShiftInvert.CountFinite(solver.Result);
        set.Resize(first + found);
        WriteVectors(right, set.RightVectors[.., first..]);
        bool areFinite = true;
        for (int i = 0; i < found; i++)
        {
            Complex step = 1 / solver.Result.Eigenvalue(i);
            set.Point(first + i)[0] = shift + step;
            set[first + i].IsGuess = step.Magnitude > right.Horizon;
            areFinite &= !set[first + i].IsGuess;
        }
        return areFinite;
    }

    private void WriteVectors(CompactOperator<T> op, MatrixSpan<Complex> x)
    {
        if (x.Columns == 0)
            return;
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> combinations = scratch.Matrix<Complex>(solver.Result.Locked, x.Columns);
        solver.WriteCoordinates(combinations);
        op.WriteEigenvectors(solver.Result.Basis[.., ..solver.Result.Locked], combinations, x);
    }

    /// <summary>Without its left vector, each value costs the judge a factorization.</summary>
    private bool NeedsLeft(EigenvalueSet set, int first) =>
        set.KeepsLeft && !context.Function.IsSymmetric && set.Count > first + 1
        && context.Function.FactorizationCost > Thresholds.FreeFactorization;

    /// <summary>
    /// A run on the transposed problem, with the same factors. A value that it does not repeat goes without.
    /// </summary>
    private void AddLeftVectors(T shift, in KrylovTask asked, EigenvalueSet set, int first)
    {
        using var scratch = Scratch.Open();
        left ??= new(context, Op.Transpose);
        left.WantedDistance = right.Unit;
        double tolerance = context.Options.LeftVectors ? asked.Tolerance : Math.Max(asked.Tolerance, LeftTolerance);
        KrylovTask task = Task(left, asked.Count, tolerance) with { Offset = asked.Offset };
        if (!left.TryShift(shift) || solver.Find(left, task, Monitor) == StopReason.Cancelled
            || solver.Result.Locked == 0)
        {
            return;
        }
        MatrixSpan<Complex> vectors =
            scratch.Matrix<Complex>(context.Function.Order, ShiftInvert.CountFinite(solver.Result));
        WriteVectors(left, vectors);
        for (int j = 0; j < vectors.Columns; j++)
        {
            Complex step = 1 / solver.Result.Eigenvalue(j), value = Scalar.ToComplex(shift) + step;
            int best = Enumerable.Range(first, set.Count - first).MinBy(i =>
                set[i].HasLeft ? double.MaxValue : (set.Value(i) - value).Magnitude);
            if (set[best].HasLeft
                || !((set.Value(best) - value).Magnitude <= Thresholds.Slack * LeftTolerance * step.Magnitude))
            {
                continue;
            }
            vectors.Column(j).CopyTo(set.Left(best));
            Vectors.Conjugate(set.Left(best));
            set[best].HasLeft = true;
        }
    }
}
