using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>The search space of Jacobi-Davidson in each of its forms: how it grows, what a restart keeps, and which Ritz pairs are wanted.</summary>
internal sealed class DavidsonSpace<T> where T : unmanaged, INumberBase<T>
{
    private const int DefaultRoom = 24;

    // Columns are allocated at first for at most so many locked pairs. A room this small cannot spare one for a
    // direction.
    private const int MostReserved = 100, TightRoom = 6;

    // A vector with a smaller share outside the basis is rounding error.
    private const double LeastNew = 1e-14;

    private readonly SearchContext context;
    private readonly NonlinearJacobiDavidsonOptions options;
    private readonly LinearConstraints? constraints;
    private readonly JacobiDavidsonForm form;
    private readonly int room;
    private double? nearestWanted;

    public DavidsonSpace(
        SearchContext context, LinearConstraints? constraints, JacobiDavidsonForm form, int count, double unit)
    {
        this.context = context;
        this.constraints = constraints;
        this.form = form;
        options = context.Options.JacobiDavidson;
        Block = Math.Min(options.BlockSize, context.Function.Order);
        room = Math.Min(context.Function.Order, context.Options.BasisSize > 0 ? Math.Max(context.Options.BasisSize, 3 * Block + 1) : (form == JacobiDavidsonForm.Alternating ? 3 : 2) * (DefaultRoom / 2 + 2 * (Block - 1)));
        bool twoSided =
            form is JacobiDavidsonForm.Harmonic or JacobiDavidsonForm.TwoSided or JacobiDavidsonForm.Biorthogonal;
        Space = new(context, Math.Min(count, MostReserved) + room + 2 * Block + 2, twoSided) { Unit = unit };
        Selector = new(Space);
    }

    public SearchSpace<T> Space { get; }

    public RitzSelector Selector { get; }

    public int Block { get; }

    public bool IsHarmonic => form == JacobiDavidsonForm.Harmonic;

    /// <summary>The τ of the harmonic test space T(τ) V.</summary>
    public Complex Centre { get; set; }

    /// <summary>How far rounding has been seen to scatter the copies of an excluded value.</summary>
    public double Slack { get; set; }

    /// <summary>Whether it holds every vector that meets the constraints.</summary>
    public bool IsFull => Space.Size >= Space.Order - (constraints?.Count ?? 0);

    /// <summary>A space that may become the whole one is left to do so.</summary>
    public bool IsCrowded => Space.Size + Block > Space.Locked.Count + room && Space.Order > Space.Locked.Count + room + (context.Options.BasisSize > 0 ? 0 : room);

    public static List<RitzPair> Without(List<RitzPair> pairs, List<RitzPair> others, Complex target) =>
        RitzSelector.Unclaimed(pairs, others, z => Shares.Settled * RitzSelector.Size(z, target));

    /// <summary>Adds a right vector and, if the left space is one of its own, a left vector. A random one stands in for what is not new. Both are overwritten.</summary>
    public void Expand(Span<Complex> right, Span<Complex> left = default)
    {
        int before = Space.Size;
        AddParts(right, left);
        if (Space.Size > before || IsFull)
            return;
        Randomize(right);
        AddParts(right, left);
    }

    /// <summary>Takes over the locked pairs of another space.</summary>
    public void Inherit(DavidsonSpace<T> other)
    {
        using var scratch = Scratch.Open();
        Span<Complex> x = scratch.Vector<Complex>(Space.Order);
        foreach (RitzPair pair in other.Space.Locked)
        {
            other.Space.Lift(pair.Coordinates, x);
            AddParts(x, default);
            other.Space.Lift(pair.Coordinates, x);
            Space.Lock(pair.Value, x);
        }
        Slack = other.Slack;
    }

    public void Randomize(Span<Complex> x)
    {
        context.Random.Fill<Complex>(x);
        for (int i = 0; !Scalar.IsComplex<T>() && i < x.Length; i++)
            x[i] = x[i].Real;
    }

