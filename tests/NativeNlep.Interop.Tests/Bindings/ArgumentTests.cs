namespace NativeNlep.Interop.Tests.Bindings;

/// <summary>What Fortran would answer by stopping the process, or by writing outside an array, must be an exception.</summary>
[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class ArgumentTests<T> where T : unmanaged, INumberBase<T>
{
    private static readonly T One = T.One;

    private static MatrixSpan<T> M(int rows, int columns) => new StridedMatrix<T>(PlainMatrix.Random<T>(rows, columns, 1).Upper).View;

    private static MatrixSpan<T> Bad(double value) => new StridedMatrix<T>(new PlainMatrix(3, 3, (i, j) => (i, j) == (1, 2) ? value : i == j ? 1 : 0)).View;

    private static void Refuses(string words, Action call) => Assert.That(call, Throws.InstanceOf<ArgumentException>().With.Message.Contains(words));

    [Test]
    public void AWrongShapeIsNamed()
    {
        Refuses("b is 4 x 5, but must be 3 x 5", () => Blas.Gemm(Op.None, Op.None, One, M(2, 3), M(4, 5), One, M(2, 5)));
        Refuses("a is 2 x 3, but must be 3 x 2", () => Blas.Gemv(Op.Transpose, One, M(2, 3), new T[3], One, new T[2]));
        Refuses("a is 2 x 3", () => Blas.Ger(One, new T[3], new T[2], M(2, 3)));
        Refuses("a is 2 x 2, but must be 3 x 3", () => Blas.Trsm(Side.Right, Triangle.Upper, Op.None, One, M(2, 2), M(2, 3)));
        Refuses("factors is 3 x 3", () => Lapack.Getrs(Op.None, M(3, 3), [1, 2, 3], M(2, 1)));
        Refuses("a is 2 x 3", () => Lapack.Potrf(Triangle.Upper, M(2, 3)));
        Refuses("band is 3 x 5", () => Lapack.Gbtrf(1, 1, M(3, 5), new int[5]));
        Refuses("Q cannot be 2 x 3", () => Lapack.Orgqr(M(2, 3), new T[2]));
        Refuses("vAdjoint is 0 x 0", () => Lapack.Gesdd(M(3, 2), new double[2], M(3, 2)));
        Refuses("q is 2 x 2", () => Lapack.Gees(M(3, 3), new Complex[3], M(2, 2)));
        Refuses("b is 2 x 2", () => Lapack.Gges(M(3, 3), M(2, 2), new Complex[3], new T[3]));
        Refuses("c is 2 x 3", () => Lapack.Trsyl(Op.None, Op.None, M(3, 3), M(2, 2), M(2, 3)));
    }

    [Test]
    public void AShortArrayIsNamed()
    {
        Refuses("pivots has 2 entries, but needs 3", () => Lapack.Getrf(M(3, 3), new int[2]));
        Refuses("tau has 1", () => Lapack.Geqrf(M(3, 2), new T[1]));
        Refuses("singularValues has 1", () => Lapack.Gesdd(M(3, 2), new double[1]));
        Refuses("eigenvalues has 2", () => Lapack.Syevd(Triangle.Upper, M(3, 3), new double[2]));
        Refuses("eigenvalues has 2", () => Lapack.Geev(M(3, 3), new Complex[2]));
        Refuses("beta has 2", () => Lapack.Gges(M(3, 3), M(3, 3), new Complex[3], new T[2]));
        Refuses("select has 1", () => Lapack.Trsen([true], M(3, 3), default, new Complex[3]));
    }

    [Test]
    public void ValuesOutOfRangeAreRefused()
    {
        Refuses("between 1 and 3", () => Lapack.Getrs(Op.None, M(3, 3), [1, 4, 3], M(3, 1)));
        Refuses("between 1 and 3", () => Lapack.Gbtrs(Op.None, 0, 0, M(1, 3), [0, 2, 3], M(3, 1)));
        Refuses("Pivot 2 is 4", () => Lapack.Gttrs(Op.None, M(3, 4), [1, 2, 4], M(3, 1)));
        Refuses("order 3", () => Lapack.Trexc(M(3, 3), default, 0, 3));
        Refuses("op", () => Blas.Gemm((Op)7, Op.None, One, M(2, 2), M(2, 2), One, M(2, 2)));
        Refuses("Schur form", () => Lapack.Trevc(Side.Right, new StridedMatrix<T>(KnownSpectrum.Laplacian(3)).View, M(3, 3)));
    }

    [Test]
    public void AnOutputMayNotOverlapAnotherArgument()
    {
        StridedMatrix<T> shared = PlainMatrix.Identity(3);
        Refuses("shares memory", () => Blas.Gemm(Op.None, Op.None, One, shared.View, M(3, 3), One, shared.View));
        Refuses("shares memory", () => Blas.Gemv<T>(Op.None, One, M(3, 3), shared.Span, One, shared.Span));
        Refuses("shares memory", () => Lapack.Gees(shared.View, new Complex[3], shared.View));
        Refuses("shares memory", () => Lapack.Geev(M(3, 3), new Complex[3], shared.View, shared.View));
        Refuses("shares memory", () => Lapack.Gesdd(M(3, 3), new double[3], shared.View, shared.View));
        Refuses("shares memory", () => Lapack.Gges(M(3, 3), M(3, 3), new Complex[3], new T[3], shared.View, shared.View));
        Refuses("shares memory", () => Lapack.Gges(shared.View, M(3, 3), new Complex[3], new T[3], default, shared.View));
        Refuses("shares memory", () => Lapack.Tgsen(new bool[3], M(3, 3), shared.View, new Complex[3], new T[3], shared.View));
        Refuses("shares memory", () => Lapack.Trexc(shared.View, shared.View, 0, 1));
        Refuses("shares memory", () => Lapack.Trsen(new bool[3], shared.View, shared.View, new Complex[3]));
        Refuses("shares memory", () => Lapack.Tgsyl(M(3, 3), M(3, 3), M(3, 3), shared.View, M(3, 3), shared.View));
    }

    [TestCase(double.NaN, "NaN in row 2, column 3")]
    [TestCase(double.NegativeInfinity, "an infinite entry in row 2, column 3")]
    public void ADecompositionRefusesAnEntryThatIsNotFinite(double value, string words)
    {
        Refuses(words, () => Lapack.Getrf(Bad(value), new int[3]));
        Refuses(words, () => Lapack.Potrf(Triangle.Upper, Bad(value)));
        Refuses(words, () => Lapack.Gbtrf(1, 0, Bad(value), new int[3]));
        Refuses(words, () => Lapack.Geqrf(Bad(value), new T[3]));
        Refuses(words, () => Lapack.Gesdd(Bad(value), new double[3]));
        Refuses(words, () => Lapack.Syevd(Triangle.Upper, Bad(value), new double[3]));
        Refuses(words, () => Lapack.Gees(Bad(value), new Complex[3]));
        Refuses(words, () => Lapack.Geev(Bad(value), new Complex[3]));
        Refuses("b has " + words, () => Lapack.Gges(M(3, 3), Bad(value), new Complex[3], new T[3]));
        Refuses("c has " + words, () => Lapack.Trsyl(Op.None, Op.None, M(3, 3), M(3, 3), Bad(value)));
    }

    [Test]
    public void EmptyMatricesPass() => Assert.DoesNotThrow(() =>
    {
        Blas.Gemm<T>(Op.None, Op.None, One, default, default, One, default);
        Blas.Trsm<T>(Side.Left, Triangle.Upper, Op.None, One, default, default);
        Lapack.Potrf<T>(Triangle.Upper, default);
        Lapack.Geqrf<T>(default, []);
        Lapack.Orgqr<T>(default, []);
        Lapack.Gesdd<T>(default, []);
        Lapack.Syevd<T>(Triangle.Upper, default, []);
        Lapack.Gees<T>(default, []);
        Lapack.Geev<T>(default, []);
        Lapack.Trsen<T>([], default, default, []);
        Lapack.Trevc<T>(Side.Right, default, default);
        Lapack.Gges<T>(default, default, [], []);
        Lapack.Tgsen<T>([], default, default, [], []);
        Lapack.Tgevc<T>(Side.Right, default, default, default);
        Lapack.Trsyl<T>(Op.None, Op.None, default, default, default);
        Lapack.Tgsyl<T>(default, default, default, default, default, default);
    });
}

public class ScalarTypeTests
{
    [Test]
    public void ARealQuasiTriangularFactorIsNoInputToTheComplexRoutine()
    {
        StridedMatrix<Complex> a = PlainMatrix.Of(new double[,] { { 0, 1 }, { -1, 0 } }), b = PlainMatrix.Vector(new Complex(1, 2)), c = PlainMatrix.Vector(1, 1);
        Assert.That(() => Lapack.Trsyl(Op.None, Op.None, a.View, b.View, c.View), Throws.ArgumentException.With.Message.Contains("not in complex Schur form"));
    }

    [Test]
    public void SinglePrecisionIsRefused() =>
        Assert.That(() => Lapack.Getrf(new MatrixSpan<float>(new float[4], 2, 2), new int[2]), Throws.TypeOf<NotSupportedException>().With.Message.Contains("Single"));
}
