using NativeNlep.Approximation;

namespace NativeNlep.Tests.Approximation;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class RationalLeastSquaresTests<T> where T : unmanaged, INumberBase<T>
{
    private static readonly T[] Poles = [At(2, 1), At(double.PositiveInfinity), At(-1.5), At(-1.5)];

    private static T At(double re, double im = 0) => Scalar.From<T>(new Complex(re, im));

    private static (T Node, T Weight, T Value)[] Samples(int count)
    {
        var random = new Random(count);
        T Next() => At(2 * random.NextDouble() - 1, random.NextDouble() - 0.5);
        return [.. Enumerable.Range(0, count).Select(_ => (Next(), Next() + At(1.5), Next()))];
    }

    /// <summary>Against the QR factorization of the weighted partial fractions.</summary>
    private static void ShouldFit(RationalLeastSquares<T> fit, (T Node, T Weight, T Value)[] samples, double tolerance = 1e-11)
    {
        static Complex Term(Complex z, int j) => j switch { 0 => 1, 1 => z, 2 => 1 / (z - Scalar.ToComplex(Poles[0])), _ => Complex.Pow(z + 1.5, 2 - j) };
        StridedMatrix<Complex> q = new PlainMatrix(samples.Length, 5, (i, j) => Scalar.ToComplex(samples[i].Weight) * Term(Scalar.ToComplex(samples[i].Node), j));
        var tau = new Complex[5];
        Lapack.Geqrf<Complex>(q.View, tau);
        Lapack.Orgqr<Complex>(q.View, tau);
        PlainMatrix wanted = PlainMatrix.Vector([.. samples.Select(s => Scalar.ToComplex(s.Weight * s.Value))]), best = q.Plain * (q.Plain.Adjoint * wanted);
        PlainMatrix.Vector([.. samples.Select(s => Scalar.ToComplex(s.Weight * fit.Evaluate(s.Node)))]).ShouldBe(best, tolerance);
        Assert.That(fit.ToApproximant().Misfit, Is.EqualTo((wanted - best).Norm / wanted.Norm).Within(tolerance));
    }

    [Test]
    public void AWindowOfSamplesIsFittedAsIfFromTheStart()
    {
        (T Node, T Weight, T Value)[] samples = Samples(600);
        using var fit = new RationalLeastSquares<T>(Poles);
        for (int i = 0; i < samples.Length; i++)
        {
            fit.Add(samples[i].Node, samples[i].Weight, samples[i].Value);
            if (i >= 200)
                fit.Remove(samples[i - 200].Node);
            if (i % 50 == 4)
                ShouldFit(fit, samples[Math.Max(i - 199, 0)..(i + 1)]);
        }
        Assert.That(fit.Rebuilds, Is.LessThanOrEqualTo(1));
    }

    [Test]
    public void AWindowThatDriftsStaysAccurate()
    {
        (T Node, T Weight, T Value)[] samples = [.. Samples(1500).Select((s, i) => s with { Node = At(-1 + i / 600.0) })];
        using var fit = new RationalLeastSquares<T>(Poles);
        for (int i = 0; i < samples.Length; i++)
        {
            fit.Add(samples[i].Node, samples[i].Weight, samples[i].Value);
            if (i >= 300)
                fit.Remove(samples[i - 300].Node);
            if (i % 100 == 99 && i >= 300)
                ShouldFit(fit, samples[(i - 299)..(i + 1)], 1e-9);
        }
    }

    [Test]
    public void AnOutlierLeavesNoTrace([Values("value", "weight", "node")] string kind)
    {
        (T Node, T Weight, T Value)[] samples = Samples(30);
        using var fit = new RationalLeastSquares<T>(Poles);
        T node = At(kind == "node" ? 1e7 : 0.1234);
        fit.Add(node, At(kind == "weight" ? 1e12 : 1), At(kind == "value" ? 1e15 : 0));
        foreach ((T z, T weight, T value) in samples)
            fit.Add(z, weight, value);
        fit.Remove(node);
        Assert.That(fit.Rebuilds, Is.EqualTo(1));
        ShouldFit(fit, samples);
    }

    [Test]
    public void FewSamplesAreInterpolated()
    {
        (T Node, T Weight, T Value)[] samples = Samples(7);
        using var fit = new RationalLeastSquares<T>(Poles, functions: 2);
        foreach ((T node, T weight, T value) in samples)
            fit.Add(node, weight, value, node);
        for (int gone = 1; gone <= 7; gone++)
        {
            fit.Remove(samples[gone - 1].Node);
            if (gone >= 2)
                Assert.That(samples[gone..].Select(s => Scalar.Abs(fit.Evaluate(s.Node) - s.Value) + Scalar.Abs(fit.Evaluate(s.Node, 1) - s.Node)), Is.All.LessThan(1e-10));
        }
        Assert.That(() => fit.Evaluate(T.One), Throws.InvalidOperationException);
    }

    [Test]
    public void TheFitGivesItsResidues()
    {
        using var fit = new RationalLeastSquares<T>([At(2), At(double.PositiveInfinity), At(-3)]);
        foreach ((T z, T weight, _) in Samples(20))
            fit.Add(z, weight, At(4) / (z - At(2)) + z - At(5) / (z + At(3)));
        PlainMatrix.Vector(fit.ToApproximant().Residues()).ShouldBe(PlainMatrix.Vector(4, -5), 1e-11);
        Assert.That(() => fit.Add(At(2), T.One, T.One), Throws.ArgumentException.With.Message.Contains("lies on a node"));
        Assert.That(() => fit.Add(At(0.5), T.One, At(double.NaN)), Throws.ArgumentException.With.Message.Contains("NaN"));
        Assert.That(() => fit.Remove(At(0.5)), Throws.ArgumentException.With.Message.Contains("not a node"));
    }
}
