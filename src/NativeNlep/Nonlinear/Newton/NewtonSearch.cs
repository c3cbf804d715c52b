using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Nonlinear;

/// <summary>
/// What the Newton methods share: finding a start, deflating what converges, and going on. Starts come from a survey at the target while that
/// yields eigenvalues, and then from surveys beside poles, beside eigenvalues and at random points, until several in a row have shown nothing new.
/// </summary>
internal abstract class NewtonSearch : ILocalMethod
{
    private const int MostRetries = 2;

    private readonly Survey survey;
    private readonly DeterminantSurvey? determinant;
    private readonly Complex[] poles;
    private readonly long? mostEigenvalues;

    // That no start leads anywhere does not show that nothing is left.
    private readonly Lazy<int?> finiteCount;
    private readonly List<Complex> doubts = [];
    private List<Eigenpair> found = [];
    private Complex target;
    private int wanted = int.MaxValue, conjugated;
    private bool hasBegun, hasStalled;

    protected NewtonSearch(SearchContext context)
    {
        (Context, survey, Deflated) = (context, new(context), new(context.Function, context.Workspace, 1));
        determinant = !context.IsInexact && EigenvalueCount.IsCheap(context.Function) ? new(context, survey.Poles) : null;
        poles = [.. context.Function.Poles, .. context.Function.BranchPoints];
        finiteCount = new(() => AllEigenvalues.Degree(context));
        if (context.Function.ExactOrder is int order)
            mostEigenvalues = poles.Length == 0 ? order : (long)order * context.RequireSplit().Functions.Length;
    }

    public Eigenpair? LastIterate { get; private set; }

    protected SearchContext Context { get; }

    protected DeflatedFunction Deflated { get; }

    /// <summary>How many starts the method takes at once.</summary>
    protected virtual int Width => 1;

    // The surveys that must show nothing before the search ends.
    private int Patience => Context.IsInexact ? 3 : Context.Function.FactorizationCost switch { < 1e6 => 32 + Math.Min(found.Count, 40), < 1e8 => 8, _ => 3 };

    public static bool IsUsable(MatrixFunction function, Complex z) => z.Magnitude < 1e150 && !function.Overflows(z);

    public StopReason Find(Complex target, int count, List<Eigenpair> found, (Region Region, int Missing)? hole = null)
    {
        if (hole is not var (region, missing))
        {
            Begin(target, count, found);

            // A count or a look beyond follows, so given starts that sufficed need no survey here.
            return found.Count >= count ? StopReason.Converged : Search(null, patience: 1, enough: int.MaxValue);
        }
        Begin(target, wanted, found);
        int before = found.Count;
        StopReason status = Search(region, patience: 60 + Patience, missing);
        return status == StopReason.Cancelled ? status : found.Count > before ? StopReason.Converged : StopReason.Incomplete;
    }

    public StopReason? LookBeyond(Complex target, Region? region, List<Eigenpair> found)
    {
        Begin(target, wanted, found);
        return Search(region, Patience + poles.Length, enough: int.MaxValue);
    }

    /// <summary>Iterates from the starts, and deflates and returns what converges. It may give up where an iterate strays.</summary>
    protected abstract List<Eigenpair> Converge(List<Guess> starts, Func<Complex, bool> strays);

    /// <summary>Counts a step, and returns whether the iteration must end.</summary>
    protected bool EndStep(int step) => Context.Monitor.EndIteration(step, found.Count, wanted < int.MaxValue ? wanted : found.Count + 1) is not null;

    /// <summary>Keeps an iterate that did not converge. One that was close must not be passed over in silence.</summary>
    protected void GiveUp(Eigenpair iterate, double step)
    {
        if (!double.IsFinite(iterate.Residual))
            return;
        double size = Math.Max(iterate.Value.Magnitude, Deflated.Length);
        hasStalled |= (iterate.Value - target).Magnitude < 1e3 * Deflated.Length;
        if (LastIterate is not { } other || iterate.Residual < other.Residual)
            LastIterate = iterate;
        if (iterate.Residual < 1e-6 && step < 1e-4 * size && !Array.Exists(poles, pole => (pole - iterate.Value).Magnitude < 1e-2 * size))
            doubts.Add(iterate.Value);
    }

