using NativeNlep.LinearAlgebra;

namespace NativeNlep.Krylov;

/// <summary>An engine that needs more of a problem than its operator, and so is made by whoever has the problem.</summary>
internal interface IKrylovEngine<T> where T : unmanaged, INumberBase<T>
{
    string Name { get; }

    /// <summary>As <see cref="KrylovSchur{T}.Converge"/>.</summary>
    StopReason Converge(KrylovDecomposition<T> krylov, in KrylovTask task, int wanted, ConvergenceMonitor monitor, ref SeededRandom random);
}

/// <summary>Finds a partial Schur form of an operator, with the task's engine or the one given. Every solver that needs a Krylov eigensolver owns one.</summary>
internal sealed class PartialSchurSolver<T>(Workspace workspace, IKrylovEngine<T>? given = null) where T : unmanaged, INumberBase<T>
{
    private SeededRandom random;
    private KrylovTask task;

    public KrylovDecomposition<T> Result { get; } = new(workspace);

    /// <summary>The engine that found the result, which is not always the one asked for.</summary>
    public KrylovMethod Engine { get; private set; }

    public string Method => given?.Name ?? Engine.Name();

    /// <summary>Refuses a task that cannot fit in memory along with so many other entries.</summary>
    public static void RequireRoom(long order, in KrylovTask task, double otherEntries = 0, string advice = "Ask for fewer eigenvalues at a time.")
    {
        (int size, int block) = task.Dimensions((int)Math.Min(order, int.MaxValue));
        double basis = (double)order * (size + (long)block), total = basis + 3.0 * size * size + otherEntries;
        if (!MemoryLimit.Fits<T>(basis, total))
            throw MemoryLimit.Refusal<T>($"A Krylov basis of {size} vectors of length {order}", basis, total, advice);
    }

    /// <summary>Locks the best eigenvalues. A single start sees one copy of each, apart from what rounding and the block add.</summary>
    public StopReason Find(ILinearOperator<T> op, in KrylovTask task, ConvergenceMonitor monitor)
    {
        (int size, int block) = task.Dimensions(op.Order);
        (this.task, random, Engine) = (task, new(monitor.Options.Seed), task.Engine);
        Result.Reset(op.Order, size, block);
        StopReason status = Converge(op, task.Count, monitor, out bool rerouted);
        if (rerouted && Engine == KrylovMethod.Arpack)
            (Engine, monitor.Fallback) = (KrylovMethod.KrylovSchur, monitor.Fallback ?? "Krylov-Schur took the place of ARPACK, which broke down or had too small a basis.");
        return status;
    }

    /// <summary>After <see cref="Find"/>, probes with new starts until one finds nothing better than what is locked.</summary>
    public StopReason FindMissedCopies(ILinearOperator<T> op, ConvergenceMonitor monitor, out bool changed)
    {
        using var scratch = Scratch.Open();
        Span<Complex> before = scratch.Vector<Complex>(task.Count);
        changed = false;

        // No copy can be missing if one value is wanted, or if all are locked.
        // Each true find takes the place of one of the others. Any more are copies of a defective value, which rounding moves about.
        int probes = 0;
        for (bool improved = task.Count > 1; improved && Result.Locked < op.Order && probes++ < task.Count; changed |= improved)
        {
            for (int i = 0; i < before.Length; i++)
                before[i] = Result.Eigenvalue(i);
            StopReason status = Converge(op, Result.Locked + 1, monitor, out _);
            if (status != StopReason.Converged)
            {
                changed = true;
                return status;
            }
            double noise = Math.Max(task.Tolerance * before[^1].Magnitude, 100 * Scalar.Epsilon * Dense.Largest<T>(Result.Form));
            improved = false;
            for (int i = 0; i < before.Length; i++)
                improved |= task.Separation(before[i], Result.Eigenvalue(i)) > noise;
        }
        return StopReason.Converged;
    }

    /// <summary>Writes the best eigenvalues and, unless the view is empty, their unit eigenvectors.</summary>
    public void Extract(Span<Complex> values, MatrixSpan<Complex> vectors)
    {
        for (int i = 0; i < values.Length; i++)
            values[i] = Result.Eigenvalue(i);
        if (vectors.IsEmpty)
            return;
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> coordinates = scratch.Matrix<Complex>(Result.Locked, values.Length);
        WriteCoordinates(coordinates);
        Dense.Apply<T, Complex>(Op.None, 1, Result.Basis[.., ..Result.Locked], coordinates, 0, vectors);
        for (int i = 0; i < values.Length; i++)
            Vectors.Standardize(vectors.Column(i));
    }

    /// <summary>Writes the best eigenvectors as combinations of the locked vectors.</summary>
    public void WriteCoordinates(MatrixSpan<Complex> coordinates)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<T> form = scratch.Copy<T>(Result.Form), stored = scratch.Matrix<T>(Result.Locked, Result.Locked);
        SeparateCopies(form, gap: 16 * Scalar.Epsilon * Result.Amplification);
        Lapack.Trevc(Side.Right, form, stored);
        for (int i = 0; i < coordinates.Columns; i++)
            SchurForm.Eigenvector<T, Complex>(form, stored, i, coordinates.Column(i));
    }

    /// <summary>
    /// Moves the copies of a multiple eigenvalue a few rounding errors apart. Back substitution divides their coupling,
    /// which is rounding error too, by their distance, and would otherwise give them all one vector.
    /// </summary>
    private static void SeparateCopies(MatrixSpan<T> form, double gap)
    {
        using var scratch = Scratch.Open();
        Span<Complex> placed = scratch.Vector<Complex>(form.Rows);
        for (int i = 0, end; i < form.Rows; i = end)
        {
            if (SchurForm.StartsPair<T>(form, i) && Scalar.Abs(form[i + 1, i]) + Scalar.Abs(form[i, i + 1]) < gap)
                form[i + 1, i] = T.Zero;
            end = SchurForm.Boundary<T>(form, i + 1);
            Complex value = SchurForm.Eigenvalue<T>(form, i);
            double move = 0;
            for (int j = 0; j < i; j++)
            {
                if (Scalar.Abs1(value + move - placed[j]) < gap)
                    (move, j) = (move + gap, -1);
            }
            for (int j = i; j < end; j++)
                (placed[j], form[j, j]) = (value + move, form[j, j] + Scalar.From<T>(move));
        }
    }

    /// <summary>Leaves no more locked than were asked for, and the rest of a pair.</summary>
    private StopReason Converge(ILinearOperator<T> op, int wanted, ConvergenceMonitor monitor, out bool rerouted)
    {
        StopReason status = given?.Converge(Result, task, wanted, monitor, ref random)
            ?? (Engine == KrylovMethod.Arpack ? ArpackDriver<T>.Converge(Result, op, task, wanted, monitor, ref random) : StopReason.Breakdown);
        rerouted = status == StopReason.Breakdown && given is null;
        if (rerouted)
        {
            Trim();
            status = KrylovSchur<T>.Converge(Result, op, task, Math.Max(wanted, Math.Min(Result.Locked + 1, op.Order)), monitor, ref random);
        }
        Trim();
        return status;
    }

    private void Trim() => Result.Locked = Math.Min(Result.Locked, SchurForm.Boundary<T>(Result.Form, task.Count));
}
