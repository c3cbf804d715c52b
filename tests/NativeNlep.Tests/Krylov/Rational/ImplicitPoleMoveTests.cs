using NativeNlep.Krylov;

namespace NativeNlep.Tests.Krylov;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class ImplicitPoleMoveTests<T> where T : unmanaged, INumberBase<T>
{
    private const int N = 20;
    private static readonly PlainMatrix A = PlainMatrix.Random<T>(N, N, 1), B = PlainMatrix.WellConditioned<T>(N, 2), Start = PlainMatrix.Random<T>(N, 1, 3);
    private static readonly double[] Old = [4, double.PositiveInfinity, -5, 0.3];

    private static RationalArnoldi<T> Build()
    {
        var arnoldi = new RationalArnoldi<T>(A.As<T>(), B.As<T>());
        arnoldi.Start(Start.Entries<T>());
        arnoldi.Extend([.. Old.Select(Scalar.From<T>)]);
        return arnoldi;
    }

    [Test]
    public void TheRootsOfTheNewStartVectorBecomeThePoles()
    {
        Complex[] asked = [new(1, 2), new(1, -2), -3, Scalar.IsComplex<T>() ? new Complex(0.5, 0.7) : 0.5];
        PlainMatrix x = asked.Aggregate(Start, (v, root) => B.Solve((A - root * B) * v));
        x = Old.Where(double.IsFinite).Aggregate(x, (v, pole) => (A - pole * B).Solve(B * v));
        using RationalArnoldi<T> arnoldi = Build();
        arnoldi.MovePolesImplicitly((arnoldi.V.Plain().Adjoint * x).Entries<T>());

        arnoldi.ShouldDecompose(A, B);
        arnoldi.V.Plain().Column(0).ShouldBe(1 / x.Norm * x, 1e-12);
        Assert.That(asked.Select(root => arnoldi.Poles().Min(pole => (pole - root).Magnitude)), Is.All.LessThan(1e-10));
        arnoldi.Extend(T.One);
        arnoldi.ShouldDecompose(A, B);
        Assert.That(arnoldi.Distance((A - B).Solve(B * x)), Is.LessThan(1e-11));
    }

    [Test]
    public void AMultipleOfTheFirstUnitVectorKeepsThePoles([Values(1, -3, 1e-200)] double factor)
    {
        using RationalArnoldi<T> arnoldi = Build();
        arnoldi.MovePolesImplicitly([Scalar.From<T>(factor), T.Zero, T.Zero, T.Zero, T.Zero]);
        arnoldi.V.Plain().Column(0).ShouldBe(Math.Sign(factor) / Start.Norm * Start);
        Assert.That(arnoldi.Poles().Where(Complex.IsFinite).Select(pole => pole.Real).Order(), Is.EqualTo(new[] { -5, 0.3, 4 }).Within(1e-13));
    }

    [Test]
    public void BadCoordinatesAreRefused()
    {
        using RationalArnoldi<T> arnoldi = Build();
        Assert.That(() => arnoldi.MovePolesImplicitly(new T[5]), Throws.ArgumentException.With.Message.Contains("zero"));
        Assert.That(() => arnoldi.MovePolesImplicitly([T.One]), Throws.ArgumentException.With.Message.Contains("5 columns"));
    }
}
