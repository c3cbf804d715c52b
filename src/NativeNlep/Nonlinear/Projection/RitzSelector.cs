using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>Chooses the Ritz pairs that a projection method works on. None of them is a locked pair over again.</summary>
internal interface IRitzSelector
{
    /// <summary>Up to so many pairs, nearest the target first.</summary>
    List<RitzPair> Nearest(Complex target, int count);

    /// <summary>What has become of a pair now that the space has grown. Null if it is lost, or has run into a locked one.</summary>
    RitzPair? Follow(RitzPair pair, Complex target);

    /// <summary>Whether a disk holds a Ritz value that <see cref="Nearest"/> has overlooked. From then on it does not.</summary>
    bool Overlooks(Complex target, double radius) => false;
}

/// <summary>
/// Finds Ritz pairs by Newton's method, from the eigenvalues of the projected problem linearized at the target, and where that falls short
/// by a region method. A locked vector lies in the space, so each locked value is a Ritz value too: it claims exactly one, and the others are new.
/// That keeps the copies of a multiple eigenvalue, and eigenvalues that share a vector.
/// </summary>
internal sealed class RitzSelector(ProjectedProblem problem) : IRitzSelector
{
    // QZ is quicker than rational Krylov up to this order of the pencil. A function that is not rational needs about this degree.
    private const int DenseUpTo = 160, UsualDegree = 20;

    // Enough for the linear convergence at a defective value. A step that stalls is a setback.
    private const int MostNewtonSteps = 40, MostSetbacks = 5;

    // Relative steps that end Newton's method: one at rounding level, one after which the next is so, and one that stalls at a double value.
    private const double LastStep = 1e-13, LastButOneStep = 1e-8, StalledStep = 1e-7;

    // A step below this share of the last one shows quadratic convergence.
    private const double Quadratic = 1e-3;

    // A second start stands this share of its distance off the real axis.
    private const double OffReal = 0.3;

    // Two computations of one value may differ by so many tolerances.
    private const double Tolerances = 30;

    // The estimates are ordered only roughly as the values are, so a survey goes on to this multiple of the distance that it needs.
    private const double Overshoot = 1.3;

    // Multiples of the reach within which a locked value claims its own: a linearization is less accurate than Newton's method, and a region method may be less still.
    private const double ClaimInLinearization = 10, ClaimInSearch = 100;

    // Within this share of the reach, an estimate is a copy of the known value and not a neighbour.
    private const double Copy = 1e-4;

    // Relative distances that rounding explains: from a pole, and of a value or a coordinate from a cut or the real axis.
    private const double AtPole = 1e-9, OffAxis = 1e-12;

    // A search of the projected problem only gives hints, and is made often. After a few long ones it is given up.
    private const int MostCells = 400, MostCellsOfBlackBox = 80;
    private const int MostLongSearches = 12, FactorizationsOfLongSearch = 3000;

    // Each Newton step on the projection of a black box evaluates all of T several times.
    // So a survey may follow only a few estimates in vain, and only one once many have been.
    private const int FailuresInSurvey = 6, FailuresInSolve = 500;

    private readonly Complex[] poles = problem.Context.Function.Poles;
    private readonly SplitFunction? withCuts = problem.Context.Function.Split is { HasCuts: true } formula ? formula : null;

    // Values that the region method found and the linearization did not lead to.
    private List<Complex> hints = [];
    private int longSearches, failures;
    private double? length;

    public List<RitzPair> Nearest(Complex target, int count)
    {
        List<RitzPair> fresh = Survey(target, count);
        if (fresh.Count > 0 || problem.Size == 0 || (problem.Size <= problem.Locked.Count + 2 && problem.Size < problem.Context.Function.Order))
            return fresh;
        return [.. Search(Request.Nearest(problem.Locked.Count + count + 2, target)).Take(count)];
    }

