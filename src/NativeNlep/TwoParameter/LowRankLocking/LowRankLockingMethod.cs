using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>
/// Sylvester-Arnoldi with low-rank locking: section 4 of Meerbergen and Plestenjak, "A Sylvester-Arnoldi type method for the generalized eigenvalue
/// problem with two-by-two operator determinants". Each round finds as many eigenvalues as the basis has room for, polishes them, and locks them
/// as their rank-one factors. So the memory for full vectors does not grow with the count.
/// </summary>
internal sealed class LowRankLockingMethod<T> where T : unmanaged, INumberBase<T>
{
    // Values within this share of their distance from the shift may be copies of one μ.
    private const double Together = 1e-6;

    // A distance from an eigenvalue, in units of the operator's reach, at which rounding no longer shows in θ.
    private const double SafeMove = 1.17e-3;

    // A small basis can stagnate where many μ are at nearly the same distance, and another start often gets past that.
    private const int MostTries = 3;

    private readonly SylvesterOperator<T> op;
    private readonly LockedOperator<T> locked;
    private readonly PartialSchurSolver<T> krylov;
    private readonly EigenpairFinisher finisher;
    private readonly EigenpairSet batch;

    // Each round is a solve of its own, with a start of its own: one start sees only one vector of a multiple eigenvalue.
    private readonly ConvergenceMonitor round = new();

    public LowRankLockingMethod(Workspace workspace)
    {
        (op, krylov, finisher, batch) = (new(workspace), new(workspace), new(workspace), new(workspace));
        locked = new(workspace, op);
    }

    public StopReason Solve(in EquationPair problem, T target, KrylovTask task, ConvergenceMonitor monitor, EigenpairSet found)
    {
        SylvesterArnoldiMethod<T>.RequireRoom(problem.First.Order, problem.Second.Order, RoundTask(task, task.Count));
        op.Bind(problem, monitor);
        found.Reset(problem, 0);
        StopReason status = Rounds(problem, target, task, monitor, found);
        monitor.Method = krylov.Engine == KrylovMethod.Arpack ? "arpack" : "sylvester-arnoldi";
        found.KeepNearest(Scalar.ToComplex(target), task.Count);
        return status;
    }

    /// <summary>A round asks for less than half the basis, and leaves the rest for the Krylov steps.</summary>
    private static KrylovTask RoundTask(in KrylovTask task, int missing)
    {
        int most = task.BasisSize > 0 ? Math.Max((task.BasisSize - KrylovTask.LeastSpare) / 2, 1) : missing;
        int rounds = (missing + most - 1) / most;
        return task with { Count = (missing + rounds - 1) / rounds, Tolerance = Math.Min(task.Tolerance, RitzTensors<T>.LoosestTolerance) };
    }

    private StopReason Rounds(in EquationPair problem, T target, KrylovTask task, ConvergenceMonitor monitor, EigenpairSet found)
    {
        StopReason status = ShiftInvert.Find(krylov, op, target, RoundTask(task, task.Count), monitor, out T shiftInUse);

        // Just beside a multiple eigenvalue, rounding spreads its copies into a cluster that a small basis cannot resolve.
        if (shiftInUse != target && Scalar.Abs(shiftInUse - target) < 0.1 * SafeMove * op.Reach && !monitor.IsCancelled)
            status = ShiftInvert.Find(krylov, op, target + Scalar.From<T>(SafeMove * op.Reach), RoundTask(task, task.Count), monitor, out shiftInUse);
        if (status == StopReason.Cancelled && krylov.Result.Locked == 0)
            return status;
        Complex shift = Scalar.ToComplex(shiftInUse), centre = Scalar.ToComplex(target);
        RitzScale scale = RitzTensors<T>.Scale(krylov.Result, op, shift, centre);
        task = task with { Offset = centre - shift };
        locked.Reset(problem);

        for (int rounds = 1, tries = 0; ; rounds++)
        {
            // A small basis can pass over a value, and a round finds one copy of a multiple one. So the last round is one with nothing nearer to show.
            double radius = DistinctEigenpairs.Radius(found, centre, task.Count);
            Extract(problem, scale, monitor);
            if (status == StopReason.Converged && found.Count >= task.Count && !AnyWithin(centre, radius - scale.Radius(centre + radius, RitzTensors<T>.LoosestTolerance)))
                return StopReason.Converged;

            finisher.Polish(problem, batch, scale, monitor);
            AddLockedCopies(found, scale);
            bool accurate = finisher.ResolveMultiples();
            bool fruitful = LockBatch(problem, scale, found, monitor);
            tries = status == StopReason.Converged ? 0 : tries + 1;
            if (monitor.IsCancelled)
                return StopReason.Cancelled;
            if (found.Count == problem.Order)
                return StopReason.Converged;
            if (tries == MostTries)
                return status;
            if (!fruitful && tries == 0)
                return accurate && found.Count < task.Count && !AnyWithin(shift, scale.Horizon) ? StopReason.TooFewEigenvalues : StopReason.Inaccurate;
            if (!locked.TryFactor())
                return StopReason.Breakdown;

            monitor.Tell(found.Count, task.Count);
            round.Start("", monitor.Options with { Seed = monitor.Options.Seed + rounds, Progress = null }, monitor.Cancellation);
            status = krylov.Find(locked, RoundTask(task, Math.Max(task.Count - found.Count, 1)), round);
            monitor.Count(round.Report(status, 0));
            monitor.CountIterations(round.Iterations + 1);
        }
    }

    /// <summary>Fills the batch with the eigenpairs that the Schur vectors of the last round stand for.</summary>
    private void Extract(in EquationPair problem, in RitzScale scale, ConvergenceMonitor monitor)
    {
        KrylovDecomposition<T> schur = krylov.Result;
        int count = ShiftInvert.CountFinite(schur);

        // Once every finite eigenvalue is locked, the whole form is rounding error.
        while (count > 0 && schur.Eigenvalue(count - 1).Magnitude * scale.Horizon < 1e-9)
            count--;
        batch.Reset(problem, count);
        RitzTensors<T>.Extract(schur, op, locked, scale.Shift, batch);
        monitor.CountApplications(count);
    }

    private bool AnyWithin(Complex centre, double radius) => batch.Count > 0 && DistinctEigenpairs.Radius(batch, centre, 1) < radius;

    /// <summary>Copies of a multiple μ are given their λ together, so those that are locked must be there for the new ones to get others.</summary>
    private void AddLockedCopies(EigenpairSet found, in RitzScale scale)
    {
        int fresh = batch.Count;
        for (int i = 0; i < found.Count; i++)
        {
            bool copy = false;
            for (int k = 0; k < fresh && !copy; k++)
                copy = (batch[k].RitzValue - found[i].Mu).Magnitude <= scale.Radius(found[i].Mu, Together);
            if (copy)
                batch.CopyFrom(found, i, batch.Add());
        }
    }

    private bool LockBatch(in EquationPair problem, in RitzScale scale, EigenpairSet found, ConvergenceMonitor monitor)
    {
        int before = found.Count;
        for (int k = 0; k < batch.Count; k++)
        {
            int first = found.Count, added = batch[k].Accepted ? DistinctEigenpairs.Add(problem, found, batch, k, scale, mirror: !Scalar.IsComplex<T>()) : 0;
            if (added > 0 && !monitor.IsCancelled)
                locked.Lock(1 / (found[first].Mu - scale.Shift), found.X(first), found.Y(first), pair: added == 2);
        }
        return found.Count > before;
    }
}
