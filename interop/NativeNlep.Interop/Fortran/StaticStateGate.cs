namespace NativeNlep.Interop;

/// <summary>Lets one caller at a time into a library that keeps static state, and knows a nested call, which would wait for ever.</summary>
internal sealed class StaticStateGate(string library) : IDisposable
{
    private readonly SemaphoreSlim turn = new(1);

    // It flows into the tasks that a callback starts, which a thread-static would not.
    private readonly AsyncLocal<object?> ticket = new();
    private volatile object? holder;

    public bool IsHeldByCaller => holder is { } current && ReferenceEquals(current, ticket.Value);

    public void Enter(CancellationToken cancellation)
    {
        if (IsHeldByCaller)
            throw new InvalidOperationException($"{library} keeps static state, so one run cannot start inside another.");
        turn.Wait(cancellation);
        ticket.Value = holder = new();
    }

    public void Exit()
    {
        ticket.Value = holder = null;
        turn.Release();
    }

    public void Dispose() => turn.Dispose();
}
