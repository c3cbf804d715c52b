using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>
/// Ruhe's rational Krylov method with locking, restarted by QZ reordering or by the implicit filter of Berljafa and Güttel, "Generalized rational
/// Krylov decompositions with an application to rational approximation", section 4.3. Ritz values are taken after a step with the shift as its pole.
/// They are then the harmonic ones for the shift, and their reciprocals θ are Ritz values of the shift-inverted operator, on which convergence is judged.
/// </summary>
internal sealed class RestartedRationalArnoldi<T> : IKrylovEngine<T> where T : unmanaged, INumberBase<T>
{
    // A filter cannot remove a Ritz value whose relative residual is below this.
    private const double Unfilterable = 1e-6;

    // Each factorization splits a multiple eigenvalue in its own way, so with several poles the copies may never settle. This many restarts without progress show it.
    private const int Patience = 30;

    private readonly CentredPencil<T> centred;
    private readonly RationalKrylovOptions options;
    private readonly RationalArnoldi<T> arnoldi;
    private readonly T target;
    private int nextPole;

    public RestartedRationalArnoldi(CentredPencil<T> centred, T target, RationalKrylovOptions options, Workspace workspace) =>
        (this.centred, this.target, this.options, arnoldi) = (centred, target, options, workspace.Own(new RationalArnoldi<T>(centred, norms: default)));

    public string Name => "rational-krylov";

    private RationalPencil<T> Pencil => arnoldi.Pencil;

    public StopReason Converge(KrylovDecomposition<T> krylov, in KrylovTask task, int wanted, ConvergenceMonitor monitor, ref SeededRandom random)
    {
        monitor.CountFactorizations(centred.Centre(target - Scalar.From<T>(task.Offset), options.Parallel is not null, monitor.Cancellation));
        return Run(krylov, task, wanted, monitor, restarts: 0, ref random);
    }

    private StopReason Run(KrylovDecomposition<T> krylov, in KrylovTask task, int wanted, ConvergenceMonitor monitor, int restarts, ref SeededRandom random)
    {
        Resume(krylov, ref random);
        int firstCheck = Math.Max(wanted, Pencil.Size + KrylovSchur<T>.LeastSteps * centred.Cycle.Length);
        for (int mostConverged = 0, lastProgress = restarts; ; firstCheck = wanted)
        {
            // QZ costs a few times what a Schur form does, so the looks are further apart than those of Krylov-Schur.
            for (double work = 0; Pencil.Size < krylov.Capacity && (Pencil.Size < firstCheck || work < 50 * Math.Pow(Pencil.Size - Pencil.Locked, 3) + 1);)
            {
                try
                {
                    Interrupted.ThrowIf(monitor.Cancellation);
                    int solves = Expand(krylov.Capacity);
                    monitor.CountApplications(solves);
                    work += (double)centred.Order * Pencil.Size * solves;
                }
                catch (Interrupted)
                {
                    return Finish(krylov, task, StopReason.Cancelled);
                }
            }

            int size = Pencil.Size, kept = Math.Min(wanted + (krylov.Capacity - wanted) * 3 / 10, size - 2);
            bool full = size == krylov.Capacity;
            Pencil.RayleighRitz();
            Pencil.Sort(full ? Math.Max(kept, wanted) : wanted, task);

            // Changes of pole can make the columns of H nearly dependent, most of all near a multiple eigenvalue. With the shift alone they stay orthogonal.
            if (CountConverged(krylov, task, wanted) is not { } converged
                || (centred.Cycle.Length > 1 && (restarts > lastProgress + Patience || !(Pencil.Magnification(wanted) * Scalar.Epsilon < Math.Max(task.Tolerance, 1e-13)))))
            {
                if (Finish(krylov, task, StopReason.Converged) != StopReason.Converged || centred.Cycle.Length == 1)
                    return StopReason.Breakdown;
                centred.ShiftAlone = true;
                monitor.Fallback = restarts > lastProgress + Patience
                    ? "The target became the only pole, because the restarts with several made no progress."
                    : "The target became the only pole, because changes of pole magnified rounding errors beyond the tolerance.";
                return Run(krylov, task, wanted, monitor, restarts, ref random);
            }
            if (converged >= wanted)
            {
                Shrink(converged, converged);
                return Finish(krylov, task, StopReason.Converged);
            }
            if (converged > mostConverged)
                (mostConverged, lastProgress) = (converged, restarts);
            if (!full)
                continue;

            kept = SchurForm.Boundary(Pencil.RitzBlocks, Math.Max(kept, converged));
            if (monitor.EndIteration(++restarts, converged, task.Count) is { } reason)
            {
                Shrink(converged, converged);
                return Finish(krylov, task, reason);
            }
            if (options.Restart == RationalRestart.Filtering)
                Filter(kept, converged);
            else
                Shrink(kept, converged);
        }
    }

