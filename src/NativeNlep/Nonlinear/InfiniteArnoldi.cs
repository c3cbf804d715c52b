using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// The infinite Arnoldi method (Jarlebring, Michiels and Meerbergen, "A linear eigenvalue algorithm for the nonlinear
/// eigenvalue problem"). A run expands T in a Taylor series at one point, factors T there, and resolves a disk around
/// it. Further runs start on the edges of those disks, until they cover what is wanted.
/// </summary>
internal sealed class InfiniteArnoldi : ISearch
{
    // The steps of a run. They reach the default tolerance at two thirds of the distance to a singularity.
    private const int DefaultSteps = 60;

    // A longer run than this would spend gigabytes on its tensor, where a further point takes none.
    private const int LongestRun = 400;

    // The steps between two looks at the Ritz values, which cost more than a step of a small problem.
    private const int StepsPerLook = 10;

    // Runs in a row without a new value: before the first offer is left to a count, and before a list stays short.
    private const int FirstPatience = 3, LastPatience = 120;

    // While the list is short, one run in so many starts as far out as the disks reach.
    private const int ReachesOutEvery = 3;

    // The points on the edge of a disk. They lie so far out that the polygon through them encloses it.
    private const int EdgePoints = 16;
    private const double BeyondEdge = 1.05;

    // Disks shrink without end towards a singularity. Unless a count asks for more, they stop at this share of the
    // goal.
    private const double SmallestDisk = 1e-4;

    // Values that differ by less than this share of their distance from the point may be copies, also defective ones.
    // Their vectors then differ if this share of one lies outside the span of the others.
    private const double Alike = 1e-3;

    // A point is moved aside if an eigenvalue lies within this share of the length at hand, and first by as much.
    // Each further move is longer by the factor.
    private const double TooClose = 1e-9, LongerMove = 1e3;

    private readonly SearchContext context;
    private readonly SplitFunction function;
    private readonly List<Disk> disks = [];
    private readonly List<Site> sites = [];
    private readonly Lazy<int?> degree;
    private Request request;
    private EigenvalueSet set = null!;
    private int runs;
    private bool hasGap;

    public InfiniteArnoldi(SearchContext context)
    {
        context.Options.RequirePlain("The method infinite-arnoldi", PieceContexts.Advice);
        this.context = context;
        function = context.RequireSplit();
        degree = new(() => AllEigenvalues.Degree(context));
    }

    private int MostSteps =>
        context.Options.BasisSize > 0 ? Math.Clamp(context.Options.BasisSize - 1, 1, LongestRun) : DefaultSteps;

    private bool IsShort => set.Count < request.Count;

    private bool MustStop => context.Monitor.IsCancelled || runs >= context.Options.MaxIterations;

    public StopReason Offer(in Request request, EigenvalueSet set)
    {
        this.request = request;
        this.set = set;
        if (context.Monitor.IsCancelled)
            return StopReason.Cancelled;
        double length = request.Region?.Radius ?? function.LeastLength(request.Target);
        Regularity.Require(context, request.Target, length);
        sites.Add(new(request.Target, length, IsLead: true));
        StopReason status = Cover(FirstPatience, int.MaxValue, SmallestDisk);
        if (status != StopReason.Converged || !IsShort)
            return status;

        Revisit(int.MaxValue);
        status = Cover(LastPatience, request.Count - set.Count, SmallestDisk);
        return status == StopReason.Converged && IsShort ? StopReason.Incomplete : status;
    }

    public StopReason? OfferMore(in Request request, Shortfall shortfall, EigenvalueSet set)
    {
        if (IsShort && shortfall.Region is null && set.Count >= degree.Value)
            return StopReason.TooFewEigenvalues;
        int before = set.Count, missing = shortfall.Missing - Revisit(shortfall.Missing);
        StopReason status = shortfall.Region is null
            ? Cover(LastPatience, missing, SmallestDisk)
            : Cover(int.MaxValue, missing, 0);
        if (set.Count > before || status != StopReason.Converged || Goal([]) is not { } goal)
            return status;

        // Some disk was taken to be larger than what its run had resolved. Other points give other disks.
        disks.Clear();
        sites.Clear();
        Complex offset = Complex.FromPolarCoordinates(goal.Radius / 2, Math.PI * context.Random.Next());
        sites.Add(new(Onto(goal, goal.Centre + offset), goal.Radius, IsLead: true));
        return Cover(LastPatience, missing, SmallestDisk);
    }

