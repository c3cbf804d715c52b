using NativeNlep.Approximation;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>A real interval on which Sign · T(z) is Hermitian and increases, so that each eigenvalue that z passes makes one more of its eigenvalues positive.</summary>
internal readonly record struct MonotoneInterval(double Start, double End, int Sign);

/// <summary>
/// Shows where the eigenvalues of a Hermitian T can be numbered, which is where T′ keeps one sign. Taylor series enclose the derivative of each function
/// on a piece of the axis. Then either every term is semidefinite and moves the same way, or a factorization shows that a bound on T′ is definite.
/// </summary>
/// <remarks>
/// Where this fails, the count falls back on the argument principle: at a branch point, at a pole of tan z, and where
/// an indefinite matrix has a nonlinear function. Eigenvalues within a relative 1e-8 of a pole are not counted by
/// inertia.
/// </remarks>
internal sealed class Monotonicity(HermitianTerms terms)
{
    // Sizes whose squares do not overflow, with and without room for the terms of a series.
    private const double Finite = 1e140, FiniteSeries = 1e150;

    // The factorizations that a proof may take, if they are cheap and if not.
    private const int CheapProofs = 200, CostlyProofs = 8;

    // A piece is not cut below this share of the interval, nor below a few dozen roundings of its place.
    private const double ShortestShare = 1e-19, Roundings = 1e-14;

    // The half circle around a pole, in gaps, and its points. A pole below this share of a gap is taken to be at 0.
    private const double AroundPole = 100, AtZero = 1e-6;
    private const int PolePoints = 8;

    // A series converges fast if its last terms are this share of all, and is real if its imaginary parts are that one.
    private const double Tail = 1e-3, Imaginary = 1e-10;

    private const int SeriesLength = 14, MostPieces = 20_000, ArcPoints = 256;

    // Nothing is counted within this share of a pole's size, or of a point at which T turns.
    private const double PoleGap = 1e-8, TurnGap = 1e-7;

    private readonly Complex[] poles = [.. Sheet.RationalPoles(terms.Function)];
    private readonly Complex[] branchPoints = [.. terms.Functions.SelectMany(Formula.BranchPoints)];
    private List<MonotoneInterval> pieces = [];
    private int piecesLeft, factorizationsLeft;
    private double shortest;

    /// <summary>Whether a point is within the gap around a pole.</summary>
    public bool IsAtPole(double z, double length) => Array.Exists(poles, pole => (pole - z).Magnitude <= Gap(pole, length));

    public bool IsFiniteAt(double z) => terms.Function.Norm(z) < Finite;

    /// <summary>The parts of an interval between its poles and turning points, ascending. Null if T cannot be shown to be monotone on each.</summary>
    public List<MonotoneInterval>? Over(double start, double end)
    {
        double length = end - start;
        if (terms.Varying.Length == 0 || !double.IsFinite(length) || Array.Exists(branchPoints, point => Distance(point, start, end) <= PoleGap * length))
            return null;
        (pieces, piecesLeft, factorizationsLeft, shortest) = ([], MostPieces, EigenvalueCount.IsCheap(terms.Function) ? CheapProofs : CostlyProofs, ShortestShare * length);
        double from = start;
        foreach (Complex pole in poles.Where(pole => Distance(pole, start, end) <= Gap(pole, length)).OrderBy(pole => pole.Real))
        {
            if (from < pole.Real - Gap(pole, length) && !Prove(from, pole.Real - Gap(pole, length), length))
                return null;
            from = pole.Real + Gap(pole, length);
        }
        return (from >= end || Prove(from, end, length)) && pieces.TrueForAll(piece => piece.Sign != 0 || StaysRegular(piece)) ? pieces.FindAll(piece => piece.Sign != 0) : null;
    }

    /// <summary>
    /// Whether a disk with a real centre can hold only real eigenvalues, because Im xᴴ T(z) x has one sign above the axis. Each term's share of that
    /// is harmonic, so it is checked on the edge of the half disk, which goes around the poles. The diameter is for <see cref="Over"/> to check.
    /// </summary>
    public bool HasOnlyRealEigenvalues(double centre, double radius)
    {
        bool Inside(Complex point) => (point - centre).Magnitude <= radius * (1 + PoleGap);
        if (terms.Varying.Length == 0 || Array.Exists(branchPoints, Inside) || Array.Exists(poles, pole => Inside(pole) && Math.Abs(pole.Imaginary) > Gap(pole, radius))
            || Array.Exists(terms.Functions, f => f.HasCuts() || f.Denominators().Any(denominator => denominator.AsRational() is null)))
        {
            return false;
        }
        IEnumerable<Complex> Arc(double middle, double size, int count) => Enumerable.Range(0, count).Select(k => middle + Complex.FromPolarCoordinates(size, Math.PI * (k + 0.5) / count));
        Complex[] edge = [.. Arc(centre, radius, ArcPoints), .. poles.Where(Inside).SelectMany(pole => Arc(pole.Real, AroundPole * Gap(pole, radius), PolePoints))];
        int[] ways = [.. terms.Varying.SelectMany(i => edge.Select(z => terms.Functions[i].Evaluate(z).Imaginary * terms.LikelySign(i))).Select(part => part > 0 ? 1 : part < 0 ? -1 : 0).Distinct()];
        return ways is [not 0] && Array.TrueForAll(terms.Varying, i => terms.Sign(i) != 0);
    }

