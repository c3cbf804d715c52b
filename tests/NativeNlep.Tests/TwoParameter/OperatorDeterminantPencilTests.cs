using NativeNlep.Krylov;
using NativeNlep.TwoParameter;

namespace NativeNlep.Tests.TwoParameter;

[TestFixture(typeof(double), KrylovMethod.KrylovSchur)]
[TestFixture(typeof(double), KrylovMethod.Arpack)]
[TestFixture(typeof(Complex), KrylovMethod.KrylovSchur)]
[TestFixture(typeof(Complex), KrylovMethod.Arpack)]
public class OperatorDeterminantPencilTests<T>(KrylovMethod engine) where T : unmanaged, INumberBase<T>
{
    private readonly KrylovOptions options = new() { Method = engine };

    private static (OperatorDeterminant<T> Implicit, PlainMatrix Formed) Determinant(int n1, int n2, int seed, double factor = 1)
    {
        Matrix<T>[] m = [.. new[] { n1, n1, n2, n2 }.Select((n, k) => Matrix.FromArray((factor * PlainMatrix.Random<T>(n, n, 100 * seed + k * k)).ToArray<T>()))];
        return (new(m[0], m[1], m[2], m[3]), Oracle.Determinant(m[0], m[1], m[2], m[3]));
    }

    [TestCase(1, 1, 1)]
    [TestCase(3, 2, 6)]
    [TestCase(7, 10, 5)]
    public void BothEndsAgreeWithQz(int n1, int n2, int count)
    {
        var (a, b) = (Determinant(n1, n2, 1), Determinant(n1, n2, 2));
        var pencil = new OperatorDeterminantPencil<T>(a.Implicit, b.Implicit);
        Complex[] exact = Oracle.Qz(a.Formed, b.Formed).Values;
        SolveResult<Eigenpair> smallest = pencil.SolveSmallest(count, options), largest = pencil.SolveLargest(count, options);
        smallest.Select(pair => pair.Value).ShouldBeBest(exact, mu => mu.Magnitude, count);
        largest.Select(pair => pair.Value).ShouldBeBest(exact, mu => -mu.Magnitude, count);
        foreach (Eigenpair pair in smallest.Concat(largest))
            Assert.That(((a.Formed - pair.Value * b.Formed) * pair.Vector.Plain()).Norm, Is.LessThan(1e-9 * (a.Formed.Norm + pair.Value.Magnitude * b.Formed.Norm)));
    }

    [Test]
    public void EachValueHasItsUncertaintyAndLeftVector([Values(1e-5, 1e-12)] double tolerance)
    {
        var (a, b) = (Determinant(9, 10, 1), Determinant(9, 10, 2));
        Complex[] exact = Oracle.Qz(a.Formed, b.Formed).Values;
        var pencil = new OperatorDeterminantPencil<T>(a.Implicit, b.Implicit);
        SolveResult<Eigenpair> result = pencil.SolveSmallest(5, options with { Tolerance = tolerance, LeftVectors = true });
        Assert.That(result, Has.Count.EqualTo(5));
        foreach (Eigenpair pair in result)
        {
            Assert.That(exact.Min(mu => (mu - pair.Value).Magnitude), Is.LessThan(10 * pair.Uncertainty));
            Assert.That(pair.Uncertainty, Is.LessThan(1e3 * tolerance));
            PlainMatrix shifted = a.Formed - pair.Value * b.Formed;
            Assert.That((shifted.Adjoint * pair.LeftVector.Plain()).Norm, Is.LessThan(10 * tolerance * shifted.Norm));
        }
    }

    [Test]
    public void ScalingADeterminantScalesTheEigenvalues([Values(1e50, 1e-50)] double factor)
    {
        var (a, b) = (Determinant(7, 6, 1), Determinant(7, 6, 2));
        new OperatorDeterminantPencil<T>(Determinant(7, 6, 1, factor).Implicit, b.Implicit).SolveSmallest(4, options).Select(pair => pair.Value / (factor * factor))
            .ShouldBeBest(Oracle.Qz(a.Formed, b.Formed).Values, mu => mu.Magnitude, 4);
    }

    [Test]
    public void BadInputIsNamed()
    {
        Matrix<T> identity = Matrix.Identity<T>(3);
        OperatorDeterminant<T> zero = new(identity, identity, identity, identity), regular = Determinant(3, 3, 1).Implicit;
        Assert.That(() => new OperatorDeterminantPencil<T>(zero, regular).SolveSmallest(2, options), Throws.TypeOf<SingularProblemException>().With.Message.Contains("A is singular"));
        Assert.That(() => new OperatorDeterminantPencil<T>(regular, zero).SolveLargest(2, options), Throws.TypeOf<SingularProblemException>().With.Message.Contains("B is singular"));
        Assert.That(() => new OperatorDeterminantPencil<T>(regular, Determinant(3, 4, 1).Implicit), Throws.ArgumentException.With.Message.Contains("(3, 4)"));
        Assert.That(() => new OperatorDeterminant<T>(identity, Matrix.Identity<T>(2), identity, identity), Throws.ArgumentException.With.Message.Contains("M12"));
    }
}
