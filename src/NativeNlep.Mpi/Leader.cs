namespace NativeNlep.Mpi;

/// <summary>Rank 0. It runs the solver, hands out the tasks of each round in their order to whichever rank is free, and solves them too.</summary>
internal sealed class Leader(Mailbox mailbox) : Session(mailbox)
{
    private readonly Peer[] peers = [.. Enumerable.Range(1, mailbox.Size - 1).Select(rank => new Peer(rank, mailbox.Farewells.GetValueOrDefault(rank)))];
    private Round? round;
    private int allLanes;

    public override void Begin(string fingerprint, int lanes, Func<double[], Piece> solve)
    {
        base.Begin(fingerprint, lanes, solve);
        Await(() => IsStopped || Array.TrueForAll(peers, peer => peer.Fingerprint is not null) || Array.Exists(peers, peer => peer.HasStopped));
        lock (Gate)
        {
            if (Array.Find(peers, peer => peer.Fingerprint is not null && peer.Fingerprint != fingerprint) is { } stray)
                Fail(new MpiException($"Rank {stray.Rank} has another problem than rank 0: its matrices, functions, count, target, region or settings differ."));
            if (Array.Find(peers, peer => peer.Complaint is not null || (peer.HasStopped && peer.Fingerprint is null)) is { } absent)
                Fail(Left(absent.Rank, absent.Complaint ?? ""));
            allLanes = lanes + peers.Sum(peer => peer.Lanes);
        }
        ThrowIfFailed();
    }

    public override void Share(double[][] tasks, int lanes, Func<double[], Piece> solve, Action<int, Piece> finish, CancellationToken cancellation)
    {
        var current = new Round(tasks, finish) { FreeLanes = lanes };
        lock (Gate)
            round = current;
        Cores.For(Math.Min(lanes, tasks.Length), 0, (_, _) => Attempt(() =>
        {
            for (bool first = true; Take(current, first) is int index; first = false)
            {
                if (solve(tasks[index]) is var piece && !IsStopped)
                    current.Finish(index, piece);
            }
        }));
        Await(() => IsStopped || current.IsFinished);
        lock (Gate)
            round = null;
        ThrowIfFailed();
    }

    protected override void Poll()
    {
        List<Message>? pieces = null;
        Round? current;
        lock (Gate)
        {
            while (Mailbox.Receive() is { } message)
            {
                Note(message, peers[message.Sender - 1]);
                if (message.Subject == Subject.Piece)
                    (pieces ??= []).Add(message);
            }
            if ((current = round) is not null && !IsStopped)
                Deal(current);
        }

        // Saving a piece takes a while, so the ranks have their next tasks first.
        pieces?.ForEach(message => current?.Finish((int)message.Numbers[1], Piece.From(message.Numbers.AsSpan(2))));
    }

    protected override void Conclude()
    {
        if (Fingerprint is null)
            Fail(new NotSupportedException("The options that MpiRanks.Solve hands over were not given to a solve that falls into independent pieces."));
        Array.ForEach(peers, peer => Mailbox.Send(peer.Rank, Subject.Stop));
        bool AllStopped() => Array.TrueForAll(peers, peer => peer.HasStopped);
        Await(() => AllStopped() || Failure is not null);
        Mailbox.IsBroken = !Await(AllStopped, Pause.Grace);
        string verdict = Failure is null ? "" : Failure is MpiException ? Failure.Message : $"Rank 0: {Failure.Message}";
        Array.ForEach(peers, peer => Mailbox.Send(peer.Rank, Subject.Verdict, verdict));
        Mailbox.Flush(Pause.Grace);
    }

    private void Note(Message message, Peer peer)
    {
        switch (message.Subject)
        {
            case Subject.Ready:
                (peer.Lanes, peer.Fingerprint) = ((int)message.Numbers[1], message.Text(2));
                break;
            case Subject.Piece:
                peer.Tasks--;
                break;
            case Subject.Failed:
                peer.Complaint = message.Text();
                break;
            case Subject.Farewell:
                (peer.Complaint, peer.HasStopped) = (peer.Complaint ?? message.Text(), true);
                break;
            case Subject.Stopped:
                // A rank that stops of its own accord was cancelled, and takes its pieces with it.
                peer.HasStopped = true;
                Stop();
                break;
        }
        if (peer.Complaint is not null && Fingerprint is not null)
            Fail(Left(peer.Rank, peer.Complaint));
    }

    private int? Take(Round current, bool first)
    {
        int? index;
        lock (Gate)
        {
            current.FreeLanes -= first ? 1 : 0;
            index = IsStopped || current.Left == 0 ? null : current.Next++;
        }
        Poll();
        return index;
    }

    /// <summary>Gives each rank a task for each free lane. While tasks are plenty it gets one more, so that it need not wait for an answer.</summary>
    private void Deal(Round current)
    {
        for (bool dealt = true; dealt;)
        {
            dealt = false;
            foreach (Peer peer in peers)
            {
                if (current.Left <= current.FreeLanes || peer.Tasks >= peer.Lanes + (current.Left > 2 * allLanes ? 1 : 0))
                    continue;
                Mailbox.Send(peer.Rank, [(int)Subject.Task, current.Next, .. current.Tasks[current.Next++]]);
                (peer.Tasks, dealt) = (peer.Tasks + 1, true);
            }
        }
    }

    private sealed class Peer(int rank, string? farewell)
    {
        public int Rank => rank;

        public int Lanes { get; set; }

        /// <summary>How many it has been sent and not answered.</summary>
        public int Tasks { get; set; }

        public string? Fingerprint { get; set; }

        /// <summary>Why it failed. Until rank 0 has begun that is only noted, since bad input which all ranks have is best reported as rank 0's own.</summary>
        public string? Complaint { get; set; } = farewell;

        public bool HasStopped { get; set; } = farewell is not null;
    }

    private sealed class Round(double[][] tasks, Action<int, Piece> finish)
    {
        private int finished;

        public double[][] Tasks => tasks;

        public int Next { get; set; }

        public int Left => tasks.Length - Next;

        /// <summary>The threads of rank 0 that have yet to take their first task, which is kept for them.</summary>
        public int FreeLanes { get; set; }

        public bool IsFinished => Volatile.Read(ref finished) == tasks.Length;

        public void Finish(int index, Piece piece)
        {
            finish(index, piece);
            Interlocked.Increment(ref finished);
        }
    }
}