    public RitzPair? Follow(RitzPair pair, Complex target) => Refine(pair, target) is { } refined ? AsNew(refined, problem.Locked, target) : null;

    public bool Overlooks(Complex target, double radius) => Overlooked(target, radius).Count > 0;

    /// <summary>All Ritz pairs in a disk that are not locked, nearest first. A count of the projected problem goes first, and mostly shows that there are none.</summary>
    public List<RitzPair> Overlooked(Complex target, double radius)
    {
        if (!(radius > 0) || problem.Size == 0 || Growth.Overflows(problem.Context.Function, target, radius))
            return [];
        Region disk = Region.Disk(target, radius);
        return Search(Request.In(disk)).FindAll(pair => disk.Contains(pair.Value));
    }

    /// <summary>How far apart two computations of one value may lie: by the root of the default tolerance, as at a double value, or by a multiple of a looser one.</summary>
    public static double Reach(SearchContext context, Complex z, Complex target, double least = Shares.Scatter) =>
        Math.Clamp(Tolerances * context.Options.Tolerance, least, Shares.Rough) * Size(z, target);

    /// <summary>Takes from the pairs the one that each known pair within reach stands for: the nearest in value, and among copies the nearest in angle.</summary>
    public static List<RitzPair> Unclaimed(List<RitzPair> pairs, IEnumerable<RitzPair> known, Func<Complex, double> reach)
    {
        foreach (RitzPair old in known)
        {
            double Distance(RitzPair pair) => (pair.Value - old.Value).Magnitude;
            double nearest = pairs.Count > 0 ? pairs.Min(Distance) : double.NaN, limit = reach(old.Value);
            if (nearest <= limit)
                pairs.Remove(
                    pairs.Where(pair => Distance(pair) <= 2 * nearest + Shares.Settled * limit).MaxBy(old.Overlap)!);
        }
        return pairs;
    }

    /// <summary>The length to which the errors of a value are relative.</summary>
    public static double Size(Complex z, Complex target) => z.Magnitude + (z - target).Magnitude;

    private List<RitzPair> Survey(Complex target, int count)
    {
        List<RitzPair> known = [.. problem.Locked], unvisited = [.. problem.Locked], fresh = FollowHints(target, count, known);
        List<RitzPair> estimates = Linearize(target);

        // At an eigenvalue the other estimates would be rounding errors, and at a singularity there are none.
        // The step aside costs them four digits, and clears the noise a hundred times over.
        const double Aside = 1e-4, AboveNoise = 1e6;
        if (estimates.Count == 0 || Noise(estimates[0]) >= (estimates[0].Value - target).Magnitude)
        {
            double least = estimates.Count == 0
                ? length ??= problem.Context.Function.LeastLength(target)
                : AboveNoise * Noise(estimates[0]) + problem.Unit;
            estimates = Linearize(target + Aside * Math.Max(target.Magnitude, least));
        }

        double enough = count > 0 && fresh.Count == count ? Overshoot * fresh.Max(pair => (pair.Value - target).Magnitude) : double.PositiveInfinity;
        int mostFresh = fresh.Count + count + 2;
        int mostFailures = problem.Context.Function.Split is not null ? int.MaxValue : failures + (failures < FailuresInSolve ? count + FailuresInSurvey : 1);
        foreach (RitzPair estimate in estimates.OrderBy(pair => (pair.Value - target).Magnitude))
        {
            if (fresh.Count > mostFresh || failures == mostFailures || (estimate.Value - target).Magnitude > enough)
                break;
            if (Refine(estimate, target) is not { } pair)
            {
                failures++;
                continue;
            }
            if (unvisited.FindIndex(old => (old.Value - pair.Value).Magnitude <= Reach(pair.Value, target)) is >= 0 and int visited)
            {
                unvisited.RemoveAt(visited);
            }
            else if (AsNew(pair, known, target) is { } other)
            {
                known.Add(other);
                fresh = [.. fresh.Append(other).OrderBy(each => (each.Value - target).Magnitude)];
                if (fresh.Count == count)
                    enough = Overshoot * Math.Max((estimate.Value - target).Magnitude, (fresh[^1].Value - target).Magnitude);
            }
            else
            {
                failures++;
            }
        }
        return [.. fresh.Take(count)];
    }

