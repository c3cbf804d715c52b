using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>What the projection methods share: a search space around a target, a shift, locking and restarts, and the look beyond the last eigenvalue.</summary>
/// <typeparam name="T">The type of the search space.</typeparam>
internal abstract class ProjectionMethod<T> : ILocalMethod where T : unmanaged, INumberBase<T>
{
    private const int ProbeSteps = 10, MostEmptyProbes = 8, MostLooks = 5;

    // A search pauses for the judge so many times at most. Symmetry seldom gives a value so many copies.
    private const int MostPauses = 4, ManyCopies = 7;

    // The columns beyond the locked ones: by default, at least, and those allocated for a step that passes the limit.
    private const int DefaultRoom = 60, LeastRoom = 6, Overhang = 8;

    // A look moves the shift once it is this share of the radius from the target, to a point that no problem singles
    // out.
    private const double OffCentre = 0.3, NearCentre = 0.0173;

    // Poles within this multiple of the radius get shifts, at this share of the way from them to the edge.
    private const double PoleReach = 1.1, FromPole = 0.7;

    // Pairs from before the space was last emptied. They are locked only if the iteration comes upon them.
    private readonly List<Eigenpair> remote = [];
    private readonly IterativeInverse? inexact;
    private readonly NonlinearCounter counter;
    private int adopted, pauses, owed;
    private bool isChecked;

    protected ProjectionMethod(SearchContext context, NonlinearCounter counter, bool twoSided, InertiaCount? numbering, double innerTolerance)
    {
        this.counter = counter;
        Context = context;
        Space = new(context, Room + Overhang, twoSided);
        Selector = numbering is null ? new RitzSelector(Space) : new SafeguardedSelector<T>(Space, numbering);
        double tolerance = context.Options.Inner.Tolerance > 0 ? context.Options.Inner.Tolerance : innerTolerance;
        inexact = context.IsInexact ? new(context) { Tolerance = tolerance } : null;
    }

    public Eigenpair? LastIterate { get; private set; }

    protected SearchContext Context { get; }

    protected MatrixFunction Function => Context.Function;

    protected SearchSpace<T> Space { get; }

    protected IRitzSelector Selector { get; }

    protected Complex Target { get; private set; } = double.NaN;

    protected Complex Shift { get; private set; }

    protected List<Eigenpair> Found { get; private set; } = [];

    protected int Wanted { get; private set; }

    /// <summary>The factors of T at the shift. A count in between may have used them for other points.</summary>
    protected ShiftedInverse Inverse
    {
        get
        {
            ShiftedInverse inverse = inexact ?? Context.Inverses.Shared(Function);
            if (inverse.Shift != Shift)
                inverse.Factor(Shift);
            return inverse;
        }
    }

    /// <summary>Whether the space has reached the size at which it restarts.</summary>
    protected bool IsFull => Space.Size >= LockedColumns + Room && Space.Size < Function.Order;

    protected int Room => Context.Options.BasisSize > 0 ? Math.Max(Context.Options.BasisSize, LeastRoom) : DefaultRoom;

    private int LockedColumns => Space.Locked.Count + (Scalar.IsComplex<T>() ? 0 : Space.Locked.Count(pair => pair.Value.Imaginary != 0));

    public StopReason Find(Complex target, int count, List<Eigenpair> found, (Region Region, int Missing)? shortage = null)
    {
        Found = found;
        Wanted = count;
        if (Space.Unit == 0)
            Space.Unit = Context.Unit(target);
        Space.Shortage = shortage?.Region;
        bool resumes = target == Target;
        if (resumes)
        {
            remote.AddRange(found.Skip(adopted));
        }
        else
        {
            Space.Clear();
            remote.Clear();
            remote.AddRange(found);
            MoveShift(Target = target);
            foreach (Eigenpair pair in Context.Start.OrderBy(pair => (pair.Value - target).Magnitude).Take(Room / 3))
                Space.Add(pair.Vector.Span);
            Begin(count - found.Count);
        }
        StopReason status = shortage is var (region, missing) ? Fill(region, missing, resumes) : FindNearest(count);
        adopted = found.Count;
        return status == StopReason.TooFewEigenvalues && shortage is null && Selector is SafeguardedSelector<T> { Limit: < double.PositiveInfinity and var limit }
            ? throw new NotSupportedException(FormattableString.Invariant(
                $"The eigenvalues can be numbered only within {limit:G3} of the target, where there are {found.Count}. The method nonlinear-arnoldi needs no numbering."))
            : status;
    }

    /// <summary>Fills the empty space around the target.</summary>
    protected abstract void Begin(int count);

    /// <summary>Iterates until at least one more pair has been accepted, or until the next one is seen to lie beyond a distance from the target.</summary>
    protected abstract StopReason Advance(int count, double within);

