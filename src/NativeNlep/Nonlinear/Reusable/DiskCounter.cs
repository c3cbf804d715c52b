using NativeNlep.Approximation;
using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Counts the eigenvalues of a live problem in a disk, by inertia or by winding, and allocates nothing. Where a cut or
/// a singularity other than a known pole may lie in the disk, it has no count.
/// </summary>
internal sealed class DiskCounter : IEigenvalueCounter
{
    // A disk within the blur of a value has no count, so its edge moves out by this share of the radius, or by the
    // least margin of a path as wide as z is large.
    private const double WideMargin = 1e-3;

    // A point of the edge that no problem would single out.
    private const double Generic = 0.1371;

    private readonly Region outer = Region.Disk(0, 1), inner = Region.Disk(0, 1);
    private readonly PencilInertia inertia;
    private readonly WindingNumber winding;
    private readonly Func<Complex, Complex> logDeterminant;
    private readonly Func<double, Complex> onPath;
    private (Complex Point, int Order)[] divisors = [];
    private int divisorCount;
    private LiveProblem problem = null!;
    private Complex centre;
    private double radius, angle;

    public DiskCounter(Workspace workspace, ConvergenceMonitor monitor)
    {
        inertia = new(workspace, monitor);
        logDeterminant = LogDeterminant;
        winding = new(logDeterminant);
        onPath = share => centre + Complex.FromPolarCoordinates(radius, angle * share);
    }

    /// <summary>Whether the options ask for a count by winding, at the price that it has for this problem.</summary>
    public bool Winds { get; private set; }

    /// <summary>Whether any count is to be tried.</summary>
    public bool Counts { get; private set; }

    /// <summary>The radius within which a count of this solve has shown that none is missing; 0 without one.</summary>
    public double ClearRadius { get; private set; }

    /// <summary>Starts a solve.</summary>
    public void Bind(LiveProblem live, int count)
    {
        problem = live;
        ClearRadius = 0;
        inertia.Bind(live.Function);
        Confirmation confirm = live.Context.Options.Confirm;
        Winds = confirm == Confirmation.Always
            || (confirm == Confirmation.Auto && EigenvalueCount.IsCheap(live.Function));
        Counts = Winds || (confirm == Confirmation.Auto && inertia.MayCount);

        // A search that goes back may know a few times as many as are wanted.
        Reserve(4 * Math.Min(count, short.MaxValue) + 16 + live.Singularities.Poles.Length);
    }

    public Region Disk(Complex centre, double radius, bool exact) => (exact ? inner : outer).Place(centre, radius);

    public Tally? Missing(Region region, EigenvalueSet known, bool exact)
    {
        centre = region.Centre;
        try
        {
            double margin = exact ? 0 : Certifier.Margin(region, known, EigenvalueCount.LeastMargin(region));
            Tally? tally = Within(region.Radius + margin, known);
            if (tally is null && !exact)
            {
                double wide = Math.Max(WideMargin * region.Radius,
                    Thresholds.PathMargin * Math.Max(centre.Magnitude, problem.System.Length(0)));
                tally = Within(region.Radius + Certifier.Margin(region, known, wide), known);
            }
            ClearRadius = tally?.Missing == 0 ? radius : 0;
            return tally;
        }
        catch (Interrupted)
        {
            return null;
        }
    }

    private Tally? Within(double distance, EigenvalueSet known)
    {
        radius = distance;
        if (inertia.Count(centre, radius) is int total)
        {
            for (int i = 0; i < known.Count; i++)
                total -= (known.Value(i) - centre).Magnitude <= radius ? 1 : 0;
            return new(total, Certificate.Inertia);
        }
        if (!Winds || !problem.Singularities.AreOnlyPolesIn(centre, radius) || !TryListDivisors(known))
            return null;
        bool isMirrored = IsMirrored();
        angle = isMirrored ? Math.PI : Math.Tau;
        CancellationToken cancellation = problem.Context.Monitor.Cancellation;
        double turn = ScalarFunction.TurnLength(problem.Function.Functions, centre + radius);
        var edge = new Arc(onPath, angle * radius);
        int? missing = winding.Along(edge, divisors.AsMemory(0, divisorCount), problem.Singularities.ForCount, isMirrored, cancellation, turn);
        return missing is null ? null : new(missing.Value, Certificate.Winding);
    }

    /// <summary>
    /// The known zeros, and the poles in the disk or near it with their orders. False if an order is unclear.
    /// </summary>
    private bool TryListDivisors(EigenvalueSet known)
    {
        Reserve(known.Count + problem.Singularities.Poles.Length);
        for (divisorCount = 0; divisorCount < known.Count; divisorCount++)
            divisors[divisorCount] = (known.Value(divisorCount), 1);
        ReadOnlySpan<(Complex, int)> zeros = divisors.AsSpan(0, known.Count);
        double resolution = Math.Max(Sheet.PoleRadius * radius, Thresholds.FullAccuracy * centre.Magnitude);
        foreach (Complex pole in problem.Singularities.Poles.Span)
        {
            if ((pole - centre).Magnitude > (1 + EigenvalueCount.NearPole) * radius
                || IsListed(pole, resolution, known.Count))
                continue;

            // A negative order is an eigenvalue at a removable singularity.
            if (WindingNumber.PoleOrder(logDeterminant, zeros, pole, resolution) is not (>= 0 and int order)
                || EigenvalueCount.HideBehind(logDeterminant, zeros, pole, resolution))
            {
                return false;
            }
            divisors[divisorCount++] = (pole, -order);
        }
        return true;
    }

    private bool IsListed(Complex pole, double resolution, int firstPole)
    {
        for (int i = firstPole; i < divisorCount; i++)
        {
            if ((divisors[i].Point - pole).Magnitude <= resolution)
                return true;
        }
        return false;
    }

    /// <summary>
    /// Whether the real axis mirrors the disk, the determinant and the divisors, so that half the edge will do.
    /// </summary>
    private bool IsMirrored()
    {
        for (int i = 0; i < divisorCount; i++)
        {
            int balance = 0;
            for (int j = 0; j < divisorCount; j++)
            {
                balance += divisors[j].Point == divisors[i].Point ? divisors[j].Order : 0;
                balance -= divisors[j].Point == Complex.Conjugate(divisors[i].Point) ? divisors[j].Order : 0;
            }
            if (balance != 0)
                return false;
        }
        return centre.Imaginary == 0 && !problem.Function.CallsUser
            && problem.System[0].MirrorsAt([centre + Complex.FromPolarCoordinates(radius, Math.Tau * Generic)]);
    }

    private Complex LogDeterminant(Complex z)
    {
        using var scratch = Scratch.Open();
        SplitFunction function = problem.Function;
        Span<Complex> values = scratch.Vector<Complex>(function.Functions.Length);
        function.Coefficients(z, 0, values);
        double size = 0;
        for (int i = 0; i < values.Length; i++)
            size += Scalar.Abs1(values[i]) * function.Norms[i];
        if (!(size < Growth.Huge))
            return double.NaN;
        SplitInverse inverse = problem.Context.Inverses.OfFormula(function);
        inverse.Factor(z, values);
        return inverse.LogDeterminant();
    }

    private void Reserve(int length)
    {
        if (divisors.Length < length)
            divisors = new (Complex, int)[2 * length];
    }
}
