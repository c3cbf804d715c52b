using NativeNlep.LinearAlgebra;

namespace NativeNlep.Spectral;

/// <summary>
/// Refines the candidates in a list and identifies them, so that each entry that stays is an eigenvalue within its
/// uncertainty, and each repeat is backed by an independent vector or a count. Once warm, it allocates nothing unless
/// it counts.
/// </summary>
internal sealed class Judge : IJudge
{
    // A search gives the two of a conjugate pair close together.
    private const int MirrorWindow = 64;

    // So many multiplications take microseconds, and are made even after a cancellation, for the last digits.
    private const double TrivialWork = 1e5;

    private readonly Workspace workspace;
    private readonly List<Refiner> refiners;
    private readonly Identifier identifier;
    private readonly NativeMatrix<int> mirrors;
    private readonly NativeMatrix<Complex> rejected;
    private EigenSystem system = null!;
    private EigenvalueSet set = null!;
    private CancellationToken cancellation;
    private double tolerance;
    private int threads;
    private volatile bool allSettled;

    public Judge(Workspace workspace)
    {
        this.workspace = workspace;
        refiners = [new(workspace, 0)];
        identifier = new(workspace, refiners[0]);
        mirrors = workspace.Matrix<int>();
        rejected = workspace.Matrix<Complex>();
    }

    public EigenSystem System => system;

    public ReadOnlySpan<Complex> Rejected => rejected.Span;

    public bool CallsUser => system.CallsUser;

    public double Length => system.Length(system.Parameters - 1);

    /// <param name="equations">The problem.</param>
    /// <param name="monitor">Gives the tolerance and the cancellation.</param>
    /// <param name="mostCopies">The most copies of one value that are of use, unless more are offered.</param>
    public void Bind(EigenSystem equations, ConvergenceMonitor monitor, int mostCopies = int.MaxValue)
    {
        system = equations;
        cancellation = monitor.Cancellation;
        tolerance = Math.Max(monitor.Options.Tolerance, Thresholds.FullAccuracy);
        identifier.MostCopies = mostCopies;
        Prepare(1);
    }

    /// <summary>Judges the entries that are only offered. After a cancellation it keeps what needs no factors.</summary>
    public void Run(EigenvalueSet list)
    {
        set = list;
        int offered = TakeOffered();
        try
        {
            if (offered > 0)
                RefineOffered(offered);
            identifier.Identify(set, cancellation);
        }
        catch (Interrupted) when (!system.CallsUser && system.FactorizationCost * set.Count <= TrivialWork)
        {
            FinishUncancelled();
        }
        catch (Interrupted)
        {
            for (int i = 0; i < set.Count; i++)
            {
                if (set[i] is { Standing: Standing.Offered, IsRough: true })
                    set[i].Standing = Standing.Surplus;
                else if (set[i].Standing is Standing.Offered or Standing.Doubtful)
                    refiners[0].JudgeByResidual(set, i, solves: false);
            }
            identifier.DropUnbacked(set);
        }
        rejected.Resize(0);
        for (int i = 0; i < set.Count; i++)
        {
            if (set[i] is { Standing: Standing.Rejected, IsGuess: false })
                rejected.Resize(rejected.Rows + 1, keep: true)[^1] = set[i].Start;
        }
        set.Sweep();
    }

    /// <summary>
    /// The same for a user's guess, which may be far from any eigenvalue. Each step is an iteration of the monitor, and
    /// only its limit ends the wandering.
    /// </summary>
    public void RunFromGuess(EigenvalueSet spectrum, ConvergenceMonitor monitor)
    {
        refiners[0].Follower = monitor;
        Run(spectrum);
        refiners[0].Follower = null;
    }

    /// <summary>
    /// <see cref="RunFromGuess"/> for a list with one entry, of which a vector that is zero is yet to be found. It leaves
    /// one eigenvalue, or none and the reason.
    /// </summary>
    public StopReason RefineGuess(EigenvalueSet list, ConvergenceMonitor monitor)
    {
        try
        {
            for (int i = 0; i < system.Parameters; i++)
            {
                Span<Complex> x = list.Right(0)[system.Part(i)];
                if (Vectors.Normalize(x) == 0)
                    NullVectors.LeastSingular(system.Factors(i, thread: 0), list.Point(0), x, monitor.Options.Seed);
            }
            RunFromGuess(list, monitor);
        }
        catch (Interrupted)
        {
            list.Resize(0);
        }
        list.Resize(monitor.IsCancelled ? 0 : Math.Min(list.Count, 1));
        return list.Count > 0 ? StopReason.Converged
            : monitor.IsCancelled ? StopReason.Cancelled
            : monitor.Iterations >= monitor.Options.MaxIterations ? StopReason.IterationLimit
            : StopReason.Breakdown;
    }

