using NativeNlep.Krylov;
using NativeNlep.LinearAlgebra;

namespace NativeNlep.Approximation;

/// <summary>A copy of a Hessenberg recurrence in the variable z − centre, its poles in that variable, and a column of coefficients for each function.</summary>
internal sealed class RationalExpansion
{
    /// <summary>A pole or root this many times the size of the nodes is an infinite one that rounding made finite.</summary>
    public const double Horizon = 1e14;

    private readonly Complex[] h, k, coefficients;

    private RationalExpansion(Complex[] h, Complex[] k, Complex[] poles, Complex[] coefficients, Complex centre) =>
        (this.h, this.k, Poles, this.coefficients, Centre) = (h, k, poles, coefficients, centre);

    public Complex[] Poles { get; }

    public Complex Centre { get; }

    public ReadOnlyMatrixSpan<Complex> H => new(h, Poles.Length + 1, Poles.Length);

    public ReadOnlyMatrixSpan<Complex> K => new(k, Poles.Length + 1, Poles.Length);

    public ReadOnlyMatrixSpan<Complex> Coefficients => new(coefficients, Poles.Length + 1, coefficients.Length / (Poles.Length + 1));

    public static RationalExpansion Of<T>(ReadOnlyMatrixSpan<T> h, ReadOnlyMatrixSpan<T> k, ReadOnlySpan<T> poles, ReadOnlyMatrixSpan<T> coefficients, Complex centre)
        where T : unmanaged => new(Widen(h), Widen(k), Widen<T>(poles), Widen(coefficients), centre);

    /// <summary>result ← (r₀(M) b … rₘ(M) b) · combinations for M = B⁻¹A − shift, by running the recurrence on vectors.</summary>
    public void Apply(IPencilOperator<Complex> pencil, Complex shift, ReadOnlySpan<Complex> b, ReadOnlyMatrixSpan<Complex> combinations, MatrixSpan<Complex> result)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> basis = scratch.Matrix<Complex>(b.Length, Poles.Length + 1);
        Span<Complex> sum = scratch.Vector<Complex>(b.Length), image = scratch.Vector<Complex>(b.Length);
        b.CopyTo(basis.Column(0));
        for (int j = 0; j < Poles.Length; j++)
        {
            Span<Complex> next = basis.Column(j + 1);
            Dense.Multiply<Complex>(basis[.., ..(j + 1)], H.Column(j)[..(j + 1)], sum);
            pencil.Apply(0, 1, sum, next);
            Dense.Multiply<Complex>(basis[.., ..(j + 1)], K.Column(j)[..(j + 1)], sum);
            pencil.Apply(-1, shift, sum, image);
            Vectors.Add<Complex>(1, image, next);
            bool finite = Complex.IsFinite(Poles[j]);
            pencil.Solve(finite ? 1 : 0, finite ? -(Poles[j] + shift) : -1, next);
            Vectors.Scale(1 / (finite ? K : H)[j + 1, j], next);
        }
        Dense.Multiply(basis, combinations, result);
    }

    private static Complex[] Widen<T>(ReadOnlyMatrixSpan<T> a) where T : unmanaged
    {
        var wide = new Complex[a.Rows * a.Columns];
        for (int j = 0; j < a.Columns; j++)
            Vectors.Convert<T, Complex>(a.Column(j), wide.AsSpan(j * a.Rows, a.Rows));
        return wide;
    }
}