    /// <summary>
    /// Up to so many new pairs from the hints, nearest first, which become known. They go before the estimates, of which many may lie nearer
    /// and yet lead farther. A hint that leads to nothing new is dropped.
    /// </summary>
    private List<RitzPair> FollowHints(Complex target, int count, List<RitzPair> known)
    {
        var fresh = new List<RitzPair>();
        while (fresh.Count < Math.Min(count, hints.Count) && !problem.Context.Monitor.IsCancelled)
        {
            Complex hint = hints[fresh.Count];
            if (Linearize(hint + Shares.Aside * Reach(hint, target)) is [var estimate, ..]
                && Refine(estimate, target) is { } pair && AsNew(pair, known, target) is { } other)
            {
                known.Add(other);
                fresh.Add(other);
            }
            else
            {
                hints.RemoveAt(fresh.Count);
            }
        }
        return [.. fresh.OrderBy(pair => (pair.Value - target).Magnitude)];
    }

    /// <summary>Runs a region method on the projected problem, and returns its pairs that are not locked.</summary>
    private List<RitzPair> Search(Request request)
    {
        if (longSearches >= MostLongSearches)
            return [];
        MatrixFunction function = problem.AsFunction();
        NonlinearMethod method = function.Split is null ? NonlinearMethod.Contour
            : (function.ExactOrder ?? (long)UsualDegree * function.Order) <= DenseUpTo ? NonlinearMethod.Dense : NonlinearMethod.Aaa;
        using var context = new SearchContext(function, new() { Method = method }, problem.Context.Monitor.Cancellation);
        using var cores = Cores.Use(1);
        Complex target = request.Target;
        List<RitzPair> pairs;
        try
        {
            function.Focus(target, request.Region?.Radius ?? context.FirstReach(target), isGuess: request.Region is null);
            if (request.Region is { } disk && EigenvalueCount.InRegion(context, disk, problem.Locked.Select(pair => pair.Value)) <= 0)
                return [];
            pairs = Solve(context, request);
        }
        catch (SingularProblemException) when (context.Inverses.IsSingular)
        {
            // A projection of a regular problem may be singular. A further vector mends that.
            return [];
        }

        // A value at a target of zero has no size of its own to be matched by.
        double noise = problem.Locked.Select(Noise).DefaultIfEmpty().Max();
        pairs = [.. Unclaimed(pairs, problem.Locked, z => ClaimInSearch * Reach(z, target) + noise).OrderBy(pair => (pair.Value - target).Magnitude)];
        hints = pairs.Count > 0 ? pairs.ConvertAll(pair => pair.Value) : hints;
        return pairs;
    }

    /// <summary>The eigenpairs of the projected problem that QZ or a search by cells offers. Newton's method follows them up.</summary>
    private List<RitzPair> Solve(SearchContext context, Request request)
    {
        var set = new EigenvalueSet(context.Workspace);
        set.Reset(new NonlinearSystem(context, context.Function, []), keepsLeft: false);
        if (NonlinearPlan.FindsAll(context, request))
        {
            new AllEigenvalues(context).Offer(request, set);
        }
        else
        {
            Regularity.Require(context, request.Target, request.Region?.Radius ?? context.FirstReach(request.Target));
            var cells = new CellSearch(context, null, EigenvalueCount.IsCheap(context.Function))
            {
                MostCells = context.Function.Split is null ? MostCellsOfBlackBox : MostCells,
            };
            cells.Offer(request, set);
            longSearches += cells.Cells > cells.MostCells / 4 || context.Monitor.Factorizations > FactorizationsOfLongSearch ? 1 : 0;
        }
        IEnumerable<RitzPair> pairs = Enumerable.Range(0, set.Count).Select(i =>
        {
            Vectors.Standardize(set.Right(i));
            return new RitzPair(set.Value(i), set.Right(i).ToArray());
        });
        return [.. pairs.OrderBy(pair => (pair.Value - request.Target).Magnitude).Take(request.Count > 0 ? request.Count : int.MaxValue)];
    }

