using System.Buffers;
using System.Diagnostics;

namespace NativeNlep.Mpi;

/// <summary>The first number of a message. All pass between rank 0 and one other rank.</summary>
internal enum Subject
{
    /// <summary>To rank 0: how many pieces a rank takes at once, and the fingerprint of its problem.</summary>
    Ready,

    /// <summary>From rank 0: an index and a task.</summary>
    Task,

    /// <summary>To rank 0: that index and the piece.</summary>
    Piece,

    /// <summary>To rank 0: the message of an exception.</summary>
    Failed,

    /// <summary>From rank 0: no more pieces are wanted.</summary>
    Stop,

    /// <summary>To rank 0: a rank has left the solve.</summary>
    Stopped,

    /// <summary>From rank 0, once all have: why the solve failed, or nothing.</summary>
    Verdict,

    /// <summary>Either way, as the last of all: why a rank ends, or nothing.</summary>
    Farewell,
}

internal readonly record struct Message(int Sender, double[] Numbers)
{
    public Subject Subject => (Subject)Numbers[0];

    public string Text(int from = 1) => Piece.Text(Numbers.AsSpan(from));
}

/// <summary>Messages that never block, since a blocking call of MPI spins. They arrive in the order in which they were sent. One thread at a time may call.</summary>
internal sealed class Mailbox(Communicator world)
{
    private readonly List<(nint Request, MemoryHandle Pin)> leaving = [];
    private readonly Queue<(nint Request, MemoryHandle Pin, Message Message)> arriving = [];

    public int Rank => world.Rank;

    public int Size => world.Size;

    /// <summary>What each rank that has ended gave as its reason.</summary>
    public Dictionary<int, string> Farewells { get; } = [];

    /// <summary>Whether a rank failed to answer in time, so that the others cannot count on it again.</summary>
    public bool IsBroken { get; set; }

    public void Send(int rank, Subject subject, string text = "") => Send(rank, [(int)subject, .. Piece.Codes(text)]);

    public void Send(int rank, double[] numbers) => leaving.Add(Start(sends: true, rank, numbers));

    public Message? Receive()
    {
        Progress();
        if (!arriving.TryPeek(out var first) || !world.IsDone(first.Request))
            return null;
        arriving.Dequeue().Pin.Dispose();
        if (first.Message.Subject == Subject.Farewell)
            Farewells[first.Message.Sender] = first.Message.Text();
        return first.Message;
    }

    /// <summary>Waits until all that was sent is on its way, since nothing moves between calls of MPI. Returns false if the time runs out.</summary>
    public bool Flush(TimeSpan patience) => Pause.Until(() =>
    {
        Progress();
        return leaving.Count == 0;
    }, patience);

    /// <summary>Trades last messages, which leaves none under way. Returns false if the time runs out.</summary>
    public bool SayFarewell(string reason, TimeSpan patience)
    {
        int[] peers = Rank == 0 ? [.. Enumerable.Range(1, Size - 1)] : [0];
        Array.ForEach(peers, peer => Send(peer, Subject.Farewell, reason));
        return !IsBroken && Pause.Until(() =>
        {
            while (Receive() is not null) { }
            return Farewells.Count == peers.Length;
        }, patience) && Flush(patience);
    }

    private void Progress()
    {
        for (int i = leaving.Count - 1; i >= 0; i--)
        {
            if (!world.IsDone(leaving[i].Request))
                continue;
            leaving[i].Pin.Dispose();
            leaving.RemoveAt(i);
        }

        // A probe may only fetch a message that the next one reports, so it takes two to be sure that there is none.
        while ((world.Probe() ?? world.Probe()) is var (sender, count))
        {
            double[] numbers = GC.AllocateUninitializedArray<double>(count);
            (nint request, MemoryHandle pin) = Start(sends: false, sender, numbers);
            arriving.Enqueue((request, pin, new(sender, numbers)));
        }
    }

    private unsafe (nint Request, MemoryHandle Pin) Start(bool sends, int peer, double[] numbers)
    {
        MemoryHandle pin = numbers.AsMemory().Pin();
        return (world.Start(sends, peer, (double*)pin.Pointer, numbers.Length), pin);
    }
}

/// <summary>Waits without keeping a core busy.</summary>
internal static class Pause
{
    /// <summary>How long ranks get to stop after a failure.</summary>
    public static readonly TimeSpan Grace = TimeSpan.FromSeconds(5);

    /// <summary>Sleeps between looks for a sixteenth of the time waited so far, within bounds. Returns false if the time runs out.</summary>
    public static bool Until(Func<bool> isOver, TimeSpan? patience = null)
    {
        const int ShortestMicroseconds = 20, LongestMicroseconds = 2000;
        for (long start = Stopwatch.GetTimestamp(); !isOver();)
        {
            TimeSpan waited = Stopwatch.GetElapsedTime(start);
            if (waited > patience)
                return false;
            CLibrary.Sleep((int)Math.Clamp(waited.TotalMicroseconds / 16, ShortestMicroseconds, LongestMicroseconds));
        }
        return true;
    }
}
