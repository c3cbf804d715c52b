using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// What the Newton methods share: finding a start, deflating what converges, and going on. Starts come from a survey
/// at the target while that yields eigenvalues, and then from other points, until several in a row show nothing new.
/// </summary>
internal abstract class NewtonSearch : ILocalMethod
{
    /// <summary>The steps without progress after which a start is given up.</summary>
    protected const int MostIdleSteps = 12;

    // The square of a value must not overflow.
    private const double Largest = 1e150;

    // The surveys in a row that may show nothing, by the cost of a factorization. A small problem gets one more for
    // each value, since deflation hides the last ones. More are spent on what is known to be there.
    private const int CheapMisses = 32, MostForValues = 40, ModerateMisses = 8, CostlyMisses = 3;
    private const int MoreForCounted = 60, MoreForTooFew = 10;
    private const double ModerateCost = 1e8;

    // A start inside the goal that was too rough is surveyed again so many times.
    private const int MostRetries = 2;

    // Without a goal, starts may lie so many times as far as the farthest value, and three times more with each miss.
    private const double Horizon = 8;

    // A start may lie outside the goal by this share of its radius, and one from the determinant, which is more
    // accurate, by a fifth of it.
    private const double StartOutside = 0.25, RootOutside = StartOutside / 5;

    // So many spacings away, an iterate may be on its way to infinity.
    private const double Far = 1e4;

    // A value has at most about twice the order in copies, or this many for a small problem.
    private const int SpareCopies = 30;

    private readonly Survey survey;
    private readonly SurveyPoints points;
    private readonly DeterminantSurvey? determinant;
    private readonly long? mostEigenvalues;

    // That no start leads anywhere does not show that nothing is left.
    private readonly Lazy<int?> finiteCount;
    private readonly List<Complex> doubts = [];
    private List<Eigenpair> found = [];
    private int wanted = int.MaxValue, conjugated;
    private bool hasBegun, hasStalled;

    protected NewtonSearch(SearchContext context)
    {
        Context = context;
        survey = new(context);
        points = new(context);
        Deflated = new(context.Function, context.Workspace, 1);
        determinant = !context.IsInexact && EigenvalueCount.IsCheap(context.Function) ? new(context) : null;
        finiteCount = new(() => AllEigenvalues.Degree(context));
        if (context.Function.ExactOrder is int order)
            mostEigenvalues = (long)order * (points.Singular.Length == 0 ? 1 : context.RequireSplit().Functions.Length);
    }

    public Eigenpair? LastIterate { get; private set; }

    protected SearchContext Context { get; }

    protected DeflatedFunction Deflated { get; }

    protected Complex Target { get; private set; }

    /// <summary>How many starts the method takes at once.</summary>
    protected virtual int Width => 1;

    private int Patience => Context.IsInexact || Context.Function.FactorizationCost >= ModerateCost ? CostlyMisses
        : Context.Function.FactorizationCost >= Survey.CheapCost ? ModerateMisses
        : CheapMisses + Math.Min(found.Count, MostForValues);

    public static bool IsUsable(MatrixFunction function, Complex z) => z.Magnitude < Largest && !function.Overflows(z);

    public StopReason Find(Complex target, int count, List<Eigenpair> found, (Region Region, int Missing)? shortage = null)
    {
        if (shortage is not var (region, missing))
        {
            Begin(target, count, found);

            // A count or a look beyond follows, so given starts that sufficed need no survey here, and doubts can wait.
            StopReason status = found.Count >= count ? StopReason.Converged : Search(null, 1, enough: int.MaxValue);
            return status == StopReason.IterationLimit && found.Count >= count ? StopReason.Converged : status;
        }
        Begin(target, wanted, found);
        int before = found.Count;
        return Search(region, MoreForCounted + Patience, missing) == StopReason.Cancelled ? StopReason.Cancelled
            : found.Count > before ? StopReason.Converged
            : StopReason.Incomplete;
    }

    public StopReason? LookBeyond(Complex target, Region? region, List<Eigenpair> found)
    {
        Begin(target, wanted, found);
        return Search(region, Patience + points.Singular.Length, enough: int.MaxValue);
    }

    /// <summary>Iterates from the starts, and deflates and returns what converges. It may give up on a stray.</summary>
    protected abstract List<Eigenpair> Converge(List<Guess> starts, Func<Complex, bool> strays);

    /// <summary>Counts a step, and returns whether the iteration must end.</summary>
    protected bool EndStep(int step) =>
        Context.Monitor.EndIteration(step, found.Count, wanted < int.MaxValue ? wanted : found.Count + 1) is not null;

