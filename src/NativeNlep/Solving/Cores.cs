using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace NativeNlep;

/// <summary>
/// Hands out the cores during a solve: our loops get them, and BLAS stays on the thread that calls it.
/// A loop allocates nothing, may carry spans in its state, and runs on one thread inside another loop.
/// </summary>
internal static unsafe class Cores
{
    // 0 outside any solve.
    [ThreadStatic] private static int budget;
    [ThreadStatic] private static Loop? loop;

    /// <summary>How many threads a loop started now would get.</summary>
    public static int Available => Math.Max(budget, 1);

    /// <summary>Takes up to <paramref name="threads"/> cores, or all for 0, but no more than an enclosing solve has.</summary>
    public static Scope Use(int threads) => new(threads);

    public static void For<TState>(int count, TState state, Action<TState, int> body) where TState : allows ref struct
    {
        if (count <= 1 || budget <= 1)
        {
            for (int i = 0; i < count; i++)
                body(state, i);
            return;
        }
        // The call stays on this stack until the loop has ended, so other threads may read it there.
        var call = new Call<TState>(state, body);
        (loop ??= new()).Run(count, Math.Min(budget, count), Unsafe.AsPointer(ref call), &Call<TState>.Invoke);
    }

    /// <summary>Part <paramref name="index"/> of a length cut into nearly equal parts, at multiples of 8 to keep vectors aligned.</summary>
    public static Range Part(int length, int parts, int index)
    {
        int Edge(int i) => i == parts ? length : (int)((long)length * i / parts) & ~7;
        return Edge(index)..Edge(index + 1);
    }

    public readonly ref struct Scope
    {
        private readonly SingleThreadedBlas blas;
        private readonly int outer;

        public Scope(int threads)
        {
            blas = SingleThreadedBlas.Enter();
            outer = budget;
            budget = Math.Min(threads > 0 ? threads : int.MaxValue, outer > 0 ? outer : Math.Min(Environment.ProcessorCount, AddressLimit.Threads));
        }

        public void Dispose()
        {
            budget = outer;
            blas.Dispose();
        }
    }

    private readonly ref struct Call<TState>(TState state, Action<TState, int> body) where TState : allows ref struct
    {
        private readonly TState state = state;
        private readonly Action<TState, int> body = body;

        public static void Invoke(void* call, int index) => Unsafe.AsRef<Call<TState>>(call).Run(index);

        private void Run(int index) => body(state, index);
    }

    /// <summary>The loops of one thread, one after another. That thread works too, so a busy pool only costs speed.</summary>
    private sealed class Loop : IThreadPoolWorkItem
    {
        // Waking a pool thread takes longer than many of our loops, so it waits this long for the next one.
        private static readonly long LingerTicks = Stopwatch.Frequency / 2000;

        private void* call;
        private delegate*<void*, int, void> invoke;
        private int count, next, workers, inside;
        private volatile bool open;
        private ExceptionDispatchInfo? failure;
        private string? advice;

        // Goes with the work, so that a callback on a pool thread belongs to the caller's activity.
        private ExecutionContext? context;

        public void Run(int iterations, int threads, void* state, delegate*<void*, int, void> body)
        {
            call = state;
            invoke = body;
            (count, next, failure, context, advice) = (iterations, 0, null, ExecutionContext.Capture(), MemoryBudget.Advice);
            open = true;
            Interlocked.MemoryBarrier();
            for (int missing = threads - 1 - Volatile.Read(ref workers); missing > 0; missing--)
            {
                Interlocked.Increment(ref workers);
                ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
            }
            Work();
            open = false;
            Interlocked.MemoryBarrier();
            long patience = Stopwatch.GetTimestamp() + 8 * LingerTicks;
            for (var wait = default(SpinWait); Volatile.Read(ref inside) != 0;)
                wait.SpinOnce(Stopwatch.GetTimestamp() < patience ? -1 : 0);
            context = null;
            failure?.Throw();
        }

        void IThreadPoolWorkItem.Execute()
        {
            for (long leave = Stopwatch.GetTimestamp() + LingerTicks; Stopwatch.GetTimestamp() < leave;)
            {
                if (!open || Volatile.Read(ref next) >= count)
                {
                    Thread.SpinWait(4);
                    continue;
                }
                Interlocked.Increment(ref inside);
                if (open)
                {
                    if (context is not null)
                        ExecutionContext.Restore(context);
                    Work();
                }
                Interlocked.Decrement(ref inside);
                leave = Stopwatch.GetTimestamp() + LingerTicks;
            }
            Interlocked.Decrement(ref workers);

            // A loop that has just begun may have counted on this worker.
            if (open && Volatile.Read(ref next) < count)
            {
                Interlocked.Increment(ref workers);
                ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
            }
        }

        private void Work()
        {
            int outer = budget;
            budget = 1;
            using var advised = MemoryBudget.Advise(advice);
            try
            {
                for (int index; failure is null && (index = Interlocked.Increment(ref next) - 1) < count;)
                    invoke(call, index);
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
            }
            budget = outer;
        }
    }
}
