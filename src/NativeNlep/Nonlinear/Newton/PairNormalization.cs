using NativeNlep.LinearAlgebra;
using NativeNlep.Spectral;

namespace NativeNlep.Nonlinear;

/// <summary>
/// Keeps an invariant pair minimal: the columns of V = (X p₀(S); …; X pₗ₋₁(S)) are made orthonormal. The pⱼ are Newton's polynomials in the
/// eigenvalues of S, since powers would make V as ill-conditioned as a Vandermonde matrix. V itself is never formed.
/// </summary>
internal sealed class PairNormalization
{
    // Columns with this share outside the span of the earlier ones need no further block.
    // Below the second, they are dependent.
    private const double WellApart = 0.05, Dependent = 1e-14;

    private readonly List<(Complex Node, double Scale)> factors = [];

    /// <summary>l.</summary>
    public int Index => factors.Count + 1;

    /// <summary>Takes the least l for which V is about as well conditioned as for any. S is triangular.</summary>
    public void Choose(ReadOnlyMatrixSpan<Complex> x, ReadOnlyMatrixSpan<Complex> s, double length)
    {
        using var scratch = Scratch.Open();
        int k = s.Rows;
        MatrixSpan<Complex> top = scratch.Matrix<Complex>(k, k), r = scratch.Matrix<Complex>(k, k);
        Span<double> independence = scratch.Vector<double>(k);
        Triangle(x, top);
        factors.Clear();
        for (int l = 0; l < k; l++)
        {
            Stack(top, s, r);
            independence[l] = 1;
            for (int j = 0; j < k; j++)
                independence[l] = double.MaxNumber(Math.Min(independence[l], r[j, j].Magnitude / Vectors.Norm<Complex>(r.Column(j))), 0);
            if (independence[l] > WellApart)
                return;
            double spread = Shares.Rough * length;
            for (int j = 0; j < k; j++)
                spread = Math.Max(spread, (s[j, j] - s[l, l]).Magnitude);
            factors.Add((s[l, l], spread));
        }
        int first = 0;
        while (independence[first] < Vectors.Largest<double>(independence) / Thresholds.Slack)
            first++;
        factors.RemoveRange(first, factors.Count - first);
    }

    /// <summary>With V = W R: X ← X R⁻¹, S ← R S R⁻¹. Returns false if the pair is not minimal.</summary>
    public bool Apply(MatrixSpan<Complex> x, MatrixSpan<Complex> s)
    {
        using var scratch = Scratch.Open();
        if (!(Dense.Largest<Complex>(x) + Dense.Largest<Complex>(s) < StoppingTest.Huge))
            return false;
        MatrixSpan<Complex> top = scratch.Matrix<Complex>(s.Rows, s.Rows), r = scratch.Matrix<Complex>(s.Rows, s.Rows);
        Triangle(x, top);
        Stack(top, s, r);
        for (int j = 0; j < s.Rows; j++)
        {
            if (!(r[j, j].Magnitude > Dependent * Vectors.Norm<Complex>(r.Column(j))))
                return false;
        }
        Blas.Trsm(Side.Right, Interop.Triangle.Upper, Op.None, Complex.One, r, x);
        Blas.Trmm(Side.Left, Interop.Triangle.Upper, Op.None, Complex.One, r, s);
        Blas.Trsm(Side.Right, Interop.Triangle.Upper, Op.None, Complex.One, r, s);
        return Dense.Largest<Complex>(x) + Dense.Largest<Complex>(s) < StoppingTest.Huge;
    }

    /// <summary>B ← B (A − node) / scale, which turns C pⱼ(A) into C pⱼ₊₁(A).</summary>
    public void Advance(int j, ReadOnlyMatrixSpan<Complex> a, MatrixSpan<Complex> b)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> shifted = scratch.Copy(a);
        Approximation.TriangularFunctions.AddToDiagonal(-factors[j].Node, shifted);
        Dense.Multiply<Complex>(Op.None, Op.None, 1 / factors[j].Scale, scratch.Copy<Complex>(b), shifted, 0, b);
    }

    /// <summary>The R of a QR factorization, filled up with zeros.</summary>
    private static void Triangle(ReadOnlyMatrixSpan<Complex> a, MatrixSpan<Complex> r)
    {
        using var scratch = Scratch.Open();
        MatrixSpan<Complex> factored = scratch.Copy(a);
        if (double.IsFinite(Dense.Largest(a)))
            Lapack.Geqrf(factored, scratch.Vector<Complex>(Math.Min(a.Rows, a.Columns)));
        r.Clear();
        for (int j = 0; j < a.Columns; j++)
            factored.Column(j)[..Math.Min(j + 1, a.Rows)].CopyTo(r.Column(j));
    }

    private void Stack(ReadOnlyMatrixSpan<Complex> top, ReadOnlyMatrixSpan<Complex> s, MatrixSpan<Complex> r)
    {
        using var scratch = Scratch.Open();
        int k = s.Rows;
        MatrixSpan<Complex> stack = scratch.Matrix<Complex>(Index * k, k), block = scratch.Copy(top);
        for (int j = 0; j < Index; j++)
        {
            if (j > 0)
                Advance(j - 1, s, block);
            block.CopyTo(stack[(j * k)..((j + 1) * k), ..]);
        }
        Triangle(stack, r);
    }
}
