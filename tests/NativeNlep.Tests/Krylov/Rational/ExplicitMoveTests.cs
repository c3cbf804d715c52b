using NativeNlep.Krylov;

namespace NativeNlep.Tests.Krylov;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class ExplicitMoveTests<T> where T : unmanaged, INumberBase<T>
{
    private const int N = 25;
    private const double Infinity = double.PositiveInfinity;
    private static readonly PlainMatrix A = PlainMatrix.Random<T>(N, N, 4), B = PlainMatrix.WellConditioned<T>(N, 5), Start = PlainMatrix.Random<T>(N, 1, 6);
    private static readonly T[] Old = Values(new(1, 1), Infinity, -2, 0, -2, new(3, -1)), New = Values(Infinity, new(0.5, 2), 0, 7, 7, Infinity);

    private static T[] Values(params Complex[] values) => [.. values.Select(Scalar.From<T>)];

    private static PlainMatrix Shifted(T value) => T.IsInfinity(value) ? B : A - Scalar.ToComplex(value) * B;

    private static RationalArnoldi<T> Build(double unit = 1)
    {
        var arnoldi = new RationalArnoldi<T>((unit * A).As<T>(), B.As<T>());
        arnoldi.Start(Start.Entries<T>());
        arnoldi.Extend(Scaled(Old, unit));
        return arnoldi;
    }

    private static T[] Scaled(T[] values, double unit) => [.. values.Select(value => Scalar.Times(unit, value))];

    private static void ShouldHave(RationalArnoldi<T> arnoldi, T[] poles, int replaced, double unit)
    {
        arnoldi.ShouldDecompose(unit * A, B);
        Assert.That(arnoldi.Poles().Select(Complex.IsInfinity), Is.EqualTo(poles.Select(T.IsInfinity)));
        foreach ((Complex found, T pole) in arnoldi.Poles().Zip(poles).Where(pair => T.IsFinite(pair.Second)))
            Assert.That((found / unit - Scalar.ToComplex(pole)).Magnitude, Is.LessThan(1e-11));
        PlainMatrix first = Start, v1 = arnoldi.V.Plain().Column(0);
        for (int i = 0; i < replaced; i++)
            first = Shifted(Old[i]).Solve(Shifted(New[i]) * first);
        Assert.That((first - v1 * (v1.Adjoint * first)).Norm, Is.LessThan(1e-11 * first.Norm));
    }

    [Test]
    public void MovedPolesAreWhereTheyWereAskedToBe([Values(0, 1, 3, 6)] int count, [Values(1, 1e100, 1e-100)] double unit)
    {
        using var arnoldi = Build(unit);
        PlainMatrix before = arnoldi.V.Plain();
        arnoldi.MovePoles(Scaled(New[..count], unit));
        ShouldHave(arnoldi, [.. New[..count], .. Old[count..]], count, unit);
        Assert.That(arnoldi.Distance(before), Is.LessThan(1e-14));
    }

    [Test]
    public void AFilterMultipliesTheStartVectorAndTheMethodGoesOn([Values(1, 3, 6)] int count)
    {
        using var arnoldi = Build();
        arnoldi.Filter(New.AsSpan(0, count));
        ShouldHave(arnoldi, Old[count..], count, 1);
        arnoldi.Extend(Old);
        ShouldHave(arnoldi, [.. Old[count..], .. Old], count, 1);
    }

    // A filter inside the eigensolver meets this when a vector in the middle of the basis has converged.
    [Test]
    public void APoleThatVanishesOnItsWayClearsNoOther()
    {
        using var workspace = new Workspace("test");
        var pencil = new RationalPencil<T>(workspace);
        StridedMatrix<T> h = PlainMatrix.Random<T>(4, 3, 1).Band(1, 3), k = PlainMatrix.Random<T>(4, 3, 2).Band(1, 3), turn = PlainMatrix.Identity(4);
        h.View[1, 0] = k.View[1, 0] = T.Zero;
        pencil.Assign(h.View, k.View);
        pencil.ReplacePole(Homogeneous<T>.At(T.One), 0, 2, turn.View);
        PlainMatrix turned = turn.Plain * RationalExpect.Plain<T>(pencil.H);
        (turned * turned.Adjoint).ShouldBe(h.Plain * h.Plain.Adjoint);
    }

    [Test]
    public void PolesThatCannotMoveAreRefused()
    {
        using var arnoldi = new RationalArnoldi<T>(Matrix.Identity<T>(4));
        arnoldi.Start([T.One, T.One, T.One, T.One]);
        arnoldi.Extend(T.Zero, T.Zero);
        Assert.That(() => arnoldi.MovePoles(New), Throws.ArgumentException.With.Message.Contains("only 2 poles"));
        Assert.That(() => arnoldi.MovePoles(T.One), Throws.InvalidOperationException.With.Message.Contains("invariant"));
    }
}