    /// <summary>The share of a step that may be taken: one that stays among the eigenvalues sought, and over which T does not grow wildly.</summary>
    protected double Damping(Complex from, Complex step)
    {
        double share = Math.Min(1, 4 * Math.Max((from - target).Magnitude, Deflated.Length) / step.Magnitude);
        if (step.Magnitude < 1e-3 * Deflated.Length && IsUsable(Context.Function, from + step))
            return 1;
        double most = 1e4 * Math.Max(Context.Function.Norm(from), Context.Function.Norm(from + 1e-2 * share * step) is var near && near < 1e290 ? Math.Min(near, 1e8 * Context.Function.Norm(from)) : 0);
        for (int halvings = 0; halvings < 12 && !(IsUsable(Context.Function, from + share * step) && Context.Function.Norm(from + share * step) <= most); halvings++)
            share /= 2;
        return share;
    }

    /// <summary>Drops an imaginary part, or all of a value, that is small beside the error.</summary>
    protected Complex Tidy(Complex z, double error)
    {
        double noise = 1e-6 * error + 8 * Scalar.Epsilon * z.Magnitude;
        return z.Magnitude < Math.Min(1e-3 * error, 1e-14 * Deflated.Length) ? 0 : z.Imaginary != 0 && Math.Abs(z.Imaginary) <= noise && Context.Function.IsRealAt(z.Real) ? z.Real : z;
    }

    protected Complex[]? VectorAt(Complex z) => survey.VectorAt(Deflated, z);

    protected Eigenpair NullVector(Complex z) => survey.NullVector(z);

    private void Begin(Complex centre, int count, List<Eigenpair> list)
    {
        (target, wanted, found) = (centre, count, list);
        if (hasBegun)
            return;
        hasBegun = true;
        double resolution = Context.Function.Resolution(target), unit = target.Magnitude > 1e7 * resolution ? target.Magnitude : Math.Clamp(1, 1e9 * resolution, resolution > 0 ? resolution / Scalar.Epsilon : 1);
        if (!Context.IsInexact)
            Regularity.Require(Context, target, unit / 100);
        double length = FirstLength(unit, resolution);
        Deflated.Rescale(length, 2 * length);
        foreach (Eigenpair[] pairs in Context.Start.Chunk(Width))
            Attempt([.. pairs.Select(pair => Lift(pair.Value, pair.Vector.Span)).OfType<Guess>()], _ => false);
        foreach (Complex[] values in Context.Options.Newton.Guesses.Chunk(Width))
            Attempt([.. values.Select(value => new Guess(value, null))], _ => false);
    }

    /// <summary>The distance of the first few starts. At an eigenvalue, a pole or a stationary point the survey shows none, and moves aside.</summary>
    private double FirstLength(double unit, double resolution)
    {
        double floor = Math.Max(1e-6 * target.Magnitude, 1e3 * resolution);
        foreach (double offset in (ReadOnlySpan<double>)[0, 1e-3, 0.1])
        {
            double[] distances = [.. survey.At(Deflated, target + offset * unit, 3).Select(guess => (guess.Value - target).Magnitude).Order()];

            // Rounding splits a defective value by far more than the resolution.
            if (offset == 0 && distances is [double nearest, ..] && nearest < 1e-5 * unit && survey.NullVector(target).Residual <= 10 * StoppingTest.Rounding)
                continue;
            if (distances is [double only])
                return Math.Max(Math.Min(only, 1e3 * unit), 0.1 * double.MinNumber(unit, Bend(target + offset * unit)));
            if (distances.Length > 0 && distances[1] is var distance && distance > floor && distance > 1e-9 * distances[^1])
                return Math.Min(distance, Math.Max(1e3 * distances[0], unit));
        }
        return unit / 10;
    }

    /// <summary>The distance over which T′ changes by its own size.</summary>
    private double Bend(Complex z)
    {
        double Size(int derivative) => Context.Function.Split is { } split ? split.Functions.Select((f, i) => f.Derivative(z, derivative).Magnitude * split.Norms[i]).Sum() : 0;
        return Size(1) / Size(2);
    }

