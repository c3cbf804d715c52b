using NativeNlep.Approximation;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// T on a cell, where it is meromorphic. If cuts cross the cell, T is continued across them from each side, and each such sheet is solved apart.
/// </summary>
/// <param name="Function">T, or a continuation of it.</param>
/// <param name="Cell">The cell, with its margin.</param>
/// <param name="Poles">The poles in the cell or near it.</param>
internal sealed record Sheet(MatrixFunction Function, Cell Cell, Complex[] Poles)
{
    // Two continuations of a function differ by a jump, which is far more than this share of it.
    private const double SameValue = 1e-10;

    // The points of the edge and of the inside at which the swing is measured, and those inside for a fit of poles.
    private const int EdgeSamples = 48, InnerSamples = 16, FitSamples = 100;

    // The degree of that fit, and by how much it may miss its tolerance.
    private const int FitDegree = 60, FitMiss = 100;

    // Shares of the radius: how far outside a pole of the fit is followed up, and how far that may move it.
    private const double NearCell = 0.1, FitError = 1e-2;

    /// <summary>The share of the cell's radius within which nothing can be told apart from a pole.</summary>
    public const double PoleRadius = 1e-7;

    // The accuracy of the fit whose poles are the first guesses at a denominator's zeros.
    private const double FitTolerance = 1e-10;

    // A swing that costs no digit that matters, and the terms of a series that see a zero of any likely order.
    private const double ModerateSwing = 1e3;
    private const int SeriesLength = 10;

    private double? swing;

    public SplitFunction Split => Function.Split!;

    public double Resolution => Math.Max(PoleRadius * Cell.Radius, Thresholds.FullAccuracy * Cell.Centre.Magnitude);

    /// <summary>
    /// How much larger a function that is to be approximated gets than T changes where it is small. An error in the approximant
    /// moves the eigenvalues there by so many times its size, relative to the cell.
    /// </summary>
    public double Swing => IsApproximated && Function.Split is { } split ? swing ??= MeasureSwing(split) : 1;

    /// <summary>Whether the method that is to solve it approximates its functions.</summary>
    public bool IsApproximated { get; init; } = true;

    /// <summary>The sheets that some of the anchors lie on. Null if the cell must be smaller for that.</summary>
    public static List<Sheet>? Over(MatrixFunction function, Cell cell, IEnumerable<Complex> anchors)
    {
        if (function.Split is not { } split)
            return [new(function, cell, [])];
        var continuations = new List<SplitFunction>();
        foreach (Complex anchor in Array.Exists(split.Functions, Formula.HasCuts) ? anchors : [cell.Centre])
        {
            if (continuations.Exists(known => Agree(known, split, anchor)))
                continue;
            ScalarFunction[] continued = [.. split.Functions.Select(f => f.Continue(anchor, cell.Edge)).OfType<ScalarFunction>()];
            if (continued.Length < split.Functions.Length)
                return null;
            continuations.Add(continued.SequenceEqual(split.Functions) ? split : split.With(continued));
        }
        Complex[]?[] poles = [.. continuations.Select(continuation => FindPoles(continuation, cell))];
        return poles.Contains(null) ? null : [.. continuations.Zip(poles, (continuation, found) => new Sheet(continuation, cell, found!))];
    }

    /// <summary>The poles that rational denominators show. A removable singularity is none.</summary>
    public static IEnumerable<Complex> RationalPoles(SplitFunction function) =>
        function.Functions.SelectMany(f => f.RationalPoles()).Distinct();

    /// <summary>Whether two functions over the same matrices have the same values at z.</summary>
    public static bool Agree(SplitFunction first, SplitFunction second, Complex z) =>
        first == second || first.Functions.Zip(second.Functions)
            .All(pair => pair.First == pair.Second || Agree(pair.First, pair.Second, z));

    /// <summary>Drops a part of z that is only noise. That puts it on an axis, where cuts lie.</summary>
    public static Complex OntoAxes(Complex z, double noise) => new(Math.Abs(z.Real) <= noise ? 0 : z.Real, Math.Abs(z.Imaginary) <= noise ? 0 : z.Imaginary);

    public bool IsAtPole(Complex z)
    {
        foreach (Complex pole in Poles)
        {
            if ((z - pole).Magnitude <= Resolution)
                return true;
        }
        return false;
    }

    private static bool Agree(ScalarFunction first, ScalarFunction second, Complex z)
    {
        // The size is at least that of the value, and costlier to find.
        Complex value = second.Evaluate(z);
        double difference = (first.Evaluate(z) - value).Magnitude;
        return !(difference > SameValue * value.Magnitude && difference > SameValue * second.Size(z));
    }

