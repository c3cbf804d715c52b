using NativeNlep.Approximation;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// All finite eigenvalues of a polynomial or rational problem, by QZ on its exact linearization. The order of that
/// pencil without its infinite part is the degree of the determinant, which counts them.
/// </summary>
/// <param name="context">What it works with.</param>
/// <param name="judgesAll">
/// Whether all are offered for the sake of the degree, however long it takes to judge them.
/// </param>
internal sealed class AllEigenvalues(SearchContext context, bool judgesAll = true) : ISearch, IEigenvalueCounter
{
    // The cut between two runs goes into a gap within this factor above that share.
    private const double GapWithin = 100;

    // An eigenvalue below this share of the unit is computed again, a few times at most.
    private const double Resolved = 1e-7;
    private const int MostScales = 8;

    // The pencil has fictitious eigenvalues at the poles. One of higher order scatters them over the second share of
    // its size.
    private const double AtPole = 1e-14, AroundPole = 1e-3;

    // The ratio of two units on the ladder. It is no round number, since no eigenvalue should lie between two steps.
    private const double Rung = 93.7;

    // The multiplications, some seconds' worth, up to which values that nobody asked for are judged for the sake of the
    // degree.
    private const double JudgingAll = 2e10;

    // The ratio of one circle of a winding to the next.
    private const double Wider = 31;

    // QZ takes a second or two at this order.
    private const int LargestCounted = 400;

    private readonly Linearizer linearizer = new(context, dense: true);
    private List<Candidate> all = [];
    private double smallest, reach;
    private bool hasClimbed;

    /// <summary>The degree confirms a list only if that holds all.</summary>
    public IEigenvalueCounter? OwnCount => double.IsFinite(reach) ? null : this;

    /// <summary>
    /// The number of finite eigenvalues of a small polynomial or rational problem, or a little more if it has poles.
    /// </summary>
    public static int? Degree(SearchContext context) => Sizes(context)?.Length;

    /// <summary>The moduli of those, ascending.</summary>
    public static double[]? Sizes(SearchContext context)
    {
        if (context.Function.ExactOrder is not <= LargestCounted)
            return null;
        using var own =
            new SearchContext(context.Function, new() { Method = NonlinearMethod.Dense }, context.Monitor.Cancellation);
        own.Inverses.IsRegular = true;
        var search = new AllEigenvalues(own);
        search.Solve();
        IEnumerable<Complex> clear = search.all.Select(pair => pair.Value).Where(z => !search.IsNearPole(z, AroundPole));
        IEnumerable<Complex> crowded = context.Function.Poles.SelectMany(pole => Enumerable.Repeat(pole, search.MissingAround(pole, [])));
        return [.. clear.Concat(crowded).Select(Complex.Abs).Order()];
    }

    /// <summary>
    /// The finite eigenvalues that the degree leaves out, as far as a winding well beyond the known ones shows them. QZ
    /// judges by norms, to which a leading coefficient with entries of unlike sizes may be singular.
    /// </summary>
    public static int TakenForInfinite(SearchContext context, EigenvalueSet known)
    {
        List<Complex> values = KnownValue.In(known).ConvertAll(value => value.Value);
        double radius = Wider * values.Concat(context.Function.Poles).Select(Complex.Abs).DefaultIfEmpty().Max();
        return known.Count < context.Function.ExactOrder && double.IsNormal(radius)
            && !Growth.Overflows(context.Function, 0, radius)
            ? EigenvalueCount.InRegion(context, Region.Disk(0, radius), values) ?? 0
            : 0;
    }

    /// <summary>
    /// About the size of the largest eigenvalues of a polynomial or rational problem; 0 for any other.
    /// </summary>
    public static double LargestScale(MatrixFunction function) =>
        function.ExactOrder is null ? 0 : TropicalRoots(function.Split!).Largest;

    public StopReason Offer(in Request request, EigenvalueSet set)
    {
        Solve();
        context.Monitor.Tell(all.Count, all.Count);
        reach = judgesAll || all.Count * context.Function.FactorizationCost <= JudgingAll ? double.PositiveInfinity
            : Reach(request);
        foreach (Candidate pair in all)
        {
            if ((pair.Value - request.Target).Magnitude <= reach)
                pair.AddTo(set);
        }
        return context.Monitor.IsCancelled ? StopReason.Cancelled
            : all.Count < request.Count ? StopReason.TooFewEigenvalues : StopReason.Converged;
    }