    /// <summary><see cref="Refiner.TryFollow"/> for every entry, on all threads. Returns whether all settled.</summary>
    public bool TryFollow(EigenvalueSet spectrum)
    {
        set = spectrum;
        threads = Math.Clamp(set.Count, 1, Math.Min(system.Threads, Cores.Available));
        Prepare(threads);
        allSettled = true;
        Cores.For(threads, this, static (self, thread) =>
        {
            for (int index = thread; index < self.set.Count && self.allSettled; index += self.threads)
            {
                if (!self.refiners[thread].TryFollow(self.set, index))
                    self.allSettled = false;
            }
        });
        return allSettled;
    }

    /// <summary>Probes the values that passed as simple without one, since a count has shown that some are missing.</summary>
    public void Reexamine(EigenvalueSet list)
    {
        for (int i = 0; i < list.Count && !system.IsIterative; i++)
        {
            if (list[i].Family == 0)
                list[i].Standing = Standing.Doubtful;
        }
        Run(list);
    }

    public void AddConjugate(EigenvalueSet list, int index)
    {
        bool mirrors = Math.Abs(list.Value(index).Imaginary) > list.Reach(index) && !system.LeavesSomeOut;
        for (int i = 0; i < system.Parameters && mirrors; i++)
            mirrors = system[i].MirrorsAt(list.Point(index));
        for (int i = 0; i < list.Count && mirrors; i++)
            mirrors = !Grouping.Overlap(Complex.Conjugate(list.Value(index)), list.Reach(index), list.Value(i), list.Reach(i));
        for (int i = 0, count = list.Count; i < count && mirrors; i++)
        {
            if (Grouping.Overlap(list, i, index))
                list.Mirror(i, list.Add());
        }
    }

    public void Standardize(EigenvalueSet list)
    {
        for (int i = 0; i < list.Count; i++)
        {
            for (int equation = 0; equation < system.Parameters; equation++)
            {
                Vectors.Standardize(list.Right(i)[system.Part(equation)]);
                if (list[i].HasLeft)
                    Vectors.Standardize(list.Left(i)[system.Part(equation)]);
            }
        }
    }

    /// <summary>Whether the determinant has digits at a point. A count along a path on which it has none says nothing.</summary>
    public bool IsResolved(ReadOnlySpan<Complex> point) => system.IsIterative || identifier.IsResolved(point);

    private void FinishUncancelled()
    {
        CancellationToken token = workspace.Cancellation;
        workspace.Cancellation = default;
        try
        {
            RefineOffered(1);
            identifier.Identify(set, default);
        }
        finally
        {
            workspace.Cancellation = token;
        }
    }

    private void Prepare(int count)
    {
        while (refiners.Count < count)
            refiners.Add(new(workspace, refiners.Count));
        for (int thread = 0; thread < count; thread++)
        {
            refiners[thread].Estimate.Bind(system);
            refiners[thread].Tolerance = tolerance;
        }
    }

    /// <summary>Notes where each candidate starts and whose conjugate it is. Returns how many need work of their own.</summary>
    private int TakeOffered()
    {
        long round = Verdict.Stamp();
        Span<int> mirrorOf = mirrors.Resize(set.Count);
        mirrorOf.Fill(-1);
        int offered = 0;
        for (int i = 0; i < set.Count; i++)
        {
            if (set[i].Standing != Standing.Offered)
                continue;
            set[i].Round = round;
            set[i].Start = set.Value(i);
            if (!double.IsFinite(Vectors.Largest<Complex>(set.Point(i))))
            {
                set[i].Standing = Standing.Infinite;
                continue;
            }
            for (int j = i - 1; j >= Math.Max(i - MirrorWindow, 0) && mirrorOf[i] < 0; j--)
            {
                if (set[j].Standing == Standing.Offered && mirrorOf[j] < 0 && AreConjugate(j, i) && !mirrorOf[j..i].Contains(j))
                    mirrorOf[i] = j;
            }
            offered += mirrorOf[i] < 0 ? 1 : 0;
        }
        return offered;
    }