    /// <summary>Searches a region, or a disk that shrinks to the wanted ones.</summary>
    private StopReason Search(Region? region, int patience, int enough)
    {
        bool Inside(Complex z, Region? goal) => goal is null || goal.Distance(z) <= 1e-5 * goal.Radius;
        Complex point = target;
        for (int misses = 0, probe = 0, retries = 0; enough > 0 && !Context.Monitor.IsCancelled && !(found.Count >= mostEigenvalues);)
        {
            Region? goal = Goal(region);
            if (misses >= (goal is null ? 10 + Patience : region is not null && goal.Radius < 0.99 * region.Radius ? 2 : patience))
                break;
            point = Deflated.Beside(misses == 0 || retries > 0 ? point : Probe(goal, ++probe, misses));

            // Near a stationary point a step is huge, and a periodic function has a root wherever it ends.
            double horizon = mostEigenvalues is not null || goal is not null ? double.MaxValue : 8 * Math.Pow(3, misses) * Farthest();
            double Slack(Complex z) => Math.Max(goal!.Radius, (z - point).Magnitude);
            int width = goal is null ? Math.Min(Width, wanted - found.Count) : Math.Min(Width, enough);
            List<Guess> starts = [.. survey.At(Deflated, point, width + 2)
                .Where(guess => goal is null ? (guess.Value - target).Magnitude <= horizon : goal.Distance(guess.Value) <= 0.25 * Slack(guess.Value))
                .OrderBy(guess => goal?.Distance(guess.Value)).ThenBy(guess => (guess.Value - target).Magnitude)];
            double slack = goal is null ? 0 : Slack(starts.FirstOrDefault()?.Value ?? point);
            bool Strays(Complex z) => goal is null ? (z - target).Magnitude / 4 > horizon : goal.Distance(z) > slack;
            int before = found.Count;
            Attempt([.. starts.Take(width).Where((guess, i) => i == 0 || Inside(guess.Value, goal))], Strays);
            if (found.Count == before && (patience > 1 || goal is null) && determinant?.Root(point, found, Deflated.Length, Strays) is { } root
                && (goal is null || goal.Distance(root) < 0.05 * goal.Radius) && VectorAt(root) is { } vector)
            {
                Attempt([new(root, vector)], Strays);
            }
            if (found.Count > before && HasTooManyCopies(found[^1].Value))
                return StopReason.IterationLimit;
            int gained = found.Skip(before).Count(pair => Inside(pair.Value, goal));

            // A point that has yielded is surveyed again, and the round of probes then starts anew. So is a start inside that was too rough.
            if (gained > 0)
                (enough, misses, probe, retries) = (enough - gained, 0, 0, 0);
            else if (determinant is null && retries < MostRetries && starts.Count > 0 && Inside(starts[0].Value, goal))
                (point, retries) = (starts[0].Value, retries + 1);
            else
                (misses, retries) = (misses + 1, 0);
        }
        return Status(Goal(region));
    }

    /// <summary>Within the pseudospectrum of a defective value there is always one more copy to be found.</summary>
    private bool HasTooManyCopies(Complex z)
    {
        long most = 2L * Context.Function.Order + 30;
        return found.Count > most && Math.Max(1e-4 * Deflated.Length, 1e-3 * Context.Function.Resolution(z) / Scalar.Epsilon) is var near
            && found.Count(pair => (pair.Value - z).Magnitude <= near) > most;
    }

    private double Farthest() => found.Select(pair => (pair.Value - target).Magnitude).Append(Deflated.Length).Max();

    private Region? Goal(Region? region)
    {
        if (found.Count < wanted)
            return region;
        double radius = found.Select(pair => (pair.Value - target).Magnitude).Order().ElementAt(wanted - 1);
        return region is not null && 1.01 * radius + 1e-5 * Deflated.Length > region.Radius ? region : Region.Disk(target, Math.Max(radius, 1e-9 * Math.Max(Deflated.Length, target.Magnitude)));
    }

    private StopReason Status(Region? goal) => Context.Monitor.IsCancelled ? StopReason.Cancelled
        : goal is not null ? doubts.Exists(goal.Contains) ? StopReason.IterationLimit : StopReason.Converged
        : found.Count >= mostEigenvalues || (!hasStalled && found.Count >= finiteCount.Value) ? StopReason.TooFewEigenvalues
        : LastIterate is null ? StopReason.Breakdown : StopReason.IterationLimit;

