using CommunityToolkit.HighPerformance.Buffers;
using static NativeNlep.Interop.Argument;

namespace NativeNlep.Interop;

/// <summary>
/// One run of ARPACK on a standard problem, by reverse communication: <c>dsaupd</c>, <c>dnaupd</c> or <c>znaupd</c>.
/// ARPACK keeps static state, so a run waits for any other to be disposed.
/// </summary>
/// <example>
/// <code>
/// using var run = new ArpackIteration&lt;double&gt;(new(Count: 6), start, basis);
/// while (run.Next())
///     Apply(run.Input, run.Output);
/// int found = run.Extract(values);
/// </code>
/// </example>
/// <typeparam name="T"><see cref="double"/> or <see cref="Complex"/>.</typeparam>
public unsafe ref struct ArpackIteration<T> where T : unmanaged, INumberBase<T>
{
    // The positions of ARPACK's integers in one array.
    private const int Request = 0, Status = 1, Parameters = 2, Pointers = 13, IntegerCount = 27;

    // Norms of larger vectors overflow inside ARPACK, and LAPACK then prints or stops the process.
    private const double LargestEntry = 1e290;

    // Behind each of the four arrays in the rented memory.
    private const int GuardLength = Guard.Bytes / sizeof(double);

    private readonly ArpackSettings settings;
    private readonly MatrixSpan<T> basis;
    private readonly MemoryOwner<T> memory;
    private readonly SpanOwner<int> stateOwner;
    private readonly int order, privateLength;
    private bool extracted;

    /// <summary>Starts a run.</summary>
    /// <param name="settings">What to find.</param>
    /// <param name="start">The first vector, not zero.</param>
    /// <param name="basis">Room for the Krylov basis: no more columns than rows, and two more than the count (one if symmetric).</param>
    /// <param name="cancellation">Ends the wait for another run.</param>
    /// <exception cref="InvalidOperationException">The caller is inside another run.</exception>
    public ArpackIteration(ArpackSettings settings, scoped ReadOnlySpan<T> start, MatrixSpan<T> basis, CancellationToken cancellation = default)
        : this(settings, start, basis, patience: Timeout.InfiniteTimeSpan, cancellation) { }

    /// <exception cref="TimeoutException">Another run has not advanced for as long as <paramref name="patience"/>.</exception>
    internal ArpackIteration(ArpackSettings settings, scoped ReadOnlySpan<T> start, MatrixSpan<T> basis, TimeSpan patience, CancellationToken cancellation)
    {
        int size = basis.Columns, spare = settings.Symmetric ? 1 : 2;
        if (settings.Symmetric && Scalar.IsComplex<T>())
            throw new ArgumentException("The symmetric driver is for real operators.", nameof(settings));
        if (settings.Count < 1 || size < settings.Count + (long)spare || size > start.Length)
            throw new ArgumentException($"ARPACK needs 1 <= count, count + {spare} <= basis size <= order; they are {settings.Count}, {size} and {start.Length}.");
        if (settings.MaxRestarts < 1 || !double.IsFinite(settings.Tolerance) || settings.Tolerance < 0 || !Enum.IsDefined(settings.Which))
            throw new ArgumentException($"{settings} has a value out of range.", nameof(settings));
        Check.Shape<T>(basis, start.Length, size);
        Check.Finite<T>(start);
        if (!Scalar.Parts(start).ContainsAnyExcept(0.0))
            throw new ArgumentException("The start is zero.", nameof(start));

        this.settings = settings with { Tolerance = Math.Max(settings.Tolerance, Scalar.Epsilon / 2) };
        this.basis = basis;
        order = start.Length;
        privateLength = MemoryBudget.Indexable(size * (3.0 * size + 8), "ARPACK");
        memory = MemoryOwner<T>.Allocate(MemoryBudget.Indexable(4.0 * order + privateLength + size + 4 * GuardLength, "ARPACK"), AllocationMode.Clear);

        // ARPACK divides by the norm of the start, which must neither overflow nor vanish.
        int exponent = Math.ILogB(Largest(start));
        for (int i = 0; i < Scalar.Parts(start).Length; i++)
            Scalar.Parts(memory.Span)[i] = Math.ScaleB(Scalar.Parts(start)[i], -exponent);
        stateOwner = SpanOwner<int>.Allocate(IntegerCount, AllocationMode.Clear);
        Span<int> state = stateOwner.Span;
        state[Status] = 1;                                  // the start is given
        state[Parameters] = 1;                              // exact shifts
        state[Parameters + 2] = settings.MaxRestarts;
        state[Parameters + 3] = 1;                          // block size
        state[Parameters + 6] = 1;                          // A x = λ x
        Arpack.Gate.Enter(patience, cancellation);
    }

    /// <summary>Where the run stands.</summary>
    public readonly ArpackStatus State => Integers[Request] != 99 ? ArpackStatus.Running : Integers[Status] switch
    {
        0 => ArpackStatus.Converged,
        1 => ArpackStatus.RestartLimit,
        3 => ArpackStatus.NoShifts,
        _ => ArpackStatus.Breakdown,
    };

    /// <summary>The number of restarts, once the run has ended.</summary>
    public readonly int Restarts => Integers[Parameters + 2];

    /// <summary>The vector to apply the operator to, after <see cref="Next"/> returned true.</summary>
    public readonly ReadOnlySpan<T> Input => Exchange(0);

    /// <summary>Where the result goes.</summary>
    public readonly Span<T> Output => Exchange(1);

    /// <summary>
    /// While a run that is not symmetric waits for the operator: the part of its Hessenberg matrix that is settled, one row higher than wide.
    /// ARPACK has no way to stop early, so this is all that shows how far it has come. What lies below the subdiagonal is not defined.
    /// </summary>
    internal readonly ReadOnlyMatrixSpan<T> SettledHessenberg()
    {
        // The input is the newest basis vector, and the entry that couples it to the one before is stored only after this step.
        int size = basis.Columns, newest = 0;
        while (newest < size && !Input.SequenceEqual(basis.Column(newest)))
            newest++;
        var whole = new MatrixSpan<T>(memory.Span.Slice(4 * order + 2 * GuardLength + Integers[Pointers + 4] - 1, size * size), size, size);
        return newest < size && newest > 0 ? whole[..newest, ..(newest - 1)] : default;
    }

    private readonly Span<int> Integers => IsDisposed ? throw new ObjectDisposedException(nameof(ArpackIteration<>)) : stateOwner.Span;

    // The owner is shared by copies of this struct, so all of them know.
    private readonly bool IsDisposed
    {
        get
        {
            try
            {
                return memory?.Span.IsEmpty ?? true;
            }
            catch (ObjectDisposedException)
            {
                return true;
            }
        }
    }

    private readonly Argument Which => (settings.Which, settings.Symmetric) switch
    {
        (ArpackWhich.LargestMagnitude, _) => ('L', 'M'),
        (ArpackWhich.SmallestMagnitude, _) => ('S', 'M'),
        (ArpackWhich.LargestRealPart, bool symmetric) => ('L', symmetric ? 'A' : 'R'),
        (_, bool symmetric) => ('S', symmetric ? 'A' : 'R'),
    };

    /// <summary>Advances the iteration.</summary>
    /// <returns>True if the operator is to be applied to <see cref="Input"/>, false when the run has ended.</returns>
    public readonly bool Next()
    {
        if (State != ArpackStatus.Running)
            return false;
        if (Integers[Request] != 0 && !(Largest(Output) <= LargestEntry))
        {
            Check.Finite<T>(Output, "The operator's result");
            throw new ArgumentException("The operator's result has an entry above 1e290, which ARPACK cannot take. Scale the operator.");
        }
        Arpack.Gate.Advance();
        Routine routine = settings.Symmetric ? Arpack.SymmetricUpdate : Arpack.Update;
        fixed (T* residual = memory.Span, v = basis)
        fixed (int* state = Integers)
        {
            Arrays work = new(residual, order, privateLength, basis.Columns);
            routine.Call<T>(state + Request, 'I', order, Which, settings.Count, settings.Tolerance, residual, basis.Columns, v, basis.Stride,
                state + Parameters, state + Pointers, work.Exchange, work.Own, privateLength, IfComplex<T>(work.Real), state + Status);
            work.RequireGuards(routine.Name<T>());

            // Those three say that a QR iteration failed, that the start vanished, and that no basis could be built. The others are for bad arguments.
            if (state[Status] is < 0 and not (-8 or -9 or -9999))
                throw new LapackException(routine.Name<T>(), state[Status], "failed");
        }

        // ARPACK asks to move a start into the operator's range, which would hide the eigenvalue 0. A standard problem has no need of that.
        if (Integers[Request] == -1)
        {
            Input.CopyTo(Output);
            return Next();
        }
        return State == ArpackStatus.Running;
    }

    /// <summary>Gives the converged eigenvalues, once, and leaves their vectors in the first columns of the basis.</summary>
    /// <param name="values">Receives them. It needs room for one more than the count, since a conjugate pair is never split.</param>
    /// <param name="schurVectors">Whether to leave an orthonormal basis of their invariant subspace, not eigenvectors stored as by <see cref="Lapack.Geev"/>.</param>
    /// <returns>How many there are. If they cannot be computed there are none, and <see cref="State"/> turns to a breakdown.</returns>
    public int Extract(scoped Span<Complex> values, bool schurVectors = false)
    {
        Check.Length(values, settings.Count + 1);
        if (State == ArpackStatus.Running || extracted)
            throw new InvalidOperationException("The eigenvalues can be extracted once, after the run has ended.");
        extracted = true;
        if (State == ArpackStatus.Breakdown || Integers[Parameters + 4] == 0)
            return 0;

        int size = basis.Columns, info = 0;
        Routine routine = settings.Symmetric ? Arpack.SymmetricExtract : Arpack.Extract;
        using var found = SpanOwner<Complex>.Allocate(size + 1, AllocationMode.Clear);
        Complex noShift = 0;
        fixed (T* residual = memory.Span, v = basis)
        fixed (int* state = Integers)
        fixed (Complex* d = found.Span)
        {
            Arrays work = new(residual, order, privateLength, size);
            bool general = !settings.Symmetric;
            routine.Call<T>(true, schurVectors && general ? 'P' : 'A', Scratch<int>(size), general ? Eigenvalues<T>(d, size + 1) : d, v, basis.Stride,
                &noShift, general ? IfReal<T>(&noShift) : default, general ? Scratch<T>(3L * size) : default,
                'I', order, Which, settings.Count, settings.Tolerance, residual, size, v, basis.Stride,
                state + Parameters, state + Pointers, work.Exchange, work.Own, privateLength, IfComplex<T>(work.Real), &info);
            work.RequireGuards(routine.Name<T>());

            // The Schur form or its vectors could not be computed or reordered, or the count of converged values came out differently.
            if (info is 1 or -8 or -9 or -14 || info == (general ? -15 : -17))
            {
                state[Status] = info == 1 ? -8 : info;
                return 0;
            }
            if (info != 0)
                throw new LapackException(routine.Name<T>(), info, "failed");
            int count = Math.Min(state[Parameters + 4], settings.Count + 1);
            for (int i = 0; i < count; i++)
                values[i] = general ? d[i] : ((double*)d)[i];
            return count;
        }
    }

    /// <summary>Ends the run and lets the next one start.</summary>
    public readonly void Dispose()
    {
        if (IsDisposed)
            return;
        memory.Dispose();
        stateOwner.Dispose();
        Arpack.Gate.Exit();
    }

    private readonly Span<T> Exchange(int pointer) => Integers[Request] is 1 or -1
        ? memory.Span.Slice(order + GuardLength + Integers[Pointers + pointer] - 1, order)
        : throw new InvalidOperationException("ARPACK has not asked for the operator.");

    private static double Largest(ReadOnlySpan<T> x)
    {
        double largest = 0;
        foreach (double part in Scalar.Parts(x))
            largest = Math.Max(largest, Math.Abs(part));
        return largest;
    }

    /// <summary>ARPACK's <c>workd</c>, <c>workl</c> and <c>rwork</c>, which follow <c>resid</c>, with a guard behind each.</summary>
    private readonly struct Arrays
    {
        public readonly T* Exchange, Own, Real, End;

        public Arrays(T* residual, int order, int privateLength, int size)
        {
            Exchange = residual + order + GuardLength;
            Own = Exchange + 3L * order + GuardLength;
            Real = Own + privateLength + GuardLength;
            End = Real + size + GuardLength;
            foreach (nint next in (ReadOnlySpan<nint>)[(nint)Exchange, (nint)Own, (nint)Real, (nint)End])
                Guard.Set((T*)next - GuardLength);
        }

        public void RequireGuards(string routine)
        {
            foreach (nint next in (ReadOnlySpan<nint>)[(nint)Exchange, (nint)Own, (nint)Real, (nint)End])
                Guard.Require((T*)next - GuardLength, routine);
        }
    }
}

/// <summary>What all runs share.</summary>
internal static class Arpack
{
    public static readonly StaticStateGate Gate = new("ARPACK");

    public static readonly Routine Update = new(NativeComponent.Arpack, "dnaupd", "znaupd"), Extract = new(NativeComponent.Arpack, "dneupd", "zneupd"),
        SymmetricUpdate = new(NativeComponent.Arpack, "dsaupd", ""), SymmetricExtract = new(NativeComponent.Arpack, "dseupd", "");
}