    /// <summary>
    /// The higher the degree, the narrower the range of sizes that one unit resolves. So QZ runs again for each step of
    /// a ladder of units, with rows and columns balanced for it, and offers the values of about that size.
    /// </summary>
    public StopReason? OfferMore(in Request request, Shortfall shortfall, EigenvalueSet set)
    {
        SplitFunction function = context.RequireSplit();
        if (hasClimbed || function.ExactOrder == function.Order || all.Count == 0)
            return null;
        hasClimbed = true;
        double[] sizes = [.. all.Select(pair => pair.Value.Magnitude).Where(double.IsNormal).Append(smallest)];
        for (double top = Rung * sizes.Max(), least =
            Math.Max(sizes.Min(), Scalar.Epsilon * smallest); top > least / Rung; top /= Rung)
        {
            if (context.Monitor.IsCancelled)
                return StopReason.Cancelled;
            double unit = top / Math.Sqrt(Rung);
            BalancedFunction? balance = BalancedFunction.Of(function, 0, 2 * unit);
            Linearization pencil = new Linearizer(context, dense: true).Exact(balance?.Scaled ?? function, 0, unit);
            foreach (Candidate pair in DenseMethod.Eigenpairs(context, pencil, onlyFinite: false, z =>
                z.Magnitude <= top && z.Magnitude > top / Rung))
            {
                balance?.Restore(pair.Vector);
                if (!IsNearPole(pair.Value, AtPole) && (pair.Value - request.Target).Magnitude <= reach)
                    (pair with { Verdict = new() { IsGuess = true } }).AddTo(set);
            }
        }
        return StopReason.Converged;
    }

    public Tally? Missing(Region region, EigenvalueSet known, bool exact) =>
        MissingAnywhere(known) is { Missing: 0 } none ? none : null;

    public Tally? MissingAnywhere(EigenvalueSet known)
    {
        List<Complex> values = KnownValue.In(known).ConvertAll(value => value.Value);
        int missing = all.Count(pair => !IsNearPole(pair.Value, AroundPole)) - known.Infinite - values.Count(z =>
            !IsNearPole(z, AroundPole));
        missing += context.Function.Poles.Sum(pole => MissingAround(pole, values));
        if (missing <= 0 && TakenForInfinite(context, known) is > 0 and int skipped)
            return new(skipped, Certificate.Winding);
        return new(missing > 0 && FewerByWinding(values) is int fewer ? fewer : missing, Certificate.Degree);
    }

    /// <summary>Around a pole, where the pencil's values may be fictitious, the number comes from a winding.</summary>
    private int MissingAround(Complex pole, List<Complex> known)
    {
        Region zone = Region.Disk(pole, AroundPole * Size(pole));
        return all.Count(pair => zone.Contains(pair.Value)) > known.Count(zone.Contains)
            ? Math.Max(EigenvalueCount.InRegion(context, zone, known) ?? 0, 0)
            : 0;
    }

    /// <summary>
    /// Rounding can keep an infinite eigenvalue in the pencil as a huge one. The winding along a circle beyond it, or
    /// the widest that rounding allows, is the degree too.
    /// </summary>
    private int? FewerByWinding(List<Complex> known)
    {
        double least = known.Concat(context.Function.Poles).Select(Complex.Abs).Append(smallest).Max();
        for (double radius = Wider * all.Max(pair => pair.Value.Magnitude); radius > 2 * least; radius /= Wider)
        {
            if (!Growth.Overflows(context.Function, 0, radius)
                && EigenvalueCount.InRegion(context, Region.Disk(0, radius), known) is int missing)
            {
                return missing;
            }
        }
        return null;
    }

    private void Solve()
    {
        SplitFunction function = context.RequireSplit();
        if (function.ExactOrder is null)
            throw new NotSupportedException("Only a polynomial or rational problem has a finite number of eigenvalues. Give a region, or a count and a target.");
        DenseMethod.RequireSmall(function.Order);
        (smallest, double largest) = TropicalRoots(function);
        Regularity.Require(context, 0, Math.Sqrt(smallest) * Math.Sqrt(largest));
        all = AtAllScales(function, largest).FindAll(pair => !IsNearPole(pair.Value, AtPole));
    }