    /// <summary>The pair itself if no known value is close. Otherwise the problem linearized there shows whether it has more values than are known.</summary>
    private RitzPair? AsNew(RitzPair pair, List<RitzPair> known, Complex target)
    {
        if (known.Count == 0)
            return pair;
        double reach = Reach(pair.Value, target) + Noise(pair);
        List<RitzPair> close = known.FindAll(old => (old.Value - pair.Value).Magnitude <= 2 * reach);
        if (close.Count == 0)
            return pair;
        List<RitzPair> others =
            Unclaimed(Linearize(pair.Value + Shares.Aside * reach), close, _ => ClaimInLinearization * reach);
        if (others.Find(other => (other.Value - pair.Value).Magnitude <= reach) is not { } estimate)
            return null;

        // That is exact for a copy. A close neighbour still needs Newton's method, which must not lead it back to a known value.
        double apart = close.Min(old => (old.Value - estimate.Value).Magnitude);
        return apart > Copy * reach && Newton(estimate, target) is { } refined && close.TrueForAll(old => (old.Value - refined.Value).Magnitude > apart / 4)
            && (refined.Value - estimate.Value).Magnitude < 2 * apart ? refined : estimate;
    }

    private double Reach(Complex z, Complex target) => Reach(problem.Context, z, target);

    /// <summary>The move from a thousand rounding errors, which allows for those of the projection and for a moderate condition.</summary>
    private double Noise(RitzPair pair) => problem.Noise(pair, Thresholds.Slack * ProjectedProblem.Roundings);

    /// <summary>The eigenpairs of P(s) + (z − s) P′(s), nearest s first.</summary>
    private List<RitzPair> Linearize(Complex s)
    {
        using var scratch = Scratch.Open();
        int k = problem.Size;
        MatrixSpan<Complex> p = scratch.Matrix<Complex>(k, k), ratio = scratch.Matrix<Complex>(k, k), vectors = scratch.Matrix<Complex>(k, k);
        Span<int> pivots = scratch.Vector<int>(k);
        if (k == 0 || !problem.Factor(s, p, ratio, pivots))
            return [];
        Lapack.Getrs<Complex>(Op.None, p, pivots, ratio);
        if (!double.IsFinite(Dense.Largest<Complex>(ratio)))
            return [];
        Span<Complex> theta = scratch.Vector<Complex>(k);
        bool real = true;
        for (int j = 0; j < k && real; j++)
            real = Vectors.IsReal(ratio.Column(j));
        MatrixSpan<double> realRatio = scratch.Matrix<double>(k, k), realVectors = scratch.Matrix<double>(k, k);
        if (real)
        {
            Dense.Convert<Complex, double>(ratio, realRatio);
            Lapack.Geev(realRatio, theta, default, realVectors);
        }
        else
        {
            Lapack.Geev(ratio, theta, default, vectors);
        }
        var pairs = new List<RitzPair>(k);
        for (int j = 0; j < k; j++)
        {
            // A conjugate pair shares two real columns.
            int side = Math.Sign(theta[j].Imaginary), first = side < 0 ? j - 1 : j;
            for (int i = 0; real && i < k; i++)
                vectors[i, j] = new(realVectors[i, first], side == 0 ? 0 : side * realVectors[i, first + 1]);
            if (theta[j] != 0 && Complex.IsFinite(1 / theta[j]))
                pairs.Add(new(s - 1 / theta[j], vectors.Column(j).ToArray()));
        }
        return [.. pairs.OrderBy(pair => (pair.Value - s).Magnitude)];
    }

