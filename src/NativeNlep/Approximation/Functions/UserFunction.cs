using System.Runtime.CompilerServices;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Approximation;

/// <summary>A delegate. Derivatives and values at matrices come from Cauchy's formula, by the trapezoidal rule on circles within its radius.</summary>
internal sealed class UserFunction(Func<Complex, Complex> function, double radius) : ScalarFunction
{
    // On half the radius the rule gains a bit a node.
    private const int Nodes = 56;

    // The first point at which it was finite.
    private StrongBox<Complex>? anchor;

    /// <summary>Complex arithmetic also gives NaN on a pole and after an overflow, which the solvers step back from. Any other NaN is refused.</summary>
    public override Complex Evaluate(Complex z)
    {
        Complex value = function(z);
        if (anchor is null && Complex.IsFinite(value))
            anchor = new(z);
        return !Complex.IsNaN(value) || !Complex.IsFinite(z) || (Complex.IsNaN(function(z)) && (!Complex.IsNaN(function(z + new Complex(6e-4, 8e-4) * radius)) || OverflowsTowards(z)))
            ? value
            : throw new ArgumentException($"The function given to ScalarFunction.From returned NaN at z = {z.Text()}, where it has no pole and does not overflow.");
    }

    internal override (Complex Value, double Size) MeasurePlain(Complex z) =>
        Evaluate(z) is var value ? (value, Math.Max(value.Magnitude, Evaluate(z + radius / 2).Magnitude)) : default;

    internal override double UserRadius => radius;

    /// <summary>Its code is unknown, so it is taken to be right to a rounding of its size.</summary>
    internal override Ball Enclose(Complex z, bool mend) =>
        MeasurePlain(z) is var (value, size) ? Ball.Of(value, Scalar.Epsilon * size) : default;

    internal override void Enclose(Complex z, Span<Ball> series, bool mend)
    {
        using var scratch = Scratch.Open();
        Span<Complex> values = scratch.Vector<Complex>(series.Length);
        Expand(z, values);
        double error = Complex.IsFinite(values[0]) ? Scalar.Epsilon * Size(z) : double.PositiveInfinity;
        for (int k = 0; k < series.Length; k++, error /= radius / 2)
            series[k] = Ball.Of(values[k], error);
    }

    internal override bool AddSingularities(List<Complex> points, double scale) => false;

    internal override void Expand(Complex z, Span<Complex> series)
    {
        int nodes = Nodes + series.Length;
        Complex value = Evaluate(z);
        if (!Complex.IsFinite(value))
        {
            series.Fill(value);
            return;
        }
        series.Clear();
        for (int j = 0; j < nodes && series.Length > 1; j++)
        {
            Complex step = Complex.FromPolarCoordinates(radius / 2, 2 * Math.PI * j / nodes), term = Evaluate(z + step) / nodes;
            for (int k = 1; k < series.Length; k++)
                series[k] += term /= step;
        }
        series[0] = value;
    }

    /// <summary>
    /// Parlett's recurrence, with f(T) T = T f(T) as a Sylvester equation between two parts of the spectrum,
    /// halved until each part is a cluster that a Taylor series covers (Davies and Higham, "A Schur-Parlett algorithm for computing matrix functions").
    /// </summary>
    internal override void AtTriangle(ReadOnlyMatrixSpan<Complex> t, MatrixSpan<Complex> result)
    {
        using var scratch = Scratch.Open();
        int n = t.Rows;
        Span<bool> apart = scratch.Vector<bool>(n);
        if (n == 0 || !TrySplit(t, apart))
        {
            SumSeries(t, n == 0 ? 0 : t[0, 0], result);
            return;
        }
        MatrixSpan<Complex> s = scratch.Copy(t), q = scratch.Matrix<Complex>(n, n), f = scratch.Matrix<Complex>(n, n);
        Dense.SetIdentity(q);
        int k = Lapack.Trsen(apart, s, q, scratch.Vector<Complex>(n));
        f.Clear();
        AtTriangle(s[..k, ..k], f[..k, ..k]);
        AtTriangle(s[k.., k..], f[k.., k..]);
        MatrixSpan<Complex> coupling = scratch.Matrix<Complex>(k, n - k);
        Dense.Multiply(f[..k, ..k], s[..k, k..], coupling);
        Dense.Multiply(Op.None, Op.None, -Complex.One, s[..k, k..], f[k.., k..], Complex.One, coupling);
        if (double.IsFinite(Dense.Largest<Complex>(coupling)))
            Dense.Scale<Complex>(1 / Lapack.Trsyl(Op.None, Op.None, s[..k, ..k], s[k.., k..], coupling, subtract: true).Scale, coupling);
        coupling.CopyTo(f[..k, k..]);
        Dense.Multiply(q, f, s);
        Dense.Multiply(Op.None, Op.Adjoint, s, q, result);
        for (int j = 0; j < n; j++)
            result.Column(j)[(j + 1)..].Clear();
    }

    /// <summary>Bisects the way from a finite value to the first that is not.</summary>
    private bool OverflowsTowards(Complex z)
    {
        const int MostHalvings = 1100;
        Complex good = anchor?.Value ?? z, bad = z;
        for (int i = 0; i < MostHalvings && (bad - good).Magnitude > 1e-3 * radius; i++)
        {
            Complex middle = good / 2 + bad / 2, value = function(middle);
            if (Complex.IsInfinity(value) || value.Magnitude > 1e100)
                return true;
            (good, bad) = Complex.IsNaN(value) ? (good, middle) : (middle, bad);
        }
        return false;
    }

    /// <summary>Cuts a spectrum that is too wide for one series at the largest gap in the distances from its first eigenvalue.</summary>
    private bool TrySplit(ReadOnlyMatrixSpan<Complex> t, Span<bool> apart)
    {
        using var scratch = Scratch.Open();
        Span<double> distances = scratch.Vector<double>(t.Rows);
        for (int i = 0; i < t.Rows; i++)
            distances[i] = (t[i, i] - t[0, 0]).Magnitude;
        distances.Sort();
        int cut = 1;
        for (int i = 2; i < t.Rows; i++)
            cut = distances[i] - distances[i - 1] > distances[cut] - distances[cut - 1] ? i : cut;
        if (distances[^1] <= radius / 8)
            return false;
        for (int i = 0; i < t.Rows; i++)
            apart[i] = (t[i, i] - t[0, 0]).Magnitude >= distances[cut];
        return true;
    }

    private void SumSeries(ReadOnlyMatrixSpan<Complex> t, Complex centre, MatrixSpan<Complex> result)
    {
        using var scratch = Scratch.Open();
        Span<Complex> series = scratch.Vector<Complex>(t.Rows == 1 ? 1 : t.Rows + 20);
        MatrixSpan<Complex> shifted = scratch.Copy(t);
        Expand(centre, series);
        TriangularFunctions.AddToDiagonal(-centre, shifted);
        TriangularFunctions.Polynomial(series, shifted, result);
    }
}
