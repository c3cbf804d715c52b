namespace NativeNlep.Interop.Tests.Bindings;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class SchurTests<T> where T : unmanaged, INumberBase<T>
{
    private const int N = 10;
    private static readonly PlainMatrix A = KnownSpectrum.Disguised<T>(KnownSpectrum.Rotations(N / 2));

    private static (StridedMatrix<T> Form, StridedMatrix<T> Q, Complex[] Values) Decompose(PlainMatrix a)
    {
        (StridedMatrix<T> form, StridedMatrix<T> q, Complex[] values) = (a, new(a.Rows, a.Rows), new Complex[a.Rows]);
        Lapack.Gees(form.View, values, q.View);
        return (form, q, values);
    }

    private static void ShouldBeSchurForm(StridedMatrix<T> form, StridedMatrix<T> q)
    {
        q.Plain.ShouldBeOrthonormal();
        (q.Plain * form.Plain.Band(typeof(T) == typeof(double) ? 1 : 0, N) * q.Plain.Adjoint).ShouldBe(A);
    }

    [Test]
    public void Gees()
    {
        (StridedMatrix<T> form, StridedMatrix<T> q, Complex[] values) = Decompose(A);
        ShouldBeSchurForm(form, q);
        values.ShouldMatch(KnownSpectrum.RotationValues(N / 2));
        Array.Clear(values);
        Lapack.Gees(new StridedMatrix<T>(A).View, values);
        values.ShouldMatch(KnownSpectrum.RotationValues(N / 2));
    }

    [Test]
    public void Geev([Values] Side side)
    {
        (StridedMatrix<T> vectors, Complex[] values) = (new(N, N), new Complex[N]);
        Lapack.Geev(new StridedMatrix<T>(A).View, values, side == Side.Left ? vectors.View : default, side == Side.Right ? vectors.View : default);
        values.ShouldMatch(KnownSpectrum.RotationValues(N / 2));
        Stored.Eigenvectors<T>(vectors.Plain, values).ShouldBeEigenvectors(side, A, PlainMatrix.Identity(N), values);
    }

    [Test]
    public void Trevc([Values] Side side, [Values] bool backTransform)
    {
        (StridedMatrix<T> form, StridedMatrix<T> vectors, Complex[] values) = Decompose(A);
        Lapack.Trevc(side, form.View, vectors.View, backTransform);
        Stored.Eigenvectors<T>(vectors.Plain, values).ShouldBeEigenvectors(side, backTransform ? A : form.Plain, PlainMatrix.Identity(N), values);
    }

    [Test]
    public void Trexc()
    {
        (StridedMatrix<T> form, StridedMatrix<T> q, Complex[] values) = Decompose(A);
        Assert.That(Lapack.Trexc(form.View, q.View, from: 6, to: 0));
        ShouldBeSchurForm(form, q);
        Assert.That(form.Plain[0, 0].Real, Is.EqualTo(values[6].Real).Within(1e-12));
    }

    [Test]
    public void Trsen()
    {
        (StridedMatrix<T> form, StridedMatrix<T> q, Complex[] values) = Decompose(A);
        Assert.That(Lapack.Trsen([.. values.Select(value => value.Real is > 1.5 and < 3.5)], form.View, q.View, values), Is.EqualTo(4));
        ShouldBeSchurForm(form, q);
        values[..4].ShouldMatch(KnownSpectrum.RotationValues(3)[2..]);
    }

    [Test]
    public void Trsyl([Values(Op.None, Op.Adjoint)] Op opA, [Values(Op.None, Op.Adjoint)] Op opB, [Values] bool subtract)
    {
        StridedMatrix<T> a = Decompose(A).Form, b = Decompose(0.2 * PlainMatrix.Random<T>(7, 7, 1)).Form;
        PlainMatrix x = PlainMatrix.Random<T>(N, 7, 2);
        StridedMatrix<T> c = a.Plain.After(opA) * x + (subtract ? -1 : 1) * x * b.Plain.After(opB);
        Assert.That(Lapack.Trsyl(opA, opB, a.View, b.View, c.View, subtract), Is.EqualTo(new SylvesterStatus(1, perturbed: false)));
        c.Plain.ShouldBe(x);
    }

    [Test]
    public void TrsylReportsASingularEquationAndAScaledSolution()
    {
        static (SylvesterStatus Status, double X) Solve(double a, double b, double c)
        {
            static StridedMatrix<T> Number(double value) => PlainMatrix.Vector(value);
            StridedMatrix<T> x = Number(c);
            return (Lapack.Trsyl(Op.None, Op.None, Number(a).View, Number(b).View, x.View), x.Plain[0, 0].Real);
        }

        Assert.That(Solve(1, -1, 1).Status.Perturbed);
        (SylvesterStatus status, double x) = Solve(1e-100, 1e-100, 1e250);
        Assert.That(status.Scale, Is.LessThan(1));
        Assert.That(2e-100 * x, Is.EqualTo(status.Scale * 1e250).Within(1e-12).Percent);
    }
}

public class BlockedSylvesterTests
{
    [Test]
    public void Trsyl3()
    {
        if (NativeLibraries.LapackVersion < new Version(3, 11))
            Assert.Ignore("dtrsyl3 came with LAPACK 3.11.");
        StridedMatrix<double> a = PlainMatrix.WellConditioned<double>(110, 1), b = PlainMatrix.WellConditioned<double>(70, 2);
        Lapack.Gees(a.View, new Complex[110]);
        Lapack.Gees(b.View, new Complex[70]);
        PlainMatrix x = PlainMatrix.Random<double>(110, 70, 3);
        StridedMatrix<double> c = a.Plain * x + x * b.Plain;
        Assert.That(Lapack.Trsyl3(a.View, b.View, c.View), Is.EqualTo(new SylvesterStatus(1, perturbed: false)));
        c.Plain.ShouldBe(x);
    }
}
