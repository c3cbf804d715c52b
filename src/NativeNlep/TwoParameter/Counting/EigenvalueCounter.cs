using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.TwoParameter;

/// <summary>What a count may cost. One that would cost more is not made.</summary>
/// <param name="LargestOrder">The largest order of an equation for a winding number, which takes a few hundred dense eigenvalue problems.</param>
/// <param name="MostEvaluations">The most values of a determinant, or inertias, to compute.</param>
/// <param name="Confirms">Whether sets are confirmed. If not, only one that seems to hold all finite eigenvalues is checked.</param>
internal readonly record struct CountBudget(int LargestOrder, long MostEvaluations, bool Confirms = true)
{
    public static readonly CountBudget Generous = new(2000, 200_000);

    /// <summary>Whether a winding that fails is tried again further out.</summary>
    public bool MayWiden { get; init; } = true;

    /// <summary>The most samples of a <see cref="FollowedDeterminant"/> that half a circle may cost.</summary>
    public double MostWork { get; init; } = double.PositiveInfinity;
}

/// <summary>Counts the μ in a region without finding them: by their indices if the problem is definite, and by a winding number if not.</summary>
internal sealed class EigenvalueCounter(EquationPair problem, Workspace workspace, CancellationToken cancellation) : IEigenvalueCounter
{
    // In a problem that is not definite, μ counts as real within this share of an interval's length.
    private const double RealShare = 1e-6;

    // Known zeros mirror each other if they do to this share of the radius, which leaves no trace in a sum of turns.
    private const double MirrorShare = 1e-9;

    // A winding number cannot pass a zero closer than this share of the path's size.
    private const double ClosestPass = 1e-9;

    // The error of a count in roundings of μ and its scale. A determinant is a product of many rounded eigenvalues.
    private const double IndexRoundings = 4, WindingRoundings = 1e4;

    // The determinant is rounding error further around an ill-conditioned value than its own blur, so a count that fails
    // is tried this much further out.
    private const double Widening = 1e3;

    // All finite values are sought in a disk of so many times the scale, and then in smaller ones, as long as rounding
    // cannot tell its edge from infinity.
    private const double WidestDisk = 1.07e4, Narrowing = 31;

    // A path that runs along the spectrum was measured to take so many steps for each eigenvalue that it grazes. Up to
    // the order after that, the search gets rid of them by finding them all.
    private const int StepsPerGrazed = 30, AllWithinReach = 500;

    private readonly Lazy<DefiniteProblem?> definite = new(() => DefiniteProblem.Recognize(problem, workspace));

    public DefiniteProblem? Definite => definite.Value;

    public CircleWinding Circles { get; } = new(problem, cancellation);

    /// <summary>What a count for the driver may cost.</summary>
    public CountBudget Budget { get; set; } = CountBudget.Generous;

    private DefiniteCount? Indices => field ??= Definite is null ? null : new(Definite, workspace);

    /// <summary>How far an eigenvalue must be from the edge of a disk for a count to be sure of its side.</summary>
    public double Noise(Complex centre, double radius) => Definite is null
        ? ClosestPass * (radius + centre.Magnitude) + WindingRoundings * Scalar.Epsilon * problem.MuScale
        : Thresholds.FullAccuracy * (radius + centre.Magnitude) + IndexRoundings * Scalar.Epsilon * Definite.CountScale(problem);

    /// <summary>
    /// Prepares for a path that runs along the spectrum and grazes so many eigenvalues. Returns false, and drops the
    /// confirmation, if that would only use up the budget.
    /// </summary>
    public bool TryGraze(double grazed)
    {
        bool winds = Budget.Confirms && Definite is null && problem.LargerOrder <= Budget.LargestOrder;
        if (!winds || problem.Order <= AllWithinReach)
            return true;

        // A wider path would cross the spectrum, and find hundreds missing that nobody has asked for.
        Budget = Budget with { Confirms = !(StepsPerGrazed * grazed > Budget.MostEvaluations), MayWiden = false };
        return Budget.Confirms;
    }

    public Tally? Missing(Region region, EigenvalueSet known, bool exact)
    {
        if (!Budget.Confirms)
            return null;
        Complex[] values = Values(known);
        double noise = Noise(region.Centre, region.Radius);

        // An edge that had to give way to a known value would also leave out a missing one just inside that.
        double closest = ClosestPass * (region.Radius + region.Centre.Magnitude);
        if (exact && Definite is null && Array.Exists(values, mu => Math.Abs((mu - region.Centre).Magnitude - region.Radius) < closest))
            return null;
        if (exact)
            return InDisk(region.Centre, Math.Max(region.Radius - noise, region.Radius / 2), values, Budget);
        Tally? Beyond(double least) => InDisk(region.Centre, region.Radius + Certifier.Margin(region, known, least), values, Budget);
        double margin = 2 * noise + (Definite is null ? Thresholds.PathMargin * region.Radius : 0);
        Tally? tally = Beyond(margin);

        // A count that finds fewer than are known has passed within its own rounding, which stiff rows make larger.
        if (Definite is not null && tally is { Missing: < 0 })
            return Beyond(Widening * margin);
        return tally ?? (Definite is null && Budget.MayWiden ? Beyond(Widening * margin) : null);
    }