    private static double Gap(Complex pole, double length) => PoleGap * (pole.Magnitude > AtZero * PoleGap * length ? pole.Magnitude : length);

    private static double Distance(Complex z, double start, double end) => (z - Math.Clamp(z.Real, start, end)).Magnitude;

    /// <summary>Appends pieces that cover the interval. One on which every function turns gets the sign 0.</summary>
    private bool Prove(double start, double end, double length)
    {
        // Where T underflows all its slopes seem to be zero, and a zero of even order would go uncounted.
        double middle = start / 2 + end / 2;
        if (Emptiness.Underflows(terms.Function, middle) && Emptiness.Underflows(terms.Function, end))
            return false;
        if (--piecesLeft < 0 || Slopes(middle, 0) is not { } here)
            return false;
        if (Slopes(middle, (end - start) / 2) is { } slopes)
        {
            int sign = CommonSign(slopes);
            bool turns = Array.TrueForAll(terms.Varying, i => slopes[i].Low <= 0 && slopes[i].High >= 0);
            bool onlyLoose = sign != 0 || turns || (CommonSign(here) is not 0 and int way && CommonSign(Slopes(start, 0)) == way && CommonSign(Slopes(end, 0)) == way);
            if (!onlyLoose && (sign = DefiniteSign(slopes)) == 0 && DefiniteSign(here) == 0)
                return false;
            if (sign != 0 || (turns && end - start <= TurnGap * length))
            {
                if (pieces.Count > 0 && pieces[^1].End == start && pieces[^1].Sign == sign)
                    pieces[^1] = pieces[^1] with { End = end };
                else if (pieces.Count > 0 && pieces[^1].End == start && pieces[^1].Sign * sign < 0)
                    return false;
                else
                    pieces.Add(new(start, end, sign));
                return true;
            }
        }
        return end - start > Math.Max(shortest, Roundings * Math.Abs(middle)) && Prove(start, middle, length) && Prove(middle, end, length);
    }

    /// <summary>Bounds on each gᵢ′ within a distance of a point. Null if a function is not real there, or its series does not converge fast.</summary>
    private (double Low, double High)[]? Slopes(double point, double distance)
    {
        var bounds = new (double, double)[terms.Functions.Length];
        Span<Complex> series = stackalloc Complex[SeriesLength];
        for (int i = 0; i < bounds.Length; i++)
        {
            terms.Functions[i].Taylor(point, series);
            (double spread, double tail, double imaginary, double power) = (0, 0, Math.Abs(series[1].Imaginary), distance);
            for (int k = 2; k < SeriesLength && distance > 0; k++, power *= distance)
            {
                double size = series[k] == 0 ? 0 : k * series[k].Magnitude * power;
                (spread, tail, imaginary) = (spread + size, k < SeriesLength - 3 ? 0 : tail + size, imaginary + (size == 0 ? 0 : k * Math.Abs(series[k].Imaginary) * power));
            }
            double all = series[1].Magnitude + spread;
            if (!(all + series[0].Magnitude < FiniteSeries && tail <= Tail * all && imaginary <= Imaginary * all && Math.Abs(series[0].Imaginary) <= Roundings * terms.Functions[i].Size(point)))
                return null;
            bounds[i] = (series[1].Real - spread - tail, series[1].Real + spread + tail);
        }
        return bounds;
    }

    /// <summary>The sign of T′ if all its terms are semidefinite with that sign, and otherwise 0.</summary>
    private int CommonSign((double Low, double High)[]? slopes)
    {
        if (slopes is null)
            return 0;
        int Way(int i) => terms.LikelySign(i) * (slopes[i].Low > 0 ? 1 : slopes[i].High < 0 ? -1 : 0);
        int sign = Way(terms.Varying[0]);
        return sign != 0 && Array.TrueForAll(terms.Varying, i => Way(i) == sign) && Array.TrueForAll(terms.Varying, i => terms.Sign(i) != 0) ? sign : 0;
    }

    /// <summary>The sign of T′ if it is definite even with each slope at its worst, and otherwise 0.</summary>
    private int DefiniteSign((double Low, double High)[] slopes)
    {
        int sign = terms.Varying.Sum(i => (slopes[i].Low + slopes[i].High) * terms.LikelySign(i) * terms.MeanDiagonal(i)) < 0 ? -1 : 1;
        double[] worst = new double[slopes.Length];
        foreach (int i in terms.Varying)
        {
            if (slopes[i].Low != slopes[i].High && terms.Sign(i) == 0)
                return 0;
            worst[i] = -sign * (sign * terms.LikelySign(i) > 0 ? slopes[i].Low : slopes[i].High);
        }
        return --factorizationsLeft >= 0 && terms.CountNegative(worst) == terms.Function.Order ? sign : 0;
    }

    /// <summary>Whether no eigenvalue of T at the middle of a piece is so small that T could be singular within it.</summary>
    private bool StaysRegular(MonotoneInterval piece)
    {
        (double middle, double half) = (piece.Start / 2 + piece.End / 2, (piece.End - piece.Start) / 2);
        if (Slopes(middle, half) is not { } slopes)
            return false;
        double change = half * terms.Varying.Sum(i => Math.Max(-slopes[i].Low, slopes[i].High) * terms.Function.Norms[i]) + Thresholds.Resolved * Scalar.Epsilon * terms.Function.Norm(middle);
        return terms.CountNegative(terms.Values(middle), change) == terms.CountNegative(terms.Values(middle), -change);
    }
}