    /// <summary>Up to so many pairs that are neither locked nor excluded, nearest first.</summary>
    public List<RitzPair> Nearest(Complex target, int count)
    {
        for (int asked = count + options.Excluded.Count; ; asked *= 3)
        {
            List<RitzPair> pairs = Selector.Nearest(target, asked);
            bool exhausted = pairs.Count < asked;
            pairs.RemoveAll(pair => IsExcluded(pair.Value, target, 0));
            if (pairs.Count >= count || exhausted)
                return [.. pairs.Take(count)];
        }
    }

    /// <summary>Such a pair in a disk, if a count of the projected problem shows any.</summary>
    public RitzPair? Inside(Complex target, double radius) => Nearest(target, 1) is [var pair] && (pair.Value - target).Magnitude < radius ? pair
        : Selector.Overlooked(target, radius).Find(other => (other.Value - target).Magnitude < radius && !IsExcluded(other.Value, target, 0));

    /// <summary>
    /// A copy of a locked value comes from a nearly singular matrix, with errors that no larger space removes.
    /// A step of inverse iteration from just beside it does, and leaves it apart from the other copies.
    /// </summary>
    public RitzPair Sharpen(RitzPair pair, Complex target)
    {
        double size = RitzSelector.Size(pair.Value, target);
        if (!Space.Locked.Exists(old => (old.Value - pair.Value).Magnitude <= Shares.Scatter * size))
            return pair;
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> p = scratch.Matrix<Complex>(Space.Size, Space.Size), slope = scratch.Matrix<Complex>(Space.Size, Space.Size);
        Span<Complex> y = scratch.Vector<Complex>(Space.Size);
        Span<int> pivots = scratch.Vector<int>(Space.Size);
        var next = new Complex[Space.Size];
        if (!Space.Factor(pair.Value + Shares.Nudge * size, p, slope, pivots))
            return pair;
        pair.CopyTo(y);
        Dense.Multiply<Complex>(slope, y, next.AsSpan());
        Lapack.Getrs<Complex>(Op.None, p, pivots, next.AsSpan());
        Vectors.Standardize(next);
        RitzPair sharper = pair with { Coordinates = next };
        return Vectors.Norm<Complex>(Image(sharper, pair.Value)) < Vectors.Norm<Complex>(Image(pair, pair.Value)) / 2 ? sharper : pair;
    }

    /// <summary>Whether a value with this uncertainty may be an excluded one, or is a pole.</summary>
    public bool IsExcluded(Complex value, Complex target, double uncertainty) =>
        options.Excluded.Any(excluded => (value - excluded).Magnitude <= uncertainty + Slack + Radius(excluded, target))
        || (context.Function.Split is not null
            && StoppingTest.IsAtPole(context.Function, value, RitzSelector.Size(value, target)));

    /// <summary>Notes how far from the target the wanted eigenvalues begin, which gives a radius to an excluded value at the target itself.</summary>
    public void Observe(RitzVector right, Complex target)
    {
        double distance = (right.Value - target).Magnitude;
        if (right.Distance < Shares.Rough * distance && distance > right.Margin)
            nearestWanted = Math.Min(nearestWanted ?? distance, distance);
    }

    /// <summary>Keeps the locked pairs, the given ones, and the nearest others up to a third of the room.</summary>
    public void Restart(Complex target, List<RitzPair> pairs, RitzPair? previous)
    {
        int sides = form == JacobiDavidsonForm.Alternating ? 2 : 1;
        if (pairs.Count > Math.Max(Block, room / 3 / sides))
            pairs.RemoveRange(Math.Max(Block, room / 3 / sides), pairs.Count - Math.Max(Block, room / 3 / sides));
        List<RitzPair> kept = [.. pairs, .. Others(target, pairs, room / 3 / sides - pairs.Count)];
        if (sides == 2)
            kept.AddRange([.. kept.Select(pair => pair with { Coordinates = Space.Left(pair) })]);

        // The last iterate and the one before it span the direction in which the iteration is moving.
        if (previous is not null && room > TightRoom && !Space.IsTwoSided)
            kept.Add(previous);
        List<RitzPair> moved = Space.Restart(kept, form == JacobiDavidsonForm.Harmonic ? HarmonicImage : null);
        for (int j = 0; j < pairs.Count; j++)
            pairs[j] = moved[j];
    }

