using NativeNlep.Krylov;

namespace NativeNlep.Tests.Krylov;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class GmresTests<T> where T : unmanaged, INumberBase<T>
{
    private const int Order = 12;
    private static readonly Operator A = new(Problems.RandomArray<T>(Order, Order, new(1)));
    private static readonly T[] B = RandomVector(2);

    [Test]
    public void ResidualIsOrthogonalToTheImageOfTheKrylovSpace([Values(1, 4, 9)] int steps)
    {
        var x = new T[Order];
        (int taken, double reported) = Gmres.Solve<T>(A, B, x, steps);
        T[] residual = [.. B.Zip(A.Times(x), (b, image) => b - image)], power = B;
        Assert.That(taken, Is.EqualTo(steps));
        Assert.That(reported, Is.EqualTo(Vectors.Norm<T>(residual) / Vectors.Norm<T>(B)).Within(1e-13));
        for (int k = 0; k < steps; k++)
        {
            Vectors.Normalize<T>(power = A.Times(power));
            Assert.That(Scalar.Abs(Vectors.Dot<T>(power, residual)), Is.LessThan(1e-12));
        }
    }

    [Test]
    public void AsManyStepsAsTheOrderSolveTheSystemInPlace()
    {
        T[] x = A.Times(B);
        Assert.That(Gmres.Solve<T>(A, x, x, 1000).Steps, Is.EqualTo(Order));
        Assert.That(x.Zip(B, (found, exact) => Scalar.Abs(found - exact)), Is.All.LessThan(1e-11));
    }

    [Test]
    public void ZeroMatrixOrZeroSideGivesZero()
    {
        T[] x = RandomVector(3), y = RandomVector(4);
        Assert.That(Gmres.Solve<T>(new Operator(new T[Order, Order]), B, x, 5), Is.EqualTo((1, 1.0)));
        Assert.That(Gmres.Solve<T>(A, new T[Order], y, 5), Is.EqualTo((0, 0.0)));
        Assert.That(x.Concat(y), Is.All.EqualTo(T.Zero));
    }

    [Test]
    public void ProjectedPreconditionerRemovesPAndIsOrthogonalToW([Values] bool identity)
    {
        using var workspace = new Workspace("test");
        var preconditioner = new ProjectedPreconditioner<T>(workspace);
        T[] p = [.. RandomVector(5), .. RandomVector(6)], w = [.. RandomVector(7), .. RandomVector(8)], y = new T[Order];
        Assert.That(preconditioner.Prepare(identity ? null : A, new(p, Order, 2), new(w, Order, 2)), Is.True);
        for (int j = 0; j < 2; j++)
        {
            preconditioner.Apply(p.AsSpan(j * Order, Order), y);
            Assert.That(Vectors.Norm<T>(y), Is.LessThan(1e-12));
            preconditioner.Apply(B, y);
            Assert.That(Vectors.Norm<T>(y), Is.GreaterThan(0.1));
            Assert.That(Scalar.Abs(Vectors.Dot<T>(w.AsSpan(j * Order, Order), y)), Is.LessThan(1e-12));
        }
        Assert.That(preconditioner.Prepare(A, new(new T[Order], Order, 1), new(w, Order, 1)), Is.False);
    }

    private static T[] RandomVector(int seed) => [.. Problems.RandomArray<T>(Order, 1, new(seed)).Cast<T>()];

    private sealed class Operator(Matrix<T> matrix) : ILinearOperator<T>
    {
        public int Order => matrix.Rows;

        public void Apply(ReadOnlySpan<T> x, Span<T> y) => matrix.Multiply<T>(x, y);

        public T[] Times(T[] x)
        {
            var y = new T[Order];
            Apply(x, y);
            return y;
        }
    }
}