    /// <summary>Newton's method cannot leave the real axis of a real problem, so it gets a second start beside it.</summary>
    private RitzPair? Refine(RitzPair start, Complex target)
    {
        Complex z = start.Value;
        var aside = new Complex(z.Real, OffReal * (z - target).Magnitude + Shares.Aside * z.Magnitude);
        return Newton(start, target) ?? (z.Imaginary == 0 ? Newton(start with { Value = aside }, target) : null);
    }

    private RitzPair? Newton(RitzPair start, Complex target)
    {
        using var scratch = Scratch.Open();
        int k = problem.Size;
        MatrixSpan<Complex> p = scratch.Matrix<Complex>(k, k), slope = scratch.Matrix<Complex>(k, k);
        Span<Complex> y = scratch.Vector<Complex>(k), u = scratch.Vector<Complex>(k);
        Span<int> pivots = scratch.Vector<int>(k);
        start.CopyTo(y);
        Complex z = OntoCut(start.Value);
        double previous = double.MaxValue;
        int setbacks = 0;
        for (int step = 0; step < MostNewtonSteps && setbacks < MostSetbacks && !problem.Context.Monitor.IsCancelled && problem.Factor(z, p, slope, pivots); step++)
        {
            Dense.Multiply<Complex>(slope, y, u);
            Lapack.Getrs<Complex>(Op.None, p, pivots, u);
            Complex move = 1 / Vectors.Dot<Complex>(y, u);
            double size = Size(z, target), moved = move.Magnitude, growth = Vectors.Normalize(u);
            if (!double.IsFinite(moved) || !double.IsFinite(growth))
                return null;
            u.CopyTo(y);
            z = OntoCut(z - move);

            // The vector lags a step behind the value.
            bool stalls = moved > StoppingTest.Stall * previous, isQuadratic = moved <= Quadratic * previous;
            if (moved <= LastStep * size || (previous <= LastButOneStep * size && isQuadratic) || (stalls && (moved <= StalledStep * size || moved <= Noise(new(z, y.ToArray())))))
                return IsAtPole(z, size) || IsAtInfinity(new(z, y.ToArray()), target) ? null : Tidy(z, y, size);
            previous = moved;
            setbacks += stalls ? 1 : 0;
        }
        return null;
    }

    /// <summary>Keeps rounding from pushing an eigenvalue that lies on a cut to the other sheet.</summary>
    private Complex OntoCut(Complex z) => withCuts is null ? z : PrincipalBranch.OntoCut(withCuts, z, OffAxis * z.Magnitude);

    private bool IsAtPole(Complex z, double size) => Array.Exists(poles, pole => (z - pole).Magnitude <= AtPole * (pole == 0 ? size : pole.Magnitude));

    /// <summary>Rounding turns an infinite eigenvalue into a large one without any digits.</summary>
    private bool IsAtInfinity(RitzPair pair, Complex target)
    {
        // A triple infinite value comes as near as the cube root of 1 / ε.
        double size = pair.Value.Magnitude;
        return Shares.Scatter * size > problem.Unit + target.Magnitude
            && problem.Noise(pair, ProjectedProblem.Roundings) >= ProjectedProblem.MostNoise * size;
    }

    /// <summary>Makes a pair real that is so but for rounding, which keeps a real space from taking in noise.</summary>
    private RitzPair Tidy(Complex z, Span<Complex> y, double size)
    {
        Complex[] coordinates = y.ToArray();
        Vectors.Standardize(coordinates);
        if (Math.Abs(z.Imaginary) > LastStep * size || !problem.Context.Function.IsRealAt(z.Real))
            return new(z, coordinates);
        return new(z.Real, Array.TrueForAll(coordinates, entry => Math.Abs(entry.Imaginary) <= OffAxis) ? Array.ConvertAll(coordinates, entry => (Complex)entry.Real) : coordinates);
    }
}
