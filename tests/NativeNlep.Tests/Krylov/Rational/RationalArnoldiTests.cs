using NativeNlep.Krylov;

namespace NativeNlep.Tests.Krylov;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class RationalArnoldiTests<T> where T : unmanaged, INumberBase<T>
{
    private const int N = 30;
    private static readonly PlainMatrix A = PlainMatrix.Random<T>(N, N, 1), B = PlainMatrix.WellConditioned<T>(N, 2), Start = PlainMatrix.Random<T>(N, 1, 3);
    private static readonly T Infinity = Scalar.From<T>(double.PositiveInfinity);
    private static readonly T[] Mixed = [At(0.5, 1), Infinity, T.Zero, At(0.5, 1), At(-1e9, 0), At(2, -1), Infinity, At(2, -1)];

    private static T At(double re, double im = 0) => Scalar.From<T>(new Complex(re, im));

    private static RationalArnoldi<T> Build(PlainMatrix a, PlainMatrix? b, PlainMatrix start, params T[] poles)
    {
        var arnoldi = new RationalArnoldi<T>(a.As<T>(), b?.As<T>());
        arnoldi.Start(start.Entries<T>());
        foreach (T pole in poles)
            arnoldi.Extend(pole);
        return arnoldi;
    }

    [Test]
    public void TheBasisSpansTheRationalKrylovSpace([Values] bool pencil)
    {
        PlainMatrix b = pencil ? B : PlainMatrix.Identity(N), x = Start;
        using var arnoldi = Build(A, pencil ? B : null, Start, Mixed);
        arnoldi.ShouldDecompose(A, b);
        Assert.That(arnoldi.Factorizations, Is.EqualTo(pencil ? 5 : 4));
        foreach ((Complex found, Complex pole) in arnoldi.Poles().Zip(Mixed.Select(Scalar.ToComplex)))
        {
            Assert.That(found == pole || (found - pole).Magnitude < 1e-14 * pole.Magnitude, $"{found} for {pole}");
            x = Complex.IsFinite(pole) ? (A - pole * b).Solve((A - 7 * b) * x) : b.Solve(A * x);
            Assert.That(arnoldi.Distance(x), Is.LessThan(1e-11));
        }
    }

    [Test]
    public void RitzResidualsAreOrthogonalToTheirTestSpaces([Values] bool harmonic)
    {
        using var arnoldi = Build(A, B, Start, Mixed);
        PlainMatrix search = arnoldi.V.Plain() * arnoldi.K.Plain(), c = B.Solve(A), test = harmonic ? c * search - 0.3 * search : search;
        IReadOnlyList<Eigenpair> pairs = harmonic ? arnoldi.HarmonicRitzPairs(At(0.3)) : arnoldi.RitzPairs();
        Assert.That(pairs, Has.Count.EqualTo(Mixed.Length));
        foreach (Eigenpair pair in pairs)
            Assert.That((test.Adjoint * (c * pair.Vector.Plain() - pair.Value * pair.Vector.Plain())).Norm, Is.LessThan(1e-11 * test.Norm * c.Norm));
    }

    [Test]
    public void AFullSpaceGivesEveryEigenvalue([Values(1, 2, 9)] int order)
    {
        PlainMatrix a = A.Corner(order, order), b = B.Corner(order, order);
        using var arnoldi = Build(a, b, Start.Corner(order, 1), [.. Enumerable.Range(0, order).Select(i => Mixed[i % 8])]);
        arnoldi.RitzPairs().Select(pair => pair.Value).ShouldMatch(Oracle.Qz(a, b).Values);
        Assert.That(arnoldi.RitzPairs().Max(pair => pair.Residual), Is.LessThan(1e-13));
        Assert.That(arnoldi.InvariantDimension, Is.EqualTo(order));
        Assert.That(() => arnoldi.Extend(T.One), Throws.ArgumentException.With.Message.Contains("order"));
    }

    // After a first step with the pole ∞, the last vector is (A - 2I) b, from which the pole 2 would lead back to b.
    [Test]
    public void TheContinuationVectorAvoidsAFalseBreakdown()
    {
        PlainMatrix a = PlainMatrix.Diagonal([0, 1, 3, 4]);
        using var arnoldi = Build(a, null, PlainMatrix.Vector(1, 1, 1, 1), Infinity, At(2));
        Assert.That(arnoldi.InvariantDimension, Is.Zero);
        Assert.That(arnoldi.Distance(PlainMatrix.Vector(-0.5, -1, 1, 0.5)), Is.LessThan(1e-14));
    }

    [Test]
    public void AnInvariantSpaceIsReported()
    {
        PlainMatrix a = PlainMatrix.Diagonal([0, 0, 1, 2, 3]);
        using var arnoldi = Build(a, null, PlainMatrix.Vector(1, 1, 0, 0, 0), Infinity, At(5), At(-1));
        Assert.That(arnoldi.InvariantDimension, Is.EqualTo(1));
        arnoldi.ShouldDecompose(a);
    }

    [Test]
    public void APoleOnAnEigenvalueIsRefused([Values] bool disguised)
    {
        PlainMatrix core = PlainMatrix.Diagonal(Enumerable.Range(0, N).Select(i => (Complex)i)), a = disguised ? KnownSpectrum.Disguised<T>(core) : core;
        using var arnoldi = Build(a, null, Start, At(0.5));
        Assert.That(() => arnoldi.Extend(At(3)), Throws.TypeOf<SingularProblemException>().With.Message.Contains("is an eigenvalue"));
        arnoldi.Extend(At(3.001));
        arnoldi.ShouldDecompose(a);
    }

    [Test]
    public void BadInputIsNamed()
    {
        var arnoldi = new RationalArnoldi<T>(A.As<T>());
        Assert.That(() => arnoldi.Extend(T.One), Throws.InvalidOperationException.With.Message.Contains("Start"));
        Assert.That(() => arnoldi.Start(new T[N]), Throws.ArgumentException.With.Message.Contains("zero"));
        Assert.That(() => arnoldi.Start([T.One]), Throws.ArgumentException.With.Message.Contains("entries"));
        arnoldi.Start(Start.Entries<T>());
        Assert.That(() => arnoldi.Extend(At(double.NaN)), Throws.ArgumentException.With.Message.Contains("NaN"));
        arnoldi.Dispose();
        Assert.That(() => arnoldi.V.Rows, Throws.TypeOf<ObjectDisposedException>());
    }

    [Test]
    public void StepsAllocateNothingOnceThePolesAreFactored()
    {
        using var arnoldi = Build(A, B, Start);
        T[] start = Start.Entries<T>();
        Assert.That(Allocations.WhenWarm(() =>
        {
            arnoldi.Start(start);
            arnoldi.Extend(Mixed);
        }), Is.Zero);
    }
}
