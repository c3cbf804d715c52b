using NativeNlep.Nonlinear;

namespace NativeNlep.Tests.Nonlinear;

public class DeflationTests
{
    // The eigenvalues are 1, 2, 3 and 4; the last two share a vector.
    private static SplitProblem Quadratic => SplitProblem.Polynomial(
        Matrix.FromArray(new double[,] { { 0, 12 }, { -2, 14 } }), Matrix.FromArray(new double[,] { { -1, -6 }, { 2, -9 } }), Matrix.Identity<double>(2));

    [TestCase(0.3, 0.8)]
    [TestCase(2.0001, 0)]
    public void ProductsSolvesAdjointsAndDerivativesAgree(double re, double im)
    {
        using var run = new SearchContext(Quadratic.Prepare(), null, default);
        DeflatedFunction deflated = WithoutThree(run);
        Complex z = new(re, im);
        Complex[] x = new Complex[5], y = new Complex[5];
        run.Random.Fill<Complex>(x.AsSpan());
        run.Random.Fill<Complex>(y.AsSpan());
        Complex[] Apply(Complex at, int derivative, Complex[] vector, Op op)
        {
            var image = new Complex[5];
            deflated.Apply<Complex>(at, derivative, vector.AsSpan(), image.AsSpan(), op);
            return image;
        }
        Complex Form(Complex at, int derivative) => Vectors.Dot<Complex>(y, Apply(at, derivative, x, Op.None));

        for (int derivative = 0; derivative < 2; derivative++)
            Assert.That((Form(z, derivative) - Vectors.Dot<Complex>(Apply(z, derivative, y, Op.Adjoint), x)).Magnitude, Is.LessThan(1e-6));
        Assert.That((Form(z, 1) - (Form(z + 0.01, 0) - Form(z - 0.01, 0)) / 0.02).Magnitude, Is.LessThan(1e-6));
        ShiftedInverse inverse = deflated.Around(run.NewInverse());
        inverse.Factor(z);
        foreach (Op op in (Op[])[Op.None, Op.Adjoint])
        {
            Complex[] back = Apply(z, 0, x, op);
            inverse.Solve<Complex>(back.AsSpan(), op);
            Assert.That(back.Zip(x, (a, b) => (a - b).Magnitude).Max(), Is.LessThan(1e-7));
        }
    }

    [Test]
    public void TheEigenvalueThatIsLeftIsFoundAlthoughItSharesItsVector()
    {
        using var run = new SearchContext(Quadratic.Prepare(), null, default);
        DeflatedFunction deflated = WithoutThree(run);
        var vector = new Complex[5];
        deflated.Lift(4, [1, 1], vector);
        var slope = new Complex[5];
        deflated.Apply<Complex>(4, 1, vector.AsSpan(), slope.AsSpan());

        Assert.That((RayleighFunctional.Find<Complex>(deflated, slope, vector, 3.8)!.Value - 4).Magnitude, Is.LessThan(1e-9));
        Assert.That(deflated.OriginalPair(4, vector).Residual, Is.LessThan(1e-12));
    }

    [Test]
    public void TheFunctionalLeavesTheRealAxisWhereItHasNoRealRoot()
    {
        Complex root = RayleighFunctional.Find<double>(SplitProblem.Polynomial(Spectra.One, Spectra.One, Spectra.One).Prepare(), [1], [1], 3)!.Value;

        Assert.That((root.Real, Math.Abs(root.Imaginary)), Is.EqualTo((-0.5, Math.Sqrt(0.75))).Within(1e-14));
    }

    private static DeflatedFunction WithoutThree(SearchContext run)
    {
        var deflated = new DeflatedFunction(run.Function, run.Workspace, 2);
        foreach (Eigenpair pair in Quadratic.SolveAll().Take(3))
        {
            var vector = new Complex[deflated.Order];
            deflated.Lift(pair.Value, pair.Vector.Span, vector);
            deflated.Add(pair.Value, vector);
        }
        return deflated;
    }
}
