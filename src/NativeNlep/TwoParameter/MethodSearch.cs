using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.TwoParameter;

/// <summary>
/// One of the iterative methods as a search, in real arithmetic where it can be. It keeps its workspace for the next one.
/// </summary>
internal sealed class MethodSearch(Workspace workspace) : ISearch, IShiftedSearch
{
    // Locking needs room for a round of three values and their Krylov steps.
    private const int LeastLockingBasis = 12;

    // Up to this order, dense Schur forms are an affordable way to tell a singular problem from a hard one.
    private const int LargestTestedForRegularity = 600;

    // A count may show thousands to be missing. One further attempt asks for at most three times as many, and these.
    private const int SpareValues = 64;

    // A restart that cuts through a tight cluster loses what it has gained on it. After so many restarts without gain
    // the basis is doubled, up to so many times.
    private const int IdleRestarts = 8, MostDoublings = 3;

    // The second attempt is mostly for values that the margin of the count has taken in.
    private const int MovingAttempts = 2;

    private const string NoCount = "No count was made, since its path would graze too many eigenvalues.";

    private readonly Methods<double> real = new(workspace);
    private readonly Methods<Complex> complex = new(workspace);
    private readonly EigenpairSet found = new(workspace);
    private readonly ShiftApproach approach = new(workspace);
    private TwoParameterMethod method;
    private EquationPair problem;
    private ConvergenceMonitor monitor = null!;
    private KrylovTask task;
    private Complex target, shift;
    private int attempt;
    private bool mayMove;

    /// <summary>The counts of the problem. Slicing needs them, and a definite problem is searched along the real axis.</summary>
    public EigenvalueCounter? Counter { get; init; }

    /// <summary>Whether it serves a slice, which has no use for the values of an iteration that runs out, and grows by itself.</summary>
    public bool IsSlice { get; init; }

    public Shore? Shore { get; private set; }

    private bool IsReal => !problem.IsComplex && shift.Imaginary == 0;

    private bool UsesFullVectors => method is TwoParameterMethod.SylvesterArnoldi or TwoParameterMethod.Arpack;

    private bool Locks => task.BasisSize >= LeastLockingBasis
        && task.BasisSize < Math.Min(task.Count + Math.Max(task.Count / 4L, KrylovTask.LeastSpare), problem.Order);

    /// <summary>Takes up a method and a problem.</summary>
    public MethodSearch For(TwoParameterMethod chosen, in EquationPair equations, ConvergenceMonitor follower)
    {
        method = chosen;
        problem = equations;
        monitor = follower;
        if (UsesFullVectors && !MethodChoice.FullVectorsCanExist(problem))
            throw MethodChoice.TooLargeForFullVectors(problem);
        return this;
    }

    public StopReason Offer(in Request request, EigenvalueSet set)
    {
        KrylovMethod engine = method == TwoParameterMethod.Arpack ? KrylovMethod.Arpack : KrylovMethod.KrylovSchur;
        task = new(request.Count, monitor.Options.Tolerance, engine, (monitor.Options as TwoParameterOptions)?.BasisSize ?? 0);
        attempt = 1;

        // Real eigenvalues are nearest a target in the order in which they are nearest its real part.
        bool isOffAxis = request.Target.Imaginary != 0;
        target = isOffAxis && Counter?.Definite is not null ? request.Target.Real : request.Target;
        return Run(set);
    }

    /// <summary>A skipped eigenvalue, or one that ties with the last, turns up when more are asked for.</summary>
    public StopReason? OfferMore(in Request request, Shortfall shortfall, EigenvalueSet set)
    {
        if (task.Count == problem.Order && attempt > 1)
            return null;
        long more = Math.Min(shortfall.Missing + 1L, 2L * task.Count + SpareValues) * attempt++;
        task = task with { Count = (int)Math.Min(Math.Max(task.Count, set.Count) + more, problem.Order) };
        task = task.BasisSize < task.Count + KrylovTask.LeastSpare && !Locks ? task with { BasisSize = 0 } : task;
        target = target != request.Target && Counter!.Definite!.IsSymmetric ? target : request.Target;
        return Run(set);
    }

    public StopReason? LookAround(in Request request, EigenvalueSet set)
    {
        if (!UsesFullVectors || Locks || Shore is not null)
            return null;
        StopReason? status = IsReal ? real.Arnoldi.Probe(set, found) : complex.Arnoldi.Probe(set, found);
        set.TakeFrom(found.Values);
        return status;
    }

