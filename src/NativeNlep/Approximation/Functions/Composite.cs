using System.Runtime.CompilerServices;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Approximation;

/// <summary>
/// An operation on other functions. It is evaluated in plain arithmetic, unless that leaves the range of a double on
/// the way, or a pole may cancel. Then it is evaluated in <see cref="Ball"/> arithmetic.
/// </summary>
internal abstract class Composite : ScalarFunction
{
    /// <summary>Below this the smaller part of a complex number may have lost digits that count.</summary>
    public const double LeastAccurate = 1e-290;

    // The error bound of a Bessel function is about so many times that of a sine.
    private const double BesselCoarseness = 16;

    private StrongBox<Complex[]?>? evidentPoles;
    private ScalarFunction[]? divisors;
    private Complex[]? barriers;
    private double coarseness;

    /// <summary>The functions at whose zeros a part of the formula is infinite.</summary>
    public ScalarFunction[] Divisors => divisors ??=
        [.. this.Nodes().Where(node => node is Power { Exponent.Real: < 0 } or Unary { HasPoleAtZero: true })
            .SelectMany(node => Apart(node.Operands[0]))];

    /// <summary>
    /// How much larger its error bounds are than an elementary formula's, even where nothing cancels.
    /// </summary>
    public double Coarseness => coarseness > 0 ? coarseness : coarseness = HoldsBessel() ? BesselCoarseness : 1;

    internal sealed override Complex[]? EvidentPoles =>
        Divides ? (evidentPoles ??= new(FindEvidentPoles())).Value : [];

    private bool MayCancelPole => Divides && EvidentPoles is null;

    public sealed override Complex Evaluate(Complex z) =>
        !MayCancelPole && Plain(z) is var value && (Complex.IsFinite(value) || !Complex.IsFinite(z))
            ? value
            : Enclose(z, mend: true).Value;

    internal sealed override (Complex Value, double Size) Measure(Complex z)
    {
        (Complex value, double size) = MeasurePlain(z);
        bool inRange = Complex.IsFinite(value) && double.IsFinite(size);
        if ((inRange && !MayCancelPole) || !Complex.IsFinite(z))
            return (value, size);
        Ball ball = Enclose(z, mend: true);
        if (inRange && !(ball.Error < Enclose(z, mend: false).Error))
            return (ball.Value, size);
        return (ball.Value, ball.Value.Magnitude + ball.Error / Scalar.Epsilon);
    }

    /// <summary>The widest circle around a point on which Cauchy's formula is worth trying.</summary>
    public double WidestCircle(Complex z)
    {
        double reach = UserRadius;
        foreach (Complex barrier in barriers ??= FindBarriers())
            reach = Math.Min(reach, (z - barrier).Magnitude);
        return reach / 2;
    }

    /// <summary>NaN in place of a result that underflowed, which a later factor might bring back into range.</summary>
    protected static Complex InRange(Complex result, Complex first, Complex second) =>
        Math.Abs(result.Real) + Math.Abs(result.Imaginary) < LeastAccurate && first != 0 && second != 0
            ? Complex.NaN
            : result;

    /// <summary>Restores the accuracy that this operation lost near a removable singularity.</summary>
    protected void Mend(Complex z, Span<Ball> series)
    {
        if (MayCancelPole)
            RemovableSingularity.Mend(this, z, series);
    }

    private protected sealed override void WriteTaylor(Complex z, Span<Complex> coefficients)
    {
        if (!MayCancelPole)
        {
            Expand(z, coefficients);
            if (AreFinite(coefficients) || !Complex.IsFinite(z))
                return;
        }
        using var scratch = Scratch.Open();
        Span<Ball> series = scratch.Vector<Ball>(coefficients.Length);
        Enclose(z, series, mend: true);
        for (int k = 0; k < series.Length; k++)
            coefficients[k] = series[k].Value;
    }

    /// <summary>What is kept must hold for every value of the parameters, which may move a zero onto a pole.</summary>
    private Complex[]? FindEvidentPoles() =>
        !HoldsParameter ? Poles.Evident(this) : Array.Exists(Divisors, divisor => divisor.HoldsVariable) ? null : [];

    /// <summary>
    /// With Bessel functions a circle is costly, so it pays to know the true poles beforehand, and the branch points of
    /// Y, K and H. Unlike that of sin(√z)/√z, those seldom cancel.
    /// </summary>
    private Complex[] FindBarriers()
    {
        if (!HoldsBessel() || HoldsParameter || double.IsFinite(UserRadius))
            return [];
        IEnumerable<ScalarFunction> singular = this.Nodes().Where(node => node is BesselFunction { IsSingular: true });
        return [.. singular.SelectMany(Formula.BranchPoints).Concat(this.RationalPoles()).Distinct()];
    }

    /// <summary>A Bessel function knows where its zeros can be, which a product with it does not.</summary>
    private static IEnumerable<ScalarFunction> Apart(ScalarFunction divisor) =>
        divisor.Factors().Any(factor => factor is BesselFunction) ? divisor.Factors() : [divisor];

    private bool HoldsBessel() => this.Nodes().Any(node => node is BesselFunction or SphericalBessel or CardinalSine);

    private static bool AreFinite(ReadOnlySpan<Complex> values)
    {
        foreach (Complex value in values)
        {
            if (!Complex.IsFinite(value))
                return false;
        }
        return true;
    }
}