    /// <summary>The size of a value, or the spacing if that is larger.</summary>
    protected double Size(Complex z) => Math.Max(z.Magnitude, Deflated.Length);

    /// <summary>Whether an iterate may be heading for an infinite eigenvalue, which cannot be deflated.</summary>
    protected bool MayEscape(Complex z, double step) =>
        !(z.Magnitude < Far * Deflated.Length || step < Shares.Settled * Size(z));

    /// <summary>Keeps an iterate that did not converge. One that was close must not be passed over in silence.</summary>
    protected void GiveUp(Eigenpair iterate, double step)
    {
        if (!double.IsFinite(iterate.Residual))
            return;
        Complex z = iterate.Value;
        hasStalled |= Thresholds.Slack * Distance(z) < Far * Deflated.Length;
        if (LastIterate is not { } other || iterate.Residual < other.Residual)
            LastIterate = iterate;
        bool wasClose = iterate.Residual < Shares.Settled && step < Thresholds.FewDigits * Size(z);
        if (wasClose && !Array.Exists(points.Singular, pole => IsRoughly(z, pole)))
            doubts.Add(z);
    }

    protected Complex[]? VectorAt(Complex z) => survey.VectorAt(Deflated, z);

    protected Eigenpair NullVector(Complex z) => survey.NullVector(z);

    /// <summary>The start that a pair of T gives; null if that has been deflated.</summary>
    protected Guess? Lift(Complex z, ReadOnlySpan<Complex> x)
    {
        var vector = new Complex[Deflated.Order];
        Deflated.Lift(z, x, vector);
        return Vectors.Normalize<Complex>(vector) > Shares.Settled ? new(z, vector) : null;
    }

    private static bool IsInside(Complex z, Region? goal, double margin = Shares.Scatter) =>
        goal is null || goal.Distance(z) <= margin * goal.Radius;

    private double Distance(Complex z) => (z - Target).Magnitude;

    private bool IsRoughly(Complex z, Complex other) => (other - z).Magnitude < Shares.Rough * Size(z);

    private int CountNear(Complex z, double radius) => found.Count(pair => (pair.Value - z).Magnitude <= radius);

    private double Farthest() => found.Select(pair => Distance(pair.Value)).Append(Deflated.Length).Max();

    private void Begin(Complex target, int count, List<Eigenpair> list)
    {
        Target = target;
        wanted = count;
        found = list;
        if (hasBegun)
            return;
        hasBegun = true;
        if (!Context.IsInexact)
            Regularity.Require(Context, target, Context.FirstReach(target));
        double length = Spacing.First(survey, Deflated, target);
        Deflated.Rescale(length, 2 * length);
        foreach (Eigenpair[] pairs in Context.Start.Chunk(Width))
            Attempt([.. pairs.Select(pair => Lift(pair.Value, pair.Vector.Span)).OfType<Guess>()], _ => false);
        foreach (Complex[] values in Context.Options.Newton.Guesses.Chunk(Width))
            Attempt([.. values.Select(value => new Guess(value, null))], _ => false);
    }

    /// <summary>Searches a region, or a disk that shrinks to the wanted ones.</summary>
    private StopReason Search(Region? region, int patience, int enough)
    {
        Complex point = Target;
        int misses = 0, retries = 0;
        while (enough > 0 && !Context.Monitor.IsCancelled && !(found.Count >= mostEigenvalues))
        {
            // Once the disk has shrunk, a new count says more than further surveys.
            Region? goal = Goal(region);
            bool hasShrunk = goal?.Radius < (1 - Shares.Rough) * region?.Radius;
            if (misses >= (goal is null ? MoreForTooFew + Patience : hasShrunk ? 2 : patience))
                break;
            if (misses > 0 && retries == 0)
            {
                double radius = goal?.Radius ?? Farthest() * (misses % 4 == 3 ? Math.Pow(2, misses) : 3.0 / 2);
                point = points.Next(misses, Target, radius, goal, found, Deflated.Length);
            }
            point = Deflated.Beside(point);

            int before = found.Count, width = Math.Min(Width, goal is null ? wanted - found.Count : enough);
            Complex? start = SearchFrom(point, goal, width, misses, isThorough: patience > 1 || goal is null);
            if (found.Count > before && HasTooManyCopies(found[^1].Value))
                return StopReason.IterationLimit;

            // A point that has yielded is surveyed again, and the round of points then starts anew.
            int gained = found.Skip(before).Count(pair => IsInside(pair.Value, goal));
            bool wasRough = gained == 0 && determinant is null && retries < MostRetries
                && start is { } z && IsInside(z, goal);
            enough -= gained;
            point = wasRough ? start!.Value : point;
            retries = wasRough ? retries + 1 : 0;
            misses = gained > 0 ? 0 : wasRough ? misses : misses + 1;
        }
        return Status(Goal(region));
    }