    public StopReason? LookAround(in Request request, EigenvalueSet set)
    {
        StopReason status = Cover(int.MaxValue, int.MaxValue, SmallestDisk);
        Revisit(int.MaxValue);
        return status != StopReason.Converged ? status
            : MustStop ? Stopped()
            : hasGap ? StopReason.Incomplete
            : status;
    }

    /// <summary>The point of a region that is nearest to z, by a step against the gradient of the distance.</summary>
    private static Complex Onto(Region region, Complex z)
    {
        double distance = region.Distance(z), step = Alike * distance;
        if (region.Contains(z))
            return z;
        var gradient = new Complex(
            region.Distance(z + step) - region.Distance(z - step),
            region.Distance(z + new Complex(0, step)) - region.Distance(z - new Complex(0, step)));
        Complex point = gradient == 0 ? z : z - distance * gradient / gradient.Magnitude;
        return Math.Abs(point.Imaginary) < step ? point.Real : point;
    }

    private StopReason Stopped() => context.Monitor.IsCancelled ? StopReason.Cancelled : StopReason.IterationLimit;

    /// <summary>
    /// The region, or the disk of the nearest among the known and these values. Null while they are too few.
    /// </summary>
    private Region? Goal(IEnumerable<Complex> further)
    {
        if (request.Region is { } region)
            return region;
        Complex target = request.Target;
        IEnumerable<Complex> values = Enumerable.Range(0, set.Count).Select(set.Value).Concat(further);
        double[] distances = [.. values.Select(z => (z - target).Magnitude).Order()];
        return distances.Length < request.Count
            ? null
            : Region.Disk(target, Math.Max(distances[request.Count - 1], double.Epsilon));
    }

    /// <summary>Runs at points that no disk covers, until there are none or enough values are gained.</summary>
    private StopReason Cover(int patience, int enough, double smallest)
    {
        for (int idle = 0; enough > 0 && idle < patience && TakeSite(smallest) is { } site;)
        {
            // That runs find no more does not show that there are no more.
            if (IsShort && idle > 0 && set.Count >= degree.Value)
                return StopReason.TooFewEigenvalues;
            if (MustStop)
                return Stopped();
            int gained = Run(site, earlier: null);
            enough -= gained;
            idle = gained > 0 ? 0 : idle + 1;
        }
        return context.Monitor.IsCancelled ? StopReason.Cancelled
            : IsShort && set.Count >= degree.Value ? StopReason.TooFewEigenvalues
            : StopReason.Converged;
    }

    /// <summary>
    /// A Krylov space holds one vector of each eigenspace, so each further copy takes a run from another start.
    /// </summary>
    private int Revisit(int enough)
    {
        int total = 0;
        foreach (Disk disk in disks)
        {
            int gained = 1;
            while (gained > 0 && total < enough && !MustStop && Goal([]) is var goal
                && Array.Exists(disk.Values, z => IsWanted(goal, z, disk.Series.Centre)))
            {
                gained = Run(new(disk.Series.Centre, disk.Series.Unit, IsLead: false), disk);
                total += gained;
            }
        }
        return total;
    }

    /// <summary>
    /// Leads come first, the nearest of them, and then the edges of large disks near the target. While there is no
    /// goal, some runs reach out, as the next value may be any distance away.
    /// </summary>
    private Site? TakeSite(double smallest)
    {
        Region? goal = Goal([]);
        double largest = disks.Select(disk => disk.Radius).DefaultIfEmpty().Max();
        double Distance(Site site) => (site.Point - request.Target).Magnitude;
        double Rank(Site site) => site.IsLead ? Distance(site)
            : goal is not null ? (Distance(site) + largest) / site.Length
            : runs % ReachesOutEvery == 0 ? -Distance(site) - site.Length
            : Effort(Distance(site) + disks[0].Radius, site.Length);

        // A disk that is ten times smaller waits as long as one that is ten times as far and as large.
        static double Effort(double distance, double radius) => distance * (1 + distance / radius);
        foreach (Site site in sites.OrderBy(site => !site.IsLead).ThenBy(Rank))
        {
            bool isOutside = disks.Count > 0 && goal?.Distance(site.Point) > site.Length * Math.PI / EdgePoints;
            if (isOutside || (site.NearsSingularity && site.Length < smallest * (goal?.Radius ?? Distance(site))))
                continue;
            Complex point = goal is null || disks.Count == 0 ? site.Point : Onto(goal, site.Point);
            if (point != site.Point && IsCovered(point))
                continue;
            sites.Remove(site);
            return site with { Point = point };
        }
        return null;
    }