    private bool AreConjugate(int a, int b)
    {
        double height = Math.Abs(set.Value(a).Imaginary);
        if (!(Scalar.Abs1(set.Value(a) - Complex.Conjugate(set.Value(b))) < Thresholds.Parallel * height))
            return false;
        using var scratch = Scratch.Open();
        Span<Complex> mirrored = scratch.Copy<Complex>(set.Right(a)).Column(0);
        Vectors.Conjugate(mirrored);
        for (int i = 0; i < system.Parameters; i++)
        {
            Span<Complex> x = mirrored[system.Part(i)], other = set.Right(b)[system.Part(i)];
            double cosine = Vectors.Dot<Complex>(x, other).Magnitude / Vectors.Norm<Complex>(x) / Vectors.Norm<Complex>(other);
            if (!(cosine >= 1 - Thresholds.Parallel) || !system[i].MirrorsAt(set.Point(a)))
                return false;
        }
        return true;
    }

    private void RefineOffered(int offered)
    {
        // The factors that a search has left are gone once anything factors again.
        if (system.FactoredAt is not null && system.FactorizationCost > Thresholds.FreeFactorization)
        {
            threads = system.SharesFactors ? Math.Clamp(offered, 1, Math.Min(system.Threads, Cores.Available)) : 1;
            Prepare(threads);
            Cores.For(threads, this, static (self, thread) => self.AcceptShare(thread));
            offered = 0;
            for (int i = 0; i < set.Count; i++)
                offered += NeedsWork(i) ? 1 : 0;
        }
        threads = Math.Clamp(offered, 1, Math.Min(system.Threads, Cores.Available));
        Prepare(threads);
        Cores.For(threads, this, static (self, thread) => self.RefineShare(thread));
        for (int i = 0; i < set.Count; i++)
        {
            if (i < mirrors.Rows && mirrors.Span[i] >= 0 && set[i].Standing == Standing.Offered)
                set.Mirror(mirrors.Span[i], i);
        }
        for (int i = 0; i < set.Count; i++)
        {
            if (set[i] is { HasMoreCopies: true, Standing: Standing.Accepted })
                (set[i].Standing, set[i].HasMoreCopies) = (Standing.Doubtful, false);
        }
    }

    private void AcceptShare(int thread)
    {
        Complex shift = system.FactoredAt!.Value;
        for (int index = thread; index < set.Count; index += threads)
        {
            if (!NeedsWork(index))
                continue;
            refiners[thread].Estimate.Magnification = 1 + (set[index].Start - shift).Magnitude / Gap(index, shift);
            refiners[thread].TryAccept(set, index, Evidence.FactorsAtHand, tolerance);
        }
    }

    /// <summary>The shares are fixed, since the factors of two threads may round differently, and a solve must repeat.</summary>
    private void RefineShare(int thread)
    {
        Refiner refiner = refiners[thread];
        bool isFree = system.FactorizationCost <= Thresholds.FreeFactorization;
        for (int index = 0; index < set.Count; index++)
        {
            // Conjugates mostly come in twos, of which only one needs work.
            if (index / 2 % threads != thread || !NeedsWork(index))
                continue;
            if (system.IsIterative)
                refiner.JudgeByResidual(set, index, solves: true);
            else if ((isFree && !set[index].HasLeft) || !refiner.TryAccept(set, index, Evidence.Residual, Thresholds.FullAccuracy))
                refiner.Refine(set, index);
        }
    }

    private bool NeedsWork(int index) => set[index].Standing == Standing.Offered && (index >= mirrors.Rows || mirrors.Span[index] < 0);

    /// <summary>The distance to the nearest other value that the search has told apart from this one, or to the shift.</summary>
    private double Gap(int index, Complex shift)
    {
        // Other threads move the values of this round meanwhile.
        Complex Place(int i) => set[i].Round == set[index].Round ? set[i].Start : set.Value(i);
        double gap = Math.Max((Place(index) - shift).Magnitude, double.Epsilon), tie = tolerance * Place(index).Magnitude;
        gap = set[index].Gap > tie ? Math.Min(gap, set[index].Gap) : gap;
        for (int i = 0; i < set.Count; i++)
        {
            double distance = (Place(i) - Place(index)).Magnitude;
            gap = distance > tie ? Math.Min(gap, distance) : gap;
        }
        return gap;
    }
}
