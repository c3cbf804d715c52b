using NativeNlep.Approximation;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Tests.Approximation;

public class ScalarFunctionTests
{
    private static readonly Complex I = Complex.ImaginaryOne;

    // Each function with its value and its first two derivatives in closed form.
    private static readonly Dictionary<string, (ScalarFunction Function, Func<Complex, Complex[]> Exact)> Cases = new()
    {
        ["polynomial"] = (Pow(Z, 3) - 2 * Z + I, z => [z * z * z - 2 * z + I, 3 * z * z - 2, 6 * z]),
        ["rational"] = (Z / (Z + 4), z => [z / (z + 4), 4 / ((z + 4) * (z + 4)), -8 / Complex.Pow(z + 4, 3)]),
        ["sqrt"] = (Sqrt(Z + 3), z => [Complex.Sqrt(z + 3), 0.5 / Complex.Sqrt(z + 3), -0.25 / Complex.Pow(z + 3, 1.5)]),
        ["power"] = (Pow(2 * Z, 0.675), z => [Complex.Pow(2 * z, 0.675), 1.35 * Complex.Pow(2 * z, -0.325), -0.8775 * Complex.Pow(2 * z, -1.325)]),
        ["exp"] = (Exp(-Z * Z), z => [Complex.Exp(-z * z), -2 * z * Complex.Exp(-z * z), (4 * z * z - 2) * Complex.Exp(-z * z)]),
        ["log"] = (Log(Z), z => [Complex.Log(z), 1 / z, -1 / (z * z)]),
        ["sin"] = (Sin(2 * Z), z => [Complex.Sin(2 * z), 2 * Complex.Cos(2 * z), -4 * Complex.Sin(2 * z)]),
        ["tan"] = (Tan(Z), z => [Complex.Tan(z), Complex.Pow(Complex.Cos(z), -2), 2 * Complex.Tan(z) * Complex.Pow(Complex.Cos(z), -2)]),
        ["tanh"] = (Tanh(Z), z => [Complex.Tanh(z), Complex.Pow(Complex.Cosh(z), -2), -2 * Complex.Tanh(z) * Complex.Pow(Complex.Cosh(z), -2)]),
        ["delegate"] = (From(Complex.Log, analyticRadius: 0.7), z => [Complex.Log(z), 1 / z, -1 / (z * z)]),
    };

    private static IEnumerable<string> Names => Cases.Keys;

    [TestCaseSource(nameof(Names))]
    public void DerivativesMatchTheirClosedForms(string name)
    {
        foreach (Complex z in new Complex[] { 0.8, new(1.3, -0.6) })
        {
            Complex[] exact = Cases[name].Exact(z);
            Assert.That(Enumerable.Range(0, 3).Select(k => (Cases[name].Function.Derivative(z, k) - exact[k]).Magnitude), Is.All.LessThan(1e-13));
            Assert.That((Cases[name].Function.Evaluate(z) - exact[0]).Magnitude, Is.LessThan(1e-14));
        }
    }

    [TestCaseSource(nameof(Names))]
    public void ADefectiveMatrixGetsTheDerivatives(string name)
    {
        // J has a Jordan block of order 3 and two simple eigenvalues, and A = R J R for the reflector R = I − 0.4 · ones.
        Complex[] diagonal = [1.1, 1.1, 1.1, new(2, 1), 0.8];
        MatrixSpan<Complex> jordan = new(new Complex[25], 5, 5), exact = new(new Complex[25], 5, 5), actual = new(new Complex[25], 5, 5);
        for (int i = 0; i < 5; i++)
            (jordan[i, i], exact[i, i]) = (diagonal[i], Cases[name].Exact(diagonal[i])[0]);
        jordan[0, 1] = jordan[1, 2] = 1;
        exact[0, 1] = exact[1, 2] = Cases[name].Exact(1.1)[1];
        exact[0, 2] = Cases[name].Exact(1.1)[2] / 2;

        Cases[name].Function.Evaluate(Reflected(jordan), actual);
        Dense.Add(-Complex.One, Reflected(exact), actual);
        Assert.That(Dense.Largest<Complex>(actual), Is.LessThan(1e-12 * Dense.Largest<Complex>(exact)));
    }

    [Test]
    public void TheNegativeAxisLiesOnTheUpperSide() => Assert.That(
        new[] { Sqrt(-Z).Evaluate(4) - 2 * I, Log(-Z).Evaluate(1) - Math.PI * I, Pow(-Z, 0.25).Evaluate(4) - (1 + I), Pow(Z, 2).Derivative(0, 2) - 2 }.Select(error => error.Magnitude), Is.All.LessThan(1e-15));

    [Test]
    public void SingularitiesComeFromTheFormula()
    {
        Assert.That((Exp(Z) / (Z * Z + 4)).Singularities()!.Select(z => (z * z + 4).Magnitude), Has.Exactly(2).LessThan(1e-14));
        IReadOnlyList<Complex> cut = Sqrt(I * (Z - 5)).Singularities()!;
        Assert.That((cut[0], cut.All(z => z.Real == 5 && z.Imaginary >= 0), cut.Max(z => z.Imaginary)), Is.EqualTo((new Complex(5, 0), true, 1e8)));
        Assert.That((Sin(Z).Singularities()!.Count, Tan(Z).Singularities()), Is.EqualTo((0, (object?)null)));
    }

    [Test]
    public void AMatrixAtASingularityIsRefused() => Assert.That(
        () => Log(Z).Evaluate(new(new Complex[] { 0, 0, 1, 2 }, 2, 2), new(new Complex[4], 2, 2)), Throws.TypeOf<ArithmeticException>());

    private static MatrixSpan<Complex> Reflected(ReadOnlyMatrixSpan<Complex> a)
    {
        MatrixSpan<Complex> reflector = new(Enumerable.Range(0, 25).Select(k => (Complex)(k % 6 == 0 ? 0.6 : -0.4)).ToArray(), 5, 5), half = new(new Complex[25], 5, 5);
        var result = new MatrixSpan<Complex>(new Complex[25], 5, 5);
        Dense.Multiply(reflector, a, half);
        Dense.Multiply(half, reflector, result);
        return result;
    }
}