    public Tally? MissingAnywhere(EigenvalueSet known)
    {
        Complex[] values = Values(known);
        double farthest = values.Select(mu => mu.Magnitude).DefaultIfEmpty().Max(), scale = problem.MuScale * problem.Stiffness;
        for (double radius = WidestDisk * scale; radius > scale && double.IsFinite(radius); radius /= Narrowing)
        {
            if (InDisk(0, radius + 2 * farthest, values, Budget) is { } tally)
                return tally;
        }
        return null;
    }

    /// <summary>The number in a disk other than the known ones, which may lie anywhere.</summary>
    public Tally? InDisk(Complex centre, double radius, Complex[] known, in CountBudget budget)
    {
        int knownInside = known.Count(mu => (mu - centre).Magnitude < radius);
        double height = Math.Abs(centre.Imaginary);
        double half = radius > height ? Math.Sqrt(radius - height) * Math.Sqrt(radius + height) : 0;

        // Fewer than are known, or a complex one, would show that a nonsymmetric problem is not definite after all.
        if (Definite is not null && (Definite.IsSymmetric || Array.TrueForAll(known, mu => mu.Imaginary == 0))
            && OnRealAxis(centre.Real - half, centre.Real + half, budget) is long count
            && (count >= knownInside || Definite.IsSymmetric))
        {
            return new(count - knownInside, Certificate.Index);
        }
        return ByWinding(centre, radius, known, budget) is long missing ? new(missing, Certificate.Winding) : null;
    }

    /// <summary>The same by a winding number. Several threads may call this at once.</summary>
    public long? ByWinding(Complex centre, double radius, Complex[] known, in CountBudget budget) =>
        problem.LargerOrder <= budget.LargestOrder
            ? Circles.Count(centre, radius, known, Mirrors(centre, radius, known), budget) : null;

    /// <summary>The number in an interval.</summary>
    public long? InInterval(double low, double high)
    {
        long? count = OnRealAxis(low, high, CountBudget.Generous);
        if (count is not null || problem.LargerOrder > CountBudget.Generous.LargestOrder)
            return count;
        var up = new Complex(0, RealShare * (high - low));
        Arc[] upper = [Arc.Through(high, high + up), Arc.Through(high + up, low + up), Arc.Through(low + up, low)];
        Arc[] lower = [Arc.Through(low, low - up), Arc.Through(low - up, high - up), Arc.Through(high - up, high)];
        var determinant = PencilDeterminant.Near(problem, low / 2 + high / 2, high / 2 - low / 2, cancellation);
        Func<Complex, Complex>[] logs = [.. Enumerable.Repeat(determinant.Log, Cores.Available)];
        return WindingNumber.Count(logs, problem.IsComplex ? [.. upper, .. lower] : upper,
            [], default, cancellation, CountBudget.Generous.MostEvaluations, isUpperHalf: !problem.IsComplex);
    }

    /// <summary>
    /// For a definite problem, the number of μ below a point, apart from a constant. A nonsymmetric one goes unchecked,
    /// so this serves only to plan.
    /// </summary>
    public long? EstimateBelow(double mu) => Indices?.Below(mu, check: false, CountBudget.Generous.MostEvaluations, cancellation);

    private static Complex[] Values(EigenvalueSet known) => [.. Enumerable.Range(0, known.Count).Select(known.Value)];

    private long? OnRealAxis(double low, double high, in CountBudget budget) =>
        Indices?.Between(low, high, budget.MostEvaluations, cancellation);

    /// <summary>
    /// A real problem repeats itself in the lower half of a circle on the axis, if the known zeros do.
    /// </summary>
    private bool Mirrors(Complex centre, double radius, Complex[] known)
    {
        if (problem.IsComplex || centre.Imaginary != 0)
            return false;
        Complex[] sorted = [.. known];
        Array.Sort(Array.ConvertAll(known, zero => zero.Real), sorted);
        double near = MirrorShare * radius;
        for (int i = 0, first = 0; i < sorted.Length; i++)
        {
            while (sorted[first].Real < sorted[i].Real - near)
                first++;
            int excess = 0;
            for (int j = first; j < sorted.Length && sorted[j].Real <= sorted[i].Real + near; j++)
            {
                excess += Scalar.Abs1(sorted[j] - sorted[i]) <= near ? 1 : 0;
                excess -= Scalar.Abs1(sorted[j] - Complex.Conjugate(sorted[i])) <= near ? 1 : 0;
            }
            if (excess != 0)
                return false;
        }
        return true;
    }
}
