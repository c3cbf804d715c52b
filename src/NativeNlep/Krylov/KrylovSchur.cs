using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>
/// The Krylov-Schur method (Stewart, "A Krylov-Schur algorithm for large eigenproblems"), a block of vectors at a time,
/// with locking. An invariant subspace is no obstacle: Gram-Schmidt goes on with a random vector.
/// </summary>
internal static class KrylovSchur<T> where T : unmanaged, INumberBase<T>
{
    // A random start gets this many steps to show an eigenvalue before its best Ritz value is believed.
    public const int LeastSteps = 8;

    private const int LongFrom = 10_000;

    // The residual that may stand among the copies of one value. Its square is full accuracy.
    private const double LoosestAmongCopies = 1e-6;

    /// <summary>From a new random start, goes on until the best <paramref name="wanted"/> eigenvalues are locked, with those that already are.</summary>
    public static StopReason Converge(KrylovDecomposition<T> krylov, ILinearOperator<T> op, in KrylovTask task, int wanted, ConvergenceMonitor monitor, ref SeededRandom random)
    {
        int size = krylov.Locked, block = krylov.Block;
        int firstCheck = Math.Max(wanted, size + LeastSteps * block);
        using var outer = Scratch.Open();
        var copies = new HiddenCopies<T>(krylov, task, outer);
        krylov.Projection[size.., ..].Clear();
        krylov.Projection[.., size..].Clear();
        var compact = op as ICompactOperator<T>;
        if (compact is null)
            GramSchmidt.Randomize(krylov.Basis[.., ..(size + block)], size, ref random);
        else
            compact.Start(krylov.Basis[.., ..(size + block)], size, ref random);
        var watch = new WatchedGramSchmidt<T>(outer.Vector<T>(task.BearsSkew && compact is null ? op.Order : 0));
        watch.Watch(krylov.Basis[.., ..(size + block)]);

        for (int restarts = 0; ; firstCheck = wanted)
        {
            // A look at the Ritz values is due when the steps since the last one have cost a few times as much.
            bool full = false;
            for (double work = 0; !full && (size < firstCheck || work < 15 * Math.Pow(size - krylov.Locked, 3) + 1); work += (double)(compact?.Rows ?? op.Order) * size * block)
            {
                if (monitor.IsCancelled)
                    return Salvage(krylov, size, task, monitor);
                size = Expand(krylov, op, size, task, monitor, ref watch, ref random);
                full = size + block > krylov.Capacity;
                copies.Step(size);
                if (copies.AreRuledOut && size >= firstCheck)
                    return StopReason.Converged;
            }

            int kept = Math.Min(wanted + (krylov.Capacity - wanted) * 3 / 10, size - block - 1);
            using var scratch = Scratch.Open();
            MatrixSpan<T> coupling = scratch.Matrix<T>(block, size);
            int converged = Look(krylov, full ? Math.Max(kept, wanted) : wanted, task, wanted, coupling, monitor);
            if (converged >= wanted || !full)
                monitor.Tell(converged, task.Count);
            if (converged >= wanted)
            {
                krylov.Truncate(krylov.Locked = converged);
                return StopReason.Converged;
            }
            if (!full)
                continue;

            kept = SchurForm.Boundary(krylov.RitzForm, Math.Max(kept, converged));
            copies.Restart(size, kept);
            Restart(krylov, kept, converged, coupling, ref size);
            compact?.Compress(krylov.Basis[.., ..(size + block)]);
            watch.Watch(krylov.Basis[.., ..(size + block)]);
            if (monitor.EndIteration(++restarts, converged, task.Count) is { } reason)
                return reason;
        }
    }

    /// <summary>Ends a cancelled run by locking what has converged in a decomposition of this size, which between restarts may be most of what is wanted.</summary>
    public static StopReason Salvage(KrylovDecomposition<T> krylov, int size, in KrylovTask task, ConvergenceMonitor monitor)
    {
        int count = Math.Min(task.Count, size - 1);
        if (size < krylov.Locked + LeastSteps * krylov.Block || count <= krylov.Locked)
            return StopReason.Cancelled;
        monitor.Tell(krylov.Locked, task.Count);
        using var scratch = Scratch.Open();
        int converged = Look(krylov, count, task with { Count = count }, count, scratch.Matrix<T>(krylov.Block, size), monitor);
        if (converged > krylov.Locked)
            krylov.Truncate(krylov.Locked = converged);
        return StopReason.Cancelled;
    }

