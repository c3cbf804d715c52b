using NativeNlep.Applications;
using NativeNlep.Krylov;

namespace NativeNlep.Tests.Applications;

/// <summary>
/// The construction of section 3.5.1 of Zhou's thesis: A = S [H, g aᵀ; a gᵀ, ηI] Sᵀ for a diagonal H, with constraints that fix the last coordinates at ζ²a,
/// of norm ζ = 0.9. S is a reflection. Small problems are stored as dense matrices, and large ones are operators.
/// </summary>
internal sealed class KnownMinimum : ILinearOperator<double>
{
    private const double Zeta = 0.9;
    private readonly double[] h, g, a, mirror, b;
    private readonly double[][] columns;
    private readonly double eta;

    public KnownMinimum(double[] h, double[] g, int constraints, int seed = 0)
    {
        var random = new Random(seed);
        double[] Draw(int length, double norm) => Enumerable.Range(0, length).Select(_ => random.NextDouble() - 0.5).ToArray() is var x && Math.Sqrt(Dot(x, x)) is var size
            ? Array.ConvertAll(x, entry => entry * norm / size) : [];
        (this.h, this.g, a, mirror, eta) = (h, g, Draw(constraints, 1 / Zeta), Draw(h.Length + constraints, 1), 3 * h.Max(Math.Abs));
        double[][] mixing = [.. Enumerable.Range(0, constraints).Select(j => Draw(constraints, 0.5).Select((entry, i) => (entry + (i == j ? 1 : 0)) * (j + 1)).ToArray())];
        columns = Array.ConvertAll(mixing, column => Reflect([.. new double[h.Length], .. column]));
        b = Array.ConvertAll(mixing, column => Zeta * Zeta * Dot(column, a));
        Matrix<double> c = Matrix.View(columns.SelectMany(column => column).ToArray(), Order, constraints);
        Problem = Order > 100 ? new(this, c, b)
            : new(Matrix.View(Enumerable.Range(0, Order).SelectMany(j => Times([.. Enumerable.Range(0, Order).Select(i => i == j ? 1.0 : 0)])).ToArray(), Order, Order), c, b);
    }

    public ConstrainedRayleighProblem Problem { get; }

    public int Order => mirror.Length;

    /// <summary>The dense solution, by bisection on the distance of the multiplier below the spectrum, and the value of the dual function there.</summary>
    public (double Multiplier, double Minimum) Exact()
    {
        double lowest = h.Min(), room = 1 - Zeta * Zeta, low = 1e-30 * eta, high = 1e10 * eta;
        double[] Solution(double distance) => [.. g.Zip(h, (gi, hi) => gi / (hi - lowest + distance))];
        for (int step = 0; step < 70; step++)
        {
            double middle = Math.Sqrt(low) * Math.Sqrt(high);
            (low, high) = Solution(middle) is var x && Dot(x, x) > room ? (middle, high) : (low, middle);
        }
        return (lowest - high, eta * Zeta * Zeta + (lowest - high) * room - Dot(g, Solution(high)));
    }

    public void ShouldBeFeasible(ReadOnlySpan<double> vector)
    {
        double[] v = vector.ToArray();
        Assert.That(Dot(v, v), Is.EqualTo(1).Within(1e-13));
        Assert.That(columns.Select(column => Dot(column, v)), Is.EqualTo(b).Within(1e-12));
    }

    public void Apply(ReadOnlySpan<double> x, Span<double> y) => Times(x.ToArray()).CopyTo(y);

    private static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
            sum += x[i] * y[i];
        return sum;
    }

    private double[] Times(double[] x)
    {
        x = Reflect(x);
        double alongG = Dot(g, x), alongA = Dot(a, x.AsSpan(h.Length));
        for (int i = 0; i < x.Length; i++)
            x[i] = i < h.Length ? h[i] * x[i] + g[i] * alongA : eta * x[i] + a[i - h.Length] * alongG;
        return Reflect(x);
    }

    private double[] Reflect(double[] x)
    {
        double along = 2 * Dot(mirror, x);
        for (int i = 0; i < x.Length; i++)
            x[i] -= along * mirror[i];
        return x;
    }
}
