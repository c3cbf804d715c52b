namespace NativeNlep.Interop.Tests.Bindings;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class BlasTests<T> where T : unmanaged, INumberBase<T>
{
    private static readonly T Alpha = Scalar.From<T>(new Complex(0.7, -1.1)), Beta = Scalar.From<T>(new Complex(-0.4, 0.3));

    private static PlainMatrix Random(int rows, int columns, int seed) => PlainMatrix.Random<T>(rows, columns, seed);

    [Test]
    public void Gemm([Values] Op opA, [Values] Op opB, [Values(0, 6)] int inner)
    {
        PlainMatrix left = Random(5, inner, 1), right = Random(inner, 7, 2), old = Random(5, 7, 3);
        StridedMatrix<T> a = left.After(opA), b = right.After(opB), c = old;
        Blas.Gemm(opA, opB, Alpha, a.View, b.View, Beta, c.View);
        c.Plain.ShouldBe(Scalar.ToComplex(Alpha) * left * right + Scalar.ToComplex(Beta) * old);
    }

    [Test]
    public void Gemv([Values] Op op, [Values(0, 6)] int inner)
    {
        PlainMatrix left = Random(5, inner, 1), right = Random(inner, 1, 2), old = Random(5, 1, 3);
        StridedMatrix<T> a = left.After(op), x = right, y = old;
        Blas.Gemv(op, Alpha, a.View, x.Span, Beta, y.Span);
        y.Plain.ShouldBe(Scalar.ToComplex(Alpha) * left * right + Scalar.ToComplex(Beta) * old);
    }

    [Test]
    public void WithBetaZeroTheOutputIsNotRead([Values(0, 4)] int inner)
    {
        StridedMatrix<T> a = Random(9, inner, 1), b = Random(inner, 1, 2), c = new(9, 1), y = new(9, 1);
        Blas.Gemm(Op.None, Op.None, T.One, a.View, b.View, T.Zero, c.View);
        Blas.Gemv(Op.None, T.One, a.View, b.Span, T.Zero, y.Span);
        c.Plain.ShouldBe(a.Plain * b.Plain);
        y.Plain.ShouldBe(a.Plain * b.Plain);
    }

    [Test]
    public void Ger()
    {
        StridedMatrix<T> x = Random(5, 1, 1), y = Random(3, 1, 2), a = Random(5, 3, 3);
        Blas.Ger<T>(Alpha, x.Span, y.Span, a.View);
        a.Plain.ShouldBe(Random(5, 3, 3) + Scalar.ToComplex(Alpha) * x.Plain * y.Plain.Adjoint);
    }

    [Test]
    public void TrmmAndTrsm([Values] Side side, [Values] Triangle triangle, [Values] Op op, [Values] bool unit)
    {
        int n = side == Side.Left ? 5 : 3;
        PlainMatrix full = Random(n, n, 1) + 3 * PlainMatrix.Identity(n), old = Random(5, 3, 2);
        PlainMatrix read = new PlainMatrix(n, n, (i, j) => i == j ? (unit ? 1 : full[i, j]) : (i < j) == (triangle == Triangle.Upper) ? full[i, j] : 0).After(op);
        StridedMatrix<T> a = full, product = old, solution = old;
        Blas.Trmm(side, triangle, op, Alpha, a.View, product.View, unit);
        Blas.Trsm(side, triangle, op, Alpha, a.View, solution.View, unit);
        product.Plain.ShouldBe(Scalar.ToComplex(Alpha) * (side == Side.Left ? read * old : old * read));
        (side == Side.Left ? read * solution.Plain : solution.Plain * read).ShouldBe(Scalar.ToComplex(Alpha) * old);
    }
}