    /// <summary>Iterates from the best starts that a survey at a point shows, and returns the first of them.</summary>
    private Complex? SearchFrom(Complex point, Region? goal, int width, int misses, bool isThorough)
    {
        // Near a stationary point a step is huge, and a periodic function has a root wherever it ends.
        double horizon = mostEigenvalues is null ? Horizon * Math.Pow(3, misses) * Farthest() : double.MaxValue;
        double Slack(Complex z) => Math.Max(goal!.Radius, (z - point).Magnitude);
        bool IsStart(Complex z) => goal is null ? Distance(z) <= horizon : goal.Distance(z) <= StartOutside * Slack(z);
        List<Guess> starts = [.. survey.At(Deflated, point, width + 2).Where(guess => IsStart(guess.Value))
            .OrderBy(guess => goal?.Distance(guess.Value)).ThenBy(guess => Distance(guess.Value))];
        Complex? first = starts.FirstOrDefault()?.Value;
        bool Strays(Complex z) => goal is null ? Distance(z) / 4 > horizon : goal.Distance(z) > Slack(first ?? point);

        int before = found.Count;
        Attempt([.. starts.Take(width).Where((guess, i) => i == 0 || IsInside(guess.Value, goal))], Strays);
        if (found.Count == before && isThorough && determinant?.Root(point, found, Deflated.Length, Strays) is { } root
            && IsInside(root, goal, RootOutside) && VectorAt(root) is { } vector)
        {
            Attempt([new(root, vector)], Strays);
        }
        return first;
    }

    /// <summary>Within the pseudospectrum of a defective value there is always one more copy to be found.</summary>
    private bool HasTooManyCopies(Complex z)
    {
        long most = 2L * Context.Function.Order + SpareCopies;
        double Scale() => Math.Max(Deflated.Length, Thresholds.Slack * Context.Function.Resolution(z) / Scalar.Epsilon);
        return found.Count > most && CountNear(z, Thresholds.FewDigits * Scale()) > most;
    }

    private Region? Goal(Region? region)
    {
        if (found.Count < wanted)
            return region;
        double radius = found.Select(pair => Distance(pair.Value)).Order().ElementAt(wanted - 1);
        return (1 + Shares.Rough) * radius + Shares.Scatter * Deflated.Length > region?.Radius
            ? region
            : Region.Disk(Target, Math.Max(radius, Shares.Tie * Size(Target)));
    }

    private StopReason Status(Region? goal)
    {
        if (Context.Monitor.IsCancelled)
            return StopReason.Cancelled;
        if (goal is not null)
            return doubts.Exists(goal.Contains) ? StopReason.IterationLimit : StopReason.Converged;
        if (found.Count >= mostEigenvalues || (!hasStalled && found.Count >= finiteCount.Value))
            return StopReason.TooFewEigenvalues;
        return LastIterate is null ? StopReason.Breakdown : StopReason.IterationLimit;
    }

    private void Attempt(List<Guess> starts, Func<Complex, bool> strays)
    {
        starts.RemoveAll(start => !IsUsable(Context.Function, start.Value));
        for (; starts.Count > 0 && !Context.Monitor.IsCancelled; starts = Conjugates())
        {
            List<Eigenpair> pairs = Converge(starts, strays);
            strays = _ => false;
            if (pairs.Count == 0)
                continue;
            found.AddRange(pairs);
            doubts.RemoveAll(doubt => pairs.Exists(pair => IsRoughly(doubt, pair.Value)));
            LastIterate = null;
            hasStalled = false;
            Spacing.Follow(Deflated, found, Target, wanted);
        }
    }

    /// <summary>The conjugates of new eigenpairs, where they are eigenpairs too and as near the target.</summary>
    private List<Guess> Conjugates()
    {
        while (conjugated < found.Count && Target.Imaginary == 0)
        {
            Eigenpair pair = found[conjugated++];
            Complex z = Complex.Conjugate(pair.Value);
            double height = Math.Abs(z.Imaginary), near = Thresholds.FewDigits * height;
            if (height < Thresholds.FewDigits * Deflated.Length || CountNear(z, near) >= CountNear(pair.Value, near))
                continue;
            Complex[] x = pair.Vector.ToArray();
            Vectors.Conjugate<Complex>(x);
            bool mirrors = Context.Function.Residual(z, x) <= Thresholds.Slack * pair.Residual + StoppingTest.Rounding;
            if (mirrors && Lift(z, x) is { } guess)
                return [guess];
        }
        return [];
    }
}
