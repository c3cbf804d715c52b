using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Safeguarded iteration: Voss, "Initializing iterative projection methods for rational symmetric eigenproblems", Algorithm 1.
/// Where a Hermitian P increases, its eigenvalue number k is the z at which the k-th largest eigenvalue of P(z) is zero. The iteration takes that
/// eigenvector, and moves z to its Rayleigh functional. Bisection takes over where that has no root in the bracket that the signs so far leave.
/// </summary>
internal sealed class SafeguardedSelector<T>(SearchSpace<T> space, InertiaCount inertia) : IRitzSelector where T : unmanaged, INumberBase<T>
{
    private const int MostSteps = 100, MostRings = 60;

    // The first stretch of the axis: a little more than a region, or a share of the unit that no problem singles out.
    private const double OverShortage = 1.02, FirstWidth = 0.2719;

    // A root with a smaller relative imaginary part is real, and a smaller relative step may be rounding error.
    private const double NearlyReal = 1e-10, NoisyStep = 1e-9;

    private readonly SplitFunction function = space.Context.RequireSplit();
    private Side[] sides = [];
    private double centre = double.NaN;

    /// <summary>The distance from the target beyond which the eigenvalues could not be numbered.</summary>
    public double Limit => sides.Min(side => side.IsClosed ? side.Covered : double.PositiveInfinity);

    public List<RitzPair> Nearest(Complex target, int count)
    {
        if (target.Real != centre)
        {
            centre = target.Real;
            double width = space.Shortage is { } shortage
                ? OverShortage * shortage.Radius
                : FirstWidth * Math.Max(Math.Abs(centre), space.Unit);
            sides = [new(inertia.Monotonicity, centre, -1, width), new(inertia.Monotonicity, centre, 1, width)];
        }
        if (space.Size == 0)
            return [];
        using IEnumerator<(double Distance, RitzPair? Pair)> left = Outwards(sides[0]).GetEnumerator(), right = Outwards(sides[1]).GetEnumerator();
        (bool hasLeft, bool hasRight) = (left.MoveNext(), right.MoveNext());
        (List<RitzPair> all, List<RitzPair> fresh) = ([], []);
        while (hasLeft || hasRight)
        {
            bool takesLeft = hasLeft && (!hasRight || left.Current.Distance <= right.Current.Distance);
            (double distance, RitzPair? pair) = (takesLeft ? left : right).Current;
            if ((fresh.Count >= count && distance > Math.Abs(fresh[count - 1].Value.Real - centre) + 2 * Reach(fresh[count - 1].Value)) || (space.Shortage is null && distance > Limit))
                break;
            if (pair is not null)
            {
                all.Add(pair);
                fresh = RitzSelector.Unclaimed([.. all], space.Locked, Reach);
            }
            (hasLeft, hasRight) = takesLeft ? (left.MoveNext(), hasRight) : (hasLeft, right.MoveNext());
        }
        return [.. fresh.Take(count)];
    }

    /// <summary>A new vector may change the number of a pair, so that is read from the eigenvector nearest its own.</summary>
    public RitzPair? Follow(RitzPair pair, Complex target)
    {
        double z = pair.Value.Real;
        MonotoneInterval part = sides.SelectMany(side => side.Parts).FirstOrDefault(part => part.Start < z && z < part.End);
        if (part.Sign == 0)
            return null;
        Spectrum spectrum = Decompose(z, part.Sign);
        int number = Enumerable.Range(1, space.Size).MaxBy(k => pair.Overlap(new(z, spectrum.Vector(k))));
        if (Solve(number, part, ref spectrum) is not { } next || space.Locked.Exists(old => (old.Value - next.Value).Magnitude <= Reach(old.Value)))
            return null;
        return next;
    }

    private double Reach(Complex z) =>
        RitzSelector.Reach(space.Context, z, centre, Shares.Settled) + Thresholds.Slack * inertia.Noise(z.Real, 1);

    /// <summary>The Ritz pairs on one side by distance. Between them come distances alone, up to which there is no other.</summary>
    private IEnumerable<(double Distance, RitzPair? Pair)> Outwards(Side side)
    {
        for (int i = 0; i < side.Parts.Count || side.Grow(); i++)
        {
            MonotoneInterval part = side.Parts[i];
            (double near, double far) = side.Way > 0 ? (part.Start, part.End) : (part.End, part.Start);
            yield return (Math.Abs(near - centre), null);
            int inner = Decompose(near, part.Sign, vectors: false).Positive, outer = Decompose(far, part.Sign, vectors: false).Positive;
            Spectrum? spectrum = null;
            for (int passed = 0; passed < side.Way * (outer - inner); passed++)
            {
                spectrum ??= Decompose(near, part.Sign);
                if (Solve(side.Way > 0 ? inner + passed + 1 : inner - passed, part, ref spectrum) is { } pair)
                    yield return (Math.Abs(pair.Value.Real - centre), pair);
            }
        }
    }