    private bool IsCovered(Complex z) => disks.Exists(disk => disk.Covers(z));

    private static bool IsWanted(Region? goal, Complex z, Complex centre) =>
        goal is null || goal.Distance(z) <= Alike * (z - centre).Magnitude;

    /// <summary>Makes one run, offers its new values, and returns how many of them improve the answer.</summary>
    private int Run(Site site, Disk? earlier)
    {
        int gained = 0;
        ShiftedInverse inverse = context.Inverses.Shared(function);
        if (earlier is not null && inverse.Shift != site.Point)
            inverse.Factor(site.Point);
        if ((earlier?.Series ?? ExpandNear(site, inverse)) is not { } series)
            hasGap = true;
        else if (series.IsReal)
            gained = Run<double>(series, inverse, site, earlier);
        else
            gained = Run<Complex>(series, inverse, site, earlier);
        context.Monitor.EndIteration(++runs, set.Count, request.Count > 0 ? request.Count : set.Count);
        return gained;
    }

    /// <summary>Factors and expands T at a point, or beside it if that is an eigenvalue or a singularity.</summary>
    private Series? ExpandNear(Site site, ShiftedInverse inverse)
    {
        using var scratch = Scratch.Open();
        Span<Complex> x = scratch.Vector<Complex>(function.Order), image = scratch.Vector<Complex>(function.Order);
        context.Random.Fill<Complex>(x);
        Vectors.Normalize(x);
        double length = Math.Max(site.Point.Magnitude, site.Length);
        Series? series = null;
        for (double move = 0; move < 1 / Math.Sqrt(LongerMove); move = Math.Max(TooClose, LongerMove * move))
        {
            context.Workspace.StopIfCancelled();
            Complex centre = site.Point + move * length;
            series = function.Overflows(centre) ? null : Series.At(function, centre, site.Length, MostSteps);
            if (series is null)
            {
                // The disks would take many runs to grow from just beside a singularity.
                move = Math.Max(move, TooClose * LongerMove);
                continue;
            }
            if (!inverse.Factor(centre))
                continue;
            function.Apply<Complex>(centre, 1, x, image);
            inverse.Solve<Complex>(image);
            if (Vectors.Norm<Complex>(image) * TooClose * length < 1)
                break;
        }
        return series;
    }

    private int Run<T>(Series series, ShiftedInverse inverse, Site site, Disk? earlier)
        where T : unmanaged, INumberBase<T>
    {
        // A Ritz value is at worst off by a root of the precision, so a few corrections mend any first unit.
        const int MostRescalings = 4;
        using var arnoldi = new TensorArnoldi<T>(context, inverse, MostSteps);
        arnoldi.Begin(series);
        Ritz[] values = arnoldi.Advance(StepsPerLook);
        for (int i = 0; earlier is null && i < MostRescalings && series.Suiting(values) is { } better; i++)
        {
            arnoldi.Begin(series = better);
            values = arnoldi.Advance(StepsPerLook);
        }
        while (arnoldi.CanAdvance && !HasResolvedGoal(series, values))
        {
            context.Monitor.Residual = Array.Find(values, value => value.IsOpen)?.Residual;
            context.Monitor.Tell(set.Count, request.Count > 0 ? request.Count : set.Count);
            values = arnoldi.Advance(StepsPerLook);
        }

        Ritz[] converged = Array.FindAll(values, value => value.IsConverged);
        int gained = OfferNew(arnoldi, series.Centre, converged, earlier);
        if (earlier is null)
            Add(new(series, series.Resolved(values), Array.ConvertAll(converged, value => value.Z)), values, site);
        return gained;
    }

