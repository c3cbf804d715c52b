namespace NativeNlep.Mpi;

/// <summary>
/// The processes that <c>mpiexec</c> or <c>srun</c> started. Each runs the same program, makes the same problem and calls <see cref="Solve"/>.
/// Rank 0 plans the pieces, works on them too, and gets the result.
/// </summary>
/// <example>
/// <code>
/// using var ranks = MpiRanks.Start();
/// var modes = ranks.Solve(new EllipseOptions(), options => EllipticMembrane.Modes(2, 1, 100_000, options));
/// if (modes is not null)
///     Console.WriteLine(modes[^1].Omega);
/// </code>
/// </example>
public sealed class MpiRanks : IDisposable
{
    private const int Idle = 0, Busy = 1, Disposed = 2;

    private static int started;

    private readonly Communicator world;
    private readonly Mailbox mailbox;
    private readonly int threads;
    private int state;

    private MpiRanks(Communicator world) => (this.world, mailbox, threads) = (world, new(world), HostShare.Threads(world));

    /// <summary>The number of this process, from 0.</summary>
    public int Rank => world.Rank;

    /// <summary>How many processes there are.</summary>
    public int Size => world.Size;

    /// <summary>Joins the other ranks, once in a process. Without a launcher there is one rank. If the program has initialised MPI itself, it must finalise it too.</summary>
    /// <exception cref="NativeLibraryException">No library with the ABI of MPICH or Open MPI is installed, or the launcher belongs to another.</exception>
    public static MpiRanks Start()
    {
        var library = MpiLibrary.Load();
        return Interlocked.Exchange(ref started, 1) == 0 ? new(new Communicator(library)) : throw new InvalidOperationException("MPI can be started only once in a process.");
    }

    /// <summary>Runs one solve on all ranks. If it fails on any, it throws on all.</summary>
    /// <param name="options">Those of an elliptic membrane, a two-parameter problem or a nonlinear one. The threads are kept to this rank's share of its host.</param>
    /// <param name="solve">Makes the solve, with the options that it is handed. Only on rank 0 does it go on after that.</param>
    /// <returns>What <paramref name="solve"/> returns on rank 0, and null on the others.</returns>
    /// <exception cref="MpiException">Another rank failed, or has another problem.</exception>
    /// <exception cref="NotSupportedException">The solve does not fall into independent pieces.</exception>
    public TResult? Solve<TOptions, TResult>(TOptions options, Func<TOptions, TResult> solve) where TOptions : SolverOptions where TResult : class
    {
        int before = Interlocked.CompareExchange(ref state, Busy, Idle);
        ObjectDisposedException.ThrowIf(before == Disposed, this);
        if (before == Busy)
            throw new InvalidOperationException("The ranks take one solve at a time.");
        try
        {
            using Session session = Rank == 0 ? new Leader(mailbox) : new Follower(mailbox);
            TResult? result = null;
            session.Run(() =>
            {
                TOptions shared = Spread.Change(options, spread => spread with { Team = session });

                // One clock serves all. Another rank's could run out first, which rank 0 would take for a cancellation.
                result = solve(shared with
                {
                    Threads = options.Threads > 0 ? Math.Min(options.Threads, threads) : threads,
                    TimeLimit = Rank == 0 ? options.TimeLimit : null,
                });
            });
            return Rank == 0 ? result : null;
        }
        finally
        {
            state = Idle;
        }
    }

    /// <summary>Waits for the other ranks to get here, and ends MPI. A rank that is still in <see cref="Solve"/> fails.</summary>
    public void Dispose() => Leave("", failure: 0);

    /// <summary>The same, with a reason that a rank in a solve passes on. After a failure, ranks that do not come promptly are aborted with its exit status.</summary>
    internal void Leave(string reason, int failure)
    {
        int before = Interlocked.CompareExchange(ref state, Disposed, Idle);
        if (before == Busy)
            throw new InvalidOperationException("The ranks cannot end during a solve.");
        if (before == Disposed)
            return;
        if (!mailbox.SayFarewell(reason, failure != 0 ? Pause.Grace : TimeSpan.MaxValue))
            world.Abort(Math.Max(failure, 1));
        world.End();
    }
}
