using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.TwoParameter;

/// <summary>What a count may cost. One that would cost more is not made.</summary>
/// <param name="LargestOrder">The largest order of an equation for the argument principle, which takes a few hundred dense eigenvalue problems.</param>
/// <param name="MostEvaluations">The most values of a determinant, or inertias, to compute.</param>
internal readonly record struct CountBudget(int LargestOrder, long MostEvaluations)
{
    public static readonly CountBudget Generous = new(2000, 200_000);
}

/// <summary>Counts the μ in a region without finding them: by interleaving if the problem is definite, and by the argument principle if not.</summary>
internal sealed class EigenvalueCounter(EquationPair problem, DefiniteProblem? definite, Workspace workspace, CancellationToken cancellation)
{
    // In a problem that is not definite, μ counts as real within this share of an interval's length.
    private const double RealShare = 1e-6;

    // Known zeros mirror each other if they do to this share of the radius, which leaves no trace in a sum of turns.
    private const double MirrorShare = 1e-9;

    private readonly DefiniteCount? interleaving = definite is null ? null : new(definite, workspace);

    public bool IsDefinite => definite is not null;

    /// <summary>Whether no eigenvalue can be defective.</summary>
    public bool IsSemisimple => definite is { IsSymmetric: true } && !definite[0].IsOneSided && !definite[1].IsOneSided;

    /// <summary>How far an eigenvalue must be from the edge of a region of this size for a count to be sure of its side.</summary>
    public double Margin(Complex centre, double radius) => definite is null
        ? 1e-5 * radius + 1e-9 * centre.Magnitude + 1e-10 * problem.MuScale
        : 1e-8 * (radius + centre.Magnitude) + 64 * Scalar.Epsilon * problem.MuScale;

    /// <summary>The number in a disk. Eigenvalues that are already known, inside or outside it, make the count cheaper and check it.</summary>
    public long? InDisk(Complex centre, double radius, Complex[] known, in CountBudget budget)
    {
        int knownInside = known.Count(mu => (mu - centre).Magnitude < radius);
        double height = Math.Abs(centre.Imaginary), half = radius > height ? Math.Sqrt(radius - height) * Math.Sqrt(radius + height) : 0;

        // Fewer than are known, or a complex one, would show that a nonsymmetric problem is not definite after all.
        if (Array.TrueForAll(known, mu => Math.Abs(mu.Imaginary) <= Margin(centre, radius)) && OnRealAxis(centre.Real - half, centre.Real + half, budget) is long count
            && (count >= knownInside || definite!.IsSymmetric))
        {
            return count;
        }
        return knownInside + InDiskByArgument(centre, radius, known, budget);
    }

    /// <summary>The number in a disk beyond those known, by the argument principle. Several threads may call this at once.</summary>
    public long? InDiskByArgument(Complex centre, double radius, Complex[] known, in CountBudget budget) =>
        AroundCurve(centre, radius, [new(at => centre + Complex.FromPolarCoordinates(radius, Math.PI * at), Math.PI * radius)], known, budget);

    /// <summary>The number in an interval. For a problem that is not definite, it includes any within a millionth of its length of the real axis.</summary>
    public long? InInterval(double low, double high, in CountBudget budget)
    {
        var up = new Complex(0, RealShare * (high - low));
        Arc[] upperHalf = [Arc.Through(high, high + up), Arc.Through(high + up, low + up), Arc.Through(low + up, low)];
        return OnRealAxis(low, high, budget) ?? AroundCurve(low / 2 + high / 2, high / 2 - low / 2, upperHalf, [], budget);
    }

    /// <summary>For a definite problem, the number of μ below a point, apart from a constant. A nonsymmetric one goes unchecked, so this serves only to plan.</summary>
    public long? EstimateBelow(double mu) => interleaving?.Below(mu, check: false, CountBudget.Generous.MostEvaluations, cancellation);

    private long? Below(double mu, in CountBudget budget) => interleaving?.Below(mu, check: true, budget.MostEvaluations, cancellation);

    private long? OnRealAxis(double low, double high, in CountBudget budget) => Below(high, budget) is long upper && Below(low, budget) is long lower && upper >= lower ? upper - lower : null;

    /// <summary>Counts inside a curve that is its own mirror image in the horizontal through its centre.</summary>
    private long? AroundCurve(Complex centre, double radius, Arc[] upperHalf, Complex[] known, in CountBudget budget)
    {
        if (Math.Max(problem.First.Order, problem.Second.Order) > budget.LargestOrder)
            return null;

        // A real problem repeats itself in the lower half, if the known zeros do.
        int Near(Complex point) => known.Count(other => Scalar.Abs1(other - point) <= MirrorShare * radius);
        bool mirrored = !problem.IsComplex && centre.Imaginary == 0
            && Array.TrueForAll(known, zero => Near(zero) == Near(Complex.Conjugate(zero)));
        Arc Opposite(Arc arc) => new(at => centre + Complex.Conjugate(arc.Point(1 - at) - centre), arc.Length);
        Arc[] path = mirrored ? upperHalf : [.. upperHalf, .. Enumerable.Reverse(upperHalf).Select(Opposite)];

        Func<Complex, Complex> log = new PencilDeterminant(problem, centre, radius, cancellation).Log;
        return WindingNumber.Count(
            [.. Enumerable.Repeat(log, Cores.Available)],
            path,
            Array.ConvertAll(known, zero => (zero, 1)),
            [],
            cancellation,
            budget.MostEvaluations,
            mirrored);
    }
}
