using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Compact rational Krylov (CORK) with restarts, on any linearization: Lietaert, Meerbergen, Pérez and Vandereycken, "Automatic rational
/// approximation and linearization of nonlinear eigenvalue problems", after Van Beeumen, Meerbergen and Michiels.
/// A round runs from a random start until the Ritz values in the cell have converged and <see cref="Amplification"/> leaves room for no other,
/// and then locks them. One start sees one copy of a multiple eigenvalue, so further rounds look for more.
/// </summary>
internal sealed class CompactRationalKrylov(SearchContext context) : ICellMethod
{
    // Factors within this share of the radius from the middle serve as the first shift.
    private const double NearMiddle = 0.01;

    // The basis may take a quarter of the memory, at 16 bytes an entry, but has at least so many vectors.
    private const double BytesPerEntry = 64, FewestAffordable = 30;

    // A solve that grows a random start by this much may be one with a singular T.
    private const double SuspectGrowth = 1e11;

    // A start has at least a hundredth of its usual share of any eigenvector, and never needs less gain than this. An
    // operator whose norm is ordinary takes nothing off that share, and one that is larger takes up to six digits.
    private const double UnluckyStart = 100, LeastGain = 1e4, OrdinaryNorm = 10, MostDrowned = 1e6;

    // The multiplications of a factorization that is worth a thread, and of one that gains more from them all than
    // the few milliseconds of a fit.
    private const double WorthAThread = 1e7, NeedsAllThreads = 1e8;

    // An operator of this norm has an eigenvalue at the shift, which then moves by an odd share of the radius.
    private const double Drowning = 2e3, Aside = 0.0213;

    // The steps that take as long as a cheap factorization, and as a costly one.
    private const int CheapShift = 40, CostlyShift = 120;

    // Ritz values are computed again after about as many steps as the slowest needs for its missing digits.
    private const double StepsPerDigit = 1.5;
    private const int LongestWait = 15;

    // A value whose residual is this many times too large is far from converged. A shift goes this far towards it.
    private const double FarOff = 1e3, Towards = 0.85;

    private const int LeastBasis = 12, DefaultBasis = 200, FirstRestart = 60, TrialSteps = 4;

    // Symmetry seldom gives a value more copies.
    private const int ManyCopies = 6;

    // A cell that takes more steps than this is better split.
    private const int MostStepsInRound = 1200;

    private readonly Linearizer linearizer = new(context, dense: false);
    private readonly CompactBasis basis = new(context.Workspace);
    private readonly RationalPencil<Complex> pencil = new(context.Workspace);
    private readonly Amplification amplification = new(context.Workspace);
    private readonly ShiftSchedule shifts = new(context);
    private readonly RitzValues ritz = new(context.Workspace);
    private Linearization linearization = null!;
    private Sheet sheet = null!;

    // The norm of the shift-inverted operator at the first shift, as far as this round has seen it.
    private double nearness;

    public List<Candidate> Candidates { get; } = [];

    public StopReason? Solve(Sheet solved, bool willBeCounted)
    {
        if (!Prepare(solved))
            return null;
        if (context.Monitor.IsCancelled)
            return StopReason.Cancelled;
        StopReason? status = Round(solved.Cell.Edge);
        for (Complex[] fresh = Harvest(); status == StopReason.Converged && !willBeCounted && fresh.Length > 0; fresh = WithFewCopies(Harvest()))
            status = Round(fresh);
        return status;
    }

    public bool FindMore() => Round(sheet.Cell.Edge) == StopReason.Converged && Harvest().Length > 0;