    /// <summary>Sorts the Ritz values, fills in the coupling of their Schur vectors to the next block, and counts those that have converged.</summary>
    private static int Look(KrylovDecomposition<T> krylov, int sorted, in KrylovTask task, int wanted, MatrixSpan<T> coupling, ConvergenceMonitor monitor)
    {
        using var scratch = Scratch.Open();
        int size = coupling.Columns;
        krylov.RayleighRitz(size, sorted, task);
        Dense.Multiply(krylov.Projection[size..(size + krylov.Block), ..size], krylov.Rotation, coupling);
        Span<Complex> values = scratch.Vector<Complex>(size);
        for (int i = 0; i < size; i++)
            values[i] = SchurForm.Eigenvalue(krylov.RitzForm, i);
        monitor.Residual = Dense.Largest<T>(coupling[.., ..task.Count]) / values[task.Count - 1].Magnitude;
        return CountConverged(krylov.RitzForm, values, Dense.Largest(krylov.RitzForm), coupling, task, wanted);
    }

    private static int Expand(KrylovDecomposition<T> krylov, ILinearOperator<T> op, int size, in KrylovTask task,
        ConvergenceMonitor monitor, ref WatchedGramSchmidt<T> watch, ref SeededRandom random)
    {
        int next = size + krylov.Block, end = next + krylov.Block;
        op.ApplyBlock(krylov.Basis[.., size..next], krylov.Basis[.., next..end]);
        monitor.CountApplications(krylov.Block);
        if (watch.IsInUse)
        {
            // An entry that is not finite spoils every coefficient, and those are far fewer to check.
            watch.Extend(krylov.Basis[.., ..end], next, krylov.Projection[..end, size..next], ref random);
            Check.Finite<T>(krylov.Projection[..end, size..next], "The operator's projection");
            return next;
        }
        Check.Finite<T>(krylov.Basis[.., next..end], "The operator's result");

        // A sweep through long vectors is costly, and a loss of orthogonality far below the tolerance does no harm.
        double bearable = op.Order >= LongFrom ? Math.Min(task.Tolerance / 100, 1e-12) : 0;
        if (op is ICompactOperator<T> compact)
            compact.Extend(krylov.Basis[.., ..end], next, krylov.Projection[..end, size..next], ref random, bearable);
        else
            GramSchmidt.Extend(krylov.Basis[.., ..end], next, krylov.Projection[..end, size..next], ref random, bearable);
        return next;
    }

    /// <summary>How many leading Schur vectors have converged, up to those wanted and the rest of a pair. Only the blocks are read from S.</summary>
    public static int CountConverged(ReadOnlyMatrixSpan<T> s, ReadOnlySpan<Complex> values, double largestEntry, ReadOnlyMatrixSpan<T> coupling, in KrylovTask task, int wanted)
    {
        // Locking a vector perturbs the operator for all later ones, so the smallest wanted value sets the limit for all.
        double smallest = double.MaxValue;
        for (int i = 0; i < task.Count; i++)
            smallest = Math.Min(smallest, values[i].Magnitude);
        double limit = Math.Max(task.Tolerance * smallest, Scalar.Epsilon * largestEntry);

        // If all that are wanted lie at the target, they may be among thousands of copies, which only rounding sets apart.
        if (Math.Abs(smallest * task.Offset.Magnitude - 1) < task.Resolution * smallest)
            limit = Math.Max(limit, Math.Min(task.Resolution * smallest, LoosestAmongCopies) * smallest);

        int count = 0, asked = SchurForm.Boundary(s, task.Count);
        for (int end; count < wanted; count = end)
        {
            // A value beyond those asked for is a probe's, and need only be told apart from the last of them.
            double allowed = count < asked ? limit : Math.Max(limit, 1e-3 * task.Separation(values[asked - 1], values[count]));
            end = SchurForm.Boundary(s, count + 1);
            if (Dense.Largest(coupling[.., count..end]) > allowed)
                break;
        }
        return count;
    }

    /// <summary>Shrinks to the kept Schur vectors and the next block, and locks the converged ones by dropping their coupling to it.</summary>
    private static void Restart(KrylovDecomposition<T> krylov, int kept, int converged, ReadOnlyMatrixSpan<T> coupling, ref int size)
    {
        int block = krylov.Block;
        krylov.Truncate(kept);
        krylov.Basis[.., size..(size + block)].CopyTo(krylov.Basis[.., kept..(kept + block)]);
        coupling[.., converged..kept].CopyTo(krylov.Projection[kept..(kept + block), converged..kept]);
        (krylov.Locked, size) = (converged, kept);
    }
}