    /// <summary>Forgets all but the locked pairs.</summary>
    public void Purge() => Space.Restart([], form == JacobiDavidsonForm.Harmonic ? HarmonicImage : null);

    /// <summary>The nearest pairs other than these. Excluded ones are among them, or the iteration would only bring their vectors back.</summary>
    private IEnumerable<RitzPair> Others(Complex target, List<RitzPair> pairs, int count) => count <= 0 ? []
        : Without(Selector.Nearest(target, count + pairs.Count), pairs, target).Take(count);

    private double Radius(Complex excluded, Complex target) =>
        options.ExclusionRadius > 0
            ? options.ExclusionRadius
            : Math.Max(Thresholds.FewDigits * (excluded - target).Magnitude, Shares.Settled * nearestWanted ?? 0);

    private Complex[] HarmonicImage(RitzPair pair) => Image(pair, Centre);

    private Complex[] Image(RitzPair pair, Complex z)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> p = scratch.Matrix<Complex>(Space.Size, Space.Size);
        Span<Complex> y = scratch.Vector<Complex>(Space.Size);
        var image = new Complex[Space.Size];
        pair.CopyTo(y);
        Space.Evaluate(z, 0, p);
        Dense.Multiply<Complex>(p, y, image.AsSpan());
        return image;
    }

    private void AddParts(Span<Complex> right, Span<Complex> left)
    {
        using var scratch = Scratch.Open();
        Span<T> v = scratch.Vector<T>(right.Length), w = scratch.Vector<T>(Space.IsTwoSided ? right.Length : 0);
        if (!(Vectors.Normalize(right) is > 0 and < double.MaxValue))
            return;
        for (int part = 0; part < (Scalar.IsComplex<T>() ? 1 : 2) && !IsFull; part++)
        {
            if (part == 1)
            {
                Vectors.Scale(-Complex.ImaginaryOne, right);
                Vectors.Scale(-Complex.ImaginaryOne, left);
            }
            Vectors.Convert<Complex, T>(right, v);
            bool needsCleaning = constraints is not null || IsHarmonic;
            if (Vectors.Largest<T>(v) == 0 || (needsCleaning && !(Clean(Space.Basis, v) > LeastNew)))
                continue;
            if (form == JacobiDavidsonForm.Harmonic)
                context.Function.Apply<T>(Centre, 0, v, w);
            else if (Space.IsTwoSided)
                Vectors.Convert<Complex, T>(left.IsEmpty ? right : left, w);
            if (Space.IsTwoSided && !(Vectors.Normalize(w) is > 0 and < double.MaxValue))
                v.CopyTo(w);
            if (Space.IsTwoSided && constraints is not null)
                Clean(Space.TestBasis, w);
            Space.Add<T>(v, w);
        }
    }

    /// <summary>Makes a vector orthogonal to a basis and keeps it within the constraints, twice, since each step magnifies the errors of the other. Returns what was left.</summary>
    private double Clean(ReadOnlyMatrixSpan<T> basis, Span<T> x)
    {
        using var scratch = Scratch.Open();
        Span<T> unused = scratch.Vector<T>(basis.Columns);
        unused.Clear();
        double left = 1;
        for (int pass = 0; pass < (constraints is null ? 1 : 2); pass++)
        {
            constraints?.Project(x);
            GramSchmidt.Project<T>(basis, x, unused);
            left *= Vectors.Normalize(x);
        }
        return left;
    }
}
