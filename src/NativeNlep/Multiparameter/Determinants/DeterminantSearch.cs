using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Multiparameter;

/// <summary>
/// The dense method: offers the <see cref="JointEigenvalues"/> of a problem whose Δ₀ is regular. Such a problem has
/// n₁⋯nₖ eigenvalues, which is the count.
/// </summary>
internal sealed class DeterminantSearch : ISearch, IEigenvalueCounter
{
    // A penalty or a graded mesh spreads the values over more digits than one decomposition resolves. Further ones are
    // shifted to these powers of the largest size.
    private static readonly double[] ShiftPowers = [0, 0.5, 0.25, 0.75];

    // No error of a dense decomposition crosses a gap of this share of the values beside it.
    private const double ClearGap = 1e-2;

    // The measured seconds of a real problem for each cube and each square of its order, and a complex one's multiple.
    private const double PerCube = 8e-10, PerSquare = 4e-7, ComplexFactor = 2.5;

    private readonly LinearSystem system;
    private readonly Workspace workspace;
    private readonly ConvergenceMonitor monitor;
    private readonly BalancedSystem atInfinity;
    private SeededRandom random;
    private int shifts;
    private double largest = 1;

    /// <exception cref="SingularProblemException">Δ₀ is singular.</exception>
    public DeterminantSearch(LinearSystem system, Workspace workspace, ConvergenceMonitor monitor)
    {
        this.system = system;
        this.workspace = workspace;
        this.monitor = monitor;
        random = new(monitor.Options.Seed);
        atInfinity = new(system.Equations, new int[system.Parameters], weighsConstant: false);
        if (!Joint(atInfinity).IsRegular())
            throw new SingularProblemException(
                "The problem is singular: its operator determinant Delta0 has no inverse.");
    }

    public IEigenvalueCounter OwnCount => this;

    /// <summary>About how many seconds one core takes.</summary>
    public static double Seconds(double order, bool isComplex) =>
        (isComplex ? ComplexFactor : 1) * order * order * (PerCube * order + PerSquare);

    public StopReason Offer(in Request request, EigenvalueSet set)
    {
        Offer(atInfinity, shift: null, set);
        for (int i = 0; i < set.Count; i++)
        {
            if (Vectors.Largest<Complex>(set.Point(i)) is < double.PositiveInfinity and double size)
                largest = Math.Max(largest, size);
        }
        return StopReason.Converged;
    }

    public StopReason? OfferMore(in Request request, Shortfall shortfall, EigenvalueSet set)
    {
        if (shifts == ShiftPowers.Length)
            return null;
        int[] unitBits = new int[system.Parameters];
        Array.Fill(unitBits, (int)(ShiftPowers[shifts++] * Math.Log2(largest)));
        Offer(new(system.Equations, unitBits, weighsConstant: true), random.Next(), set);
        return StopReason.Converged;
    }

    /// <summary>
    /// Values that are missing may lie far out, as those of a penalty do. The roots of det(Δₖ − λₖΔ₀) are then counted
    /// in a disk that ends in a clear gap.
    /// </summary>
    public Tally? Missing(Region region, EigenvalueSet known, bool exact)
    {
        Tally? anywhere = MissingAnywhere(known);
        if (anywhere is { Missing: 0 })
            return anywhere;
        double size = region.Centre.Magnitude + region.Radius;
        int[] unitBits = new int[system.Parameters];
        Array.Fill(unitBits, Math.ILogB(Math.Max(size, 1)));
        var balanced = new BalancedSystem(system.Equations, unitBits, weighsConstant: true);
        double unit = balanced.Unit(0);
        double shift = region.Centre.Real + NullVectors.Generic(1) * (region.Radius + ClearGap * unit);
        monitor.CountFactorizations(1);
        if (Joint(balanced).LastParameters(shift / unit) is not { } roots)
            return anywhere;

        double[] listed = [.. Enumerable.Range(0, known.Count).Select(i => (known.Value(i) - region.Centre).Magnitude)];
        double[] counted = Array.ConvertAll(roots, root => (unit * root - region.Centre).Magnitude);
        double edge = region.Radius;
        foreach (double distance in listed.Concat(counted).Order())
        {
            if (distance > edge + ClearGap * (edge + unit))
                break;
            edge = Math.Max(edge, distance);
        }
        return new(counted.Count(distance => distance <= edge) - listed.Count(distance => distance <= edge),
            Certificate.Degree);
    }

    public Tally? MissingAnywhere(EigenvalueSet known) => new((long)system.Order - known.Count, Certificate.Degree);

    private JointEigenvalues Joint(BalancedSystem balanced) =>
        JointEigenvalues.Of([.. balanced.Equations.Select(equation => equation.Coefficient)], workspace);

    private void Offer(BalancedSystem balanced, double? shift, EigenvalueSet set)
    {
        int first = set.Count;
        Joint(balanced).TryOffer(shift, ref random, set);
        monitor.CountFactorizations(1);
        for (int i = first; i < set.Count; i++)
            balanced.Restore(set, i);
    }
}
