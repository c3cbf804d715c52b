namespace NativeNlep.LinearAlgebra;

/// <summary>Owns the native memory of one solver and all its parts, and keeps two threads from using it at once.</summary>
internal sealed class Workspace(string owner) : IDisposable
{
    private const int Idle = 0, Busy = 1, Disposed = 2, DisposeWhenIdle = 3;
    private readonly List<IDisposable> parts = [];
    private readonly List<object> shared = [];
    private int state;

    ~Workspace() => Free();

    /// <summary>Once this is set, the factorizations that live here start no further native call, and throw <see cref="Interrupted"/>.</summary>
    public CancellationToken Cancellation { get; set; }

    public void StopIfCancelled() => Interrupted.ThrowIf(Cancellation);

    /// <summary>A matrix with no entries yet.</summary>
    public NativeMatrix<T> Matrix<T>() where T : unmanaged => Own(new NativeMatrix<T>());

    public TPart Own<TPart>(TPart part) where TPart : IDisposable
    {
        lock (parts)
            parts.Add(part);
        return part;
    }

    /// <summary>The one object of a type that all parts of the solver have in common.</summary>
    public TShared Shared<TShared>() where TShared : class, new()
    {
        lock (shared)
        {
            if (shared.Find(item => item is TShared) is not TShared found)
                shared.Add(found = new());
            return found;
        }
    }

    /// <summary>Marks a call of the solver. The memory stays valid until the call ends, whatever happens to the solver.</summary>
    public Use Enter()
    {
        int before = Interlocked.CompareExchange(ref state, Busy, Idle);
        return before switch
        {
            Idle => new(this),
            Busy => throw new InvalidOperationException($"This {owner} is in use. Each thread, and each nested solve, needs its own."),
            _ => throw Gone(),
        };
    }

    /// <summary>For a member that looks at its arguments or its state before it enters.</summary>
    public void RequireAlive()
    {
        if (state is Disposed or DisposeWhenIdle)
            throw Gone();
    }

    public void Dispose()
    {
        while (Interlocked.CompareExchange(ref state, DisposeWhenIdle, Busy) == Idle)
        {
            if (Interlocked.CompareExchange(ref state, Disposed, Idle) == Idle)
                Free();
        }
        GC.SuppressFinalize(this);
    }

    private ObjectDisposedException Gone() => new(owner);

    private void Free()
    {
        foreach (IDisposable part in parts)
            part.Dispose();
        parts.Clear();
        shared.Clear();
    }

    public readonly ref struct Use(Workspace workspace)
    {
        public void Dispose()
        {
            if (Interlocked.CompareExchange(ref workspace.state, Idle, Busy) != DisposeWhenIdle)
                return;
            workspace.state = Disposed;
            workspace.Free();
        }
    }
}
