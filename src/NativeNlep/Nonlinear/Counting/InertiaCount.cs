using NativeNlep.Approximation;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>A part of the real axis, with the eigenvalues that it holds.</summary>
/// <param name="Start">Its left end.</param>
/// <param name="End">Its right end.</param>
/// <param name="Before">The number that goes before that of its first eigenvalue.</param>
/// <param name="Count">Its eigenvalues.</param>
/// <param name="Missing">Those that are not known.</param>
internal readonly record struct Slice(double Start, double End, int Before, int Count, int Missing);

/// <summary>
/// Counts the real eigenvalues of a Hermitian T by Sylvester's law of inertia: Voss, "Initializing iterative projection methods for rational
/// symmetric eigenproblems". Where T increases, let N(z) be the number of its positive eigenvalues. Then (a, b) holds those numbered N(a) + 1 to N(b).
/// Each N takes one LDLᵀ factorization, and is kept.
/// </summary>
internal sealed class InertiaCount
{
    // Shares of a radius or a slice that no problem would single out.
    private const double Generic = 0.1371, OffMiddle = 0.4937;

    // The least margin, as a share of the radius, and the largest that noise or a loose tolerance may ask for.
    private const double LeastMargin = 4e-9, LargestMargin = 1e-4;

    // How often an end may move away from known values, and still lie where T was shown to be monotone.
    private const int MostMoves = 6;

    private readonly SearchContext context;
    private readonly SortedList<double, int> negatives = [];
    private (double Start, double End, List<MonotoneInterval>? Parts) proven = (0, 0, null);

    private InertiaCount(SearchContext context, HermitianTerms terms) => (this.context, Terms, Monotonicity) = (context, terms, new(terms));

    public HermitianTerms Terms { get; }

    public Monotonicity Monotonicity { get; }

    private bool SharesFactors => Terms.IsReal && !context.IsInexact && context.Function.IsSymmetric;

    /// <summary>Null if T is not Hermitian on the real axis near a point.</summary>
    public static InertiaCount? Near(SearchContext context, double centre, double radius) =>
        HermitianTerms.Of(context, centre + Generic * radius) is { } terms ? new(context, terms) : null;

    /// <summary>Whether a region is an interval, or a disk with a real centre.</summary>
    public static bool MaySuit(Region region) => IsFlat(region) || (region.Boundary(0).Length == 1 && region.Centre.Imaginary == 0);

    /// <summary>Whether it gives all the eigenvalues in such a region: a disk must be able to hold only real ones.</summary>
    public bool Covers(Region region) =>
        (IsFlat(region) || Monotonicity.HasOnlyRealEigenvalues(region.Centre.Real, region.Radius)) && Parts(region) is not null;

    /// <summary>The eigenvalues in the region other than the known ones.</summary>
    public int? Missing(Region region, List<KnownValue> known, bool exact = false)
    {
        if (Slices(region, known, exact) is not { } slices)
            return null;
        return slices.Exists(slice => slice.Missing < 0) ? slices.Min(slice => slice.Missing) : slices.Sum(slice => slice.Missing);
    }

    /// <summary>
    /// The region, cut at its poles and wherever the inertia is known. No cut lies within reach of a known value, and
    /// unless the ends are to be exact they move out until they do not either.
    /// </summary>
    /// <returns>Null if the solve has been cancelled, or an end finds no such place.</returns>
    public List<Slice>? Slices(Region region, List<KnownValue> known, bool exact = false)
    {
        if (!Array.Exists(Terms.Varying, Terms.IsPlainlyDefinite))
            Regularity.Require(context, region.Centre, region.Radius);
        List<KnownValue> real = known.FindAll(z => Math.Abs(z.Value.Imaginary) <= Math.Max(z.Reach, EigenvalueCount.LeastMargin(region)));
        double[] values = [.. real.Select(z => z.Value.Real)];
        bool IsClear(double point) => Margin(point, region) / 2 is var room
            && !real.Exists(z => Math.Abs(z.Value.Real - point) < Math.Max(room, z.Reach));
        double End(int side)
        {
            double end = Beyond(region, side, exact ? 0 : 1);
            for (int moves = 2; moves <= MostMoves && !exact && !IsClear(end); moves++)
                end = Beyond(region, side, moves);
            return end;
        }
        (double first, double last) = (End(-1), End(1));
        if (real.Exists(z => Math.Min(Math.Abs(z.Value.Real - first), Math.Abs(z.Value.Real - last)) < z.Reach / Thresholds.Slack))
            return null;
        Recall();
        var slices = new List<Slice>();
        foreach (MonotoneInterval part in Parts(region)!.Where(part => part.End > first && part.Start < last))
        {
            (double start, double end) = (Math.Max(part.Start, first), Math.Min(part.End, last));
            double[] cuts = [start, .. negatives.Keys.Where(point => point > start && point < end && IsClear(point)), end];
            int Positive(double z) => part.Sign > 0 ? context.Function.Order - Negative(z, part) : Negative(z, part);
            foreach ((double from, double to) in cuts.Zip(cuts.Skip(1)))
            {
                int before = Positive(from), count = Positive(to) - before;
                slices.Add(new(from, to, before, count, count - values.Count(value => value > from && value <= to)));
            }
        }
        return context.Monitor.IsCancelled ? null : slices;
    }

