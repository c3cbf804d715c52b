using NativeNlep.LinearAlgebra;

namespace NativeNlep.TwoParameter;

/// <summary>One equation A x = λ B x + μ C x, with the norms that its matrices have during one solve.</summary>
internal readonly struct Equation(Matrix a, Matrix b, Matrix c)
{
    public readonly Matrix A = a, B = b, C = c;
    public readonly double NormA = a.Norm(), NormB = b.Norm(), NormC = c.Norm();

    public int Order => A.Rows;

    public bool IsComplex => A.IsComplex;

    /// <summary>Whether a factorization takes time linear in the order.</summary>
    public bool IsBanded => Banded(A) && Banded(B) && Banded(C);

    /// <summary>Factors A − λB − μC. Returns false if that is exactly singular.</summary>
    public bool Factor<T>(Factorization<T> factors, T lambda, T mu) where T : unmanaged, INumberBase<T> => factors.Factor([A, B, C], [T.One, -lambda, -mu]);

    /// <summary>y ← op(A − λB − μC) x.</summary>
    public void Apply<T>(T lambda, T mu, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, Op op = Op.None) where T : unmanaged, INumberBase<T>
    {
        A.Multiply(x, y, op);
        B.Multiply(op, -(op == Op.Adjoint ? Scalar.Conjugate(lambda) : lambda), x, T.One, y);
        C.Multiply(op, -(op == Op.Adjoint ? Scalar.Conjugate(mu) : mu), x, T.One, y);
    }

    /// <summary>The size against which a residual is measured.</summary>
    public double Size(Complex lambda, Complex mu) => NormA + lambda.Magnitude * NormB + mu.Magnitude * NormC;

    /// <summary>The backward error of a pair with a unit vector.</summary>
    public double Residual<T>(T lambda, T mu, ReadOnlySpan<T> x) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Scratch.Open();
        Span<T> residual = scratch.Vector<T>(Order);
        Apply<T>(lambda, mu, x, residual);
        double norm = Vectors.Norm<T>(residual);
        return norm == 0 ? 0 : norm / Size(Scalar.ToComplex(lambda), Scalar.ToComplex(mu));
    }

    private static bool Banded(Matrix matrix) => matrix.Structure is not (MatrixStructure.Dense or MatrixStructure.Sparse);
}

/// <summary>The two equations of a problem, as the methods see it.</summary>
internal readonly struct EquationPair(Equation first, Equation second)
{
    public const string SingularMessage =
        "The problem is singular: Delta2 - mu Delta0 is singular for every mu. Either the two equations share a whole curve of solutions, " +
        "as when one is given twice, or B1 and B2 are both singular.";

    public readonly Equation First = first, Second = second;

    public bool IsComplex => First.IsComplex;

    /// <summary>n₁n₂, the order of the operator determinants.</summary>
    public long Order => (long)First.Order * Second.Order;

    public Equation this[int index] => index == 0 ? First : Second;

    /// <summary>The size of μ at which it begins to outweigh A in an equation.</summary>
    public double MuScale
    {
        get
        {
            static double Ratio(in Equation equation) => equation.NormA > 0 && equation.NormC > 0 ? equation.NormA / equation.NormC : double.PositiveInfinity;
            double scale = Math.Min(Ratio(First), Ratio(Second));
            return double.IsFinite(scale) ? scale : 1;
        }
    }

    /// <summary>The residual of one entry of a set.</summary>
    public double Residual(EigenpairSet set, int index)
    {
        (Complex lambda, Complex mu) = (set[index].Lambda, set[index].Mu);
        if (IsComplex || !Vectors.IsReal([lambda, mu]) || !Vectors.IsReal(set.X(index)) || !Vectors.IsReal(set.Y(index)))
            return Residual<Complex>(lambda, mu, set.X(index), set.Y(index));
        using var scratch = Scratch.Open();
        Span<double> x = scratch.Vector<double>(First.Order), y = scratch.Vector<double>(Second.Order);
        Vectors.Convert<Complex, double>(set.X(index), x);
        Vectors.Convert<Complex, double>(set.Y(index), y);
        return Residual<double>(lambda.Real, mu.Real, x, y);
    }

    public double Residual<T>(T lambda, T mu, ReadOnlySpan<T> x, ReadOnlySpan<T> y) where T : unmanaged, INumberBase<T> =>
        Math.Max(First.Residual(lambda, mu, x), Second.Residual(lambda, mu, y));
}