    /// <summary>Linearizes T on a cell, and makes room for the basis.</summary>
    public bool Prepare(Sheet solved)
    {
        if (context.Options.BasisSize is > 0 and < LeastBasis)
            throw new ArgumentException($"BasisSize is {context.Options.BasisSize}, but rational Krylov needs at least {LeastBasis}.");
        Candidates.Clear();

        // Factors that another stage has left near the middle save a factorization.
        Complex middle = ShiftSchedule.Middle(solved.Cell), factored = context.Inverses.Shared(solved.Function).Shift;
        if (Linearize(sheet = solved, (factored - middle).Magnitude < NearMiddle * solved.Cell.Radius ? factored : middle) is not { } built)
            return false;
        linearization = built;
        double affordable = MemoryLimit.Bytes / BytesPerEntry / built.Function.Order - built.Chains[0].Blocks;
        int capacity = (int)Math.Min(context.Options.BasisSize > 0 ? context.Options.BasisSize : Math.Clamp(affordable, FewestAffordable, DefaultBasis), built.Order + 1);
        basis.Reset(built, capacity + 1);
        pencil.Reset(capacity);
        shifts.Reset(built, solved.Cell);
        return true;
    }

    /// <summary>Takes a new random start, for eigenvalues at the given points or enclosed by them. False if the locked vectors are all there is.</summary>
    public bool Begin(Complex[] points)
    {
        CompactShift? shift = shifts.FollowsNodes ? null : shifts.Free();
        double growth = basis.Start(pencil.Size, shift, ref context.Random);
        if (shift is null || !(growth < SuspectGrowth))
            Regularity.Require(context, sheet.Cell.Centre, sheet.Cell.Radius);
        if (!double.IsFinite(growth))
            throw new ArithmeticException($"The solves with T(z) overflow near z = {linearization.Centre.Text()}.");
        amplification.Start(Array.ConvertAll(points, linearization.W), pencil.Size, pencil.Capacity);
        nearness = 0;
        return growth > 0;
    }

    /// <summary>One rational Krylov step, or two side by side. Returns false if the space has become invariant.</summary>
    public bool Step()
    {
        if (shifts.IsPaired && pencil.Size + 2 <= pencil.Capacity)
            return PairedSteps();
        using var scratch = Scratch.Open();
        CompactShift shift = shifts.Next();
        Span<Complex> continuation = scratch.Vector<Complex>(pencil.Size + 1), coefficients = scratch.Vector<Complex>(pencil.Size + 2);
        pencil.Continuation(Homogeneous<Complex>.At(shift.Point), continuation);
        bool grew = basis.Step(shift, continuation, coefficients, ref context.Random);
        Record(shift, continuation, coefficients);
        return grew;
    }

    /// <summary>Berljafa and Güttel, "Parallelization of the rational Arnoldi algorithm", with Ruhe's continuation vectors, which suit poles this far apart.</summary>
    private bool PairedSteps()
    {
        using var scratch = Scratch.Open();
        CompactShift[] pair = shifts.Pair();
        int rows = pencil.Size + 1;
        MatrixSpan<Complex> continuations = scratch.Matrix<Complex>(rows + 1, 2), coefficients = scratch.Matrix<Complex>(rows + 2, 2);
        continuations.Clear();
        for (int k = 0; k < 2; k++)
            pencil.Continuation(Homogeneous<Complex>.At(pair[k].Point), continuations.Column(k)[..rows]);
        int grown = basis.Steps(pair, continuations[..rows, ..], coefficients, ref context.Random);
        for (int k = 0; k < Math.Max(grown, 1); k++)
            Record(pair[k], continuations.Column(k)[..(rows + k)], coefficients.Column(k)[..(rows + k + 1)]);

        // A second vector that repeats the first does not show that the space is invariant. Single steps will.
        shifts.IsPaired = grown != 1;
        return grown > 0;
    }

    private void Record(CompactShift shift, ReadOnlySpan<Complex> continuation, ReadOnlySpan<Complex> coefficients)
    {
        pencil.Append(Homogeneous<Complex>.At(shift.Point), new(-1, 0), continuation, coefficients);

        // A random start has about 1/√n of its norm along any one vector, and less where the functions swing or the shift is near another eigenvalue.
        nearness = shifts.IsFirst(shift.Point) ? Math.Max(nearness, Vectors.Norm<Complex>(coefficients[pencil.Locked..])) : nearness;
        double enough = Math.Max(LeastGain, UnluckyStart * Math.Sqrt(sheet.Function.Order)) * sheet.Swing * Math.Clamp(nearness / OrdinaryNorm, 1, MostDrowned);
        amplification.Append(pencil.H.Column(pencil.Size - 1), pencil.K.Column(pencil.Size - 1), enough);
    }