    private double MeasureSwing(SplitFunction split)
    {
        Complex[] points = [.. Cell.Edge.Where((_, i) => i % (1 + Cell.Edge.Length / EdgeSamples) == 0), .. Cell.Scatter(InnerSamples)];
        double[] slopes = Array.ConvertAll(points, z => Cell.Radius * split.Functions.Select((f, i) => f.Derivative(z).Magnitude * split.Norms[i]).Sum());
        return split.Functions.Index().Where(term => term.Item.AsRational() is null && split.Norms[term.Index] > 0).Select(term =>
        {
            double[] sizes = Array.ConvertAll(points, z => term.Item.Evaluate(z).Magnitude * split.Norms[term.Index]);
            double Swing(IEnumerable<double> least) => double.MinNumber(sizes.Max() / least.Order().ElementAt(1), double.PositiveInfinity);
            double plain = sizes.Max() == 0 ? 1 : Swing(sizes.Zip(slopes, (size, slope) => size + slope));

            // Beside a multiple zero the function and its slope are both small at any scale, and no smaller cell would help.
            return plain <= ModerateSwing ? plain : Math.Min(plain, Swing(points.Select(z => split.Norms[term.Index] * Nearby(term.Item, z))));
        }).Append(1).Max();
    }

    /// <summary>How large the first terms of its series let a function be within a quarter of the radius.</summary>
    private double Nearby(ScalarFunction function, Complex z)
    {
        Span<Complex> series = stackalloc Complex[SeriesLength];
        function.Taylor(z, series);
        double sum = 0;
        for (int k = SeriesLength - 1; k >= 0; k--)
            sum = sum * Cell.Radius / 4 + series[k].Magnitude;
        return sum;
    }

    /// <summary>
    /// The zeros of the denominators that are not removable. Null if the cell must be smaller to find them.
    /// </summary>
    private static Complex[]? FindPoles(SplitFunction function, Cell cell)
    {
        List<Complex> poles = [.. RationalPoles(function)];
        foreach (ScalarFunction f in function.Functions)
        {
            foreach (ScalarFunction factor in f.Denominators().SelectMany(Zeros.OtherFactors).Distinct())
            {
                if (FindZeros(factor, cell) is not { } zeros)
                    return null;
                poles.AddRange(zeros.Where(zero => !f.IsRemovable(factor, zero)));
            }
        }

        // At a branch point, which lies outside the cell, det T has no whole order that a count could divide out.
        poles.RemoveAll(pole => !cell.Contains(pole)
            && Array.Exists(function.BranchPoints, point => (point - pole).Magnitude <= PoleRadius * cell.Radius));
        var distinct = new List<Complex>();
        foreach (Complex pole in poles.Where(pole => cell.Distance(pole) < cell.Radius))
        {
            if (!distinct.Exists(other => (other - pole).Magnitude <= PoleRadius * cell.Radius))
                distinct.Add(pole);
        }
        return [.. distinct];
    }

    /// <summary>
    /// The poles of an AAA fit to f′/f, polished on the formula. Null if there is no such fit. Each zero has a whole
    /// residue there, whereas 1/f may overflow, or be so large in one place that it hides the zeros in another.
    /// </summary>
    private static List<Complex>? FindZeros(ScalarFunction function, Cell cell)
    {
        if (function is BesselFunction bessel && bessel.HasNoZeroWithin(cell.Edge))
            return [];
        if (Formula.PhaseRange(function, cell.Edge) is not null && !function.Denominators().Any())
            return [];
        (Complex Point, Ball Value)[] samples =
            [.. cell.Edge.Concat(cell.Scatter(FitSamples)).Distinct().Select(z => (z, LogarithmicSlope(function, z)))];

        // A sample within rounding of a zero would spoil the fit.
        (Complex Point, Ball Value)[] known = Array.FindAll(samples, sample =>
            sample.Value.Error <= FitTolerance * (sample.Value.Value.Magnitude + 1 / cell.Radius)
                && sample.Value.IsBounded);
        if (2 * known.Length <= samples.Length)
            known = Array.FindAll(samples, sample => Complex.IsFinite(sample.Value.Value));
        if (2 * known.Length <= samples.Length)
            return null;
        Complex[] values = Array.ConvertAll(known, sample => sample.Value.Value);
        AaaApproximant fit = AaaApproximant.Fit(
            Array.ConvertAll(known, sample => sample.Point), new(values, values.Length, 1), FitTolerance, FitDegree);
        if (fit.Error > FitMiss * FitTolerance)
            return null;
        var zeros = new List<Complex>();
        foreach (Complex guess in fit.Poles.Where(pole => cell.Distance(pole) < NearCell * cell.Radius))
        {
            if (Zeros.Polish(function, guess) is { } zero && (zero - guess).Magnitude < FitError * cell.Radius)
                zeros.Add(zero);
        }
        return zeros;
    }

    private static Ball LogarithmicSlope(ScalarFunction function, Complex z)
    {
        Span<Ball> line = stackalloc Ball[2];
        function.Enclose(z, line, mend: false);
        return line[1] / line[0];
    }
}
