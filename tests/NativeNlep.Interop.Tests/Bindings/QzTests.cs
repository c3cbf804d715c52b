namespace NativeNlep.Interop.Tests.Bindings;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public class QzTests<T> where T : unmanaged, INumberBase<T>
{
    [Test(Description = "The larger order goes to the blocked routine.")]
    public void Gges([Values(2, 10, 200)] int n)
    {
        var pencil = new Pencil(n);
        pencil.ShouldBeSchurForm();
        pencil.Values.ShouldMatch(KnownSpectrum.RotationValues(n / 2), 1e-10);
    }

    [Test]
    public void AnInfiniteEigenvalueHasAZeroDenominator()
    {
        (Complex[] alpha, T[] beta) = (new Complex[3], new T[3]);
        Lapack.Gges<T>(new StridedMatrix<T>(PlainMatrix.Diagonal([1, 2, 3])).View, new StridedMatrix<T>(PlainMatrix.Diagonal([1, 0, 1])).View, alpha, beta);
        Assert.That(beta.Count(T.IsZero), Is.EqualTo(1));
    }

    [Test]
    public void Tgsen()
    {
        var p = new Pencil(10);
        int moved = Lapack.Tgsen<T>([.. p.Values.Select(value => value.Real is > 1.5 and < 3.5)], p.S.View, p.U.View, p.Alpha, p.Beta, p.Q.View, p.Z.View);
        p.ShouldBeSchurForm();
        p.Values[..moved].ShouldMatch(KnownSpectrum.RotationValues(3)[2..]);
    }

    [Test]
    public void Tgevc([Values] Side side, [Values] bool backTransform)
    {
        var p = new Pencil(10);
        StridedMatrix<T> vectors = side == Side.Left ? p.Q : p.Z;
        Lapack.Tgevc(side, p.S.View, p.U.View, vectors.View, backTransform);
        Stored.Eigenvectors<T>(vectors.Plain, p.Values).ShouldBeEigenvectors(side, backTransform ? p.A : p.S.Plain, backTransform ? p.B : p.U.Plain, p.Values);
    }

    [Test]
    public void Tgsyl()
    {
        Pencil first = new(8), second = new(6);
        StridedMatrix<T> b = -1 * second.S.Plain;
        PlainMatrix r = PlainMatrix.Random<T>(8, 6, 1), l = PlainMatrix.Random<T>(8, 6, 2);
        StridedMatrix<T> c = first.S.Plain * r - l * b.Plain, f = first.U.Plain * r - l * second.U.Plain;
        Assert.That(Lapack.Tgsyl(first.S.View, b.View, c.View, first.U.View, second.U.View, f.View), Is.EqualTo(new SylvesterStatus(1, perturbed: false)));
        c.Plain.ShouldBe(r);
        f.Plain.ShouldBe(l);
    }

    /// <summary>A full pencil with the eigenvalues j ± i, and its generalized Schur form.</summary>
    private sealed class Pencil
    {
        public readonly PlainMatrix A, B;
        public readonly StridedMatrix<T> S, U, Q, Z;
        public readonly Complex[] Alpha;
        public readonly T[] Beta;

        public Pencil(int n)
        {
            PlainMatrix left = PlainMatrix.WellConditioned<T>(n, 1), right = PlainMatrix.WellConditioned<T>(n, 2);
            (A, B) = (left * KnownSpectrum.Rotations(n / 2) * right, left * right);
            (S, U, Q, Z, Alpha, Beta) = (A, B, new(n, n), new(n, n), new Complex[n], new T[n]);
            Lapack.Gges<T>(S.View, U.View, Alpha, Beta, Q.View, Z.View);
        }

        public Complex[] Values => [.. Alpha.Zip(Beta, (alpha, beta) => alpha / Scalar.ToComplex(beta))];

        public void ShouldBeSchurForm()
        {
            Q.Plain.ShouldBeOrthonormal();
            Z.Plain.ShouldBeOrthonormal();
            (Q.Plain * S.Plain.Band(typeof(T) == typeof(double) ? 1 : 0, A.Rows)).ShouldBe(A * Z.Plain);
            (Q.Plain * U.Plain.Upper).ShouldBe(B * Z.Plain);
        }
    }
}