    /// <summary>Eigenvalues gather at poles, and one that was skipped is often beside another.</summary>
    private Complex Probe(Region? goal, int number, int misses)
    {
        double Uniform() => Math.Abs(Context.Random.Next());
        Complex Direction() => Complex.FromPolarCoordinates(1, Math.PI * Context.Random.Next());
        double radius = goal?.Radius ?? Farthest() * (number % 4 == 3 ? Math.Pow(2, misses) : 1.5);
        bool Near(Complex z) => (z - target).Magnitude <= 1.1 * radius;
        Complex[] singular = Array.FindAll(poles, Near), values = [.. found.Select(pair => pair.Value).Where(Near).OrderByDescending(z => (z - target).Magnitude)];
        if (singular.Length > 0 && (number <= singular.Length || number % 5 == 0))
            return singular[number <= singular.Length ? number - 1 : Context.Random.Next(singular.Length)] + Math.Min(radius, 10 * Deflated.Length) * Math.Pow(10, number <= singular.Length ? -3 : -1 - 5 * Uniform()) * Direction();
        number -= singular.Length;
        if (values.Length > 0 && number % 3 == 1)
        {
            Complex value = values[number / 3 % values.Length];
            return value + 0.1 * Uniform() * (target - value + (number > 1 ? radius * Direction() : 0));
        }

        // Successive points turn by the golden angle, and most lie near the edge, where the target shows least. A far too large disk needs some at every scale.
        double share = number % 3 == 0 && radius > 4 * Deflated.Length ? Math.Pow(Deflated.Length / radius, Uniform()) : Math.Pow(Uniform(), 0.3);
        Complex point = target + Complex.FromPolarCoordinates(share * radius, 2.39996 * Context.Monitor.Iterations + 2.39996 * number);
        for (int tries = 0; tries < 10 && goal?.Contains(point) == false; tries++)
            point = target + radius * Math.Sqrt(Uniform()) * Direction();
        if (goal?.Contains(point) != false)
            return point;
        Complex[] corners = goal.Outline();
        int corner = Context.Random.Next(corners.Length);
        return corners[corner] + Uniform() * (corners[(corner + 1) % corners.Length] - corners[corner]);
    }

    private void Attempt(List<Guess> starts, Func<Complex, bool> strays)
    {
        starts.RemoveAll(start => !IsUsable(Context.Function, start.Value));
        for (; starts.Count > 0 && !Context.Monitor.IsCancelled; (starts, strays) = (Conjugates(), _ => false))
        {
            List<Eigenpair> pairs = Converge(starts, strays);
            if (pairs.Count == 0)
                continue;
            found.AddRange(pairs);
            doubts.RemoveAll(doubt => pairs.Exists(pair => (pair.Value - doubt).Magnitude < 1e-2 * Math.Max(doubt.Magnitude, Deflated.Length)));
            (LastIterate, hasStalled) = (null, false);

            // A few values from far away must not set the scales of the deflation.
            double[] distances = [.. found.Select(pair => (pair.Value - target).Magnitude).Order().Take(wanted)];
            double middle = distances[distances.Length / 2], reach = Math.Max(distances[2 * distances.Length / 3], Deflated.Length);
            bool isOff = middle > 10 * Deflated.Length || (found.Count > 2 && middle < Deflated.Length / 30 && middle > 1e-4 * Math.Max(Deflated.Length, target.Magnitude));
            if (isOff || Deflated.Spread < reach || Deflated.Spread > 3 * reach)
                Deflated.Rescale(isOff ? middle : Deflated.Length, 1.5 * reach);
        }
    }

    /// <summary>The conjugates of new eigenpairs, where they are eigenpairs too and as near the target.</summary>
    private List<Guess> Conjugates()
    {
        while (conjugated < found.Count && target.Imaginary == 0)
        {
            Eigenpair pair = found[conjugated++];
            Complex z = Complex.Conjugate(pair.Value);
            double near = 1e-4 * Math.Abs(z.Imaginary);
            if (Math.Abs(z.Imaginary) < 1e-4 * Deflated.Length || found.Count(other => (other.Value - z).Magnitude < near) >= found.Count(other => (other.Value - pair.Value).Magnitude < near))
                continue;
            Complex[] x = pair.Vector.ToArray();
            Vectors.Conjugate<Complex>(x);
            if (Context.Function.Residual(z, x) <= 10 * pair.Residual + StoppingTest.Rounding && Lift(z, x) is { } guess)
                return [guess];
        }
        return [];
    }

    protected Guess? Lift(Complex z, ReadOnlySpan<Complex> x)
    {
        var vector = new Complex[Deflated.Order];
        Deflated.Lift(z, x, vector);
        return Vectors.Normalize<Complex>(vector) > 1e-6 ? new(z, vector) : null;
    }
}
