using NativeNlep.Approximation;
using NativeNlep.Nonlinear;
using static NativeNlep.Approximation.ScalarFunction;

namespace NativeNlep.Tests.Approximation;

/// <summary>The work on a long formula, counted in calls of its innermost part and in the orders of its native calls.</summary>
public class FormulaCostTests
{
    [Test]
    public void TheSizeOfALongProductTakesOnePass()
    {
        int calls = 0;
        ScalarFunction product = Enumerable.Range(0, 100).Aggregate(From(_ => ++calls > 0 ? 3 : 0, 1), (f, _) => Pow(f * Z, 1));
        Assert.That((product.Size(1), calls), Is.EqualTo((3.0, 2)).Within(1e-10));
    }

    [Test]
    public void NestedRootsAreFollowedAlongAPathOnce()
    {
        int calls = 0;
        Complex[] path = [.. Enumerable.Range(0, 50).Select(k => 1 + Complex.FromPolarCoordinates(0.5, Math.Tau * k / 50))];
        ScalarFunction nested = Enumerable.Range(0, 45).Aggregate(From(z => ++calls > 0 ? z : 0, 1), (f, _) => Pow(f, 0.9));
        Assert.That(nested.Continue(1, path), Is.SameAs(nested));
        Assert.That(calls, Is.EqualTo(path.Length));
    }

    // The sum falls from +∞ to −∞ between any two poles, so bisection finds each root.
    [Test]
    public void DistantPolesDoNotEnlargeTheLinearization()
    {
        int[] poles = [.. Enumerable.Range(1, 600)];
        SplitProblem problem = poles.Aggregate((ScalarFunction)(-1), (f, pole) => f + 1 / (Z - pole)) * Matrix.Identity<double>(1);
        double Root(double low) => Enumerable.Range(1, 50).Aggregate(low, (below, k) => below + Math.ScaleB(1, -k) is var x && poles.Sum(pole => 1 / (x - pole)) > 1 ? x : below);
        int largest = 0;
        NativeCalls.Observer = (_, order) => largest = Math.Max(largest, order);
        try
        {
            Assert.That(problem.Solve(Region.Disk(2, 1.5), new() { Threads = 1 }).Select(pair => pair.Value.Real), Is.EqualTo(new[] { Root(1), Root(2), Root(3) }).Within(1e-12));
        }
        finally
        {
            NativeCalls.Observer = null;
        }
        Assert.That(largest, Is.LessThan(poles.Length));
    }
}