    /// <summary>Moves the shift to a point, or beside it if T or T′ is singular there.</summary>
    protected void MoveShift(Complex point)
    {
        double size = Size(point);
        bool IsSingular(Complex z) => !double.IsFinite(Function.Norm(z)) || StoppingTest.IsAtPole(Function, z, size)
            || (Function.Split is { } split && !Array.TrueForAll(split.Functions, f => Complex.IsFinite(f.Derivative(z))));
        Shift = Function.Split is not null && IsSingular(point) ? point + Shares.Aside * size : point;
    }

    protected bool IsRealAt(Complex z) => !Scalar.IsComplex<T>() && Function.IsRealAt(z);

    /// <summary>Locks a pair that has converged, and adds it to the result unless it may be one from there.</summary>
    protected void Accept<TVector>(RitzPair pair, ReadOnlySpan<TVector> x, double residual, double noise) where TVector : unmanaged
    {
        double reach = RitzSelector.Reach(Context, pair.Value, Target) + ProjectedProblem.Roundings * noise;
        List<Eigenpair> twins = remote.FindAll(old => (old.Value - pair.Value).Magnitude <= reach);
        foreach (Eigenpair twin in twins)
        {
            Space.Lock(twin.Value, twin.Vector.Span);
            remote.Remove(twin);
        }
        if (twins.Count > 0)
            return;
        Complex[] vector = GC.AllocateUninitializedArray<Complex>(x.Length);
        Vectors.Convert<TVector, Complex>(x, vector);
        Vectors.Standardize(vector);
        Space.Locked.Add(pair);
        Found.Add(new(pair.Value, vector, residual));
    }

    protected StopReason GiveUp(StopReason reason, RitzPair last)
    {
        var x = new Complex[Function.Order];
        Space.Lift<Complex>(last.Coordinates, x);
        LastIterate = Function.Pair(last.Value, x);
        return reason;
    }

    /// <summary>How far rounding errors in T may move a Ritz value.</summary>
    protected double Noise(RitzPair pair) => Space.Noise(pair, 1);

    /// <summary>Shrinks the space to the locked vectors, these, and the next nearest. Returns these in the new basis.</summary>
    protected List<RitzPair> Restart(List<RitzPair> current)
    {
        List<RitzPair> nearest = Selector.Nearest(Target, Math.Max(Room / 4, 2));
        List<RitzPair> others = RitzSelector.Unclaimed(nearest, current, z => Shares.Tie * z.Magnitude);
        return Space.Restart([.. current, .. others])[..current.Count];
    }

    /// <summary>Answers a projected problem that has no Ritz value to offer, and returns false once that has happened too often.</summary>
    protected bool Replenish(ref int emptyProbes)
    {
        if (++emptyProbes > MostEmptyProbes || Space.Size == Function.Order)
            return false;
        Probe(2 + 2 * emptyProbes, Space.Shortage?.Radius ?? 0);
        return true;
    }

    /// <summary>
    /// Adds a Krylov sequence from a fresh random start. Its operator is T(σ)⁻¹ T′(σ) or, given a radius, T(σ)⁻¹ T(z) for ever other z at that
    /// distance from the target, which also draws out eigenvectors that the linearization at σ does not favour.
    /// </summary>
    protected void Probe(int steps, double radius = 0)
    {
        using var scratch = Scratch.Open();
        Span<T> v = scratch.Vector<T>(Function.Order);
        Context.Random.Fill<T>(v);
        for (int step = 0; step < steps && Space.Size < Function.Order && !Context.Monitor.IsCancelled; step++)
        {
            Complex z = Target + Complex.FromPolarCoordinates(radius, Math.PI * Context.Random.Next());
            bool onCircle = radius > 0 && step % 2 == 1 && Shares.Tie * Function.Norm(z) < Function.Norm(Shift);
            int added = IsRealAt(Shift) && !onCircle ? ProbeStep<double>(v, Shift, 1) : ProbeStep<Complex>(v, onCircle ? z : Shift, onCircle ? 0 : 1);
            if (added == 0)
            {
                Context.Random.Fill<T>(v);
                added = Space.Add<T>(v);
            }
            Space.Basis.Column(Space.Size - Math.Max(added, 1)).CopyTo(v);
        }
    }

    private double Size(Complex z) => Math.Max(z.Magnitude, Space.Unit);

    private int ProbeStep<TVector>(ReadOnlySpan<T> v, Complex z, int derivative) where TVector : unmanaged, INumberBase<TVector>
    {
        using var scratch = Scratch.Open();
        Span<TVector> x = scratch.Vector<TVector>(v.Length), y = scratch.Vector<TVector>(v.Length);
        Vectors.Convert(v, x);
        Function.Apply<TVector>(z, derivative, x, y);

        // The first right-hand side is random, since a singular T would solve one from its own range without a sign.
        if (!isChecked)
            x.CopyTo(y);

        // T′ vanishes at 0 for a problem in z².
        if (Vectors.Normalize(y) == 0 && Function.Split is not null)
            Function.Apply<TVector>(Shift + Shares.Aside * Size(Shift), 1, x, y);
        if (IsRealAt(Shift))
        {
            // The real part serves as well, at half the cost.
            for (int i = 0; Scalar.IsComplex<TVector>() && i < y.Length; i++)
                y[i] = Scalar.From<TVector>(Scalar.Real(y[i]));
        }
        Inverse.TrySolve<TVector>(y);
        if (!isChecked && inexact is null
            && !(Thresholds.FullAccuracy * Vectors.Norm<TVector>(y) * Function.Norm(Shift) < 1))
        {
            Regularity.Require(Context, Target, Context.FirstReach(Target));
        }
        isChecked = true;
        return Space.Add<TVector>(y);
    }

