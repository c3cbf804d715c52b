using NativeNlep.Approximation;

namespace NativeNlep.Tests.Approximation;

/// <summary>Table 9.3 of Van Buggenhout's thesis: Chebyshev nodes, and poles on the circle of radius 3.</summary>
public class ChebyshevTableTests
{
    [TestCase(18, -12.9, -13.2, -13.5, -13.6)]
    [TestCase(93, -10.6, -12.1, -11.5, -12)]
    [TestCase(198, -10.1, -11.5, -10.6, -12)]
    [TestCase(288, -9.8, -11.8, -10.4, -11.9)]
    public void TheGramMatricesAreWithinADecadeOfTheTable(int count, double updateTridiagonal, double krylovTridiagonal, double updateHessenberg, double krylovHessenberg)
    {
        Complex[] nodes = [.. Enumerable.Range(0, count).Select(k => new Complex(double.CosPi((k + 0.5) / count), 0))], ones = [.. nodes.Select(_ => Complex.One)];
        Complex[] poles = [.. Enumerable.Range(0, count - 1).Select(k => Complex.FromPolarCoordinates(3, 2 * Math.PI * k / (count - 1)))];
        foreach ((RecurrenceMethod method, double tridiagonal, double hessenberg) in new[]
            { (RecurrenceMethod.Updating, updateTridiagonal, updateHessenberg), (RecurrenceMethod.Krylov, krylovTridiagonal, krylovHessenberg) })
        {
            using var orthogonal = new OrthogonalRationalFunctions<Complex>(nodes, ones, poles, method);
            var biorthogonal = new BiorthogonalRationalFunctions<Complex>(nodes, ones, ones, poles, poles, method);
            double[] decades = [Math.Log10(biorthogonal.Gram(nodes, ones, ones).FromIdentity()), Math.Log10(orthogonal.Basis().Gram().FromIdentity())];
            TestContext.Out.WriteLine(FormattableString.Invariant($"{count} nodes, {method}: tridiagonal {decades[0]:F1}, Hessenberg {decades[1]:F1}"));
            Assert.That(decades[0], Is.LessThanOrEqualTo(tridiagonal + 1));
            Assert.That(decades[1], Is.LessThanOrEqualTo(hessenberg + 1));
        }
    }
}