    /// <summary>Twice the distance of the wanted values from the target.</summary>
    private double Reach(Request request) => request.IsAll || request.Count > all.Count
        ? double.PositiveInfinity
        : 2 * (request.Region?.Radius ?? all.Select(pair =>
        (pair.Value - request.Target).Magnitude).Order().ElementAt(request.Count - 1));

    private double Size(Complex pole) => pole == 0 ? smallest : pole.Magnitude;

    private bool IsNearPole(Complex z, double share) =>
        Array.Exists(context.Function.Poles, pole => (z - pole).Magnitude <= share * Size(pole));

    /// <summary>
    /// QZ resolves an eigenvalue only relative to the unit of z. So the largest unit tells how many are finite,
    /// and those that are tiny beside a unit come from another run, in a unit of their own size.
    /// </summary>
    private List<Candidate> AtAllScales(SplitFunction function, double unit)
    {
        List<Candidate> Ascending(bool onlyFinite) =>
            [.. DenseMethod.Eigenpairs(context, linearizer.Exact(function, 0, unit), onlyFinite, _ =>
                true).OrderBy(pair => pair.Value.Magnitude)];
        List<Candidate> found = Ascending(onlyFinite: true);
        for (int runs = 1, tiny = found.Count; runs < MostScales && !context.Monitor.IsCancelled; runs++)
        {
            double Share(int index) => Math.Max(found[index].Value.Magnitude / unit, Scalar.Epsilon);
            int unresolved = Enumerable.Range(0, tiny).Count(index => Share(index) < Resolved), limit = tiny;
            if (unresolved == 0 || (unit < smallest && found[unresolved - 1].Value == 0)
                || unit < Scalar.Epsilon * smallest)
            {
                break;
            }

            // The cut goes into the widest gap nearby, so that the two runs agree on which values lie below it.
            tiny = Enumerable.Range(unresolved, limit - unresolved + 1).TakeWhile(count =>
                Share(count - 1) < GapWithin * Resolved)
                .MaxBy(count => count == limit ? double.MaxValue : Share(count) / Share(count - 1));
            unit *= Share(tiny - 1);
            List<Candidate> finer = Ascending(onlyFinite: false);

            // A run that has lost a tiny value would put one from above the cut in its place.
            if (finer.Count < tiny || (tiny < found.Count
                && 2 * finer[tiny - 1].Value.Magnitude > found[tiny - 1].Value.Magnitude + found[tiny].Value.Magnitude))
            {
                break;
            }
            found = [.. finer.Take(tiny), .. found.Skip(tiny)];
        }
        return found;
    }

    /// <summary>
    /// The least and the largest |z| at which, in any row, one power of z takes over from another as the largest term.
    /// The eigenvalues are of about these sizes.
    /// </summary>
    private static (double Least, double Largest) TropicalRoots(SplitFunction function)
    {
        double[] ones = new double[function.Order];
        Array.Fill(ones, 1);
        var sizes = new SortedDictionary<int, double[]>();
        foreach ((int i, ScalarFunction f) in function.Functions.Index())
        {
            if (f.AsRational() is not { IsPolynomial: true } form)
                continue;
            foreach ((int k, Complex coefficient) in form.Numerator.Index().Where(term => term.Item != 0))
            {
                sizes.TryAdd(k, new double[function.Order]);
                function.Matrices[i].AddSizes(Op.None, (coefficient / form.Denominator[0]).Magnitude, ones, sizes[k]);
            }
        }
        double least = double.PositiveInfinity, largest = 0;
        for (int row = 0; row < function.Order; row++)
        {
            (int Power, double Log)[] terms =
                [.. sizes.Where(term => term.Value[row] > 0).Select(term => (term.Key, Math.Log(term.Value[row])))];
            static double Crossing((int Power, double Log) a, (int Power, double Log) b) =>
                Math.Exp((a.Log - b.Log) / (b.Power - a.Power));
            if (terms.Length < 2)
                continue;
            least = Math.Min(least, terms.Skip(1).Min(term => Crossing(terms[0], term)));
            largest = Math.Max(largest, terms.SkipLast(1).Max(term => Crossing(term, terms[^1])));
        }
        if (largest > 0)
            return (least, largest);
        double unit =
            function.Poles.Select(Complex.Abs).Where(size => size > 0).DefaultIfEmpty(function.LeastLength(0)).Max();
        return (unit, unit);
    }
}