    private bool HasResolvedGoal(Series series, Ritz[] values) =>
        Goal(values.Where(value => value.IsConverged && !IsCovered(value.Z)).Select(value => value.Z)) is { } goal
        && series.Resolved(values) >= (series.Centre - goal.Centre).Magnitude + goal.Radius;

    private int OfferNew<T>(TensorArnoldi<T> arnoldi, Complex centre, Ritz[] values, Disk? earlier)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        Span<Complex> x = scratch.Vector<Complex>(function.Order);
        Region? before = Goal([]);
        int known = set.Count, gained = 0;
        foreach (Ritz value in values.OrderBy(value => (value.Z - request.Target).Magnitude))
        {
            // A value belongs to the first disk that covers it, whose run has seen it from nearer by.
            if (!IsWanted(Goal([]), value.Z, centre) || (earlier?.Covers(value.Z) != true && IsCovered(value.Z)))
                continue;
            arnoldi.WriteVector(value, x);
            double distance = (value.Z - centre).Magnitude;
            if (IsKnown(value.Z, Alike * distance, x, known))
                continue;
            set.Add(value.Z, x);
            bool tiesWithLast = request.Count > 0
                && (value.Z - request.Target).Magnitude + Math.Sqrt(Scalar.Epsilon) * distance >= before?.Radius;
            gained += tiesWithLast ? 0 : 1;
        }
        return gained;
    }

    /// <summary>
    /// Whether a unit vector lies in the span of those that the first entries of the list have near its value.
    /// </summary>
    private bool IsKnown(Complex z, double near, ReadOnlySpan<Complex> x, int entries)
    {
        using var scratch = Scratch.Open();
        int[] alike = [.. Enumerable.Range(0, entries).Where(i => (set.Value(i) - z).Magnitude <= near)];
        MatrixSpan<Complex> basis = scratch.Matrix<Complex>(x.Length, alike.Length + 1);
        Span<Complex> unused = scratch.Vector<Complex>(alike.Length);
        unused.Clear();
        bool isIndependent = false;
        for (int i = 0, rank = 0; i <= alike.Length; i++, rank += isIndependent ? 1 : 0)
        {
            Span<Complex> column = basis.Column(rank);
            (i < alike.Length ? set.Right(alike[i]) : x).CopyTo(column);
            Vectors.Normalize(column);
            GramSchmidt.Project<Complex>(basis[.., ..rank], column, unused[..rank]);
            isIndependent = Vectors.Normalize(column) > Alike;
        }
        return !isIndependent;
    }

    /// <summary>Keeps a disk, and the points at which to go on from it.</summary>
    private void Add(Disk disk, Ritz[] values, Site from)
    {
        // A lead stops short of its Ritz value by this share of the way, so that T is not singular there.
        const double ShortOfLead = 1.0 / 16;
        Complex centre = disk.Series.Centre;
        hasGap |= !(disk.Radius > 0);
        disks.Add(disk);
        sites.RemoveAll(site => disk.Covers(site.Point));
        var next = new List<Site>();
        if (Array.Find(values, value => value.IsOpen) is { IsPromising: true } lead && !IsCovered(lead.Z))
            next.Add(new(lead.Z + ShortOfLead * (centre - lead.Z), (lead.Z - centre).Magnitude / 2, IsLead: true));
        bool meetsSingularity = disk.Radius >= disk.Series.Radius / 2;
        bool nearsSingularity = meetsSingularity && disk.Radius < from.Length && !from.IsLead;
        for (int k = 0; k < EdgePoints && double.IsNormal(disk.Radius); k++)
        {
            (double sin, double cos) = double.SinCosPi(2.0 * k / EdgePoints);
            Complex outwards = BeyondEdge * new Complex(cos, sin);
            next.Add(new(centre + disk.Radius * outwards, disk.Radius, IsLead: false, nearsSingularity));

            // No chain of disks along an interval gets past a singularity on it.
            if (meetsSingularity)
                next.Add(new(centre + 2 * disk.Series.Radius * outwards, disk.Radius, IsLead: false, nearsSingularity));
        }
        sites.AddRange(next.Where(site => site.IsLead || !IsCovered(site.Point)));
    }

    /// <summary>A point at which to expand T.</summary>
    /// <param name="Point">The point.</param>
    /// <param name="Length">A guess at the radius that a run resolves there.</param>
    /// <param name="IsLead">Whether there is a sign of an eigenvalue near it.</param>
    /// <param name="NearsSingularity">Whether it comes from disks that shrink towards a singularity.</param>
    private sealed record Site(Complex Point, double Length, bool IsLead, bool NearsSingularity = false);

    /// <summary>The disk in which a run has resolved all eigenvalues, and the values that it converged to.</summary>
    private sealed record Disk(Series Series, double Radius, Complex[] Values)
    {
        /// <summary>Beyond a cut the series is that of another sheet.</summary>
        public bool Covers(Complex z) =>
            (z - Series.Centre).Magnitude <= Radius && (!Series.Function.HasCuts || Series.Represents(z));
    }

    /// <summary>A Ritz value as a value of z, with its relative residual and its vector in the Krylov basis.</summary>
    internal sealed record Ritz(Complex Z, double Residual, bool IsConverged, Complex[] Coordinates)
    {
        /// <summary>
        /// Whether it is a zero of the series alone, beyond a cut. It is neither offered nor waited for.
        /// </summary>
        public bool IsForeign { get; init; }

        public bool IsOpen => !IsConverged && !IsForeign;

        /// <summary>The Ritz values that only trace the circle of convergence keep residuals of some tenths.</summary>
        public bool IsPromising => Residual < 1e-2;
    }

    /// <summary>The Taylor series of the functions of T in w = (z − centre) / unit.</summary>
    internal sealed class Series
    {
        // The fewest terms from which the radius is read, and the first that has enough before it to be compared with.
        private const int LeastTerms = 40, FirstCompared = 8;

        // The share of the distance to an unconverged Ritz value, or to a singularity, that counts as resolved.
        private const double Trusted = 0.8;

        // A unit that is within this factor of the distance of the Ritz values costs less than a digit a power.
        private const double Suitable = 4;

        private readonly Complex[][] coefficients;

        private Series(SplitFunction function, Complex centre, double unit, int terms)
        {
            Function = function;
            Centre = centre;
            Unit = unit;
            coefficients = Array.ConvertAll(function.Functions, f =>
            {
                var series = new Complex[terms];
                InUnits(f, unit).Taylor(centre / unit, series);
                return series;
            });
            Radius = unit * Math.Min(Decay(terms - 1), Decay(terms - 2));
        }

        public SplitFunction Function { get; }

        public Complex Centre { get; }

        /// <summary>A power of two, over which the terms do not grow much.</summary>
        public double Unit { get; }

        /// <summary>
        /// The distance at which the last terms stop falling: that of the nearest singularity, if there is one.
        /// </summary>
        public double Radius { get; }

        public bool IsReal => Centre.Imaginary == 0 && Function.HasRealMatrices
            && Array.TrueForAll(coefficients, series => Vectors.IsReal(series));

        private int Terms => coefficients[0].Length;

        public Complex this[int term, int power] => coefficients[term][power];

        /// <summary>
        /// The series for so many steps, in about the given unit or a smaller one. Null at a singularity.
        /// </summary>
        public static Series? At(SplitFunction function, Complex centre, double unit, int steps)
        {
            // The last of the terms overflows only in a unit that is too large by more than this.
            int terms = Math.Max(steps + 1, LeastTerms);
            double overflow = Math.Pow(double.MaxValue, 0.5 / terms);
            if (!Array.TrueForAll(function.Functions, f => Complex.IsFinite(f.Evaluate(centre) + f.Derivative(centre))))
                return null;
            while (double.IsNormal(unit) && unit > Scalar.Epsilon * centre.Magnitude)
            {
                var series = new Series(function, centre, Math.ScaleB(1, Math.ILogB(unit)), terms);
                double decay = Array.TrueForAll(series.coefficients, row => Array.TrueForAll(row, Complex.IsFinite))
                    ? Enumerable.Range(FirstCompared, terms - FirstCompared).Min(series.Decay)
                    : 1 / overflow;
                if (decay >= 1)
                    return series;
                unit = series.Unit * decay;
            }
            return null;
        }

        /// <summary>
        /// The series in a unit that suits the distance of the first few Ritz values; null if this one does.
        /// </summary>
        public Series? Suiting(Ritz[] values)
        {
            if (values.Length == 0 || Weights().Length == 1)
                return null;
            double distance = (values[(values.Length - 1) / 3].Z - Centre).Magnitude;
            if (distance < Suitable * Unit && Unit < Suitable * distance)
                return null;
            Series? other = At(Function, Centre, Math.Min(distance, Radius), Terms - 1);
            return other?.Unit == Unit ? null : other;
        }

        /// <summary>
        /// The radius within which all Ritz values have converged. They come in the order of their distance.
        /// </summary>
        public double Resolved(Ritz[] values)
        {
            double radius = 0;
            foreach (Ritz value in values)
            {
                double distance = (value.Z - Centre).Magnitude;
                if (value.IsOpen || distance >= Radius)
                    return Math.Max(radius, Trusted * Math.Min(distance, Radius));
                radius = value.IsConverged ? distance : radius;
            }
            return values.Length == 0 && Weights().Length > 1 ? 0 : Math.Max(radius, Trusted * Radius);
        }

        /// <summary>
        /// The weights dₖ of the blocks in the scalar product: the largest later term of any series, relative to its
        /// largest of all. They fall like the 1 / k! of the paper for a delay, and end at the degree of a polynomial.
        /// </summary>
        public double[] Weights()
        {
            var weights = new double[Terms - 1];
            foreach (Complex[] series in coefficients)
            {
                double largest = series.Skip(1).Max(Complex.Abs), later = 0;
                for (int k = weights.Length - 1; k >= 0 && largest > 0; k--)
                {
                    later = Math.Max(later, series[k + 1].Magnitude / largest);
                    weights[k] = Math.Max(weights[k], later);
                }
            }
            weights[0] = 1;
            return Array.FindAll(weights, weight => weight * weight > 0);
        }

        /// <summary>
        /// Whether the series sum to the functions at z, as far as their last terms and rounding let them.
        /// </summary>
        public bool Represents(Complex z)
        {
            Complex w = (z - Centre) / Unit;
            for (int i = 0; i < coefficients.Length; i++)
            {
                Complex[] series = coefficients[i];
                Complex sum = 0;
                double size = 0, rest = series[^1].Magnitude + series[^2].Magnitude;
                for (int k = Terms - 1; k >= 0; k--)
                {
                    sum = sum * w + series[k];
                    size = size * w.Magnitude + series[k].Magnitude;
                    rest *= k > 0 ? w.Magnitude : Terms;
                }
                if (!((sum - Function.Functions[i].Evaluate(z)).Magnitude <= rest + Math.Sqrt(Scalar.Epsilon) * size))
                    return false;
            }
            return true;
        }

        /// <summary>
        /// The function of z / unit. Its coefficients stay in range where those in z itself would not.
        /// </summary>
        private static ScalarFunction InUnits(ScalarFunction f, double unit) => f switch
        {
            Variable => unit * f,
            UserFunction => new UserFunction(w => f.Evaluate(unit * w), f.UserRadius / unit),
            _ => f.With(Array.ConvertAll(f.Operands, operand => InUnits(operand, unit))),
        };

        /// <summary>
        /// The |w| at which a term outgrows those of a quarter to half of its power, in any of the series.
        /// </summary>
        private double Decay(int power)
        {
            double least = double.PositiveInfinity;
            foreach (Complex[] series in coefficients)
            {
                double radius = 0;
                for (int k = power / 4; k <= power / 2 && series[power] != 0; k++)
                {
                    double logarithm = Math.Log(series[k].Magnitude) - Math.Log(series[power].Magnitude);
                    radius = Math.Max(radius, Math.Exp(logarithm / (power - k)));
                }
                least = radius > 0 ? Math.Min(least, radius) : least;
            }
            return least;
        }
    }

    /// <summary>
    /// Arnoldi's method for the operator that takes (x₀, x₁, …) to (−C₀⁻¹ Σ Cₖ₊₁ xₖ / dₖ, x₀ d₁ / d₀, x₁ d₂ / d₁, …),
    /// where T = Σ Cₖ wᵏ. Its eigenvalues are the 1 / w, with xₖ = dₖ wᵏ x. Each step adds a block, so nothing is ever
    /// cut off. All blocks are combinations of one orthonormal matrix, and only their coordinates are kept (Jarlebring,
    /// Mele and Runborg, "The waveguide eigenvalue problem and the tensor infinite Arnoldi method").
    /// </summary>
    internal sealed class TensorArnoldi<T>(SearchContext context, ShiftedInverse inverse, int mostSteps) : IDisposable
        where T : unmanaged, INumberBase<T>
    {
        private readonly NativeMatrix<T> space = new(), tensor = new(), hessenberg = new(), terms = new();
        private readonly int height = Math.Min(inverse.Order, mostSteps + 1);
        private Series series = null!;
        private double[] weights = [];
        private int steps, rank, limit;

        public bool CanAdvance => steps < limit;

        /// <summary>Starts from a random constant function. The inverse must hold the factors at the centre.</summary>
        public void Begin(Series expansion)
        {
            series = expansion;
            weights = series.Weights();
            int blocks = Math.Min(weights.Length, mostSteps + 1);
            limit = (int)Math.Min(mostSteps, (long)blocks * inverse.Order);
            MatrixSpan<T> coefficients = terms.Reshape(blocks, series.Function.Matrices.Length);
            for (int i = 0; i < coefficients.Columns; i++)
            {
                for (int k = 0; k < blocks; k++)
                    coefficients[k, i] = Scalar.From<T>(series[i, k + 1] / weights[k]);
            }
            hessenberg.Reshape(limit + 1, limit).Clear();
            tensor.Reshape(MemoryLimit.Entries<T>(height, blocks), limit + 1).Clear();
            tensor.Span[0] = T.One;
            GramSchmidt.Randomize(space.Reshape(inverse.Order, height + 1)[.., ..1], 0, ref context.Random);
            steps = 0;
            rank = 1;
        }

        /// <summary>Takes up to so many steps, and returns the finite Ritz values, the nearest first.</summary>
        public Ritz[] Advance(int count)
        {
            for (int i = 0; i < count && CanAdvance; i++)
            {
                context.Workspace.StopIfCancelled();
                Step();
            }
            return steps == 0 ? [] : RitzValues();
        }

        /// <summary>Writes the first block of a Ritz vector, with norm 1.</summary>
        public void WriteVector(Ritz value, Span<Complex> x)
        {
            using var scratch = Scratch.Open();
            Span<Complex> first = scratch.Vector<Complex>(rank);
            WriteFirstBlock(value.Coordinates, first);
            Dense.Apply<T, Complex>(Op.None, 1, space.View[.., ..rank], first, 0, x);
            Vectors.Normalize(x);
        }

        public void Dispose()
        {
            space.Dispose();
            tensor.Dispose();
            hessenberg.Dispose();
            terms.Dispose();
        }

        private void WriteFirstBlock(ReadOnlySpan<Complex> coordinates, Span<Complex> first) =>
            Dense.Apply<T, Complex>(Op.None, 1, tensor.View[..rank, ..steps], coordinates, 0, first);

        private MatrixSpan<T> Blocks(int vector) => new(tensor.View.Column(vector), height, terms.Rows);

        private void Step()
        {
            using var scratch = Scratch.Open();
            Matrix[] matrices = series.Function.Matrices;
            MatrixSpan<T> last = Blocks(steps), next = Blocks(steps + 1);
            MatrixSpan<T> mix = scratch.Matrix<T>(rank, matrices.Length);
            MatrixSpan<T> sums = scratch.Matrix<T>(space.Rows, matrices.Length);
            Dense.Multiply<T>(last[..rank, ..], terms.View, mix);
            Dense.Multiply<T>(space.View[.., ..rank], mix, sums);
            Span<T> first = space.View.Column(rank);
            first.Clear();
            for (int i = 0; i < matrices.Length; i++)
                matrices[i].Multiply<T>(Op.None, -T.One, sums.Column(i), T.One, first);
            inverse.Solve<T>(first);
            if (!double.IsFinite(Vectors.Norm<T>(first)))
            {
                limit = steps;
                return;
            }

            if (rank < height)
                GramSchmidt.Extend<T>(space.View[.., ..(rank + 1)], rank, next[..(rank + 1), ..1], ref context.Random);
            else
                GramSchmidt.Measure<T>(space.View[.., ..rank], first, next[.., ..1]);
            rank = Math.Min(rank + 1, height);
            int blocks = Math.Min(steps + 2, terms.Rows);
            for (int k = 1; k < blocks; k++)
                Vectors.Add<T>(Scalar.From<T>(weights[k] / weights[k - 1]), last.Column(k - 1), next.Column(k));

            MatrixSpan<T> basis = tensor.View[..(blocks * height), ..];
            Span<T> column = basis.Column(++steps), projections = hessenberg.View.Column(steps - 1);
            double before = Vectors.Norm<T>(column);
            GramSchmidt.Project<T>(basis[.., ..steps], column, projections[..steps]);
            double norm = Vectors.Normalize(column);
            projections[steps] = Scalar.From<T>(norm);

            // The space is invariant, so further steps would add nothing.
            if (!(norm > Scalar.Epsilon * before))
                limit = steps;
        }

        private Ritz[] RitzValues()
        {
            using var scratch = Scratch.Open();
            MatrixSpan<T> packed = scratch.Matrix<T>(steps, steps);
            MatrixSpan<Complex> vectors = scratch.Matrix<Complex>(steps, steps);
            var thetas = new Complex[steps];
            Lapack.Geev(scratch.Copy<T>(hessenberg.View[..steps, ..steps]), thetas, right: packed);
            Dense.Convert<T, Complex>(packed, vectors);
            double largest = thetas.Max(Complex.Abs);
            var values = new List<Ritz>();
            for (int j = 0; j < steps; j++)
            {
                Complex[] coordinates = vectors.Column(j).ToArray();
                if (!Scalar.IsComplex<T>() && Math.Sign(thetas[j].Imaginary) is not 0 and var sign)
                {
                    // Two real columns hold the parts of a conjugate pair.
                    int pair = sign > 0 ? j : j - 1;
                    vectors.Column(pair).CopyTo(coordinates);
                    Vectors.Add<Complex>(new(0, sign), vectors.Column(pair + 1), coordinates);
                }
                if (thetas[j] != 0 && Complex.IsFinite(series.Unit / thetas[j]))
                    values.Add(Test(thetas[j], coordinates, largest));
            }
            return [.. values.OrderBy(value => (value.Z - series.Centre).Magnitude)];
        }

        /// <summary>
        /// The residual is taken relative to the first block, which is the eigenvector. Relative to all blocks it is
        /// also tiny at the zeros that a series only has for being cut off.
        /// </summary>
        private Ritz Test(Complex theta, Complex[] coordinates, double largest)
        {
            using var scratch = Scratch.Open();
            Span<Complex> first = scratch.Vector<Complex>(rank);
            WriteFirstBlock(coordinates, first);
            double size = theta.Magnitude * Vectors.Norm<Complex>(first), tolerance = context.Options.Tolerance;
            double subdiagonal = Vectors.Norm<T>(hessenberg.View.Column(steps - 1)[steps..]);
            double residual = subdiagonal * coordinates[^1].Magnitude / size;
            double rounding = Scalar.Epsilon * largest / size;
            Complex z = series.Centre + series.Unit / theta;
            bool isAccurate = residual <= Math.Max(tolerance / Thresholds.Slack, rounding)
                && rounding <= Math.Max(tolerance, Thresholds.FullAccuracy);
            if (!isAccurate)
                return new(z, Math.Max(residual, rounding), IsConverged: false, coordinates);

            double error = Thresholds.Slack * Math.Max(tolerance, rounding) * (z - series.Centre).Magnitude;
            z = PrincipalBranch.OntoCut(series.Function, z, error);
            bool isOfT = (z - series.Centre).Magnitude < series.Radius && series.Represents(z);
            return new(z, residual, isOfT, coordinates) { IsForeign = !isOfT };
        }
    }
}