    /// <summary>Where a factorization is costly, the one at the first shift is made while the functions are approximated.</summary>
    private Linearization? Linearize(Sheet solved, Complex centre)
    {
        ShiftedInverse inverse = context.Inverses.Shared(solved.Function);
        bool early = Cores.Available > 1 && !shifts.Pairs(solved.Function) && inverse.Shift != centre && context.Options.NleigsVariant == NleigsVariant.Static && solved.Poles.Length == 0
            && solved.Function.FactorizationCost is > WorthAThread and < NeedsAllThreads && !solved.Function.CallsUser && double.IsFinite(solved.Function.Norm(centre));
        Linearization? built = null;
        Cores.For(early ? 2 : 1, 0, (_, task) =>
        {
            if (early && task == 0)
                inverse.Factor(centre);
            else
                built = linearizer.On(solved, centre);
        });
        return built;
    }

    /// <summary>
    /// Takes the first steps of a round, and returns false if the space has become invariant. An eigenvalue very near the first shift
    /// would drown the others in rounding errors, so then it starts again beside that.
    /// </summary>
    private bool FirstSteps(Complex[] points)
    {
        for (int tries = 0; ; tries++)
        {
            bool grows = Begin(points);
            for (int steps = 0; grows && steps < TrialSteps && pencil.Size + 1 < pencil.Capacity; steps++)
                grows = Step();
            if (nearness < Drowning || pencil.Locked > 0 || tries == 4 || shifts.FollowsNodes)
                return grows;
            basis.Reset(linearization, pencil.Capacity + 1);
            pencil.Reset(pencil.Capacity);
            shifts.MoveFirst(Aside * (tries + 1));
        }
    }

    /// <summary>An interrupted step has changed nothing, so what has converged without it can be locked.</summary>
    private StopReason? Round(Complex[] points)
    {
        try
        {
            return Converge(points);
        }
        catch (Interrupted)
        {
            if (pencil.Size > pencil.Locked)
            {
                ritz.Compute(pencil, linearization, sheet, context.Options.Tolerance);
                Restart(ritz.SelectConverged(pencil.Capacity), lockAll: true);
            }
            return StopReason.Cancelled;
        }
    }

    private StopReason? Converge(Complex[] points)
    {
        if (pencil.Capacity - pencil.Size < Math.Min(LeastBasis / 2, linearization.Order + 1 - pencil.Size))
            return null;
        bool invariant = !FirstSteps(points);
        if (pencil.Size == pencil.Locked)
            return StopReason.Converged;

        // A move of the shift is worth about as many steps as its factorization costs.
        int stepsPerShift = EigenvalueCount.IsCheap(sheet.Function) ? CheapShift : CostlyShift;
        int limit = Math.Min(pencil.Capacity, pencil.Size + FirstRestart), nextLook = 0, nextMove = stepsPerShift, restarts = 0;
        for (int steps = 0; steps < MostStepsInRound;)
        {
            steps += shifts.IsPaired ? 2 : 1;
            invariant = invariant || !Step();
            context.Workspace.StopIfCancelled();
            bool full = pencil.Size >= limit;
            if (!(invariant || full || steps >= nextMove || (amplification.IsEnough && steps >= nextLook)))
                continue;

            ritz.Compute(pencil, linearization, sheet, invariant ? double.PositiveInfinity : context.Options.Tolerance);
            context.Monitor.Residual = ritz.Lag * context.Options.Tolerance;
            context.Monitor.Tell(ritz.Converged, ritz.Wanted);
            if ((invariant || (amplification.IsEnough && ritz.Lag <= 1)) && TryLock(invariant))
                return StopReason.Converged;
            nextLook = steps + Math.Clamp((int)(StepsPerDigit * Math.Log10(ritz.Lag)), 2, LongestWait);
            if (steps >= nextMove && !shifts.FollowsNodes)
                shifts.MoveTo(Towards * (ritz.Lag > FarOff || amplification.IsEnough ? ritz.Slowest : amplification.Weakest));
            nextMove = steps >= nextMove ? steps + stepsPerShift : nextMove;

            // The basis may grow to three times what is wanted before a restart.
            limit = Math.Min(pencil.Capacity, Math.Max(limit, 3 * ritz.Wanted + FirstRestart - 2 * pencil.Locked));
            StopReason? reason = pencil.Size < limit ? null : context.Monitor.EndIteration(++restarts, ritz.Converged, ritz.Wanted);
            if (reason is not null)
            {
                Restart(ritz.SelectConverged(pencil.Capacity), lockAll: true);
                return reason;
            }
            if (pencil.Size < limit)
                continue;
            if (ritz.Wanted > limit - Math.Max(LeastBasis / 2, limit / 4))
                return null;
            Restart(ritz.SelectNearest((limit + ritz.Wanted) / 2), lockAll: false);
        }
        return null;
    }