    /// <summary>Takes over the partial Schur form (A − σB)⁻¹ B V = V S as the pencil (I, S), and goes on from a random vector.</summary>
    private void Resume(KrylovDecomposition<T> krylov, ref SeededRandom random)
    {
        int locked = krylov.Locked;
        arnoldi.Borrow(krylov, centred.Norms, seed: (int)(int.MaxValue * random.Next()));
        nextPole = 0;
        if (locked > 0)
        {
            using var scratch = Scratch.Open();
            MatrixSpan<T> h = scratch.Matrix<T>(locked + 1, locked), k = scratch.Matrix<T>(locked + 1, locked);
            Dense.SetIdentity(h);
            k.Clear();
            krylov.Form.CopyTo(k[..locked, ..]);
            Pencil.Assign(h, k);
            Pencil.RayleighRitz();
            krylov.Basis.Column(locked).Clear();
            Shrink(locked, locked);
        }
        GramSchmidt.Randomize(arnoldi.Basis, locked, ref random);
    }

    /// <summary>Goes round the poles once, or as far as there is room, and ends with the shift. Returns the number of solves.</summary>
    private int Expand(int capacity)
    {
        using var scratch = Scratch.Open();
        ReadOnlySpan<Homogeneous<T>> cycle = centred.Cycle;
        Span<Homogeneous<T>> poles = scratch.Vector<Homogeneous<T>>(Math.Min(cycle.Length, capacity - Pencil.Size));
        for (int i = 0; i < poles.Length - 1; i++, nextPole = (nextPole + 1) % (cycle.Length - 1))
            poles[i] = cycle[nextPole];
        poles[^1] = cycle[^1];
        if (options.Parallel is { } parallel)
        {
            int repeated = arnoldi.RepeatedSteps;
            arnoldi.Steps(poles, parallel, RationalPencil<T>.SafeAngle);
            return poles.Length * (parallel is { Continuation: Continuation.NearOptimal, FomSteps: 0 } ? 2 : 1) + arnoldi.RepeatedSteps - repeated;
        }
        foreach (Homogeneous<T> pole in poles)
            arnoldi.Step(pole);
        return poles.Length;
    }

    /// <summary>How many of the sorted Schur vectors have converged; null if the basis has lost its rank.</summary>
    private int? CountConverged(KrylovDecomposition<T> krylov, in KrylovTask task, int wanted)
    {
        using var scratch = Scratch.Open();
        int size = Pencil.Size;
        MatrixSpan<T> projection = scratch.Matrix<T>(size + 1, size);
        if (!Pencil.TryProjectInverse(projection))
            return null;
        Span<Complex> theta = scratch.Vector<Complex>(size);
        for (int i = 0; i < size; i++)
            theta[i] = Pencil.InverseRitzValue(i);
        double largest = Dense.Largest<T>(projection[..size, ..]);
        krylov.Amplification = Math.Max(krylov.Amplification, largest);
        return KrylovSchur<T>.CountConverged(Pencil.RitzBlocks, theta, largest, projection[size.., ..], task, wanted);
    }

    /// <summary>The restart by QZ: keeps the first Schur vectors, and locks the first of those.</summary>
    private void Shrink(int kept, int converged)
    {
        using var scratch = Scratch.Open();
        Span<bool> keep = scratch.Vector<bool>(Pencil.Size);
        keep.Clear();
        keep[..kept].Fill(true);
        Pencil.Lock(0);
        arnoldi.Rotate(Pencil.Restart(keep));
        Pencil.Lock(converged);
    }

    /// <summary>The restart by a filter with the unwanted Ritz values as its roots. Locking, and purging what no filter removes, go through the Schur form first.</summary>
    private void Filter(int kept, int converged)
    {
        using var scratch = Scratch.Open();
        int size = Pencil.Size, count = 0;
        Span<double> residuals = scratch.Vector<double>(size);
        Span<bool> keep = scratch.Vector<bool>(size);
        Span<Homogeneous<T>> roots = scratch.Vector<Homogeneous<T>>(size);
        Pencil.RitzVectors(scratch.Matrix<Complex>(size + 1, size), residuals);
        for (int i = 0; i < size; i++)
        {
            keep[i] = i < kept || residuals[i] > Unfilterable * Pencil.RitzValue(i).Magnitude;
            if (i >= kept && keep[i])
                roots[count++] = Homogeneous<T>.At(Scalar.From<T>(Pencil.RitzValue(i)));
        }

        MatrixSpan<T> turn = scratch.Matrix<T>(size + 1, size + 1);
        Dense.SetIdentity(turn);
        if (converged != Pencil.Locked || kept + count < size)
        {
            Pencil.Lock(0);
            Pencil.Restart(keep).CopyTo(turn[.., ..(kept + count + 1)]);
            Pencil.Lock(converged);
            Pencil.RestoreHessenberg(turn);
        }
        Pencil.Filter(roots[..count], turn);
        arnoldi.Rotate(turn[.., ..(kept + 1)]);
    }

    /// <summary>Leaves the locked part as a sorted partial Schur form of the shift-inverted operator, K H⁻¹.</summary>
    private StopReason Finish(KrylovDecomposition<T> krylov, in KrylovTask task, StopReason status)
    {
        int locked = Pencil.Locked;
        krylov.Locked = 0;
        if (locked == 0)
            return status;
        Pencil.Truncate(locked);
        Pencil.RayleighRitz();
        if (!Pencil.TryProjectInverse(krylov.Projection[..(locked + 1), ..locked]))
            return StopReason.Breakdown;
        krylov.RayleighRitz(locked, locked, task);
        krylov.Truncate(krylov.Locked = locked);
        return status;
    }
}
