namespace NativeNlep.Approximation;

/// <summary>
/// The diagonal Padé approximant of one function, as in Zhou, "Solution of nonlinear eigenvalue problems arising from constrained Rayleigh
/// quotient optimization and resonant modes computation of accelerator cavity". For a root or logarithm of a linear function it is a
/// Gauss-Jacobi rule, which is stable at any order, and a polynomial factor is kept as it is. Other functions go through their Taylor series.
/// </summary>
public sealed class PadeApproximant : Approximant
{
    private readonly IPadeForm form;

    private PadeApproximant(IPadeForm form, Complex point, int order, double error) : base(1, error) => (this.form, ExpansionPoint, Order) = (form, point, order);

    /// <summary>The point at which it matches the derivatives.</summary>
    public Complex ExpansionPoint { get; }

    /// <summary>The m of the type (m, m) that was asked for. The degree is lower where fewer poles do as well.</summary>
    public int Order { get; }

    /// <inheritdoc/>
    public override int Degree => form.Degree;

    /// <inheritdoc/>
    public override IReadOnlyList<Complex> Poles => form.Poles.AsReadOnly();

    /// <summary>The approximant of a given order at a given point. Its <see cref="Approximant.Error"/> is NaN, since it has no region.</summary>
    public static PadeApproximant At(ScalarFunction function, Complex point, int order)
    {
        ArgumentNullException.ThrowIfNull(function);
        if (order is < 1 or > 500)
            throw new ArgumentOutOfRangeException(nameof(order), $"The order is {order}, but must lie between 1 and 500.");
        return new((IPadeForm?)PowerPade.Of(function)?.At(point, order) ?? SeriesPade.At(function, point, order), point, order, double.NaN);
    }

    /// <summary>The approximant of least order that meets a tolerance on the edge of a region, at the expansion point that suits the region.</summary>
    public static PadeApproximant Fit(ScalarFunction function, Region region, double tolerance = 1e-13, int maxDegree = 100)
    {
        ArgumentNullException.ThrowIfNull(function);
        ArgumentNullException.ThrowIfNull(region);
        Complex[] edge = region.SampleEdge(EdgeSamples);
        MatrixSpan<Complex> values = Sample([function], edge);
        double scale = Weights(values, tolerance, maxDegree)[0];
        PowerPade? power = PowerPade.Of(function);
        Complex point = power?.BestPoint(edge) ?? region.Centre;
        PadeApproximant? best = null;
        for (int order = 1; order <= Math.Clamp(maxDegree, 1, power is null ? SeriesPade.HighestUsefulOrder : 500) && !(best?.Error <= tolerance); order += 1 + order / 16)
        {
            if (power is null && best is not null && !SeriesPade.Reaches(function, point, order))
                break;
            IPadeForm form = (IPadeForm?)power?.At(point, order) ?? SeriesPade.At(function, point, order, region.Radius);
            double error = 0;
            for (int i = 0; i < edge.Length; i++)
                error = Math.Max(error, double.MinNumber(scale * (form.Evaluate(edge[i]) - values[i, 0]).Magnitude, double.PositiveInfinity));
            best = best is null || error < best.Error ? new(form, point, order, error) : best;
        }
        return best!;
    }

    /// <summary>
    /// The one expansion point for several roots at which their summed errors are equal at the two ends of an interval, by bisection.
    /// Each error is relative to the root at that point.
    /// </summary>
    /// <param name="terms">Functions such as √(z − c) and z / √(z − c), with c real and outside the interval, each with its order.</param>
    /// <param name="start">One end.</param>
    /// <param name="end">The other end.</param>
    public static double BestExpansionPoint(ReadOnlySpan<(ScalarFunction Function, int Order)> terms, double start, double end)
    {
        if (terms.IsEmpty || !(start < end) || !double.IsFinite(end - start))
            throw new ArgumentException("An expansion point needs a function, and an interval whose start is below its end.");
        (PowerPade Power, int Order)[] powers = [.. terms.ToArray().Select(term =>
            PowerPade.Of(term.Function) is { } power && term.Order > 0 && !Region.Interval(start, end).Contains(power.BranchPoint) ? (power, term.Order)
            : throw new ArgumentException("Each function must be a polynomial times a root of a linear function, with its branch point outside the interval and a positive order."))];
        (double low, double high) = (start, end);
        for (int step = 0; step < 60; step++)
        {
            double middle = low / 2 + high / 2;
            double Error(double z) => powers.Sum(term => term.Power.ErrorEstimate(middle, term.Order, z));
            (low, high) = Error(start) > Error(end) ? (low, middle) : (middle, high);
        }
        return low;
    }

    /// <inheritdoc/>
    public override Complex Evaluate(Complex z, int function = 0) =>
        function == 0 ? form.Evaluate(z) : throw new ArgumentOutOfRangeException(nameof(function), "A Padé approximant has one function.");

    internal override LinearForm[] Linearize(RationalBasis basis) => [form.Linearize(basis)];
}

/// <summary>A Padé approximant in the form in which it is stable.</summary>
internal interface IPadeForm
{
    int Degree { get; }

    Complex[] Poles { get; }

    Complex Evaluate(Complex z);

    LinearForm Linearize(RationalBasis basis);
}