    /// <summary>Starts from a decomposition and leaves the last one, so that the copies of a multiple eigenvalue get their vectors from the same.</summary>
    private RitzPair? Solve(int number, MonotoneInterval part, ref Spectrum spectrum)
    {
        using var scratch = Scratch.Open();
        Span<Complex> weights = scratch.Vector<Complex>(function.Matrices.Length);
        Span<T> image = scratch.Vector<T>(space.Size);
        double low = part.Start, high = part.End, previous = double.MaxValue;
        for (int step = 0; step < MostSteps; step++)
        {
            double z = spectrum.At, value = spectrum.Values[^number];
            ReadOnlySpan<T> y = spectrum.Column(number);
            for (int i = 0; i < weights.Length; i++)
            {
                Dense.Multiply<T>(space.Term(i), y, image);
                weights[i] = Scalar.ToComplex(Vectors.Dot<T>(y, image));
            }
            (low, high) = value > 0 ? (low, Math.Min(high, z)) : (Math.Max(low, z), high);
            double size = Math.Abs(z) + Math.Abs(z - centre);
            Complex found = RayleighFunctional.Root(function, weights, z) ?? double.NaN;
            double root = Math.Abs(found.Imaginary) <= NearlyReal * size ? found.Real : double.NaN;
            double moved = Math.Abs(root - z);
            bool isNoise = Math.Abs(value) <= 4 * Scalar.Epsilon * Math.Max(-spectrum.Values[0], spectrum.Values[^1]);
            isNoise |= moved <= NoisyStep * size;
            if (moved <= Shares.RoundOff * size || (isNoise && moved >= previous / 2))
                return new(root, spectrum.Vector(number));

            // A bracket that closes on an end of the part holds an eigenvalue only if that end is one, as the target may be.
            if (high - low <= 4 * Scalar.Epsilon * size)
                return (low > part.Start && high < part.End) || moved <= Thresholds.Slack * inertia.Noise(z, 1)
                    ? new(z, spectrum.Vector(number))
                    : null;
            bool trusted = (root > low && root < high && (moved < previous / 2 || step % 3 < 2))
                || (isNoise && double.IsFinite(root));
            spectrum = Decompose(trusted ? root : low / 2 + high / 2, part.Sign);
            previous = trusted ? moved : double.MaxValue;
        }
        return null;
    }

    private Spectrum Decompose(double z, int sign, bool vectors = true)
    {
        var spectrum = new Spectrum(z, new double[space.Size], new T[space.Size * space.Size]);
        var p = new MatrixSpan<T>(spectrum.Entries, space.Size, space.Size);
        space.Evaluate(z, 0, p);
        Dense.Scale(Scalar.From<T>(sign), p);
        Lapack.Syevd(Triangle.Lower, p, spectrum.Values, vectors);
        return spectrum;
    }

    /// <summary>The eigenvalues of ±P(z), ascending, and its eigenvectors.</summary>
    private sealed record Spectrum(double At, double[] Values, T[] Entries)
    {
        public int Positive => Values.Count(value => value > 0);

        public ReadOnlySpan<T> Column(int number) => Entries.AsSpan((Values.Length - number) * Values.Length, Values.Length);

        public Complex[] Vector(int number)
        {
            var vector = new Complex[Values.Length];
            Vectors.Convert<T, Complex>(Column(number), vector);
            return vector;
        }
    }

    /// <summary>The axis on one side of the target, as far as T has been shown to be monotone on it, in ever longer stretches.</summary>
    private sealed class Side(Monotonicity monotonicity, double centre, int way, double width)
    {
        private int rings;

        public int Way => way;

        public List<MonotoneInterval> Parts { get; } = [];

        public double Covered { get; private set; }

        public bool IsClosed { get; private set; }

        public bool Grow()
        {
            while (!IsClosed && rings++ < MostRings)
            {
                (double near, double far) = (centre + way * Covered, centre + way * (Covered + width));

                // Where T overflows there are no eigenvalues to be had, which is no failure of the numbering.
                if (!monotonicity.IsFiniteAt(far) && width <= Covered)
                    break;
                if (monotonicity.Over(Math.Min(near, far), Math.Max(near, far)) is not { } parts)
                {
                    width /= 3;
                    IsClosed = width < Shares.Aside * Covered || rings == MostRings;
                    continue;
                }
                Parts.AddRange(way > 0 ? parts : parts.AsEnumerable().Reverse());
                Covered += width;
                width *= 3;
                if (parts.Count > 0)
                    return true;
            }
            return false;
        }
    }
}