    /// <summary>Cuts a slice a little off its middle, where symmetric problems have eigenvalues.</summary>
    public void Cut(Slice slice, double share = OffMiddle) => Measure(slice.Start + share * (slice.End - slice.Start));

    /// <summary>How far rounding errors in T(z) may move an eigenvalue at a point.</summary>
    public double Noise(double z, double length)
    {
        double slope = Terms.Varying.Sum(i => Terms.Functions[i].Derivative(z).Magnitude * Terms.MeanDiagonal(i));
        return double.MinNumber(4 * Scalar.Epsilon * Terms.Function.Norm(z) / slope, LargestMargin * (length + Math.Abs(z)));
    }

    /// <summary>How far from a cut a computed value must be for its side to be sure.</summary>
    public double Margin(double z, Region region) => LeastMargin * region.Radius + Math.Min(Thresholds.Slack * context.Options.Tolerance, LargestMargin) * Math.Abs(z) + Noise(z, region.Radius);

    private static bool IsFlat(Region region) => Array.TrueForAll(region.Outline(), corner => corner.Imaginary == 0);

    /// <summary>A point some margins outside an end of the region, unless that end is a pole.</summary>
    private double Beyond(Region region, int side, int margins)
    {
        double end = region.Centre.Real + side * region.Radius;
        return Monotonicity.IsAtPole(end, region.Radius) ? end : end + side * margins * Margin(end, region);
    }

    private List<MonotoneInterval>? Parts(Region region)
    {
        (double start, double end) = (Beyond(region, -1, MostMoves), Beyond(region, 1, MostMoves));
        if (proven.Start != start || proven.End != end)
            proven = (start, end, Monotonicity.Over(start, end));
        return proven.Parts;
    }

    /// <summary>The negative eigenvalues of T(z). No factorization is needed where the known points, and that T is monotone, leave one possibility.</summary>
    private int Negative(double z, MonotoneInterval part)
    {
        (int least, int most) = (0, context.Function.Order);
        foreach ((double point, int count) in negatives)
        {
            if (point == z)
                return count;
            if (point >= part.Start && point <= part.End)
                (least, most) = point < z == part.Sign > 0 ? (least, Math.Min(most, count)) : (Math.Max(least, count), most);
        }
        return least == most ? least : Measure(z);
    }

    /// <summary>A sparse T goes to the inverse that the solve shares, which has analysed its pattern already.</summary>
    private int Measure(double z)
    {
        if (context.Monitor.IsCancelled)
            return 0;
        try
        {
            if (SharesFactors && context.Function.IsRealAt(z) && Array.Exists(Terms.Matrices, matrix => matrix.Structure == LinearAlgebra.MatrixStructure.Sparse)
                && context.Inverses.OfFormula(Terms.Function) is var shared && shared.Factor(z) && shared.NegativeEigenvalues is int count)
            {
                return negatives[z] = count;
            }
            return negatives[z] = Terms.CountNegative(Terms.Values(z));
        }
        catch (Interrupted)
        {
            return 0;
        }
    }

    /// <summary>Takes the inertia at the last shift of the solve, which comes for nothing.</summary>
    private void Recall()
    {
        if (SharesFactors && context.Inverses.OfFormula(Terms.Function) is { Shift: { Imaginary: 0, Real: not double.NaN } shift, NegativeEigenvalues: int count })
            negatives[shift.Real] = count;
    }
}