    public StopReason FindAt(Complex centre, int count)
    {
        KrylovTask whole = task;
        shift = centre;
        Shore = null;
        task = task with { Count = count };
        try
        {
            return UsesFullVectors && task.BasisSize == 0 && !IsSlice ? FindWithGrowingBasis() : Find();
        }
        finally
        {
            task = whole;
        }
    }

    private StopReason Run(EigenvalueSet set)
    {
        using var advice = MemoryBudget.Advise(MethodChoice.LeanerThan(method));
        found.Reset(problem, 0);
        try
        {
            StopReason status = FindFromAnyDistance();
            if (IsSlice && status == StopReason.IterationLimit)
                found.Resize(0);

            // The eigenvalues of stiff rows look infinite to an iteration.
            return status == StopReason.TooFewEigenvalues && problem.IsStiff && found.Count < task.Count ? StopReason.Breakdown : status;
        }
        catch (SingularProblemException) when (problem.LargerOrder <= LargestTestedForRegularity)
        {
            // An iteration sees only that its shifts are eigenvalues, and near a highly defective one they all seem to be.
            new SylvesterOperator<Complex>(workspace).RequireRegular(problem, monitor);
            return StopReason.Breakdown;
        }
        finally
        {
            set.TakeFrom(found.Values);
        }
    }

    private StopReason FindFromAnyDistance()
    {
        // A value that a moved shift misses again and again lies off its line, unless the spectrum is real.
        bool isSpectrumReal = Counter?.Definite is not null;
        mayMove = !IsSlice && (attempt <= MovingAttempts || isSpectrumReal);
        StopReason status = FindAt(target, task.Count);
        if (Shore is null)
            return status;
        if (approach.For(target, task.Count, isSpectrumReal).Continue(this, problem, found) is not { } moved)
        {
            mayMove = false;
            return FindAt(target, task.Count);
        }
        if (moved == StopReason.Converged && Counter?.TryGraze(approach.Grazed) == false)
            monitor.Fallback = $"{monitor.Fallback} {NoCount}".TrimStart();
        return moved;
    }

    private StopReason FindWithGrowingBasis()
    {
        int earlier = monitor.Iterations;
        try
        {
            for (int doublings = 0; ; doublings++)
            {
                int doubled = (int)Math.Min(2L * task.Dimensions((int)problem.Order).Size, problem.Order);
                bool mayGrow = doublings < MostDoublings && MethodChoice.FullVectorsFit(problem, doubled / 2);
                monitor.Patience = mayGrow ? IdleRestarts : 0;
                StopReason status = Find();
                if (status != StopReason.IterationLimit || !mayGrow || monitor.Iterations - earlier >= monitor.Options.MaxIterations)
                    return status;
                if (mayMove)
                    Shore = IsReal ? real.Arnoldi.ShoreSeen(task.Count) : complex.Arnoldi.ShoreSeen(task.Count);
                if (Shore is not null)
                    return status;
                task = task with { BasisSize = doubled };
            }
        }
        finally
        {
            monitor.Patience = 0;
        }
    }

    private StopReason Find() => method switch
    {
        TwoParameterMethod.Slicing =>
            SlicingMethod.Solve(problem, Counter!, shift, task.Count, workspace, monitor, found),
        TwoParameterMethod.SubspaceIteration =>
            SubspaceIterationMethod.Solve(problem, shift, task.Count, workspace, monitor, found),
        TwoParameterMethod.JacobiDavidson =>
            JacobiDavidsonMethod.Solve(problem, shift, task.Count, workspace, monitor, found),
        _ => IsReal ? Find(real, shift.Real) : Find(complex, shift),
    };

    private StopReason Find<T>(Methods<T> methods, T centre) where T : unmanaged, INumberBase<T>
    {
        if (UsesFullVectors)
        {
            return Locks
                ? methods.Locking.Solve(problem, centre, task, monitor, found)
                : methods.Arnoldi.Solve(problem, centre, task, monitor, found);
        }
        methods.Projection.MayGiveUp = mayMove;
        StopReason status = methods.Projection.Solve(problem, centre, task.Count, attempt, monitor, found);
        Shore = methods.Projection.Shore;
        return status;
    }

    private sealed class Methods<T>(Workspace workspace) where T : unmanaged, INumberBase<T>
    {
        public SylvesterArnoldiMethod<T> Arnoldi => field ??= new(workspace);

        public LowRankLockingMethod<T> Locking => field ??= new(workspace);

        public SubspaceProjectionMethod<T> Projection => field ??= new(workspace);
    }
}