    private StopReason FindNearest(int count)
    {
        while (Found.Count < count)
        {
            if (Advance(count - Found.Count, double.PositiveInfinity) is not StopReason.Converged and var status)
                return status;
        }

        // One Krylov sequence holds one copy of a multiple eigenvalue. So it takes a fresh one, which adds nothing nearer, to end the search.
        for (int before = 0; before < Found.Count;)
        {
            double radius = Found.Select(pair => (pair.Value - Target).Magnitude).Order().ElementAt(count - 1);
            double within = (1 - Shares.Tie) * radius;
            if (!(radius > 0) || counter.InertiaIfWanted(Region.Disk(Target, (1 + Shares.Aside) * radius)) is not null)
                break;
            before = Found.Count;
            Look(radius);
            StopReason status = Advance(1, within);
            if (status == StopReason.Converged && Found.Count == before && Selector.Overlooks(Target, within))
                status = Advance(1, within);
            if (status is not (StopReason.Converged or StopReason.TooFewEigenvalues))
                return status;
        }
        return StopReason.Converged;
    }

    /// <summary>Goes on until as many have been found in a region as a count has shown to be missing there, or as many again outside it.</summary>
    private StopReason Fill(Region shortage, int missing, bool wasSearched)
    {
        // The copies that the judge has added since a pause are still in the way of whatever else is missing.
        missing = wasSearched ? Math.Max(missing, owed) : missing;
        owed = 0;
        int first = Found.Count;
        bool IsInside(Eigenpair pair) => shortage.Distance(pair.Value) <= Thresholds.PathMargin * shortage.Radius;
        bool IsPlainlyNew(Eigenpair pair) => IsInside(pair)
            && Found.Take(first).All(old => (old.Value - pair.Value).Magnitude > Shares.Rough * shortage.Radius);
        int Copies(Complex z) => Found.Count(pair => (pair.Value - z).Magnitude <= Shares.Tie * shortage.Radius);
        int Inside() => Found.Skip(first).Count(IsInside);
        double radius = (shortage.Centre - Target).Magnitude + (1 + Shares.Scatter) * shortage.Radius;
        for (int looks = 0; Inside() < missing && Found.Count - first < 2 * missing + 2;)
        {
            // Values from outside only serve to enrich the space, and a whole space has no need of them.
            if (looks == MostLooks && Space.Size == Function.Order)
                return StopReason.Incomplete;

            // What is still missing may be copies, which the judge finds at far less cost. It does not see
            // a slice, whose target is off the centre, until all slices are done.
            bool mayBeCopies = looks == 2 ? Found.Skip(first).Any(IsPlainlyNew)
                : Found.Count > first && IsPlainlyNew(Found[^1]) && Copies(Found[^1].Value) >= ManyCopies;
            if (mayBeCopies && shortage.Centre == Target && pauses < MostPauses)
            {
                pauses++;
                owed = missing - Inside();
                break;
            }
            if (wasSearched)
                Look(radius, wanders: looks > 2);
            if (looks > 1)
                Selector.Overlooks(Target, radius);
            int before = Found.Count;
            if (Advance(missing - Inside(), looks < MostLooks ? radius : double.PositiveInfinity) is not StopReason.Converged and var status)
                return status == StopReason.TooFewEigenvalues ? StopReason.Incomplete : status;
            looks = (wasSearched = Found.Count == before) ? looks + 1 : 0;
        }
        return StopReason.Converged;
    }

    /// <summary>Probes a disk from a shift near its middle, or from a random one.</summary>
    private void Look(double radius, bool wanders = false)
    {
        bool crowded = Space.Locked.Exists(pair => (pair.Value - Shift).Magnitude < Shares.Scatter * radius);
        if (wanders || crowded || (Shift - Target).Magnitude > OffCentre * radius)
            MoveShift(Target + (wanders ? Context.Random.Next() : NearCentre) * radius);
        if (IsFull)
            Restart([]);
        Probe(ProbeSteps, Selector is RitzSelector ? radius : 0);

        // Eigenvalues crowd towards a pole, from where a shift elsewhere cannot tell them apart. Each side of it gets one.
        foreach (Complex pole in Function.Poles.Where(pole => (pole - Target).Magnitude < PoleReach * radius))
        {
            Complex outwards = pole == Target ? 1 : (pole - Target) / (pole - Target).Magnitude;
            foreach (int side in (ReadOnlySpan<int>)[1, -1])
            {
                MoveShift(pole + FromPole * (Target + side * radius * outwards - pole));
                Probe(ProbeSteps);
            }
        }
    }
}