    /// <summary>Locks what has converged, unless it is defective, so that its Schur vectors are still far from invariant although its Ritz vectors are not.</summary>
    private bool TryLock(bool invariant)
    {
        Restart(ritz.SelectConverged(Math.Max(ritz.Wanted, pencil.Capacity / 2)), lockAll: invariant);
        int size = pencil.Size;
        for (int j = pencil.Locked; j < size; j++)
        {
            if (pencil.H[size, j].Magnitude + pencil.K[size, j].Magnitude > FarOff * context.Options.Tolerance * (pencil.H[j, j].Magnitude + pencil.K[j, j].Magnitude))
                return false;
        }
        pencil.Lock();
        return true;
    }

    private void Restart(ReadOnlySpan<bool> keep, bool lockAll)
    {
        ReadOnlyMatrixSpan<Complex> rotation = pencil.Restart(keep, lockAll);
        basis.Rotate(rotation);
        amplification.Rotate(rotation);
    }

    /// <summary>A round finds one more copy of each value. For one that has many, the judge's block iteration is faster.</summary>
    private Complex[] WithFewCopies(Complex[] fresh)
    {
        int known = Candidates.Count - fresh.Length;
        bool IsCommon(Complex z) => Candidates.Count(pair => (pair.Value - z).Magnitude <= Thresholds.PathMargin * sheet.Cell.Radius) > ManyCopies;
        for (int i = known; i < Candidates.Count; i++)
            Candidates[i] = Candidates[i] with { Verdict = new() { HasMoreCopies = IsCommon(Candidates[i].Value) } };
        return Array.FindAll(fresh, z => !IsCommon(z));
    }

    /// <summary>Makes the locked pairs in the cell the candidates, and returns the values that are new.</summary>
    private Complex[] Harvest()
    {
        if (pencil.Size == 0 || pencil.Locked < pencil.Size)
            return [];
        using var scratch = Scratch.Open();
        ritz.Compute(pencil, linearization, sheet, double.PositiveInfinity);
        int[] wanted = ritz.WantedIndices();
        MatrixSpan<Complex> coordinates = scratch.Matrix<Complex>(pencil.Size, wanted.Length), vectors = scratch.Matrix<Complex>(sheet.Function.Order, wanted.Length);
        for (int j = 0; j < wanted.Length; j++)
            ritz.Coordinates.Column(wanted[j])[..pencil.Size].CopyTo(coordinates.Column(j));
        basis.FirstBlocks(coordinates, vectors);

        // The locked values keep their order, and new ones come after them.
        int known = Candidates.Count;
        for (int j = known; j < wanted.Length; j++)
            Candidates.Add(new(linearization.Z(pencil.RitzValue(wanted[j])), vectors.Column(j).ToArray()));
        return [.. Candidates.Skip(known).Select(pair => pair.Value)];
    }
}
